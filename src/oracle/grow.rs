//! Adds to a realisable candidate as many weakenings as stay realisable, with as little solving as possible.

use std::rc::Rc;

use super::verdicts::Oracle;
use crate::base::{Tuning, take_by_halves};
use crate::game::Solved;
use crate::spec::ast::Side;
use crate::weaken::{Candidate, Weakening};

impl Oracle {
    /// Takes `batches` in their order: each in bulk, and by halves where `holds` refuses a bulk.
    fn take_greedily(
        &mut self,
        mut candidate: Candidate,
        batches: &[Vec<Weakening>],
        mut holds: impl FnMut(&mut Self, &Candidate) -> bool,
    ) -> Candidate {
        take_by_halves(batches.to_vec(), |chunk| {
            // A weakening that would bring back a whole clause is usually known to fail, and would spoil its chunk.
            chunk.retain(|weakening| {
                !self.weakener.demands(&candidate, weakening)
                    && (!self.weakener.completes(&candidate, weakening)
                        || self.infer(&candidate.with([weakening])) != Some(false))
            });
            let larger = candidate.with(&*chunk);
            (chunk.is_empty() || holds(self, &larger))
                .then(|| candidate = larger)
                .is_some()
        });
        candidate
    }

    /// The original liveness guarantees of `candidate` that no addition has yet been seen to endanger.
    fn spared(&self, candidate: &Candidate) -> Vec<usize> {
        let guarantees = self.weakener.problem.spec.side(Side::Guarantee);
        let has_goal = |guarantee: &usize| {
            !self
                .weakener
                .store
                .meaning(self.weakener.originals[*guarantee])
                .justice
                .is_empty()
        };
        guarantees
            .filter(has_goal)
            .filter(|guarantee| {
                !candidate.weakened.contains_key(guarantee) && !self.endangered.contains(guarantee)
            })
            .collect()
    }

    /// Whether `candidate` may be realisable, judged without `spared` and within the winning states of `easier`.
    /// A no is certain. After a yes, `easier` is this game.
    fn may_hold(
        &mut self,
        candidate: &Candidate,
        spared: &[usize],
        easier: &mut Rc<Solved>,
    ) -> bool {
        self.infer(candidate).unwrap_or_else(|| {
            let ids = self
                .weakener
                .ids(&candidate.without(spared.iter().copied()));
            self.games += 1;
            let solved = easier.harder(&mut self.weakener.store, &ids);
            let holds = solved.is_realisable;
            if holds {
                *easier = solved.into()
            } else {
                self.learn_unrealisable(candidate)
            }
            holds
        })
    }

    /// Most goals are never in danger, so growth leaves them out and checks once at the end.
    /// If that check passes, every choice on the way was the one that exact games would have made.
    pub fn grow(&mut self, candidate: Candidate, batches: &[Vec<Weakening>]) -> Candidate {
        loop {
            let spared = self.spared(&candidate);
            let Tuning {
                fewest_spared_goals,
                fewest_grown,
                ..
            } = self.weakener.store.tuning();
            if spared.len() < fewest_spared_goals || batches.iter().flatten().count() < fewest_grown
            {
                return self.take_greedily(candidate, batches, Self::is_realisable);
            }
            let mut easier = self.solve(&candidate);
            let grown = self.take_greedily(candidate.clone(), batches, |oracle, larger| {
                oracle.may_hold(larger, &spared, &mut easier)
            });
            if self.infer(&grown) == Some(true) {
                return grown;
            }
            let solved = self.solve(&grown);
            if solved.is_realisable {
                return grown;
            }
            let formulas = self.weakener.formulas(&grown);
            let culprit = solved
                .goals_at_fault()
                .map(|position| formulas[position].0)
                .find(|guarantee| spared.contains(guarantee));
            self.endangered.push(culprit.unwrap_or(spared[0]));
        }
    }
}
