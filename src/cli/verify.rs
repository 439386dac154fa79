//! `relent verify`: checks that a given file is an adaptation, and says which labels it has.

use serde_json::{Value, json};

use super::args::VerifyArgs;
use super::compare::witness_text;
use super::console::{print, print_json};
use super::inputs::{read_problem, read_spec};
use super::progress::Progress;
use super::signals::begin_work_within;
use super::{Exit, Outcome};
use crate::analysis::{Verification, verify};
use crate::base::inert;
use crate::oracle::Conservative;
use crate::present::{UNCOVERED_RUN_HEADING, json, tables};
use crate::spec::Variable;
use crate::spec::ast::Side;
use crate::weaken::Problem;

pub fn run(args: &VerifyArgs) -> Outcome {
    let spec = args.spec.read()?;
    let problem = read_problem(spec, &args.traces, &args.sampling, args.patience.options())?;
    let solution = read_spec(&args.solution, args.spec.starts)?;
    let budget = begin_work_within(&args.limits);
    let verification = Progress::during(&budget, "verifying", || {
        verify(&problem, &solution, budget.clone())
    })?;

    if args.json {
        print_json(&verification_json(problem.spec.variables(), &verification))?;
    } else {
        print(&(summary_text(&verification) + &evidence_text(&problem, &verification)))?;
    }
    if verification.adaptation_conditions().all_hold() {
        Ok(Exit::Yes)
    } else {
        Ok(Exit::No)
    }
}

/// `None` if the solution is unrealisable, so that it has no controller to judge.
fn plays_fair(verification: &Verification) -> Option<bool> {
    if verification.counter_play.is_some() {
        return None;
    }
    Some(verification.foul.is_none())
}

fn verification_json(variables: &[Variable], verification: &Verification) -> Value {
    let conditions = verification.adaptation_conditions();
    let counter_play = verification.counter_play.as_ref();
    let foul_play = verification.foul.as_ref();
    let uncovered = verification.coverage.uncovered();
    json!({
        "adaptation": conditions.all_hold(),
        "admits_traces": conditions.admits_traces,
        "assumptions_strictly_weaker": conditions.has_strictly_weaker_assumptions,
        "guarantees_no_stronger": conditions.has_no_stronger_guarantees,
        "realisable": conditions.is_realisable,
        "fair_play": plays_fair(verification),
        "conservative": verification.conservative == Conservative::Yes,
        "conservative_within": verification.conservative.within_steps(),
        "covers": verification.coverage.covers(),
        "uncovered_run": uncovered.map(|uncovered| json::run(variables, &uncovered.run)),
        "may_idle": verification.idling.may_idle(),
        "resumable": verification.is_resumable,
        "original_fouls": verification.original_fouls,
        "counter_play": counter_play.map(|play| json::play(variables, play)),
        "foul_play": foul_play.map(|play| json::play(variables, play)),
    })
}

/// The verdict, and a table of the conditions and the labels.
fn summary_text(verification: &Verification) -> String {
    let conditions = verification.adaptation_conditions();
    let verdict = if conditions.all_hold() {
        "an adaptation"
    } else {
        "not an adaptation"
    };
    let rows = [
        claim_row(
            "its assumptions admit the trace",
            Some(conditions.admits_traces),
        ),
        claim_row(
            "its assumptions are strictly weaker",
            Some(conditions.has_strictly_weaker_assumptions),
        ),
        claim_row(
            "its guarantees are weaker or equivalent",
            Some(conditions.has_no_stronger_guarantees),
        ),
        claim_row("it is realisable", Some(conditions.is_realisable)),
        claim_row("label: fair play", plays_fair(verification)),
        conservative_row(verification.conservative),
        claim_row("label: covers the fault", verification.coverage.covers()),
        claim_row("label: may idle", verification.idling.may_idle()),
        claim_row("label: resumable", verification.is_resumable),
    ];
    format!("{verdict}\n{}", tables::table(&rows))
}

fn conservative_row(conservative: Conservative) -> Vec<String> {
    match conservative {
        Conservative::No => claim_row("label: conservative", Some(false)),
        _ => claim_row(&format!("label: {}", conservative.in_words()), Some(true)),
    }
}

/// `holds` is `None` where the claim does not apply.
fn claim_row(claim: &str, holds: Option<bool>) -> Vec<String> {
    let answer = match holds {
        Some(true) => "yes",
        Some(false) => "no",
        None => "-",
    };
    vec![answer.to_owned(), claim.to_owned()]
}

/// The steps, runs and plays that show why a condition or fair play fails.
fn evidence_text(problem: &Problem, verification: &Verification) -> String {
    let mut text = String::new();
    if let Some(ruled_out) = verification.first_ruled_out {
        let trace = &problem.traces[ruled_out.trace];
        let place = if ruled_out.step < trace.len() {
            format!("at step {}", ruled_out.step)
        } else {
            "as its loop repeats".to_owned()
        };
        text += &format!("\n{} is ruled out {place}.\n", inert(&trace.name));
    }

    let comparison = &verification.comparison;
    for side in [Side::Assumption, Side::Guarantee] {
        if let Some(witness) = &comparison.on(side).only_first {
            let variables = &comparison.variables;
            text += &witness_text(variables, witness, side, "the original", "the solution");
        }
    }

    let variables = problem.spec.variables();
    if let Some(uncovered) = verification.coverage.uncovered()
        && verification.first_ruled_out.is_none()
    {
        text += &format!("\n{UNCOVERED_RUN_HEADING}\n");
        text += &tables::run(variables, &uncovered.run, Some(&uncovered.variables));
    }
    if let Some(warning) = verification.idling.warning(&problem.spec) {
        text += &format!("\nwarning: {warning}\n");
    }
    if let Some(play) = &verification.counter_play {
        text += "\nCounter-play:\n";
        text += &tables::play(variables, play, None);
    }
    if let Some(play) = &verification.foul {
        let warning = play.foul_warning(variables, verification.original_fouls);
        text += &format!("\nwarning: {warning}\nIf it must play fair, it loses:\n");
        text += &tables::play(variables, play, None);
    }
    text
}
