//! `relent compare`: orders two specifications, and shows runs that tell them apart.

use serde_json::{Value, json};

use super::args::CompareArgs;
use super::console::{print, print_json};
use super::inputs::read_spec;
use super::progress::Progress;
use super::signals::begin_work_within;
use super::{Exit, Outcome};
use crate::analysis::{Comparison, Difference, Strength, Witness, compare};
use crate::base::Stop;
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
    let variables = &comparison.variables;
    json!({
        "assumptions": difference_json(variables, &comparison.assumptions, Side::Assumption),
        "guarantees": difference_json(variables, &comparison.guarantees, Side::Guarantee),
        "preference": preference,
    })
}

fn difference_json(variables: &[Variable], difference: &Difference, side: Side) -> Value {
    let mut only_a = witness_json(variables, difference.only_first.as_ref());
    let mut only_b = witness_json(variables, difference.only_second.as_ref());
    let premises_field = match side {
        Side::Assumption => "keeps_guarantees",
        Side::Guarantee => "keeps_assumptions",
    };
    if let Some(keeps_premises) = difference.first_keeps_premises {
        only_a[premises_field] = json!(keeps_premises.ok());
    }
    if let Some(keeps_premises) = difference.second_keeps_premises {
        only_b[premises_field] = json!(keeps_premises.ok());
    }
    json!({ "order": difference.strength(), "only_a": only_a, "only_b": only_b })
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
            text += &premises_note(difference.first_keeps_premises, side, "A");
        }
        if let Some(witness) = &difference.only_second {
            text += &witness_text(&comparison.variables, witness, side, "B", "A");
            text += &premises_note(difference.second_keeps_premises, side, "B");
        }
    }
    text
}

/// A line under a run that `allowing` allows, unless the run is known to keep its premises.
fn premises_note(keeps_premises: Option<Result<bool, Stop>>, side: Side, allowing: &str) -> String {
    let premises = match side {
        Side::Assumption => format!("the guarantees of {allowing}"),
        Side::Guarantee => "the assumptions of both".to_owned(),
    };
    match keeps_premises {
        None | Some(Ok(true)) => String::new(),
        Some(Ok(false)) => format!("note: no run that shows this difference keeps {premises}\n"),
        Some(Err(stop)) => format!("note: this run may not keep {premises}: {stop}\n"),
    }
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
