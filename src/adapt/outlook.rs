//! The record as the decisions leave it: which nodes count, the queue in its order, and the solutions in theirs.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::decisions::Decisions;
use super::piece::Candidate;
use super::problem::{Method, Problem, Profile};
use super::record::{Node, NodeId, ROOT, Record, Task};
use crate::game::Stop;
use crate::spectra::ast::Side;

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
pub struct Outlook {
    pub statuses: Vec<Status>,
    /// The first is expanded next, unless the solutions are at their limit.
    pub queue: Vec<NodeId>,
    /// The solutions that nothing displaces, by the guarantees that give way. The best come first.
    pub families: Vec<(Vec<usize>, Vec<NodeId>)>,
    pub completion: Completion,
    /// Whether pruning has cut off anything that could matter.
    pub is_pruned: bool,
    /// A core, by its position in the record, that lies within the kept guarantees.
    pub refusal: Option<usize>,
}

impl Completion {
    pub(crate) fn explanation(self) -> String {
        match self {
            Self::Complete => "The search is complete.".to_owned(),
            Self::Unfinished => "The search is not finished.".to_owned(),
            Self::Pruned => "The result is incomplete: a branch was pruned.".to_owned(),
            Self::Variants => "The result may be incomplete: a family reached the limit of --variants.".to_owned(),
            Self::MaxSolutions => "The result may be incomplete: it reached the limit of --max-solutions.".to_owned(),
            Self::Withheld => "The result is incomplete: a candidate failed the last check from its text.".to_owned(),
            Self::Stopped(stop) => format!("The search is incomplete: {stop}."),
        }
    }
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

    pub fn word(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

impl Problem {
    /// The constraints of one side that give way in `candidate`.
    pub fn lost_on<'a>(&'a self, candidate: &'a Candidate, side: Side) -> impl Iterator<Item = usize> {
        candidate.lost.keys().copied().filter(move |&constraint| self.spec.constraints()[constraint].side == side)
    }

    pub fn same_assumptions(&self, a: &Candidate, b: &Candidate) -> bool {
        let left = |candidate| self.lost_on(candidate, Side::Assumption).map(|index| (index, &candidate.lost[&index]));
        left(a).eq(left(b))
    }
}

struct Viewer<'a> {
    problem: &'a Problem,
    record: &'a Record,
    decisions: &'a Decisions,
}

/// Smaller is better: which ranked guarantees give way, then how many guarantees do.
type Cost = (Vec<bool>, usize);

impl Viewer<'_> {
    /// The nodes that the root reaches without passing a pruned one, and whether a pruned one was in the way.
    fn reached(&self) -> (Vec<bool>, bool) {
        let (mut reached, mut pending, mut is_cut) = (vec![false; self.record.len()], vec![ROOT], false);
        while let Some(id) = pending.pop() {
            let node = self.record.node(id);
            if reached[id] || self.decisions.keep.iter().any(|kept| node.candidate.lost.contains_key(kept)) {
                continue;
            }
            if self.decisions.pruned.contains(&id) {
                is_cut |= node.task.is_some() && !node.is_offered
                    || node.adaptation.is_some()
                    || !self.record.children(id).is_empty();
                continue;
            }
            reached[id] = true;
            let counts = |waived: &Option<_>| waived.as_ref().is_none_or(|waived| *waived == self.decisions.waived);
            pending.extend(
                self.record.children(id).into_iter().filter(|(_, edge)| counts(&edge.waived)).map(|child| child.0),
            );
        }
        (reached, is_cut)
    }

    /// No solution under `node` can cost less, given the cores known so far.
    fn least_cost(&self, node: &Node) -> Cost {
        let mut lost: BTreeSet<usize> = self.problem.lost_on(&node.candidate, Side::Guarantee).collect();
        let applies = |under| self.problem.same_assumptions(&self.record.node(under).candidate, &node.candidate);
        let cores = self.record.cores.iter().filter(|known| applies(known.under)).map(|known| &known.core.guarantees);
        let cores: Vec<_> = cores.filter(|core| !core.iter().any(|guarantee| lost.contains(guarantee))).collect();
        let mut kept = self.decisions.keep.clone();
        let mut gives_way = |guarantee: &usize| {
            let completes = |core: &&Vec<usize>| {
                core.contains(guarantee) && core.iter().all(|other| other == guarantee || kept.contains(other))
            };
            let must = lost.contains(guarantee) || cores.iter().any(completes);
            kept.extend((!must).then_some(guarantee));
            must
        };
        let ranked = self.decisions.prefer.iter().map(&mut gives_way).collect();
        let mut count = lost.len();
        for core in cores {
            if !core.iter().any(|guarantee| lost.contains(guarantee)) {
                lost.extend(core);
                count += 1;
            }
        }
        (ranked, count)
    }

    fn displaces(&self, (a, b): (NodeId, NodeId)) -> bool {
        let (Some(better), Some(worse)) = (self.record.adaptation(a), self.record.adaptation(b)) else { return false };
        let may = self.problem.options.profile == Profile::Paper || better.foul.is_none() || worse.foul.is_some();
        let wins_tie = (better.foul.is_some(), a) < (worse.foul.is_some(), b);
        may && worse.matched_by.contains(&a) && (wins_tie || !better.matched_by.contains(&b))
    }

    fn families(&self, solutions: impl Iterator<Item = NodeId>) -> Vec<(Vec<usize>, Vec<NodeId>)> {
        let mut families = BTreeMap::<Vec<usize>, Vec<NodeId>>::new();
        for id in solutions {
            families
                .entry(self.problem.lost_on(&self.record.node(id).candidate, Side::Guarantee).collect())
                .or_default()
                .push(id);
        }
        let mut families: Vec<_> = families.into_iter().collect();
        for (_, members) in &mut families {
            members
                .sort_by_key(|&id| self.record.adaptation(id).map(|a| (a.foul.is_some(), !a.is_conservative, a.loss)));
        }
        families.sort_by_cached_key(|(lost, members)| {
            let ranked: Vec<bool> = self.decisions.prefer.iter().map(|guarantee| lost.contains(guarantee)).collect();
            (ranked, self.record.adaptation(members[0]).map(|best| best.foul.is_some()), lost.len())
        });
        families
    }
}

impl Outlook {
    pub fn new(problem: &Problem, record: &Record, decisions: &Decisions) -> Self {
        let viewer = Viewer { problem, record, decisions };
        let (reached, is_cut) = viewer.reached();
        let counted = || record.nodes().filter(|(id, _)| reached[*id]);
        let is_displaced = |id, node: &Node| {
            node.adaptation
                .iter()
                .flat_map(|a| &a.matched_by)
                .any(|&other| reached[other] && viewer.displaces((other, id)))
        };
        let families = viewer.families(
            counted().filter(|(id, node)| node.adaptation.is_some() && !is_displaced(*id, node)).map(|pair| pair.0),
        );
        let mut found = BTreeMap::<NodeId, usize>::new();
        for adaptation in families.iter().flat_map(|family| &family.1).filter_map(|&id| record.adaptation(id)) {
            *found.entry(adaptation.family).or_default() += 1;
        }
        let within_keep = |id: NodeId| {
            record.core_of(id).is_some_and(|core| core.guarantees.iter().all(|g| decisions.keep.contains(g)))
        };
        let refusal = counted()
            .find(|(id, node)| node.task.is_none() && within_keep(*id))
            .and_then(|(_, node)| node.core)
            .filter(|_| families.is_empty());

        let has_started = record.children(ROOT).iter().any(|(_, edge)| edge.waived.as_ref() == Some(&decisions.waived));
        let root_is_due = !has_started && record.node(ROOT).redundant.is_none();
        let is_waiting = |id: NodeId, node: &Node| if id == ROOT { root_is_due } else { node.task.is_some() };
        let (mut queue, mut is_held) = (Vec::new(), false);
        for (id, node) in counted().filter(|(id, node)| is_waiting(*id, node) && node.stopped.is_none()) {
            let place = decisions.places.get(&id).copied().unwrap_or(0);
            let (stage, round, cost, depth) = match &node.task {
                _ if node.is_offered && place >= 0 => continue,
                Some(Task::Recover { family, .. }) => match found.get(family).copied().unwrap_or(0) {
                    round if round >= decisions.variants && problem.options.method == Method::Guided => {
                        is_held = true;
                        continue;
                    }
                    // Every family gets its best solution before any gets a second.
                    round => (
                        if *family == id { 1 } else { 3 },
                        round,
                        viewer.least_cost(record.node(*family)),
                        node.candidate.parts().count(),
                    ),
                },
                Some(Task::Relax) => (2, 0, viewer.least_cost(node), node.candidate.lost.len()),
                Some(Task::MergeAssumptions | Task::MergeGuarantees) => (4, 0, Cost::default(), 0),
                Some(Task::Check | Task::Learn) | None => (0, 0, Cost::default(), 0),
            };
            queue.push((place, stage, round, cost, Reverse(depth), id));
        }
        queue.sort_unstable();
        let queue: Vec<NodeId> = queue.into_iter().map(|key| key.5).collect();

        let stopped = counted().filter(|(id, node)| is_waiting(*id, node)).find_map(|(_, node)| node.stopped);
        let completion = match stopped {
            _ if !queue.is_empty() && found.values().sum::<usize>() >= decisions.max_solutions => {
                Completion::MaxSolutions
            }
            Some(stop) => Completion::Stopped(stop),
            None if !queue.is_empty() => Completion::Unfinished,
            None if is_cut => Completion::Pruned,
            None if counted().any(|(_, node)| node.rejected.is_some()) => Completion::Withheld,
            None if is_held => Completion::Variants,
            None => Completion::Complete,
        };
        let status = |(id, node): (NodeId, &Node)| match node.is_realisable {
            _ if !reached[id] => Status::Pruned,
            _ if node.adaptation.is_some() => {
                if is_displaced(id, node) {
                    Status::Redundant
                } else {
                    Status::Solution
                }
            }
            _ if is_waiting(id, node) => {
                if node.stopped.is_some() {
                    Status::Unknown
                } else {
                    Status::Queued
                }
            }
            _ if node.rejected.is_some() => Status::Unknown,
            _ if node.redundant.is_some() && id != ROOT => Status::Redundant,
            Some(true) => Status::Realisable,
            Some(false) => Status::Unrealisable,
            None => Status::Unknown,
        };
        Self { statuses: record.nodes().map(status).collect(), queue, families, completion, is_pruned: is_cut, refusal }
    }

    /// Each family's best, then each family's second, and so on.
    pub fn solutions(&self) -> Vec<NodeId> {
        let rounds = self.families.iter().map(|family| family.1.len()).max().unwrap_or(0);
        (0..rounds)
            .flat_map(|round| self.families.iter().filter_map(move |family| family.1.get(round).copied()))
            .collect()
    }

    /// The node that the next step expands.
    pub fn next(&self) -> Option<NodeId> {
        self.queue.first().copied().filter(|_| self.completion != Completion::MaxSolutions)
    }
}
