//! Following a running system, and adapting when it breaks an assumption.
//!
//! A [`Watch`] only observes. A [`Runner`] is the system's controller too, and so must find an
//! adaptation that can answer the very step which broke the assumption (see `hand_over`).

mod fault_monitor;
mod hand_over;
mod log;
mod priorities;
mod runner;
#[cfg(test)]
mod tests;
mod waiting;
mod watch;

pub use self::priorities::{problem_with_original, ranked_original, stand_in_for};
pub use self::runner::{AdoptedSolution, Runner, StepFailure};
pub use self::waiting::LongWait;
pub use self::watch::Watch;
