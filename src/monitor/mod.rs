//! Following a running system, and adapting when it breaks an assumption.

mod hand_over;
mod log;
mod runner;
#[cfg(test)]
mod tests;
mod watch;

pub use self::runner::{Answered, HandedOver, Runner, Unanswered};
pub use self::watch::Watch;
