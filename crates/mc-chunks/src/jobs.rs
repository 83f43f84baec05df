//! Running work on the rayon pool without waiting for it.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::Error;

/// How long a chunk that failed is left alone by the calls that run every frame.
pub(crate) const RETRY_AFTER: Duration = Duration::from_secs(1);
/// About a frame's worth of chunks for one thread. More would delay what becomes urgent later.
const IN_FLIGHT_PER_THREAD: usize = 48;
/// Fewer chunks than this are done sooner than another thread wakes.
const PARALLEL_FROM: usize = 4;

/// Jobs under way, and their results in the order that they finished.
#[derive(Debug)]
pub struct Jobs<T> {
    finished: Arc<Mutex<VecDeque<T>>>,
    outstanding: usize,
}

impl<T> Default for Jobs<T> {
    fn default() -> Self {
        Self { finished: Arc::default(), outstanding: 0 }
    }
}

impl<T: Send + 'static> Jobs<T> {
    /// Runs `job` in the background, or at once if not `parallel`.
    pub fn spawn(&mut self, parallel: bool, job: impl FnOnce() -> T + Send + 'static) {
        self.outstanding += 1;
        let finished = Arc::downgrade(&self.finished);
        // The job is skipped if its owner has been dropped meanwhile.
        let run = move || {
            if let Some((result, finished)) =
                (finished.strong_count() > 0).then(job).zip(finished.upgrade())
            {
                lock(&finished).push_back(result);
            }
        };
        if parallel { rayon::spawn(run) } else { run() }
    }

    /// The earliest result that has not been taken.
    pub fn take(&mut self) -> Option<T> {
        lock(&self.finished).pop_front().inspect(|_| self.outstanding -= 1)
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.outstanding == 0
    }

    pub(crate) fn has_room(&self, parallel: bool) -> bool {
        self.has_room_for(if parallel { IN_FLIGHT_PER_THREAD } else { 0 })
    }

    /// Whether there are fewer than so many jobs for each thread, or none at all.
    pub(crate) fn has_room_for(&self, per_thread: usize) -> bool {
        self.is_idle()
            || per_thread > 0 && self.outstanding < per_thread * rayon::current_num_threads()
    }
}

/// No lock here is held across code that can leave its data half changed.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Turns a panic in a user's generator or store into an error. Rayon would abort the process.
pub(crate) fn guarded<T>(job: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(job)).unwrap_or_else(|panic| {
        let text = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Err(Error::Panicked { message: text.unwrap_or("no message").to_owned() })
    })
}

/// `job` of each item, in order, on the pool if that is allowed and worth it.
pub(crate) fn map_all<I: Sync, T: Send>(
    parallel: bool,
    items: &[I],
    job: impl Fn(&I) -> T + Sync + Send,
) -> Vec<T> {
    if parallel && items.len() >= PARALLEL_FROM {
        items.par_iter().map(job).collect()
    } else {
        items.iter().map(job).collect()
    }
}

/// Repeats `step` until it has nothing to do or the budget is spent, and at least once.
pub(crate) fn within(budget: Duration, start: Instant, mut step: impl FnMut() -> bool) {
    while step() && start.elapsed() < budget {}
}
