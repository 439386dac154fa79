//! The JSON that the commands print. `docs/commands.md` lists the fields, which later releases keep.

use std::path::PathBuf;

use itertools::Itertools;
use serde_json::{Map, Value, json};

use crate::base::Error;
use crate::game::{Ending, Obligation, Play};
use crate::oracle::Core;
use crate::record::{Completion, Exploration, NodeId, ROOT, RankedFamily, SearchView};
use crate::spec::ast::Side;
use crate::spec::{Domain, Spec, Variable};
use crate::trace::{Cell, Trace, UNKNOWN};
use crate::weaken::{Diagnosis, LikelyCause, Problem};

pub fn error(error: &Error) -> Value {
    json!({ "error": { "message": error.message(), "file": error.file(), "line": error.line() } })
}

pub fn value(variable: &Variable, cell: Cell) -> Value {
    match &variable.domain {
        _ if cell == UNKNOWN => Value::Null,
        Domain::Boolean => json!(cell == 1),
        Domain::Int { low, .. } => json!(low + i64::from(cell)),
        Domain::Enum(_) => json!(variable.show(cell)),
    }
}

fn step(variables: &[Variable], cells: &[Cell]) -> Value {
    variables
        .iter()
        .zip(cells)
        .map(|(variable, &cell)| (variable.name.clone(), value(variable, cell)))
        .collect::<Map<_, _>>()
        .into()
}

/// In the form that is read back as a trace.
pub fn run(variables: &[Variable], run: &Trace) -> Value {
    json!({ "steps": run.steps().map(|cells| step(variables, cells)).collect::<Vec<_>>(), "loop": run.loop_start })
}

pub fn play(variables: &[Variable], play: &Play) -> Value {
    let mut value = run(variables, &play.run());
    if let Some(foul) = &play.foul {
        value["dooms"] = json!(foul.victims);
    }
    (value["starved"], value["replies"]) = match &play.ending {
        Ending::Loop { starved, .. } => (json!(starved), json!([])),
        Ending::DeadEnd { replies, .. } => (
            Value::Null,
            replies
                .iter()
                .map(|reply| json!({ "values": step(variables, &reply.values), "breaks": reply.breaks.iter().map(Obligation::to_string).collect::<Value>() }))
                .collect(),
        ),
    };
    value
}

pub fn core(spec: &Spec, core: &Core) -> Value {
    json!({ "guarantees": spec.names(&core.guarantees), "play": play(spec.variables(), &core.play) })
}

/// Adds what the traces break to the object `into`.
pub fn add_diagnosis(into: &mut Value, problem: &Problem, diagnosis: Option<&Diagnosis>) {
    let Some(diagnosis) = diagnosis else { return };
    for (key, side) in [
        ("violated_assumptions", Side::Assumption),
        ("violated_guarantees", Side::Guarantee),
    ] {
        let violations = diagnosis.on(problem, side).map(|violation| {
            let (constraint, trace) = (&problem.spec.constraints()[violation.constraint], &problem.traces[violation.trace]);
            let cells = violation.cells.iter().map(|&(time, index)| {
                let variable = &problem.spec.variables()[index];
                json!({ "step": trace.number(time), "variable": variable.name, "value": value(variable, trace.step(time)[index]) })
            });
            json!({ "name": constraint.name, "line": constraint.line, "trace": trace.name, "step": violation.step.map(|time| trace.number(time)),
"values": cells.collect::<Value>(), "repeats": violation.repeats, "last_step": violation.last_step.map(|time| trace.number(time)),
})
        });
        into[key] = violations.collect();
    }
    let cause = |cause: &LikelyCause| {
        json!({
            "assumption": problem.spec.constraints()[cause.assumption].name,
            "literals": cause.literals.iter().map(|literal| literal.expr(problem.spec.variables()).to_string()).collect::<Value>(),
            "breaks": cause.breaks,
            "other_steps": cause.others,
            "other_steps_alike": cause.others_alike,
        })
    };
    into["unchecked_assumptions"] =
        json!(problem.spec.names(&problem.spec.unchecked(&problem.seen())));
    into["likely_causes"] = diagnosis.causes.iter().map(cause).collect();
    into["conflicting_assumptions"] = json!(problem.spec.names(&diagnosis.conflict));
}

pub fn solution(exploration: &Exploration, id: NodeId, file: Option<&std::path::Path>) -> Value {
    let (spec, adaptation) = (&exploration.problem.spec, exploration.record.adaptation(id));
    let changes = exploration.changes(id).into_iter().map(|change| {
        json!({
            "name": change.constraint.name,
            "side": change.constraint.side,
            "before": change.before.formula,
            "after": change.after.iter().map(|wording| &wording.formula).collect::<Vec<_>>(),
            "defines": change.after.iter().flat_map(|wording| &wording.defines).unique().collect::<Vec<_>>(),
            "before_english": change.before.english,
            "after_english": change.after.iter().map(|wording| &wording.english).collect::<Vec<_>>(),
        })
    });
    json!({
        "file": file.map(|file| file.to_string_lossy()),
        "gives_way": spec.names(&exploration.gives_way(id)),
        "fair_play": adaptation.map(|adaptation| adaptation.foul.is_none()),
        "foul_play": adaptation.and_then(|adaptation| adaptation.foul.as_ref()).map(|foul| play(spec.variables(), foul)),
        "conservative": adaptation.map(|adaptation| adaptation.is_conservative),
        "resumable": adaptation.and_then(|adaptation| adaptation.is_resumable),
        "changes": changes.collect::<Value>(),
    })
}

pub fn adaptation(exploration: &Exploration, view: &SearchView, written: &[PathBuf]) -> Value {
    let Exploration {
        problem, record, ..
    } = exploration;
    let solutions = view.solutions();
    let mut result = json!({
        "outcome": match view.answer() {
            Some(true) => "solved",
            Some(false) if record.node(ROOT).redundant.is_some() => "nothing_to_adapt",
            Some(false) => "refused",
            None => "unknown",
        },
        "complete": view.completion == Completion::Complete,
        "completion": view.completion,
        "method": problem.options.method,
        "profile": problem.options.profile,
        "form": problem.options.form,
        "games": record.games,
        "nodes": record.len(),
    });
    add_diagnosis(&mut result, problem, record.diagnosis.as_deref());
    let family = |RankedFamily { gives_way, members }: &RankedFamily| {
        let origin = record
            .adaptation(members[0])
            .and_then(|adaptation| record.node(adaptation.family).family.as_ref());
        json!({
            "gives_way": problem.spec.names(gives_way),
            "solutions": members.iter().filter_map(|id| solutions.iter().position(|other| other == id)).map(|at| at + 1).collect::<Value>(),
            "identified_after_games": origin.map_or(record.games, |family| family.games),
        })
    };
    result["families"] = view.families.iter().map(family).collect();
    result["solutions"] = solutions
        .iter()
        .enumerate()
        .map(|(at, &id)| solution(exploration, id, written.get(at).map(PathBuf::as_path)))
        .collect();
    result["refusal"] = json!(
        view.refusal
            .map(|position| core(&problem.spec, &record.cores[position].core))
    );
    result
}
