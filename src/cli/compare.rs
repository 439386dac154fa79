//! `relent compare` and `relent verify`.

use serde_json::{Value, json};

use super::args::{Compare, Verify};
use super::console::{Progress, print, print_json};
use super::{Exit, Outcome, read_problem, read_spec};
use crate::analysis;
use crate::analysis::{Comparison, Strength, Witness};
use crate::base::inert;
use crate::present::{json, tables};
use crate::weaken::Options;

const SIDES: [&str; 2] = ["assumptions", "guarantees"];

fn witness_text(
    comparison: &Comparison,
    side: usize,
    names: [&str; 2],
    allowing: usize,
) -> Option<String> {
    let Witness { run, breaks, .. } = comparison.witnesses[side][allowing].as_ref()?;
    let (allows, forbids) = (names[allowing], names[1 - allowing]);
    Some(format!(
        "\nThe {} of {allows} allow this run, and {breaks} of {forbids} forbids it:\n{}",
        SIDES[side],
        tables::run(&comparison.variables, run, None)
    ))
}

pub fn compare(args: &Compare) -> Outcome {
    let (a, b, budget) = (
        read_spec(&args.starts.file(&args.a))?,
        read_spec(&args.starts.file(&args.b))?,
        args.limits.start(),
    );
    let comparison = Progress::during(&budget, "comparing", || {
        analysis::compare(&a, &b, budget.clone())
    })?;
    let sides = comparison.sides();
    let (preference, sentence) = match Strength::combined(sides) {
        Strength::Equivalent => ("equivalent", "equivalent"),
        Strength::Stronger => ("a", "A is preferred"),
        Strength::Weaker => ("b", "B is preferred"),
        Strength::Incomparable => ("incomparable", "incomparable"),
    };
    if args.json {
        let witness = |witness: &Witness| json!({ "breaks": witness.breaks, "run": json::run(&comparison.variables, &witness.run) });
        let side = |side: usize| {
            let [only_a, only_b] = comparison.witnesses[side]
                .each_ref()
                .map(|found| found.as_ref().map_or(Value::Null, witness));
            json!({ "order": sides[side], "only_a": only_a, "only_b": only_b })
        };
        print_json(
            &json!({ "assumptions": side(0), "guarantees": side(1), "preference": preference }),
        )?;
        return Ok(Exit::Yes);
    }
    let mut text = format!(
        "A: {}\nB: {}\n",
        tables::path(&args.a),
        tables::path(&args.b)
    );
    for (name, strength) in SIDES.into_iter().zip(sides) {
        let is_strict = matches!(strength, Strength::Stronger | Strength::Weaker);
        text += &format!(
            "{name}: {}\n",
            if is_strict {
                format!("A is {}", strength.word())
            } else {
                strength.word()
            }
        );
    }
    text += &format!("preference: {sentence}\n");
    text.extend(
        [(0, 0), (0, 1), (1, 0), (1, 1)]
            .into_iter()
            .filter_map(|(side, allowing)| witness_text(&comparison, side, ["A", "B"], allowing)),
    );
    print(&text)?;
    Ok(Exit::Yes)
}

pub fn verify(args: &Verify) -> Outcome {
    let problem = read_problem(&args.spec, &args.traces, &args.sampling, Options::default())?;
    let (solution, budget) = (
        read_spec(&args.spec.starts.file(&args.solution))?,
        args.limits.start(),
    );
    let found = Progress::during(&budget, "verifying", || {
        analysis::verify(&problem.spec, &problem.traces, &solution, budget.clone())
    })?;
    let (conditions, variables) = (found.conditions(), problem.spec.variables());
    let (is_adaptation, fair_play) = (
        conditions == [true; 4],
        found.defeat.is_none().then_some(found.foul.is_none()),
    );
    if args.json {
        print_json(&json!({
            "adaptation": is_adaptation,
            "admits_traces": conditions[0],
            "assumptions_strictly_weaker": conditions[1],
            "guarantees_no_stronger": conditions[2],
            "realisable": conditions[3],
            "fair_play": fair_play,
            "conservative": found.is_conservative,
            "resumable": found.is_resumable,
            "original_fouls": found.original_fouls,
            "counter_play": found.defeat.as_ref().map(|play| json::play(variables, play)),
            "foul_play": found.foul.as_ref().map(|play| json::play(variables, play)),
        }))?;
    } else {
        let claims = [
            "its assumptions admit the trace",
            "its assumptions are strictly weaker",
            "its guarantees are weaker or equivalent",
            "it is realisable",
        ];
        let labels = [
            (fair_play, "label: fair play"),
            (Some(found.is_conservative), "label: conservative"),
            (found.is_resumable, "label: resumable"),
        ];
        let row = |(holds, claim): (Option<bool>, &str)| {
            vec![
                holds
                    .map_or("-", |holds| if holds { "yes" } else { "no" })
                    .to_owned(),
                claim.to_owned(),
            ]
        };
        let rows: Vec<_> = conditions
            .map(Some)
            .into_iter()
            .zip(claims)
            .chain(labels)
            .map(row)
            .collect();
        let mut text = format!(
            "{}an adaptation\n{}",
            if is_adaptation { "" } else { "not " },
            tables::table(&rows)
        );
        text.extend(found.ruled_out.map(|(position, time)| {
            let trace = &problem.traces[position];
            let place = if time < trace.len() {
                format!("at step {time}")
            } else {
                "as its loop repeats".to_owned()
            };
            format!("\n{} is ruled out {place}.\n", inert(&trace.name))
        }));
        text.extend((0..2).filter_map(|side| {
            witness_text(&found.comparison, side, ["the original", "the solution"], 0)
        }));
        text.extend(
            found
                .defeat
                .iter()
                .map(|play| format!("\nCounter-play:\n{}", tables::play(variables, play, None))),
        );
        text.extend(found.foul.iter().map(|play| {
            let warning = play.foul_warning(variables, found.original_fouls);
            format!(
                "\nwarning: {warning}\nIf it must play fair, it loses:\n{}",
                tables::play(variables, play, None)
            )
        }));
        print(&text)?;
    }
    Ok(if is_adaptation { Exit::Yes } else { Exit::No })
}
