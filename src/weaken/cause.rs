//! What the steps that broke an assumption have in common, and the others lack.

use itertools::Itertools;

use super::candidate::{Candidate, Literal};
use super::weakener::Weakener;
use crate::bdd::{Set, Var};
use crate::spec::ast::{Expr, Side};
use crate::trace::{Trace, UNKNOWN};

/// A literal is named only if luck would have put one as telling in every break less often than this.
const SIGNIFICANCE: f64 = 0.001;
const MOST_LITERALS: usize = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct LikelyCause {
    pub assumption: usize,
    /// All of them held at every break. The most telling comes first.
    pub literals: Vec<Literal>,
    pub breaks: usize,
    /// The steps at which the assumption applied and held, and how many of them had all the literals.
    pub others: usize,
    pub others_alike: usize,
}

/// A step of one of the traces.
type Place<'a> = (&'a Trace, usize);

/// The literals that no run of the other assumptions can break `assumption` without.
fn is_part_of_fault(weakener: &mut Weakener, assumption: usize, literal: Literal) -> bool {
    let others = weakener.ids_on(
        &Candidate::default().without([assumption]),
        Side::Assumption,
    );
    let language = weakener.store.language(&others);
    let lacking = weakener.set(&literal.negated().expr(weakener.problem.spec.variables()));
    let can_break = |open: &Set| {
        language
            .sources(&(&(open & &lacking) & &language.live().primed()))
            .intersects(language.live())
    };
    !weakener.open_steps(assumption).iter().any(can_break)
}

/// The steps that trigger `assumption` and are not among its `breaks`.
fn spared<'a>(
    weakener: &mut Weakener,
    assumption: usize,
    traces: &'a [Trace],
    breaks: &[Vec<usize>],
) -> Vec<Place<'a>> {
    let shape = weakener.shape(assumption);
    let (trigger, layout) = (
        weakener.set(&Expr::any(shape.triggers.iter().cloned())),
        weakener.store.layout(&[]),
    );
    let places = layout.places();
    let applies = |trace: &Trace, time: usize| {
        let value = |var: Var| {
            let (variable, place) = (*places.get(var / 2)?)?;
            let cell = trace.step(if var % 2 == 1 {
                trace.after(time)?
            } else {
                time
            })[variable];
            (cell != UNKNOWN).then_some(cell >> place & 1 == 1)
        };
        (!shape.uses_next || trace.after(time).is_some()) && trigger.evaluate(value) != Some(false)
    };
    let steps = traces.iter().zip(breaks).flat_map(|(trace, breaks)| {
        (0..trace.len())
            .filter(move |time| breaks.binary_search(time).is_err())
            .map(move |time| (trace, time))
    });
    steps
        .filter(|&(trace, time)| applies(trace, time))
        .collect()
}

/// `breaks` has, for each trace, the steps at which the safety formula `assumption` broke.
pub fn likely_cause(
    weakener: &mut Weakener,
    assumption: usize,
    breaks: &[Vec<usize>],
) -> Option<LikelyCause> {
    let traces = &weakener.problem.clone().traces;
    // A fault that lasts is one incident.
    let incidents: usize = breaks
        .iter()
        .map(|times| times.chunk_by(|a, b| a + 1 == *b).count())
        .sum();
    let shape = (incidents > 1)
        .then(|| weakener.shape(assumption))
        .filter(|shape| shape.is_stepwise())?;
    let holds =
        |literal: Literal, (trace, time): &Place| literal.observed(trace, *time) == Some(true);
    let broken = traces
        .iter()
        .zip(breaks)
        .flat_map(|(trace, times)| times.iter().map(move |&time| (trace, time)))
        .collect_vec();
    let mut common = shape
        .literals
        .iter()
        .copied()
        .filter(|&literal| broken.iter().all(|place| holds(literal, place)))
        .collect_vec();
    common.retain(|&literal| !is_part_of_fault(weakener, assumption, literal));
    let mut alike = if common.is_empty() {
        Vec::new()
    } else {
        spared(weakener, assumption, traces, breaks)
    };
    let (others, mut literals) = (alike.len(), Vec::new());
    while literals.len() < MOST_LITERALS {
        let matches = |literal: Literal| {
            alike
                .iter()
                .filter(|(trace, time)| literal.observed(trace, *time) != Some(false))
                .count()
        };
        let Some((count, literal)) = common
            .iter()
            .map(|&literal| (matches(literal), literal))
            .min()
        else {
            break;
        };
        let share = (count + incidents) as f64 / (alike.len() + incidents) as f64;
        if share.powf(incidents as f64) * shape.literals.len() as f64 > SIGNIFICANCE {
            break;
        }
        alike.retain(|(trace, time)| literal.observed(trace, *time) != Some(false));
        literals.push(literal);
    }
    (!literals.is_empty()).then_some(LikelyCause {
        assumption,
        literals,
        breaks: broken.len(),
        others,
        others_alike: alike.len(),
    })
}
