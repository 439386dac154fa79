//! The steps in which a weakened constraint is still demanded.
//!
//! A *step* here is a valuation of the current and the next state, and not a position in a trace.
//! It is *open* for the case `a -> b` if `a & !b` holds in it. A clause changes nothing in the
//! other steps, so it can be described by the open steps that it *covers*: those in which its
//! guards hold and its excuse does not. An eventual clause with an excuse is described over all
//! steps instead, because the excuse can end the wait for `b` in any of them.
//!
//! If one list of clauses covers all that another does, it implies the other. That takes a few BDD
//! operations, where language inclusion takes a fixed point. `signature` compares candidates in
//! this way, `residual` finds redundant clauses, and [`Weakener::loss`] measures what is uncovered.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use super::candidate::{Candidate, GuardedClause};
use super::excuse::{Excuse, LONGEST_REACH, Reach};
use super::literal::Literal;
use super::shape::ShapeKind;
use super::weakener::Weakener;
use crate::bdd::Set;
use crate::spec::ConstraintId;
use crate::spec::ast::{Expr, Side};

/// A loss is counted in units of one part in this many, so that losses can be ordered exactly.
const LOSS_SCALE: f64 = 1e9;

/// When a clause wants its consequent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Timing {
    /// `G(a -> b)`, with or without an excuse.
    AtOnce,
    /// `G(a -> F b)`
    Eventually,
    /// `G(a -> F(b | excuse))`
    EventuallyOrExcused,
}

impl Timing {
    pub(super) const ALL: [Self; 3] = [Self::AtOnce, Self::Eventually, Self::EventuallyOrExcused];

    pub(super) fn of(clause: &GuardedClause) -> Self {
        if !clause.is_eventual {
            Self::AtOnce
        } else if clause
            .excuse
            .as_ref()
            .is_none_or(|excuse| excuse.reach == Reach::Waiting)
        {
            Self::Eventually
        } else {
            Self::EventuallyOrExcused
        }
    }

    /// The timings in which a step is covered if it is covered in this one.
    ///
    /// The sets of [`Self::EventuallyOrExcused`] cannot be compared with the others. They hold the
    /// steps in which a wait for the consequent is not excused, while the others hold the steps in
    /// which the consequent is asked for.
    fn implies(self) -> &'static [Self] {
        match self {
            Self::AtOnce => &[Self::AtOnce, Self::Eventually],
            Self::Eventually => &[Self::Eventually],
            Self::EventuallyOrExcused => &[Self::EventuallyOrExcused],
        }
    }
}

/// The steps in which one case is still demanded, for each [`Timing`].
#[derive(PartialEq)]
pub struct CaseCover {
    at_once: Set,
    eventually: Set,
    eventually_or_excused: Set,
}

impl Index<Timing> for CaseCover {
    type Output = Set;

    fn index(&self, timing: Timing) -> &Set {
        match timing {
            Timing::AtOnce => &self.at_once,
            Timing::Eventually => &self.eventually,
            Timing::EventuallyOrExcused => &self.eventually_or_excused,
        }
    }
}

impl IndexMut<Timing> for CaseCover {
    fn index_mut(&mut self, timing: Timing) -> &mut Set {
        match timing {
            Timing::AtOnce => &mut self.at_once,
            Timing::Eventually => &mut self.eventually,
            Timing::EventuallyOrExcused => &mut self.eventually_or_excused,
        }
    }
}

/// The steps in which each case of one constraint is still demanded.
#[derive(PartialEq)]
pub struct Cover {
    pub cases: Vec<CaseCover>,
}

impl Cover {
    fn sets(&self) -> impl Iterator<Item = &Set> {
        let cases = self.cases.iter();
        cases.flat_map(|case| Timing::ALL.map(|timing| &case[timing]))
    }

    /// Equal covers have equal fingerprints, whatever the order of the BDD variables.
    pub fn fingerprint(&self) -> Vec<u64> {
        self.sets().map(Set::fingerprint).collect()
    }

    /// Whether it has every step that `other`, a cover of the same constraint, has.
    pub fn contains(&self, other: &Self) -> bool {
        self.sets()
            .zip(other.sets())
            .all(|(own, others)| others.is_subset(own))
    }
}

impl Weakener {
    /// For each case of `constraint`, the steps in which its antecedent holds and the consequent
    /// does not. Every step is open for a formula that cannot be split.
    pub(super) fn open_steps(&mut self, constraint: ConstraintId) -> Rc<[Set]> {
        if let Some(known) = self.open_steps.get(&constraint) {
            return Rc::clone(known);
        }
        let shape = self.shape(constraint);
        let consequent = if shape.kind == ShapeKind::Opaque {
            &Expr::boolean(false)
        } else {
            &shape.consequent
        };
        let unmet = self.store.steps_in_range() - self.steps_where(consequent);
        let open: Rc<[Set]> = shape
            .cases
            .iter()
            .map(|case| self.steps_where(case) & &unmet)
            .collect();
        self.open_steps.insert(constraint, Rc::clone(&open));
        open
    }

    /// The steps in which it matters whether a clause with this case and timing is demanded.
    pub(super) fn care_set(
        &mut self,
        constraint: ConstraintId,
        case: usize,
        timing: Timing,
    ) -> Set {
        match timing {
            Timing::AtOnce | Timing::Eventually => self.open_steps(constraint)[case].clone(),
            // An excuse can end the wait for the consequent in any step.
            Timing::EventuallyOrExcused => self.store.steps_in_range(),
        }
    }

    /// Those of `steps` in which the guards of `clause` hold and its excuse does not.
    pub(super) fn demanded_steps(
        &mut self,
        steps: &Set,
        constraint: ConstraintId,
        clause: &GuardedClause,
    ) -> Set {
        let mut demanded = steps.clone();
        for &guard in &clause.guards {
            demanded &= self.guard_set(guard);
        }
        if let Some(excuse) = &clause.excuse {
            demanded -= self.excused_steps(constraint, excuse);
        }
        if !clause.shifts.is_empty()
            && let Some(allowed) = self.steps_allowed_after(constraint, &clause.shifts)
        {
            demanded -= allowed;
        }
        demanded
    }

    /// Whether the consequent of `constraint` holds wherever `guard` does.
    pub fn is_met_under(&mut self, constraint: ConstraintId, guard: Literal) -> bool {
        let consequent = self.shape(constraint).consequent.clone();
        let unmet = self.store.steps_in_range() - self.steps_where(&consequent);
        !unmet.intersects(self.guard_set(guard))
    }

    /// The steps in which `guard` holds.
    fn guard_set(&mut self, guard: Literal) -> &Set {
        if !self.guard_sets.contains_key(&guard) {
            let steps = self.steps_where(&guard.expr(self.spec().variables()));
            self.guard_sets.insert(guard, steps);
        }
        &self.guard_sets[&guard]
    }

    fn excused_steps(&mut self, constraint: ConstraintId, excuse: &Excuse) -> Set {
        let faults = self.faults_of_assumptions(excuse.faults.iter().copied());
        let shape = self.shape(constraint);
        let mut conditions = Vec::new();
        // `ONCE` and `PREV` each have a generated bit, and a set of steps does not know the rules
        // that relate them. So `ONCE(fault)` would not contain `PREV(fault)`, although it does on
        // every run. Adding the longest bounded reach restores that, and changes no run.
        if excuse.reach == Reach::Ever {
            let bounded = Excuse {
                reach: Reach::Within(LONGEST_REACH),
                ..excuse.clone()
            };
            conditions.push(bounded.expr(&faults, &shape));
        }
        conditions.push(excuse.expr(&faults, &shape));
        self.steps_where(&Expr::any(conditions))
    }

    /// What `clauses` cover together.
    pub(super) fn cover(&mut self, constraint: ConstraintId, clauses: &[GuardedClause]) -> Cover {
        let open_steps = self.open_steps(constraint);
        let mut cases = Vec::with_capacity(open_steps.len());
        cases.resize_with(open_steps.len(), || CaseCover {
            at_once: self.store.empty_set(),
            eventually: self.store.empty_set(),
            eventually_or_excused: self.store.empty_set(),
        });
        for clause in clauses {
            let timing = Timing::of(clause);
            let care_set = self.care_set(constraint, clause.case, timing);
            let demanded = self.demanded_steps(&care_set, constraint, clause);
            for &implied in timing.implies() {
                cases[clause.case][implied] |= &demanded;
            }
        }
        // A liveness case that is demanded whole implies itself with any excuse.
        if self.shape(constraint).kind == ShapeKind::Liveness {
            for (case, open) in cases.iter_mut().zip(open_steps.iter()) {
                if case[Timing::Eventually] == *open {
                    case[Timing::EventuallyOrExcused] = self.store.steps_in_range();
                }
            }
        }
        Cover { cases }
    }

    /// How much behaviour the guarantees of `candidate` newly allow, as a number to rank by.
    ///
    /// It is the share of all steps that are open and no longer covered, summed over the cases of
    /// the guarantees and over the timings "at once" and "eventually".
    pub fn loss(&mut self, candidate: &Candidate) -> u64 {
        let mut loss = 0.0;
        for (&constraint, clauses) in &candidate.weakened {
            let open_steps = self.open_steps(constraint);
            let cover = self.cover(constraint, clauses);
            if self.side_of(constraint) == Side::Guarantee {
                loss += uncovered_share(&open_steps, &cover);
            }
        }
        (loss * LOSS_SCALE) as u64
    }
}

fn uncovered_share(open_steps: &[Set], cover: &Cover) -> f64 {
    let mut share = 0.0;
    for (open, case) in open_steps.iter().zip(&cover.cases) {
        for timing in [Timing::AtOnce, Timing::Eventually] {
            share += (open - &case[timing]).density();
        }
    }
    share
}
