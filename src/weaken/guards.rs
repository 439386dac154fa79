//! Which literals may guard the clauses of a constraint.
//!
//! These span the paper's "weakening search space". We go beyond it with literals for enums and
//! integers. We narrow it too: outside the paper's profile an assumption's guards read only inputs,
//! so that the controller cannot break the assumption by its own choice.

use std::collections::BTreeSet;

use super::literal::{Literal, When};
use super::options::Profile;
use super::problem::Problem;
use super::shape::ShapeKind;
use crate::spec::ast::{ExprKind, Formula, Side};
use crate::spec::{Constraint, Domain, Meaning, VariableId};
use crate::trace::{Cell, UNKNOWN};

/// An integer with more values than this is compared with only some of them.
const MOST_LISTED_VALUES: u32 = 32;

/// Of such an integer, this many of the lowest observed values count, and as many of the highest.
const EXTREME_VALUES: usize = 8;

/// Every literal that may guard a clause of `constraint`.
pub fn possible_guards(
    problem: &Problem,
    constraint: &Constraint,
    kind: ShapeKind,
    meaning: &Meaning,
) -> Vec<Literal> {
    let mut guards = Vec::new();
    for when in readable_steps(problem, kind, meaning) {
        let may_read_outputs = may_read_outputs(problem, constraint.side, kind, when);
        for variable in problem.spec.variable_ids() {
            let is_readable = may_read_outputs || problem.spec.variables()[variable].is_input;
            if is_readable && !problem.ignored.contains(&variable) {
                guards.extend(literals_of(problem, constraint, variable, when));
            }
        }
    }
    guards
}

/// A guard reads only the steps that the formula does, and the step before if the options allow.
fn readable_steps(problem: &Problem, kind: ShapeKind, meaning: &Meaning) -> Vec<When> {
    let mut steps = Vec::new();
    if !matches!(kind, ShapeKind::Opaque | ShapeKind::Trigger) {
        steps.push(When::Now);
    }
    if meaning.uses_next && matches!(kind, ShapeKind::Invariant(_)) {
        steps.push(When::Next);
    }
    if problem.options.history && matches!(kind, ShapeKind::Invariant(_) | ShapeKind::Liveness) {
        steps.push(When::Before);
    }
    steps
}

fn may_read_outputs(problem: &Problem, side: Side, kind: ShapeKind, when: When) -> bool {
    match side {
        Side::Guarantee => true,
        Side::Assumption => {
            problem.options.profile == Profile::Paper
                && when == When::Now
                && kind != ShapeKind::Initial
        }
    }
}

fn literals_of(
    problem: &Problem,
    constraint: &Constraint,
    variable: VariableId,
    when: When,
) -> Vec<Literal> {
    let domain = &problem.spec.variables()[variable].domain;
    let mut literals = Vec::new();
    for value in values_to_compare(problem, constraint, variable) {
        let equality = Literal {
            when,
            variable,
            is_bound: false,
            value,
            is_positive: true,
        };
        literals.extend([equality, equality.negated()]);
        // A bound at the greatest value would always hold.
        if matches!(domain, Domain::Int { .. }) && value + 1 < domain.size() {
            let bound = Literal {
                is_bound: true,
                ..equality
            };
            literals.extend([bound, bound.negated()]);
        }
    }
    literals
}

/// All values of a small type. For a wide integer, its extremes in the traces and the formula's
/// numerals, each with the value below it so that a bound can fall on either side.
fn values_to_compare(
    problem: &Problem,
    constraint: &Constraint,
    variable: VariableId,
) -> Vec<Cell> {
    let domain = &problem.spec.variables()[variable].domain;
    match *domain {
        Domain::Boolean => vec![1],
        Domain::Int { low, high } if domain.size() > MOST_LISTED_VALUES => {
            let mut notable = observed_extremes(problem, variable);
            for numeral in numerals(&constraint.formula) {
                if (low..=high).contains(&numeral) {
                    notable.push((numeral - low) as Cell);
                }
            }
            let values: BTreeSet<Cell> = notable
                .into_iter()
                .flat_map(|value| [value.saturating_sub(1), value])
                .collect();
            values.into_iter().collect()
        }
        _ => (0..domain.size()).collect(),
    }
}

fn observed_extremes(problem: &Problem, variable: VariableId) -> Vec<Cell> {
    let steps = problem.traces.iter().flat_map(|trace| trace.steps());
    let observed: BTreeSet<Cell> = steps
        .map(|step| step[variable])
        .filter(|&cell| cell != UNKNOWN)
        .collect();
    let lowest = observed.iter().take(EXTREME_VALUES);
    let highest = observed.iter().rev().take(EXTREME_VALUES);
    lowest.chain(highest).copied().collect()
}

fn numerals(formula: &Formula) -> Vec<i64> {
    let Formula::Plain(_, body) = formula else {
        return Vec::new();
    };
    let mut numerals = Vec::new();
    for part in body.walk() {
        if let ExprKind::Int(number) = part.kind {
            numerals.push(number);
        }
    }
    numerals
}
