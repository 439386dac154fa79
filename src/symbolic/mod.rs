//! Formulas as sets and automata: compiling, inclusion, and following a trace.

mod follow;
mod inclusion;
mod language;
mod lasso;
mod layout;
mod relation;
mod residue;
mod store;
mod variable_order;

pub use self::follow::{Checkpoint, TraceMonitor};
pub use self::inclusion::DistinguishingRun;
pub use self::language::{Language, fixed_point};
pub use self::layout::{KnownValues, Layout, Valuation, contains, entered, vars};
pub use self::relation::{Plan, Relation};
pub use self::store::{FormulaId, FormulaStore, VariablesRead};
