//! Runs whose first outputs are given, and not chosen by the controller.

use super::phase::Phase;
use super::strategy::{ControllerState, SymbolicController};
use crate::bdd::{Set, next};
use crate::game::SolvedGame;
use crate::symbolic::as_current_state;
use crate::trace::Cell;

/// The winning states that the initial conditions of both sides allow, over next variables.
pub fn winning_starts(solved: &SolvedGame) -> Set {
    let game = &solved.game;
    let assumed = game.env.rules.iter().flat_map(|rule| &rule.initial);
    let starts = game.manager.all(assumed) & &game.structure.sys_init;
    (starts & solved.winning_region()).primed()
}

impl SymbolicController {
    /// The first states from which it can go on, over next variables.
    pub(super) fn starts(&self) -> Set {
        let rules = self.rules_of_replies().at(Phase::Initial);
        winning_starts(&self.solved) & self.game().manager.all(rules)
    }

    /// The least first state that has the known `cells`. `None` if no run may start so.
    pub fn start_at(&self, cells: &[Cell]) -> Option<ControllerState> {
        let layout = self.layout();
        let starts = self.starts() & self.game().manager.cube(&layout.encode(cells, next));
        if starts.is_empty() {
            return None;
        }
        let vars: Vec<_> = layout.all_bits().map(next).collect();
        Some(ControllerState::new(
            as_current_state(&starts.least(&vars)),
            0,
        ))
    }
}
