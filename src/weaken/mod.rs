//! What a trace breaks, and the ways in which a formula can give way.

mod admit;
mod candidate;
mod coverage;
mod diagnosis;
mod problem;
mod shape;
mod to_formula;
mod weakener;

pub use self::admit::Waiver;
pub use self::candidate::{Candidate, GuardedClause, Literal, Operator, Weakening, When};
pub use self::coverage::Signature;
pub use self::diagnosis::{Diagnosis, Violation, diagnose};
pub use self::problem::{Method, Options, Problem, Profile};
pub use self::weakener::{Weakener, Wording};
