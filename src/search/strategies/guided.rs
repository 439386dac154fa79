//! The method `guided` of `docs/method.md`, which gives tight solutions.
//!
//! 1. Conjoin every weakening of the broken assumptions that admits the traces (`seeds`).
//! 2. Find the minimal sets of guarantees that must then give way (`families`).
//! 3. In each family, win back all that can be kept of those guarantees (`win_back`).
//!
//! The paper searches first and merges at the end. This merges first, which loses nothing since
//! stronger assumptions never hurt realisability, and needs far fewer games.

use super::fair_families::{check_fair_family, look_past_foul};
use super::families::{FamilyCheck, accept_family, check_family};
use super::pool::Pools;
use super::seeds::{merged_seed, weaken_assumptions};
use super::win_back::{first_task, win_back};
use crate::oracle::Verdict;
use crate::record::{Event, NodeId, Task};
use crate::search::context::Context;
use crate::search::strategy::Strategy;

#[derive(Default)]
pub struct Guided {
    pools: Pools,
}

impl Strategy for Guided {
    fn start(&mut self, context: &mut Context) -> Event {
        weaken_assumptions(context, |context, way| {
            vec![merged_seed(context, way.dropped)]
        })
    }

    fn expand(&mut self, context: &mut Context, id: NodeId, task: Task) -> Event {
        let check = match task {
            Task::WinBack { family, excluded } => {
                return win_back(context, &mut self.pools, id, family, excluded);
            }
            Task::Phrase { .. } => return accept_family(context, id),
            Task::FindFair => check_fair_family(context, id),
            // Its only other task is `FindFamily`.
            _ => check_family(context, id),
        };
        match check {
            FamilyCheck::IsFamily => queue_winning_back(context, id),
            FamilyCheck::Settled(event) => event,
        }
    }
}

/// A family in which nothing gives way has nothing to win back, and is a solution at once unless it
/// fouls.
fn queue_winning_back(context: &mut Context, family: NodeId) -> Event {
    let gives_way = context.gives_way(family);
    if gives_way.is_empty() {
        return look_past_foul(context, family).unwrap_or_else(|| accept_family(context, family));
    }
    context.settle(family, Verdict::Realisable);
    context.requeue(family, first_task(family));
    Event::Family {
        gives_way,
        is_solution: false,
    }
}
