//! Merges every weakening of the assumptions first, finds the families, and wins back all that it can in each.

use super::families::{accept_family, find_family, queue_family};
use super::machine::SearchMachine;
use super::strategy::{Seed, Strategy};
use super::win_back::win_back;
use crate::record::{Event, NodeId, Task, Title};
use crate::weaken::{Candidate, Operator};

pub struct Guided;

impl Strategy for Guided {
    fn seed(&self, search: &mut SearchMachine, dropped: &Candidate, _: bool) -> Vec<Seed> {
        let merged = search
            .oracle
            .weakener
            .merged_assumptions(dropped, &search.exploration.decisions().waived);
        vec![Seed::new(
            search,
            merged,
            Operator::Exception,
            Title::Admits,
            Task::FindFamily,
        )]
    }

    fn expand(&self, search: &mut SearchMachine, id: NodeId, task: Task) -> Event {
        match task {
            Task::WinBack { family, excluded } => win_back(search, id, family, &excluded),
            _ => find_family(search, id).unwrap_or_else(|| {
                match search.exploration.gives_way(id).is_empty() {
                    true => accept_family(search, id),
                    false => queue_family(search, id),
                }
            }),
        }
    }
}
