//! The GR(1) fixed point.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::arena::{Arena, FormulaId, vars};
use super::bdd::{Manager, Set, now};
use super::board::{Board, Game};
use super::budget::stoppable;
use super::predecessor::Solver;

/// A game that takes fewer BDD steps is not worth a thread.
const WORK_WORTH_A_THREAD: u64 = 20_000;

/// The states still winning after one round, and the goal that the round tested; none for a round of safety.
pub struct Layer {
    pub winning: Set,
    pub goal: Option<usize>,
}

/// A game with its verdict and the rounds that led to it, from which either player's strategy follows.
pub struct Solved {
    pub game: Game,
    pub is_realisable: bool,
    pub(super) layers: Vec<Layer>,
    /// The goal on which a harder game last failed.
    suspect: std::cell::Cell<usize>,
}

impl Board {
    /// The first inputs against which the system cannot start in `winning`.
    pub fn lost_starts(&self, winning: &Set) -> Set {
        &self.env.initial - &self.sys.initial.and_exists(winning, &self.sys.own_now)
    }
}

impl Solver<'_> {
    /// One round of waiting: the system is in `start`, or can stay in `staying` with the assumption `fair` unmet.
    pub fn wait(&mut self, start: &Set, fair: &Set, staying: &Set) -> Set {
        start | &(&(staying - fair) & &self.forced(staying))
    }

    /// The part of `winning` from which the system can reach `goal` or starve an assumption.
    /// `on_ring` sees it grow, nearest states first.
    pub fn approach(&mut self, goal: &Set, winning: &Set, mut on_ring: impl FnMut(&Set)) -> Set {
        let (board, kept) = (self.board, self.forced(winning));
        let mut near = &(goal & winning) & &kept;
        let mut assumptions = board.env.goals.iter().cycle();
        'grow: while near != *winning {
            on_ring(&near);
            // Plain attraction costs one predecessor a round, so it goes as far as it can before any waiting.
            let attracted = &near | &(winning & &self.forced(&near));
            if attracted != near {
                near = attracted;
                continue;
            }
            for fair in assumptions.by_ref().take(board.env.goals.len()) {
                let mut staying = &near | &(&(winning - fair) & &kept);
                while staying != near {
                    let following = self.wait(&near, fair, &staying);
                    if following == staying {
                        near = staying;
                        continue 'grow;
                    }
                    staying = following;
                }
            }
            return near;
        }
        on_ring(&near);
        near
    }

    /// Adds rounds until the system can stay safe for ever. False once a start is lost.
    fn stay_safe(&mut self, layers: &mut Vec<Layer>) -> bool {
        loop {
            let winning = &layers[layers.len() - 1].winning;
            if !self.board.lost_starts(winning).is_empty() {
                return false;
            }
            let safe = winning & &self.forced(winning);
            if safe == *winning {
                return true;
            }
            layers.push(Layer { winning: safe, goal: None });
        }
    }

    /// Adds rounds until every goal can be reached again and again. False once a start is lost.
    fn meet_goals(&mut self, layers: &mut Vec<Layer>, first: usize) -> bool {
        let (goals, mut settled) = (&self.board.sys.goals, 0);
        for (index, goal) in goals.iter().enumerate().cycle().skip(first) {
            if !self.stay_safe(layers) {
                return false;
            }
            if settled == goals.len() {
                break;
            }
            let winning = self.approach(goal, &layers[layers.len() - 1].winning, |_| {});
            if winning == layers[layers.len() - 1].winning {
                settled += 1;
            } else {
                settled = 0;
                layers.push(Layer { winning, goal: Some(index) });
            }
        }
        true
    }
}

impl Game {
    pub fn solve(self) -> Solved {
        let everything = self.manager.constant(true);
        self.solve_within(everything, 0)
    }

    /// Starts from the winning states of `easier`, a realisable game that asks less of the system.
    /// The result has a verdict, but a counter-play only if it is solved afresh.
    pub fn solve_after(self, easier: &Solved) -> Solved {
        let foreign = easier.game.layout.generated.iter().filter(|bit| !self.layout.generated.contains(bit));
        let winning = easier.winning().exists(&vars(foreign.copied(), now));
        // Games that start from the same one tend to fail on the same goal.
        let solved = self.solve_within(winning, easier.suspect.get());
        let failed = solved.layers.iter().rev().find_map(|layer| layer.goal);
        [easier, &solved].into_iter().for_each(|known| known.suspect.set(failed.unwrap_or(easier.suspect.get())));
        solved
    }

    /// Like `solve_after`, for a game that asks more than `easier` only of the first step. Its winning states are the same.
    fn restart(self, easier: &Solved) -> Solved {
        self.manager.budget().count_games(1);
        let is_realisable = self.board.lost_starts(easier.winning()).is_empty();
        Solved {
            game: self,
            is_realisable,
            layers: vec![Layer { winning: easier.winning().clone(), goal: None }],
            suspect: easier.suspect.clone(),
        }
    }

    fn solve_within(mut self, winning: Set, first_goal: usize) -> Solved {
        self.manager.budget().count_games(1);
        let mut solver = Solver::tuning(&self, !winning.is_full());
        let mut layers = vec![Layer { winning, goal: None }];
        let is_realisable = solver.meet_goals(&mut layers, first_goal);
        self.board.sys.moves = solver.into_replies();
        if is_realisable {
            layers.drain(..layers.len() - 1);
        }
        Solved { game: self, is_realisable, layers, suspect: 0.into() }
    }
}

impl Arena {
    /// Solves the game of `formulas`, which ask more of the system than `easier`, a realisable game.
    pub fn solve_after(&mut self, formulas: &[FormulaId], easier: &Solved) -> Solved {
        let game = self.game(formulas);
        let dynamics =
            |game: &Game| game.formulas.iter().copied().filter(|&id| !self.is_initial(id)).collect::<Vec<_>>();
        if dynamics(&game) == dynamics(&easier.game) { game.restart(easier) } else { game.solve_after(easier) }
    }
}

impl Solved {
    /// The positions of the formulas whose goals cost winning states, the last to do so first.
    pub fn goals_at_fault(&self) -> impl Iterator<Item = usize> {
        self.layers.iter().rev().filter_map(|layer| Some(self.game.sys.goals.get(layer.goal?)?.0))
    }

    pub(super) fn winning(&self) -> &Set {
        &self.layers[self.layers.len() - 1].winning
    }
}

/// For each of `games`, which all ask more than `easier`, whether the system cannot even stay among its
/// winning states. That is cheap, proves the game unrealisable, and runs on all threads.
pub fn lose_on_safety(games: &[Game], easier: &Solved) -> Vec<bool> {
    let is_lost = |board: &Board, winning: Set| !Solver::new(board).stay_safe(&mut vec![Layer { winning, goal: None }]);
    let manager = &easier.game.manager;
    let jobs = manager.budget().jobs;
    manager.budget().count_games(games.len());
    let (mut verdicts, mut work) = (Vec::new(), 0);
    while verdicts.len() < games.len() && (jobs == 1 || work < WORK_WORTH_A_THREAD) {
        let before = manager.work();
        verdicts.push(is_lost(&games[verdicts.len()].board, easier.winning().clone()));
        work = manager.work() - before;
    }
    let boards: Vec<_> = games.iter().map(|game| game.board.map(Manager::pack)).collect();
    let (winning, new_manager, taken) =
        (Manager::pack(easier.winning()), manager.helpers(), AtomicUsize::new(verdicts.len()));
    let help = || {
        let manager = new_manager();
        let tasks =
            std::iter::repeat_with(|| taken.fetch_add(1, Ordering::Relaxed)).take_while(|&task| task < boards.len());
        let solve =
            |task: usize| (task, is_lost(&boards[task].map(|parcel| manager.unpack(parcel)), manager.unpack(&winning)));
        stoppable(|| tasks.map(solve).collect::<Vec<_>>())
    };
    let results = std::thread::scope(|scope| {
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, help).ok();
        let helpers: Vec<_> = (1..jobs.min(games.len() - verdicts.len())).filter_map(spawn).collect();
        let own = help();
        let joined =
            helpers.into_iter().map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        joined.chain([own]).collect::<Vec<_>>()
    });
    verdicts.resize(games.len(), false);
    for (task, verdict) in results.into_iter().flat_map(|result| result.unwrap_or_else(|stop| stop.raise())) {
        verdicts[task] = verdict;
    }
    verdicts
}
