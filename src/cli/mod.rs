//! The `relent` command. Results go to standard output, and progress and errors to standard error.

mod adapt;
mod args;
mod check;
mod compare;
mod console;
mod evaluate;
mod export;
mod run;
mod signals;
mod simulate;
mod stream;
mod stress;
mod watch;

use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::args::{Cli, Command, Explore, Inputs, Limits, SpecFile, Starts};
use self::console::{note, print, print_json_line, print_verbatim};
use self::signals::{cancelled_by_signals, handle_signals};
use crate::base::{Budget, Error, Stop, inert, limits, stoppable};
use crate::files::EXAMPLES;
use crate::present::{json, tables};
use crate::record::Exploration;
use crate::saved::{from_saved, is_saved};
use crate::spec::Spec;
use crate::tui::{Settings, Start};
use crate::weaken::{Options, Problem};
use crate::{files, tui};

#[derive(Clone, Copy, PartialEq)]
enum Exit {
    Yes = 0,
    No = 1,
    BadInput = 2,
    Limit = 3,
}

type Outcome = Result<Exit, Error>;

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    console::survive_file_size_limit();
    let wants_json = match &cli.command {
        Some(Command::Adapt(args)) => args.json,
        Some(Command::Check(args)) => args.json,
        Some(Command::Compare(args)) => args.json,
        Some(Command::Verify(args)) => args.json,
        Some(Command::Stress(args)) => args.json,
        Some(Command::Evaluate(args)) => args.json,
        other => matches!(other, Some(Command::Watch(_) | Command::Run(_))),
    };
    if !matches!(
        cli.command,
        None | Some(Command::Explore(_) | Command::Examples { .. })
    ) {
        handle_signals(move || drop(unknown(Stop::Cancelled, wants_json)));
    }
    let outcome = stoppable(|| dispatch(cli)).unwrap_or_else(|stop| unknown(stop, wants_json));
    ExitCode::from(outcome.unwrap_or_else(|error| {
        note(&error.to_string());
        if wants_json {
            // If standard output is what failed, there is nowhere left to say so.
            let _ = print_json_line(&json::error(&error));
        }
        Exit::BadInput
    }) as u8)
}

fn unknown(stop: Stop, wants_json: bool) -> Outcome {
    if wants_json {
        print_json_line(&serde_json::json!({ "unknown": stop })).map(drop)?
    } else {
        print(&format!("unknown: {stop}\n"))?
    }
    Ok(Exit::Limit)
}

fn dispatch(cli: Cli) -> Outcome {
    match cli.command {
        None => tui::run(
            Start::Home,
            Settings {
                is_ascii: cli.ascii,
                ..Settings::default()
            },
        )?,
        Some(Command::Explore(args)) => explore(args, cli.ascii)?,
        Some(Command::Adapt(args)) => return adapt::run(&args),
        Some(Command::Check(args)) => return check::run(&args),
        Some(Command::Compare(args)) => return compare::compare(&args),
        Some(Command::Verify(args)) => return compare::verify(&args),
        Some(Command::Stress(args)) => return stress::run(&args),
        Some(Command::Watch(args)) => return watch::run(&args),
        Some(Command::Evaluate(args)) => return evaluate::run(&args),
        Some(Command::Run(args)) => return run::run(&args),
        Some(Command::Simulate(args)) => return simulate::run(&args),
        Some(Command::Export(args)) => return export::run(&args),
        Some(Command::Examples { dir, force }) => write_examples(&dir, force)?,
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "relent", &mut script);
            print_verbatim(&script)?;
        }
        Some(Command::Man) => {
            print_verbatim(&manual().map_err(|cause| Error::new(cause.to_string()))?)?
        }
    }
    Ok(Exit::Yes)
}

/// One page, with a section for each command.
fn manual() -> std::io::Result<Vec<u8>> {
    let (mut page, mut command) = (Vec::new(), Cli::command().disable_help_subcommand(true));
    command.build();
    clap_mangen::Man::new(command.clone()).render(&mut page)?;
    for subcommand in command.get_subcommands() {
        let (manual, mut section) = (clap_mangen::Man::new(subcommand.clone()), Vec::new());
        manual.render_synopsis_section(&mut section)?;
        manual.render_description_section(&mut section)?;
        manual.render_options_section(&mut section)?;
        manual.render_extra_section(&mut section)?;
        let body = String::from_utf8_lossy(&section)
            .replace(".SH ", ".SS ")
            .replace(".SS EXTRA\nExample:", ".SS EXAMPLE");
        page.extend(
            format!(
                ".SH \"RELENT {}\"\n{body}",
                subcommand.get_name().to_uppercase()
            )
            .bytes(),
        );
    }
    Ok(page)
}

fn write_examples(folder: &Path, force: bool) -> Result<(), Error> {
    let all = EXAMPLES.iter().flat_map(|example| {
        [(example.extension, example.spec), ("csv", example.trace)]
            .map(|(extension, text)| (folder.join(example.name).with_extension(extension), text))
    });
    all.clone()
        .try_for_each(|(path, _)| files::check_free(&path, force))?;
    all.into_iter().try_for_each(|(path, text)| {
        files::write(&path, text, force).and_then(|()| print(&format!("{}\n", tables::path(&path))))
    })
}

fn explore(
    Explore {
        inputs,
        steering,
        limits,
    }: Explore,
    ascii: bool,
) -> Result<(), Error> {
    let text = files::read_text(&inputs.spec.path, limits::SAVED_BYTES)?;
    let start = if is_saved(&text) {
        if !inputs.traces.is_empty()
            || inputs.spec.starts.every_start
            || steering.over(Options::default()) != Options::default()
        {
            return Err(Error::new(
                "a saved exploration has its own traces and search options",
            ));
        }
        Start::Saved(
            Box::new(from_saved(&inputs.spec.path.to_string_lossy(), &text)?),
            inputs.spec.path,
        )
    } else {
        let spec = inputs
            .spec
            .starts
            .of(files::parse_spec(&inputs.spec.path, &text)?)?;
        let reading = files::read_traces(&spec, &inputs.traces, &inputs.sampling.options())?;
        let notes = [spec.warnings(), reading.notes].concat();
        Start::New(
            Box::new(Exploration::new(Problem::new(
                spec,
                reading.traces,
                steering.over(Options::default()),
            )?)?),
            notes,
        )
    };
    tui::run(
        start,
        Settings {
            is_ascii: ascii,
            may_pick_form: steering.form.is_none(),
            limits: Box::new(move |budget| limits.on(budget)),
            ..Settings::default()
        },
    )
}

impl Starts {
    fn of(self, spec: Spec) -> Result<Spec, Error> {
        spec.with_starts(self.every_start)
    }

    fn file(self, path: &Path) -> SpecFile {
        SpecFile {
            path: path.to_owned(),
            starts: self,
        }
    }
}

/// Reads a specification and prints its warnings.
fn read_spec(file: &SpecFile) -> Result<Spec, Error> {
    let spec = file.starts.of(files::read_spec(&file.path)?)?;
    spec.warnings()
        .iter()
        .for_each(|warning| note(&format!("warning: {warning}")));
    Ok(spec)
}

/// Reads a problem and prints the notes on how its traces were read.
fn read_problem(
    spec: &SpecFile,
    traces: &[std::path::PathBuf],
    sampling: &args::Sampling,
    options: Options,
) -> Result<Problem, Error> {
    let spec = read_spec(spec)?;
    let reading = files::read_traces(&spec, traces, &sampling.options())?;
    reading
        .notes
        .iter()
        .for_each(|text| note(&format!("note: {}", inert(text))));
    Problem::new(spec, reading.traces, options)
}

impl Inputs {
    fn read(&self, options: Options) -> Result<Problem, Error> {
        read_problem(&self.spec, &self.traces, &self.sampling, options)
    }
}

impl Limits {
    /// Starts the clock, and lets Ctrl-C and termination end the work in good order.
    fn start(&self) -> Budget {
        self.on(cancelled_by_signals())
    }
}
