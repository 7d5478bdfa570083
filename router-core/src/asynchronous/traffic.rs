//! A traffic file whose reads are awaited.

use super::router::AsyncRouter;
use super::storage::{AsyncStorage, Deferred, yield_now};
use crate::any_error::AnyError;
use crate::conditions::{Traffic, TrafficError, UncheckedTraffic};
use crate::router::Router;

/// The edges of the file that are checked between two yields.
const EDGES: u32 = 256;

impl<'b, A: AsyncStorage> AsyncRouter<'b, A> {
    /// Does what [`Traffic::open`] does. Make the calls that use the file with
    /// [`run_with`](Self::run_with).
    pub async fn open_traffic<'t, T: AsyncStorage>(
        &self,
        storage: T,
        buffer: &'t mut [u8],
    ) -> Result<Traffic<'t, Deferred<T>>, TrafficError> {
        let mut unchecked = UncheckedTraffic::new(Deferred::new(storage), buffer, self)?;
        loop {
            match unchecked.step(EDGES) {
                Ok(poll) if poll.is_ready() => return unchecked.finish(),
                Ok(_) => yield_now().await,
                Err(TrafficError::WouldBlock) => {
                    Deferred::fulfil(unchecked.traffic.pages.get_mut().pending()).await;
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// Does what [`run`](Self::run) does, for a call whose conditions have `traffic`. No other task
    /// may use that file meanwhile.
    #[allow(clippy::await_holding_refcell_ref, reason = "every other borrow of it is fallible")]
    pub async fn run_with<T, E: Copy + Into<AnyError>>(
        &mut self,
        traffic: &Traffic<'_, Deferred<impl AsyncStorage>>,
        call: impl FnMut(&mut Router<'b, Deferred<A>>) -> Result<T, E>,
    ) -> Result<T, E> {
        let read_traffic = async || match traffic.pages.try_borrow_mut() {
            Ok(mut pages) => Deferred::fulfil(pages.pending()).await,
            Err(_) => false,
        };
        self.run_beside(read_traffic, call).await
    }
}
