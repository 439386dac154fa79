//! A weakened formula in English, which says what has changed.

use itertools::Itertools;

use super::candidate::GuardedClause;
use super::coverage::Timing;
use super::fault::{Excuse, Reach, fault};
use super::shape::Mode;
use super::to_formula::{GuardedCase, ResidualFormula};
use super::weakener::{Weakener, Wording};
use crate::base::counted;
use crate::spec::ast::{Expr, Kind};

/// A sentence longer than this is referred to, and not repeated.
const LONGEST_REPEATED: usize = 110;

/// What the fault of `excuse` adds to the trigger of the case, if the trigger is part of the fault.
fn rest_of_fault(
    weakener: &mut Weakener,
    constraint: usize,
    demand: &GuardedCase,
    excuse: &Excuse,
) -> Option<Expr> {
    let (&[assumption], Reach::Step) = (&excuse.faults[..], excuse.reach) else {
        return None;
    };
    let (fault, trigger) = (
        fault(&weakener.problem.spec, assumption),
        weakener.shape(constraint).triggers[demand.case].clone(),
    );
    let trigger = weakener.set(&trigger);
    let rest = fault
        .conjuncts()
        .into_iter()
        .filter(|part| !trigger.is_subset(&weakener.set(part)))
        .cloned()
        .collect_vec();
    (1..fault.conjuncts().len())
        .contains(&rest.len())
        .then(|| Expr::all(rest))
}

fn exception(
    weakener: &mut Weakener,
    constraint: usize,
    remnant: &ResidualFormula,
    demand: &GuardedCase,
) -> String {
    let (spec, shape) = (&weakener.problem.clone().spec, weakener.shape(constraint));
    let (excused, guarded): (Vec<_>, Vec<_>) = demand
        .clauses
        .iter()
        .cloned()
        .partition(|clause| clause.excuse.is_some());
    let mut phrases = Vec::new();
    for excuse in excused.iter().filter_map(|clause| clause.excuse.as_ref()) {
        let names = spec.names(&excuse.faults).join(" or ");
        let is_sole = remnant.demands.len() == 1 && remnant.manner == Timing::AtOnce;
        phrases.push(match excuse.reach {
            _ if is_sole
                && let Some(rest) = rest_of_fault(weakener, constraint, demand, excuse) =>
            {
                format!("{} too", rest.in_english())
            }
            Reach::Step if shape.is_stepwise() => format!("{names} breaks in that step"),
            Reach::Step => format!("{names} breaks first"),
            Reach::Entering => format!("{names} breaks in the next step"),
            Reach::Within(0) => format!("{names} breaks in that step or the next"),
            Reach::Within(steps) => format!(
                "{names} breaks then, or did at most {} before",
                counted(steps, "step")
            ),
            Reach::Ever => format!("{names} has ever broken"),
        });
    }
    if !guarded.is_empty() {
        phrases.push(
            GuardedCase {
                case: demand.case,
                clauses: guarded,
            }
            .exception(spec, &shape)
            .in_english(),
        );
    }
    phrases.join(" and ")
}

fn english(
    weakener: &mut Weakener,
    constraint: usize,
    remnant: &ResidualFormula,
    read_aloud: String,
) -> String {
    let (spec, shape) = (&weakener.problem.clone().spec, weakener.shape(constraint));
    let original = weakener
        .wording(&spec.constraints()[constraint].formula)
        .english;
    let is_postponed = remnant.manner == Timing::Eventually && shape.mode != Mode::Liveness;
    let base = match original.strip_suffix('.') {
        _ if is_postponed && read_aloud.len() <= LONGEST_REPEATED => return read_aloud,
        _ if is_postponed => "What it asked for at once still comes sooner or later",
        Some(original) if original.len() <= LONGEST_REPEATED => original,
        _ => "As before",
    };
    match remnant
        .uniform()
        .filter(|_| remnant.demands.len() == shape.triggers.len())
    {
        Some(demand) => format!(
            "{base}, unless {}.",
            exception(weakener, constraint, remnant, demand)
        ),
        None if remnant.demands.len() == shape.triggers.len()
            && remnant
                .demands
                .iter()
                .all(|demand| demand.clauses.is_empty()) =>
        {
            format!("{base}.")
        }
        None if read_aloud.len() <= LONGEST_REPEATED => read_aloud,
        None => format!(
            "{base}, but only when {}.",
            remnant.trigger(spec, &shape).in_english()
        ),
    }
}

fn defines(expr: &Expr) -> Vec<String> {
    let defined = expr.walk().filter_map(|part| {
        if let Kind::Defined(name, body) = &part.kind {
            Some((name, body))
        } else {
            None
        }
    });
    defined
        .flat_map(|(name, body)| [defines(body), vec![format!("{name} := {body}")]].concat())
        .collect()
}

/// What stands in place of `constraint`.
pub fn worded(
    weakener: &mut Weakener,
    constraint: usize,
    clauses: &[GuardedClause],
) -> Vec<Wording> {
    let formulas = weakener.lower_clauses(constraint, clauses);
    let mut wordings = formulas
        .iter()
        .map(|formula| weakener.wording(&formula.0))
        .collect_vec();
    if !clauses.is_empty() && !weakener.is_whole(constraint, clauses) {
        for ((wording, remnant), formula) in wordings
            .iter_mut()
            .zip(weakener.remnants(constraint, clauses))
            .zip(&*formulas)
        {
            wording.english = english(
                weakener,
                constraint,
                &remnant,
                std::mem::take(&mut wording.english),
            );
            wording.defines = formula
                .0
                .expressions()
                .into_iter()
                .flat_map(defines)
                .unique()
                .collect();
        }
    }
    wordings
}
