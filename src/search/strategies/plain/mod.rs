//! Solutions as a person would write them: the fault expected in any circumstances, and each
//! guarantee excused only near the fault.
//!
//! This is the form `plain` under "Faults, and the two forms" in `docs/method.md`. The paper has
//! nothing like it. Its phases are:
//!
//! | Phase | Task | File |
//! |---|---|---|
//! | Expect the whole fault, and after that less of it | | `seeds.rs` |
//! | Find the families | `FindFamily` | `../families.rs` |
//! | Find fair ones, if keeping everything takes a foul | `FindFair` | `../fair_families.rs` |
//! | Find what else must give way after the fault | `FindExcused` | `excused.rs` |
//! | Turn a family into a solution | `Phrase` | `phrase.rs` |
//! | Offer a variant for the likely cause | `Check` | `cause.rs` |
//!
//! A new phase that makes nodes of its own is a file here, with a task and an arm in `expand`. One
//! that only changes how a solution is written is one more pass in `phrase.rs`.

mod cause;
mod excused;
mod phrase;
mod seeds;
mod widen;

use self::cause::accept_cause_variant;
use self::excused::{excuse_family, find_excused};
use self::phrase::phrase;
use self::seeds::plain_seeds;
use super::fair_families::{check_fair_family, look_past_foul};
use super::families::{FamilyCheck, check_family};
use super::seeds::weaken_assumptions;
use crate::oracle::Verdict;
use crate::record::{Event, NodeId, ROOT, Task};
use crate::search::context::Context;
use crate::search::strategy::Strategy;

pub struct Plain;

impl Strategy for Plain {
    fn start(&mut self, context: &mut Context) -> Event {
        weaken_assumptions(context, plain_seeds)
    }

    fn expand(&mut self, context: &mut Context, id: NodeId, task: Task) -> Event {
        match task {
            Task::FindFamily => find_family(context, id),
            Task::FindFair => match check_fair_family(context, id) {
                FamilyCheck::IsFamily => excuse_family(context, id),
                FamilyCheck::Settled(event) => event,
            },
            Task::FindExcused => find_excused(context, id),
            Task::Phrase { .. } => phrase(context, id),
            // Its only other task is `Check`.
            _ => accept_cause_variant(context, id),
        }
    }
}

fn find_family(context: &mut Context, id: NodeId) -> Event {
    if let FamilyCheck::Settled(event) = check_family(context, id) {
        return event;
    }
    if context.gives_way(id).is_empty() {
        // Stronger assumptions never hurt, so the original needs no game of its own.
        context.settle(ROOT, Verdict::Realisable);
        return look_past_foul(context, id).unwrap_or_else(|| phrase(context, id));
    }
    excuse_family(context, id)
}
