//! `relent compare`: orders two specifications, and shows runs that tell them apart.

use serde_json::{Value, json};

use super::args::CompareArgs;
use super::console::{print, print_json};
use super::inputs::read_spec;
use super::progress::Progress;
use super::signals::begin_work_within;
use super::{Exit, Outcome};
use crate::analysis::{Comparison, Difference, Strength, Witness, compare};
use crate::present::{json, tables};
use crate::spec::Variable;
use crate::spec::ast::Side;

pub fn run(args: &CompareArgs) -> Outcome {
    let a = read_spec(&args.a, args.starts)?;
    let b = read_spec(&args.b, args.starts)?;
    let budget = begin_work_within(&args.limits);
    let comparison = Progress::during(&budget, "comparing", || compare(&a, &b, budget.clone()))?;
    if args.json {
        print_json(&comparison_json(&comparison))?;
    } else {
        print(&comparison_text(args, &comparison))?;
    }
    Ok(Exit::Yes)
}

fn comparison_json(comparison: &Comparison) -> Value {
    let preference = match comparison.strengths().preference() {
        Strength::Equivalent => "equivalent",
        Strength::Stronger => "a",
        Strength::Weaker => "b",
        Strength::Incomparable => "incomparable",
    };
    json!({
        "assumptions": difference_json(&comparison.variables, &comparison.assumptions),
        "guarantees": difference_json(&comparison.variables, &comparison.guarantees),
        "preference": preference,
    })
}

fn difference_json(variables: &[Variable], difference: &Difference) -> Value {
    json!({
        "order": difference.strength(),
        "only_a": witness_json(variables, difference.only_first.as_ref()),
        "only_b": witness_json(variables, difference.only_second.as_ref()),
    })
}

fn witness_json(variables: &[Variable], witness: Option<&Witness>) -> Value {
    let Some(witness) = witness else {
        return Value::Null;
    };
    json!({ "breaks": witness.breaks, "run": json::run(variables, &witness.run) })
}

fn comparison_text(args: &CompareArgs, comparison: &Comparison) -> String {
    let strengths = comparison.strengths();
    let preference = match strengths.preference() {
        Strength::Equivalent => "equivalent",
        Strength::Stronger => "A is preferred",
        Strength::Weaker => "B is preferred",
        Strength::Incomparable => "incomparable",
    };
    let mut text = format!("A: {}\n", tables::path(&args.a));
    text += &format!("B: {}\n", tables::path(&args.b));
    text += &format!("assumptions: {}\n", order_in_words(strengths.assumptions));
    text += &format!("guarantees: {}\n", order_in_words(strengths.guarantees));
    text += &format!("preference: {preference}\n");

    for side in [Side::Assumption, Side::Guarantee] {
        let difference = comparison.on(side);
        if let Some(witness) = &difference.only_first {
            text += &witness_text(&comparison.variables, witness, side, "A", "B");
        }
        if let Some(witness) = &difference.only_second {
            text += &witness_text(&comparison.variables, witness, side, "B", "A");
        }
    }
    text
}

fn order_in_words(strength: Strength) -> String {
    match strength {
        Strength::Stronger | Strength::Weaker => format!("A is {}", strength.word()),
        Strength::Equivalent | Strength::Incomparable => strength.word(),
    }
}

/// A paragraph on a run that one `side` of the specification called `allowing` allows, and that of
/// the one called `forbidding` does not.
pub fn witness_text(
    variables: &[Variable],
    witness: &Witness,
    side: Side,
    allowing: &str,
    forbidding: &str,
) -> String {
    let constraints = match side {
        Side::Assumption => "assumptions",
        Side::Guarantee => "guarantees",
    };
    let broken = &witness.breaks;
    let run = tables::run(variables, &witness.run, None);
    format!(
        "\nThe {constraints} of {allowing} allow this run, \
         and {broken} of {forbidding} forbids it:\n{run}"
    )
}
