//! The legal moves of each player, for all states at once or in a single state.
//!
//! A set of moves is over next variables. Where a function takes an optional `state`, `None` means
//! before the first step, and the first move is over next variables like any other.

use itertools::Itertools;

use super::compile::Game;
use super::rules::{PlayerRules, RuleOrigin, step_conjuncts};
use crate::bdd::{Set, Var, next};
use crate::symbolic::{Relation, Valuation, sorted_vars};

/// Each player's own steps, ready for quantifying that player's next variables.
pub struct MoveRelations {
    env_trans: Relation,
    sys_trans: Relation,
}

/// What one rule allows in a single state.
pub struct MoveRule {
    pub origin: RuleOrigin,
    pub allowed: Set,
}

/// Narrows `moves` by each rule in turn, except where that would leave no move. Gives the rules
/// that were passed over, which every move that is left breaks.
pub fn impose_where_possible<'a>(
    moves: &mut Set,
    rules: impl IntoIterator<Item = &'a MoveRule>,
) -> Vec<&'a MoveRule> {
    let mut broken = Vec::new();
    for rule in rules {
        if moves.intersects(&rule.allowed) {
            *moves &= &rule.allowed;
        } else {
            broken.push(rule);
        }
    }
    broken
}

impl Game {
    fn move_relations(&self) -> &MoveRelations {
        self.move_relations.get_or_init(|| {
            let inputs = sorted_vars(self.layout.env_bits(), next);
            let outputs = sorted_vars(self.layout.sys_bits(), next);
            MoveRelations {
                env_trans: Relation::new(&self.manager, step_conjuncts(&self.env.rules), &inputs),
                sys_trans: Relation::new(&self.manager, step_conjuncts(&self.sys.rules), &outputs),
            }
        })
    }

    /// The states that have legal inputs among `steps`.
    pub(super) fn with_some_inputs(&self, steps: &Set) -> Set {
        self.move_relations().env_trans.product(steps)
    }

    /// The states and next inputs that have a legal reply among `steps`.
    pub(super) fn with_some_reply(&self, steps: &Set) -> Set {
        self.move_relations().sys_trans.product(steps)
    }

    /// The states from which the two players together can take one of `steps`.
    pub fn cooperative_predecessor(&self, steps: &Set) -> Set {
        self.with_some_inputs(&self.with_some_reply(steps))
    }

    /// The rules that restrict the environment's move from `state`.
    pub fn env_rules_at(&self, state: Option<&Valuation>) -> Vec<MoveRule> {
        self.rules_at(&self.env, state, &[])
    }

    /// The rules that restrict the system's reply to `inputs` from `state`.
    pub fn sys_rules_at(&self, state: Option<&Valuation>, inputs: &[(Var, bool)]) -> Vec<MoveRule> {
        self.rules_at(&self.sys, state, inputs)
    }

    fn rules_at(
        &self,
        player: &PlayerRules,
        state: Option<&Valuation>,
        inputs: &[(Var, bool)],
    ) -> Vec<MoveRule> {
        let mut known = state.cloned().unwrap_or_default();
        known.extend(inputs);
        let mut rules = Vec::new();
        for rule in &player.rules {
            let conjuncts: Vec<Set> = if state.is_some() {
                rule.step.iter().map(|set| set.restrict(&known)).collect()
            } else {
                rule.initial
                    .iter()
                    .map(|set| set.primed().restrict(&known))
                    .collect()
            };
            let allowed = self.manager.all(&conjuncts);
            if !allowed.is_full() {
                rules.push(MoveRule {
                    origin: rule.origin,
                    allowed,
                });
            }
        }
        rules
    }

    /// The moves that all of `rules` allow.
    pub fn legal_moves<'a>(&self, rules: impl IntoIterator<Item = &'a MoveRule>) -> Set {
        self.manager
            .all(rules.into_iter().map(|rule| &rule.allowed))
    }

    /// The inputs that the environment's rules allow from `state`. Unlike a controller's
    /// `legal_inputs`, they include those after which the assumptions cannot go on holding.
    pub fn legal_inputs(&self, state: Option<&Valuation>) -> Set {
        let outputs = sorted_vars(self.layout.sys_bits(), next);
        self.legal_moves(&self.env_rules_at(state)).exists(&outputs)
    }

    /// The least inputs among `moves`, in the order of declaration.
    pub fn choose_inputs(&self, moves: &Set) -> Valuation {
        moves.least(&self.layout.env_bits().map(next).collect_vec())
    }

    /// The least outputs among `moves`, in the order of declaration.
    pub fn choose_outputs(&self, moves: &Set) -> Valuation {
        moves.least(&self.layout.sys_bits().map(next).collect_vec())
    }
}
