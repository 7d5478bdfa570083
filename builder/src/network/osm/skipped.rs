//! Counts what a build left out.

use std::collections::BTreeMap;

use crate::profile::{Notes, Unused};

/// What was left out of a network, for the build report.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Skipped(BTreeMap<Reason, u64>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reason {
    WayClosed,
    WayRepeated,
    WayTooShort,
    WayMissingNodes,
    WayOutsideBox,
    ValueUnknown,
    ConditionUnknown,
    ConditionHolidays,
    ConditionNotStored,
    RestrictionMalformed,
    RestrictionUnknown,
    RestrictionConditionUnknown,
    RestrictionMissingMember,
    RestrictionDetached,
    RestrictionRedundant,
    NumberWithoutStreet,
}

impl Skipped {
    /// Each reason that arose, in words that can follow its count.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.0.iter().map(|(reason, &count)| (reason.words(), count))
    }

    /// Counts one way or node for each kind of tag on it that the profiles could not use.
    pub(super) fn add_notes(&mut self, notes: &Notes) {
        for (unused, reason) in [
            (Unused::Value, Reason::ValueUnknown),
            (Unused::Condition, Reason::ConditionUnknown),
            (Unused::Holidays, Reason::ConditionHolidays),
            (Unused::TimedChange, Reason::ConditionNotStored),
        ] {
            self.add(reason, notes.has(unused).into());
        }
    }

    pub(super) fn add(&mut self, reason: Reason, count: usize) {
        if count > 0 {
            *self.0.entry(reason).or_default() += count as u64;
        }
    }
}

impl Reason {
    fn words(self) -> &'static str {
        match self {
            Self::WayClosed => "ways closed to every profile",
            Self::WayRepeated => "ways given more than once",
            Self::WayTooShort => "ways with fewer than two nodes",
            Self::WayMissingNodes => "ways cut or dropped where nodes are missing",
            Self::WayOutsideBox => "ways cut or dropped at the bounding box",
            Self::ValueUnknown => {
                "ways and nodes with an access, one-way or limit value that is not understood"
            }
            Self::ConditionUnknown => "ways and nodes with a condition that is not understood",
            Self::ConditionHolidays => "conditions whose holidays count as ordinary days",
            Self::ConditionNotStored => {
                "ways and nodes with a timed change of speed, or another that cannot be stored"
            }
            Self::RestrictionMalformed => "turn restrictions without a proper from, via and to",
            Self::RestrictionUnknown => "turn restrictions of an unknown kind",
            Self::RestrictionConditionUnknown => {
                "turn restrictions with a condition that is not understood"
            }
            Self::RestrictionMissingMember => "turn restrictions with a missing member",
            Self::RestrictionDetached => "turn restrictions whose members do not meet",
            Self::RestrictionRedundant => "turn restrictions on a turn that is closed anyway",
            Self::NumberWithoutStreet => "house numbers that name no street",
        }
    }
}
