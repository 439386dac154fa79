//! The record as the decisions leave it: each node's status, the queue, and the ranked solutions.

use serde::Serialize;

use super::active::ActiveGraph;
use super::exploration::Exploration;
use super::ids::{NodeId, ROOT};
use super::queue::Queue;
use super::ranking::{RankedFamily, ranked_families};
use crate::base::Stop;
use crate::oracle::Core;
use crate::weaken::Form;

/// Whether the solutions are all that there are, and if not, why.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Completion {
    /// Nothing is left to explore.
    Complete,
    /// Candidates are still queued.
    Unfinished,
    /// A person pruned a branch.
    Pruned,
    /// A family has as many solutions as were asked for, and may have more.
    Variants,
    /// There are as many solutions as were asked for, and may be more.
    MaxSolutions,
    /// A candidate failed the last check from its text, and is withheld.
    Withheld,
    /// A step was abandoned.
    #[serde(untagged)]
    Stopped(Stop),
}

/// What is shown of a node in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Realisable,
    Unrealisable,
    Solution,
    /// It has no verdict yet.
    Queued,
    /// A decision has put it out of play.
    Pruned,
    /// It adds nothing, or is a solution that another displaces.
    Redundant,
    /// Its task was abandoned, or it failed the check of its text.
    Unknown,
}

/// All that follows from a record and the decisions. It is worked out afresh when either changes.
#[derive(Clone, Debug)]
pub struct SearchView {
    /// Indexed by node. One with a verdict has that as its status, even while work on it waits.
    pub statuses: Vec<Status>,
    /// For each node, whether it is in play and has work left to do.
    pub is_waiting: Vec<bool>,
    /// The first is expanded next, unless the solutions are at their limit.
    pub queue: Vec<NodeId>,
    /// The solutions that nothing displaces, by the guarantees that give way. The best come first.
    pub families: Vec<RankedFamily>,
    pub completion: Completion,
    /// Whether pruning has cut off anything that could matter.
    pub is_pruned: bool,
    /// Why there is no solution: the position in the record of a core whose guarantees are all
    /// to be kept.
    pub kept_core: Option<usize>,
}

impl Status {
    /// In the order in which they are listed for people.
    pub const ALL: [Self; 7] = [
        Self::Solution,
        Self::Realisable,
        Self::Unrealisable,
        Self::Queued,
        Self::Pruned,
        Self::Redundant,
        Self::Unknown,
    ];
}

impl SearchView {
    pub fn new(exploration: &Exploration) -> Self {
        let graph = ActiveGraph::new(exploration);
        let families = ranked_families(&graph);
        let queue = Queue::new(&graph, &families);
        let record = &exploration.record;
        let statuses = record.node_ids().map(|id| status(&graph, id)).collect();
        let is_waiting = record
            .node_ids()
            .map(|id| graph.is_active(id) && graph.is_waiting(id))
            .collect();
        let kept_core = if families.is_empty() {
            find_kept_core(&graph)
        } else {
            None
        };
        Self {
            statuses,
            is_waiting,
            completion: completion(&graph, &queue, &families),
            queue: queue.nodes,
            families,
            is_pruned: graph.is_pruned,
            kept_core,
        }
    }

    /// Each family's best, then each family's second, and so on.
    pub fn solutions(&self) -> Vec<NodeId> {
        let sizes = self.families.iter().map(|family| family.members.len());
        let largest = sizes.max().unwrap_or(0);
        let mut solutions = Vec::new();
        for rank in 0..largest {
            for family in &self.families {
                if let Some(&member) = family.members.get(rank) {
                    solutions.push(member);
                }
            }
        }
        solutions
    }

    /// The node that the next step expands.
    pub fn next_node(&self) -> Option<NodeId> {
        if self.completion == Completion::MaxSolutions {
            return None;
        }
        self.queue.first().copied()
    }

    /// Whether there is a solution, if that is known.
    pub fn has_solution(&self) -> Option<bool> {
        if !self.families.is_empty() {
            Some(true)
        } else if self.completion == Completion::Complete || self.kept_core.is_some() {
            Some(false)
        } else {
            None
        }
    }
}

/// The position of a core of an active node that has only kept guarantees.
fn find_kept_core(graph: &ActiveGraph) -> Option<usize> {
    let keep = &graph.decisions.keep;
    let mut refuted = graph.nodes().filter(|&(id, node)| {
        let is_kept = |core: &Core| core.guarantees.iter().all(|member| keep.contains(member));
        node.task.is_none() && graph.record.core_of(id).is_some_and(is_kept)
    });
    if graph.problem.options.form == Form::Tight {
        let (_, first) = refuted.next()?;
        return first.core;
    }
    // A narrow seed may keep what the whole fault cannot, and the narrowest is explored last.
    let (_, last) = refuted.last()?;
    let has_other_seed = graph.nodes().any(|(_, node)| {
        node.task.is_some()
            && !node.is_offered
            && !graph
                .problem
                .same_assumptions(&node.candidate, &last.candidate)
    });
    if has_other_seed { None } else { last.core }
}

fn completion(graph: &ActiveGraph, queue: &Queue, families: &[RankedFamily]) -> Completion {
    let has_work = !queue.nodes.is_empty();
    let solution_count: usize = families.iter().map(|family| family.members.len()).sum();
    let first_stop = graph
        .nodes()
        .filter(|(id, _)| graph.is_waiting(*id))
        .find_map(|(_, node)| node.stopped);
    if has_work && solution_count >= graph.decisions.max_solutions {
        Completion::MaxSolutions
    } else if let Some(stop) = first_stop {
        Completion::Stopped(stop)
    } else if has_work {
        Completion::Unfinished
    } else if graph.is_pruned {
        Completion::Pruned
    } else if graph.nodes().any(|(_, node)| node.rejected.is_some()) {
        Completion::Withheld
    } else if queue.is_limited_by_variants {
        Completion::Variants
    } else {
        Completion::Complete
    }
}

fn status(graph: &ActiveGraph, id: NodeId) -> Status {
    let node = graph.record.node(id);
    if !graph.is_active(id) {
        return Status::Pruned;
    }
    if graph.is_displaced(id) {
        return Status::Redundant;
    }
    if node.adaptation.is_some() {
        return Status::Solution;
    }
    if graph.is_waiting(id) && node.stopped.is_some() {
        return Status::Unknown;
    }
    if graph.is_waiting(id) && node.is_realisable.is_none() {
        return Status::Queued;
    }
    if node.rejected.is_some() {
        return Status::Unknown;
    }
    // A redundant root means that there is nothing to adapt, and its verdict is worth showing.
    if node.redundant.is_some() && id != ROOT {
        return Status::Redundant;
    }
    match node.is_realisable {
        Some(true) => Status::Realisable,
        Some(false) => Status::Unrealisable,
        None => Status::Unknown,
    }
}
