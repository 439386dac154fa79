//! Why the library has no answer.

use std::fmt;

use crate::base::{Error, Stop, listed, stoppable};

/// Why there is no controller, no answer to a step, or no other result. After a refused step, the
/// controller is where it was.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// An input is missing, unknown or of the wrong type, or an option names something that is not
    /// there. It is also the refusal if the system will not start a thread.
    BadInput(Error),
    /// These guarantees cannot hold together.
    Unrealisable(Vec<String>),
    /// The inputs break an assumption, and the controller may not adapt or cannot; this says
    /// which, and why.
    Broken(String),
    /// A limit was reached.
    Stopped(Stop),
}

/// Runs `work`, and turns a limit that unwinds out of it into a refusal.
pub fn refusing_at_limits<T>(work: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    stoppable(work).map_err(Refusal::Stopped)?
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::BadInput(error) => error.fmt(f),
            Self::Unrealisable(core) => write!(
                f,
                "the specification is unrealisable; its core is {}",
                listed(core)
            ),
            Self::Broken(sentence) => f.write_str(sentence),
            Self::Stopped(stop) => stop.fmt(f),
        }
    }
}

impl std::error::Error for Refusal {}
