//! Grows a realisable candidate to a maximal one, by adding weakenings greedily.
//!
//! This is how the guided method wins back part of the guarantees that give way. The result is
//! *tight*: none of the remaining weakenings can be added without losing realisability.
//!
//! Most liveness guarantees are never in danger, and they cost most of a game. So they are left out
//! while growing, which can only turn a no into a yes, and the result is checked once in full. If
//! it passes, every choice on the way was the one that exact games would have made. If it fails,
//! the goal at fault is checked from then on, and growing starts again.

use std::rc::Rc;

use super::frontier::Verdict;
use super::verdicts::Oracle;
use crate::base::take_by_halves;
use crate::game::SolvedGame;
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::weaken::{Candidate, Weakening};

impl Oracle {
    /// The realisable `candidate`, with as many of the weakenings in `batches` as keep it
    /// realisable. Earlier ones have priority. Each batch is first tried as a whole.
    pub fn grow(&mut self, candidate: Candidate, batches: &[Vec<Weakening>]) -> Candidate {
        let tuning = self.tuning();
        let weakening_count: usize = batches.iter().map(Vec::len).sum();
        loop {
            let unchecked = self.unchecked_goals(&candidate);
            let is_worth_a_final_check = unchecked.len() >= tuning.min_unchecked_goals
                && weakening_count >= tuning.min_weakenings_for_unchecked_goals;
            if !is_worth_a_final_check {
                return self.add_greedily(candidate, batches, Self::is_realisable);
            }

            let mut last_won = self.solve(&candidate);
            let grown = self.add_greedily(candidate.clone(), batches, |oracle, stronger| {
                oracle.solve_without_goals(stronger, &unchecked, &mut last_won)
                    == Verdict::Realisable
            });
            if self.is_known_realisable(&grown) {
                return grown;
            }
            let solved = self.solve(&grown);
            if solved.is_realisable {
                return grown;
            }

            let formulas = self.weakener.formulas_of(&grown);
            let at_fault = solved
                .goals_at_fault()
                .map(|position| formulas[position].constraint)
                .find(|guarantee| unchecked.contains(guarantee));
            // Even if none is named, checking one more goal makes the loop end.
            self.endangered_goals.push(at_fault.unwrap_or(unchecked[0]));
        }
    }

    /// Like [`Self::grow`], for a `candidate` that plays fair and is to go on doing so.
    pub fn grow_fairly(&mut self, candidate: Candidate, batches: &[Vec<Weakening>]) -> Candidate {
        self.add_greedily(candidate, batches, Self::is_fair)
    }

    /// The liveness guarantees that are whole in `candidate`, and that growing has not yet broken.
    fn unchecked_goals(&self, candidate: &Candidate) -> Vec<ConstraintId> {
        let mut goals = Vec::new();
        for guarantee in self.spec().constraints_on(Side::Guarantee) {
            let meaning = self.store().meaning(self.weakener.original_ids[guarantee]);
            if !meaning.justice.is_empty()
                && !candidate.weakened.contains_key(&guarantee)
                && !self.endangered_goals.contains(&guarantee)
            {
                goals.push(guarantee);
            }
        }
        goals
    }

    /// Adds each batch that `is_acceptable` allows, and tries the halves of one that it refuses.
    fn add_greedily(
        &mut self,
        mut candidate: Candidate,
        batches: &[Vec<Weakening>],
        mut is_acceptable: impl FnMut(&mut Self, &Candidate) -> bool,
    ) -> Candidate {
        take_by_halves(batches.to_vec(), |batch| {
            batch.retain(|weakening| self.is_worth_trying(&candidate, weakening));
            if batch.is_empty() {
                return true;
            }
            let stronger = candidate.with(batch.iter());
            let is_accepted = is_acceptable(self, &stronger);
            if is_accepted {
                candidate = stronger;
            }
            is_accepted
        });
        candidate
    }

    fn is_worth_trying(&mut self, candidate: &Candidate, weakening: &Weakening) -> bool {
        if self.demands(candidate, weakening) {
            return false;
        }
        // A weakening that restores all that its case of the guarantee still lacks is usually known
        // to be unrealisable, and would have its whole batch refused.
        let is_refuted = self.weakener.completes(candidate, weakening)
            && self.is_known_unrealisable(&candidate.with([weakening]));
        !is_refuted
    }

    /// A verdict on `candidate` that ignores the goals `unchecked`, so only "unrealisable" is
    /// certain.
    ///
    /// The game starts from the winning region of `last_won`, and replaces that if it is won.
    fn solve_without_goals(
        &mut self,
        candidate: &Candidate,
        unchecked: &[ConstraintId],
        last_won: &mut Rc<SolvedGame>,
    ) -> Verdict {
        if let Some(verdict) = self.infer(candidate) {
            return verdict;
        }
        let formulas = self
            .weakener
            .formula_ids(&candidate.without(unchecked.iter().copied()));
        self.games_solved += 1;
        let solved = last_won.solve_harder(self.store_mut(), &formulas);
        if solved.is_realisable {
            *last_won = Rc::new(solved);
            Verdict::Realisable
        } else {
            self.learn_unrealisable(candidate);
            Verdict::Unrealisable
        }
    }
}
