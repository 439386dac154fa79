//! A player's rules and goals, each kept apart with where it came from, so that a play can be
//! explained in terms of the specification.

use crate::bdd::{Manager, Set};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleOrigin {
    /// Variables stay in range. The starts that the system must win from count as a range too.
    Ranges,
    /// Past operators, patterns, monitors and counters follow their definitions.
    Generated,
    /// The formula at this position in the game's list.
    Formula(usize),
    /// The system may not doom the assumptions while it has a reply that does not.
    FairPlay,
    /// A generated bit records that the system has denied the environment a goal.
    Denial,
}

/// A restriction on one player's moves, as lists of conjuncts.
#[derive(Clone)]
pub struct Rule {
    pub origin: RuleOrigin,
    /// For the first move, over current variables.
    pub initial: Vec<Set>,
    /// For every later move, over current and next variables.
    pub step: Vec<Set>,
}

/// A justice condition: states that a player must visit infinitely often.
#[derive(Clone)]
pub struct Goal {
    /// The position of its formula in the game's list.
    pub formula: usize,
    pub states: Set,
}

#[derive(Clone)]
pub struct PlayerRules {
    /// The first is always the one that keeps the player's variables in range.
    pub rules: Vec<Rule>,
    pub goals: Vec<Goal>,
}

impl PlayerRules {
    /// A player that has only to stay within `ranges`, which are over current variables.
    pub(super) fn within(ranges: Vec<Set>) -> Self {
        let rule = Rule {
            origin: RuleOrigin::Ranges,
            step: ranges.iter().map(Set::primed).collect(),
            initial: ranges,
        };
        Self {
            rules: vec![rule],
            goals: Vec::new(),
        }
    }

    /// The conjuncts that say that the player's current variables are in range.
    pub fn ranges(&self) -> &[Set] {
        &self.rules[0].initial
    }

    /// The goals as the fixed point needs them. It needs at least one, so `true` stands for none.
    pub(super) fn goal_sets(&self, manager: &Manager) -> Vec<Set> {
        if self.goals.is_empty() {
            return vec![manager.constant(true)];
        }
        self.goals.iter().map(|goal| goal.states.clone()).collect()
    }
}

pub fn initial_conjuncts(rules: &[Rule]) -> impl Iterator<Item = &Set> {
    rules.iter().flat_map(|rule| &rule.initial)
}

pub fn step_conjuncts(rules: &[Rule]) -> impl Iterator<Item = &Set> {
    rules.iter().flat_map(|rule| &rule.step)
}
