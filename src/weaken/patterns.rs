//! What a pattern means, found by experiment, and how a pattern or a trigger can be given an exception.

use itertools::Itertools;

use crate::base::Budget;
use crate::spec::Spec;
use crate::spec::ast::{Expr, Formula, Kind, Regex, Side, Temporal};
use crate::symbolic::FormulaStore;

/// How an exception enters one argument of a pattern.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ArgumentPolarity {
    None,
    /// The argument counts as true.
    Raised,
    /// It counts as false.
    Lowered,
}

/// Whether the pattern `name` means `G(first -> F second)`, whatever automaton it uses for that.
pub fn is_response(spec: &Spec, name: &str, budget: Budget) -> bool {
    let Some((probe, inputs)) = spec.probe(name, 2) else {
        return false;
    };
    let (mut store, _) = FormulaStore::new(&probe, budget);
    let formulas = [
        Formula::Response(inputs[0].clone(), inputs[1].clone()),
        Formula::instance("probed", inputs),
    ];
    let [Ok(response), Ok(own)] =
        formulas.map(|formula| store.add(&probe, Side::Guarantee, &formula))
    else {
        return false;
    };
    store.implies(&[own], &[response]) && store.implies(&[response], &[own])
}

fn eased(arguments: &[Expr], easings: &[ArgumentPolarity], exception: &Expr) -> Vec<Expr> {
    let ease = |(argument, easing): (&Expr, &ArgumentPolarity)| match easing {
        ArgumentPolarity::None => argument.clone(),
        ArgumentPolarity::Raised => Expr::any([argument.clone(), exception.clone()]),
        ArgumentPolarity::Lowered => Expr::all([argument.clone(), exception.negated()]),
    };
    arguments.iter().zip(easings).map(ease).collect()
}

/// A way into the arguments that weakens the pattern `name` whatever they are, and voids it where the exception
/// always holds.
pub fn easings(
    spec: &Spec,
    name: &str,
    arity: usize,
    side: Side,
    budget: Budget,
) -> Option<Vec<ArgumentPolarity>> {
    let (probe, mut inputs) = spec.probe(name, arity + 1)?;
    let (exception, (mut store, _)) = (inputs.pop()?, FormulaStore::new(&probe, budget));
    let always = store
        .add(
            &probe,
            side,
            &Formula::Plain(Temporal::Always, exception.clone()),
        )
        .ok()?;
    let mut found = vec![ArgumentPolarity::None; arity];
    for (easing, position) in [ArgumentPolarity::Raised, ArgumentPolarity::Lowered]
        .into_iter()
        .cartesian_product(0..arity)
    {
        let mut tried = found.clone();
        tried[position] = easing;
        let instance = |easings: &Vec<ArgumentPolarity>| {
            Formula::instance("probed", eased(&inputs, easings, &exception))
        };
        let [old, new] =
            [&found, &tried].map(|easings| store.add(&probe, side, &instance(easings)).ok());
        let (old, new) = (old?, new?);
        if store.implies(&[old], &[new]) && !store.implies(&[new], &[old]) {
            found = tried;
            if store.implies(&[always], &[new]) {
                return Some(found);
            }
        }
    }
    None
}

/// A pattern instance or a trigger that asks nothing where `exception` holds.
pub fn with_exception(
    formula: &Formula,
    easings: &[ArgumentPolarity],
    exception: &Expr,
) -> Formula {
    let or_excused = |regex: &Regex| {
        let excused = Regex::Sequence(
            Regex::Constant(true).into(),
            Regex::Step(exception.clone()).into(),
        );
        Regex::Union(regex.clone().into(), excused.into())
    };
    match formula {
        Formula::Plain(
            _,
            Expr {
                kind: Kind::Call(name, arguments),
                ..
            },
        ) => Formula::instance(name, eased(arguments, easings, exception)),
        Formula::Trigger(cause, effect) => Formula::Trigger(cause.clone(), or_excused(effect)),
        Formula::Repeated(temporal, regex) => Formula::Repeated(*temporal, or_excused(regex)),
        other => other.clone(),
    }
}
