//! Finds the narrowest excuses with which the guarantees that give way are still realisable.
//!
//! This is the heart of a plain solution, and the starting point of a tight one. Each guarantee
//! begins with the widest [`Excuse`]: every fault, from its first occurrence on. Then, one
//! guarantee at a time, the needless faults are removed and the reach is cut to the shortest that
//! will do.

use std::sync::Arc;

use itertools::Itertools;

use super::fair_play::RequiredFairness;
use super::verdicts::Oracle;
use crate::base::take_by_halves;
use crate::spec::ast::Side;
use crate::spec::{ConstraintId, Spec};
use crate::weaken::{
    Candidate, Excuse, LONGEST_REACH, Reach, Shape, ShapeKind, Weakener, has_fault,
};

/// Before this reach is tried, one game tells whether any bounded reach will do.
const FIRST_LONG_REACH: Reach = Reach::Within(2);

/// An excuse that was seen to be too narrow for realisability.
pub struct RefutedExcuse {
    pub guarantee: ConstraintId,
    /// The unrealisable candidate in which `guarantee` has that excuse.
    pub candidate: Candidate,
}

pub struct NarrowestExcuses {
    pub candidate: Candidate,
    /// In the order in which they were tried.
    pub too_narrow: Vec<RefutedExcuse>,
}

/// `candidate`, with each of `guarantees` excused as widely as its shape allows, by the faults of
/// all the assumptions that give way. One that can have no excuse is dropped.
pub fn with_widest_excuses(
    weakener: &mut Weakener,
    candidate: &Candidate,
    guarantees: &[ConstraintId],
) -> Candidate {
    let problem = Arc::clone(&weakener.problem);
    let faults = problem
        .weakened_on(candidate, Side::Assumption)
        .filter(|&assumption| has_fault(&problem.spec, assumption))
        .collect_vec();
    let mut excused = candidate.clone();
    for &guarantee in guarantees {
        let shape = weakener.shape(guarantee);
        excused = match widest_excuse(&problem.spec, &shape, &faults) {
            Some(excuse) => excused.replacing(guarantee, shape.excused_clauses(&excuse)),
            None => excused.without([guarantee]),
        };
    }
    excused
}

fn widest_excuse(spec: &Spec, shape: &Shape, faults: &[ConstraintId]) -> Option<Excuse> {
    let reach = *shape.reaches().last()?;
    let mut faults = faults.to_vec();
    // An assumption that uses `next` cannot be seen to break in the first step.
    if shape.kind == ShapeKind::Initial {
        faults.retain(|&assumption| !spec.meanings()[assumption].uses_next);
    }
    if faults.is_empty() {
        return None;
    }
    Some(Excuse { faults, reach })
}

impl Oracle {
    /// Puts back as many as possible of the guarantees that the realisable `family` drops, each
    /// with the narrowest excuse that keeps the result realisable and no less fair.
    pub fn narrowest_excuses(&mut self, family: &Candidate) -> NarrowestExcuses {
        let guarantees = self.weakener.problem.gives_way(family);
        let mut candidate = family.clone();
        take_by_halves(vec![guarantees.clone()], |batch| {
            let excused = with_widest_excuses(&mut self.weakener, &candidate, batch);
            let is_realisable = self.is_realisable(&excused);
            if is_realisable {
                candidate = excused;
            }
            is_realisable
        });

        let mut narrowing = Narrowing {
            fairness: RequiredFairness::of(self, &candidate),
            oracle: self,
            candidate,
            too_narrow: Vec::new(),
        };
        for guarantee in guarantees {
            if let Some(excuse) = narrowing.candidate.excuse_of(guarantee).cloned() {
                let excuse = narrowing.with_fewest_faults(guarantee, excuse);
                let excuse = narrowing.with_shortest_reach(guarantee, excuse);
                narrowing.candidate = narrowing.candidate_with(guarantee, &excuse);
            }
        }
        NarrowestExcuses {
            candidate: narrowing.candidate,
            too_narrow: narrowing.too_narrow,
        }
    }
}

/// The state of [`Oracle::narrowest_excuses`]. Its candidate always meets `fairness`.
struct Narrowing<'a> {
    oracle: &'a mut Oracle,
    fairness: RequiredFairness,
    candidate: Candidate,
    too_narrow: Vec<RefutedExcuse>,
}

impl Narrowing<'_> {
    fn candidate_with(&mut self, guarantee: ConstraintId, excuse: &Excuse) -> Candidate {
        let clauses = self.oracle.shape(guarantee).excused_clauses(excuse);
        self.candidate.replacing(guarantee, clauses)
    }

    fn is_wide_enough(&mut self, guarantee: ConstraintId, excuse: &Excuse) -> bool {
        let candidate = self.candidate_with(guarantee, excuse);
        self.fairness.is_met(self.oracle, &candidate)
    }

    fn with_fewest_faults(&mut self, guarantee: ConstraintId, mut excuse: Excuse) -> Excuse {
        take_by_halves(vec![excuse.faults.clone()], |removed| {
            let mut narrower = excuse.clone();
            narrower.faults.retain(|fault| !removed.contains(fault));
            let will_do = !narrower.faults.is_empty() && self.is_wide_enough(guarantee, &narrower);
            if will_do {
                excuse = narrower;
            }
            will_do
        });
        excuse
    }

    /// Tries the shorter reaches from the shortest up, and notes those that are unrealisable.
    fn with_shortest_reach(&mut self, guarantee: ConstraintId, excuse: Excuse) -> Excuse {
        let with_reach = |reach| Excuse {
            reach,
            ..excuse.clone()
        };
        let mut shorter_reaches = self.oracle.shape(guarantee).reaches();
        shorter_reaches.retain(|&reach| reach < excuse.reach);
        for reach in shorter_reaches {
            if reach == FIRST_LONG_REACH
                && !self.is_wide_enough(guarantee, &with_reach(Reach::Within(LONGEST_REACH)))
            {
                break;
            }
            let narrower = with_reach(reach);
            if self.is_wide_enough(guarantee, &narrower) {
                return narrower;
            }
            // It may have failed only for lack of fair play.
            let candidate = self.candidate_with(guarantee, &narrower);
            if !self.oracle.is_realisable(&candidate) {
                self.too_narrow.push(RefutedExcuse {
                    guarantee,
                    candidate,
                });
            }
        }
        excuse
    }
}
