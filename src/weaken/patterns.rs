//! Weakening patterns and triggers, which the paper's operators do not fit.
//!
//! A pattern is an automaton that the user may have written, so its name tells nothing. We apply it
//! to fresh inputs in a specification of its own, and test what it means by language inclusion.

use crate::base::Budget;
use crate::spec::ast::{Expr, ExprKind, Formula, Regex, Side, Temporal};
use crate::spec::{PatternKind, PatternProbe, Spec};
use crate::symbolic::FormulaStore;

/// How an exception enters one argument of a pattern.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ArgumentPolarity {
    /// The argument stays as it is.
    Unchanged,
    /// It becomes `argument | exception`.
    Positive,
    /// It becomes `argument & !exception`.
    Negative,
}

impl ArgumentPolarity {
    fn apply(self, argument: &Expr, exception: &Expr) -> Expr {
        match self {
            Self::Unchanged => argument.clone(),
            Self::Positive => Expr::any([argument.clone(), exception.clone()]),
            Self::Negative => Expr::all([argument.clone(), exception.negated()]),
        }
    }
}

/// Finds out whether the pattern `name` has the language of `G(first -> F second)`.
pub fn classify_pattern(spec: &Spec, name: &str, budget: Budget) -> PatternKind {
    let Some(probe) = spec.pattern_probe(name, 2) else {
        return PatternKind::Other;
    };
    let (mut store, _) = FormulaStore::new(&probe.spec, budget);
    let response = Formula::Response(probe.inputs[0].clone(), probe.inputs[1].clone());
    let response = store.add(&probe.spec, Side::Guarantee, &response);
    let instance = PatternProbe::instance(probe.inputs);
    let instance = store.add(&probe.spec, Side::Guarantee, &instance);
    if let Ok(response) = response
        && let Ok(instance) = instance
        && store.implies(&[instance], &[response])
        && store.implies(&[response], &[instance])
    {
        PatternKind::Response
    } else {
        PatternKind::Other
    }
}

/// Finds how an exception can enter the arguments of the pattern `name`.
///
/// The result weakens the pattern whatever its arguments are, and makes it vacuous on runs where
/// the exception always holds. The search is greedy: it keeps each change of one argument that
/// weakens the pattern strictly, until the pattern is weak enough.
pub fn argument_polarities(
    spec: &Spec,
    name: &str,
    arity: usize,
    side: Side,
    budget: Budget,
) -> Option<Vec<ArgumentPolarity>> {
    let mut probe = spec.pattern_probe(name, arity + 1)?;
    let exception = probe.inputs.pop()?;
    let (mut store, _) = FormulaStore::new(&probe.spec, budget);
    let always_excepted = Formula::Plain(Temporal::Always, exception.clone());
    let always_excepted = store.add(&probe.spec, side, &always_excepted).ok()?;
    let instance = |polarities: &[ArgumentPolarity]| {
        PatternProbe::instance(arguments_with_exception(
            &probe.inputs,
            polarities,
            &exception,
        ))
    };

    let mut kept = vec![ArgumentPolarity::Unchanged; arity];
    for polarity in [ArgumentPolarity::Positive, ArgumentPolarity::Negative] {
        for position in 0..arity {
            let mut changed = kept.clone();
            changed[position] = polarity;
            let old = store.add(&probe.spec, side, &instance(&kept)).ok()?;
            let new = store.add(&probe.spec, side, &instance(&changed)).ok()?;
            let is_strictly_weaker =
                store.implies(&[old], &[new]) && !store.implies(&[new], &[old]);
            if !is_strictly_weaker {
                continue;
            }
            kept = changed;
            if store.implies(&[always_excepted], &[new]) {
                return Some(kept);
            }
        }
    }
    None
}

/// A pattern instance or a trigger, changed to ask nothing where `exception` holds.
pub fn with_exception(
    formula: &Formula,
    polarities: &[ArgumentPolarity],
    exception: &Expr,
) -> Formula {
    match formula {
        Formula::Plain(_, body) if let ExprKind::Call(name, arguments) = &body.kind => {
            Formula::pattern_instance(
                name,
                arguments_with_exception(arguments, polarities, exception),
            )
        }
        Formula::Trigger(cause, effect) => {
            Formula::Trigger(cause.clone(), regex_with_exception(effect, exception))
        }
        Formula::Repeated(temporal, regex) => {
            Formula::Repeated(*temporal, regex_with_exception(regex, exception))
        }
        other => other.clone(),
    }
}

fn arguments_with_exception(
    arguments: &[Expr],
    polarities: &[ArgumentPolarity],
    exception: &Expr,
) -> Vec<Expr> {
    arguments
        .iter()
        .zip(polarities)
        .map(|(argument, polarity)| polarity.apply(argument, exception))
        .collect()
}

/// Matches what `regex` does, and any word that ends in a step where `exception` holds.
fn regex_with_exception(regex: &Regex, exception: &Expr) -> Regex {
    let any_word = Regex::Constant(true);
    let last_step = Regex::Step(exception.clone());
    let excepted = Regex::Sequence(any_word.into(), last_step.into());
    Regex::Union(regex.clone().into(), excepted.into())
}
