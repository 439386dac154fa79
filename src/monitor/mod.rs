//! Following a running system, and adapting when it breaks an assumption.

mod log;
mod watch;

pub use self::watch::Watch;
