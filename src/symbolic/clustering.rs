//! Orders the conjuncts of a relation for early quantification, and joins neighbours into clusters.
//!
//! 1. The variables are scheduled greedily. Next is always the one whose conjuncts bring the fewest
//!    new variables into the product.
//! 2. The conjuncts are sorted by when their variables are due.
//! 3. Neighbours are joined while the result is small, and then in pairs while it is not much
//!    larger than its parts.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::bdd::{Manager, Set, Var};

/// What a coarse plan uses instead of `Tuning::cluster_growth`.
const COARSE_GROWTH_PERCENT: usize = 400;
/// A conjunct that reads more variables than this does not make them neighbours. Listing the pairs
/// would take quadratic time, and say little about any one variable.
const MAX_SCHEDULED_WIDTH: usize = 256;
/// Joining two clusters may take about six BDD steps for each node that the result may have. That
/// size comes from a percentage, so it is counted in hundredths of a node.
const NODE_HUNDREDTHS_PER_STEP: usize = 16;

/// One way to cluster a relation. Which is fastest differs between games, so a long game tries
/// several.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Plan {
    /// Whether to make fewer and larger clusters.
    is_coarse: bool,
    /// Whether a tie in the schedule goes to the variable that is lowest in the order, not highest.
    is_bottom_up: bool,
    /// Whether the system's relation includes the environment's, which rules out moves that need no
    /// answer. It is for the game to act on this.
    pub includes_env_trans: bool,
}

impl Plan {
    /// The changes that are worth trying. The first changes nothing: clustering afresh can help by
    /// itself, because the variable order has changed since the clusters were made.
    pub const CHANGES: [fn(Self) -> Self; 4] = [
        |plan| plan,
        |plan| Self {
            is_coarse: !plan.is_coarse,
            ..plan
        },
        |plan| Self {
            is_bottom_up: !plan.is_bottom_up,
            ..plan
        },
        |plan| Self {
            includes_env_trans: !plan.includes_env_trans,
            ..plan
        },
    ];
}

/// Clusters with the same conjunction as `conjuncts`, in a good order for quantifying `vars`, which
/// are in ascending order.
pub fn cluster(manager: &Manager, mut conjuncts: Vec<&Set>, vars: &[Var], plan: Plan) -> Vec<Set> {
    let turns = schedule(manager, &conjuncts, vars, plan);
    conjuncts.sort_by_cached_key(|conjunct| TurnRange::of(conjunct, &turns));

    let growth_percent = if plan.is_coarse {
        COARSE_GROWTH_PERCENT
    } else {
        manager.tuning().cluster_growth
    };
    let mut clusters = join_small(&conjuncts, manager.tuning().cluster_nodes);
    loop {
        let count_before = clusters.len();
        clusters = join_pairs(clusters, growth_percent);
        if clusters.len() == count_before {
            return clusters.into_iter().map(|cluster| cluster.set).collect();
        }
    }
}

/// For each of `vars` that a conjunct reads, all variables that it shares a conjunct with.
fn neighbours(conjuncts: &[&Set], vars: &[Var]) -> FxHashMap<Var, FxHashSet<Var>> {
    let mut neighbours = FxHashMap::<Var, FxHashSet<Var>>::default();
    for conjunct in conjuncts {
        let support = conjunct.support();
        for &var in support.iter().filter(|var| vars.binary_search(var).is_ok()) {
            let of_var = neighbours.entry(var).or_default();
            if support.len() <= MAX_SCHEDULED_WIDTH {
                of_var.extend(support);
            }
        }
    }
    neighbours
}

/// A variable that waits to be scheduled. The least goes next.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    /// How many variables its conjuncts would bring into the product.
    new_neighbours: usize,
    /// Its distance from the end of the order that the plan prefers.
    depth: u32,
    var: Var,
}

impl Waiting {
    fn new(var: Var, new_neighbours: usize, manager: &Manager, plan: Plan) -> Self {
        let level = manager.level_of(var);
        Self {
            new_neighbours,
            depth: if plan.is_bottom_up {
                u32::MAX - level
            } else {
                level
            },
            var,
        }
    }
}

/// The turn, counted from 0, at which to quantify each of `vars` that a conjunct reads.
fn schedule(
    manager: &Manager,
    conjuncts: &[&Set],
    vars: &[Var],
    plan: Plan,
) -> FxHashMap<Var, usize> {
    // For each waiting variable, its neighbours that are not in the product yet.
    let mut new_neighbours = neighbours(conjuncts, vars);
    // The inverse: for each variable that is not in the product yet, those that would bring it in.
    let mut brought_in_by = FxHashMap::<Var, Vec<Var>>::default();
    let mut queue = BTreeSet::new();
    for (&var, neighbours) in &new_neighbours {
        for &neighbour in neighbours {
            brought_in_by.entry(neighbour).or_default().push(var);
        }
        queue.insert(Waiting::new(var, neighbours.len(), manager, plan));
    }

    let mut turns = FxHashMap::default();
    while let Some(Waiting { var, .. }) = queue.pop_first() {
        turns.insert(var, turns.len());
        for brought_in in new_neighbours.remove(&var).unwrap_or_default() {
            for other in brought_in_by.remove(&brought_in).unwrap_or_default() {
                let Some(neighbours) = new_neighbours.get_mut(&other) else {
                    // It has had its turn.
                    continue;
                };
                queue.remove(&Waiting::new(other, neighbours.len(), manager, plan));
                neighbours.remove(&brought_in);
                queue.insert(Waiting::new(other, neighbours.len(), manager, plan));
            }
        }
    }
    turns
}

/// The first and the last turn of the quantified variables that a conjunct reads.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct TurnRange {
    first: usize,
    last: usize,
}

impl TurnRange {
    /// A conjunct that reads no quantified variable sorts after all others.
    fn of(conjunct: &Set, turns: &FxHashMap<Var, usize>) -> Self {
        let own_turns = conjunct
            .support()
            .iter()
            .filter_map(|var| turns.get(var).copied());
        let (first, last) = own_turns.minmax().into_option().unwrap_or((usize::MAX, 0));
        Self { first, last }
    }
}

/// A cluster, with the size that it had when it was made. `Set::size` would count again after a
/// reordering, and so could lead to other clusters.
struct SizedCluster {
    set: Set,
    size: usize,
}

impl SizedCluster {
    fn new(set: Set) -> Self {
        Self {
            size: set.size(),
            set,
        }
    }

    /// The conjunction, if it and both its parts have at most `max_nodes` nodes.
    fn join_if_small(&self, other: &Self, max_nodes: usize) -> Option<Self> {
        if self.size > max_nodes || other.size > max_nodes {
            return None;
        }
        let joined = Self::new(&self.set & &other.set);
        if joined.size > max_nodes {
            return None;
        }
        Some(joined)
    }

    /// The conjunction, if it is quick to build and has at most `growth_percent` of the parts'
    /// nodes.
    fn join_if_compact(&self, other: &Self, growth_percent: usize) -> Option<Self> {
        let max_node_hundredths = (self.size + other.size) * growth_percent;
        let max_steps = (max_node_hundredths / NODE_HUNDREDTHS_PER_STEP) as u64;
        let conjunction = self
            .set
            .manager()
            .try_within(max_steps, || &self.set & &other.set)?;
        let joined = Self::new(conjunction.result);
        if joined.size * 100 > max_node_hundredths {
            return None;
        }
        Some(joined)
    }
}

/// Joins each run of neighbours whose conjunction has at most `max_nodes` nodes.
fn join_small(conjuncts: &[&Set], max_nodes: usize) -> Vec<SizedCluster> {
    let mut clusters: Vec<SizedCluster> = Vec::new();
    for &conjunct in conjuncts {
        let next = SizedCluster::new(conjunct.clone());
        if let Some(last) = clusters.last_mut()
            && let Some(joined) = last.join_if_small(&next, max_nodes)
        {
            *last = joined;
        } else {
            clusters.push(next);
        }
    }
    clusters
}

/// One round of joining neighbours, in which each cluster is joined at most once.
fn join_pairs(clusters: Vec<SizedCluster>, growth_percent: usize) -> Vec<SizedCluster> {
    let mut result = Vec::new();
    let mut remaining = clusters.into_iter().peekable();
    while let Some(cluster) = remaining.next() {
        if let Some(next) = remaining.peek()
            && let Some(joined) = cluster.join_if_compact(next, growth_percent)
        {
            remaining.next();
            result.push(joined);
        } else {
            result.push(cluster);
        }
    }
    result
}
