//! Weakens an assumption by moving the numbers in it, as from `next(level) <= level + 1` to
//! `next(level) <= level + 2`.
//!
//! Each `<`, `<=`, `>` or `>=` that is written in the formula can move, in the direction that
//! allows more. All move as far as they can at first. Then each in turn comes back as far as the
//! traces let it, by bisection.

use std::sync::Arc;

use super::candidate::{Candidate, GuardedClause};
use super::weakener::Weakener;
use crate::base::least_passing;
use crate::bdd::Set;
use crate::spec::ast::{Binary, Expr, ExprKind, Formula, NO_SPAN, Temporal};
use crate::spec::{ConstraintId, Spec};

/// A change to one comparison of a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Shift {
    /// Its position among the formula's ordering comparisons, from the left.
    pub comparison: usize,
    /// What is added to its right side.
    pub amount: i64,
}

impl Shift {
    /// The shift of the same comparison in the same direction, by `distance`.
    pub fn by(self, distance: usize) -> Self {
        Self {
            amount: self.amount.signum() * distance as i64,
            ..self
        }
    }
}

fn is_ordering(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Binary(Binary::Lt | Binary::Le | Binary::Gt | Binary::Ge, ..)
    )
}

/// `body` with its comparisons shifted.
pub fn shifted(body: &Expr, shifts: &[Shift]) -> Expr {
    let mut body = body.clone();
    let mut pending = vec![&mut body];
    let mut comparison = 0;
    while let Some(part) = pending.pop() {
        if !is_ordering(part) {
            // The text at its span may no longer be what it says.
            if part.walk().any(is_ordering) {
                part.span = NO_SPAN;
            }
            pending.extend(part.operands_mut().into_iter().rev());
            continue;
        }
        let shift = shifts.iter().find(|shift| shift.comparison == comparison);
        comparison += 1;
        if let Some(shift) = shift
            && let ExprKind::Binary(_, left, right) = &mut part.kind
        {
            part.span = NO_SPAN;
            if shift.amount > 0 {
                raise(right, left, shift.amount);
            } else {
                raise(left, right, -shift.amount);
            }
        }
    }
    body
}

/// Raises one `side` of a comparison against the `other`, by changing a numeral if there is one.
fn raise(side: &mut Expr, other: &mut Expr, amount: i64) {
    if let Some(raised) = with_numeral_moved(side, amount) {
        *side = raised;
    } else if let Some(lowered) = with_numeral_moved(other, -amount) {
        *other = lowered;
    } else {
        *side = plus(side, amount);
    }
}

/// `term + amount`, if `term` is a numeral or ends in one.
fn with_numeral_moved(term: &Expr, amount: i64) -> Option<Expr> {
    match &term.kind {
        ExprKind::Int(number) if number + amount >= 0 => Some(Expr::integer(number + amount)),
        ExprKind::Binary(operator, rest, last) if let ExprKind::Int(number) = last.kind => {
            match operator {
                // slugs cannot subtract, so a sum does not become a difference.
                Binary::Add if number + amount >= 0 => Some(plus(rest, number + amount)),
                Binary::Sub => Some(plus(rest, amount - number)),
                _ => None,
            }
        }
        _ => None,
    }
}

fn plus(term: &Expr, amount: i64) -> Expr {
    match amount {
        0 => term.clone(),
        1.. => Expr::binary(Binary::Add, term.clone(), Expr::integer(amount)),
        _ => Expr::binary(Binary::Sub, term.clone(), Expr::integer(-amount)),
    }
}

/// The body of a safety or initial formula.
pub fn stepwise_body(spec: &Spec, constraint: ConstraintId) -> Option<&Expr> {
    match &spec.constraints()[constraint].formula {
        Formula::Plain(temporal, body) if *temporal != Temporal::Justice => Some(body),
        _ => None,
    }
}

impl Weakener {
    /// `dropped`, with those of its assumptions put back that admit the traces once their numbers
    /// have moved. `None` if there are none.
    pub fn with_looser_numbers(&mut self, dropped: &Candidate) -> Option<Candidate> {
        let mut candidate = dropped.clone();
        for &assumption in dropped.weakened.keys() {
            if let Some(shifts) = self.least_shifts(&candidate, assumption) {
                candidate = self.with_shifts(&candidate, assumption, &shifts);
            }
        }
        if candidate == *dropped {
            None
        } else {
            Some(candidate)
        }
    }

    /// `candidate`, in which `assumption` is the original but for `shifts`.
    pub fn with_shifts(
        &mut self,
        candidate: &Candidate,
        assumption: ConstraintId,
        shifts: &[Shift],
    ) -> Candidate {
        let mut shifts = shifts.to_vec();
        shifts.retain(|shift| shift.amount != 0);
        let clauses = self
            .shape(assumption)
            .whole_clauses()
            .map(|clause| GuardedClause {
                shifts: shifts.clone(),
                ..clause
            });
        candidate.replacing(assumption, clauses)
    }

    /// A distance that is as far as the variables of `assumption` can be apart.
    pub fn longest_shift(&self, assumption: ConstraintId) -> usize {
        let spec = self.spec();
        let read = spec.variables_of(assumption).into_iter();
        let sizes = read.map(|variable| spec.variables()[variable].domain.size() as usize);
        2 * sizes.sum::<usize>()
    }

    /// The steps that `assumption` allows after `shifts`. `None` if that is no legal formula.
    pub fn steps_allowed_after(
        &mut self,
        assumption: ConstraintId,
        shifts: &[Shift],
    ) -> Option<Set> {
        let problem = Arc::clone(&self.problem);
        let body = shifted(stepwise_body(&problem.spec, assumption)?, shifts);
        let allowed = self.store.compile_condition(&problem.spec, &body).ok()?;
        Some(allowed & self.store.steps_in_range())
    }

    fn least_shifts(
        &mut self,
        candidate: &Candidate,
        assumption: ConstraintId,
    ) -> Option<Vec<Shift>> {
        let mut shifts = self.longest_shifts(assumption)?;
        if shifts.is_empty() || !self.admits_with_shifts(candidate, assumption, &shifts) {
            return None;
        }
        let longest = self.longest_shift(assumption);
        for position in 0..shifts.len() {
            let mut trial = shifts.clone();
            let distance = least_passing(0..longest, |distance| {
                trial[position] = shifts[position].by(distance);
                self.admits_with_shifts(candidate, assumption, &trial)
            });
            shifts[position] = shifts[position].by(distance);
        }
        shifts.retain(|shift| shift.amount != 0);
        // An assumption that allows every step is better dropped.
        let allowed = self.steps_allowed_after(assumption, &shifts)?;
        let says_something = allowed != self.store.steps_in_range();
        if says_something && !shifts.is_empty() {
            Some(shifts)
        } else {
            None
        }
    }

    /// For each comparison that can move so as to allow strictly more, the longest such shift.
    fn longest_shifts(&mut self, assumption: ConstraintId) -> Option<Vec<Shift>> {
        let body = stepwise_body(self.spec(), assumption)?;
        let comparisons = body.walk().filter(|part| is_ordering(part)).count();
        if comparisons == 0 || !self.shape(assumption).is_stepwise() {
            return None;
        }
        let original = self.steps_allowed_after(assumption, &[])?;
        let longest = self.longest_shift(assumption) as i64;
        let mut shifts = Vec::new();
        for comparison in 0..comparisons {
            for amount in [longest, -longest] {
                let shift = Shift { comparison, amount };
                if let Some(allowed) = self.steps_allowed_after(assumption, &[shift])
                    && allowed != original
                    && original.is_subset(&allowed)
                {
                    shifts.push(shift);
                    break;
                }
            }
        }
        Some(shifts)
    }

    fn admits_with_shifts(
        &mut self,
        candidate: &Candidate,
        assumption: ConstraintId,
        shifts: &[Shift],
    ) -> bool {
        let original = self.steps_allowed_after(assumption, &[]);
        let allowed = self.steps_allowed_after(assumption, shifts);
        let is_weakening = original
            .zip(allowed)
            .is_some_and(|(original, allowed)| original.is_subset(&allowed));
        if !is_weakening {
            return false;
        }
        let loosened = self.with_shifts(candidate, assumption, shifts);
        self.assumptions_admit(&loosened)
    }
}
