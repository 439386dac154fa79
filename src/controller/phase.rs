//! The first step of a run has rules of its own, so many things come in two versions.

use itertools::Itertools;

use crate::bdd::{Manager, Set};
use crate::game::{Game, Rule};
use crate::symbolic::{Relation, Valuation, contains};

#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    /// The first step.
    Initial,
    /// Any later step.
    Step,
}

impl Phase {
    /// The phase of the step after `state`, which is `None` before the first step.
    pub fn after<S>(state: Option<&S>) -> Self {
        match state {
            None => Self::Initial,
            Some(_) => Self::Step,
        }
    }
}

#[derive(Default)]
pub struct PerPhase<T> {
    pub initial: T,
    pub step: T,
}

impl<T> PerPhase<T> {
    pub fn from_fn(mut make: impl FnMut(Phase) -> T) -> Self {
        Self {
            initial: make(Phase::Initial),
            step: make(Phase::Step),
        }
    }

    pub fn at(&self, phase: Phase) -> &T {
        match phase {
            Phase::Initial => &self.initial,
            Phase::Step => &self.step,
        }
    }
}

/// The conjunction of some rules, as clusters. In both phases, a move is over next variables.
pub type ClusteredRules = PerPhase<Vec<Set>>;

impl ClusteredRules {
    pub fn new<'a>(manager: &Manager, rules: impl Iterator<Item = &'a Rule> + Clone) -> Self {
        let initial = rules.clone().flat_map(|rule| &rule.initial);
        let primed_initial = initial.map(Set::primed).collect_vec();
        Self {
            initial: clusters(manager, &primed_initial),
            step: clusters(manager, rules.flat_map(|rule| &rule.step)),
        }
    }

    pub fn of_rule(manager: &Manager, rule: &Rule) -> Self {
        Self::new(manager, [rule].into_iter())
    }

    /// These rules, for the moves into `states`, which are over next variables.
    pub fn entering(mut self, states: &Set) -> Self {
        self.initial.push(states.clone());
        self.step.push(states.clone());
        self
    }

    /// `env_init` and `env_trans`.
    pub fn of_environment(game: &Game) -> Self {
        let mut rules = Self::new(&game.manager, game.env.rules.iter());
        // Unlike the rules themselves, `env_init` mentions no output.
        rules.initial = vec![game.structure.env_init.primed()];
        rules
    }

    /// Whether the rules allow a move in `phase`. `values` must have all that they read.
    pub fn allow(&self, phase: Phase, values: &Valuation) -> bool {
        let mut clusters = self.at(phase).iter();
        clusters.all(|cluster| contains(cluster, values))
    }

    /// The moves that the rules allow in `phase`, where some variables have the `known` values.
    pub fn given(&self, phase: Phase, known: &Valuation) -> Set {
        self.at(phase)
            .iter()
            .map(|cluster| cluster.restrict(known))
            .reduce(|all, cluster| all & cluster)
            .expect("a relation has a cluster")
    }
}

fn clusters<'a>(manager: &Manager, conjuncts: impl IntoIterator<Item = &'a Set>) -> Vec<Set> {
    Relation::new(manager, conjuncts, &[])
        .clusters()
        .cloned()
        .collect()
}
