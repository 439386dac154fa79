//! `relent adapt`: runs the whole search, and writes and prints what it finds.

use std::path::Path;

use super::args::AdaptArgs;
use super::console::{note, print, print_json};
use super::progress::Progress;
use super::signals::begin_work_within;
use super::solution_files::write_solutions;
use super::{Exit, Outcome};
use crate::analysis::{OrderBy, PreferenceOrder, preference_order};
use crate::base::{Error, Stop, counted, stoppable};
use crate::files;
use crate::present::{adaptation_text, graph_dot, json, tables};
use crate::record::Exploration;
use crate::saved::to_saved;
use crate::search::SearchMachine;
use crate::spec::Spec;

pub fn run(args: &AdaptArgs) -> Outcome {
    let problem = args
        .inputs
        .read(args.search.options(args.patience.options()))?;
    let mut search = SearchMachine::new(problem)?;
    check_outputs(args, &search.problem().spec)?;

    let budget = begin_work_within(&args.limits);
    search.set_budget(budget.clone());
    let progress = Progress::start(&budget, "searching");
    run_search(&mut search, &progress);
    let mut order = None;
    if args.order_dot.is_some() {
        order = Some(stoppable(|| preference_order(&mut search)));
    }
    drop(progress);

    let exploration = &search.exploration;
    let solution_paths = match &args.out {
        Some(folder) => write_solutions(exploration, folder, args.if_exists())?,
        None => Vec::new(),
    };
    write_other_files(args, exploration, order)?;

    let view = exploration.view();
    if args.json {
        print_json(&json::adaptation(exploration, &view, &solution_paths))?;
    } else {
        print(&adaptation_text(exploration, &view, &solution_paths))?;
    }
    Ok(Exit::of_search(&view))
}

/// Refuses outputs that could not be written, before any time is spent on the search.
fn check_outputs(args: &AdaptArgs, spec: &Spec) -> Result<(), Error> {
    let other_files: Vec<&Path> = [&args.report, &args.dot, &args.order_dot, &args.save]
        .into_iter()
        .filter_map(|path| path.as_deref())
        .collect();
    let mut inputs = files::sources_of(spec);
    inputs.extend_from_slice(&args.inputs.traces);

    files::check_outputs(&other_files, &inputs, args.if_exists())?;
    if let Some(folder) = &args.out {
        files::check_solutions(folder, &other_files, &inputs, args.if_exists())?;
    }
    Ok(())
}

/// Takes steps until none is left or a limit stops one.
fn run_search(search: &mut SearchMachine, progress: &Progress) {
    while let Some(step) = search.step() {
        if step.stopped.is_some() {
            break;
        }
        let solutions = counted(search.record().solutions().count(), "solution");
        progress.set_activity(format!("searching, {solutions} so far"));
    }
}

/// Writes those of the report, the graph, the saved exploration and the order that were asked for.
fn write_other_files(
    args: &AdaptArgs,
    exploration: &Exploration,
    order: Option<Result<PreferenceOrder, Stop>>,
) -> Result<(), Error> {
    if let Some(path) = &args.report {
        files::write(path, &exploration.to_report(), args.if_exists())?;
    }
    if let Some(path) = &args.dot {
        files::write(path, &graph_dot(exploration), args.if_exists())?;
    }
    if let Some(path) = &args.save {
        files::write(path, &to_saved(exploration), args.if_exists())?;
    }
    if let Some(path) = &args.order_dot
        && let Some(order) = order
    {
        match order {
            Ok(order) => files::write(
                path,
                &order.to_dot(exploration, OrderBy::Both),
                args.if_exists(),
            )?,
            Err(stop) => {
                let name = tables::path(path);
                note(&format!("note: {name} is not written: {stop}"));
            }
        }
    }
    Ok(())
}
