//! Signs and speed limits as `async` functions.

use super::router::AsyncRouter;
use super::storage::AsyncStorage;
use crate::error::Error;
use crate::guidance::{
    Instruction, Sign, Signpost, SignpostId, Signs, SpeedLimit, SpeedLimits, Status,
};

/// The edges of the route, or the pieces of snapping, between two yields.
const PIECES: u32 = 16;

impl<A: AsyncStorage> AsyncRouter<'_, A> {
    /// See [`Signs::read`].
    pub async fn sign(
        &mut self,
        signs: &mut Signs,
        instruction: &Instruction,
    ) -> Result<Sign, Error> {
        self.run_steps(|router| signs.step(router, instruction, PIECES)).await
    }

    /// See [`Router::signpost`](crate::Router::signpost).
    pub async fn signpost(&mut self, id: SignpostId) -> Result<Signpost, Error> {
        self.run(|router| router.signpost(id)).await
    }

    /// See [`SpeedLimits::step`].
    pub async fn speed_limit(
        &mut self,
        limits: &mut SpeedLimits,
        status: &Status,
    ) -> Result<Option<SpeedLimit>, Error> {
        self.run_steps(|router| limits.step(router, status, PIECES)).await
    }
}
