//! Hardening: one specification that expects the faults of all its assumptions, made with no log.
//!
//! The safety and initial assumptions go. Each pair of a guarantee and a fault has a *cell*, which
//! says for how long that fault excuses that guarantee. A `Plan` is the table of cells, with what
//! becomes of each assumption. `docs/hardening.md` has the definitions.
//!
//! `assumptions` decides which assumptions can go. `narrowing` then makes the cells as narrow as
//! realisability allows, and `choices` finds out which guarantees could have been kept instead.
//! All of them ask `games`. Start at `run`, which puts these together.

mod assumptions;
mod certify;
mod choices;
mod games;
mod narrowing;
mod outcome;
mod plan;
mod request;
mod roles;
mod run;

pub use self::choices::{Choice, Insistence};
pub use self::outcome::{Hardening, HardeningFailure};
pub use self::plan::{CellKey, Fate, ReasonToStay};
pub use self::request::{HardeningOptions, HardeningRequest};
pub use self::run::harden;
