//! A step relation kept as clusters, so that each variable is quantified as soon as no later cluster needs it.

use rustc_hash::FxHashMap;

use crate::bdd::{Manager, Set, Var};

/// One way to cluster a relation. Which is fastest differs tenfold between games, so the solver tries them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Plan {
    /// `None` is the usual size.
    cluster_nodes: Option<usize>,
    is_top_down: bool,
    /// Whether the system's relation includes the environment's, which rules out moves that need no answer.
    pub knows_assumptions: bool,
}

impl Plan {
    pub fn all() -> impl Iterator<Item = Self> {
        itertools::iproduct!([Some(150), None, Some(5_000)], [false, true], [true, false]).map(
            |(cluster_nodes, is_top_down, knows_assumptions)| Self { cluster_nodes, is_top_down, knows_assumptions },
        )
    }
}

#[derive(Clone)]
pub struct Relation<S = Set> {
    clusters: Vec<(S, Vec<Var>)>,
}

impl Relation {
    /// The conjunction of `conjuncts`, ready for quantifying `vars`, which are in ascending order.
    pub fn new<'a>(manager: &Manager, conjuncts: impl IntoIterator<Item = &'a Set>, vars: &[Var]) -> Self {
        Self::planned(manager, conjuncts, vars, Plan::default())
    }

    pub fn planned<'a>(
        manager: &Manager,
        conjuncts: impl IntoIterator<Item = &'a Set>,
        vars: &[Var],
        plan: Plan,
    ) -> Self {
        let (cluster_nodes, is_top_down) =
            (plan.cluster_nodes.unwrap_or(manager.tuning().cluster_nodes), plan.is_top_down);
        let quantified = |set: &Set| set.support().into_iter().filter(|var| vars.binary_search(var).is_ok());
        let mut conjuncts: Vec<&Set> = conjuncts.into_iter().filter(|set| !set.is_full()).collect();
        // Once the conjuncts that reach no further than a variable are in, it can go.
        conjuncts.sort_by_cached_key(|set| {
            let levels = quantified(set).map(|var| manager.level_of(var));
            levels.map(|level| if is_top_down { level } else { u32::MAX - 1 - level }).max().unwrap_or(u32::MAX)
        });
        let (mut sets, mut last_size) = (vec![manager.constant(true)], 0);
        for conjunct in conjuncts {
            let last = sets.last_mut().expect("there is a cluster");
            let size = conjunct.size();
            let merged = (last_size.max(size) <= cluster_nodes || last.is_full()).then(|| &*last & conjunct);
            match merged.map(|merged| (merged.size(), merged)) {
                Some((merged_size, merged)) if merged_size <= cluster_nodes.max(size) => {
                    (*last, last_size) = (merged, merged_size)
                }
                _ => {
                    sets.push(conjunct.clone());
                    last_size = size;
                }
            }
        }
        let last_use: FxHashMap<Var, usize> =
            sets.iter().enumerate().flat_map(|(index, set)| quantified(set).map(move |var| (var, index))).collect();
        let mut clusters: Vec<(Set, Vec<Var>)> = sets.into_iter().map(|set| (set, Vec::new())).collect();
        vars.iter().for_each(|var| clusters[last_use.get(var).copied().unwrap_or(0)].1.push(*var));
        Self { clusters }
    }

    /// `exists vars. relation & set`.
    pub fn product(&self, set: &Set) -> Set {
        self.products(set).last().expect("there is a cluster")
    }

    /// The product, cluster by cluster.
    pub fn products(&self, set: &Set) -> impl Iterator<Item = Set> {
        self.clusters.iter().scan(set.clone(), |so_far, (cluster, vars)| {
            *so_far = so_far.and_exists(cluster, vars);
            Some(so_far.clone())
        })
    }

    pub fn clusters(&self) -> impl Iterator<Item = &Set> {
        self.clusters.iter().map(|cluster| &cluster.0)
    }
}

impl<S> Relation<S> {
    pub fn map<T>(&self, convert: impl Fn(&S) -> T) -> Relation<T> {
        Relation { clusters: self.clusters.iter().map(|(set, vars)| (convert(set), vars.clone())).collect() }
    }
}
