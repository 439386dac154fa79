//! The JSON that the commands print. `docs/commands.md` lists the fields, which later releases
//! keep. Fields are printed in the order in which they are set here.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::changes;
use crate::base::Error;
use crate::game::{DeadEndReply, Ending, Obligation, Play};
use crate::oracle::Core;
use crate::record::{Completion, Exploration, Narrowing, NodeId, ROOT, RankedFamily, SearchView};
use crate::spec::ast::Side;
use crate::spec::{Domain, Spec, Variable};
use crate::trace::{Cell, Trace, UNKNOWN};
use crate::weaken::{CellPosition, Diagnosis, LikelyCause, LongWait, Problem, Violation};

pub fn error(error: &Error) -> Value {
    json!({ "error": { "message": error.message(), "file": error.file(), "line": error.line() } })
}

/// A Boolean, a number, an enum's value as a string, or null if the value is unknown.
pub fn value(variable: &Variable, cell: Cell) -> Value {
    if cell == UNKNOWN {
        return Value::Null;
    }
    match &variable.domain {
        Domain::Boolean => json!(cell == 1),
        Domain::Int { low, .. } => json!(low + i64::from(cell)),
        Domain::Enum(_) => json!(variable.show(cell)),
    }
}

/// An object with each variable's value under its name.
fn step(variables: &[Variable], cells: &[Cell]) -> Value {
    let mut object = Map::new();
    for (variable, &cell) in variables.iter().zip(cells) {
        object.insert(variable.name.clone(), value(variable, cell));
    }
    Value::Object(object)
}

/// A run, in a form that can be read back as a trace.
pub fn run(variables: &[Variable], run: &Trace) -> Value {
    let steps: Value = run.steps().map(|cells| step(variables, cells)).collect();
    json!({ "steps": steps, "loop": run.loop_start })
}

/// The run of a play, with further fields on how it ends.
pub fn play(variables: &[Variable], play: &Play) -> Value {
    let mut object = run(variables, &play.to_trace());
    if let Some(foul) = &play.foul {
        object["dooms"] = json!(foul.victims);
    }
    match &play.ending {
        Ending::Loop { starved, .. } => {
            object["starved"] = json!(starved);
            object["replies"] = json!([]);
        }
        Ending::DeadEnd { replies, .. } => {
            object["starved"] = Value::Null;
            object["replies"] = replies.iter().map(|each| reply(variables, each)).collect();
        }
    }
    object
}

fn reply(variables: &[Variable], reply: &DeadEndReply) -> Value {
    let breaks: Value = reply.breaks.iter().map(Obligation::to_string).collect();
    json!({ "values": step(variables, &reply.values), "breaks": breaks })
}

pub fn core(spec: &Spec, core: &Core) -> Value {
    json!({
        "guarantees": spec.constraint_names(&core.guarantees),
        "play": play(spec.variables(), &core.play),
    })
}

/// Adds what the traces break to `object`. Without a diagnosis it adds nothing.
pub fn add_diagnosis(object: &mut Value, problem: &Problem, diagnosis: Option<&Diagnosis>) {
    let Some(diagnosis) = diagnosis else { return };
    let spec = &problem.spec;
    object["violated_assumptions"] = violations(problem, diagnosis, Side::Assumption);
    object["violated_guarantees"] = violations(problem, diagnosis, Side::Guarantee);
    object["unchecked_assumptions"] =
        json!(spec.constraint_names(&spec.uncheckable_assumptions(&problem.observed_variables())));
    let causes = diagnosis.causes.iter();
    object["likely_causes"] = causes.map(|cause| likely_cause(spec, cause)).collect();
    object["long_waits"] = diagnosis
        .long_waits
        .iter()
        .map(|wait| long_wait(problem, wait))
        .collect();
    object["conflicting_assumptions"] = json!(spec.constraint_names(&diagnosis.conflict));
}

fn violations(problem: &Problem, diagnosis: &Diagnosis, side: Side) -> Value {
    diagnosis
        .violations_on(problem, side)
        .map(|each| violation(problem, each))
        .collect()
}

fn violation(problem: &Problem, violation: &Violation) -> Value {
    let constraint = &problem.spec.constraints()[violation.constraint];
    let trace = &problem.traces[violation.trace];
    let mut values = Vec::new();
    for &CellPosition { step, variable: id } in &violation.cells {
        let variable = &problem.spec.variables()[id];
        let mut entry = json!({
            "step": trace.step_number(step),
            "variable": variable.name,
            "value": value(variable, trace.step(step)[id]),
        });
        if let Some(measurement) = trace.measurement(step, id) {
            entry["measurement"] = json!(measurement);
        }
        values.push(entry);
    }
    let mut object = json!({
        "name": constraint.name,
        "line": constraint.line,
        "trace": trace.name,
        "step": violation.step.map(|time| trace.step_number(time)),

        "values": values,
        "repeats": violation.repeats,
        "last_step": violation.last_step.map(|time| trace.step_number(time)),
        "waited": violation.waited,
    });
    if let Some(time) = violation.step.and_then(|step| trace.clock_time(step)) {
        object["time"] = json!(time);
    }
    object
}

fn long_wait(problem: &Problem, wait: &LongWait) -> Value {
    json!({
        "assumption": problem.spec.constraints()[wait.assumption].name,
        "trace": problem.traces[wait.trace].name,
        "steps": wait.steps,
        "longest_before": wait.longest_before,
    })
}

fn likely_cause(spec: &Spec, cause: &LikelyCause) -> Value {
    let literals: Value = cause
        .literals
        .iter()
        .map(|literal| literal.expr(spec.variables()).to_string())
        .collect();
    json!({
        "assumption": spec.constraints()[cause.assumption].name,
        "literals": literals,
        "breaks": cause.breaks,
        "other_steps": cause.other_steps,
        "other_steps_alike": cause.other_steps_alike,
    })
}

/// One solution. `file` is where it was written, if it was.
pub fn solution(exploration: &Exploration, id: NodeId, file: Option<&Path>) -> Value {
    let spec = &exploration.problem.spec;
    let adaptation = exploration.record.adaptation(id);
    let uncovered = adaptation.and_then(|adaptation| adaptation.coverage.uncovered());
    json!({
        "file": file.map(Path::to_string_lossy),
        "gives_way": spec.constraint_names(&exploration.gives_way(id)),
        "fair_play": adaptation.map(|adaptation| adaptation.foul.is_none()),
        "foul_play": exploration.foul_play(id).map(|foul| play(spec.variables(), foul)),
        "conservative": adaptation.map(|adaptation| adaptation.is_conservative()),
        "conservative_within": adaptation.and_then(|adaptation| adaptation.conservative.within_steps()),
        "covers": adaptation.and_then(|adaptation| adaptation.coverage.covers()),
        "narrowing": Narrowing::of(&exploration.problem, &exploration.record, id).map(narrowing),
        "uncovered_run": uncovered.map(|uncovered| run(spec.variables(), &uncovered.run)),
        "may_idle": adaptation.and_then(|adaptation| adaptation.idling.may_idle()),
        "resumable": adaptation.and_then(|adaptation| adaptation.is_resumable),
        "changes": changes::as_json(&exploration.changes(id)),
    })
}

fn narrowing(narrowing: Narrowing) -> &'static str {
    match narrowing {
        Narrowing::LooserNumber => "looser_number",
        Narrowing::LikelyCause => "likely_cause",
        Narrowing::Circumstances => "circumstances",
    }
}

/// The outcome of a search. `written` has the file of each solution, in their order, as far as any
/// were written.
pub fn adaptation(exploration: &Exploration, view: &SearchView, written: &[PathBuf]) -> Value {
    let problem = &exploration.problem;
    let record = &exploration.record;
    let outcome = match view.has_solution() {
        Some(true) => "solved",
        Some(false) if record.node(ROOT).redundant.is_some() => "nothing_to_adapt",
        Some(false) => "refused",
        None => "unknown",
    };
    let mut object = json!({
        "outcome": outcome,
        "complete": view.completion == Completion::Complete,
        "completion": view.completion,
        "method": problem.options.method,
        "profile": problem.options.profile,
        "form": problem.options.form,
        "games": record.games,
        "nodes": record.len(),
    });
    add_diagnosis(&mut object, problem, record.diagnosis.as_deref());

    let ranking = view.solutions();
    object["families"] = view
        .families
        .iter()
        .map(|each| family(exploration, each, &ranking))
        .collect();
    let mut solutions = Vec::new();
    for (position, &id) in ranking.iter().enumerate() {
        let file = written.get(position).map(PathBuf::as_path);
        solutions.push(solution(exploration, id, file));
    }
    object["solutions"] = Value::Array(solutions);
    object["refusal"] = match view.kept_core {
        Some(position) => core(&problem.spec, &record.cores[position].core),
        None => Value::Null,
    };
    object
}

/// A family. Its members are numbered from 1 by their places in `ranking`.
fn family(exploration: &Exploration, family: &RankedFamily, ranking: &[NodeId]) -> Value {
    let record = &exploration.record;
    let numbers: Value = family
        .members
        .iter()
        .filter_map(|member| ranking.iter().position(|id| id == member))
        .map(|position| position + 1)
        .collect();
    let games_when_identified = record
        .adaptation(family.members[0])
        .and_then(|best| record.node(best.family).family.as_ref())
        .map_or(record.games, |identified| identified.games);
    json!({
        "gives_way": exploration.problem.spec.constraint_names(&family.gives_way),
        "solutions": numbers,
        "identified_after_games": games_when_identified,
    })
}
