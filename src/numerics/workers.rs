//! Runs independent jobs on one thread or several.
//!
//! Jobs are cut the same way for any thread count and share no sums, so results have the same bits.

use crate::error::{Error, ErrorKind, check};

const MAX_THREADS: usize = 1024;

pub(crate) struct Workers {
    /// The threads beside the caller's.
    #[cfg(feature = "std")]
    helpers: Option<rayon::ThreadPool>,
}

impl Workers {
    /// The calling thread alone.
    pub(crate) const ONE: Self = Self {
        #[cfg(feature = "std")]
        helpers: None,
    };

    /// Whether this build can run `threads` threads.
    pub(crate) fn check(threads: usize) -> Result<(), Error> {
        check::count("threads", threads, 1, MAX_THREADS)?;
        if threads > 1 && cfg!(not(feature = "std")) {
            let error = Error::new(ErrorKind::Unsupported, "threads", "a build without std has");
            return Err(error.value(threads as f64).limit(1.0));
        }
        Ok(())
    }

    /// Allocates only for more than one thread.
    pub(crate) fn new(threads: usize) -> Result<Self, Error> {
        Self::check(threads)?;
        Ok(Self {
            #[cfg(feature = "std")]
            helpers: (threads > 1)
                .then(|| rayon::ThreadPoolBuilder::new().num_threads(threads - 1).build())
                .transpose()
                .map_err(|_| {
                    Error::new(ErrorKind::Unsupported, "threads", "the system cannot start so many")
                        .value(threads as f64)
                })?,
        })
    }

    /// Calls `work` on every job, with one thread's equal share of `scratch`, left dirty.
    pub(crate) fn run<J>(
        &self,
        jobs: impl Iterator<Item = J> + Send,
        scratch: &mut [u8],
        work: impl Fn(J, &mut [u8]) + Sync,
    ) {
        #[cfg(feature = "std")]
        if let Some(helpers) = &self.helpers {
            let queue = std::sync::Mutex::new(jobs);
            let next = || queue.lock().ok().and_then(|mut jobs| jobs.next());
            let drain = &|share: &mut [u8]| {
                while let Some(job) = next() {
                    work(job, share);
                }
            };
            let share = scratch.len() / (helpers.current_num_threads() + 1);
            return helpers.in_place_scope(|scope| {
                let mut rest = scratch;
                for _ in 0..helpers.current_num_threads() {
                    let own;
                    (own, rest) = rest.split_at_mut(share);
                    scope.spawn(move |_| drain(own));
                }
                drain(rest);
            });
        }
        jobs.for_each(|job| work(job, scratch));
    }
}

#[cfg(all(test, feature = "std"))]
mod tests {
    use super::*;

    #[test]
    fn every_job_runs_once_with_its_share_of_scratch() {
        for threads in 1..4 {
            let mut counts = [0; 50];
            let workers = Workers::new(threads).unwrap();
            workers.run(counts.iter_mut(), &mut [0; 12], |count, scratch| {
                *count += scratch.len();
            });
            assert_eq!(counts, [12 / threads; 50]);
        }
    }
}
