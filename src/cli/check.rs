//! `relent check`.

use std::sync::Arc;

use itertools::Itertools;
use serde_json::json;

use super::args::Check;
use super::console::{Progress, note, print, print_json};
use super::{Exit, Outcome};
use crate::analysis::{Checker, Explanation};
use crate::base::{Budget, Error, Stop, listed};
use crate::controller::Controller;
use crate::game::{Game, Separation};
use crate::present::{json, tables, unchecked_sentence};
use crate::spec::Spec;
use crate::spec::ast::{Formula, Temporal};
use crate::symbolic::FormulaStore;
use crate::weaken::{Options, Problem};

fn gave_up(what: &str, stop: Stop) -> String {
    format!(
        "note: {what}: {stop}{}\n",
        if stop == Stop::EffortLimit {
            " (--thorough waits for it)"
        } else {
            ""
        }
    )
}

fn late_assumption_text(spec: &Spec, assumption: usize) -> String {
    let constraint = &spec.constraints()[assumption];
    let reads_inputs_only = spec
        .variables_of(assumption)
        .iter()
        .all(|&index| spec.variables()[index].is_input);
    let meaning = &spec.lowered().1[assumption];
    let is_late = matches!(constraint.formula, Formula::Plain(Temporal::Trans, _))
        && !meaning.uses_next
        && meaning.generators.is_empty();
    let reason = match is_late && reads_inputs_only {
        true => "`G` tests a state only when it is left; `alw` in its place rules this play out",
        false => "The game finds that out only later, and the system must reply first",
    };
    format!(
        "note: the counter-play ends in a step that breaks the assumption {}. {reason}.\n",
        constraint.name
    )
}

fn explanation_text(spec: &Spec, explanation: &Result<Option<Explanation>, Stop>) -> String {
    match explanation {
        Ok(None) => String::new(),
        Err(stop) => gave_up("no core or counter-play", *stop),
        Ok(Some(Explanation { core, cut, broken })) => {
            let names = if core.guarantees.is_empty() {
                "none; a monitor, counter or pattern gets stuck".to_owned()
            } else {
                listed(spec.names(&core.guarantees))
            };
            let caveat = cut
                .map(|stop| gave_up("the core may not be minimal", stop))
                .unwrap_or_default();
            format!(
                "Core: {names}\n{caveat}Counter-play:\n{}{}",
                tables::play(spec.variables(), &core.play, Some(&core.variables)),
                broken
                    .iter()
                    .map(|&assumption| late_assumption_text(spec, assumption))
                    .join("")
            )
        }
    }
}

fn warnings_text(
    is_realisable: bool,
    satisfiable: Result<bool, Stop>,
    separation: Result<Separation, Stop>,
) -> String {
    let fault = match (satisfiable, separation) {
        (Ok(false), _) if !is_realisable => {
            "the assumptions are unsatisfiable, yet initial and safety guarantees bind even if a liveness assumption can never be met, and until a safety one breaks"
        }
        (_, Ok(Separation::Safety)) if !is_realisable => {
            "not well-separated: the environment can be left with no legal move"
        }
        (_, Ok(Separation::Justice)) if !is_realisable => {
            "not well-separated: a controller can keep a liveness assumption unmet"
        }
        (Ok(false), _) | (_, Ok(Separation::NoStart)) => {
            "the assumptions are unsatisfiable: no run keeps them, so a controller owes nothing"
        }
        (_, Ok(Separation::Safety)) => {
            "not well-separated: the environment can be left with no legal move, which frees a controller from its duties"
        }
        (_, Ok(Separation::Justice)) => {
            "not well-separated: a controller can keep a liveness assumption unmet, which frees it from its goals"
        }
        (_, Err(stop)) | (Err(stop), _) => return gave_up("well-separation is not decided", stop),
        (Ok(true), Ok(Separation::WellSeparated)) => return String::new(),
    };
    format!("warning: {fault}\n")
}

pub fn run(args: &Check) -> Outcome {
    let (problem, budget) = (
        Arc::new(args.inputs.read(Options::default())?),
        args.limits.start(),
    );
    let (spec, mut checker) = (
        &problem.spec,
        Checker::new(problem.clone(), budget.clone(), args.thorough),
    );
    // Each finding is printed as soon as it is known.
    let say = |text: String| if args.json { Ok(()) } else { print(&text) };

    let diagnosis = (!problem.traces.is_empty())
        .then(|| Progress::during(&budget, "following the trace", || checker.diagnose()));
    let verdict = Progress::during(&budget, "solving the game", || checker.is_realisable());
    let word = verdict.map_or("unknown", |is_realisable| {
        if is_realisable {
            "realisable"
        } else {
            "unrealisable"
        }
    });
    say(verdict.map_or_else(|stop| format!("unknown: {stop}\n"), |_| format!("{word}\n")))?;
    let mut result =
        json!({ "verdict": word, "stopped": verdict.err(), "warnings": spec.warnings() });

    let admits = diagnosis
        .as_ref()
        .map(|found| found.as_ref().map(|diagnosis| diagnosis.admits(&problem)));
    result["admitted"] = json!(admits.and_then(Result::ok));
    json::add_diagnosis(
        &mut result,
        &problem,
        diagnosis.as_ref().and_then(|found| found.as_ref().ok()),
    );
    match &diagnosis {
        Some(Ok(diagnosis)) => {
            let finding = if diagnosis.admits(&problem) {
                "The assumptions admit"
            } else {
                "The assumptions do not admit"
            };
            let sentences: String = diagnosis
                .sentences(&problem)
                .into_iter()
                .map(|line| line + "\n")
                .collect();
            let caveat =
                unchecked_sentence(spec, &problem.seen()).filter(|_| diagnosis.admits(&problem));
            let ending = caveat.map_or(".".to_owned(), |sentence| format!(", but {sentence}"));
            say(format!(
                "{finding} the trace{}{ending}\n{sentences}",
                if problem.traces.len() > 1 { "s" } else { "" }
            ))?;
        }
        Some(Err(stop)) => say(gave_up("the trace is not checked", *stop))?,
        None => {}
    }
    if verdict.is_ok() && !args.verdict_only {
        let separation =
            Progress::during(&budget, "checking well-separation", || checker.separation());
        // A controller that cannot win by sabotage has runs that keep the assumptions.
        let is_implied = verdict == Ok(true) && separation == Ok(Separation::WellSeparated);
        let satisfiable = if is_implied {
            Ok(true)
        } else {
            Progress::during(&budget, "checking the assumptions", || {
                checker.has_satisfiable_assumptions()
            })
        };
        (result["assumptions_satisfiable"], result["separation"]) =
            (json!(satisfiable.ok()), json!(separation.ok()));
        let explanation = Progress::during(&budget, "looking for a core", || checker.explain());
        if let Ok(Some(Explanation { core, cut, broken })) = &explanation {
            result["core"] = json::core(spec, core);
            result["core"]["breaks_assumptions"] = json!(spec.names(broken));
            result["core"]["minimal"] = json!(cut.is_none());
        }
        say(explanation_text(spec, &explanation)
            + &warnings_text(verdict == Ok(true), satisfiable, separation))?;
    }
    result["games"] = json!(checker.games());
    if args.json {
        print_json(&result)?;
    }
    Ok(match (verdict, admits) {
        (Ok(false), _) | (_, Some(Ok(false))) => Exit::No,
        (Err(_), _) | (_, Some(Err(_))) => Exit::Limit,
        _ => Exit::Yes,
    })
}

/// Says on standard error why an unrealisable specification has no controller, and gives its core.
pub fn refuse_unrealisable(spec: &Spec, budget: &Budget) -> Result<Vec<String>, Error> {
    let problem = Problem::new(spec.clone(), Vec::new(), Options::default())?;
    let explanation = Checker::new(problem.into(), budget.clone(), false).explain();
    note(
        format!(
            "The specification is unrealisable, so it has no controller.\n{}",
            explanation_text(spec, &explanation)
        )
        .trim_end(),
    );
    Ok(spec.names(
        explanation
            .iter()
            .flatten()
            .flat_map(|found| &found.core.guarantees),
    ))
}

pub fn warn_if_unfair(controller: &Controller) {
    if !controller.is_fair {
        note(
            "warning: the controller does not play fair: none can win without making an assumption fail",
        );
    }
}

/// The controller of `spec` with its store, unless it is unrealisable.
pub fn controller_of(
    spec: &Spec,
    budget: &Budget,
) -> Result<Option<(FormulaStore, Controller)>, Error> {
    let (mut store, ids) = FormulaStore::new(spec, budget.clone());
    let solved = Progress::during(budget, "solving the game", || {
        Game::new(&mut store, &ids).solve()
    });
    if !solved.is_realisable {
        return refuse_unrealisable(spec, budget).map(|_| None);
    }
    let controller = Controller::new(&mut store, solved.into());
    warn_if_unfair(&controller);
    Ok(Some((store, controller)))
}
