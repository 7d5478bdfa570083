//! The wait from the first fix until a device can show the first instruction.

use cairnway_core::conditions::Conditions;
use cairnway_core::guidance::{Fix, Navigator, Status};
use cairnway_core::{Error, Router, Storage};

use super::{End, Failure, Trip};

/// The scans, or the pieces of the route, in one step of the navigator.
const WORK_A_STEP: u32 = 32;

impl Trip {
    /// Does all that a device does between its first `fix` and showing the first maneuver with its
    /// street, the remaining distance and the arrival time. It starts with an empty cache and no
    /// route, so the caller can count the reads. The trip's own start is not used.
    ///
    /// Returns what can then be shown, or `None` if no road is near the fix.
    pub fn first_instruction<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
        conditions: Conditions<'_>,
        fix: &Fix,
    ) -> Result<Option<Status>, Failure> {
        router.clear_route();
        router.empty_cache();
        if let Some(request) = &self.round_trip {
            let start = self.place(router, End::At(fix.at), None)?;
            let found = router.round_trip(conditions, start, request)?.finish(router)?;
            let mut navigator = found.navigator(router, conditions)?;
            navigator.post(fix);
            while navigator.is_busy() && navigator.status().next.is_none() {
                navigator.step(router, WORK_A_STEP)?;
            }
            return Ok(Some(shown(router, &navigator)?));
        }
        let (vias, to) = self.places_ahead(router)?;
        let mut navigator = Navigator::new(router, conditions, &vias, to)?;
        if let End::At(point) = self.to {
            navigator.set_destination_point(point);
        }
        navigator.post(fix);
        while navigator.is_busy() {
            if navigator.step(router, WORK_A_STEP)?.is_some() {
                return Ok(Some(shown(router, &navigator)?));
            }
        }
        Ok(None)
    }
}

/// The navigator's status, once the street of its next maneuver has been read.
fn shown<S: Storage>(
    router: &mut Router<'_, S>,
    navigator: &Navigator<Conditions<'_>>,
) -> Result<Status, Error> {
    let status = *navigator.status();
    status.next.and_then(|next| next.name).map(|name| router.name(name)).transpose()?;
    Ok(status)
}
