//! The paper's baseline: drop what the trace breaks, and then whole guarantees.

use super::families::{accept_family, find_family};
use super::machine::SearchMachine;
use super::strategy::{Seed, Strategy};
use crate::record::{Event, NodeId, Task, Title};
use crate::weaken::{Candidate, Operator};

pub struct Trivial;

impl Strategy for Trivial {
    fn seed(&self, search: &mut SearchMachine, dropped: &Candidate, _: bool) -> Vec<Seed> {
        vec![Seed::new(
            search,
            dropped.clone(),
            Operator::Drop,
            Title::Without,
            Task::FindFamily,
        )]
    }

    fn expand(&self, search: &mut SearchMachine, id: NodeId, _: Task) -> Event {
        find_family(search, id).unwrap_or_else(|| accept_family(search, id))
    }
}
