//! `relent check`: decides realisability, says what the traces break, and explains the verdict.

mod text;

use std::sync::Arc;

use serde_json::{Value, json};

pub use self::text::explanation_text;
use self::text::{
    AssumptionChecks, diagnosis_text, satisfiability_warning, stopped_note, warning_if_realisable,
    warning_if_unrealisable,
};
use super::args::CheckArgs;
use super::console::{print, print_json};
use super::progress::Progress;
use super::signals::begin_work_within;
use super::{Exit, Outcome};
use crate::analysis::{Checker, Effort};
use crate::base::{Budget, Error, Stop};
use crate::game::Separation;
use crate::present::json;
use crate::weaken::{Diagnosis, Problem};

/// One run of the command. As text, each finding is printed as soon as it is known. As JSON, the
/// findings are gathered and printed at the end.
struct Check<'a> {
    args: &'a CheckArgs,
    problem: Arc<Problem>,
    budget: Budget,
    checker: Checker,
    findings: Value,
}

pub fn run(args: &CheckArgs) -> Outcome {
    let problem = Arc::new(args.inputs.read(args.patience.options())?);
    let mut check = Check::begin(args, problem.clone());

    let diagnosis = check.diagnose();
    let is_realisable = check.decide_realisability();
    check.report_verdict(is_realisable)?;
    check.report_diagnosis(diagnosis.as_ref())?;
    if let Ok(is_realisable) = is_realisable
        && !args.verdict_only
    {
        check.explain_verdict(is_realisable)?;
    }
    check.finish()?;

    let admits_traces = match diagnosis {
        Some(outcome) => outcome.map(|diagnosis| diagnosis.admits(&problem)),
        None => Ok(true),
    };
    Ok(match (is_realisable, admits_traces) {
        (Ok(false), _) | (_, Ok(false)) => Exit::No,
        (Err(_), _) | (_, Err(_)) => Exit::Limit,
        (Ok(true), Ok(true)) => Exit::Yes,
    })
}

impl<'a> Check<'a> {
    fn begin(args: &'a CheckArgs, problem: Arc<Problem>) -> Self {
        let budget = begin_work_within(&args.limits);
        let effort = if args.thorough {
            Effort::Thorough
        } else {
            Effort::Bounded
        };
        Self {
            args,
            checker: Checker::new(problem.clone(), budget.clone(), effort),
            problem,
            budget,
            findings: json!({}),
        }
    }

    /// Asks the checker a `question` under a progress report.
    fn ask<T>(&mut self, activity: &str, question: impl FnOnce(&mut Checker) -> T) -> T {
        Progress::during(&self.budget, activity, || question(&mut self.checker))
    }

    fn print_unless_json(&self, text: &str) -> Result<(), Error> {
        if self.args.json { Ok(()) } else { print(text) }
    }

    /// `None` if there is no trace.
    fn diagnose(&mut self) -> Option<Result<Diagnosis, Stop>> {
        if self.problem.traces.is_empty() {
            return None;
        }
        Some(self.ask("following the trace", Checker::diagnose))
    }

    fn decide_realisability(&mut self) -> Result<bool, Stop> {
        self.ask("solving the game", Checker::decide_realisability)
    }

    fn report_verdict(&mut self, is_realisable: Result<bool, Stop>) -> Result<(), Error> {
        let verdict = match is_realisable {
            Ok(true) => "realisable",
            Ok(false) => "unrealisable",
            Err(_) => "unknown",
        };
        self.findings["verdict"] = json!(verdict);
        self.findings["stopped"] = json!(is_realisable.err());
        self.findings["warnings"] = json!(self.problem.spec.warnings());
        match is_realisable {
            Ok(_) => self.print_unless_json(&format!("{verdict}\n")),
            Err(stop) => self.print_unless_json(&format!("{verdict}: {stop}\n")),
        }
    }

    fn report_diagnosis(&mut self, outcome: Option<&Result<Diagnosis, Stop>>) -> Result<(), Error> {
        let problem = &self.problem;
        let diagnosis = outcome.and_then(|outcome| outcome.as_ref().ok());
        self.findings["admitted"] = json!(diagnosis.map(|diagnosis| diagnosis.admits(problem)));
        json::add_diagnosis(&mut self.findings, problem, diagnosis);

        let text = match outcome {
            Some(Ok(diagnosis)) => diagnosis_text(problem, diagnosis),
            Some(Err(stop)) => stopped_note("the trace is not checked", *stop),
            None => return Ok(()),
        };
        self.print_unless_json(&text)
    }

    /// Reports the core and counter-play, if there are any, and what is amiss with the assumptions.
    fn explain_verdict(&mut self, is_realisable: bool) -> Result<(), Error> {
        let checks = self.check_assumptions(is_realisable);
        self.findings["assumptions_satisfiable"] = json!(checks.is_satisfiable.ok());
        self.findings["separation"] = json!(checks.separation.ok());

        let explanation = self.ask("looking for a core", Checker::explain);
        let spec = &self.problem.spec;
        if let Ok(Some(explanation)) = &explanation {
            let mut core = json::core(spec, &explanation.core);
            core["breaks_assumptions"] =
                json!(spec.constraint_names(&explanation.broken_assumptions));
            core["minimal"] = json!(explanation.stopped.is_none());
            self.findings["core"] = core;
        }

        let warning = if is_realisable {
            warning_if_realisable(&checks)
        } else {
            warning_if_unrealisable(&checks)
        };
        self.print_unless_json(&(explanation_text(spec, &explanation) + &warning))?;

        let is_satisfiable = self.check_satisfiability(is_realisable, &checks);
        self.findings["satisfiable"] = json!(is_satisfiable.ok());
        self.print_unless_json(&satisfiability_warning(&checks, is_satisfiable))
    }

    /// Whether any run meets both the assumptions and the guarantees.
    fn check_satisfiability(
        &mut self,
        is_realisable: bool,
        checks: &AssumptionChecks,
    ) -> Result<bool, Stop> {
        if checks.is_satisfiable == Ok(false) {
            return Ok(false);
        }
        // If a controller cannot make the assumptions fail, some run of it meets both sides.
        let wins_within_assumptions =
            is_realisable && checks.separation == Ok(Separation::WellSeparated);
        self.ask("looking for a run that meets it all", |checker| {
            if wins_within_assumptions && checker.assumes_first_outputs() == Ok(false) {
                return Ok(true);
            }
            checker.is_satisfiable()
        })
    }

    fn check_assumptions(&mut self, is_realisable: bool) -> AssumptionChecks {
        let separation = self.ask("checking well-separation", Checker::separation);
        // If a controller exists and cannot make the assumptions fail, some run of it keeps them.
        let is_satisfiable = if is_realisable && separation == Ok(Separation::WellSeparated) {
            Ok(true)
        } else {
            let activity = "checking the assumptions";
            self.ask(activity, Checker::has_satisfiable_assumptions)
        };
        AssumptionChecks {
            is_satisfiable,
            separation,
        }
    }

    fn finish(&mut self) -> Result<(), Error> {
        if self.args.json {
            self.findings["games"] = json!(self.checker.games());
            print_json(&self.findings)?;
        }
        Ok(())
    }
}
