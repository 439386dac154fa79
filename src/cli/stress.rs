//! `relent stress`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde_json::json;

use super::console::{Progress, print, print_json};
use super::{Exit, Outcome, adapt, args, read_spec};
use crate::analysis::{Harm, Stress, Stressor};
use crate::files;
use crate::present::json;
use crate::spec::ast::Side;
use crate::weaken::{Options, Problem};

pub fn run(args: &args::Stress) -> Outcome {
    let spec = read_spec(&args.spec)?;
    let problem = Problem::new(
        spec.clone(),
        Vec::new(),
        args.steering.over(Options {
            variants: 1,
            ..Options::default()
        }),
    )?;
    let mut taken = BTreeSet::new();
    let mut folder_of = |assumption: usize| {
        let stem = files::safe_stem(&spec.constraints()[assumption].name);
        let name = if taken.insert(stem.to_lowercase()) {
            stem
        } else {
            format!("{stem}.{assumption}")
        };
        args.out.as_ref().map(|out| out.join(name))
    };
    let assumptions: Vec<(usize, Option<PathBuf>)> = spec
        .side(Side::Assumption)
        .filter(|&index| !spec.is_fixed(index))
        .map(|index| (index, folder_of(index)))
        .collect();
    for folder in assumptions.iter().filter_map(|pair| pair.1.as_ref()) {
        files::check_solutions(folder, &[], &files::sources_of(&spec), args.force)?;
        files::check_outputs(
            &[&folder.join("trace.csv")],
            &files::sources_of(&spec),
            args.force,
        )?;
    }
    let say = |text: String| if args.json { Ok(()) } else { print(&text) };
    let (budget, mut stressor) = (args.limits.start(), Stressor::new(problem));
    let is_realisable = Progress::during(&budget, "solving the game", || {
        stressor.is_realisable(&budget)
    })
    .unwrap_or_else(|stop| stop.raise());
    if !is_realisable {
        say("The specification is unrealisable as it stands; `relent adapt` with no trace degrades it.\n".to_owned())?;
    } else if assumptions.is_empty() {
        say("The specification has no assumptions to break.\n".to_owned())?;
    }
    let width = assumptions
        .iter()
        .map(|pair| spec.constraints()[pair.0].name.chars().count())
        .max()
        .unwrap_or(0);
    let (mut rows, mut is_any_known) = (Vec::new(), false);
    for (assumption, folder) in assumptions.iter().filter(|_| is_realisable) {
        // The time limit is for each assumption, so that one hard case does not starve the rest.
        let (name, budget) = (
            &spec.constraints()[*assumption].name,
            args.limits.on(budget.clone()),
        );
        let stress = Progress::during(&budget, &format!("breaking {name}"), || {
            stressor.stress(*assumption, &budget)
        })?;
        let (kind, finding) = (stress.harm(), stress.finding(*assumption));
        let mut row = json!({ "name": name, "outcome": kind, "finding": finding, "trace_file": null, "trace": null, "adaptation": null });
        if let Stress::Broken(breakage) = &stress {
            let exploration = &breakage.exploration;
            let (run, mut written) = (&exploration.problem.traces[0], Vec::new());
            if let Some(folder) = folder {
                files::write(
                    &folder.join("trace.csv"),
                    &run.to_csv(spec.variables()),
                    args.force,
                )?;
                written = adapt::write_solutions(exploration, folder, args.force)?;
                row["trace_file"] = json!(folder.join("trace.csv").to_string_lossy());
            }
            (row["trace"], row["adaptation"]) = (
                json::run(spec.variables(), run),
                json::adaptation(exploration, &exploration.view(), &written),
            );
        }
        say(format!("{name:width$}  {finding}\n"))?;
        rows.push(row);
        is_any_known |= kind != Harm::Unknown;
    }
    if args.json {
        print_json(&json!({ "realisable": is_realisable, "assumptions": rows }))?;
    }
    Ok(match !is_any_known {
        _ if !is_realisable => Exit::No,
        true if !rows.is_empty() => Exit::Limit,
        _ => Exit::Yes,
    })
}
