//! Walks a whole loop, and measures what makes it a good or a poor one.

use cairnway_formats::road_tile::ArmId;

use super::draft::Draft;
use super::filter::{Filter, Key};
use super::stride::{Ground, Stride, Strides};
use crate::error::Result;
use crate::geo::Offset;
use crate::map::{Edge, Map};
use crate::place::Fraction;
use crate::route::Budget;
use crate::storage::Storage;

/// A stretch of a leg that is covered twice, or that comes back beside an earlier one.
#[derive(Clone, Copy, Default)]
pub(super) struct Overlap {
    pub(super) leg: usize,
    pub(super) line: [Offset; 2],
    /// The decimetres of the loop before its beginning, and before its end.
    pub(super) span: [u32; 2],
    /// Its length, of which the parts that only run beside another count half.
    pub(super) weight: u32,
}

/// What a walk round a loop has found. Its lengths are in decimetres.
#[derive(Clone, Copy, Default)]
pub(super) struct Findings {
    pub(super) length: u32,
    /// The length on edges that the loop has already covered.
    pub(super) repeated: u32,
    /// The length on other edges that come back beside the loop.
    pub(super) beside: u32,
    /// The length on ferries, and of pushing a bike.
    pub(super) unwelcome: u32,
    /// The length at the end that retraces the beginning.
    pub(super) stem: u32,
    /// Whether the loop turns straight back anywhere.
    pub(super) turns_round: bool,
    /// Its cost with no conditions.
    pub(super) cost: u64,
    /// Twice the area that it encloses, in square units. It is positive for a clockwise loop.
    pub(super) area: i64,
    /// The sum of its positions, each weighted by the metres there. It points to the loop's middle.
    pub(super) moment: Offset,
    /// Its longest overlap other than the stem.
    pub(super) overlap: Overlap,
    /// The overlap that the walk is on. After the walk it is the stem, if there is one.
    pub(super) latest: Overlap,
}

/// The walk that makes the [`Findings`].
pub(super) struct Review {
    leg: usize,
    strides: Strides,
    /// The loop's first edge and how far along it the start is, while the part behind the start has
    /// not been covered.
    first: Option<(Edge, Fraction)>,
    /// Whether the walk has come to a junction yet.
    has_left: bool,
    /// The arm by which the last stride's edge arrives, and whether that stride was a repeat.
    last: Option<(ArmId, bool)>,
    pub(super) findings: Findings,
}

impl Review {
    pub(super) fn new() -> Self {
        let findings = Findings::default();
        Self { leg: 0, strides: Strides::new(), first: None, has_left: false, last: None, findings }
    }

    /// Completes the findings for `draft`, whose items are `words`, and sets the lengths of its
    /// legs. It stops early if `is_hopeless` says so of the findings so far, and then returns false.
    #[inline(never)]
    pub(super) fn run<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        (draft, words): (&mut Draft, &[u32]),
        (ground, scratch): (&Ground, &mut [u32]),
        is_hopeless: impl Fn(&Findings) -> bool,
        budget: &mut Budget,
    ) -> Result<bool> {
        let mut filter = Filter(scratch);
        while self.leg < draft.legs.len() {
            budget.spend()?;
            let stride = self.strides.next(map, draft.items(words, self.leg), ground)?;
            if let Some(stride) = stride {
                if self.last.is_none() {
                    filter.clear();
                }
                self.count(&stride, ground, &mut filter);
                if is_hopeless(&self.findings) {
                    return Ok(false);
                }
                continue;
            }
            let before: u32 = draft.legs.iter().take(self.leg).map(|leg| leg.decimetres).sum();
            if let Some(leg) = draft.legs.get_mut(self.leg) {
                leg.decimetres = self.findings.length - before;
            }
            (self.leg, self.strides) = (self.leg + 1, Strides::new());
        }
        Ok(true)
    }

    /// The decimetres of `stride` that the loop has covered before.
    fn repeated(&mut self, stride: &Stride, is_known: bool) -> u32 {
        let Stride { step, edge, decimetres, .. } = *stride;
        let is_inside = step.from != Fraction::START;
        if self.last.is_none() && is_inside {
            self.first = Some((edge, step.from));
        }
        let has_left = self.has_left;
        self.has_left |= stride.reaches.is_some();
        match (self.first, self.last) {
            _ if !has_left => 0,
            (Some((first, start)), _) if first.owned().arm == edge.owned().arm => {
                self.first = self.first.filter(|_| stride.reaches.is_none());
                let [from, to] = match first.arm == edge.arm {
                    true => [step.from.max(start), step.to],
                    false => [step.from, step.to.min(start.reversed())],
                };
                let share = |from: Fraction, to: Fraction| {
                    u64::from(to.parts().saturating_sub(from.parts()))
                };
                (u64::from(decimetres) * share(from, to) / share(step.from, step.to).max(1)) as u32
            }
            // This is the rest of an edge after a shaping point.
            (_, Some((_, was_repeat))) if is_inside => decimetres * u32::from(was_repeat),
            _ => decimetres * u32::from(is_known),
        }
    }

    #[inline(never)]
    fn count(&mut self, stride: &Stride, ground: &Ground, filter: &mut Filter<'_>) {
        let Stride { edge, decimetres, line: [from, to], .. } = *stride;
        let key = Key::Edge(edge.owned().arm.0);
        let repeated = self.repeated(stride, filter.contains(key));
        let is_repeat = repeated > 0;
        let findings = &mut self.findings;
        findings.turns_round |= self.last.is_some_and(|(arrives, _)| arrives == edge.arm);
        self.last = Some((edge.twin, is_repeat));

        let beside = if is_repeat { 0 } else { stride.beside(ground, filter) };
        filter.insert(key);
        stride.mark(ground, filter);
        let unwelcome = if stride.is_unwelcome() { decimetres } else { 0 };
        for (sum, more) in [
            (&mut findings.length, decimetres),
            (&mut findings.repeated, repeated),
            (&mut findings.beside, beside),
            (&mut findings.unwelcome, unwelcome),
            (&mut findings.stem, repeated),
        ] {
            *sum = sum.saturating_add(more);
        }
        findings.stem = if is_repeat || decimetres == 0 { findings.stem } else { 0 };
        findings.cost += u64::from(stride.cost);
        findings.area = findings.area.saturating_add(from.cross(to));
        findings.moment = findings.moment.plus(to.share(decimetres.min(1 << 20), 1 << 10));

        let (is_overlap, latest) = (is_repeat || beside > 0, &mut findings.latest);
        if !is_overlap && decimetres > 0 || latest.leg != self.leg {
            if latest.weight > findings.overlap.weight {
                findings.overlap = *latest;
            }
            *latest = Overlap { leg: self.leg, ..Overlap::default() };
        }
        if is_overlap {
            if latest.weight == 0 {
                (latest.line[0], latest.span[0]) = (from, findings.length - decimetres);
            }
            (latest.line[1], latest.span[1]) = (to, findings.length);
            latest.weight = latest.weight.saturating_add(repeated + beside / 2);
        }
    }
}
