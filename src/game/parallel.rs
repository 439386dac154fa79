//! The two jobs that are shared out among threads: refuting many games on safety alone, and
//! confirming many goals of one game.
//!
//! A BDD manager belongs to one thread. So each worker gets a manager of its own, and sets travel
//! to it in serialised form.
//!
//! Both jobs give the same verdicts and sets on any number of threads. But what a worker does is
//! missing from the main manager's count of work and from its cache, and so moves its next sifting.
//! A hand-over decides by that count, so `Manager::thread_pool` gives no threads until the count
//! has passed all that a hand-over waits for. After that, the number of threads can still change
//! the variable order, and with it whether optional work fits its bound in steps.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use itertools::Itertools;
use rayon::ThreadPool;

use super::compile::Game;
use super::predecessor::CpreEvaluator;
use super::solve::{ConfirmedGoals, ZIterates, ZOutcome, final_y, safety_fixed_point};
use super::solved::SolvedGame;
use super::structure::GameStructure;
use crate::bdd::{Manager, Set};

/// A worker gives up on a goal that costs this many times as much as the last one did.
const GOAL_COST_FACTOR: u64 = 2;
/// Workers start with empty caches and must copy the game structure. So goals are shared out only
/// if their estimated cost is at least this many times `Tuning::work_worth_a_thread`.
const GOAL_THREAD_FACTOR: u64 = 16;

/// Hands out the numbers of some tasks in ascending order, each to one worker.
struct TaskQueue {
    next: AtomicUsize,
    end: AtomicUsize,
}

impl TaskQueue {
    fn new(task_count: usize) -> Self {
        Self {
            next: AtomicUsize::new(0),
            end: AtomicUsize::new(task_count),
        }
    }

    /// Runs `worker` on each thread that can have a task, with a manager that has the variable
    /// order of `manager`.
    fn run(&self, threads: &ThreadPool, manager: &Manager, worker: impl Fn(&Manager) + Sync) {
        let task_count = self.end();
        let new_manager = manager.worker_factory();
        threads.broadcast(|thread| {
            if thread.index() < task_count {
                worker(&new_manager());
            }
        });
    }

    fn take(&self) -> Option<usize> {
        let task = self.next.fetch_add(1, Ordering::Relaxed);
        if task < self.end() { Some(task) } else { None }
    }

    /// Stops handing out tasks from `task` on.
    fn cut_off_at(&self, task: usize) {
        self.end.fetch_min(task, Ordering::Relaxed);
    }

    /// The first task at which the queue was cut off, or else the number of tasks.
    fn end(&self) -> usize {
        self.end.load(Ordering::Relaxed)
    }
}

fn is_lost_on_safety(structure: &GameStructure, first_z: Set) -> bool {
    let mut cpre = CpreEvaluator::new(structure);
    let mut z_iterates = ZIterates::starting_from(first_z);
    safety_fixed_point(&mut cpre, &mut z_iterates) == ZOutcome::StartLost
}

/// For each of `games`, which are all harder than `easier`, whether the system cannot even stay in
/// the winning region of `easier`. This is cheap, and a yes proves the game unrealisable.
pub fn lose_on_safety(games: &[Game], easier: &SolvedGame) -> Vec<bool> {
    let manager = &easier.game.manager;
    manager.budget().count_games(games.len());
    let mut verdicts = Vec::new();
    let mut last_cost = 0;
    for (position, game) in games.iter().enumerate() {
        let remaining = &games[position..];
        if last_cost >= manager.tuning().work_worth_a_thread
            && remaining.len() > 1
            && let Some(threads) = manager.thread_pool()
        {
            verdicts.extend(lose_on_safety_on_threads(&threads, remaining, easier));
            break;
        }
        let work_before = manager.work();
        verdicts.push(is_lost_on_safety(
            &game.structure,
            easier.winning_region().clone(),
        ));
        last_cost = manager.work() - work_before;
    }
    verdicts
}

fn lose_on_safety_on_threads(
    threads: &ThreadPool,
    games: &[Game],
    easier: &SolvedGame,
) -> Vec<bool> {
    let structures = games
        .iter()
        .map(|game| game.structure.map(Manager::serialise))
        .collect_vec();
    let first_z = Manager::serialise(easier.winning_region());
    let verdicts = games.iter().map(|_| AtomicBool::new(false)).collect_vec();
    let queue = TaskQueue::new(games.len());
    queue.run(threads, &easier.game.manager, |manager| {
        let first_z = manager.deserialise(&first_z);
        while let Some(task) = queue.take() {
            let structure = structures[task].map(|set| manager.deserialise(set));
            let is_lost = is_lost_on_safety(&structure, first_z.clone());
            verdicts[task].store(is_lost, Ordering::Relaxed);
        }
    });
    verdicts.into_iter().map(AtomicBool::into_inner).collect()
}

fn are_goals_worth_threads(manager: &Manager, goal_count: usize, cost_of_one: u64) -> bool {
    let tuning = manager.tuning();
    let can_share = manager.budget().jobs.min(goal_count) >= 2;
    let total_cost = cost_of_one * goal_count as u64;
    let is_large = total_cost >= GOAL_THREAD_FACTOR * tuning.work_worth_a_thread;
    // Workers neither sift nor compare plans, so this thread must have had time to improve things.
    let is_tuned = manager.work() >= tuning.work_before_planning / 2;
    can_share && is_large && is_tuned
}

/// How many of the system's `goals`, counted from the first, other threads show to leave `z`
/// unchanged. It is 0 if threads are not worth it, judging by the `last_cost` of such a goal.
pub fn confirm_goals_on_threads(
    cpre: &CpreEvaluator,
    goals: &[usize],
    z: &Set,
    last_cost: u64,
) -> usize {
    let manager = z.manager();
    if !are_goals_worth_threads(manager, goals.len(), last_cost) {
        return 0;
    }
    let Some(threads) = manager.thread_pool() else {
        return 0;
    };
    let structure = cpre.replanned_structure().map(Manager::serialise);
    let z = Manager::serialise(z);
    let queue = TaskQueue::new(goals.len());
    queue.run(&threads, manager, |manager| {
        let structure = structure.map(|set| manager.deserialise(set));
        let z = manager.deserialise(&z);
        let mut cpre = CpreEvaluator::new(&structure);
        let mut confirmed = ConfirmedGoals::default();
        while let Some(task) = queue.take() {
            let goal = &structure.sys_goals[goals[task]];
            // A costly goal is left to the main thread, which can find a better variable order.
            let y = manager.try_within(GOAL_COST_FACTOR * last_cost, || {
                final_y(&mut cpre, goal, &z, &confirmed)
            });
            if y.is_some_and(|y| y.result == z) {
                confirmed.add(goal, &z);
            } else {
                queue.cut_off_at(task);
            }
        }
    });
    queue.end()
}

#[cfg(test)]
mod tests {
    use crate::base::{Budget, Tuning};
    use crate::search::SearchMachine;
    use crate::spec::Spec;
    use crate::trace::Trace;
    use crate::weaken::{Options, Problem};

    /// The count of work after each step of a search, if a hand-over would wait for `wait` steps.
    fn work_by_step(jobs: usize, wait: u64) -> Vec<u64> {
        let spec = Spec::parse("s", include_str!("../../specs/minepump.spectra")).unwrap();
        let traces = Trace::parse(&spec, "t", include_str!("../../specs/minepump.csv")).unwrap();
        let problem = Problem::new(spec, traces, Options::default()).unwrap();
        let mut search = SearchMachine::new(problem).unwrap();
        let mut budget = Budget::default().with_jobs(jobs);
        budget.tuning = Tuning {
            wait_for_resumable: wait,
            ..Tuning::MINIMAL
        };
        search.set_budget(budget);
        let mut counts = Vec::new();
        while search.step().is_some() {
            counts.push(search.oracle.store().work());
        }
        counts
    }

    #[test]
    fn work_is_the_same_on_any_number_of_threads_while_a_hand_over_would_wait() {
        let on_one_thread = work_by_step(1, 0);
        assert_ne!(work_by_step(3, 0), on_one_thread, "no thread was used");
        for &wait in &on_one_thread {
            let on_three_threads = work_by_step(3, wait);
            assert_eq!(on_three_threads.len(), on_one_thread.len());
            for (&shared, &alone) in on_three_threads.iter().zip(&on_one_thread) {
                assert_eq!(shared.min(wait + 1), alone.min(wait + 1));
            }
        }
    }
}
