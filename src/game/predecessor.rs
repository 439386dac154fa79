//! The controllable predecessor, on which nearly all solving time is spent.

use std::collections::VecDeque;

use super::board::{Game, GameStructure};
use super::turn::Turn;
use crate::bdd::Set;
use crate::symbolic::Plan;

/// More would make sifting slower, and no better.
const SAMPLED_PRODUCTS: usize = 4;
const REMEMBERED_TARGETS: usize = 4;

struct Known {
    target: Set,
    forced: Set,
}

/// The game to find a better plan for, and when.
#[derive(Clone, Copy)]
struct Planning<'a> {
    game: &'a Game,
    /// The work when the plan came into use, and at which to race others against it.
    since: u64,
    due: u64,
}

pub struct Solver<'a> {
    pub board: &'a GameStructure,
    turn: Turn,
    recent: VecDeque<Known>,
    planning: Option<Planning<'a>>,
    /// The work when it was made, which tells it from others.
    begun: u64,
    /// How many predecessors have been worked out, and their work.
    count: u64,
    work: u64,
}

impl<'a> Solver<'a> {
    pub fn new(board: &'a GameStructure) -> Self {
        Self {
            board,
            turn: board.turn.clone(),
            recent: VecDeque::new(),
            planning: None,
            begun: board.env.initial.manager().work(),
            count: 0,
            work: 0,
        }
    }

    /// A solver that looks for a better plan whenever its time has quadrupled.
    /// A game that `is_one_of_many` looks at once, if the plan has long been in use.
    pub fn tuning(game: &'a Game, is_one_of_many: bool) -> Self {
        let (now, tuning) = (game.manager.work(), game.manager.tuning());
        let planning = match is_one_of_many && now > game.planned_at.get() + tuning.plan_lifetime {
            true => Planning {
                game,
                since: game.planned_at.get(),
                due: now,
            },
            false => Planning {
                game,
                since: now,
                due: now + tuning.first_planning,
            },
        };
        Self {
            planning: Some(planning),
            ..Self::new(&game.board)
        }
    }

    /// The board, with the best plan that has been found for it.
    pub fn tuned_board(&self) -> GameStructure {
        GameStructure {
            turn: self.turn.clone(),
            ..self.board.clone()
        }
    }

    /// The states from which the system can force the next state into `target`.
    pub fn controllable_predecessor(&mut self, target: &Set) -> Set {
        let place = self.recent.iter().position(|known| known.target == *target);
        let known = place
            .and_then(|place| self.recent.remove(place))
            .unwrap_or_else(|| self.worked_out(target));
        self.recent.truncate(REMEMBERED_TARGETS - 1);
        self.recent.push_front(known);
        self.recent[0].forced.clone()
    }

    fn worked_out(&mut self, target: &Set) -> Known {
        let (manager, start) = (target.manager(), target.manager().work());
        let mut is_sampled = (0..self.turn.clusters().div_ceil(SAMPLED_PRODUCTS))
            .map(|place| place == 0)
            .cycle();
        let mut sample = Vec::new();
        let forced = self.turn.controllable_predecessor(target, |partial| {
            sample.extend((is_sampled.next() == Some(true)).then(|| partial.clone()));
        });
        let cost = manager.work() - start;
        manager.offer_sample(&sample, cost, self.begun);
        (self.count, self.work) = (self.count + 1, self.work + cost);
        // One that is far cheaper than most says little about a plan.
        let is_telling = 2 * cost * self.count >= self.work;
        let is_due = |planning: &Planning| {
            let is_affordable =
                manager.work() >= planning.since + manager.tuning().race_ratio * cost;
            manager.work() >= planning.due && is_affordable && is_telling
        };
        if let Some(planning) = self.planning.filter(is_due) {
            self.race(planning, target, cost);
        }
        Known {
            target: target.clone(),
            forced,
        }
    }

    /// Races changes to the plan on `target`, whose predecessor has just taken `cost` steps. One that is behind is dropped.
    fn race(&mut self, planning: Planning<'a>, target: &Set, cost: u64) {
        let Planning { game, since, .. } = planning;
        let manager = &game.manager;
        let cost_of = |turn: &Turn, most| {
            manager.forget();
            manager
                .trial(most, || turn.controllable_predecessor(target, |_| {}))
                .map(|(_, cost)| cost)
                .filter(|&cost| cost <= most)
        };
        let mut best = cost_of(&self.turn, 4 * cost).unwrap_or(4 * cost);
        for change in Plan::CHANGES {
            let plan = change(game.plan.get());

            if let Some((turn, _)) = manager.trial(8 * cost + 100_000, || game.turn_under(plan))
                && let Some(cost) = cost_of(&turn, best * manager.tuning().winning_share / 100)
            {
                (best, self.turn) = (cost, turn);
                game.plan.set(plan);
            }
        }
        game.planned_at.set(manager.work());
        let due = manager.work() + (3 * (manager.work() - since)).max(1);
        self.planning = Some(Planning { game, since, due });
    }
}
