//! The GR(1) fixed point.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::arena::vars;
use super::bdd::{Manager, Set, now};
use super::board::{Board, Game};
use super::budget::stoppable;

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
}

pub(super) struct Solver<'a> {
    board: &'a Board,
    recent: VecDeque<(Set, Set)>,
}

impl Board {
    /// The first inputs against which the system cannot start in `winning`.
    pub fn lost_starts(&self, winning: &Set) -> Set {
        &self.env.initial - &self.sys.initial.and_exists(winning, &self.sys.own_now)
    }
}

impl<'a> Solver<'a> {
    pub fn new(board: &'a Board) -> Self {
        Self { board, recent: VecDeque::new() }
    }

    /// The states from which the system can force the next state into `target`.
    pub fn forced(&mut self, target: &Set) -> Set {
        let known = self.recent.iter().position(|pair| pair.0 == *target).and_then(|at| self.recent.remove(at));
        let pair = known.unwrap_or_else(|| {
            let answerable = self.board.sys.moves.product(&target.primed());
            (target.clone(), !&self.board.env.moves.product(&!&answerable))
        });
        self.recent.truncate(3);
        self.recent.push_front(pair);
        self.recent[0].1.clone()
    }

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
    fn meet_goals(&mut self, layers: &mut Vec<Layer>) -> bool {
        let (goals, mut settled) = (&self.board.sys.goals, 0);
        for (index, goal) in goals.iter().enumerate().cycle() {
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
        self.solve_within(everything)
    }

    /// Starts from the winning states of `easier`, a realisable game that asks less of the system.
    /// The result has a verdict, but a counter-play only if it is solved afresh.
    pub fn solve_after(self, easier: &Solved) -> Solved {
        let foreign = easier.game.layout.generated.iter().filter(|bit| !self.layout.generated.contains(bit));
        let winning = easier.winning().exists(&vars(foreign.copied(), now));
        self.solve_within(winning)
    }

    fn solve_within(self, winning: Set) -> Solved {
        self.manager.budget().count_games(1);
        let mut layers = vec![Layer { winning, goal: None }];
        let is_realisable = Solver::new(&self.board).meet_goals(&mut layers);
        if is_realisable {
            layers.drain(..layers.len() - 1);
        }
        Solved { game: self, is_realisable, layers }
    }
}

impl Solved {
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
