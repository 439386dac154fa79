//! Rules out, cheaply, the weakenings that are already too strong on their own.
//!
//! If the system cannot stay within the winning region of a realisable base once one more clause is
//! demanded, then the base with that clause is unrealisable. That is only a safety game, and many
//! of them can be solved in parallel.

use itertools::Itertools;

use super::verdicts::Oracle;
use crate::game::lose_on_safety;
use crate::weaken::{Candidate, Weakening};

impl Oracle {
    /// Tries each of `weakenings` alone on top of the realisable `base`, and remembers those that
    /// fail. One that passes may still be unrealisable.
    pub fn screen(&mut self, base: &Candidate, weakenings: &[Weakening]) {
        for batch in weakenings.chunks(self.tuning().screening_batch) {
            let undecided = batch
                .iter()
                .filter(|&weakening| self.infer(&base.with([weakening])).is_none())
                .collect_vec();
            if !undecided.is_empty() {
                self.screen_batch(base, &undecided);
            }
        }
    }

    fn screen_batch(&mut self, base: &Candidate, weakenings: &[&Weakening]) {
        let easier = self.solve(base);
        let mut games = Vec::new();
        for weakening in weakenings {
            let added = self.weakener.ids_of_weakening(weakening);
            games.push(easier.game.extended(self.store_mut(), &added));
        }
        self.games_solved += games.len();
        for (&weakening, is_lost) in weakenings.iter().zip(lose_on_safety(&games, &easier)) {
            if is_lost {
                self.learn_unrealisable(&base.with([weakening]));
            }
        }
    }
}
