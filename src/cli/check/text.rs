//! The findings of `relent check` in words. Each text is whole lines, or empty.

use crate::analysis::Explanation;
use crate::base::{Stop, listed};
use crate::game::Separation;
use crate::present::{tables, unchecked_sentence};
use crate::spec::ast::{Formula, Temporal};
use crate::spec::{ConstraintId, Spec};
use crate::weaken::{Diagnosis, Problem};

/// What is known of the assumptions apart from the guarantees. A limit may stop either check.
pub struct AssumptionChecks {
    pub is_satisfiable: Result<bool, Stop>,
    pub separation: Result<Separation, Stop>,
}

/// Says that `what_is_missing` is due to a limit.
pub fn stopped_note(what_is_missing: &str, stop: Stop) -> String {
    let advice = match stop {
        Stop::EffortLimit => " (--thorough waits for it)",
        _ => "",
    };
    format!("note: {what_is_missing}: {stop}{advice}\n")
}

/// Whether the assumptions admit the traces, and what the traces break.
pub fn diagnosis_text(problem: &Problem, diagnosis: &Diagnosis) -> String {
    let traces = match problem.traces.len() {
        0 | 1 => "the trace",
        _ => "the traces",
    };
    let mut text = if !diagnosis.admits(problem) {
        format!("The assumptions do not admit {traces}.\n")
    } else if let Some(caveat) = unchecked_sentence(&problem.spec, &problem.observed_variables()) {
        format!("The assumptions admit {traces}, but {caveat}\n")
    } else {
        format!("The assumptions admit {traces}.\n")
    };
    for sentence in diagnosis.sentences(problem) {
        text += &sentence;
        text.push('\n');
    }
    text
}

/// The core and the counter-play of an unrealisable specification.
pub fn explanation_text(spec: &Spec, explanation: &Result<Option<Explanation>, Stop>) -> String {
    let explanation = match explanation {
        Ok(Some(explanation)) => explanation,
        Ok(None) => return String::new(),
        Err(stop) => return stopped_note("no core or counter-play", *stop),
    };
    let core = &explanation.core;
    let names = if core.guarantees.is_empty() {
        "none; a monitor, counter or pattern gets stuck".to_owned()
    } else {
        listed(spec.constraint_names(&core.guarantees))
    };

    let mut text = format!("Core: {names}\n");
    if let Some(stop) = explanation.stopped {
        text += &stopped_note("the core may not be minimal", stop);
    }
    text += "Counter-play:\n";
    text += &tables::play(spec.variables(), &core.play, Some(&core.variables));
    for &assumption in &explanation.broken_assumptions {
        text += &broken_assumption_note(spec, assumption);
    }
    text
}

/// Explains how the environment wins with a step that breaks one of its own assumptions.
fn broken_assumption_note(spec: &Spec, assumption: ConstraintId) -> String {
    let name = &spec.constraints()[assumption].name;
    let reason = if is_state_invariant_under_g(spec, assumption) {
        "`G` tests a state only when it is left; `alw` in its place rules this play out"
    } else {
        "The game finds that out only later, and the system must reply first"
    };
    format!("note: the counter-play ends in a step that breaks the assumption {name}. {reason}.\n")
}

/// Whether an assumption is `G p`, where `p` is about the current inputs alone.
fn is_state_invariant_under_g(spec: &Spec, assumption: ConstraintId) -> bool {
    let formula = &spec.constraints()[assumption].formula;
    let meaning = &spec.meanings()[assumption];
    let reads_only_inputs = spec
        .variables_of(assumption)
        .iter()
        .all(|&variable| spec.variables()[variable].is_input);
    matches!(formula, Formula::Plain(Temporal::Trans, _))
        && !meaning.uses_next
        && meaning.generators.is_empty()
        && reads_only_inputs
}

/// The warning for a realisable specification, which says how its controller may be let off.
pub fn warning_if_realisable(checks: &AssumptionChecks) -> String {
    let warning = match (checks.is_satisfiable, checks.separation) {
        (Ok(false), _) | (_, Ok(Separation::NoStart)) => {
            "the assumptions are unsatisfiable: no run keeps them, so a controller owes nothing"
        }
        (_, Ok(Separation::Safety)) => {
            "not well-separated: the environment can be left with no legal move, \
             which frees a controller from its duties"
        }
        (_, Ok(Separation::Justice)) => {
            "not well-separated: a controller can keep a liveness assumption unmet, \
             which frees it from its goals"
        }
        (_, Err(stop)) | (Err(stop), _) => {
            return stopped_note("well-separation is not decided", stop);
        }
        (Ok(true), Ok(Separation::WellSeparated)) => return String::new(),
    };
    format!("warning: {warning}\n")
}

/// The warning for an unrealisable specification, where the same faults have let no controller off.
pub fn warning_if_unrealisable(checks: &AssumptionChecks) -> String {
    let warning = match (checks.is_satisfiable, checks.separation) {
        (Ok(false), _) => {
            "the assumptions are unsatisfiable, yet initial and safety guarantees bind even if a \
             liveness assumption can never be met, and until a safety one breaks"
        }
        (_, Ok(Separation::Safety)) => {
            "not well-separated: the environment can be left with no legal move"
        }
        (_, Ok(Separation::Justice)) => {
            "not well-separated: a controller can keep a liveness assumption unmet"
        }
        _ => return warning_if_realisable(checks),
    };
    format!("warning: {warning}\n")
}

/// The warning that no run meets both sides. It is empty if the warning on the assumptions alone
/// has said as much, or has already reported a limit.
pub fn satisfiability_warning(
    checks: &AssumptionChecks,
    is_satisfiable: Result<bool, Stop>,
) -> String {
    if checks.is_satisfiable == Ok(false) {
        return String::new();
    }
    match is_satisfiable {
        Ok(false) => "warning: no run meets both the assumptions and the guarantees\n".to_owned(),
        Err(stop) if checks.is_satisfiable.is_ok() && checks.separation.is_ok() => stopped_note(
            "whether any run meets both the assumptions and the guarantees is not decided",
            stop,
        ),
        _ => String::new(),
    }
}
