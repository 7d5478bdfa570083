//! The parts of a method that a navigator calls, as function pointers.

use core::task::Poll;

use crate::conditions::OwnedConditions;
use crate::error::Result;
use crate::router::Router;
use crate::search::leg::Travelled;
use crate::search::{Method, Progress, Search};
use crate::storage::Storage;

type Step<M, S> = fn(&mut Search<M>, &mut Router<'_, S>, u32) -> Result<Progress>;
type Delay<M, T, S> = fn(&M, &mut T, &mut Router<'_, S>, Travelled) -> Result<Poll<u32>>;

/// The functions by which a navigator searches and counts delays.
///
/// This is for the C API, whose one type of navigator serves programs with and without conditions.
/// Only its calls that set a condition name [`FULL`](Self::FULL), so a program that makes none of
/// them links none of that code.
#[doc(hidden)]
pub struct Linkage<M: Method, S> {
    pub step: Step<M, S>,
    pub(super) delay_ahead: Delay<M, M::Schedule, S>,
}

impl<M: Method, S: Storage> Linkage<M, S> {
    /// The method's own functions.
    pub const FULL: Self = Self { step: Search::step, delay_ahead: M::delay_ahead };
}

impl<const N: usize, S: Storage> Linkage<OwnedConditions<'_, N>, S> {
    /// The functions that serve while no condition is set.
    pub const PLAIN: Self =
        Self { step: Search::step_plainly, delay_ahead: |_, _, _, _| Ok(Poll::Ready(0)) };
}
