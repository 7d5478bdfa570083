//! Spreads work over rayon's threads. Results come in the order of their items, whatever the threads.
//!
//! Rayon's iterators are compiled anew for every closure. Here they are compiled once.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// Enough that one slow job does not leave the other threads idle for long.
const JOBS_PER_THREAD: usize = 128;

fn run(jobs: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..jobs).into_par_iter().with_max_len(1).for_each(work);
}

fn job_length(count: usize) -> usize {
    count.div_ceil(JOBS_PER_THREAD * rayon::current_num_threads()).max(1)
}

/// What `make` gives for each number below `count`.
pub(crate) fn make<T: Send>(count: usize, make: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let length = job_length(count);
    let mut parts: Vec<Vec<T>> = (0..count.div_ceil(length)).map(|_| Vec::new()).collect();
    update(&mut parts, |job, part| {
        *part = (job * length..count.min((job + 1) * length)).map(&make).collect();
    });
    let mut all = Vec::with_capacity(count);
    parts.into_iter().for_each(|mut part| all.append(&mut part));
    all
}

/// What `convert` gives for each of `items`.
pub(crate) fn map<I: Sync, T: Send>(items: &[I], convert: impl Fn(&I) -> T + Sync) -> Vec<T> {
    make(items.len(), |index| convert(&items[index]))
}

/// Hands each of `items` to `change`, with its index.
pub(crate) fn update<T: Send>(items: &mut [T], change: impl Fn(usize, &mut T) + Sync) {
    let length = job_length(items.len());
    let jobs: Vec<Mutex<&mut [T]>> = items.chunks_mut(length).map(Mutex::new).collect();
    run(jobs.len(), &|job| {
        let mut items = jobs[job].lock().unwrap_or_else(PoisonError::into_inner);
        (job * length..).zip(items.iter_mut()).for_each(|(index, item)| change(index, item));
    });
}
