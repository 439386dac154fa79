//! The GR(1) fixed point.

use itertools::Itertools;

use super::board::{Game, GameStructure};
use super::predecessor::Solver;
use super::screen::met_on_threads;
use crate::bdd::{Set, now};
use crate::symbolic::{FormulaId, FormulaStore, vars};

/// How many of the goals just met are tried as short cuts to the next.
const MOST_LANDMARKS: usize = 2;

/// The states still winning after one round, and the goal that the round tested; none for a round of safety.
pub struct Layer {
    pub winning: Set,
    pub goal: Option<usize>,
}

/// A game with its verdict and the rounds that led to it, from which either player's strategy follows.
pub struct Solved {
    pub game: Game,
    pub is_realisable: bool,
    pub layers: Vec<Layer>,
    /// The goal on which a harder game last failed.
    suspect: std::cell::Cell<usize>,
}

impl GameStructure {
    /// The first inputs against which the system cannot start in `winning`.
    pub fn lost_starts(&self, winning: &Set) -> Set {
        if self.from_every_start {
            return &self.env.initial & &self.sys.initial.and_exists(&!winning, &self.sys.own_now);
        }
        &self.env.initial - &self.sys.initial.and_exists(winning, &self.sys.own_now)
    }
}

impl Solver<'_> {
    /// One round of waiting: the system is in `start`, or can stay in `staying` with the assumption `fair` unmet.
    pub fn wait(&mut self, start: &Set, fair: &Set, staying: &Set) -> Set {
        start | &(&(staying - fair) & &self.controllable_predecessor(staying))
    }

    /// The part of `winning` from which the system can reach `goal` or starve an assumption.
    /// `on_ring` sees it grow, nearest states first.
    pub fn approach(&mut self, goal: &Set, winning: &Set, on_ring: impl FnMut(&Set)) -> Set {
        self.approach_by(goal, winning, &[], on_ring)
    }

    /// The same, given `landmarks` that can be reached from all of `winning`: to take in one of them is to take in all.
    pub fn approach_by(
        &mut self,
        goal: &Set,
        winning: &Set,
        landmarks: &[Set],
        mut on_ring: impl FnMut(&Set),
    ) -> Set {
        let (board, kept) = (self.board, self.controllable_predecessor(winning));
        let mut near = &(goal & winning) & &kept;
        let mut assumptions = board.env.goals.iter().cycle();
        'grow: while near != *winning {
            if landmarks.iter().any(|landmark| landmark.is_subset(&near)) {
                return winning.clone();
            }
            on_ring(&near);
            // Plain attraction costs one predecessor a round, so it goes as far as it can before any waiting.
            let attracted = &near | &(winning & &self.controllable_predecessor(&near));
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
    pub fn stay_safe(&mut self, layers: &mut Vec<Layer>) -> bool {
        loop {
            let winning = &layers[layers.len() - 1].winning;
            if !self.board.lost_starts(winning).is_empty() {
                return false;
            }
            let safe = winning & &self.controllable_predecessor(winning);
            if safe == *winning {
                return true;
            }
            layers.push(Layer {
                winning: safe,
                goal: None,
            });
        }
    }

    /// Adds rounds until every goal can be reached again and again. False once a start is lost.
    fn meet_goals(&mut self, layers: &mut Vec<Layer>, first: usize) -> bool {
        let (goals, mut settled, mut landmarks) = (&self.board.sys.goals, 0, Vec::new());
        let mut index = first % goals.len();
        while self.stay_safe(layers) {
            if settled == goals.len() {
                return true;
            }
            let before = &layers[layers.len() - 1].winning;
            let start = before.manager().work();
            let winning = self.approach_by(&goals[index], before, &landmarks, |_| {});
            if winning == *before {
                add_landmark(&mut landmarks, &goals[index] & before);
                let coming = (index + 1..index + goals.len() - settled)
                    .map(|later| later % goals.len())
                    .collect_vec();
                let met = met_on_threads(self, &coming, before, before.manager().work() - start);
                (settled, index) = (settled + 1 + met, index + met);
            } else {
                (settled, landmarks) = (0, Vec::new());
                layers.push(Layer {
                    winning,
                    goal: Some(index),
                });
            }
            index = (index + 1) % goals.len();
        }
        false
    }
}

pub fn add_landmark(landmarks: &mut Vec<Set>, landmark: Set) {
    landmarks.truncate(MOST_LANDMARKS - 1);
    landmarks.insert(0, landmark);
}

impl Game {
    pub fn solve(self) -> Solved {
        let everything = self.manager.constant(true);
        self.solve_within(everything, 0)
    }

    /// Whether the system wins without ever leaving `states`. A yes is right whatever they are.
    pub fn wins_within(self, states: &Set) -> bool {
        let foreign = states
            .support()
            .iter()
            .copied()
            .filter(|&var| !self.layout.all_bits().any(|bit| now(bit) == var));
        let states = states.exists(&foreign.collect::<Vec<_>>());
        self.solve_within(states, 0).is_realisable
    }

    /// Starts from the winning states of `easier`, a realisable game that asks less of the system.
    /// The result has a verdict, but a counter-play only if it is solved afresh.
    pub fn solve_after(self, easier: &Solved) -> Solved {
        let foreign = easier
            .game
            .layout
            .generated
            .iter()
            .filter(|bit| !self.layout.generated.contains(bit));
        let winning = easier.winning().exists(&vars(foreign.copied(), now));
        // Games that start from the same one tend to fail on the same goal.
        let solved = self.solve_within(winning, easier.suspect.get());
        let failed = solved.layers.iter().rev().find_map(|layer| layer.goal);
        [easier, &solved]
            .into_iter()
            .for_each(|known| known.suspect.set(failed.unwrap_or(easier.suspect.get())));
        solved
    }

    /// Like `solve_after`, for a game that asks more than `easier` only of the first step. Its winning states are the same.
    fn restart(self, easier: &Solved) -> Solved {
        self.manager.budget().count_games(1);
        let is_realisable = self.board.lost_starts(easier.winning()).is_empty();
        Solved {
            game: self,
            is_realisable,
            layers: vec![Layer {
                winning: easier.winning().clone(),
                goal: None,
            }],
            suspect: easier.suspect.clone(),
        }
    }

    fn solve_within(mut self, winning: Set, first_goal: usize) -> Solved {
        self.manager.budget().count_games(1);
        let mut solver = Solver::tuning(&self, !winning.is_full());
        let mut layers = vec![Layer {
            winning,
            goal: None,
        }];
        let is_realisable = solver.meet_goals(&mut layers, first_goal);
        self.board = solver.tuned_board();
        if is_realisable {
            layers.drain(..layers.len() - 1);
        }
        Solved {
            game: self,
            is_realisable,
            layers,
            suspect: 0.into(),
        }
    }
}

impl Solved {
    /// The positions of the formulas whose goals cost winning states, the last to do so first.
    pub fn goals_at_fault(&self) -> impl Iterator<Item = usize> {
        self.layers
            .iter()
            .rev()
            .filter_map(|layer| Some(self.game.sys.goals.get(layer.goal?)?.0))
    }

    /// Solves the game of `formulas`, which ask more of the system than this one, which is realisable.
    pub fn harder(&self, store: &mut FormulaStore, formulas: &[FormulaId]) -> Self {
        let game = Game::new(store, formulas);
        let dynamics = |game: &Game| {
            game.formulas
                .iter()
                .copied()
                .filter(|&id| !store.is_initial(id))
                .collect::<Vec<_>>()
        };
        if dynamics(&game) == dynamics(&self.game) {
            game.restart(self)
        } else {
            game.solve_after(self)
        }
    }

    pub fn winning(&self) -> &Set {
        &self.layers[self.layers.len() - 1].winning
    }
}
