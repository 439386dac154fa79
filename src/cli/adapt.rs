//! `relent adapt`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::args::Adapt;
use super::console::{Progress, note, print};
use super::{Exit, Outcome, json, show};
use crate::adapt::{Completion, Exploration, Options, OrderBy, Outlook, ROOT, Search};
use crate::error::Error;
use crate::files;
use crate::game::stoppable;
use crate::text::{counted, listed};

pub fn run(args: &Adapt) -> Outcome {
    let problem = args.inputs.read(args.steering.over(Options::default()))?;
    let mut search = Search::resume(Exploration::new(problem)?);
    let extras: Vec<&PathBuf> = [&args.report, &args.dot, &args.order_dot, &args.save].into_iter().flatten().collect();
    let inputs: Vec<&PathBuf> = args.inputs.traces.iter().chain([&args.inputs.spec]).collect();
    extras.iter().try_for_each(|path| files::check_free(path, args.force))?;
    if let Some(path) = extras.iter().find(|path| inputs.iter().any(|input| files::is_same_file(input, path))) {
        return Err(Error::in_file(
            &path.to_string_lossy(),
            "this file is an input, and is not replaced by a report or a graph",
        ));
    }
    args.out.iter().try_for_each(|folder| check_folder(folder, args.force))?;

    let budget = args.limits.start();
    search.set_budget(budget.clone());
    let progress = Progress::start(&budget, "searching");
    while search.step().is_some_and(|step| step.stopped.is_none()) {
        progress.set(format!("searching, {} so far", counted(search.solution_count(), "solution")));
    }
    let order = args.order_dot.as_ref().map(|path| (path, stoppable(|| search.order())));
    drop(progress);

    let (exploration, outlook) = (&search.exploration, search.exploration.outlook());
    let written = args
        .out
        .as_ref()
        .map(|folder| write_solutions(exploration, folder, args.force, &inputs))
        .transpose()?
        .unwrap_or_default();
    let makers: [fn(&Exploration) -> String; 3] = [Exploration::to_report, Exploration::to_dot, Exploration::to_json];
    for (path, make) in [&args.report, &args.dot, &args.save].into_iter().zip(makers) {
        path.iter().try_for_each(|path| files::write(path, &make(exploration), args.force))?;
    }
    match order {
        Some((path, Ok(order))) => files::write(path, &order.to_dot(OrderBy::Both), args.force)?,
        Some((path, Err(stop))) => note(&format!("note: {} is not written: {stop}", show::path(path))),
        None => {}
    }
    if args.json {
        json::print(&to_json(exploration, &outlook, &written))?
    } else {
        print(&to_text(exploration, &outlook, &written))?
    }
    Ok(exit_of(&outlook))
}

pub fn exit_of(outlook: &Outlook) -> Exit {
    match outlook.completion {
        _ if !outlook.families.is_empty() => Exit::Yes,
        Completion::Complete => Exit::No,
        _ if outlook.refusal.is_some() => Exit::No,
        _ => Exit::Limit,
    }
}

fn earlier_solutions(folder: &Path) -> Vec<PathBuf> {
    let is_solution = |path: &PathBuf| {
        let number =
            path.file_name().and_then(|name| name.to_str()?.strip_prefix("solution-")?.strip_suffix(".spectra"));
        number.is_some_and(|number| number.parse::<usize>().is_ok())
    };
    let mut found: Vec<PathBuf> =
        folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).filter(is_solution).collect();
    found.sort();
    found
}

/// Refuses, before any work is done, a folder that solutions cannot be written to.
pub fn check_folder(folder: &Path, force: bool) -> Result<(), Error> {
    if folder.exists() && !folder.is_dir() {
        return Err(Error::in_file(&folder.to_string_lossy(), "this is a file, not a folder to write to"));
    }
    earlier_solutions(folder).iter().try_for_each(|path| files::check_free(path, force))
}

/// Writes the solutions, and then removes what is left of an earlier run, so that the folder holds one result.
pub fn write_solutions(
    exploration: &Exploration,
    folder: &Path,
    force: bool,
    inputs: &[&PathBuf],
) -> Result<Vec<PathBuf>, Error> {
    let mut written = Vec::new();
    for adaptation in exploration.outlook().solutions().into_iter().filter_map(|id| exploration.record.adaptation(id)) {
        let path = folder.join(format!("solution-{}.spectra", written.len() + 1));
        files::write_solution(&exploration.problem.spec, &adaptation.text, &path, force)?;
        written.push(path);
    }
    let is_stale =
        |path: &PathBuf| !written.contains(path) && !inputs.iter().any(|input| files::is_same_file(input, path));
    for path in earlier_solutions(folder).into_iter().filter(|path| force && !written.is_empty() && is_stale(path)) {
        std::fs::remove_file(&path).map_err(|cause| files::failure(&path, "remove it", &cause))?;
    }
    Ok(written)
}

pub fn to_json(exploration: &Exploration, outlook: &Outlook, written: &[PathBuf]) -> Value {
    let Exploration { problem, record, .. } = exploration;
    let solutions = outlook.solutions();
    let mut result = json!({
        "outcome": match exit_of(outlook) {
            Exit::Yes => "solved",
            Exit::No if record.node(ROOT).redundant.is_some() => "nothing_to_adapt",
            Exit::No => "refused",
            _ => "unknown",
        },
        "complete": outlook.completion == Completion::Complete,
        "completion": outlook.completion,
        "method": problem.options.method,
        "profile": problem.options.profile,
        "games": record.games,
        "nodes": record.len(),
    });
    json::add_diagnosis(&mut result, problem, record.diagnosis.as_deref());
    let family = |(lost, members): &(Vec<usize>, Vec<usize>)| {
        let origin =
            record.adaptation(members[0]).and_then(|adaptation| record.node(adaptation.family).family.as_ref());
        json!({
            "gives_way": problem.spec.names(lost),
            "solutions": members.iter().filter_map(|id| solutions.iter().position(|other| other == id)).map(|at| at + 1).collect::<Value>(),
            "identified_after_games": origin.map_or(record.games, |family| family.games),
        })
    };
    result["families"] = outlook.families.iter().map(family).collect();
    result["solutions"] = solutions
        .iter()
        .enumerate()
        .map(|(at, &id)| json::solution(exploration, id, written.get(at).map(PathBuf::as_path)))
        .collect();
    result["refusal"] = json!(outlook.refusal.map(|position| json::core(&problem.spec, &record.cores[position].core)));
    result
}

fn to_text(exploration: &Exploration, outlook: &Outlook, written: &[PathBuf]) -> String {
    let Exploration { problem, record, .. } = exploration;
    let (variables, solutions) = (problem.spec.variables(), outlook.solutions());
    let mut text: String =
        record.diagnosis.iter().flat_map(|diagnosis| diagnosis.sentences(problem)).map(|line| line + "\n").collect();
    if let Some(reason) = &record.node(ROOT).redundant {
        return format!("{text}{reason}\n");
    }
    if record.node(ROOT).is_realisable == Some(false) {
        text += "The original specification is unrealisable.\n";
    }
    if let Some(core) = outlook.refusal.map(|position| &record.cores[position].core) {
        let names = listed(problem.spec.names(&core.guarantees));
        text += &match core.guarantees.len() {
            0 => "\nNo weakening can help: the system loses even with no guarantees.\n".to_owned(),
            _ => format!(
                "\nThe guarantees to keep cannot hold together under the weakened assumptions.\nCore: {names}\n"
            ),
        };
        return text + "Counter-play:\n" + &show::play(variables, &core.play, Some(&core.variables));
    }
    for (position, &id) in solutions.iter().enumerate() {
        text += &format!(
            "\nSolution {}: {} ({})\n",
            position + 1,
            exploration.cost_of(&exploration.gives_way(id)),
            exploration.labels(id)
        );
        for change in exploration.changes(id) {
            text += &format!(
                "  {} {}\n    before: {}\n",
                change.constraint.side, change.constraint.name, change.before.formula
            );
            text.extend(
                change
                    .after
                    .iter()
                    .map(|wording| format!("    after:  {}\n            {}\n", wording.formula, wording.english)),
            );
            text.extend(change.after.is_empty().then_some("    after:  dropped\n"));
        }
        if let (Some(warning), Some(foul)) =
            (exploration.foul_warning(id), record.adaptation(id).and_then(|a| a.foul.as_ref()))
        {
            text += &format!(
                "  warning: {warning}\n{}",
                show::play(variables, foul, Some(&foul.steered().collect::<Vec<_>>()))
            );
        }
        text.extend(written.get(position).map(|path| format!("  written to {}\n", show::path(path))));
    }
    let (found, families) = (counted(solutions.len(), "solution"), counted(outlook.families.len(), "family"));
    text + &format!(
        "\n{found} in {families}, {}. {}\n",
        counted(record.games, "game"),
        outlook.completion.explanation()
    )
}
