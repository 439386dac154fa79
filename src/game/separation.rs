//! Well-separation (Maoz and Ringert): whether the system could win just by making the environment
//! break its assumptions.
//!
//! It could in the states where it wins the game whose only system goal is `false`. A game is well
//! separated if no such state is reachable.

use serde::Serialize;

use super::compile::Game;
use super::predecessor::CpreEvaluator;
use super::solve::y_fixed_point;
use super::structure::GameStructure;
use crate::bdd::Set;
use crate::symbolic::fixed_point;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Separation {
    WellSeparated,
    /// No first input satisfies the initial assumptions.
    NoStart,
    /// In some reachable state, the system can leave the environment without a legal move.
    Safety,
    /// In some reachable state, the system can keep a liveness assumption unmet.
    Justice,
}

/// The states from which the system can force the environment to break an assumption.
fn forced_violations(structure: &GameStructure) -> Set {
    let impossible_goal = structure.manager().constant(false);
    let all_states = structure.manager().constant(true);
    let mut cpre = CpreEvaluator::new(structure);
    y_fixed_point(&mut cpre, &impossible_goal, &all_states, |_| {})
}

/// Whether some legal play visits `target`. It searches backwards, and stops at the first start.
fn is_reachable(game: &Game, target: Set) -> bool {
    let starts = &game.structure.env_init & &game.structure.sys_init;
    let leading_to_target = fixed_point(target, |states| {
        if states.intersects(&starts) {
            states.clone()
        } else {
            states | game.cooperative_predecessor(&states.primed())
        }
    });
    leading_to_target.intersects(&starts)
}

impl Game {
    pub fn separation(&self) -> Separation {
        if self.structure.env_init.is_empty() {
            return Separation::NoStart;
        }
        if !is_reachable(self, forced_violations(&self.structure)) {
            return Separation::WellSeparated;
        }
        let safety_only = GameStructure {
            env_goals: Vec::new(),
            ..self.structure.clone()
        };
        if is_reachable(self, forced_violations(&safety_only)) {
            Separation::Safety
        } else {
            Separation::Justice
        }
    }
}
