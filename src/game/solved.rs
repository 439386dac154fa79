//! Solves a game, afresh or from the winning region of an easier one, and keeps the result.
//!
//! A game is *easier* than another if it has the same assumptions and asks no more of the system.
//! Its winning region contains that of the harder game, so Z can start there. That is a *warm
//! start*. It gives a verdict but no counter-strategy, since no Z iterate shows how the environment
//! wins outside that region.

use std::cell::Cell;

use itertools::Itertools;

use super::compile::Game;
use super::predecessor::{CpreEvaluator, ZStart};
use super::solve::{ZIterates, ZOutcome, z_fixed_point};
use crate::bdd::{Set, now};
use crate::spec::circuit::Bit;
use crate::symbolic::{FormulaId, FormulaStore, sorted_vars};

/// A game with its verdict, and the sets from which the winner's strategy follows. The
/// environment's follows only if the game was solved afresh, which is for the caller to remember.
pub struct SolvedGame {
    pub game: Game,
    pub is_realisable: bool,
    /// Those that were computed if the game is unrealisable, and otherwise only the winning region.
    pub(super) z_iterates: ZIterates,
    /// The system goal that harder games try first, which is the last to have shrunk Z in one of
    /// them. Games that start from the same region tend to fail on the same goal.
    first_goal_for_harder: Cell<usize>,
}

impl Game {
    /// Solves the game afresh, so that it has a counter-play if it is unrealisable.
    pub fn solve(self) -> SolvedGame {
        let all_states = self.manager.constant(true);
        self.solve_within(all_states, 0)
    }

    /// Whether the game is realisable. `hint` is a guess at its winning region, which can only save
    /// time: a system that wins without ever leaving those states wins the game.
    pub fn decide_with_hint(self, hint: &Set) -> bool {
        let mut foreign_vars = hint.support().to_vec();
        foreign_vars.retain(|&var| !self.layout.all_bits().any(|bit| now(bit) == var));
        let states = hint.exists(&foreign_vars);
        self.clone().solve_within(states, 0).is_realisable || self.solve().is_realisable
    }

    /// Solves the game from the winning region of `easier`, which must be realisable. The result
    /// has a verdict, but no counter-play.
    pub fn solve_after(self, easier: &SolvedGame) -> SolvedGame {
        self.solve_after_forgetting(easier, Vec::new())
    }

    /// As [`Self::solve_after`], whatever `easier` demands of the generated bits in `forgotten`.
    fn solve_after_forgetting(self, easier: &SolvedGame, mut forgotten: Vec<Bit>) -> SolvedGame {
        let easier_bits = easier.game.layout.generated.iter().copied();
        forgotten.extend(easier_bits.filter(|bit| !self.layout.generated.contains(bit)));
        let first_z = easier
            .winning_region()
            .exists(&sorted_vars(forgotten.into_iter(), now));
        let solved = self.solve_within(first_z, easier.first_goal_for_harder.get());
        if let Some(goal) = solved.goals_that_shrank_z().next() {
            easier.first_goal_for_harder.set(goal);
        }
        solved
            .first_goal_for_harder
            .set(easier.first_goal_for_harder.get());
        solved
    }

    /// Solves a game that differs from `easier` only in the first step, and so has the same winning
    /// region.
    fn solve_start_only(self, easier: &SolvedGame) -> SolvedGame {
        self.manager.budget().count_games(1);
        let is_realisable = self
            .structure
            .lost_starts(easier.winning_region())
            .is_empty();
        SolvedGame {
            game: self,
            is_realisable,
            z_iterates: ZIterates::starting_from(easier.winning_region().clone()),
            first_goal_for_harder: easier.first_goal_for_harder.clone(),
        }
    }

    fn solve_within(mut self, first_z: Set, first_goal: usize) -> SolvedGame {
        self.manager.budget().count_games(1);
        let start = if first_z.is_full() {
            ZStart::Afresh
        } else {
            ZStart::Warm
        };
        let mut cpre = CpreEvaluator::with_replanning(&self, start);
        let mut z_iterates = ZIterates::starting_from(first_z);
        let outcome = z_fixed_point(&mut cpre, &mut z_iterates, first_goal);
        self.structure = cpre.replanned_structure();
        let is_realisable = outcome == ZOutcome::Stable;
        if is_realisable {
            z_iterates.keep_only_latest();
        }
        SolvedGame {
            game: self,
            is_realisable,
            z_iterates,
            first_goal_for_harder: Cell::new(0),
        }
    }
}

impl SolvedGame {
    /// The winning region. If the game is unrealisable, it is only a superset of that.
    pub fn winning_region(&self) -> &Set {
        self.z_iterates.latest()
    }

    /// The system goals that made Z smaller, the latest first.
    fn goals_that_shrank_z(&self) -> impl Iterator<Item = usize> {
        let latest_first = self.z_iterates.all().iter().rev();
        latest_first.filter_map(|iterate| iterate.goal)
    }

    /// The positions of the formulas whose goals cost winning states, the latest to do so first.
    pub fn goals_at_fault(&self) -> impl Iterator<Item = usize> {
        self.goals_that_shrank_z()
            .filter_map(|goal| self.game.sys.goals.get(goal))
            .map(|goal| goal.formula)
    }

    /// Solves the game of `formulas`. This game must be realisable, and easier than that one.
    pub fn solve_harder(&self, store: &mut FormulaStore, formulas: &[FormulaId]) -> Self {
        let game = Game::new(store, formulas);
        if non_initial_formulas(store, &game) == non_initial_formulas(store, &self.game) {
            game.solve_start_only(self)
        } else {
            // The easier game may have to set a choice where the harder one has another excuse.
            game.solve_after_forgetting(self, choice_bits(store, formulas))
        }
    }
}

/// The hidden bits that `formulas` let the system set as it likes.
fn choice_bits(store: &FormulaStore, formulas: &[FormulaId]) -> Vec<Bit> {
    let mut generators = store.generators_of(formulas);
    generators.retain(|&id| store.circuit.generators[id].is_choice);
    store.layout(&generators).generated
}

fn non_initial_formulas(store: &FormulaStore, game: &Game) -> Vec<FormulaId> {
    let formulas = game.formulas.iter().copied();
    formulas
        .filter(|&id| !store.is_initial_only(id))
        .collect_vec()
}
