//! A step relation kept as clusters, so that each variable is quantified as soon as no later cluster needs it.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::bdd::{Manager, Set, Var};

/// What a coarse plan has in the place of `Tuning::cluster_growth`.
const COARSE_GROWTH: usize = 400;
/// A conjunct over more variables would cost the square of that to count, and says little about any one of them.
const WIDEST_COUNTED: usize = 256;

/// One way to cluster a relation. Which is fastest differs between games, so a long one tries others.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Plan {
    is_coarse: bool,
    /// Whether, of variables that are alike otherwise, the lowest in the order goes first.
    is_bottom_up: bool,
    /// Whether the system's relation includes the environment's, which rules out moves that need no answer.
    pub knows_assumptions: bool,
}

impl Plan {
    /// The changes worth trying. Even none is, since the order has moved on since the clusters were made.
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
            knows_assumptions: !plan.knows_assumptions,
            ..plan
        },
    ];
}

/// For each of `vars` that a conjunct reads, all that it shares a conjunct with.
fn neighbours(conjuncts: &[&Set], vars: &[Var]) -> FxHashMap<Var, FxHashSet<Var>> {
    let mut neighbours = FxHashMap::<Var, FxHashSet<Var>>::default();
    for support in conjuncts.iter().map(|set| set.support()) {
        let counted = if support.len() <= WIDEST_COUNTED {
            support
        } else {
            &[]
        };
        let own = support.iter().filter(|var| vars.binary_search(var).is_ok());
        own.for_each(|&var| neighbours.entry(var).or_default().extend(counted));
    }
    neighbours
}

/// When to quantify each of `vars`: always the one next whose conjuncts bring the fewest new variables into the product.
fn turns(manager: &Manager, conjuncts: &[&Set], vars: &[Var], plan: Plan) -> FxHashMap<Var, usize> {
    let mut new = neighbours(conjuncts, vars);
    let mut waiting_for = new
        .iter()
        .flat_map(|(&var, new)| new.iter().map(move |&other| (other, var)))
        .into_group_map();
    let key = |var: Var, new: &FxHashSet<Var>| {
        let level = manager.level_of(var);
        (
            new.len(),
            if plan.is_bottom_up {
                u32::MAX - level
            } else {
                level
            },
            var,
        )
    };
    let mut queue: BTreeSet<_> = new.iter().map(|(&var, new)| key(var, new)).collect();
    let mut turns = FxHashMap::default();
    while let Some((.., var)) = queue.pop_first() {
        turns.insert(var, turns.len());
        for brought in new.remove(&var).unwrap_or_default() {
            for other in waiting_for.remove(&brought).unwrap_or_default() {
                let Some(new) = new.get_mut(&other) else {
                    continue;
                };
                queue.remove(&key(other, new));
                new.remove(&brought);
                queue.insert(key(other, new));
            }
        }
    }
    turns
}

struct Cluster {
    set: Set,
    size: usize,
}

impl Cluster {
    fn of(set: Set) -> Self {
        Self {
            size: set.size(),
            set,
        }
    }
}

/// Joins each run of neighbours that makes at most `most_nodes` nodes.
fn packed(conjuncts: &[&Set], most_nodes: usize) -> Vec<Cluster> {
    let join = |last: Cluster, next: Cluster| {
        let joined =
            (last.size.max(next.size) <= most_nodes).then(|| Cluster::of(&last.set & &next.set));
        joined
            .filter(|joined| joined.size <= most_nodes)
            .ok_or((last, next))
    };
    conjuncts
        .iter()
        .map(|&set| Cluster::of(set.clone()))
        .coalesce(join)
        .collect()
}

/// Joins neighbours in pairs, round by round, while they make at most `growth` percent of their sizes together.
fn paired(mut clusters: Vec<Cluster>, growth: usize) -> Vec<Cluster> {
    let join = |a: &Cluster, b: &Cluster| {
        let (apart, manager) = (a.size + b.size, a.set.manager());
        let (set, _) = manager.trial((apart * growth / 16) as u64, || &a.set & &b.set)?;
        Some(Cluster::of(set)).filter(|joined| joined.size * 100 <= apart * growth)
    };
    loop {
        let (count, mut rest) = (
            clusters.len(),
            std::mem::take(&mut clusters).into_iter().peekable(),
        );
        while let Some(cluster) = rest.next() {
            let joined = rest.peek().and_then(|next| join(&cluster, next));
            rest.next_if(|_| joined.is_some());
            clusters.push(joined.unwrap_or(cluster));
        }
        if clusters.len() == count {
            return clusters;
        }
    }
}

#[derive(Clone)]
pub struct Relation<S = Set> {
    clusters: Vec<(S, Vec<Var>)>,
}

impl Relation {
    /// The conjunction of `conjuncts`, ready for quantifying `vars`, which are in ascending order.
    pub fn new<'a>(
        manager: &Manager,
        conjuncts: impl IntoIterator<Item = &'a Set>,
        vars: &[Var],
    ) -> Self {
        Self::planned(manager, conjuncts, vars, Plan::default())
    }

    pub fn planned<'a>(
        manager: &Manager,
        conjuncts: impl IntoIterator<Item = &'a Set>,
        vars: &[Var],
        plan: Plan,
    ) -> Self {
        let mut conjuncts = conjuncts
            .into_iter()
            .filter(|set| !set.is_full())
            .collect_vec();
        let turns = turns(manager, &conjuncts, vars, plan);
        conjuncts.sort_by_cached_key(|set| {
            let own = set
                .support()
                .iter()
                .filter_map(|var| turns.get(var).copied());
            own.minmax().into_option().unwrap_or((usize::MAX, 0))
        });
        let growth = if plan.is_coarse {
            COARSE_GROWTH
        } else {
            manager.tuning().cluster_growth
        };
        let joined = paired(packed(&conjuncts, manager.tuning().cluster_nodes), growth);
        let mut clusters = joined
            .into_iter()
            .map(|cluster| (cluster.set, Vec::new()))
            .collect_vec();
        clusters.extend(
            clusters
                .is_empty()
                .then(|| (manager.constant(true), Vec::new())),
        );
        let mut last_use = FxHashMap::default();
        for (index, (set, _)) in clusters.iter().enumerate() {
            last_use.extend(set.support().iter().map(|&var| (var, index)));
        }
        vars.iter().for_each(|var| {
            clusters[last_use.get(var).copied().unwrap_or(0)]
                .1
                .push(*var)
        });
        Self { clusters }
    }

    /// `exists vars. relation & set`.
    pub fn product(&self, set: &Set) -> Set {
        self.product_with(set, |_| {})
    }

    /// The product. `on_partial` sees it after each cluster.
    pub fn product_with(&self, set: &Set, mut on_partial: impl FnMut(&Set)) -> Set {
        self.clusters
            .iter()
            .fold(set.clone(), |so_far, (cluster, vars)| {
                let partial = so_far.and_exists(cluster, vars);
                on_partial(&partial);
                partial
            })
    }

    pub fn clusters(&self) -> impl ExactSizeIterator<Item = &Set> {
        self.clusters.iter().map(|cluster| &cluster.0)
    }
}

impl<S> Relation<S> {
    pub fn map<T>(&self, convert: impl Fn(&S) -> T) -> Relation<T> {
        Relation {
            clusters: self
                .clusters
                .iter()
                .map(|(set, vars)| (convert(set), vars.clone()))
                .collect(),
        }
    }
}
