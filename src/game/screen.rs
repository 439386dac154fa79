//! Refuting many games at once, on safety alone.

use rayon::prelude::*;

use super::board::{Board, Game};
use super::predecessor::Solver;
use super::solve::{Layer, Solved};
use crate::bdd::{Manager, Set};

fn is_lost(board: &Board, winning: Set) -> bool {
    !Solver::new(board).stay_safe(&mut vec![Layer { winning, goal: None }])
}

/// For each of `games`, which all ask more than `easier`, whether the system cannot even stay among its
/// winning states. That is cheap, proves the game unrealisable, and runs on all threads.
pub fn lose_on_safety(games: &[Game], easier: &Solved) -> Vec<bool> {
    let manager = &easier.game.manager;
    let (jobs, mut verdicts, mut work) = (manager.budget().jobs, Vec::new(), 0);
    manager.budget().count_games(games.len());
    for (position, game) in games.iter().enumerate() {
        let is_worth_threads = jobs > 1 && work >= manager.tuning().work_worth_a_thread;
        if is_worth_threads && let Some(rest) = on_threads(&games[position..], easier, jobs) {
            return [verdicts, rest].concat();
        }
        let before = manager.work();
        verdicts.push(is_lost(&game.board, easier.winning().clone()));
        work = manager.work() - before;
    }
    verdicts
}

/// `None` if the system has no threads to give.
fn on_threads(games: &[Game], easier: &Solved, jobs: usize) -> Option<Vec<bool>> {
    let threads = rayon::ThreadPoolBuilder::new().num_threads(jobs.min(games.len())).build().ok()?;
    let boards: Vec<_> = games.iter().map(|game| game.board.map(Manager::pack)).collect();
    let (winning, new_manager) = (Manager::pack(easier.winning()), easier.game.manager.helpers());
    let verdicts = boards.par_iter().map_init(&new_manager, |manager, board| {
        is_lost(&board.map(|parcel| manager.unpack(parcel)), manager.unpack(&winning))
    });
    Some(threads.install(|| verdicts.collect()))
}
