//! The queue, in the order in which it is worked off.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use itertools::Itertools;

use super::graph::{Node, Task};
use super::ids::NodeId;
use super::ranking::{RankedFamily, Sacrifice};
use super::scene::Scene;
use crate::spec::ast::Side;
use crate::weaken::Candidate;

#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    #[default]
    InTurn,
    FirstSolution,
    FindingFamilies,
    Variants,
    Merging,
}

#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    ranked_losses: Vec<bool>,
    sacrifice: Sacrifice,
    count: usize,
}

/// Smaller goes first, and earlier fields weigh more.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    /// Where a person has put it.
    place: i64,
    stage: Stage,
    /// Every family gets its best solution before any gets a second.
    round: usize,
    cost: Cost,
    depth: Reverse<usize>,
}

pub struct Agenda {
    pub queue: Vec<NodeId>,
    /// Whether the limit on variants keeps a node out of the queue.
    pub holds_back: bool,
}

impl Agenda {
    pub fn new(scene: &Scene, families: &[RankedFamily]) -> Self {
        let members = families.iter().flat_map(|family| &family.members);
        let found = members
            .filter_map(|&id| scene.record.adaptation(id))
            .counts_by(|adaptation| adaptation.family);
        let (cores, mut queue, mut holds_back) = (cores_by_assumptions(scene), Vec::new(), false);
        for (id, node) in scene
            .counted()
            .filter(|(id, node)| scene.is_waiting(*id) && node.stopped.is_none())
        {
            let place = scene.decisions.places.get(&id).copied().unwrap_or(0);
            let usual = Priority {
                place,
                ..Priority::default()
            };
            let priority = match &node.task {
                _ if node.is_offered && place >= 0 => continue,
                Some(Task::WinBack { family, .. }) => {
                    let (round, origin) = (
                        found.get(family).copied().unwrap_or(0),
                        scene.record.node(*family),
                    );
                    // A given pool is a merge, whose solutions are of many families.
                    let is_merge = origin
                        .family
                        .as_ref()
                        .is_some_and(|family| family.pool.is_some());
                    if round >= scene.decisions.variants && !is_merge {
                        holds_back = true;
                        continue;
                    }
                    let stage = if *family == id {
                        Stage::FirstSolution
                    } else {
                        Stage::Variants
                    };
                    let depth = Reverse(node.candidate.weakenings().count());
                    Priority {
                        place,
                        stage,
                        round,
                        cost: least_cost(scene, &cores, origin),
                        depth,
                    }
                }
                Some(Task::Phrase { is_last_resort }) => {
                    let stage = if *is_last_resort {
                        Stage::Variants
                    } else {
                        Stage::FirstSolution
                    };
                    Priority {
                        stage,
                        cost: least_cost(scene, &cores, node),
                        ..usual
                    }
                }
                Some(Task::FindFamily | Task::FindExcused) => {
                    let depth = Reverse(node.candidate.weakened.len());
                    Priority {
                        stage: Stage::FindingFamilies,
                        cost: least_cost(scene, &cores, node),
                        depth,
                        ..usual
                    }
                }
                Some(Task::MergeAssumptions | Task::MergeGuarantees) => Priority {
                    stage: Stage::Merging,
                    ..usual
                },
                Some(Task::Check | Task::Learn) | None => usual,
            };
            queue.push((priority, id));
        }
        Self {
            queue: queue.into_iter().sorted().map(|(_, id)| id).collect(),
            holds_back,
        }
    }
}

/// The known cores that were found under the assumptions of one candidate.
struct Cores<'a> {
    under: &'a Candidate,
    guarantees: Vec<&'a Vec<usize>>,
}

/// Comparing assumptions is dear, and nearly all cores have the same.
fn cores_by_assumptions<'a>(scene: &Scene<'a>) -> Vec<Cores<'a>> {
    let mut groups = Vec::<Cores>::new();
    for known in &scene.record.cores {
        let (under, guarantees) = (
            &scene.record.node(known.under).candidate,
            &known.core.guarantees,
        );
        match groups
            .iter_mut()
            .find(|group| scene.problem.same_assumptions(group.under, under))
        {
            Some(group) => group.guarantees.push(guarantees),
            None => groups.push(Cores {
                under,
                guarantees: vec![guarantees],
            }),
        }
    }
    groups
}

/// No solution under `node` can cost less, given the cores known so far.
fn least_cost(scene: &Scene, known: &[Cores], node: &Node) -> Cost {
    let mut lost: BTreeSet<usize> = scene
        .problem
        .weakened_on(&node.candidate, Side::Guarantee)
        .collect();
    let group = known
        .iter()
        .find(|group| scene.problem.same_assumptions(group.under, &node.candidate));
    let cores = group
        .into_iter()
        .flat_map(|group| group.guarantees.iter().copied());
    let cores: Vec<_> = cores
        .filter(|core| !core.iter().any(|guarantee| lost.contains(guarantee)))
        .collect();
    let mut kept = scene.decisions.keep.clone();
    let mut gives_way = |guarantee: &usize| {
        let completes = |core: &&Vec<usize>| {
            core.contains(guarantee)
                && core
                    .iter()
                    .all(|other| other == guarantee || kept.contains(other))
        };
        let must = lost.contains(guarantee) || cores.iter().any(completes);
        kept.extend((!must).then_some(guarantee));
        must
    };
    let ranked_losses = scene.decisions.prefer.iter().map(&mut gives_way).collect();
    let mut count = lost.len();
    for core in cores {
        if !core.iter().any(|guarantee| lost.contains(guarantee)) {
            lost.extend(core);
            count += 1;
        }
    }
    Cost {
        ranked_losses,
        sacrifice: Sacrifice::of(scene.problem, &scene.problem.gives_way(&node.candidate)),
        count,
    }
}
