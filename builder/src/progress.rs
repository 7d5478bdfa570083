//! Tells the caller how far a build has come.

/// Receives the progress of a build, from any thread.
pub trait Progress: Sync {
    /// A stage of `total` steps begins, and the one before it is over.
    fn stage(&self, name: &str, total: u64);
    /// The current stage has done `steps` more.
    fn advance(&self, steps: u64);
}

/// Shows nothing.
pub struct Silent;

impl Progress for Silent {
    fn stage(&self, _: &str, _: u64) {}
    fn advance(&self, _: u64) {}
}
