//! Notices when a controller has long been waiting for a liveness assumption.
//!
//! No finite run refutes such an assumption, so the controller goes on waiting. Its other goals wait
//! too, which whoever runs it should be told.

use std::collections::BTreeMap;

use crate::controller::{ControllerState, SymbolicController};
use crate::symbolic::FormulaId;

/// A wait is long once it has lasted this many steps.
const LONG_WAIT: usize = 20;

/// A controller's wait for a liveness assumption, which has lasted twenty steps or more.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LongWait {
    /// The name of the guarantee that it pursues.
    pub goal: String,
    /// The name of the assumption that it waits for.
    pub assumption: String,
    /// The steps in a row in which neither has been met.
    pub steps: usize,
}

/// Counts the steps of one controller.
#[derive(Clone, Default)]
pub struct WaitCounter {
    goal: usize,
    /// For each of the environment's goals, the steps in a row in which neither it nor the
    /// controller's goal has been met.
    steps_unmet: Vec<usize>,
}

impl WaitCounter {
    pub fn count(&mut self, controller: &SymbolicController, state: &ControllerState) {
        if state.goal != self.goal || controller.has_met_goal(state) {
            self.goal = state.goal;
            self.steps_unmet.clear();
        }
        self.steps_unmet
            .resize(controller.game().env.goals.len(), 0);
        for (env_goal, steps) in self.steps_unmet.iter_mut().enumerate() {
            if controller.has_met_env_goal(state, env_goal) {
                *steps = 0;
            } else {
                *steps += 1;
            }
        }
    }

    /// `state` is the last that was counted, and `names` has the name of each formula.
    pub fn long_wait(
        &self,
        controller: &SymbolicController,
        state: &ControllerState,
        names: &BTreeMap<FormulaId, String>,
    ) -> Option<LongWait> {
        let mut long_unmet =
            (0..self.steps_unmet.len()).filter(|&goal| self.steps_unmet[goal] >= LONG_WAIT);
        let awaited = long_unmet.find(|&env_goal| controller.is_waiting_for(state, env_goal))?;
        let game = controller.game();
        let assumption = game.formulas[game.env.goals[awaited].formula];
        Some(LongWait {
            goal: names.get(&controller.formula_of_goal(state.goal)?)?.clone(),
            assumption: names.get(&assumption)?.clone(),
            steps: self.steps_unmet[awaited],
        })
    }
}
