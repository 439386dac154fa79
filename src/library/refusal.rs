//! Why the library has no answer.

use std::collections::BTreeSet;
use std::fmt;

use crate::base::{Error, Stop, listed, stoppable};
use crate::monitor::StepFailure;
use crate::record::Exploration;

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
    /// which, and why. A [`RefusedStep`] has their names as data.
    Broken(String),
    /// A limit was reached.
    Stopped(Stop),
    /// A result was found, but failed its last check, which is a fault of Relent; this says how.
    Withheld(String),
}

/// Why [`Controller::answer`](crate::Controller::answer) has no answer. The controller is where it
/// was.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RefusedStep {
    /// What stood in the way.
    pub reason: Refusal,
    /// With [`Refusal::Broken`], the names of the assumptions that the run has broken, each alone
    /// or only together, in the order of the file. With any other reason it is empty.
    pub broken_assumptions: Vec<String>,
}

impl RefusedStep {
    pub(super) fn new(reason: Refusal) -> Self {
        Self {
            reason,
            broken_assumptions: Vec::new(),
        }
    }

    pub(super) fn of_failure(failure: StepFailure) -> Self {
        match failure {
            StepFailure::Stopped(stop) => Self::new(Refusal::Stopped(stop)),
            StepFailure::NoSuchStart => {
                Self::new(Refusal::BadInput(Error::new(failure.sentence())))
            }
            StepFailure::Failed(error) => Self::new(Refusal::BadInput(error)),
            StepFailure::Broken(ref exploration) | StepFailure::Refused(ref exploration) => Self {
                reason: Refusal::Broken(failure.sentence()),
                broken_assumptions: broken_assumptions(exploration),
            },
        }
    }
}

fn broken_assumptions(exploration: &Exploration) -> Vec<String> {
    let mut broken = BTreeSet::new();
    if let Some(diagnosis) = &exploration.record.diagnosis {
        broken.extend(diagnosis.violation_set(&exploration.problem));
        broken.extend(diagnosis.conflict.iter().copied());
    }
    exploration.problem.spec.constraint_names(&broken)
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
            Self::Broken(sentence) | Self::Withheld(sentence) => f.write_str(sentence),
            Self::Stopped(stop) => stop.fmt(f),
        }
    }
}

impl std::error::Error for Refusal {}

impl fmt::Display for RefusedStep {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.reason.fmt(f)
    }
}

impl std::error::Error for RefusedStep {}
