//! The road that each step of a route follows, and its cost, length and duration.

use cairnway_formats::names::NameId;
use cairnway_formats::road_tile::Turn;
use cairnway_formats::{Cost, Penalty, RoadKind};

use super::walk::Step;
use crate::error::{Error, Result};
use crate::geo;
use crate::map::{Edge, Line, Map};
use crate::storage::Storage;

/// The cost, length and duration of a step or of a whole route.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Totals {
    /// The cost, which is what the search minimised.
    pub cost: Cost,
    /// The length. On a DIMACS map it is measured between the coordinates.
    pub decimetres: u64,
    /// The travel time, which unlike the cost leaves out the profile's preferences. It is zero on a
    /// DIMACS map.
    pub centiseconds: u64,
    /// The part of the length that was to be avoided. It is zero except in the totals that
    /// [`Conditions::totals`](crate::conditions::Conditions::totals) gives.
    pub avoided_decimetres: u64,
}

impl core::ops::AddAssign for Totals {
    fn add_assign(&mut self, other: Self) {
        self.cost.0 = self.cost.0.saturating_add(other.cost.0);
        self.decimetres = self.decimetres.saturating_add(other.decimetres);
        self.centiseconds = self.centiseconds.saturating_add(other.centiseconds);
        self.avoided_decimetres = self.avoided_decimetres.saturating_add(other.avoided_decimetres);
    }
}

/// The road that a step follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Road {
    /// Its class and flags.
    pub kind: RoadKind,
    /// The road's name, if it has one. Read it with [`Router::name`](crate::Router::name).
    pub name: Option<NameId>,
    /// The cost, length and duration of the step, including the turn into it.
    pub totals: Totals,
}

impl<S: Storage> Map<'_, S> {
    pub(crate) fn road(&mut self, step: &Step) -> Result<Road> {
        let edge = self.edge(step.leaves)?;
        let length = if self.lengths_are_weights() {
            geo::decimetres(Line::open(self, &edge)?.length(self, u32::MAX)?)
        } else {
            edge.length
        };
        let charge = self.charge(&edge, step)?;
        Ok(Road {
            kind: self.style(edge.style)?.row.kind().travelled(!edge.forward),
            name: self.tile_of(edge.owned().arm)?.name(edge.slot),
            totals: Totals {
                cost: Cost(charge.cost.into()),
                decimetres: step.part_of(length).into(),
                centiseconds: charge.time.into(),
                avoided_decimetres: 0,
            },
        })
    }

    /// Does what [`road`](Self::road) does, but gives no cost and no time for an edge that is closed
    /// to the profile. A course may follow such an edge.
    pub(crate) fn road_even_if_closed(&mut self, step: &Step) -> Result<Road> {
        let edge = self.edge(step.leaves)?;
        if self.rule(&edge)?.is_some() {
            return self.road(step);
        }
        Ok(Road {
            kind: self.style(edge.style)?.row.kind().travelled(!edge.forward),
            name: self.tile_of(edge.owned().arm)?.name(edge.slot),
            totals: Totals { decimetres: step.part_of(edge.length).into(), ..Totals::default() },
        })
    }

    /// The cost and the time of `step`, which is on `edge`, the turn into it included.
    pub(crate) fn charge(&mut self, edge: &Edge, step: &Step) -> Result<Penalty> {
        let rule = self.rule(edge)?.ok_or(Error::CorruptMap)?;
        let [cost, time] = [rule.cost, rule.time].map(|rate| step.part_of(rate.over(edge.length)));
        let entry = if step.enters { rule.entry } else { Penalty::default() };
        let turn = if self.turns_round(step)? { self.u_turn() } else { Penalty::default() };
        Ok(Penalty { cost, time }.plus(entry).plus(turn))
    }

    pub(crate) fn turns_round(&mut self, step: &Step) -> Result<bool> {
        let Some(entry) = step.came_by.filter(|_| self.u_turn().cost != 0) else {
            return Ok(false);
        };
        let junction = self.junction(step.leaves)?;
        let listed =
            self.exception(junction, junction.number(entry), junction.number(step.leaves))?;
        Ok(listed.map_or(entry == step.leaves, |turn| turn == Turn::Round))
    }
}
