//! The order in which waiting nodes are expanded.
//!
//! The queue is not stored. It is sorted afresh from the record and the decisions, best first by a
//! lower bound on what a solution under each node must give up. All nodes of the breadth-first
//! loop have the same priority, so they go first in, first out, as in the paper.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use itertools::Itertools;

use super::active::ActiveGraph;
use super::graph::{Node, Task};
use super::ids::NodeId;
use super::ranking::{LostKinds, RankedFamily};
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::weaken::{Candidate, Form};

pub struct Queue {
    /// The first is expanded next.
    pub nodes: Vec<NodeId>,
    /// Whether the limit on variants keeps some node out.
    pub is_limited_by_variants: bool,
}

/// Smaller goes first, and earlier fields weigh more. Ties go to the older node.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    /// Where a person has put it.
    place: i64,
    /// Plain solutions for the whole fault come before all work on narrow ones.
    is_narrow: bool,
    stage: Stage,
    /// Every family gets its best solution before any gets a second.
    solutions_in_family: usize,
    cost: Cost,
    /// Among equals, the node that is furthest along goes first.
    depth: Reverse<usize>,
}

/// The kinds of work, the most urgent first.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    /// The root, and the tasks that only check a candidate or learn from it.
    #[default]
    FirstInFirstOut,
    FirstSolution,
    FindingFamilies,
    Variants,
    Merging,
}

/// What a solution gives up. Smaller is better, and earlier fields weigh more.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    /// For each ranked guarantee, the most important first, whether it gives way.
    ranked_losses: Vec<bool>,
    lost_kinds: LostKinds,
    lost_count: usize,
}

/// The known cores that were found under the same assumptions.
struct CoreGroup<'a> {
    /// A candidate with those assumptions.
    under: &'a Candidate,
    cores: Vec<&'a [ConstraintId]>,
}

/// What the priorities of all nodes are worked out from.
struct Prioritiser<'a> {
    graph: &'a ActiveGraph<'a>,
    core_groups: Vec<CoreGroup<'a>>,
    /// How many solutions on offer each family's node has led to.
    solution_counts: HashMap<NodeId, usize>,
}

impl Queue {
    pub fn new(graph: &ActiveGraph, families: &[RankedFamily]) -> Self {
        let prioritiser = Prioritiser::new(graph, families);
        let mut entries = Vec::new();
        let mut is_limited_by_variants = false;
        for (id, node) in graph.nodes() {
            if !graph.is_waiting(id) || node.stopped.is_some() {
                continue;
            }
            if node.is_offered && !graph.decisions.is_promoted(id) {
                continue;
            }
            if prioritiser.has_enough_variants(node) {
                is_limited_by_variants = true;
                continue;
            }
            entries.push((prioritiser.priority(id, node), id));
        }
        entries.sort();
        Self {
            nodes: entries.into_iter().map(|(_, id)| id).collect(),
            is_limited_by_variants,
        }
    }
}

impl<'a> Prioritiser<'a> {
    fn new(graph: &'a ActiveGraph<'a>, families: &[RankedFamily]) -> Self {
        let solution_counts = families
            .iter()
            .flat_map(|family| &family.members)
            .filter_map(|&id| graph.record.adaptation(id))
            .counts_by(|adaptation| adaptation.family);
        Self {
            graph,
            core_groups: group_cores(graph),
            solution_counts,
        }
    }

    fn solutions_in(&self, family: NodeId) -> usize {
        self.solution_counts.get(&family).copied().unwrap_or(0)
    }

    /// Whether `node` would add to a family that has as many solutions as were asked for.
    fn has_enough_variants(&self, node: &Node) -> bool {
        let Some(Task::WinBack { family, .. }) = node.task else {
            return false;
        };
        // The solutions of the final merge are not variants of each other.
        self.solutions_in(family) >= self.graph.decisions.variants
            && !self.graph.record.node(family).is_final_merge()
    }

    fn priority(&self, id: NodeId, node: &Node) -> Priority {
        let problem = self.graph.problem;
        let mut priority = Priority {
            place: self.graph.decisions.place(id),
            is_narrow: problem.options.form == Form::Plain && problem.is_narrow(&node.candidate),
            ..Priority::default()
        };
        match node.task {
            Some(Task::WinBack { family, .. }) => {
                priority.stage = if family == id {
                    Stage::FirstSolution
                } else {
                    Stage::Variants
                };
                priority.solutions_in_family = self.solutions_in(family);
                priority.cost = self.least_cost(&self.graph.record.node(family).candidate);
                priority.depth = Reverse(node.candidate.weakenings().count());
            }
            Some(Task::Phrase { is_last_resort }) => {
                priority.stage = if is_last_resort {
                    Stage::Variants
                } else {
                    Stage::FirstSolution
                };
                priority.cost = self.least_cost(&node.candidate);
            }
            Some(Task::FindFamily | Task::FindExcused | Task::FindFair) => {
                priority.stage = Stage::FindingFamilies;
                priority.cost = self.least_cost(&node.candidate);
                priority.depth = Reverse(node.candidate.weakened.len());
            }
            Some(Task::MergeAssumptions | Task::MergeGuarantees) => priority.stage = Stage::Merging,
            Some(Task::Check | Task::Learn) | None => {}
        }
        priority
    }

    /// No solution that weakens `candidate` further can cost less, given the cores known so far.
    fn least_cost(&self, candidate: &Candidate) -> Cost {
        let problem = self.graph.problem;
        let lost: BTreeSet<ConstraintId> =
            problem.weakened_on(candidate, Side::Guarantee).collect();
        let intact_cores: Vec<&[ConstraintId]> = self
            .cores_under(candidate)
            .iter()
            .copied()
            .filter(|core| !overlaps(core, &lost))
            .collect();
        Cost {
            ranked_losses: self.least_ranked_losses(&lost, &intact_cores),
            lost_kinds: LostKinds::of(problem, &problem.gives_way(candidate)),
            lost_count: least_lost_count(lost, &intact_cores),
        }
    }

    /// The known cores that were found under the assumptions of `candidate`.
    fn cores_under(&self, candidate: &Candidate) -> &[&'a [ConstraintId]] {
        let problem = self.graph.problem;
        let mut groups = self.core_groups.iter();
        match groups.find(|group| problem.same_assumptions(group.under, candidate)) {
            Some(group) => &group.cores,
            None => &[],
        }
    }

    /// Keeps each ranked guarantee in turn, unless it is lost already or would complete a core.
    fn least_ranked_losses(
        &self,
        lost: &BTreeSet<ConstraintId>,
        cores: &[&[ConstraintId]],
    ) -> Vec<bool> {
        let decisions = self.graph.decisions;
        let mut kept = decisions.keep.clone();
        let mut losses = Vec::with_capacity(decisions.prefer.len());
        for &guarantee in &decisions.prefer {
            let must_give_way = lost.contains(&guarantee)
                || cores.iter().any(|core| completes(guarantee, core, &kept));
            if !must_give_way {
                kept.insert(guarantee);
            }
            losses.push(must_give_way);
        }
        losses
    }
}

/// Comparing assumptions is slow, and nearly all cores have the same, so they are grouped once.
fn group_cores<'a>(graph: &ActiveGraph<'a>) -> Vec<CoreGroup<'a>> {
    let mut groups = Vec::<CoreGroup>::new();
    for known in &graph.record.cores {
        let under = &graph.record.node(known.under).candidate;
        let core = known.core.guarantees.as_slice();
        let group = groups
            .iter_mut()
            .find(|group| graph.problem.same_assumptions(group.under, under));
        match group {
            Some(group) => group.cores.push(core),
            None => groups.push(CoreGroup {
                under,
                cores: vec![core],
            }),
        }
    }
    groups
}

fn overlaps(core: &[ConstraintId], guarantees: &BTreeSet<ConstraintId>) -> bool {
    core.iter().any(|member| guarantees.contains(member))
}

/// Whether `guarantee` is a member of `core`, and all the other members are kept.
fn completes(
    guarantee: ConstraintId,
    core: &[ConstraintId],
    kept: &BTreeSet<ConstraintId>,
) -> bool {
    core.contains(&guarantee)
        && core
            .iter()
            .all(|member| *member == guarantee || kept.contains(member))
}

/// Cores that share no guarantee each cost one more, besides those that are `lost` already.
fn least_lost_count(lost: BTreeSet<ConstraintId>, cores: &[&[ConstraintId]]) -> usize {
    let mut count = lost.len();
    let mut accounted_for = lost;
    for &core in cores {
        if !overlaps(core, &accounted_for) {
            accounted_for.extend(core);
            count += 1;
        }
    }
    count
}
