//! What every layer uses: errors, safe display of text, limits, budgets and thresholds.

mod bisect;
mod budget;
mod error;
mod id;
pub mod limits;
mod stack;
mod text;
mod tuning;

pub use self::bisect::{least_passing, take_by_halves};
pub use self::budget::{Budget, Stop, stoppable};
pub use self::error::{Error, line_of};
pub(crate) use self::id::define_id;
pub use self::stack::with_enough_stack;
pub use self::text::{closest_spelling, counted, inert, inert_lines, listed, quoted};
pub use self::tuning::Tuning;
