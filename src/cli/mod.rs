//! The `relent` command. Results go to standard output, and progress and errors to standard error.
//!
//! Each subcommand has its arguments in `args`, and a file here with a function `run`.

mod adapt;
mod args;
mod check;
mod compare;
mod console;
mod evaluate;
mod examples;
mod explore;
mod export;
mod harden;
mod inputs;
mod manual;
mod progress;
mod run;
mod settings;
mod signals;
mod simulate;
mod solution_files;
mod stream;
mod stress;
mod synthesis;
mod verify;
mod watch;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};
use serde_json::json;

use self::args::{Cli, Command};
use self::console::{note, print, print_json_line};
use self::settings::{Invocation, with_settings};
use crate::base::{Error, Stop, stoppable};
use crate::present::json;
use crate::record::SearchView;

/// The exit status of the process.
#[derive(Clone, Copy, PartialEq)]
enum Exit {
    Yes = 0,
    No = 1,
    BadInput = 2,
    /// A limit or a signal came before any answer.
    Limit = 3,
}

impl Exit {
    fn of_search(view: &SearchView) -> Self {
        match view.has_solution() {
            Some(true) => Self::Yes,
            Some(false) => Self::No,
            None => Self::Limit,
        }
    }
}

/// How a command ends. An error is reported, and becomes [`Exit::BadInput`].
type Outcome = Result<Exit, Error>;

/// What the reader of standard output expects, even of a command that fails.
#[derive(Clone, Copy, PartialEq)]
enum OutputFormat {
    Text,
    Json,
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let matches = Cli::command().get_matches();
    signals::survive_file_size_limit();
    let invocation = match with_settings(std::env::args_os().collect(), &matches) {
        Ok(invocation) => invocation,
        Err(error) => {
            let cli = Cli::from_arg_matches(&matches);
            let format = cli.map_or(OutputFormat::Text, |cli| output_format(&cli));
            return ExitCode::from(report_error(&error, format) as u8);
        }
    };
    let cli = &invocation.cli;
    let format = output_format(cli);

    // The explorer handles signals itself, and writing the examples is over in a moment.
    let leaves_signals_alone = matches!(
        cli.command,
        None | Some(Command::Explore(_) | Command::Examples { .. })
    );
    if !leaves_signals_alone {
        signals::handle_signals(move || {
            let _ = report_stop(Stop::Cancelled, format);
        });
    }

    let outcome =
        stoppable(|| dispatch(invocation)).unwrap_or_else(|stop| report_stop(stop, format));
    let exit = outcome.unwrap_or_else(|error| report_error(&error, format));
    ExitCode::from(exit as u8)
}

fn output_format(cli: &Cli) -> OutputFormat {
    let is_json = match &cli.command {
        Some(Command::Adapt(args)) => args.json,
        Some(Command::Check(args)) => args.json,
        Some(Command::Compare(args)) => args.json,
        Some(Command::Verify(args)) => args.json,
        Some(Command::Stress(args)) => args.json,
        Some(Command::Harden(args)) => args.json,
        Some(Command::Evaluate(args)) => args.json,
        Some(Command::Watch(_) | Command::Run(_)) => true,
        _ => false,
    };
    if is_json {
        OutputFormat::Json
    } else {
        OutputFormat::Text
    }
}

fn dispatch(invocation: Invocation) -> Outcome {
    let cli = invocation.cli;
    let Some(command) = cli.command else {
        return explore::run_start_screen(cli.ascii);
    };
    // The explorer would cover the note, and shows it itself.
    if let Some(sentence) = &invocation.note
        && !matches!(command, Command::Explore(_))
    {
        note(&format!("note: {sentence}"));
    }
    match command {
        Command::Explore(args) => explore::run(args, cli.ascii, invocation.note),
        Command::Adapt(args) => adapt::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Stress(args) => stress::run(&args),
        Command::Harden(args) => harden::run(&args),
        Command::Watch(args) => watch::run(&args),
        Command::Evaluate(args) => evaluate::run(&args),
        Command::Run(args) => run::run(&args),
        Command::Simulate(args) => simulate::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Examples { dir, force } => examples::run(&dir, args::if_exists(force)),
        Command::Completions { shell } => manual::print_completions(shell),
        Command::Man => manual::print_man_page(),
    }
}

/// Says that a command was stopped before it had an answer.
fn report_stop(stop: Stop, format: OutputFormat) -> Outcome {
    match format {
        OutputFormat::Text => print(&format!("unknown: {stop}\n"))?,
        OutputFormat::Json => {
            print_json_line(&json!({ "unknown": stop }))?;
        }
    }
    Ok(Exit::Limit)
}

fn report_error(error: &Error, format: OutputFormat) -> Exit {
    note(&error.to_string());
    if format == OutputFormat::Json {
        // If standard output is what failed, there is nowhere left to say so.
        let _ = print_json_line(&json::error(error));
    }
    Exit::BadInput
}
