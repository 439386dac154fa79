//! The paper's algorithm "OGIS-Based Synthesis of Preferred Degradations".
//!
//! | In the paper | Task | Function |
//! |---|---|---|
//! | Learning assumption degradations | | `assumption_hypotheses` |
//! | Checking each of them | `Check` | `check_hypothesis` |
//! | The early return, or the first candidate | `MergeAssumptions` | `merge_assumptions` |
//! | One turn of the loop | `Learn` | `learn` |
//! | `merge(filterPreferred(..))` | `MergeGuarantees` | `merge_guarantees` |
//!
//! It departs from the paper in these ways:
//!
//! - The merge of the assumptions takes in the unrealisable hypotheses too, and is itself checked.
//! - Where several formulas break, the paper tries every combination of their weakenings. Here each
//!   weakening is tried once (`covering_selections`), which can miss a solution.
//! - The final merge always holds the original guarantees, and `win_back` finds its maximal
//!   realisable parts. So each trivial degradation is matched or beaten.
//! - `most_preferred` follows the definition of minimal elements, since the paper's pseudocode
//!   discards the wrong ones.

use std::collections::BTreeSet;

use super::pool::Pools;
use super::seeds::{WayToDrop, merge_all_weakenings, root_child, weaken_assumptions};
use super::weakenings::{Description, admits, describe, weakenings_admitting};
use super::win_back::{first_task, win_back};
use crate::oracle::{Oracle, Verdict};
use crate::record::{Event, NodeId, ROOT, Redundancy, Status, Task, Title};
use crate::search::context::{Child, Context, Seed};
use crate::search::strategy::Strategy;
use crate::spec::ast::Side;
use crate::trace::Trace;
use crate::weaken::{Candidate, Operator, Weakener, Weakening};

#[derive(Default)]
pub struct BreadthFirst {
    pools: Pools,
}

/// The clauses of a candidate's guarantees, by how they fare in one completion of a counter-play.
struct Blame {
    broken: Vec<Weakening>,
    intact: Vec<Weakening>,
}

impl Strategy for BreadthFirst {
    fn start(&mut self, context: &mut Context) -> Event {
        weaken_assumptions(context, seeds)
    }

    fn expand(&mut self, context: &mut Context, id: NodeId, task: Task) -> Event {
        match task {
            Task::Check => check_hypothesis(context, id),
            Task::MergeAssumptions => merge_assumptions(context, id),
            Task::MergeGuarantees => merge_guarantees(context, id),
            Task::WinBack { family, excluded } => {
                win_back(context, &mut self.pools, id, family, excluded)
            }
            // Its only other task is `Learn`.
            _ => learn(context, id),
        }
    }
}

/// The hypotheses, and a node for their merge. An offer gets only the merge.
fn seeds(context: &mut Context, way: &WayToDrop) -> Vec<Seed> {
    let mut seeds = Vec::new();
    if !way.is_offered && !way.dropped.weakened.is_empty() {
        seeds = assumption_hypotheses(context, way.dropped);
    }
    let merge = root_child(way.dropped.clone(), Operator::Merge, Title::AllWeakenings);
    seeds.push(Seed::new(context.weakener(), merge, Task::MergeAssumptions));
    seeds
}

/// The one-step weakenings of the assumptions that `dropped` lacks, each admitting the traces.
fn assumption_hypotheses(context: &mut Context, dropped: &Candidate) -> Vec<Seed> {
    let waived = context.decisions().waived.clone();
    let weakener = context.weakener();
    let options = weakener.assumption_options(dropped, &waived);
    let mut seeds = Vec::new();
    let mut seen = Vec::new();
    for selection in covering_selections(&options) {
        let candidate = weakener.with_admitted(dropped.clone(), &selection);
        let formulas = weakener.formula_ids(&candidate);
        if seen.contains(&formulas) {
            continue;
        }
        seen.push(formulas);
        let child = describe_selection(weakener, &selection).for_candidate(candidate);
        seeds.push(Seed::new(weakener, child, Task::Check));
    }
    seeds
}

/// Selections of one option from each list that has any, such that every option is in some
/// selection. There is always at least one, though it may be empty.
fn covering_selections(options: &[Vec<Weakening>]) -> Vec<Vec<Weakening>> {
    let longest = options.iter().map(Vec::len).max().unwrap_or(0);
    let mut selections = Vec::new();
    for round in 0..longest.max(1) {
        let selection = options
            .iter()
            .filter(|list| !list.is_empty())
            .map(|list| list[round % list.len()].clone());
        selections.push(selection.collect());
    }
    selections
}

/// A selection is shown as its first member that is less than a whole clause.
fn describe_selection(weakener: &mut Weakener, selection: &[Weakening]) -> Description {
    for weakening in selection {
        let description = describe(weakener, weakening);
        if description.operator != Operator::Clause {
            return description;
        }
    }
    Description {
        operator: Operator::Drop,
        title: Title::BrokenDropped,
    }
}

fn check_hypothesis(context: &mut Context, id: NodeId) -> Event {
    let candidate = context.candidate(id);
    let is_realisable = context.oracle().is_realisable(&candidate);
    context.settle(id, Verdict::of(is_realisable));
    Event::Checked { is_realisable }
}

/// Conjoins the hypotheses. If that is unrealisable, the loop begins from it.
fn merge_assumptions(context: &mut Context, id: NodeId) -> Event {
    let sources = hypotheses_to_merge(context, id);
    let merged = conjoin_hypotheses(context, id, &sources);
    let merged = context
        .weakener()
        .without_implied_eventualities(&merged, Side::Assumption);
    let is_realisable = context.oracle().solve_for_play(&merged).is_realisable;
    context.merge_into(id, merged.clone(), &sources);
    if is_realisable {
        context.enter_solution(id, id);
        // Stronger assumptions never hurt, so the original needs no game of its own.
        context.settle(ROOT, Verdict::Realisable);
    } else {
        context.check_original();
        // The queue puts merges last, so this one waits until the loop has ended.
        let final_merge = Child {
            operator: Operator::Merge,
            candidate: merged,
            title: Title::MostPreferred,
        };
        context.add_child(id, final_merge, Task::MergeGuarantees);
        context.settle(id, Verdict::Unrealisable);
        context.requeue(id, Task::Learn);
    }
    Event::MergedAssumptions { is_realisable }
}

/// The seeds that were made before `merge`, and are not pruned. An offer has no hypotheses.
fn hypotheses_to_merge(context: &Context, merge: NodeId) -> Vec<NodeId> {
    if context.record().node(merge).is_offered {
        return Vec::new();
    }
    let statuses = context.statuses();
    let mut seeds = context.record().child_ids(ROOT);
    seeds.retain(|&seed| seed < merge && statuses[seed] != Status::Pruned);
    seeds
}

/// With no hypotheses to go by, this conjoins every weakening that admits the traces.
fn conjoin_hypotheses(context: &mut Context, merge: NodeId, hypotheses: &[NodeId]) -> Candidate {
    let record = context.record();
    let assumptions = record.node(merge).candidate.weakened.keys().copied();
    let dropped = Candidate::default().without(assumptions);
    if hypotheses.is_empty() {
        return merge_all_weakenings(context, &dropped);
    }
    let weakenings: Vec<Weakening> = hypotheses
        .iter()
        .flat_map(|&hypothesis| record.node(hypothesis).candidate.weakenings())
        .collect();
    context.weakener().with_admitted(dropped, &weakenings)
}

/// Checks node `id`. If it is unrealisable, its children are the ways to admit its counter-play.
fn learn(context: &mut Context, id: NodeId) -> Event {
    let candidate = context.candidate(id);
    if context.oracle().is_known_realisable(&candidate) {
        context.settle(id, Verdict::Realisable);
        return context.mark_redundant(id, Redundancy::WeakerThanRealisable);
    }
    let Some(play) = context.oracle().counter_play(&candidate) else {
        context.settle(id, Verdict::Realisable);
        return Event::KeptForMerge;
    };
    let clauses = guarantee_clauses(context, &candidate);
    let nodes_before = context.record().len();
    let mut broken_guarantees = BTreeSet::new();
    for completion in play.completions() {
        let blame = blame_clauses(context.oracle(), &candidate, &clauses, &completion);
        broken_guarantees.extend(blame.broken.iter().map(|clause| clause.constraint));
        queue_admitting_children(context, id, &blame, &completion);
    }
    context.settle(id, Verdict::Unrealisable);
    Event::Learned {
        broken: broken_guarantees.into_iter().collect(),
        queued: context.record().len() - nodes_before,
    }
}

/// The guarantees of `candidate`, clause by clause.
fn guarantee_clauses(context: &mut Context, candidate: &Candidate) -> Vec<Weakening> {
    let mut weakenings = Vec::new();
    for guarantee in context.problem().spec.constraints_on(Side::Guarantee) {
        let clauses = match candidate.weakened.get(&guarantee) {
            Some(clauses) => clauses.clone(),
            None => context.oracle().shape(guarantee).whole_clauses().collect(),
        };
        weakenings.extend(
            clauses
                .into_iter()
                .map(|clause| clause.weakening_of(guarantee)),
        );
    }
    weakenings
}

fn blame_clauses(
    oracle: &mut Oracle,
    candidate: &Candidate,
    clauses: &[Weakening],
    completion: &Trace,
) -> Blame {
    let (intact, broken): (Vec<Weakening>, Vec<Weakening>) = clauses
        .iter()
        .cloned()
        .partition(|clause| admits(&mut oracle.weakener, clause, completion));
    if !broken.is_empty() {
        return Blame { broken, intact };
    }
    // Only generated variables are stuck, which no exception can mend. A member of a core must go.
    let core = oracle.core(candidate);
    let culprit = core.and_then(|core| core.guarantees.first().copied());
    let (broken, intact) = intact
        .into_iter()
        .partition(|clause| Some(clause.constraint) == culprit);
    Blame { broken, intact }
}

/// Gives node `id` children in which each broken clause is weakened to admit `completion`. A clause
/// that has no such weakening is dropped.
fn queue_admitting_children(context: &mut Context, id: NodeId, blame: &Blame, completion: &Trace) {
    let mut options = Vec::new();
    for broken in &blame.broken {
        options.push(weakenings_admitting(context.weakener(), broken, completion));
    }
    let broken_guarantees = blame.broken.iter().map(|clause| clause.constraint);
    let candidate = &context.record().node(id).candidate;
    let intact_part = candidate.without(broken_guarantees).with(&blame.intact);
    for selection in covering_selections(&options) {
        let description = describe_selection(context.weakener(), &selection);
        let child = description.for_candidate(intact_part.with(&selection));
        context.reach_child(id, child, Task::Learn);
    }
}

/// Makes node `id` a family in which every guarantee that need not be kept gives way. Its pool is
/// the merge: the original clauses, and those of the most preferred candidates that were learned.
fn merge_guarantees(context: &mut Context, id: NodeId) -> Event {
    let loop_start = context.record().first_parent(id).unwrap_or(ROOT);
    let assumptions = context.candidate(loop_start);
    let learned = learned_nodes(context, id, &assumptions);
    let preferred = most_preferred(context, &learned);
    let pool = merged_clauses(context, &assumptions, &preferred);

    let problem = context.problem();
    let keep = &context.decisions().keep;
    let guarantees = problem.spec.constraints_on(Side::Guarantee);
    let base = assumptions.without(guarantees.filter(|guarantee| !keep.contains(guarantee)));
    if let Some(core) = context.oracle().core(&base) {
        let position = context.add_core(id, core);
        context.settle_by_core(id, position);
        return Event::KeptConflict;
    }
    context.merge_into(id, base, &preferred);
    context.mark_family(id, Some(pool));
    context.requeue(id, first_task(id));
    Event::MergedGuarantees {
        preferred: preferred.len(),
        learned: learned.len(),
    }
}

/// The realisable nodes that the loop found under `assumptions`. All were made after `merge`.
fn learned_nodes(context: &Context, merge: NodeId, assumptions: &Candidate) -> Vec<NodeId> {
    let problem = context.problem();
    let statuses = context.statuses();
    let record = context.record();
    record
        .node_ids()
        .filter(|&id| id > merge && statuses[id] == Status::Realisable)
        .filter(|&id| problem.same_assumptions(&record.node(id).candidate, assumptions))
        .collect()
}

/// The paper's `filterPreferred`: the nodes that no other is preferred to. Of equivalent ones, only
/// the first stays.
fn most_preferred(context: &mut Context, nodes: &[NodeId]) -> Vec<NodeId> {
    let mut best: Vec<(NodeId, Candidate)> = Vec::new();
    for &id in nodes {
        let candidate = context.candidate(id);
        let weakener = context.weakener();
        let is_matched = best
            .iter()
            .any(|(_, other)| weakener.is_as_preferred(other, &candidate));
        if !is_matched {
            best.retain(|(_, other)| !weakener.is_as_preferred(&candidate, other));
            best.push((id, candidate));
        }
    }
    best.into_iter().map(|(id, _)| id).collect()
}

/// The clauses of the original guarantees, and then those that the `preferred` nodes have instead.
fn merged_clauses(
    context: &mut Context,
    assumptions: &Candidate,
    preferred: &[NodeId],
) -> Vec<Weakening> {
    let mut merged = guarantee_clauses(context, assumptions);
    for &source in preferred {
        for weakening in context.record().node(source).candidate.weakenings() {
            let is_assumption = assumptions.weakened.contains_key(&weakening.constraint);
            if !is_assumption && !merged.contains(&weakening) {
                merged.push(weakening);
            }
        }
    }
    merged
}
