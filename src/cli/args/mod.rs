//! The command line. Help, completions and the man page are all derived from it.
//!
//! In this folder, a doc comment on anything that clap derives from is the text of `--help`.

mod commands;
mod harden;
mod shared;
mod values;

use std::path::PathBuf;

use clap::{Parser, Subcommand};

pub use self::commands::{
    AdaptArgs, CheckArgs, CompareArgs, EvaluateArgs, ExploreArgs, ExportArgs, Format, RunArgs,
    SimulateArgs, StressArgs, VerifyArgs, WatchArgs,
};
pub use self::harden::HardenArgs;
pub use self::shared::{Inputs, Limits, SpecFile, StartSemantics};
use crate::files::{IfExists, Sampling};

/// Adapt a GR(1) specification to the trace that broke its assumptions.
///
/// With no command, opens the explorer on the files of this folder, recent work and the examples.
#[derive(Parser)]
#[command(
    name = "relent",
    version,
    after_help = "Example:\n  relent adapt pump.spectra incident.csv --out solutions\n\n\
    Exit status: 0 yes or solved, 1 no, 2 bad input or usage, 3 a limit was hit before any answer."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Take the usual flags, and how to read recordings, from this file [default: NAME.relent.toml
    /// beside the specification]
    #[arg(long, global = true, value_name = "FILE", help_heading = "Settings")]
    pub settings: Option<PathBuf>,
    /// Read no settings file
    #[arg(
        long,
        global = true,
        conflicts_with = "settings",
        help_heading = "Settings"
    )]
    pub no_settings: bool,
    /// Draw the explorer with ASCII characters only
    #[arg(long, global = true, help_heading = "Display")]
    pub ascii: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Drive the search in the terminal, or resume a saved exploration
    #[command(after_help = "Example:\n  relent explore pump.spectra incident.csv")]
    Explore(ExploreArgs),
    /// Weaken a specification to admit traces, and write the solutions
    #[command(
        after_help = "Example:\n  relent adapt pump.spectra incident.csv --out solutions --keep \
            guarantee2"
    )]
    Adapt(AdaptArgs),
    /// Decide realisability, and say what a trace breaks
    #[command(after_help = "Example:\n  relent check pump.spectra incident.csv")]
    Check(CheckArgs),
    /// Order two specifications by assumptions, guarantees and preference
    #[command(
        after_help = "Example:\n  relent compare solutions/solution-1.spectra \
            solutions/solution-2.spectra"
    )]
    Compare(CompareArgs),
    /// Check that a solution is an adaptation, and label it
    #[command(after_help = "Example:\n  relent verify pump.spectra incident.csv \
            solutions/solution-1.spectra")]
    Verify(VerifyArgs),
    /// Break each assumption in turn, and say what that would cost
    #[command(after_help = "Example:\n  relent stress pump.spectra --out what-if")]
    Stress(StressArgs),
    /// Write one specification that expects the faults, and say what each fault costs
    #[command(
        after_help = "Example:\n  relent harden pump.spectra --prefer guarantee2 --out \
            hardened.spectra"
    )]
    Harden(HardenArgs),
    /// Monitor steps on standard input, and adapt at each violation
    #[command(
        after_help = "Example:\n  tail -f controller.log | relent watch pump.spectra --out live \
            --keep guarantee2"
    )]
    Watch(WatchArgs),
    /// Be the controller: answer each line of inputs, and hand over to an adaptation when they
    /// break an assumption
    #[command(
        after_help = "Example:\n  echo '{\"highwater\": false, \"methane\": false}' | relent run \
            pump.spectra --keep guarantee2"
    )]
    Run(RunArgs),
    /// Play the controller against a random environment, and write the trace
    #[command(
        after_help = "Example:\n  relent simulate pump.spectra --break assumption2 --out \
            incident.csv"
    )]
    Simulate(SimulateArgs),
    /// Compute the paper's result tables, for its case studies or your problem
    #[command(after_help = "Example:\n  relent evaluate")]
    Evaluate(EvaluateArgs),
    /// Print a specification, or its controller, for another tool
    #[command(after_help = "Example:\n  relent export pump.spectra --format slugs > pump.slugsin")]
    Export(ExportArgs),
    /// Write the built-in examples to a folder
    #[command(after_help = "Example:\n  relent examples specs")]
    Examples {
        /// The folder to write to
        dir: PathBuf,
        /// Replace files that exist
        #[arg(long)]
        force: bool,
    },
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  relent completions bash > \
            ~/.local/share/bash-completion/completions/relent")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  relent man | man -l -")]
    Man,
}

impl Command {
    /// `None` if it reads no log.
    pub fn sampling_mut(&mut self) -> Option<&mut Sampling> {
        match self {
            Self::Explore(args) => Some(&mut args.inputs.sampling),
            Self::Adapt(args) => Some(&mut args.inputs.sampling),
            Self::Check(args) => Some(&mut args.inputs.sampling),
            Self::Verify(args) => Some(&mut args.sampling),
            Self::Watch(args) => Some(&mut args.sampling),
            Self::Run(args) => Some(&mut args.sampling),
            Self::Evaluate(args) => Some(&mut args.sampling),
            _ => None,
        }
    }
}

/// What `--force` means.
pub fn if_exists(force: bool) -> IfExists {
    if force {
        IfExists::Replace
    } else {
        IfExists::Refuse
    }
}
