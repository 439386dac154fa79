//! Goes on searching after a candidate that keeps every guarantee, but only by foul play.
//!
//! If the original plays fair, a fair solution is better even though a guarantee gives way in it.
//! The search for those has the shape of the one in `families`, with "plays fair" in place of "is
//! realisable". Fair play is not monotone, so it may miss a family. The paper has no such step.

use itertools::Itertools;

use super::families::{FamilyCheck, drop_each_in_a_child, pass_to_smaller};
use crate::base::take_by_halves;
use crate::oracle::Verdict;
use crate::record::{Event, NodeId, Task};
use crate::search::context::Context;
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::weaken::Candidate;

/// If the family `id` keeps every guarantee only by a foul that the original does not need, this
/// starts the search for fair families, and puts the family itself off until last.
pub fn look_past_foul(context: &mut Context, id: NodeId) -> Option<Event> {
    if !context.problem().goes_beyond_paper() || !context.gives_way(id).is_empty() {
        return None;
    }
    let candidate = context.candidate(id);
    let oracle = context.oracle();
    if oracle.is_fair(&candidate) || !oracle.is_fair(&Candidate::default()) {
        return None;
    }
    let event = branch_on_foul(context, id);
    context.requeue(
        id,
        Task::Phrase {
            is_last_resort: true,
        },
    );
    Some(event)
}

/// Does the task `FindFair`, up to the point where strategies differ.
pub fn check_fair_family(context: &mut Context, id: NodeId) -> FamilyCheck {
    let candidate = context.candidate(id);
    if !context.oracle().is_fair(&candidate) {
        return FamilyCheck::Settled(branch_on_foul(context, id));
    }
    for guarantee in context.gives_way(id) {
        let smaller = candidate.restoring(guarantee);
        if context.oracle().is_fair(&smaller) {
            return FamilyCheck::Settled(pass_to_smaller(context, id, smaller, Task::FindFair));
        }
    }
    context.mark_family(id, None);
    FamilyCheck::IsFamily
}

/// Drops, each in a child of its own, the guarantees that together force the foul.
fn branch_on_foul(context: &mut Context, id: NodeId) -> Event {
    let candidate = context.candidate(id);
    let core = forcing_a_foul(context, &candidate);
    drop_each_in_a_child(context, id, &core, &Task::FindFair);
    context.settle(id, Verdict::Realisable);
    Event::OnlyByFoul { core }
}

/// A minimal set of the whole guarantees of `candidate` that cannot be kept by fair play.
fn forcing_a_foul(context: &mut Context, candidate: &Candidate) -> Vec<ConstraintId> {
    let problem = context.problem();
    let mut core = problem.spec.constraints_on(Side::Guarantee).collect_vec();
    core.retain(|guarantee| !candidate.weakened.contains_key(guarantee));
    let mut unfair = candidate.clone();
    take_by_halves(vec![core.clone()], |batch| {
        let easier = unfair.without(batch.iter().copied());
        if context.oracle().is_fair(&easier) {
            return false;
        }
        core.retain(|guarantee| !batch.contains(guarantee));
        unfair = easier;
        true
    });
    core
}
