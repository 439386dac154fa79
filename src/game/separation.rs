//! Well-separation (Maoz and Ringert): can the system win just by making the environment break its assumptions?

use serde::Serialize;

use super::board::{Game, GameStructure};
use super::predecessor::Solver;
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

/// The states from which the system wins although its goal can never be met.
fn sabotage(board: &GameStructure) -> Set {
    let manager = board.env.initial.manager();
    let mut solver = Solver::new(board);
    solver.approach(&manager.constant(false), &manager.constant(true), |_| {})
}

fn is_reachable(game: &Game, target: Set) -> bool {
    let starts = &game.board.env.initial & &game.board.sys.initial;
    let wider = |set: &Set| match set.intersects(&starts) {
        true => set.clone(),
        false => set | &game.before(&set.primed()),
    };
    fixed_point(target, wider).intersects(&starts)
}

impl Game {
    pub fn separation(&self) -> Separation {
        let mut board = self.board.clone();
        if board.env.initial.is_empty() {
            return Separation::NoStart;
        }
        if !is_reachable(self, sabotage(&board)) {
            return Separation::WellSeparated;
        }
        board.env.goals.clear();
        if is_reachable(self, sabotage(&board)) {
            Separation::Safety
        } else {
            Separation::Justice
        }
    }
}
