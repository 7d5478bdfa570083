//! Reads the tags and members of a turn restriction relation.

use cairnway_formats::timed::Window;

use super::skipped::Reason;
use crate::input::osm::{MemberKind, Relation, Tags};
use crate::profile::ProfileSpec;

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
pub(super) type Binding = (usize, Sign, Option<Vec<Window>>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sign {
    /// Whether the turn is the only one allowed, and not the one forbidden.
    pub only: bool,
    /// `None` for `no_entry` and `no_exit`.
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
        if value.ends_with("_on_red") || value == "none" {
            return Ok(None);
        }
        let Some((kind @ ("no" | "only"), turn)) = value.split_once('_') else {
            return Err(Reason::RestrictionUnknown);
        };
        let turn = match turn {
            "left_turn" => Some(Turn::Left),
            "straight_on" => Some(Turn::Straight),
            "right_turn" => Some(Turn::Right),
            "u_turn" => Some(Turn::Back),
            "entry" | "exit" => None,
            _ => return Err(Reason::RestrictionUnknown),
        };
        Ok(Some(Self { only: kind == "only", turn }))
    }
}

impl Restriction {
    pub fn new(relation: &Relation<'_>, profiles: &[ProfileSpec]) -> Option<Self> {
        let tags = relation.tags;
        tags.get("type").filter(|kind| kind.split(':').next() == Some("restriction"))?;
        let mut signs = bindings(tags, profiles);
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

fn bindings(tags: Tags<'_>, profiles: &[ProfileSpec]) -> Result<Vec<Binding>, Reason> {
    let (mut bindings, mut is_unread) = (Vec::new(), false);
    for (index, profile) in profiles.iter().enumerate() {
        if let Some(sign) = profile.restriction(tags).map_or(Ok(None), Sign::parse)? {
            bindings.push((index, sign, None));
            continue;
        }
        for (value, schedule) in profile.timed_restrictions(tags) {
            is_unread |= schedule.is_none();
            let timed = Sign::parse(value)?.zip(schedule);
            bindings.extend(timed.map(|(sign, windows)| (index, sign, Some(windows))));
        }
    }
    if is_unread && bindings.is_empty() { Err(Reason::RestrictionTimed) } else { Ok(bindings) }
}
