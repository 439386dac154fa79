//! What a trace breaks, and the ways in which a formula can give way.

mod admit;
mod candidate;
mod cause;
mod coverage;
mod diagnosis;
mod fault;
mod fixed_assumptions;
mod name_lookup;
mod options;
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
pub use self::options::{Form, Method, Options, Profile};
pub use self::problem::Problem;
pub use self::shape::{Mode, Shape};
pub use self::weakener::{CandidateFormula, Weakener, Wording};
