//! What `lib.rs` exports of the engine.
//!
//! These types wrap the engine's own, so that those can change between releases.

mod compare;
mod control;
mod export;
mod harden;
mod refusal;
mod search;
mod solution;
mod spec;
mod trace;
mod value;
mod verdict;
mod worker;

pub use self::compare::{Comparison, Difference, Strength, Witness};
pub use self::control::{Adapting, Controller, Reply};
pub use self::export::{ExportFormat, ExportOptions};
pub use self::harden::{Hardened, HardenedCell, harden};
pub use self::refusal::{Refusal, RefusedStep};
pub use self::search::{Search, Step};
pub use self::solution::{Change, Solution};
pub use self::spec::{Domain, Formula, Side, Variable, VariableKind};
pub use self::trace::{ParsedLog, ReadOptions};
pub use self::value::Value;
pub use self::verdict::{Core, Verdict};
