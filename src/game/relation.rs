//! A step relation kept as clusters, so that each variable is quantified as soon as no later cluster needs it.

use rustc_hash::FxHashMap;

use super::bdd::{Manager, Set, Var};

#[derive(Clone)]
pub struct Relation<S = Set> {
    clusters: Vec<(S, Vec<Var>)>,
}

impl Relation {
    /// The conjunction of `conjuncts`, ready for quantifying `vars`, which are in ascending order.
    pub fn new<'a>(manager: &Manager, conjuncts: impl IntoIterator<Item = &'a Set>, vars: &[Var]) -> Self {
        let cluster_nodes = super::bdd::tune("C", 2000) as usize;
        let quantified = |set: &Set| set.support().into_iter().filter(|var| vars.binary_search(var).is_ok());
        let mut conjuncts: Vec<&Set> = conjuncts.into_iter().filter(|set| !set.is_full()).collect();
        // Bottom up: once the conjuncts that reach no higher than a variable are in, it can go.
        conjuncts.sort_by_cached_key(|set| std::cmp::Reverse(quantified(set).map(|var| manager.level_of(var)).min()));
        let mut sets = vec![manager.constant(true)];
        for conjunct in conjuncts {
            let last = sets.last_mut().expect("there is a cluster");
            match (last.size().max(conjunct.size()) <= cluster_nodes || last.is_full()).then(|| &*last & conjunct) {
                Some(merged) if merged.size() <= cluster_nodes.max(conjunct.size()) => *last = merged,
                _ => sets.push(conjunct.clone()),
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
        self.clusters.iter().fold(set.clone(), |so_far, (cluster, vars)| so_far.and_exists(cluster, vars))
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
