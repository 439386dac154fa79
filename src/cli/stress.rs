//! `relent stress`: breaks each assumption in turn, and says what adapting to that would cost.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::args::StressArgs;
use super::console::{print, print_json};
use super::progress::Progress;
use super::signals::begin_work_within;
use super::solution_files::write_solutions;
use super::{Exit, Outcome};
use crate::analysis::{Harm, Stress, Stressor};
use crate::base::{Budget, Error};
use crate::files;
use crate::present::json;
use crate::spec::ast::Side;
use crate::spec::{ConstraintId, Spec};
use crate::weaken::{Options, Problem};

const TRACE_FILE: &str = "trace.csv";

/// An assumption to break.
struct Target {
    assumption: ConstraintId,
    name: String,
    /// Where its trace and solutions go, with `--out`.
    folder: Option<PathBuf>,
}

pub fn run(args: &StressArgs) -> Outcome {
    let spec = args.spec.read()?;
    let options = args.search.options(Options {
        variants: 1,
        ..args.patience.options()
    });
    let problem = Problem::new(spec.clone(), Vec::new(), options)?;
    let targets = targets_of(args, &spec);
    check_outputs(args, &spec, &targets)?;

    let budget = begin_work_within(&args.limits);
    let mut stressor = Stressor::new(problem);
    let verdict = Progress::during(&budget, "solving the game", || {
        stressor.is_realisable(&budget)
    });
    let is_realisable = verdict.unwrap_or_else(|stop| stop.raise());
    if is_realisable {
        return stress_each(args, &targets, &mut stressor, &budget);
    }

    if args.json {
        print_json(&json!({ "realisable": false, "assumptions": [] }))?;
    } else {
        print(
            "The specification is unrealisable as it stands; \
             `relent adapt` with no trace degrades it.\n",
        )?;
    }
    Ok(Exit::No)
}

/// The assumptions that the file does not fix.
fn targets_of(args: &StressArgs, spec: &Spec) -> Vec<Target> {
    let mut targets = Vec::new();
    // Names that differ only in case would share a folder on some file systems.
    let mut lower_case_stems = BTreeSet::new();
    for assumption in spec.constraints_on(Side::Assumption) {
        if spec.is_fixed(assumption) {
            continue;
        }
        let name = spec.constraints()[assumption].name.clone();
        let mut stem = files::safe_stem(&name);
        let is_unique = lower_case_stems.insert(stem.to_lowercase());
        if !is_unique {
            stem += &format!(".{}", assumption.index());
        }
        targets.push(Target {
            assumption,
            name,
            folder: args.out.as_ref().map(|out| out.join(stem)),
        });
    }
    targets
}

/// Refuses outputs that could not be written, before any game is solved.
fn check_outputs(args: &StressArgs, spec: &Spec, targets: &[Target]) -> Result<(), Error> {
    let sources = files::sources_of(spec);
    for folder in targets.iter().filter_map(|target| target.folder.as_ref()) {
        files::check_solutions(folder, &[], &sources, args.if_exists())?;
        files::check_outputs(&[&folder.join(TRACE_FILE)], &sources, args.if_exists())?;
    }
    Ok(())
}

/// Breaks each of `targets`. As text, each finding is printed as soon as it is known.
fn stress_each(
    args: &StressArgs,
    targets: &[Target],
    stressor: &mut Stressor,
    budget: &Budget,
) -> Outcome {
    if targets.is_empty() && !args.json {
        print("The specification has no assumptions to break.\n")?;
    }
    let name_lengths = targets.iter().map(|target| target.name.chars().count());
    let name_width = name_lengths.max().unwrap_or(0);

    let mut rows = Vec::new();
    let mut is_any_known = false;
    for target in targets {
        let name = &target.name;
        // The time limit starts again, so that one hard assumption does not starve the rest.
        let budget = args.limits.apply_to(budget.clone());
        let stress = Progress::during(&budget, &format!("breaking {name}"), || {
            stressor.stress(target.assumption, &budget)
        })?;
        let harm = stress.harm();
        let finding = stress.finding(target.assumption);
        let mut row = json!({
            "name": name,
            "outcome": harm,
            "finding": finding,
            "trace_file": null,
            "trace": null,
            "adaptation": null,
        });
        write_breakage(args, target, &stress, &mut row)?;
        if !args.json {
            print(&format!("{name:name_width$}  {finding}\n"))?;
        }
        rows.push(row);
        is_any_known |= harm != Harm::Unknown;
    }

    if args.json {
        print_json(&json!({ "realisable": true, "assumptions": rows }))?;
    }
    if is_any_known || targets.is_empty() {
        Ok(Exit::Yes)
    } else {
        Ok(Exit::Limit)
    }
}

/// If a run was found that breaks the target, puts it and its solutions into `row`, and into the
/// target's folder if it has one.
fn write_breakage(
    args: &StressArgs,
    target: &Target,
    stress: &Stress,
    row: &mut Value,
) -> Result<(), Error> {
    let Stress::Broken(breakage) = stress else {
        return Ok(());
    };
    let exploration = &breakage.exploration;
    let variables = exploration.problem.spec.variables();
    let trace = &exploration.problem.traces[0];

    let mut solution_paths = Vec::new();
    if let Some(folder) = &target.folder {
        let trace_path = folder.join(TRACE_FILE);
        files::write(&trace_path, &trace.to_csv(variables), args.if_exists())?;
        solution_paths = write_solutions(exploration, folder, args.if_exists())?;
        row["trace_file"] = json!(trace_path.to_string_lossy());
    }
    row["trace"] = json::run(variables, trace);
    row["adaptation"] = json::adaptation(exploration, &exploration.view(), &solution_paths);
    Ok(())
}
