//! `relent adapt`.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::args::Adapt;
use super::console::{Progress, note, print, print_json};
use super::{Exit, Outcome};
use crate::analysis::{OrderBy, preference_order};
use crate::base::{Error, counted, stoppable};
use crate::files;
use crate::present::{adaptation_text, graph_dot, json, tables};
use crate::record::{Exploration, SearchView};
use crate::saved::to_saved;
use crate::search::Search;
use crate::weaken::Options;

pub fn run(args: &Adapt) -> Outcome {
    let problem = args.inputs.read(args.steering.over(Options::default()))?;
    let mut search = Search::new(problem)?;
    let extras = [&args.report, &args.dot, &args.order_dot, &args.save]
        .into_iter()
        .flatten()
        .map(PathBuf::as_path)
        .collect_vec();
    let inputs = [
        files::sources_of(&search.problem().spec),
        args.inputs.traces.clone(),
    ]
    .concat();
    files::check_outputs(&extras, &inputs, args.force)?;
    args.out
        .iter()
        .try_for_each(|folder| files::check_solutions(folder, &extras, &inputs, args.force))?;

    let budget = args.limits.start();
    search.set_budget(budget.clone());
    let progress = Progress::start(&budget, "searching");
    while search.step().is_some_and(|step| step.stopped.is_none()) {
        progress.set(format!(
            "searching, {} so far",
            counted(search.record().solutions().count(), "solution")
        ));
    }
    let order = args
        .order_dot
        .as_ref()
        .map(|path| (path, stoppable(|| preference_order(&mut search))));
    drop(progress);

    let (exploration, view) = (&search.exploration, search.exploration.view());
    let written = args
        .out
        .as_ref()
        .map(|folder| write_solutions(exploration, folder, args.force))
        .transpose()?
        .unwrap_or_default();
    let makers: [fn(&Exploration) -> String; 3] = [Exploration::to_report, graph_dot, to_saved];
    for (path, make) in [&args.report, &args.dot, &args.save]
        .into_iter()
        .zip(makers)
    {
        path.iter()
            .try_for_each(|path| files::write(path, &make(exploration), args.force))?;
    }
    match order {
        Some((path, Ok(order))) => {
            files::write(path, &order.to_dot(exploration, OrderBy::Both), args.force)?
        }
        Some((path, Err(stop))) => note(&format!(
            "note: {} is not written: {stop}",
            tables::path(path)
        )),
        None => {}
    }
    if args.json {
        print_json(&json::adaptation(exploration, &view, &written))?
    } else {
        print(&adaptation_text(exploration, &view, &written))?
    }
    Ok(exit_of(&view))
}

pub fn exit_of(view: &SearchView) -> Exit {
    view.answer().map_or(
        Exit::Limit,
        |is_solved| if is_solved { Exit::Yes } else { Exit::No },
    )
}

/// Writes the solutions, and then removes what is left of an earlier run, so that the folder holds one result.
pub fn write_solutions(
    exploration: &Exploration,
    folder: &Path,
    force: bool,
) -> Result<Vec<PathBuf>, Error> {
    let mut written = Vec::new();
    for adaptation in exploration
        .view()
        .solutions()
        .into_iter()
        .filter_map(|id| exploration.record.adaptation(id))
    {
        let path = folder.join(format!(
            "solution-{}.{}",
            written.len() + 1,
            exploration.problem.spec.extension()
        ));
        files::write_solution(&exploration.problem.spec, &adaptation.text, &path, force)?;
        written.push(path);
    }

    for path in files::earlier_solutions(folder)
        .into_iter()
        .filter(|path| force && !written.is_empty() && !written.contains(path))
    {
        std::fs::remove_file(&path).map_err(|cause| files::failure(&path, "remove it", &cause))?;
    }
    Ok(written)
}
