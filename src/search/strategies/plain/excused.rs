//! Finds the families again, for guarantees that give way only from the first fault on.
//!
//! A family is realisable with its guarantees dropped. A plain solution keeps them up to the fault,
//! which asks more, so further guarantees may have to be excused with them. The search for those
//! has the shape of the one in `families`, with "excuse" in place of "drop".

use itertools::Itertools;

use crate::base::take_by_halves;
use crate::oracle::{Verdict, with_widest_excuses};
use crate::record::{Event, NodeId, Task, Title};
use crate::search::context::{Child, Context};
use crate::search::strategies::families::pass_to_smaller;
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::weaken::{Candidate, Operator};

const PHRASE_SOON: Task = Task::Phrase {
    is_last_resort: false,
};
const PHRASE_LAST: Task = Task::Phrase {
    is_last_resort: true,
};

/// Queues the new family `id` to be phrased. If excusing its guarantees is not enough, but excusing
/// more would be, this starts a search for those.
pub fn excuse_family(context: &mut Context, id: NodeId) -> Event {
    let family = context.candidate(id);
    let gives_way = context.gives_way(id);
    let all_guarantees = context
        .problem()
        .spec
        .constraints_on(Side::Guarantee)
        .collect_vec();
    let excused = with_widest_excuses(context.weakener(), &family, &gives_way);
    let all_excused = with_widest_excuses(context.weakener(), &family, &all_guarantees);
    let oracle = context.oracle();
    let needs_more = !oracle.is_realisable(&excused) && oracle.is_realisable(&all_excused);
    if !needs_more {
        let drops_one = gives_way.iter().any(|&guarantee| excused.drops(guarantee));
        let has_faults = !context.weakener().excusing_faults(&family).is_empty();
        let task = if drops_one && has_faults {
            PHRASE_LAST
        } else {
            PHRASE_SOON
        };
        return queue_family(context, id, task);
    }
    let child = Child {
        operator: Operator::Excuse,
        candidate: excused,
        title: Title::Weakened(gives_way),
    };
    context.reach_child(id, child, Task::FindExcused);
    queue_family(context, id, PHRASE_LAST);
    Event::NeedsMoreAfterFault
}

/// Does the task `FindExcused` of node `id`.
pub fn find_excused(context: &mut Context, id: NodeId) -> Event {
    let candidate = context.candidate(id);
    if !context.oracle().is_realisable(&candidate) {
        return branch_on_core(context, id, &candidate);
    }
    for guarantee in context.gives_way(id) {
        let smaller = candidate.restoring(guarantee);
        if context.oracle().is_realisable(&smaller) {
            return pass_to_smaller(context, id, smaller, Task::FindExcused);
        }
    }
    queue_family(context, id, PHRASE_SOON)
}

fn queue_family(context: &mut Context, id: NodeId, task: Task) -> Event {
    context.settle(id, Verdict::Realisable);
    context.requeue(id, task);
    if context.record().node(id).family.is_none() {
        context.mark_family(id, None);
    }
    Event::Family {
        gives_way: context.gives_way(id),
        is_solution: false,
    }
}

/// Excuses each member of a core in a child of its own.
fn branch_on_core(context: &mut Context, id: NodeId, candidate: &Candidate) -> Event {
    let core = core_after_fault(context, candidate);
    for &guarantee in &core {
        let child = Child {
            operator: Operator::Excuse,
            candidate: with_widest_excuses(context.weakener(), candidate, &[guarantee]),
            title: Title::GivesWay {
                guarantee,
                is_further: true,
            },
        };
        context.reach_child(id, child, Task::FindExcused);
    }
    context.settle(id, Verdict::Unrealisable);
    Event::Conflict { core }
}

/// A minimal set of the whole guarantees of `candidate` that leaves it unrealisable when all the
/// others are excused.
fn core_after_fault(context: &mut Context, candidate: &Candidate) -> Vec<ConstraintId> {
    let mut core = context
        .problem()
        .spec
        .constraints_on(Side::Guarantee)
        .collect_vec();
    core.retain(|guarantee| !candidate.weakened.contains_key(guarantee));
    let mut unrealisable = candidate.clone();
    take_by_halves(vec![core.clone()], |batch| {
        let easier = with_widest_excuses(context.weakener(), &unrealisable, batch);
        if context.oracle().is_realisable(&easier) {
            return false;
        }
        core.retain(|guarantee| !batch.contains(guarantee));
        unrealisable = easier;
        true
    });
    core
}
