//! Work for all cores: refuting many games on safety alone, and confirming many goals.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use itertools::Itertools;

use super::board::{Game, GameStructure};
use super::predecessor::Solver;
use super::solve::{Layer, Solved, add_landmark};
use crate::bdd::{Manager, Set};

/// How many times the work of the last goal another thread spends on one.
const PATIENCE: u64 = 2;
/// Threads for goals start with cold tables and a copy of the board, which is worth this many screened games.
const GOAL_THREAD_COST: u64 = 16;

fn is_lost(board: &GameStructure, winning: Set) -> bool {
    !Solver::new(board).stay_safe(&mut vec![Layer {
        winning,
        goal: None,
    }])
}

/// For each of `games`, which all ask more than `easier`, whether the system cannot even stay among its
/// winning states. That is cheap, proves the game unrealisable, and runs on all threads.
pub fn lose_on_safety(games: &[Game], easier: &Solved) -> Vec<bool> {
    let manager = &easier.game.manager;
    let (mut verdicts, mut work) = (Vec::new(), 0);
    manager.budget().count_games(games.len());
    for (position, game) in games.iter().enumerate() {
        let is_worth_threads =
            work >= manager.tuning().work_worth_a_thread && position + 1 < games.len();
        if is_worth_threads && let Some(rest) = on_threads(&games[position..], easier) {
            return [verdicts, rest].concat();
        }
        let before = manager.work();
        verdicts.push(is_lost(&game.board, easier.winning().clone()));
        work = manager.work() - before;
    }
    verdicts
}

/// `None` if there are no threads.
fn on_threads(games: &[Game], easier: &Solved) -> Option<Vec<bool>> {
    let threads = easier.game.manager.threads()?;
    let boards: Vec<_> = games
        .iter()
        .map(|game| game.board.map(Manager::pack))
        .collect();
    let (winning, new_manager) = (
        Manager::pack(easier.winning()),
        easier.game.manager.helpers(),
    );
    let (taken, verdicts) = (
        AtomicUsize::new(0),
        games.iter().map(|_| AtomicBool::new(false)).collect_vec(),
    );
    threads.broadcast(|context| {
        if context.index() >= boards.len() {
            return;
        }
        let manager = new_manager();
        let winning = manager.unpack(&winning);
        while let position = taken.fetch_add(1, Ordering::Relaxed)
            && let Some(board) = boards.get(position)
        {
            let verdict = is_lost(&board.map(|parcel| manager.unpack(parcel)), winning.clone());
            verdicts[position].store(verdict, Ordering::Relaxed);
        }
    });
    Some(verdicts.into_iter().map(AtomicBool::into_inner).collect())
}

/// How many of the `coming` goals, from the first, can be reached from all of `winning`. It gives 0 at once if goals
/// that `cost` as much as the last are not worth threads. Only rounds that would change nothing are left out this way.
pub fn met_on_threads(solver: &Solver, coming: &[usize], winning: &Set, cost: u64) -> usize {
    let manager = winning.manager();
    let (jobs, tuning) = (manager.budget().jobs.min(coming.len()), manager.tuning());
    // Helpers neither sift nor plan, so they wait until that has had its chance. A bound on effort counts only this thread.
    let is_worth_threads = cost * coming.len() as u64
        >= GOAL_THREAD_COST * tuning.work_worth_a_thread
        && manager.work() >= tuning.first_planning / 2;
    if jobs < 2 || !is_worth_threads || manager.has_work_limit() {
        return 0;
    }
    let Some(threads) = manager.threads() else {
        return 0;
    };
    let (board, winning, new_manager) = (
        solver.tuned_board().map(Manager::pack),
        Manager::pack(winning),
        manager.helpers(),
    );
    let (taken, first_unmet) = (AtomicUsize::new(0), AtomicUsize::new(coming.len()));
    threads.broadcast(|context| {
        if context.index() >= coming.len() {
            return;
        }
        let manager = new_manager();
        let (board, winning) = (
            board.map(|parcel| manager.unpack(parcel)),
            manager.unpack(&winning),
        );
        let (mut solver, mut landmarks) = (Solver::new(&board), Vec::new());
        while let position = taken.fetch_add(1, Ordering::Relaxed)
            && position < first_unmet.load(Ordering::Relaxed)
        {
            let goal = &board.sys.goals[coming[position]];
            // A goal that is far dearer than the last is left to the thread that can find a better order for it.
            match manager.trial(PATIENCE * cost, || {
                solver.approach_by(goal, &winning, &landmarks, |_| {})
            }) {
                Some((near, _)) if near == winning => add_landmark(&mut landmarks, goal & &winning),
                _ => drop(first_unmet.fetch_min(position, Ordering::Relaxed)),
            }
        }
    });
    first_unmet.into_inner()
}
