//! The controllable predecessor, on which nearly all solving time is spent.

use std::collections::VecDeque;

use itertools::Itertools;

use super::board::{Board, Game, replies};
use crate::bdd::Set;
use crate::symbolic::{Plan, Relation};

/// More would make sifting slower, and no better.
const SAMPLED_PRODUCTS: usize = 3;
/// A predecessor that takes this part of the work before the first race calls for it at once.
const COSTLY_SHARE: u64 = 12;

pub struct Solver<'a> {
    pub board: &'a Board,

    replies: Relation,
    /// The last few targets, each with its predecessor.
    recent: VecDeque<(Set, Set)>,
    /// Some intermediate results of the last product. They are kept only so that sifting sees them.
    sample: Vec<Set>,
    /// The game to re-plan, the work when solving began, and the work at which to re-plan next.
    tuning: Option<(&'a Game, u64, u64)>,
}

impl<'a> Solver<'a> {
    pub fn new(board: &'a Board) -> Self {
        Self { board, replies: board.sys.moves.clone(), recent: VecDeque::new(), sample: Vec::new(), tuning: None }
    }

    /// A solver that looks for a better plan whenever its time has quadrupled.
    /// A game that `is_one_of_many` looks at once, if the plan has long been in use.
    pub fn tuning(game: &'a Game, is_one_of_many: bool) -> Self {
        let start = game.manager.work();
        let is_overdue = is_one_of_many && start > game.planned_at.get() + game.manager.tuning().plan_lifetime;
        Self {
            tuning: Some((game, start, start + if is_overdue { 0 } else { game.manager.tuning().first_planning })),

            ..Self::new(&game.board)
        }
    }

    /// The board, with the best plan that has been found for it.
    pub fn tuned_board(&self) -> Board {
        let mut board = self.board.clone();
        board.sys.moves = self.replies.clone();
        board
    }

    pub fn into_replies(self) -> Relation {
        self.replies
    }

    /// The states from which the system can force the next state into `target`.
    pub fn forced(&mut self, target: &Set) -> Set {
        let known = self.recent.iter().position(|pair| pair.0 == *target).and_then(|at| self.recent.remove(at));
        let pair = known.unwrap_or_else(|| {
            let (manager, start) = (target.manager(), target.manager().work());
            let products = self.replies.products(&target.primed()).collect_vec();
            let forced = self.unless_unanswered(&products[products.len() - 1]);
            let stride = products.len().div_ceil(SAMPLED_PRODUCTS);
            self.sample = products.into_iter().step_by(stride).collect();
            self.tune(target, manager.work() - start);
            (target.clone(), forced)
        });
        self.recent.truncate(3);
        self.recent.push_front(pair);
        self.recent[0].1.clone()
    }

    fn unless_unanswered(&self, answerable: &Set) -> Set {
        !&self.board.env.moves.product(&!answerable)
    }

    /// Races the plans on `target`, whose predecessor has just taken `cost` steps. A plan is dropped once it is behind.
    fn tune(&mut self, target: &Set, cost: u64) {
        let manager = target.manager();
        let is_due = |&(game, start, due): &(&Game, u64, u64)| {
            let is_urgent = game.planned_at.get() == 0 && COSTLY_SHARE * cost >= due - start;
            (manager.work() >= due || is_urgent) && manager.work() >= start + 2 * cost
        };
        let Some((game, start, _)) = self.tuning.filter(is_due) else { return };
        let race = |replies: &Relation, steps| {
            manager.forget();
            manager.trial(steps, || self.unless_unanswered(&replies.product(&target.primed()))).map(|won| won.1)
        };
        let (mut best, mut winner) = (race(&self.replies, 8 * cost).unwrap_or(8 * cost), None);
        for plan in Plan::all() {
            let built =
                manager.trial(2 * cost + 100_000, || replies(manager, &game.layout, [&game.env, &game.sys], plan));
            if let Some((replies, _)) = built
                && let Some(cost) = race(&replies, best).filter(|&cost| cost < best)
            {
                (best, winner) = (cost, Some((plan, replies)));
            }
        }
        if let Some((plan, replies)) = winner {
            game.plan.set(plan);
            self.replies = replies;
        }
        game.planned_at.set(manager.work());
        self.tuning = Some((game, start, start + 4 * (manager.work() - start)));
    }
}
