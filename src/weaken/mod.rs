//! What a trace breaks, and the ways in which a formula can give way.

mod admit;
mod candidate;
mod cause;
mod coverage;
mod diagnosis;
mod fault;
mod patterns;
mod problem;
mod shape;
mod simplify;
mod to_formula;
mod weakener;
mod wording;

pub use self::admit::Waiver;
pub use self::candidate::{Candidate, GuardedClause, Literal, Operator, Weakening, When};
pub use self::cause::LikelyCause;
pub use self::coverage::{Signature, Timing};
pub use self::diagnosis::{CellPosition, Diagnosis, Violation, diagnose};
pub use self::fault::{Excuse, LONGEST_REACH, Reach, has_fault};
pub use self::problem::{Form, Method, Options, Problem, Profile};
pub use self::shape::{Mode, Shape};
pub use self::weakener::{CandidateFormula, Weakener, Wording};
