//! Junctions, edges and turns, across the borders of road tiles.

use cairnway_formats::road_tile::{
    ArmId, EdgeSlot, Junction, MAX_ARMS, RoadLayout, RoadTile, StyleId, TileId, Turn,
};
use cairnway_formats::search_tile::VertexId;
use cairnway_formats::{RoadFlags, Rule};

use super::Map;
use crate::error::{Error, Result};
use crate::storage::Storage;

/// An edge, seen from the arm by which a route leaves on it.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub(crate) arm: ArmId,
    pub(crate) twin: ArmId,
    /// Whether `arm` is at the edge's tail, so that the edge is seen in its stored direction.
    pub(crate) forward: bool,
    pub(crate) slot: EdgeSlot,
    pub(crate) length: u32,
    pub(crate) style: StyleId,
}

impl Edge {
    #[inline]
    pub(crate) fn reversed(self) -> Self {
        Self { arm: self.twin, twin: self.arm, forward: !self.forward, ..self }
    }

    /// The same edge, from tail to head.
    pub(crate) fn owned(self) -> Self {
        if self.forward { self } else { self.reversed() }
    }
}

/// A junction, and how the profile may use its arms.
#[derive(Clone, Copy)]
pub(crate) struct Crossing {
    pub(crate) junction: Junction,
    /// A bit for each arm by which the profile may come in.
    pub(crate) entries: u32,
    /// A bit for each arm by which it may leave.
    pub(crate) exits: u32,
    pub(crate) has_exceptions: bool,
}

/// This is never inlined, so that its large frame is not on the stack while a page is read.
#[inline(never)]
fn parse(layout: &mut RoadLayout, page: &[u8]) -> Result<()> {
    *layout = RoadLayout::parse(page).ok_or(Error::CorruptMap)?;
    Ok(())
}

impl<S: Storage> Map<'_, S> {
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn tile(&mut self, id: TileId) -> Result<RoadTile<'_>> {
        let page = self.pages.get(self.sections.roads, id.0)?;
        if self.parsed != Some(id) {
            parse(&mut self.layout, page)?;
            self.parsed = Some(id);
        }
        Ok(self.layout.over(page))
    }

    /// The tile that has `arm`.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn tile_of(&mut self, arm: ArmId) -> Result<RoadTile<'_>> {
        let tile = self.tile(arm.tile())?;
        if arm.slot() < tile.arms() { Ok(tile) } else { Err(Error::CorruptMap) }
    }

    pub(crate) fn junction(&mut self, arm: ArmId) -> Result<Junction> {
        Ok(self.tile_of(arm)?.junction(arm))
    }

    /// The edge that leaves by `arm`.
    #[inline]
    pub(crate) fn edge(&mut self, arm: ArmId) -> Result<Edge> {
        let mut tile = self.tile_of(arm)?;
        let twin = tile.twin(arm);
        let (forward, slot) = match tile.owned_edge(arm) {
            Some(slot) => (true, slot),
            None => {
                if twin.tile() != arm.tile() {
                    tile = self.tile_of(twin)?;
                }
                (false, tile.owned_edge(twin).ok_or(Error::CorruptMap)?)
            }
        };
        Ok(Edge { arm, twin, forward, slot, length: tile.length(slot), style: tile.style(slot) })
    }

    /// What the profile pays on `edge`, if it may travel it.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub(crate) fn rule(&mut self, edge: &Edge) -> Result<Option<Rule>> {
        Ok(self.style(edge.style)?.rule(edge.forward))
    }

    /// The cost of turning into `edge` and travelling all of it, if the profile may.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub(crate) fn cost(&mut self, edge: &Edge) -> Result<Option<u32>> {
        Ok(self.rule(edge)?.map(|rule| rule.whole_cost(edge.length)))
    }

    /// Whether `edge` is a copy, which exists only to enforce a turn restriction. A copy's arm
    /// comes after that of its original.
    pub(crate) fn is_copy(&mut self, edge: &Edge) -> Result<bool> {
        Ok(self.style(edge.style)?.row.kind().flags.any(RoadFlags::COPY))
    }

    /// The original of `edge` if it is a copy, and otherwise `edge` itself.
    pub(crate) fn original(&mut self, mut edge: Edge) -> Result<Edge> {
        for _ in 0..MAX_ARMS {
            if !self.is_copy(&edge)? {
                return Ok(edge);
            }
            edge = self.edge(ArmId(edge.arm.0.wrapping_sub(1)))?;
        }
        Err(Error::CorruptMap)
    }

    /// The junction that `arm` is at, and whether it is *free*: whether the arm by which a route
    /// comes in makes no difference to how it may leave. A search keeps one label for a free
    /// junction, instead of one for each arm.
    #[inline]
    pub(crate) fn junction_and_freedom(&mut self, arm: ArmId) -> Result<(Junction, bool)> {
        let (profile, free_u_turns) = (self.profile_index, self.u_turn().cost == 0);
        let has_no_turns = self.has_no_turns();
        let tile = self.tile_of(arm)?;
        let junction = tile.junction(arm);
        let is_plain = || tile.exceptions(profile, junction).next().is_none();
        Ok((junction, has_no_turns || free_u_turns && is_plain()))
    }

    /// The search vertex for a route that has come into `junction` by `entry`. Only a boundary
    /// junction has one.
    #[inline]
    pub(crate) fn link(&mut self, junction: Junction, entry: ArmId) -> Result<Option<VertexId>> {
        let profile = self.profile_index;
        Ok(self.tile_of(entry)?.link(profile, junction, entry))
    }

    pub(crate) fn crossing(&mut self, junction: Junction) -> Result<Crossing> {
        let profile = self.profile_index;
        let exception = self.tile_of(junction.first)?.exceptions(profile, junction).next();
        let (mut entries, mut exits) = (0, 0);
        for number in 0..junction.arms {
            let edge = self.edge(junction.arm(number))?;
            let style = self.style(edge.style)?;
            entries |= u32::from(style.rule(!edge.forward).is_some()) << number;
            exits |= u32::from(style.rule(edge.forward).is_some()) << number;
        }
        Ok(Crossing { junction, entries, exits, has_exceptions: exception.is_some() })
    }

    /// The exception that the tile lists for the turn between two arms of `junction`, if there is
    /// one. The arms are given by their numbers.
    pub(crate) fn exception(
        &mut self,
        junction: Junction,
        entry: u32,
        exit: u32,
    ) -> Result<Option<Turn>> {
        let profile = self.profile_index;
        let mut listed = self.tile_of(junction.first)?.exceptions(profile, junction);
        Ok(listed.find(|turn| (turn.0, turn.1) == (entry, exit)).map(|turn| turn.2))
    }

    /// The cost of the turn between two arms of `at`, which are given by their numbers. Returns
    /// `None` if the profile may not take it.
    pub(crate) fn turn(&mut self, at: &Crossing, entry: u32, exit: u32) -> Result<Option<u32>> {
        let has = |arms: u32, number: u32| arms.checked_shr(number).is_some_and(|bit| bit & 1 == 1);
        if !has(at.entries, entry) || !has(at.exits, exit) {
            return Ok(None);
        }
        let listed =
            if at.has_exceptions { self.exception(at.junction, entry, exit)? } else { None };
        let round = self.u_turn().cost;
        let usual = Turn::usual(entry, exit, at.entries | at.exits, at.exits, round == 0);
        Ok(match listed.unwrap_or(usual) {
            Turn::Free => Some(0),
            Turn::Round => Some(round),
            Turn::Forbidden => None,
        })
    }
}
