//! What a profile makes of the tags of a turn restriction.

use std::collections::BTreeSet;

use cairnway_formats::timed::{Effect, Timing};

use super::ProfileSpec;
use super::resolver::{Notes, Resolver, Situation};
use super::values::items;
use crate::input::osm::Tags;

impl ProfileSpec {
    /// Each value, such as `no_left_turn`, by which a restriction relation applies to this profile,
    /// with its times unless it always applies.
    pub(crate) fn turn_restrictions<'a>(
        &'a self,
        tags: Tags<'a>,
        notes: &'a Notes,
    ) -> Vec<(&'a str, Option<Vec<Timing>>)> {
        let settings = &self.settings;
        let is_mine =
            |mode: &str| settings.access.modes().any(|own| own.eq_ignore_ascii_case(mode));
        let applies = match tags.get("type").and_then(|kind| kind.strip_prefix("restriction:")) {
            Some(mode) => is_mine(mode),
            None => settings.rules.turn_restrictions,
        };
        let is_excepted = tags.get("except").is_some_and(|modes| items(modes).any(is_mine));
        let resolver = Resolver::new(tags, settings, notes);
        let value_at = |at| {
            let found =
                resolver.find("restriction", Situation { at, ..Situation::default() }, Some)?;
            (found.is_for_mode || applies && !is_excepted).then_some(found.value)
        };
        let plain = value_at(None);
        // Lifting a restriction at times is like opening a road at times.
        let may_vary = plain.is_none_or(|value| value == "none") || settings.access.timed_openings;
        let Some(calendar) = resolver.calendar(None).filter(|_| may_vary) else {
            return plain.map(|value| (value, None)).into_iter().collect();
        };
        let mut values: BTreeSet<_> = calendar.moments().map(Some).map(value_at).collect();
        values.extend(plain.map(Some));
        let times = |value| {
            (values.len() > 1).then(|| {
                let timed =
                    calendar.timings(Effect::Closed, |at| value_at(Some(at)) == Some(value));
                let untimed = (plain == Some(value)).then(|| Timing::untimed(Effect::Closed));
                timed.into_iter().chain(untimed).collect()
            })
        };
        values.iter().flatten().map(|&value| (value, times(value))).collect()
    }
}
