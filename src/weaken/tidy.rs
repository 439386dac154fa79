//! Leaves out the "sooner or later" clauses of a merged candidate that say nothing new.
//!
//! The test is language inclusion over a whole side, so it finds what `residual` cannot see within
//! one constraint. The side keeps its language, so no play changes its outcome.

use super::candidate::{Candidate, GuardedClause};
use super::coverage::Timing;
use super::weakener::Weakener;
use crate::spec::ast::Side;

impl Weakener {
    /// `candidate` without the eventual clauses on `side` that the rest of that side implies. The
    /// eventual clauses of one constraint go or stay together.
    pub fn without_implied_eventualities(
        &mut self,
        candidate: &Candidate,
        side: Side,
    ) -> Candidate {
        let mut tidy = self.normalised(candidate.clone());
        for (constraint, mut clauses) in tidy.weakened.clone() {
            if self.side_of(constraint) != side || !clauses.iter().any(is_eventuality) {
                continue;
            }
            clauses.retain(|clause| !is_eventuality(clause));
            let mut shorter = tidy.clone();
            shorter.weakened.insert(constraint, clauses);
            if self.implies_on(&shorter, &tidy, side) {
                tidy = shorter;
            }
        }
        tidy
    }
}

fn is_eventuality(clause: &GuardedClause) -> bool {
    Timing::of(clause) == Timing::Eventually
}
