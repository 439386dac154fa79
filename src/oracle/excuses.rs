//! How near to the faults the guarantees that give way can be held.

use itertools::Itertools;

use super::verdicts::Oracle;
use crate::base::take_by_halves;
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::weaken::{Candidate, Excuse, LONGEST_REACH, Mode, Reach, Weakener, has_fault};

/// What a candidate must be for a change to it to stand.
#[derive(Clone, Copy)]
pub struct RequiredFairness {
    is_fair: bool,
}

impl RequiredFairness {
    /// Realisable, and no less fair than `candidate`.
    pub fn of(oracle: &mut Oracle, candidate: &Candidate) -> Self {
        Self {
            is_fair: oracle.is_fair(candidate),
        }
    }

    pub fn is_met(self, oracle: &mut Oracle, candidate: &Candidate) -> bool {
        if self.is_fair {
            oracle.is_fair(candidate)
        } else {
            oracle.is_realisable(candidate)
        }
    }
}

pub struct Excused {
    pub candidate: Candidate,
    /// Narrower excuses that were seen not to do, each with the guarantee that it was tried on.
    pub too_narrow: Vec<(usize, Candidate)>,
}

/// `candidate`, with each of `guarantees` giving way from the first fault on, or altogether if it cannot be guarded.
pub fn widest(weakener: &mut Weakener, candidate: &Candidate, guarantees: &[usize]) -> Candidate {
    let problem = weakener.problem.clone();
    let faults = problem
        .weakened_on(candidate, Side::Assumption)
        .filter(|&index| has_fault(&problem.spec, index))
        .collect_vec();
    guarantees
        .iter()
        .fold(candidate.clone(), |candidate, &guarantee| {
            let shape = weakener.shape(guarantee);
            let is_early = |&assumption: &usize| {
                shape.mode != Mode::Initial || !problem.spec.lowered().1[assumption].uses_next
            };
            let faults = faults.iter().copied().filter(is_early).collect_vec();
            let excuse = shape
                .reaches()
                .pop()
                .filter(|_| !faults.is_empty())
                .map(|reach| Excuse { faults, reach });
            candidate.replacing(
                guarantee,
                excuse.iter().flat_map(|excuse| shape.excused(excuse)),
            )
        })
}

/// The realisable `family`, with as many as possible of its guarantees giving way only near a fault, each as near as can be.
#[deprecated(note = "use `Oracle::narrowest_excuses`")]
pub fn narrowest(oracle: &mut Oracle, family: &Candidate) -> Excused {
    let (gives_way, mut candidate) = (oracle.weakener.problem.gives_way(family), family.clone());
    take_by_halves(vec![gives_way.clone()], |guarantees| {
        let guarded = widest(&mut oracle.weakener, &candidate, guarantees);
        oracle
            .is_realisable(&guarded)
            .then(|| candidate = guarded)
            .is_some()
    });
    let (standard, mut excused) = (
        RequiredFairness::of(oracle, &candidate),
        Excused {
            candidate,
            too_narrow: Vec::new(),
        },
    );
    gives_way
        .into_iter()
        .for_each(|guarantee| excused.narrow(oracle, standard, guarantee));
    excused
}

/// An excuse that was seen to be too narrow for realisability.
pub struct RefutedExcuse {
    pub guarantee: ConstraintId,
    /// The unrealisable candidate in which `guarantee` has that excuse.
    pub candidate: Candidate,
}

pub struct NarrowestExcuses {
    pub candidate: Candidate,
    pub too_narrow: Vec<RefutedExcuse>,
}

impl Oracle {
    #[allow(deprecated)]
    pub fn narrowest_excuses(&mut self, family: &Candidate) -> NarrowestExcuses {
        let excused = narrowest(self, family);
        let too_narrow = excused.too_narrow.into_iter();
        NarrowestExcuses {
            candidate: excused.candidate,
            too_narrow: too_narrow
                .map(|(guarantee, candidate)| RefutedExcuse {
                    guarantee,
                    candidate,
                })
                .collect(),
        }
    }
}

impl Excused {
    fn narrow(&mut self, oracle: &mut Oracle, standard: RequiredFairness, guarantee: usize) {
        let Some(mut excuse) = self.candidate.excuse_of(guarantee).cloned() else {
            return;
        };
        let (shape, others) = (oracle.weakener.shape(guarantee), self.candidate.clone());
        let with = |excuse: &Excuse| others.replacing(guarantee, shape.excused(excuse));
        take_by_halves(vec![excuse.faults.clone()], |needless| {
            let faults = excuse
                .faults
                .iter()
                .copied()
                .filter(|fault| !needless.contains(fault))
                .collect_vec();
            let fewer = Excuse { faults, ..excuse };
            (!fewer.faults.is_empty() && standard.is_met(oracle, &with(&fewer)))
                .then(|| excuse = fewer)
                .is_some()
        });
        let reaching = |reach| {
            with(&Excuse {
                reach,
                ..excuse.clone()
            })
        };
        self.candidate = with(&excuse);
        for reach in shape
            .reaches()
            .into_iter()
            .filter(|&reach| reach < excuse.reach)
        {
            // One game tells whether any number of steps will do.
            let is_hopeless = reach == Reach::Within(2)
                && !standard.is_met(oracle, &reaching(Reach::Within(LONGEST_REACH)));
            if is_hopeless {
                return;
            } else if standard.is_met(oracle, &reaching(reach)) {
                self.candidate = reaching(reach);
                return;
            } else if !oracle.is_realisable(&reaching(reach)) {
                self.too_narrow.push((guarantee, reaching(reach)));
            }
        }
    }
}
