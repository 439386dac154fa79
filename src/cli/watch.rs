//! `relent watch`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::console::{Progress, note, print_json_line};
use super::signals::cancelled_by_signals;
use super::stream::{INPUT, Stream};
use super::{Exit, Outcome, adapt, args, read_spec};
use crate::base::{Budget, Error, inert};
use crate::files;
use crate::monitor::Watch;
use crate::present::{json, unchecked_sentence};
use crate::record::{Completion, Exploration, RankedFamily};
use crate::saved::to_saved;
use crate::search::Search;
use crate::spec::ast::Side;
use crate::trace::{Pace, Reader};
use crate::weaken::{Options, Problem};

/// A new file for each event, so that no run replaces another's.
pub fn numbered(folder: &Path, stem: &str, extension: &str) -> PathBuf {
    folder.join(files::free_name(folder, |number| {
        format!("{stem}-{number}.{extension}")
    }))
}

/// Whether the priorities leave the first-ranked solution with a rival.
fn is_real_choice(exploration: &Exploration) -> bool {
    let rank = |family: &RankedFamily| exploration.decisions().ranked_losses(&family.gives_way);
    match &exploration.view().families[..] {
        [first, rest @ ..] => {
            first.members.len() > 1
                || rest
                    .first()
                    .is_some_and(|second| rank(first) == rank(second))
        }
        [] => false,
    }
}

/// Writes what the search found and carries on under it. Gives the event, and how to exit if it cannot carry on.
fn settle(
    search: &Search,
    watch: &mut Watch,
    folder: &Path,
) -> Result<(Value, Option<Exit>), Error> {
    let (exploration, view) = (&search.exploration, search.exploration.view());
    let (spec, best) = (&exploration.problem.spec, view.solutions().first().copied());
    let (stem, mut written) = (files::stem_of(spec), Vec::new());
    if let Some((id, adaptation)) =
        best.and_then(|id| Some((id, exploration.record.adaptation(id)?)))
    {
        written.push(numbered(
            folder,
            &format!("{stem}-adapted"),
            spec.extension(),
        ));
        files::write_solution(spec, &adaptation.text, &written[0], false)?;
        watch.adopt(exploration, id)?;
    }
    let is_choice = is_real_choice(exploration);
    let is_open = is_choice || best.is_none() || matches!(view.completion, Completion::Stopped(_));
    let saved = is_open.then(|| numbered(folder, &format!("{stem}-choice"), "json"));
    saved
        .iter()
        .try_for_each(|path| files::write(path, &to_saved(exploration), false))?;
    let event = json!({
        "event": if best.is_some() { "adapted" } else { "failed" },
        "step": watch.log.steps - 1,
        "file": written.first().map(|path| path.to_string_lossy()),
        "choice": is_choice,
        "exploration": saved.as_ref().map(|path| path.to_string_lossy()),
        "adaptation": json::adaptation(exploration, &view, &written),
    });
    Ok((event, best.is_none().then(|| adapt::exit_of(&view))))
}

pub fn run(args: &args::Watch) -> Outcome {
    let (spec, options) = (
        read_spec(&args.spec)?,
        args.steering.over(Options {
            variants: 1,
            ..Options::default()
        }),
    );
    // Bad names and folders are refused now, not at the first violation.
    let problem = Problem::new(spec.clone(), Vec::new(), options)?;
    Exploration::new(problem.clone())?;
    files::check_writable(&args.out)?;
    let ending = cancelled_by_signals();
    // Monitoring has no deadline, and a signal lets the adaptation at hand be written.
    let mut watch = Watch::new(
        problem,
        &[Side::Assumption],
        Budget::default().with_memory_limit(args.limits.memory_limit),
    );
    let mut reader = Reader::new(spec.variables(), INPUT, args.sampling.options(), Pace::Live)?;
    let (mut stream, mut adaptations, mut is_checked, mut is_over) =
        (Stream::open()?, 0, false, false);
    while !is_over {
        let text = stream.next(&ending)?;
        is_over = text.is_none();
        // The steps before a bad line are still watched.
        let outcome = match text {
            Some(text) => reader.feed(&text),
            None if ending.exhausted().is_none() => reader.finish(),
            None => Ok(()),
        };
        reader
            .take_notes()
            .iter()
            .for_each(|text| note(&format!("note: {}", inert(text))));
        if let Some(named) = reader
            .named()
            .filter(|_| !std::mem::replace(&mut is_checked, true))
        {
            unchecked_sentence(&spec, named)
                .into_iter()
                .for_each(|sentence| note(&format!("warning: {sentence}")));
        }
        for step in reader.take_steps().chunks(spec.variables().len()) {
            if ending.exhausted().is_some() || watch.observe(step) {
                continue;
            }
            let (mut search, budget) = (
                watch.search(watch.log.traces())?,
                args.limits.on(ending.clone()),
            );
            search.set_budget(budget.clone());
            Progress::during(&budget, "adapting", || search.run());
            let (event, failure) = settle(&search, &mut watch, &args.out)?;
            let has_reader = print_json_line(&event)?;
            if let Some(exit) = failure.or((!has_reader).then_some(Exit::Yes)) {
                return Ok(exit);
            }
            adaptations += 1;
        }
        outcome?;
    }
    print_json_line(
        &json!({ "event": "end", "steps": watch.log.steps, "adaptations": adaptations }),
    )?;
    Ok(Exit::Yes)
}
