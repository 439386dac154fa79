//! The likely cause of a fault: what the steps that broke an assumption share, and the others lack.
//!
//! Literals that held at every break are chosen greedily, the rarest among the other steps first.
//! One is named only if chance is unlikely to explain it:
//!
//! ```text
//! share ^ incidents * possible guards <= SIGNIFICANCE
//! ```
//!
//! Here `share` is how often the literal holds among the steps still in question, and the last
//! factor allows for the number of literals that were tried. The paper has no such analysis.

use std::sync::Arc;

use super::candidate::Candidate;
use super::literal::{Literal, TraceStep};
use super::weakener::Weakener;
use crate::spec::ConstraintId;
use crate::spec::ast::{Expr, Side};
use crate::symbolic::KnownValues;
use crate::trace::Trace;

/// The highest probability of a coincidence at which a literal is still named.
const SIGNIFICANCE: f64 = 0.001;
const MOST_LITERALS: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct LikelyCause {
    pub assumption: ConstraintId,
    /// All of them held at every break. The rarest among the other steps comes first.
    pub literals: Vec<Literal>,
    /// How many steps broke the assumption.
    pub breaks: usize,
    /// How many steps there are at which the assumption applied and held.
    pub other_steps: usize,
    /// How many of those may have had all the literals too.
    pub other_steps_alike: usize,
}

/// A literal, ordered by how few steps it may hold in.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Frequency {
    steps: usize,
    literal: Literal,
}

/// `steps_by_trace` has, for each trace, the steps that broke `assumption`, in ascending order.
pub fn likely_cause(
    weakener: &mut Weakener,
    assumption: ConstraintId,
    steps_by_trace: &[Vec<usize>],
) -> Option<LikelyCause> {
    let incidents: usize = steps_by_trace
        .iter()
        .map(|steps| count_incidents(steps))
        .sum();
    // One incident cannot tell a cause from a coincidence.
    if incidents < 2 {
        return None;
    }
    let shape = weakener.shape(assumption);
    if !shape.is_stepwise() {
        return None;
    }

    let problem = Arc::clone(&weakener.problem);
    let mut breaks = Vec::new();
    for (trace, times) in problem.traces.iter().zip(steps_by_trace) {
        breaks.extend(times.iter().map(|&time| TraceStep { trace, time }));
    }
    let mut suspects = shape.possible_guards.clone();
    suspects.retain(|literal| {
        breaks
            .iter()
            .all(|&step| literal.observed_at(step) == Some(true))
    });
    suspects.retain(|&literal| !is_part_of_fault(weakener, assumption, literal));
    if suspects.is_empty() {
        return None;
    }

    let mut alike = non_violating_steps(weakener, assumption, &problem.traces, steps_by_trace);
    let other_steps = alike.len();
    let mut literals = Vec::new();
    while literals.len() < MOST_LITERALS {
        let rarest = rarest_among(&suspects, &alike)?;
        let share = (rarest.steps + incidents) as f64 / (alike.len() + incidents) as f64;
        let chance_of_coincidence =
            share.powf(incidents as f64) * shape.possible_guards.len() as f64;
        if chance_of_coincidence > SIGNIFICANCE {
            break;
        }
        alike.retain(|&step| may_hold(rarest.literal, step));
        literals.push(rarest.literal);
    }
    if literals.is_empty() {
        return None;
    }
    Some(LikelyCause {
        assumption,
        literals,
        breaks: breaks.len(),
        other_steps,
        other_steps_alike: alike.len(),
    })
}

/// A fault that lasts for several steps in a row is one incident.
pub(super) fn count_incidents(violating_steps: &[usize]) -> usize {
    violating_steps
        .chunk_by(|earlier, later| earlier + 1 == *later)
        .count()
}

fn may_hold(literal: Literal, step: TraceStep) -> bool {
    literal.observed_at(step) != Some(false)
}

fn rarest_among(literals: &[Literal], steps: &[TraceStep]) -> Option<Frequency> {
    let frequencies = literals.iter().map(|&literal| Frequency {
        steps: steps
            .iter()
            .filter(|&&step| may_hold(literal, step))
            .count(),
        literal,
    });
    frequencies.min()
}

/// Whether `literal` holds in every step that can break `assumption` while the other assumptions
/// hold. Such a literal only describes the fault, and does not explain it.
fn is_part_of_fault(weakener: &mut Weakener, assumption: ConstraintId, literal: Literal) -> bool {
    let dropped = Candidate::default().without([assumption]);
    let other_assumptions = weakener.formula_ids_on(&dropped, Side::Assumption);
    let language = weakener.store.language(&other_assumptions);
    let literal_fails = weakener.steps_where(&literal.negated().expr(weakener.spec().variables()));
    for open in weakener.open_steps(assumption).iter() {
        let breaks_without_literal = open & &literal_fails;
        let enters_live_state = language.live_states().primed();
        let counterexamples = &breaks_without_literal & &enters_live_state;
        if language
            .sources(&counterexamples)
            .intersects(language.live_states())
        {
            return false;
        }
    }
    true
}

/// The steps at which the antecedent of `assumption` may have held, and the assumption did not
/// break.
fn non_violating_steps<'a>(
    weakener: &mut Weakener,
    assumption: ConstraintId,
    traces: &'a [Trace],
    violating_steps_by_trace: &[Vec<usize>],
) -> Vec<TraceStep<'a>> {
    let shape = weakener.shape(assumption);
    let antecedent = weakener.steps_where(&Expr::any(shape.cases.iter().cloned()));
    let places = weakener.store.layout(&[]).bit_places();
    let mut steps = Vec::new();
    for (trace, violating_steps) in traces.iter().zip(violating_steps_by_trace) {
        for time in 0..trace.len() {
            let next = trace.time_after(time).map(|next| trace.step(next));
            let is_undecided = shape.uses_next && next.is_none();
            if is_undecided || violating_steps.binary_search(&time).is_ok() {
                continue;
            }
            let known = KnownValues {
                places: &places,
                now: trace.step(time),
                next: next.unwrap_or_default(),
            };
            if antecedent.evaluate(|var| known.value(var)) != Some(false) {
                steps.push(TraceStep { trace, time });
            }
        }
    }
    steps
}
