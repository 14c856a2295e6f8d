//! Threads that stay awake between the short stages of one cycle.
//!
//! Waking a thread takes as long as a small stage does. A thread with nothing to do therefore polls
//! for a millisecond or so before it sleeps, and gives way to any other that wants its core.

use crate::error::{Error, ErrorKind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// Each takes about half a microsecond.
const POLLS: usize = 2000;

pub(super) struct Pool {
    helpers: rayon::ThreadPool,
    /// Whether each helper is polling.
    polling: Arc<[AtomicBool]>,
}

impl Pool {
    /// `threads` counts the caller's.
    pub(super) fn new(threads: usize) -> Result<Self, Error> {
        let helpers = rayon::ThreadPoolBuilder::new().num_threads(threads - 1).build();
        let helpers = helpers.map_err(|_| {
            Error::new(ErrorKind::Unsupported, "threads", "the system cannot start so many")
                .value(threads as f64)
        })?;
        Ok(Self { helpers, polling: (1..threads).map(|_| AtomicBool::new(false)).collect() })
    }

    pub(super) fn threads(&self) -> usize {
        self.helpers.current_num_threads() + 1
    }

    /// Calls `work` once for each thread, with an equal share of `scratch`.
    pub(super) fn run(&self, mut scratch: &mut [u8], work: &(dyn Fn(&mut [u8]) + Sync)) {
        let (share, busy) = (scratch.len() / self.threads(), &AtomicUsize::new(self.threads() - 1));
        self.helpers.in_place_scope(|scope| {
            for _ in 1..self.threads() {
                let own;
                (own, scratch) = core::mem::take(&mut scratch).split_at_mut(share);
                scope.spawn(move |_| {
                    work(own);
                    busy.fetch_sub(1, Relaxed);
                });
            }
            work(scratch);
            for _ in (0..POLLS).take_while(|_| busy.load(Relaxed) > 0) {
                std::thread::yield_now();
            }
        });
        if !self.polling.iter().all(|polls| polls.load(Relaxed)) {
            let polling = Arc::clone(&self.polling);
            self.helpers.spawn_broadcast(move |helper| {
                if !polling[helper.index()].swap(true, Relaxed) {
                    poll();
                    polling[helper.index()].store(false, Relaxed);
                }
            });
        }
    }
}

/// Takes the pool's work until there has been none for a while.
fn poll() {
    let mut idle = 0;
    while idle < POLLS {
        if rayon::yield_now() == Some(rayon::Yield::Executed) {
            idle = 0;
        } else {
            idle += 1;
            std::thread::yield_now();
        }
    }
}
