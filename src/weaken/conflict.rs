//! Which assumptions must give way for the traces to be admitted.
//!
//! The paper drops the violation set: the assumptions that each rule a trace out on their own. That
//! is not always enough. `x -> next(p)` and `x -> next(!p)` each admit a trace that ends in `x`,
//! and together they do not. We call such a set a *conflict*, and one of its members has to go too.

use std::sync::Arc;

use itertools::Itertools;

use super::candidate::Candidate;
use super::weakener::Weakener;
use crate::spec::ConstraintId;
use crate::spec::ast::Side;

/// How many ways to settle the conflicts among assumptions are offered.
const MOST_OFFERS: usize = 8;

impl Weakener {
    /// A minimal set of assumptions that do not give way in `candidate` and together rule the
    /// traces out. It is empty if the traces are admitted.
    pub(super) fn conflict(&mut self, candidate: &Candidate) -> Vec<ConstraintId> {
        if self.assumptions_admit(candidate) {
            return Vec::new();
        }
        let problem = Arc::clone(&self.problem);
        let mut conflicting = candidate.clone();
        let mut needed = Vec::new();
        for assumption in problem.spec.constraints_on(Side::Assumption) {
            if candidate.weakened.contains_key(&assumption) {
                continue;
            }
            let smaller = conflicting.without([assumption]);
            if self.assumptions_admit(&smaller) {
                needed.push(assumption);
            } else {
                conflicting = smaller;
            }
        }
        needed
    }

    /// The ways to drop `violated` and a minimal set of further assumptions, so that the rest admit
    /// the traces. The first way keeps the assumptions that stand earliest in the file.
    pub fn ways_to_drop(&mut self, violated: &[ConstraintId]) -> Vec<Candidate> {
        let mut found = Vec::new();
        let mut pending = vec![Candidate::default().without(violated.iter().copied())];
        // The tree of choices can be exponential, so the depth-first search of it is bounded.
        let most_visits = MOST_OFFERS * self.original_ids.len();
        for _ in 0..most_visits {
            let Some(candidate) = pending.pop() else {
                break;
            };
            let conflict = self.conflict(&candidate);
            if !conflict.is_empty() {
                pending.extend(
                    conflict
                        .into_iter()
                        .map(|member| candidate.without([member])),
                );
                continue;
            }
            let minimal = self.restore_needlessly_dropped(candidate, violated);
            if !found.contains(&minimal) {
                found.push(minimal);
            }
            if found.len() == MOST_OFFERS {
                break;
            }
        }
        found
    }

    /// The way to drop assumptions that is taken unless a person chooses another.
    pub fn first_way_to_drop(&mut self, violated: &[ConstraintId]) -> Option<Candidate> {
        self.ways_to_drop(violated).into_iter().next()
    }

    /// An assumption that was dropped for one conflict may be needless once a later one is settled.
    fn restore_needlessly_dropped(
        &mut self,
        mut candidate: Candidate,
        violated: &[ConstraintId],
    ) -> Candidate {
        let dropped = candidate.weakened.keys().copied().collect_vec();
        for assumption in dropped {
            if violated.contains(&assumption) {
                continue;
            }
            let restored = candidate.restoring(assumption);
            if self.assumptions_admit(&restored) {
                candidate = restored;
            }
        }
        candidate
    }
}
