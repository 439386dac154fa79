//! A partitioned transition relation, with early quantification.
//!
//! The relation is kept as a list of clusters `C1 ∧ ... ∧ Cn`, since their conjunction can be far
//! larger. The relational product takes in one cluster at a time, and quantifies each variable as
//! soon as no later cluster reads it:
//!
//! ```text
//! ∃V. S ∧ C1 ∧ ... ∧ Cn  =  ∃Vn. (... ∃V2. (∃V1. S ∧ C1) ∧ C2 ...) ∧ Cn
//! ```

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::clustering::{Plan, cluster};
use crate::bdd::{Manager, Set, Var};

/// A conjunction that is ready for quantifying certain variables. `S` is another type than [`Set`]
/// only while the relation is on its way to another thread.
#[derive(Clone)]
pub struct Relation<S = Set> {
    /// There is always at least one.
    clusters: Vec<Cluster<S>>,
}

#[derive(Clone)]
struct Cluster<S> {
    set: S,
    /// The variables that are quantified when this cluster is taken in.
    quantified: Vec<Var>,
}

impl Relation {
    /// The conjunction of `conjuncts`, ready for quantifying `vars`, which are in ascending order.
    pub fn new<'a>(
        manager: &Manager,
        conjuncts: impl IntoIterator<Item = &'a Set>,
        vars: &[Var],
    ) -> Self {
        Self::with_plan(manager, conjuncts, vars, Plan::default())
    }

    /// Like [`Self::new`], with a choice of how to cluster.
    pub fn with_plan<'a>(
        manager: &Manager,
        conjuncts: impl IntoIterator<Item = &'a Set>,
        vars: &[Var],
        plan: Plan,
    ) -> Self {
        let conjuncts = conjuncts
            .into_iter()
            .filter(|set| !set.is_full())
            .collect_vec();
        let mut sets = cluster(manager, conjuncts, vars, plan);
        if sets.is_empty() {
            sets.push(manager.constant(true));
        }

        let mut last_reader = FxHashMap::default();
        let mut clusters = Vec::with_capacity(sets.len());
        for (position, set) in sets.into_iter().enumerate() {
            for &var in set.support() {
                last_reader.insert(var, position);
            }
            clusters.push(Cluster {
                set,
                quantified: Vec::new(),
            });
        }
        for &var in vars {
            // A variable that no cluster reads can go at once.
            let position = last_reader.get(&var).copied().unwrap_or(0);
            clusters[position].quantified.push(var);
        }
        Self { clusters }
    }

    /// The relational product `∃ vars. relation ∧ set`.
    pub fn product(&self, set: &Set) -> Set {
        self.product_showing_partials(set, |_| {})
    }

    /// The relational product. `on_partial` sees the partial product after each cluster.
    pub fn product_showing_partials(&self, set: &Set, mut on_partial: impl FnMut(&Set)) -> Set {
        let mut partial = set.clone();
        for cluster in &self.clusters {
            partial = partial.and_exists(&cluster.set, &cluster.quantified);
            on_partial(&partial);
        }
        partial
    }

    pub fn clusters(&self) -> impl ExactSizeIterator<Item = &Set> {
        self.clusters.iter().map(|cluster| &cluster.set)
    }
}

impl<S> Relation<S> {
    /// The same relation, with each cluster converted.
    pub fn map<T>(&self, convert: impl Fn(&S) -> T) -> Relation<T> {
        let clusters = self.clusters.iter().map(|cluster| Cluster {
            set: convert(&cluster.set),
            quantified: cluster.quantified.clone(),
        });
        Relation {
            clusters: clusters.collect(),
        }
    }
}
