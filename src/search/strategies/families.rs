//! Finds the families: the minimal sets of guarantees that must give way.
//!
//! These are the minimal hitting sets of the unrealisable cores, as in the paper's "Trivial
//! Guarantee Degradation". They are found lazily, which is step 1 of `guided` in `docs/method.md`.
//! An unrealisable node has a core, and each member of it is dropped in a child. Routes that drop
//! the same guarantees meet in one node. A realisable node is a family if none of its dropped
//! guarantees can come back.

use itertools::Itertools;

use crate::oracle::{Coverage, Verdict};
use crate::record::{Event, NodeId, ROOT, Redundancy, Task, Title};
use crate::search::context::{Child, Context};
use crate::spec::ConstraintId;
use crate::weaken::{Candidate, Form, Operator};

pub enum FamilyCheck {
    /// The node is marked as a family. The caller must settle it.
    IsFamily,
    /// It is no family, for this reason. It is settled, and has the children that it needs.
    Settled(Event),
}

/// Does the task `FindFamily`, up to the point where strategies differ.
pub fn check_family(context: &mut Context, id: NodeId) -> FamilyCheck {
    if let Some(smaller) = known_smaller_family(context, id) {
        return FamilyCheck::Settled(skip_for_smaller(context, id, smaller));
    }
    teach_oracle_known_cores(context);
    if let Some(core_position) = find_core(context, id) {
        return FamilyCheck::Settled(branch_on_core(context, id, core_position));
    }
    let minimal = with_needless_losses_restored(context, id);
    if minimal == context.record().node(id).candidate {
        context.mark_family(id, None);
        return FamilyCheck::IsFamily;
    }
    FamilyCheck::Settled(pass_to_smaller(context, id, minimal, Task::FindFamily))
}

/// Takes a family as a solution, as it stands.
pub fn accept_family(context: &mut Context, id: NodeId) -> Event {
    let gives_way = context.gives_way(id);
    if gives_way.is_empty() {
        // Stronger assumptions never hurt, so the original needs no game of its own.
        context.settle(ROOT, Verdict::Realisable);
    }
    context.enter_solution(id, id);
    Event::Family {
        gives_way,
        is_solution: true,
    }
}

/// Settles the realisable node `id` as redundant. The search goes on with `task` from `smaller`,
/// in which fewer guarantees give way.
pub fn pass_to_smaller(context: &mut Context, id: NodeId, smaller: Candidate, task: Task) -> Event {
    let child = Child {
        operator: Operator::Restore,
        title: Title::Costs(context.problem().gives_way(&smaller)),
        candidate: smaller,
    };
    let smaller = context.reach_child(id, child, task);
    skip_for_smaller(context, id, smaller)
}

/// The oracle of a resumed search starts empty, and would solve again what the record knows.
pub fn teach_oracle_known_cores(context: &mut Context) {
    for known in context.record().cores.clone() {
        let assumptions = context.candidate(known.under);
        let oracle = context.oracle();
        let core_alone = oracle.with_only_guarantees(&assumptions, &known.core.guarantees);
        oracle.learn_unrealisable(&core_alone);
    }
}

fn skip_for_smaller(context: &mut Context, id: NodeId, smaller: NodeId) -> Event {
    context.settle(id, Verdict::Realisable);
    context.mark_redundant(id, Redundancy::SmallerFamily(smaller))
}

/// Another family that loses no guarantee which node `id` keeps. It has the same assumptions, or
/// else expects the whole fault where `id` needs an exception, which then gains nothing.
fn known_smaller_family(context: &Context, id: NodeId) -> Option<NodeId> {
    let problem = context.problem();
    let own = &context.record().node(id).candidate;
    let has_exception =
        problem.options.form == Form::Plain && problem.is_narrow(own) && !own.has_looser_number();
    for (other, node) in context.record().nodes() {
        if other == id || node.family.is_none() {
            continue;
        }
        let mut lost = node.candidate.weakened.keys();
        let is_comparable = problem.same_assumptions(&node.candidate, own)
            || (has_exception && has_sound_solution_for_whole_fault(context, other));
        if is_comparable && lost.all(|constraint| own.weakened.contains_key(constraint)) {
            return Some(other);
        }
    }
    None
}

/// Whether `family` has a fair solution that covers the fault, and that drops no guarantee.
fn has_sound_solution_for_whole_fault(context: &Context, family: NodeId) -> bool {
    context.record().solutions().any(|(id, node)| {
        let drops_one = context
            .gives_way(id)
            .iter()
            .any(|&guarantee| node.candidate.drops(guarantee));
        node.adaptation.as_ref().is_some_and(|solution| {
            solution.family == family
                && solution.foul.is_none()
                && solution.coverage == Coverage::Whole
                && !drops_one
        })
    })
}

/// The position in the record of a core of node `id`, or `None` if the node is realisable.
fn find_core(context: &mut Context, id: NodeId) -> Option<usize> {
    let candidate = context.candidate(id);
    // A core of kept guarantees shows at once that there is no solution, so it is preferred.
    let suspect = unrealisable_kept_part(context, &candidate).unwrap_or(candidate);
    if let Some(position) = known_core(context, &suspect) {
        return Some(position);
    }
    let core = context.oracle().core(&suspect)?;
    Some(context.add_core(id, core))
}

/// `candidate` with only the guarantees that must be kept, if that is unrealisable already.
fn unrealisable_kept_part(context: &mut Context, candidate: &Candidate) -> Option<Candidate> {
    let keep = context.decisions().keep.iter().copied().collect_vec();
    if keep.is_empty() {
        return None;
    }
    let kept_part = context.oracle().with_only_guarantees(candidate, &keep);
    if context.oracle().is_realisable(&kept_part) {
        return None;
    }
    Some(kept_part)
}

/// The position of a recorded core that has the assumptions of `candidate`, and is whole in it.
fn known_core(context: &Context, candidate: &Candidate) -> Option<usize> {
    let problem = context.problem();
    let record = context.record();
    record.cores.iter().position(|known| {
        let mut members = known.core.guarantees.iter();
        problem.same_assumptions(&record.node(known.under).candidate, candidate)
            && !members.any(|member| candidate.weakened.contains_key(member))
    })
}

/// Drops each member of the core in a child of its own.
fn branch_on_core(context: &mut Context, id: NodeId, core_position: usize) -> Event {
    // Reports say whether the conflict was in the original already.
    context.check_original();
    let known = &context.record().cores[core_position];
    let core = known.core.guarantees.clone();
    drop_each_in_a_child(context, id, &core, &Task::FindFamily);
    context.settle_by_core(id, core_position);
    Event::Conflict { core }
}

/// Gives node `id` a child with `task` for each of `guarantees`, in which that one is dropped too.
pub fn drop_each_in_a_child(
    context: &mut Context,
    id: NodeId,
    guarantees: &[ConstraintId],
    task: &Task,
) {
    let candidate = context.candidate(id);
    let is_further = !context.gives_way(id).is_empty();
    for &guarantee in guarantees {
        let child = Child {
            operator: Operator::Drop,
            candidate: candidate.without([guarantee]),
            title: Title::GivesWay {
                guarantee,
                is_further,
            },
        };
        context.reach_child(id, child, task.clone());
    }
}

/// The realisable candidate of node `id`, with each dropped guarantee that can come back. The most
/// important are tried first.
fn with_needless_losses_restored(context: &mut Context, id: NodeId) -> Candidate {
    let mut gives_way = context.gives_way(id);
    gives_way.sort_by_key(|&guarantee| context.decisions().rank_of(guarantee));
    let mut minimal = context.candidate(id);
    for guarantee in gives_way {
        let restored = minimal.restoring(guarantee);
        if context.oracle().is_realisable(&restored) {
            minimal = restored;
        }
    }
    minimal
}
