//! Reads the tags and members of a turn restriction relation.

use cairnway_formats::timed::Timing;

use super::skipped::{Reason, Skipped};
use crate::input::osm::{MemberKind, Relation, Tags};
use crate::profile::{Notes, ProfileSpec, Unused};

/// A restriction relation that applies to some profile, or that cannot be understood.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Restriction {
    id: i64,
    pub from: Vec<i64>,
    pub via_nodes: Vec<i64>,
    pub via_ways: Vec<i64>,
    pub to: Vec<i64>,
    /// What it means for each profile that it applies to.
    pub signs: Result<Vec<Binding>, Reason>,
}

/// The index of a profile, what the sign tells it and, unless that is always, when.
pub(super) type Binding = (usize, Sign, Option<Vec<Timing>>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sign {
    /// Whether the turn is the only one allowed, and not the one forbidden.
    pub only: bool,
    /// `None` where the value names no direction, as `no_entry` does.
    pub turn: Option<Turn>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Turn {
    Left,
    Straight,
    Right,
    Back,
}

impl Sign {
    fn parse(value: &str) -> Result<Option<Self>, Reason> {
        let value = value.trim().to_ascii_lowercase();
        if value.ends_with("_on_red") || value == "none" {
            return Ok(None);
        }
        let Some((kind @ ("no" | "only"), turn)) = value.split_once('_') else {
            return Err(Reason::RestrictionUnknown);
        };
        // The prefix says what to do. The rest is needed only where the members leave a choice.
        let words = [
            ("u_turn", Turn::Back),
            ("left", Turn::Left),
            ("right", Turn::Right),
            ("straight", Turn::Straight),
        ];
        let turn = words.into_iter().find(|(word, _)| turn.contains(word)).map(|(_, turn)| turn);
        Ok(Some(Self { only: kind == "only", turn }))
    }
}

impl Restriction {
    pub fn new(
        relation: &Relation<'_>,
        profiles: &[ProfileSpec],
        skipped: &mut Skipped,
    ) -> Option<Self> {
        let tags = relation.tags;
        tags.get("type").filter(|kind| kind.split(':').next() == Some("restriction"))?;
        let notes = Notes::default();
        let mut signs = bindings(tags, profiles, &notes);
        skipped.add(Reason::RestrictionConditionUnknown, notes.has(Unused::Condition).into());
        skipped.add(Reason::ConditionHolidays, notes.has(Unused::Holidays).into());
        if signs.as_ref().is_ok_and(Vec::is_empty) {
            if tags.0.iter().any(|tag| tag.0.starts_with("restriction")) {
                return None;
            }
            signs = Err(Reason::RestrictionUnknown);
        }
        let members = |role, kind| {
            let members = relation.members.iter().filter(|m| m.role == role && m.kind == kind);
            members.map(|member| member.id).collect()
        };
        Some(Self {
            id: relation.id,
            from: members("from", MemberKind::Way),
            via_nodes: members("via", MemberKind::Node),
            via_ways: members("via", MemberKind::Way),
            to: members("to", MemberKind::Way),
            signs,
        })
    }

    pub fn via_node(&self) -> Option<i64> {
        self.via_nodes.first().copied()
    }
}

fn bindings(
    tags: Tags<'_>,
    profiles: &[ProfileSpec],
    notes: &Notes,
) -> Result<Vec<Binding>, Reason> {
    let mut bindings = Vec::new();
    for (index, profile) in profiles.iter().enumerate() {
        for (values, timings) in profile.turn_restrictions(tags, notes) {
            for value in values.split(';').filter(|value| !value.trim().is_empty()) {
                bindings.extend(Sign::parse(value)?.map(|sign| (index, sign, timings.clone())));
            }
        }
    }
    Ok(bindings)
}
