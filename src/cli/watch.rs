//! `relent watch`.

use std::io::{BufRead, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use serde_json::{Value, json};

use super::console::{Progress, cancel_on_signals, print_json_line};
use super::{Exit, Outcome, adapt, args, read_spec};
use crate::base::{Budget, Error};
use crate::files;
use crate::files::decode;
use crate::monitor::Watch;
use crate::present::json;
use crate::record::{Completion, Exploration, RankedFamily};
use crate::saved::to_saved;
use crate::search::Search;
use crate::spec::ast::Side;
use crate::trace::LineReader;
use crate::weaken::{Options, Problem};

const INPUT: &str = "standard input";
const LONGEST_LINE: u64 = 16 << 20;

/// Lines come from another thread, so that a signal is noticed while none arrives.
fn lines() -> Result<Receiver<Result<String, Error>>, Error> {
    let (sender, receiver) = mpsc::sync_channel(1024);
    let read = move || {
        loop {
            let mut bytes = Vec::new();
            let line = match std::io::stdin().lock().take(LONGEST_LINE).read_until(b'\n', &mut bytes) {
                Ok(0) => return,
                Ok(length) if length as u64 == LONGEST_LINE => {
                    Err(Error::in_file(INPUT, "a line is longer than 16 MiB"))
                }
                Ok(_) if bytes.contains(&0) => Err(Error::in_file(INPUT, "a live stream must be UTF-8 text")),
                Ok(_) => decode(INPUT, bytes),
                Err(cause) => Err(files::failure(Path::new(INPUT), "read it", &cause)),
            };
            if sender.send(line).is_err() {
                return;
            }
        }
    };
    std::thread::Builder::new().spawn(read).map_err(|cause| files::failure(Path::new(INPUT), "read it", &cause))?;
    Ok(receiver)
}

/// A new file for each event, so that no run replaces another's.
fn numbered(folder: &Path, stem: &str, extension: &str) -> PathBuf {
    folder.join(files::free_name(folder, |number| format!("{stem}-{number}.{extension}")))
}

/// Whether the priorities leave the first-ranked solution with a rival.
fn is_real_choice(exploration: &Exploration) -> bool {
    let rank = |family: &RankedFamily| exploration.decisions().ranked_losses(&family.gives_way);
    match &exploration.view().families[..] {
        [first, rest @ ..] => first.members.len() > 1 || rest.first().is_some_and(|second| rank(first) == rank(second)),
        [] => false,
    }
}

/// Writes what the search found and carries on under it. Gives the event, and how to exit if it cannot carry on.
fn settle(search: &Search, watch: &mut Watch, folder: &Path) -> Result<(Value, Option<Exit>), Error> {
    let (exploration, view) = (&search.exploration, search.exploration.view());
    let (spec, best) = (&exploration.problem.spec, view.solutions().first().copied());
    let (stem, mut written) = (files::stem_of(spec), Vec::new());
    if let Some((id, adaptation)) = best.and_then(|id| Some((id, exploration.record.adaptation(id)?))) {
        written.push(numbered(folder, &format!("{stem}-adapted"), "spectra"));
        files::write_solution(spec, &adaptation.text, &written[0], false)?;
        watch.adopt(exploration, id)?;
    }
    let is_choice = is_real_choice(exploration);
    let is_open = is_choice || best.is_none() || matches!(view.completion, Completion::Stopped(_));
    let saved = is_open.then(|| numbered(folder, &format!("{stem}-choice"), "json"));
    saved.iter().try_for_each(|path| files::write(path, &to_saved(exploration), false))?;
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
    let (spec, options) = (read_spec(&args.spec)?, args.steering.over(Options { variants: 1, ..Options::default() }));
    // Bad names and folders are refused now, not at the first violation.
    let problem = Problem::new(spec.clone(), Vec::new(), options)?;
    Exploration::new(problem.clone())?;
    adapt::check_folder(&args.out, true)?;
    let ending = Budget::default();
    cancel_on_signals(&ending);
    // Monitoring has no deadline, and a signal lets the adaptation at hand be written.
    let mut watch =
        Watch::new(problem, &[Side::Assumption], Budget::default().with_memory_limit(args.limits.memory_limit));
    let (lines, mut reader, mut adaptations) = (lines()?, LineReader::new(spec.variables(), INPUT), 0);
    while ending.exhausted().is_none() {
        let line = match lines.recv_timeout(Duration::from_millis(100)) {
            Ok(line) => line?,
            Err(RecvTimeoutError::Timeout) => continue,
            Err(RecvTimeoutError::Disconnected) => break,
        };
        let Some(step) = reader.read(line.trim_end_matches('\n'))? else { continue };
        if watch.observe(step) {
            continue;
        }
        let mut search = watch.search(watch.log.traces())?;
        let budget = args.limits.on(ending.clone());
        search.set_budget(budget.clone());
        Progress::during(&budget, "adapting", || search.run());
        let (event, failure) = settle(&search, &mut watch, &args.out)?;
        let has_reader = print_json_line(&event)?;
        if let Some(exit) = failure.or((!has_reader).then_some(Exit::Yes)) {
            return Ok(exit);
        }
        adaptations += 1;
    }
    print_json_line(&json!({ "event": "end", "steps": watch.log.steps, "adaptations": adaptations }))?;
    Ok(Exit::Yes)
}
