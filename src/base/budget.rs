//! Limits on long work, and how it is abandoned.
//!
//! A limit unwinds the stack to the nearest [`stoppable`], so that no half-computed set can be
//! taken for an answer.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::tuning::Tuning;

/// Why work ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stop {
    /// [`Budget::cancel`] was called.
    Cancelled,
    /// The time limit was reached.
    TimeLimit,
    /// The memory limit, or a limit on the size of a search, was reached.
    MemoryLimit,
    /// An optional piece of work outgrew what it was allowed.
    EffortLimit,
    /// A weakened formula would pass a limit on the size of a specification.
    SizeLimit,
}

/// How much time, memory and how many threads the engine may use. Clones share one cancel switch.
#[derive(Clone, Debug)]
pub struct Budget {
    cancelled: Arc<AtomicBool>,
    games_started: Arc<AtomicUsize>,
    deadline: Option<Instant>,
    pub(crate) memory_bytes: usize,
    pub(crate) jobs: usize,
    pub(crate) tuning: Tuning,
}

impl Default for Budget {
    fn default() -> Self {
        let jobs = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            cancelled: Arc::default(),
            games_started: Arc::default(),
            deadline: None,
            memory_bytes: usize::MAX,
            jobs,
            tuning: Tuning::USUAL,
        }
    }
}

impl Budget {
    /// Stops work once this much time has passed, counted from now.
    #[must_use]
    pub fn with_time_limit(self, limit: Duration) -> Self {
        Self {
            deadline: Instant::now().checked_add(limit),
            ..self
        }
    }

    /// Stops work when its decision diagrams would need more than this many bytes.
    #[must_use]
    pub fn with_memory_limit(self, memory_bytes: usize) -> Self {
        Self {
            memory_bytes,
            ..self
        }
    }

    /// Solves independent games on this many threads. No verdict depends on it.
    #[must_use]
    pub fn with_jobs(self, jobs: usize) -> Self {
        Self {
            jobs: jobs.max(1),
            ..self
        }
    }

    /// Stops the work that runs under this budget, from any thread.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// The same budget with no time limit. It still shares the cancel switch.
    pub(crate) fn without_deadline(&self) -> Self {
        Self {
            deadline: None,
            ..self.clone()
        }
    }

    /// The same budget with no time limit and a cancel switch of its own, for checking a result that
    /// must not be thrown away.
    pub(crate) fn for_finishing(&self) -> Self {
        Self {
            cancelled: Arc::default(),
            ..self.without_deadline()
        }
    }

    /// The cancel switch, for a signal handler to set.
    #[cfg(not(unix))]
    pub(crate) fn switch(&self) -> &Arc<AtomicBool> {
        &self.cancelled
    }

    /// How many games have been started under this budget, for a progress display on another
    /// thread.
    pub(crate) fn games_started(&self) -> usize {
        self.games_started.load(Ordering::Relaxed)
    }

    /// Records that `count` more games have been started.
    pub(crate) fn count_games(&self, count: usize) {
        self.games_started.fetch_add(count, Ordering::Relaxed);
    }

    /// Whether the work has been cancelled or its time is up. The BDD manager checks memory.
    pub(crate) fn reason_to_stop(&self) -> Option<Stop> {
        if self.cancelled.load(Ordering::Relaxed) {
            return Some(Stop::Cancelled);
        }
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Some(Stop::TimeLimit),
            _ => None,
        }
    }
}

impl Stop {
    /// Unwinds to the nearest [`stoppable`]. Unlike a panic, this prints nothing.
    pub(crate) fn raise(self) -> ! {
        resume_unwind(Box::new(self))
    }
}

/// Runs `work`, and catches a [`Stop`] that it raises. A real panic goes on unwinding.
pub fn stoppable<T>(work: impl FnOnce() -> T) -> Result<T, Stop> {
    let payload = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => return Ok(result),
        Err(payload) => payload,
    };
    match payload.downcast::<Stop>() {
        Ok(stop) => Err(*stop),
        Err(panic) => resume_unwind(panic),
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Cancelled => "it was cancelled",
            Self::TimeLimit => "the time limit was reached",
            Self::MemoryLimit => "the memory limit was reached",
            Self::SizeLimit => {
                "a weakened formula would pass a limit on the size of a specification"
            }
            Self::EffortLimit => "it would take long",
        })
    }
}

impl std::error::Error for Stop {}
