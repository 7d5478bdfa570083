//! The router on the card, and how its calls are repeated when the card fails a read.

use cairnway_core::asynchronous::{AsyncBlocks, AsyncRouter, Deferred};
use cairnway_core::{Error, Router};

use crate::board::Card;

pub const MOST_ATTEMPTS: u32 = 4;

type Storage<'a> = &'a mut AsyncBlocks<Card>;
pub type Map<'a> = AsyncRouter<'a, Storage<'a>>;

/// Awaits `attempt`, and does so again after a failed read.
pub async fn retry<T>(mut attempt: impl AsyncFnMut() -> Result<T, Error>) -> Result<T, Error> {
    let mut attempts = 1..MOST_ATTEMPTS;
    loop {
        match attempt().await {
            Err(Error::Read) if attempts.next().is_some() => {}
            outcome => return outcome,
        }
    }
}

/// Makes one call of the core, and awaits its reads. After a failed read it goes on where it stopped.
pub async fn call<'a, T>(
    map: &mut Map<'a>,
    mut call: impl FnMut(&mut Router<'a, Deferred<Storage<'a>>>) -> Result<T, Error>,
) -> Result<T, Error> {
    retry(async || map.run(&mut call).await).await
}
