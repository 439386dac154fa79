//! The search for adaptations: one step machine, and a strategy for each method.
//!
//! Each part uses only those listed before it:
//!
//! - `context`: what a strategy may ask, and what it may record.
//! - `strategy`: the trait that a strategy implements.
//! - `strategies`: the strategies, and the steps that they share. Its header says how to add one.
//! - `machine`: takes nodes from the queue, hands them to the strategy, and undoes a step that a
//!   limit cuts short.

mod context;
mod machine;
mod strategies;
mod strategy;
#[cfg(test)]
mod tests;

pub use self::machine::{Expansion, SearchMachine};
