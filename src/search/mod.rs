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

pub use self::machine::{Expansion, SearchMachine};

#[deprecated(note = "use `SearchMachine`")]
pub type Search = SearchMachine;
#[deprecated(note = "use `Expansion`")]
pub type Step = Expansion;

#[deprecated(note = "use `SearchMachine::adopt_solution`")]
pub fn enter_outside(
    search: &mut SearchMachine,
    near: crate::record::NodeId,
    candidate: crate::weaken::Candidate,
) -> Option<crate::record::NodeId> {
    search.adopt_solution(near, candidate)
}
