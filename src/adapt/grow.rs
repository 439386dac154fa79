//! Adds to a realisable candidate as many parts as stay realisable, with as little solving as possible.

use std::rc::Rc;

use super::oracle::Oracle;
use super::piece::{Candidate, Part};
use crate::game::Solved;

/// Leaving goals out is worth a check at the end only if there are this many.
const FEWEST_SPARED_GOALS: usize = 3;

impl Oracle {
    /// Takes `batches` in their order: each in bulk, and by halves where `holds` refuses a bulk.
    fn take_greedily(
        &mut self,
        mut candidate: Candidate,
        batches: &[Vec<Part>],
        mut holds: impl FnMut(&mut Self, &Candidate) -> bool,
    ) -> Candidate {
        let mut chunks: Vec<Vec<Part>> = batches.iter().rev().cloned().collect();
        while let Some(mut chunk) = chunks.pop() {
            // A part that would bring back a whole clause is usually known to fail, and would spoil its chunk.
            chunk.retain(|part| {
                !self.workshop.demands(&candidate, part)
                    && (!self.workshop.completes(&candidate, part)
                        || self.inferred(&candidate.with([part])) != Some(false))
            });
            let larger = candidate.with(&chunk);
            if chunk.is_empty() || holds(self, &larger) {
                candidate = larger;
            } else if chunk.len() > 1 {
                let later = chunk.split_off(chunk.len() / 2);
                chunks.extend([later, chunk]);
            }
        }
        candidate
    }

    /// The original liveness guarantees of `candidate` that no addition has yet been seen to endanger.
    fn spared(&self, candidate: &Candidate) -> Vec<usize> {
        let guarantees = self.workshop.problem.spec.side(crate::spectra::ast::Side::Guarantee);
        let has_goal =
            |guarantee: &usize| !self.workshop.arena.meaning(self.workshop.originals[*guarantee]).justice.is_empty();
        guarantees
            .filter(has_goal)
            .filter(|guarantee| !candidate.lost.contains_key(guarantee) && !self.endangered.contains(guarantee))
            .collect()
    }

    /// Whether `candidate` may be realisable, judged without `spared` and within the winning states of `easier`.
    /// A no is certain. After a yes, `easier` is this game.
    fn may_hold(&mut self, candidate: &Candidate, spared: &[usize], easier: &mut Rc<Solved>) -> bool {
        self.inferred(candidate).unwrap_or_else(|| {
            let ids = self.workshop.ids(&candidate.without(spared.iter().copied()));
            self.games += 1;
            let solved = self.workshop.arena.solve_after(&ids, easier);
            let holds = solved.is_realisable;
            if holds {
                *easier = solved.into()
            } else {
                self.learn(candidate, false)
            }
            holds
        })
    }

    /// Most goals are never in danger, so growth leaves them out and checks once at the end.
    /// If that check passes, every choice on the way was the one that exact games would have made.
    pub fn grow(&mut self, candidate: Candidate, batches: &[Vec<Part>]) -> Candidate {
        loop {
            let spared = self.spared(&candidate);
            if spared.len() < FEWEST_SPARED_GOALS || batches.iter().flatten().count() < FEWEST_SPARED_GOALS {
                return self.take_greedily(candidate, batches, Self::is_realisable);
            }
            let mut easier = self.solved(&candidate, false);
            let grown = self.take_greedily(candidate.clone(), batches, |oracle, larger| {
                oracle.may_hold(larger, &spared, &mut easier)
            });
            if self.inferred(&grown) == Some(true) {
                return grown;
            }
            let solved = self.solved(&grown, false);
            if solved.is_realisable {
                return grown;
            }
            let formulas = self.workshop.formulas(&grown);
            let culprit = solved
                .goals_at_fault()
                .map(|position| formulas[position].0)
                .find(|guarantee| spared.contains(guarantee));
            self.endangered.push(culprit.unwrap_or(spared[0]));
        }
    }
}
