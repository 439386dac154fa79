//! What a controller is working towards in some state, and what it is waiting for.

use super::strategy::{ControllerState, SymbolicController};
use crate::bdd::Set;
use crate::symbolic::{FormulaId, contains};

impl SymbolicController {
    pub fn has_met_goal(&self, state: &ControllerState) -> bool {
        contains(&self.goals()[state.goal], &state.values)
    }

    pub fn has_met_env_goal(&self, state: &ControllerState, env_goal: usize) -> bool {
        contains(&self.game().env.goals[env_goal].states, &state.values)
    }

    /// The guarantee that `goal` comes from. `None` if no guarantee has a goal.
    pub fn formula_of_goal(&self, goal: usize) -> Option<FormulaId> {
        match self.faithful_strategy() {
            Some(faithful) => faithful.goal_formulas.get(goal).copied(),
            None => self.game().goal_formulas().get(goal).copied(),
        }
    }

    /// Whether the controller counts on `env_goal` to come nearer to its own goal from `state`.
    pub fn is_waiting_for(&self, state: &ControllerState, env_goal: usize) -> bool {
        let faithful = self
            .faithful_strategy()
            .map(|faithful| &faithful.y_iterates);
        let is_met = self.game().env.goals[env_goal].states.primed();
        let mut strategies = faithful.into_iter().chain([&self.y_iterates]);
        strategies.any(|y_iterates| {
            let iterates = y_iterates.get(state.goal).map_or(&[][..], Vec::as_slice);
            layer_of(iterates, state).is_some_and(|layer| !layer.intersects(&is_met))
        })
    }
}

/// The states that the smallest Y iterate with `state` adds to the one before it. If the system may
/// wait there, they come from the X fixed point of an environment goal, which is unmet in them all.
fn layer_of(iterates: &[Set], state: &ControllerState) -> Option<Set> {
    let values = state.primed_values();
    let position = iterates.partition_point(|states| !contains(states, &values));
    Some(iterates.get(position)? - iterates.get(position.checked_sub(1)?)?)
}
