//! The record as the decisions leave it: which nodes count, the queue in its order, and the solutions in theirs.

use serde::Serialize;

use super::agenda::Agenda;
use super::exploration::Exploration;
use super::graph::Node;
use super::ids::{NodeId, ROOT};
use super::ranking::{RankedFamily, ranked_families};
use super::scene::Scene;
use crate::base::Stop;
use crate::oracle::Core;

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Realisable,
    Unrealisable,
    Solution,
    Queued,
    Pruned,
    Redundant,
    Unknown,
}

#[derive(Clone, Debug)]
pub struct SearchView {
    /// A node with a verdict has that as its status, even while more work on it is waiting.
    pub statuses: Vec<Status>,
    pub is_waiting: Vec<bool>,
    /// The first is expanded next, unless the solutions are at their limit.
    pub queue: Vec<NodeId>,
    /// The solutions that nothing displaces, by the guarantees that give way. The best come first.
    pub families: Vec<RankedFamily>,
    pub completion: Completion,
    /// Whether pruning has cut off anything that could matter.
    pub is_pruned: bool,
    /// A core, by its position in the record, that lies within the kept guarantees.
    pub refusal: Option<usize>,
}

impl Status {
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
        let scene = Scene::new(exploration);
        let families = ranked_families(&scene);
        let agenda = Agenda::new(&scene, &families);
        Self {
            statuses: exploration
                .record
                .nodes()
                .map(|(id, node)| status(&scene, id, node))
                .collect(),
            is_waiting: (0..exploration.record.len())
                .map(|id| scene.reached[id] && scene.is_waiting(id))
                .collect(),
            completion: completion(&scene, &agenda, &families),
            refusal: refusal(&scene).filter(|_| families.is_empty()),
            queue: agenda.queue,
            families,
            is_pruned: scene.is_cut,
        }
    }

    /// Each family's best, then each family's second, and so on.
    pub fn solutions(&self) -> Vec<NodeId> {
        let rounds = self
            .families
            .iter()
            .map(|family| family.members.len())
            .max()
            .unwrap_or(0);
        (0..rounds)
            .flat_map(|round| {
                self.families
                    .iter()
                    .filter_map(move |family| family.members.get(round).copied())
            })
            .collect()
    }

    /// The node that the next step expands.
    pub fn next(&self) -> Option<NodeId> {
        self.queue
            .first()
            .copied()
            .filter(|_| self.completion != Completion::MaxSolutions)
    }

    /// Whether there is a solution, if that is known.
    pub fn answer(&self) -> Option<bool> {
        let is_settled = !self.families.is_empty()
            || self.completion == Completion::Complete
            || self.refusal.is_some();
        is_settled.then_some(!self.families.is_empty())
    }
}

fn refusal(scene: &Scene) -> Option<usize> {
    let is_kept = |core: &Core| {
        core.guarantees
            .iter()
            .all(|guarantee| scene.decisions.keep.contains(guarantee))
    };
    let refused = scene
        .counted()
        .find(|(id, node)| node.task.is_none() && scene.record.core_of(*id).is_some_and(is_kept));
    refused.and_then(|(_, node)| node.core)
}

fn completion(scene: &Scene, agenda: &Agenda, families: &[RankedFamily]) -> Completion {
    let found: usize = families.iter().map(|family| family.members.len()).sum();
    match scene
        .counted()
        .filter(|(id, _)| scene.is_waiting(*id))
        .find_map(|(_, node)| node.stopped)
    {
        _ if !agenda.queue.is_empty() && found >= scene.decisions.max_solutions => {
            Completion::MaxSolutions
        }
        Some(stop) => Completion::Stopped(stop),
        None if !agenda.queue.is_empty() => Completion::Unfinished,
        None if scene.is_cut => Completion::Pruned,
        None if scene.counted().any(|(_, node)| node.rejected.is_some()) => Completion::Withheld,
        None if agenda.holds_back => Completion::Variants,
        None => Completion::Complete,
    }
}

fn status(scene: &Scene, id: NodeId, node: &Node) -> Status {
    match node.is_realisable {
        _ if !scene.reached[id] => Status::Pruned,
        _ if scene.is_displaced(id) => Status::Redundant,
        _ if node.adaptation.is_some() => Status::Solution,
        _ if scene.is_waiting(id) && node.stopped.is_some() => Status::Unknown,
        None if scene.is_waiting(id) => Status::Queued,
        _ if node.rejected.is_some() => Status::Unknown,
        _ if node.redundant.is_some() && id != ROOT => Status::Redundant,
        Some(true) => Status::Realisable,
        Some(false) => Status::Unrealisable,
        None => Status::Unknown,
    }
}
