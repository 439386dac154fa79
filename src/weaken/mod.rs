//! What a trace breaks, and the ways in which a formula can give way. No game is solved here.
//!
//! "The paper" is Georgescu, Alrajeh and Uchitel, "Learning to adapt GR(1) specifications through
//! degradation". `docs/method.md` lists where we depart from it.
//!
//! A *constraint* is an assumption or a guarantee of the user's file. Its [`Shape`] reads it as an
//! implication with one *case* for each disjunct of the antecedent:
//!
//! ```text
//! G(a_1 | ... | a_n -> b)   =   G(a_1 -> b) & ... & G(a_n -> b)
//! ```
//!
//! A [`GuardedClause`] is one of those conjuncts, whole or weakened. A constraint *gives way* when
//! it is replaced by a list of clauses, and is dropped when the list is empty. A [`Candidate`] is a
//! specification in which some constraints give way. Adding a clause makes it stronger, so the
//! paper's merge of two weakenings is the union of their lists.
//!
//! The [`Weakener`] gives candidates their meaning. Clauses become formulas in three stages:
//! `residual` leaves out the redundant ones, `phrase` builds expressions from the rest, and `lower`
//! adds the formulas to the store that games are built from.

mod admit;
mod candidate;
mod cause;
mod conflict;
mod coverage;
mod diagnosis;
mod excuse;
mod fault;
mod fixed_assumptions;
mod guards;
mod hardened;
mod label_formulas;
mod literal;
mod loosen;
mod lower;
mod merge;
mod name_lookup;
mod names;
mod options;
mod patterns;
mod phrase;
mod problem;
mod residual;
mod scope;
mod shape;
mod signature;
mod simplify;
mod tidy;
mod waiting;
mod waits;
mod weakener;
mod wording;

pub use self::candidate::{Candidate, GuardedClause, Operator, Weakening};
pub use self::cause::LikelyCause;
pub use self::coverage::Timing;
pub use self::diagnosis::{CellPosition, Diagnosis, Violation, diagnose};
pub use self::excuse::{Excuse, LONGEST_REACH, Reach};
pub use self::fault::{can_break_at_start, has_faulty_step, reads_only_outputs};
pub use self::hardened::ExcusedGuarantee;
pub use self::literal::{Literal, When};
pub use self::loosen::Shift;
pub use self::lower::LoweredFormula;
pub use self::merge::Waiver;
pub use self::names::{free_name, unused_name};
pub use self::options::{Form, LONGEST_PATIENCE, Method, Options, Profile};
pub use self::patterns::classify_pattern;
pub use self::problem::Problem;
pub use self::scope::{ExcuseScope, Excuses, LONGEST_WINDOW};
pub use self::shape::{Shape, ShapeKind};
pub use self::signature::{ConstraintSet, Signature};
pub use self::waiting::LONGEST_CHAIN;
pub use self::waits::{LongWait, wait_monitors};
pub use self::weakener::Weakener;
pub use self::wording::Wording;
