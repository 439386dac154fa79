//! The search for adaptations: one step machine, and a strategy for each method.

mod breadth_first;
mod certify;
mod families;
mod guided;
mod machine;
mod plain;
mod pool;
mod solutions;
mod strategy;
#[cfg(test)]
mod tests;
mod trivial;
mod win_back;

pub use self::machine::{Search, Step};
pub use self::solutions::enter_outside;
