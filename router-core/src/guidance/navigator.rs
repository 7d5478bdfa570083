//! Guides to a destination, and finds a new route when the old one is left.

use core::task::Poll;

use core::mem::MaybeUninit;

use cairnway_formats::Coordinate;

use super::fix::Fix;
use super::follower::Follower;
use super::linkage::Linkage;
use super::nearest::near;
use super::shaping::Shaping;
use super::status::{Stage, Status};
use super::trace::Ahead;
use crate::alternatives::Choice;
use crate::conditions::Conditions;
use crate::error::{Error, Result};
use crate::geo;
use crate::geo::Metres;
use crate::place::{Place, Via};
use crate::route::Budget;
use crate::router::Router;
use crate::search::leg::Travelled;
use crate::search::{Auto, Method, Progress, Route, Search};
use crate::snap::Snap;
use crate::storage::Storage;

/// The most via points that a [`Navigator`] holds.
pub const MAX_VIAS: usize = 8;

/// No search starts within this distance of where the last one started, since it would give the
/// same answer.
const RETRY: Metres = Metres(20);

/// Guides the traveller to one destination, and finds a new route when the old one is left. It
/// borrows nothing.
///
/// It keeps to the order of the trip: a via point stays in every new route until the traveller has
/// come to it or has [skipped](Self::skip_via) it.
///
/// Under [`Conditions`], the remaining time and the arrival time count the delays and the waits.
/// Their departure time is taken to be that of the first fix that has a time, and each later search
/// departs as much later as its fix was taken.
///
/// ```no_run
/// # use cairnway_core::{Auto, Error, Place, Router, guidance::{Fix, Navigator, Status}};
/// # fn guide(router: &mut Router<&[u8]>, to: Place, receive: fn() -> Option<Fix>, show: fn(&Status))
/// # -> Result<(), Error> {
/// let mut navigator = Navigator::new(router, Auto::default(), &[], to)?;
/// loop {
///     if let Some(fix) = receive() {
///         navigator.post(&fix);
///     }
///     navigator.step(router, 32)?;
///     show(navigator.status());
/// }
/// # }
/// ```
pub struct Navigator<M: Method = Auto> {
    follower: Follower,
    method: M,
    schedule: M::Schedule,
    /// The via points of the stored route. `first_via` is the first of them that the search under
    /// way includes.
    vias: heapless::Vec<Via, MAX_VIAS, u8>,
    first_via: usize,
    /// How many via points the user has skipped since the last fix.
    skipped: u16,
    to: Place,
    /// The point that `to` was snapped from, if it is known.
    destination: Option<Coordinate>,
    /// The generation of the route whose end has been compared with the destination.
    compared: Option<u32>,
    search: Option<Search<M>>,
    /// A route that is stored, but not yet measured.
    found: Option<Route>,
    /// Where the last search began.
    tried_at: Option<Coordinate>,
    is_asked: bool,
    /// It is set on a round trip.
    shaping: Option<Shaping>,
}

impl<'a> Navigator<Conditions<'a>> {
    /// The navigator's conditions, with the departure time of the route that is being followed.
    pub fn route_conditions(&self) -> Conditions<'a> {
        let mut conditions = self.method;
        conditions.depart = self.schedule.departure.or(conditions.depart);
        conditions
    }
}

impl<M: Method + Clone> Navigator<M> {
    /// Makes a navigator that leads through `vias` to `to`, and searches by `method`.
    ///
    /// If the router has a stored route, that is taken to be the route through these places, and
    /// the traveller can join it anywhere before the first via point. Otherwise the first fix starts
    /// a search. With more than [`MAX_VIAS`] via points this fails with [`Error::OutOfMemory`].
    pub fn new<S: Storage>(
        router: &Router<'_, S>,
        method: M,
        vias: &[Via],
        to: Place,
    ) -> Result<Self> {
        let vias = heapless::Vec::from_slice(vias).map_err(|_| Error::OutOfMemory)?;
        Ok(Self::fresh(router, method, vias, to))
    }

    /// Does what [`new`](Self::new) does, but makes the navigator in `slot`. A navigator takes a few
    /// KiB, and this keeps copies of it off the stack.
    #[inline(never)]
    pub fn new_in<'a, S: Storage>(
        slot: &'a mut MaybeUninit<Self>,
        router: &Router<'_, S>,
        method: M,
        vias: &[Via],
        to: Place,
    ) -> Result<&'a mut Self> {
        let vias = heapless::Vec::from_slice(vias).map_err(|_| Error::OutOfMemory)?;
        Ok(slot.write(Self::fresh(router, method, vias, to)))
    }

    #[inline(always)]
    fn fresh<S: Storage>(
        router: &Router<'_, S>,
        method: M,
        vias: heapless::Vec<Via, MAX_VIAS, u8>,
        to: Place,
    ) -> Self {
        Self {
            follower: Follower::fresh(router, true),
            method,
            schedule: M::Schedule::default(),
            vias,
            first_via: 0,
            skipped: 0,
            to,
            destination: None,
            compared: None,
            search: None,
            found: None,
            tried_at: None,
            is_asked: false,
            shaping: None,
        }
    }

    /// What the last fix showed.
    pub fn status(&self) -> &Status {
        self.follower.status()
    }

    /// A cursor on the points of the route that is being followed, from just behind the traveller.
    pub fn ahead(&self) -> Ahead {
        self.follower.ahead()
    }

    /// Whether [`step`](Self::step) has work to do.
    pub fn is_busy(&self) -> bool {
        self.is_searching() || self.follower.is_busy()
    }

    /// Whether a new route is being sought or taken up. Unless fixes are [posted](Self::post), that
    /// is all the work that [`step`](Self::step) has.
    pub fn is_searching(&self) -> bool {
        self.search.is_some() || self.found.is_some()
    }

    /// Makes the next fix start a search by `method`, even if the traveller is on the route. Use
    /// this when a road has closed, for example.
    pub fn reroute(&mut self, method: M) {
        (self.method, self.search, self.tried_at, self.is_asked) = (method, None, None, true);
    }

    /// Tells the navigator the point from which its destination was snapped, so that
    /// [`Status::short_by`] is measured from there and not from the nearest road.
    pub fn set_destination_point(&mut self, point: Coordinate) {
        (self.destination, self.compared) = (Some(point), None);
    }

    /// Tells the navigator that its via points are the shaping points of a
    /// [loop](crate::round_trip). It then never announces them, and after a wrong turn it leads on
    /// to the first that the traveller has not gone past.
    pub fn set_round_trip(&mut self) {
        self.shaping = Some(Shaping::NEW);
    }

    /// The via points that are still to be reached, in order.
    pub fn vias_left(&self) -> &[Via] {
        let passed = if self.found.is_some() { 0 } else { self.status().vias_passed };
        self.vias.get(usize::from(passed) + usize::from(self.skipped)..).unwrap_or_default()
    }

    /// Gives up the next via point, and makes the next fix start a search for a route without it.
    /// Returns false if no via point is left.
    pub fn skip_via(&mut self) -> bool {
        let has_via = !self.vias_left().is_empty();
        if has_via {
            (self.search, self.tried_at, self.is_asked) = (None, None, true);
            self.skipped += 1;
        }
        has_via
    }

    /// Takes up the stored route if it is a new one, and sees how near the destination it ends.
    #[inline(never)]
    fn prepare<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        budget: &mut Budget,
    ) -> Result<()> {
        self.follower.prepare(router, budget)?;
        let status = &mut self.follower.status;
        if self.compared != Some(router.route_generation) && router.route_words != 0 {
            let point = self.destination.map_or_else(|| router.position(&self.to), Ok)?;
            status.short_by = router.moved(router.legs(), point)?.filter(|&it| it > Metres::FAR);
            self.compared = Some(router.route_generation);
        }
        status.vias_passed = status.vias_passed.saturating_add(core::mem::take(&mut self.skipped));
        Ok(())
    }

    /// Takes one fix, as [`Follower::update`] does. If the traveller has left the route for another
    /// road, it begins a search from there in the direction of travel. If the traveller returns to
    /// the route, it drops that search.
    pub fn update<S: Storage>(&mut self, router: &mut Router<'_, S>, fix: &Fix) -> Result<&Status> {
        self.update_by(router, fix, &Linkage::FULL)
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn update_by<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        fix: &Fix,
        linkage: &Linkage<M, S>,
    ) -> Result<&Status> {
        self.follower.inbox.put(fix, false);
        let outcome = self.follow(router, linkage, &mut Budget::unlimited());
        self.follower.inbox.note(outcome).map(|()| self.status())
    }

    /// Takes one fix without reading anything, and leaves all that [`update`](Self::update) would do
    /// to [`step`](Self::step). If fixes come faster than they are dealt with, only the newest one
    /// waits.
    ///
    /// The status then has each maneuver as soon as it is certain, which may be some steps before
    /// it has the maneuver's length; see [`Status::next_length_is_pending`].
    pub fn post(&mut self, fix: &Fix) {
        self.follower.post(fix);
    }

    /// Works on the fixes that have been given.
    #[inline(always)]
    fn follow<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        linkage: &Linkage<M, S>,
        budget: &mut Budget,
    ) -> Result<()> {
        while self.follower.inbox.current.is_some() {
            self.prepare(router, budget)?;
            // Looking along all of the old route at each fix would take the steps that the search
            // for a new one needs.
            let may_rejoin = self.search.is_none() || !self.follower.inbox.is_posted;
            self.follower.observe(router, may_rejoin, budget)?;
            self.catch_up(router, linkage, budget)?;
            self.react(router, budget)?;
            self.follower.inbox.take_next();
        }
        Ok(())
    }

    /// Brings the status up to the point reached, and counts the delays ahead.
    #[inline(always)]
    fn catch_up<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        linkage: &Linkage<M, S>,
        budget: &mut Budget,
    ) -> Result<()> {
        self.follower.catch_up(router, budget)?;
        let (decimetres, now) = (self.status().passed.decimetres, self.follower.now());
        let (is_found, edges) = (self.found.is_some(), budget.left());
        let travelled = Travelled { decimetres, now, is_found, edges };
        match (linkage.delay_ahead)(&self.method, &mut self.schedule, router, travelled)? {
            Poll::Ready(delay) => self.follower.show_times(delay),
            Poll::Pending => return Err(budget.run_out()),
        }
        Ok(())
    }

    #[inline(never)]
    fn react<S: Storage>(&mut self, router: &mut Router<'_, S>, budget: &mut Budget) -> Result<()> {
        let Some(fix) = self.follower.inbox.current else { return Ok(()) };
        let status = *self.status();
        let has_route = router.route_words != 0;
        let is_on_route = matches!(status.stage, Stage::OnRoute | Stage::Arrived);
        // A search that began before the last via point was reached would lead back to it.
        let mut first_via = usize::from(status.vias_passed).min(self.vias.len());
        if is_on_route && !self.is_asked || self.search.is_some() && first_via != self.first_via {
            (self.search, self.tried_at) = (None, None);
        }
        let is_due = self.is_asked || !has_route || status.stage == Stage::OffRoute;
        let is_new = self.tried_at.is_none_or(|at| geo::distance(at, fix.at) >= RETRY.units());
        if is_due && is_new && !self.is_searching() {
            if let (Some(shaping), Stage::OffRoute) = (&mut self.shaping, status.stage)
                && self.follower.nearest.is_idle()
                && shaping.is_behind(router, first_via, fix.at)?
            {
                first_via += 1;
                self.follower.status.vias_passed = first_via as u16;
            }
            // While the traveller is away from every road, a new route would be no better than the
            // present one. So only the first route may start from a distant road.
            let how = near(&fix, status.heading);
            let how = if has_route { how } else { Snap { radius: Snap::default().radius, ..how } };
            if let Some(from) = self.follower.nearest.find(router, (fix.at, how), budget)? {
                (self.first_via, self.tried_at) = (first_via, Some(fix.at));
                self.begin_search(router, from)?;
            }
        }
        Ok(())
    }

    /// This is never inlined, so that the copies of the search are not on the stack while snapping.
    #[inline(never)]
    fn begin_search<S: Storage>(&mut self, router: &mut Router<'_, S>, from: Place) -> Result<()> {
        let mut method = self.method.clone();
        method.depart_at(&mut self.schedule, self.follower.now());
        let vias = self.vias.get(self.first_via..).unwrap_or_default();
        self.search = Some(router.search(method, from, vias, self.to)?);
        Ok(())
    }

    /// Scans at most `scans` vertices of the search under way, if there is one. It also looks at up
    /// to as many edges, arcs or segments of the route, to take up a new one or to match a posted
    /// fix. Returns the new route once it has replaced the old one, and the status then has its
    /// first maneuver, its length and the arrival time.
    ///
    /// After a late or failed read it can be called again. After any other error the old route
    /// stays, and the search is tried again farther on.
    pub fn step<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        scans: u32,
    ) -> Result<Option<Route>> {
        self.step_by(router, scans, &Linkage::FULL)
    }

    /// Does what [`step`](Self::step) does for a traveller who has chosen an
    /// [alternative](crate::alternatives). A new route then returns to that, and not to the best
    /// one. Give the same `choice` to every step of the trip.
    pub fn step_along<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        scans: u32,
        choice: &mut Choice,
    ) -> Result<Option<Route>> {
        // The length that is left is zero until the follower has measured a route.
        let left = self.status().remaining.decimetres;
        if self.found.is_none() && (left > 0 || self.status().stage == Stage::Arrived) {
            choice.advance(left);
        }
        self.step_with(router, scans, &Linkage::FULL, |search, router, scans| {
            search.step_along(router, scans, choice)
        })
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn step_by<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        scans: u32,
        linkage: &Linkage<M, S>,
    ) -> Result<Option<Route>> {
        self.step_with(router, scans, linkage, linkage.step)
    }

    #[inline(always)]
    fn step_with<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        scans: u32,
        linkage: &Linkage<M, S>,
        step_search: impl FnOnce(&mut Search<M>, &mut Router<'_, S>, u32) -> Result<Progress>,
    ) -> Result<Option<Route>> {
        let mut budget = Budget::new(scans);
        if self.found.is_none() && self.follower.is_busy() {
            let was_searching = self.search.is_some();
            let mut outcome = self.follow(router, linkage, &mut budget);
            if self.search.is_none() {
                outcome = outcome.and_then(|()| self.follower.look_ahead(router, &mut budget));
            }
            _ = self.follower.inbox.note(budget.poll(outcome))?;
            // A search that has just begun waits for the next step, so that the caller sees the
            // status that led to it.
            if !was_searching {
                return Ok(None);
            }
        }
        if let Some(search) = &mut self.search {
            let progress = step_search(search, router, scans);
            if !progress.map_or_else(Error::is_retryable, |it| it == Progress::Searching) {
                (self.search, self.is_asked) = (None, false);
            }
            if let Progress::Found(route) = progress? {
                let mut index = 0..;
                self.vias.retain(|_| index.next() >= Some(self.first_via));
                self.follower.status.earlier_vias += self.first_via as u16;
                self.found = Some(route);
                if self.shaping.is_some() {
                    router.mark_as_loop();
                }
            }
        }
        if self.found.is_none() {
            return Ok(None);
        }
        let mut budget = Budget::new(scans);
        let ready = self.prepare(router, &mut budget);
        let ready = ready.and_then(|()| self.catch_up(router, linkage, &mut budget));
        self.found = self.found.filter(|_| ready.map_or_else(Error::is_retryable, |()| true));
        Ok(budget.poll(ready)?.is_ready().then(|| self.found.take()).flatten())
    }
}
