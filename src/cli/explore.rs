//! `relent explore`, and `relent` with no command: both open the explorer.

use super::args::ExploreArgs;
use super::{Exit, Outcome};
use crate::base::{Error, limits};
use crate::record::Exploration;
use crate::saved::{from_saved, is_saved};
use crate::tui::{Settings, Start};
use crate::weaken::{Form, Options, Problem, Profile};
use crate::{files, tui};

pub fn run_start_screen(is_ascii: bool) -> Outcome {
    let settings = Settings {
        is_ascii,
        ..Settings::default()
    };
    tui::run(Start::Home, settings)?;
    Ok(Exit::Yes)
}

pub fn run(args: ExploreArgs, is_ascii: bool) -> Outcome {
    let start = read_start(&args)?;
    let settings = Settings {
        is_ascii,
        apply_limits: Box::new(move |budget| args.limits.apply_to(budget)),
        ..Settings::default()
    };
    tui::run(start, settings)?;
    Ok(Exit::Yes)
}

/// The first file is a specification or a saved exploration, which its content tells apart.
fn read_start(args: &ExploreArgs) -> Result<Start, Error> {
    let text = files::read_text(&args.inputs.spec.path, limits::SAVED_BYTES)?;
    if is_saved(&text) {
        resume(args, &text)
    } else {
        start_new(args, &text)
    }
}

fn resume(args: &ExploreArgs, saved_text: &str) -> Result<Start, Error> {
    let file = &args.inputs.spec;
    let has_options = args.search.options(args.patience.options()) != Options::default();
    if !args.inputs.traces.is_empty() || file.starts.every_start || has_options {
        return Err(Error::new(
            "a saved exploration has its own traces and search options",
        ));
    }
    let exploration = from_saved(&file.path.to_string_lossy(), saved_text)?;
    let saved_form = exploration.problem.options.form;
    if args.search.form.is_some_and(|form| form != saved_form) {
        return Err(Error::new("a saved exploration has its own form")
            .with_help("leave out `--form`, and press T in the explorer"));
    }
    Ok(Start::Saved {
        exploration: Box::new(exploration),
        path: file.path.clone(),
    })
}

/// The warnings and notes are not printed, since the explorer is about to cover them. It shows
/// them itself.
fn start_new(args: &ExploreArgs, spec_text: &str) -> Result<Start, Error> {
    let inputs = &args.inputs;
    let spec = files::parse_spec(&inputs.spec.path, spec_text)?;
    let spec = spec.with_every_start_if(inputs.spec.starts.every_start)?;
    let reading = files::read_traces(&spec, &inputs.traces, &inputs.sampling.options())?;
    let mut notes = spec.warnings();
    notes.extend(reading.notes);

    let problem = Problem::new(spec, reading.traces, new_options(args))?;
    let exploration = Box::new(Exploration::new(problem)?);
    Ok(Start::New { exploration, notes })
}

/// Solutions are plain unless the arguments ask for another form, method or profile.
fn new_options(args: &ExploreArgs) -> Options {
    let as_for_adapt = args.search.options(args.patience.options());
    if as_for_adapt.profile == Profile::Paper {
        return as_for_adapt;
    }
    args.search.options(Options {
        form: Form::Plain,
        ..args.patience.options()
    })
}
