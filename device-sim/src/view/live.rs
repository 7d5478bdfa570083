//! Journeys that stay under way between requests, so that a frame late in a long one costs no more
//! than an early one.
//!
//! A journey borrows its buffers, so each lives on the stack of a thread of its own. The thread ends
//! when its channel is dropped.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, PoisonError};
use std::thread::Scope;

use serde::Deserialize;

use super::Site;
use super::http::{Content, Refusal};
use super::journey::Script;
use super::logbook::{Known, Logbook};

/// The most journeys that are kept. One that has been dropped starts again when it is asked for.
const MAX_JOURNEYS: usize = 4;

/// A request for one frame.
#[derive(Deserialize)]
pub(super) struct Wanted {
    #[serde(flatten)]
    script: Script,
    /// Any number that tells one window from another, so that each has its own journey.
    #[serde(default)]
    player: u32,
    second: u32,
    known: Option<Known>,
}

struct Job {
    second: u32,
    known: Option<Known>,
    reply: Sender<Result<Content, Refusal>>,
}

struct Running {
    player: u32,
    script: Script,
    jobs: Sender<Job>,
}

pub(super) struct Live<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    /// The most recently used is last.
    running: Mutex<Vec<Running>>,
}

impl<'scope, 'env> Live<'scope, 'env> {
    pub(super) fn new(scope: &'scope Scope<'scope, 'env>) -> Self {
        Self { scope, running: Mutex::default() }
    }

    pub(super) fn frame(&self, site: &'env Site<'_>, wanted: Wanted) -> Result<Content, Refusal> {
        let (Wanted { script, player, second, known }, (reply, answer)) = (wanted, channel());
        let mut running = self.running.lock().unwrap_or_else(PoisonError::into_inner);
        let own = running.iter().position(|it| it.player == player).map(|it| running.remove(it));
        let own = own.filter(|it| it.script == script).unwrap_or_else(|| {
            let ((jobs, queue), copy) = (channel(), script.clone());
            self.scope.spawn(move || serve(site, &copy, &queue));
            Running { player, script, jobs }
        });
        if own.jobs.send(Job { second, known, reply }).is_ok() {
            running.push(own);
        }
        if running.len() > MAX_JOURNEYS {
            running.remove(0);
        }
        drop(running);
        answer
            .recv()
            .map_err(|_| Refusal("500 Internal Server Error", "the drive failed".into()))?
    }
}

/// Answers each job. A journey only goes forwards, so a job for an earlier second starts it again.
fn serve(site: &Site<'_>, script: &Script, queue: &Receiver<Job>) {
    let mut waiting = queue.recv().ok();
    while waiting.is_some() {
        let started = script.play(site, |journey| {
            let mut logbook = Logbook::open(journey, script.query.units)?;
            while let Some(job) = waiting.take_if(|job| job.second >= logbook.second()) {
                // The browser may have lost interest.
                let _ = job.reply.send(logbook.frame(journey, job.second, job.known));
                waiting = queue.recv().ok();
            }
            Ok(())
        });
        if let Err(refusal) = started {
            waiting.take().map(|job| job.reply.send(Err(refusal)));
            waiting = queue.recv().ok();
        }
    }
}
