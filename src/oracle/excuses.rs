//! Finds the narrowest excuses with which the guarantees that give way are still realisable.
//!
//! This is the heart of a plain solution, and the starting point of a tight one. Each guarantee
//! begins with the widest [`Excuse`]: every fault, from its first occurrence on. Then, one
//! guarantee at a time, the needless faults are removed and the reach is cut to the shortest that
//! will do.
//!
//! The widest excuse for a liveness fault has a patience of one step. The patience is raised last,
//! to the usual one if that is realisable, and else by bisection.

use std::sync::Arc;

use super::fair_play::RequiredFairness;
use super::verdicts::Oracle;
use crate::base::{least_passing, take_by_halves};

use crate::spec::{ConstraintId, Spec};
use crate::weaken::{
    Candidate, Excuse, Form, LONGEST_REACH, Reach, Shape, ShapeKind, Weakener, can_break_at_start,
    has_faulty_step,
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
    let faults = weakener.excusing_faults(candidate);
    // A controller must not be able to switch off a safety rule by stalling. On a goal, that
    // would show as idling.
    let mut beyond_control = faults.clone();
    beyond_control.retain(|&assumption| !weakener.waits_for_the_system(assumption));
    let mut excused = candidate.clone();
    for &guarantee in guarantees {
        let shape = weakener.shape(guarantee);
        let usable = if shape.kind == ShapeKind::Liveness {
            &faults
        } else {
            &beyond_control
        };
        excused = match widest_excuse(&problem.spec, &shape, usable) {
            Some(excuse) => excused.replacing(guarantee, shape.excused_clauses(&excuse)),
            None => excused.without([guarantee]),
        };
    }
    excused
}

fn widest_excuse(spec: &Spec, shape: &Shape, faults: &[ConstraintId]) -> Option<Excuse> {
    let mut reach = *shape.reaches().last()?;
    let mut faults = faults.to_vec();

    if shape.kind == ShapeKind::Initial {
        faults.retain(|&assumption| can_break_at_start(spec, assumption));
    }
    if faults.is_empty() {
        return None;
    }
    // A goal that is lost for good after one wait might as well be dropped.
    let only_waits = !faults
        .iter()
        .any(|&assumption| has_faulty_step(spec, assumption));
    if only_waits && shape.kind == ShapeKind::Liveness {
        reach = Reach::Step;
    }
    Some(Excuse {
        patience: least_patience(spec, &faults),
        faults,
        reach,
    })
}

fn least_patience(spec: &Spec, faults: &[ConstraintId]) -> usize {
    if faults
        .iter()
        .all(|&assumption| has_faulty_step(spec, assumption))
    {
        0
    } else {
        1
    }
}

impl Oracle {
    /// Puts back as many as possible of the guarantees that the realisable `family` drops, each
    /// with the narrowest excuse that keeps the result realisable and no less fair.
    pub fn narrowest_excuses(&mut self, family: &Candidate) -> NarrowestExcuses {
        let guarantees = self.weakener.problem.gives_way(family);
        let least_fairness = if self.gives_way_for_fair_play(family) {
            RequiredFairness::FairPlay
        } else {
            RequiredFairness::FoulsAllowed
        };
        let mut candidate = family.clone();
        take_by_halves(vec![guarantees.clone()], |batch| {
            let excused = with_widest_excuses(&mut self.weakener, &candidate, batch);
            let will_do = least_fairness.is_met(self, &excused);
            if will_do {
                candidate = excused;
            }
            will_do
        });

        let mut narrowing = Narrowing {
            fairness: RequiredFairness::of(self, &candidate),
            oracle: self,
            candidate,
            too_narrow: Vec::new(),
        };
        for &guarantee in &guarantees {
            if let Some(excuse) = narrowing.candidate.excuse_of(guarantee).cloned() {
                let excuse = narrowing.with_fewest_faults(guarantee, excuse);
                let excuse = narrowing.with_shortest_reach(guarantee, excuse);
                narrowing.candidate = narrowing.candidate_with(guarantee, &excuse);
            }
        }
        narrowing.raise_patience(&guarantees);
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
            narrower.patience = least_patience(self.oracle.spec(), &narrower.faults);
            let will_do = !narrower.faults.is_empty() && self.is_wide_enough(guarantee, &narrower);
            if will_do {
                excuse = narrower;
            }
            will_do
        });
        excuse
    }

    /// Gives the excuses of `guarantees` one patience: the usual, or the longest that will do.
    fn raise_patience(&mut self, guarantees: &[ConstraintId]) {
        let excuses = guarantees
            .iter()
            .filter_map(|&guarantee| self.candidate.excuse_of(guarantee));
        let faults: Vec<ConstraintId> = excuses.flat_map(|excuse| excuse.faults.clone()).collect();
        let Some(mut patience) = self.oracle.weakener.patience_for(&faults) else {
            return;
        };
        if self.is_too_patient(guarantees, patience) {
            patience = least_passing(2..patience.max(2), |steps| {
                self.is_too_patient(guarantees, steps)
            }) - 1;
        }
        self.candidate = self.with_patience(guarantees, patience);
    }

    fn is_too_patient(&mut self, guarantees: &[ConstraintId], patience: usize) -> bool {
        let candidate = self.with_patience(guarantees, patience);
        !self.fairness.is_met(self.oracle, &candidate)
    }

    fn with_patience(&mut self, guarantees: &[ConstraintId], patience: usize) -> Candidate {
        let mut candidate = self.candidate.clone();
        for &guarantee in guarantees {
            if let Some(excuse) = self.candidate.excuse_of(guarantee)
                && excuse.patience > 0
            {
                let excuse = Excuse {
                    patience,
                    ..excuse.clone()
                };
                candidate = candidate.replacing(
                    guarantee,
                    self.oracle.shape(guarantee).excused_clauses(&excuse),
                );
            }
        }
        candidate
    }

    /// Tries the shorter reaches from the shortest up, and notes those that are unrealisable.
    fn with_shortest_reach(&mut self, guarantee: ConstraintId, excuse: Excuse) -> Excuse {
        let with_reach = |reach| Excuse {
            reach,
            ..excuse.clone()
        };
        let shape = self.oracle.shape(guarantee);
        let mut shorter_reaches = shape.reaches();
        shorter_reaches.retain(|&reach| reach < excuse.reach);
        if shape.is_goal() {
            // A fault recurs exactly if the steps after it do, so no finite reach is wider than one
            // step.
            shorter_reaches.retain(|&reach| reach == Reach::Step);
        }
        if self.oracle.weakener.problem.options.form == Form::Tight {
            shorter_reaches.retain(|&reach| reach != Reach::Recovery);
        }
        let mut is_bounded = true;
        for reach in shorter_reaches {
            if reach == FIRST_LONG_REACH {
                is_bounded =
                    self.is_wide_enough(guarantee, &with_reach(Reach::Within(LONGEST_REACH)));
            }
            if !is_bounded && reach != Reach::Recovery {
                continue;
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
