//! Formulas as sets and automata.
//!
//! A [`FormulaStore`] compiles formulas into BDDs. On top of that, this layer decides whether some
//! formulas imply others, and follows a trace through formulas. Nothing here tells the two players'
//! moves apart, as a game does: a list of formulas just stands for the runs that satisfy them.
//!
//! A *step* of a run is one valuation of the variables, and a set of steps relates the current one
//! to the next. A *BDD step* is something else: the unit in which the manager counts work.

mod clustering;
mod compile;
mod counters;
mod inclusion;
mod language;
mod lasso;
mod layout;
mod monitor;
mod relation;
mod residue;
mod store;
mod trace_check;
mod variable_order;
mod waits;
mod witness;

pub use self::clustering::Plan;
pub use self::counters::{CounterSkipping, LongCounter};
pub use self::inclusion::DistinguishingRun;
pub use self::language::{Language, fixed_point};
pub use self::layout::{KnownValues, Layout, Valuation, as_current_state, contains, sorted_vars};
pub use self::monitor::{Checkpoint, TraceMonitor};
pub use self::relation::Relation;
pub use self::store::{FormulaId, FormulaStore, VariablesRead};
pub use self::waits::WaitMonitor;
