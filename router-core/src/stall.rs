//! Notices when late reads keep a call from ever finishing.
//!
//! After a late read, a call repeats its last small piece of work, such as the scan of one vertex.
//! That piece finishes once all its pages are cached together. If the cache is too small for them,
//! each new page evicts one that is still needed, and the call would be repeated for ever.
//!
//! Call the pages that are used between two late or failed reads a *run*. A piece of work begins
//! within the run that it ends, so it loses nothing unless that run has filled the whole cache. A
//! call that is stuck therefore fills the cache again and again, with the same run each time. When
//! that is seen, the next few reads are waited for. Their number doubles until the call gets on.

/// A run has to come back this often before it counts as a stall.
const REPEATS: u8 = 2;

/// How many reads are waited for at first.
const FIRST_WAITS: u32 = 8;

/// One piece of work can stall on a few different runs, since the cache of styles changes under it.
/// After stalls on more runs than this, the calls are getting on, and the doubling starts afresh.
const MOST_RUNS: u32 = 12;

#[derive(Clone, Copy, Default)]
pub(crate) struct Stall {
    /// A hash of the pages of the current run.
    run: u32,
    /// The hash of a run that filled the cache, and the late reads since it was last seen.
    suspect: u32,
    age: u16,
    repeats: u8,
    /// A bit for the run of each recent stall, and how often such a run has stalled again.
    stalls: u64,
    doublings: u8,
    /// How many of the next reads are to be waited for.
    pub(crate) waits: u32,
}

impl Stall {
    pub(crate) fn note_use(&mut self, page: u32) {
        self.run = (self.run ^ page).wrapping_mul(0x9E37_79B1).rotate_left(15).wrapping_add(1);
    }

    pub(crate) fn end_run(&mut self) {
        self.run = 0;
    }

    /// Notes that a new read is late, for a cache of `slots` pages that the run may have `filled`.
    pub(crate) fn note_late_read(&mut self, filled: bool, slots: usize) {
        // A stuck call fills the cache again after one read for each slot. The margin allows for
        // failed reads, and for runs that differ since they depend on the cache of styles too.
        let is_recent = usize::from(self.age) <= 4 * slots + 8;
        self.age = self.age.saturating_add(1);
        if filled && !is_recent {
            (self.suspect, self.age, self.repeats) = (self.run, 0, 0);
        } else if filled && self.run == self.suspect {
            (self.age, self.repeats) = (0, self.repeats.saturating_add(1));
            if self.repeats >= REPEATS {
                self.wait();
            }
        }
    }

    /// Chooses how many reads to wait for, after a stall on the current run.
    fn wait(&mut self) {
        let bit = 1 << (self.run % u64::BITS);
        if self.stalls & bit != 0 {
            self.doublings = (self.doublings + 1).min(28);
        } else if self.stalls.count_ones() >= MOST_RUNS {
            (self.stalls, self.doublings) = (0, 0);
        }
        (self.stalls, self.waits) = (self.stalls | bit, FIRST_WAITS << self.doublings);
    }
}
