//! `relent explore`, and `relent` with no command: both open the explorer.

use std::path::Path;

use super::args::{Command, ExploreArgs};
use super::settings::for_exploring;
use super::{Exit, Outcome};
use crate::base::{Error, limits};
use crate::record::Exploration;
use crate::saved::{from_saved, is_saved};
use crate::spec::Spec;
use crate::tui::{Settings, SpecOptions, Start};
use crate::weaken::{Form, Options, Problem, Profile};
use crate::{files, tui};

pub fn run_start_screen(is_ascii: bool) -> Outcome {
    let settings = Settings {
        is_ascii,
        options_for: options_for_picked_spec,
        ..Settings::default()
    };
    tui::run(Start::Home, settings)?;
    Ok(Exit::Yes)
}

/// `flags` are those that the user has typed in the explorer.
fn options_for_picked_spec(spec: &Spec, flags: &str) -> Result<SpecOptions, Error> {
    let invocation = for_exploring(Path::new(&spec.source().name), flags)?;
    let Some(Command::Explore(args)) = invocation.cli.command else {
        return Err(Error::new("these are no flags for reading a log"));
    };
    Ok(SpecOptions {
        search: new_options(&args),
        reading: args.inputs.sampling.options(spec),
        from_every_start: args.inputs.spec.starts.every_start,
        note: invocation.note,
    })
}

pub fn run(args: ExploreArgs, is_ascii: bool, note_on_settings: Option<String>) -> Outcome {
    let mut start = read_start(&args)?;
    if let Start::New { notes, .. } = &mut start {
        notes.extend(note_on_settings);
    }
    let settings = Settings {
        is_ascii,
        options_for: options_for_picked_spec,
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
    let reading = files::read_traces(&spec, &inputs.traces, &inputs.sampling.options(&spec))?;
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
