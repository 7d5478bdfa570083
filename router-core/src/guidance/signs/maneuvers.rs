//! Finds the signpost and the lanes for a maneuver.

use core::task::Poll;

use cairnway_formats::signs::TurnKey;

use super::lanes::Lanes;
use super::odometer::{Odometer, Piece};
use super::records::Records;
use super::signpost::SignpostId;
use crate::error::Result;
use crate::guidance::instruction::{Instruction, Maneuver};
use crate::map::Map;
use crate::route::Budget;
use crate::router::Router;
use crate::storage::Storage;

/// What the signs say at a maneuver.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Sign {
    /// The exit number and the destinations, to be read with [`Router::signpost`].
    pub signpost: Option<SignpostId>,
    /// The lanes before the maneuver. A walker is given none.
    pub lanes: Lanes,
}

/// A cursor that finds the [`Sign`] for each [`Instruction`] of the stored route. It borrows nothing,
/// and after a late or failed read the same call can be made again.
///
/// It walks the route as far as the maneuver, so it is quickest if the instructions come in their
/// order. Asking again for the last one reads nothing. When the router has a new route, the cursor
/// takes that up by itself.
#[derive(Clone)]
pub struct Signs {
    odometer: Odometer,
    records: Records,
    /// The maneuver that `sign` is for, with the decimetres of route before its start and its end.
    asked: Option<(Maneuver, [u32; 2])>,
    sign: Sign,
    is_complete: bool,
}

impl Signs {
    /// The cursor at the start of the stored route. This reads nothing.
    pub fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        let (records, asked, sign, is_complete) = Default::default();
        Self { odometer: Odometer::new(router), records, asked, sign, is_complete }
    }

    /// The sign for `instruction`, which must be one of the stored route. It is empty where the map
    /// has none.
    pub fn read<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        instruction: &Instruction,
    ) -> Result<Sign> {
        self.run(router, instruction, &mut Budget::unlimited())
    }

    /// Does what [`read`](Self::read) does, but walks at most `edges` edges, and at least one. If
    /// those are not enough it gives [`Poll::Pending`], and the next call goes on from there.
    pub fn step<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        instruction: &Instruction,
        edges: u32,
    ) -> Result<Poll<Sign>> {
        let mut budget = Budget::new(edges);
        let sign = self.run(router, instruction, &mut budget);
        budget.poll(sign)
    }

    #[inline(never)]
    fn run<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        instruction: &Instruction,
        budget: &mut Budget,
    ) -> Result<Sign> {
        let (maneuver, start) = (instruction.maneuver, instruction.start.decimetres);
        if matches!(maneuver, Maneuver::Depart | Maneuver::Via(_) | Maneuver::Arrive) {
            return Ok(Sign::default());
        }
        let end = start.saturating_add(instruction.within);
        let asked = Some((maneuver, [start, end]));
        if !self.odometer.is_on(router) || self.asked != asked && start < self.odometer.passed() {
            *self = Self::new(router);
        }
        if self.asked != asked {
            (self.asked, self.sign, self.is_complete) = (asked, Sign::default(), false);
        }
        while !self.is_complete && self.records.exist(&mut router.map)? {
            budget.spend()?;
            let piece = self.odometer.piece(router)?.filter(|piece| piece.start <= end);
            if let Some(piece) = piece.filter(|it| it.start >= start && it.end > it.start) {
                self.look(&mut router.map, &piece, instruction)?;
            }
            // The last piece is kept, since the next maneuver may be at the same junction.
            match piece.filter(|piece| piece.end <= end) {
                Some(piece) => self.odometer.pass(&piece),
                None => self.is_complete = true,
            }
        }
        Ok(self.sign)
    }

    /// Adds the signs at the start of `piece`, which is one of the junctions of `instruction`. The
    /// first lanes count, and the last signpost.
    #[inline(never)]
    fn look<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        piece: &Piece,
        instruction: &Instruction,
    ) -> Result<()> {
        // Only a walker turns round for free.
        let (exit, is_walker, texts) =
            (piece.edge.arm, map.u_turn().cost == 0, self.records.texts());
        let Some(entry) = piece.entry else { return Ok(()) };
        let Some(mut record) = self.records.of(map, exit.tile())? else { return Ok(()) };
        let [own, shared] =
            [Some(entry.into()), None].map(|entry| TurnKey::new(exit.slot(), entry));

        // On the ring of a roundabout, the signs are for its other exits too.
        let offset = piece.start.saturating_sub(instruction.start.decimetres);
        let is_round = matches!(instruction.maneuver, Maneuver::Roundabout { .. });
        if !(is_round && offset > 0 || is_walker)
            && self.sign.lanes.is_empty()
            && let Some(lanes) = record.lanes(own)?
        {
            self.sign.lanes = Lanes::for_maneuver(lanes, instruction);
        }
        for turn in [shared, own].into_iter().filter(|_| !is_round || offset == instruction.within)
        {
            if let Some(name) = record.signpost(turn)? {
                self.sign.signpost = Some(SignpostId::new(texts, name)?);
            }
        }
        Ok(())
    }
}
