//! The arguments of each command.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};

use super::if_exists;
use super::shared::{Inputs, Limits, Patience, SearchArgs, SpecFile, StartSemantics};
use super::values::{number_in, one_of, seconds};
use crate::base::limits;
use crate::controller::Claim;
use crate::files::IfExists;
use crate::files::Sampling;

const CLAIMS: [(&str, Claim); 3] = [
    ("safety", Claim::Safety),
    ("liveness", Claim::Liveness),
    ("justice", Claim::Justice),
];

#[derive(Args)]
pub struct ExploreArgs {
    #[command(flatten)]
    pub patience: Patience,
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub search: SearchArgs,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct AdaptArgs {
    /// Write solution-1.spectra, solution-2.spectra, ... here; without it nothing is written
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Write a record of the decision, in Markdown
    #[arg(long, value_name = "FILE.md")]
    pub report: Option<PathBuf>,
    /// Write the exploration graph, in DOT
    #[arg(long, value_name = "FILE.dot")]
    pub dot: Option<PathBuf>,
    /// Write the preference order, in DOT
    #[arg(long, value_name = "FILE.dot")]
    pub order_dot: Option<PathBuf>,
    /// Save the exploration, for `relent explore FILE`
    #[arg(long, value_name = "FILE.json")]
    pub save: Option<PathBuf>,
    /// Replace files that exist, and remove earlier solutions from DIR
    #[arg(long)]
    pub force: bool,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub patience: Patience,
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub search: SearchArgs,
    #[command(flatten)]
    pub limits: Limits,
}

impl AdaptArgs {
    pub fn if_exists(&self) -> IfExists {
        if_exists(self.force)
    }
}

#[derive(Args)]
pub struct CheckArgs {
    /// Skip the core, the counter-play and the warnings about the assumptions
    #[arg(long, conflicts_with = "thorough")]
    pub verdict_only: bool,
    /// Let the core and the warnings take as long as they need
    #[arg(long)]
    pub thorough: bool,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub patience: Patience,
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct CompareArgs {
    /// A Spectra file
    pub a: PathBuf,
    /// Another; variables are matched by name
    pub b: PathBuf,
    #[command(flatten)]
    pub starts: StartSemantics,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct VerifyArgs {
    #[command(flatten)]
    pub patience: Patience,
    #[command(flatten)]
    pub spec: SpecFile,
    /// The traces that the solution must admit
    #[arg(value_name = "TRACE", required = true)]
    pub traces: Vec<PathBuf>,
    /// The adapted Spectra file
    pub solution: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub sampling: Sampling,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct StressArgs {
    #[command(flatten)]
    pub patience: Patience,
    #[command(flatten)]
    pub spec: SpecFile,
    /// Write a folder for each assumption here, with its trace and solutions
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    pub force: bool,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub search: SearchArgs,
    #[command(flatten)]
    pub limits: Limits,
}

impl StressArgs {
    pub fn if_exists(&self) -> IfExists {
        if_exists(self.force)
    }
}

#[derive(Args)]
pub struct WatchArgs {
    #[command(flatten)]
    pub patience: Patience,
    #[command(flatten)]
    pub spec: SpecFile,
    /// Write adapted specifications and saved choices here
    #[arg(long, value_name = "DIR", default_value = ".")]
    pub out: PathBuf,
    /// Accepted for symmetry: events are always JSON
    #[arg(long, hide = true)]
    pub json: bool,
    #[command(flatten)]
    pub sampling: Sampling,
    #[command(flatten)]
    pub search: SearchArgs,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct RunArgs {
    #[command(flatten)]
    pub spec: SpecFile,
    /// The specification that SPEC was adapted or hardened from: keep its guarantees wherever
    /// possible, and say where they give way
    #[arg(long, value_name = "FILE")]
    pub original: Option<PathBuf>,
    /// Write adapted specifications here
    #[arg(long, value_name = "DIR", default_value = ".")]
    pub out: PathBuf,
    /// Stop with status 1 when the inputs break an assumption
    #[arg(long)]
    pub no_adapt: bool,
    /// Record the run as a trace
    #[arg(long, value_name = "FILE.csv")]
    pub log: Option<PathBuf>,
    /// Replace the log if it exists
    #[arg(long)]
    pub force: bool,
    /// Carry on from the log if it exists, with the state and the adaptation as they were
    #[arg(long, requires = "log", conflicts_with = "force")]
    pub resume: bool,
    /// Answer each step within this time: while a hand-over is late, with a reply that keeps the
    /// safety guarantees, the kept ones at least
    #[arg(long, value_name = "SECONDS", value_parser = seconds, conflicts_with = "no_adapt")]
    pub deadline: Option<Duration>,
    #[command(flatten)]
    pub patience: Patience,
    #[command(flatten)]
    pub sampling: Sampling,
    #[command(flatten)]
    pub search: SearchArgs,
    #[command(flatten)]
    pub limits: Limits,
}

impl RunArgs {
    pub fn if_exists(&self) -> IfExists {
        if_exists(self.force)
    }
}

#[derive(Args)]
pub struct OriginalFile {
    /// The specification that SPEC was adapted or hardened from: keep its guarantees wherever
    /// possible
    #[arg(id = "original", long = "original", value_name = "FILE")]
    pub path: Option<PathBuf>,
    /// Rank the original's guarantees, the most important first
    #[arg(
        long,
        value_name = "NAME,...",
        value_delimiter = ',',
        requires = "original"
    )]
    pub prefer: Vec<String>,
}

#[derive(Args)]
pub struct SimulateArgs {
    #[command(flatten)]
    pub spec: SpecFile,
    #[command(flatten)]
    pub original: OriginalFile,
    /// How many steps keep the assumptions [default: 100; with --break, up to 5]
    #[arg(long, value_name = "N", value_parser = number_in(0..=limits::TRACE_STEPS as u64))]
    pub steps: Option<usize>,
    /// The same seed gives the same trace
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// Then steer the environment into breaking this assumption
    #[arg(long = "break", value_name = "NAME")]
    pub target: Option<String>,
    /// Write the trace here, and not to standard output
    #[arg(long, value_name = "FILE.csv")]
    pub out: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub limits: Limits,
}

impl SimulateArgs {
    pub fn if_exists(&self) -> IfExists {
        if_exists(self.force)
    }
}

#[derive(Args)]
pub struct EvaluateArgs {
    /// A Spectra file [default: the paper's five case studies]
    #[arg(requires = "traces")]
    pub spec: Option<PathBuf>,
    #[command(flatten)]
    pub starts: StartSemantics,
    /// Its traces
    #[arg(value_name = "TRACE")]
    pub traces: Vec<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub sampling: Sampling,
    #[command(flatten)]
    pub search: SearchArgs,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct ExportArgs {
    #[command(flatten)]
    pub spec: SpecFile,
    #[command(flatten)]
    pub original: OriginalFile,
    /// What to print
    #[arg(long)]
    pub format: Format,
    /// For c and aiger: take whichever replies make the smallest circuit. They keep every guarantee,
    /// but need not be those of `run`
    #[arg(long)]
    pub smallest: bool,
    /// For c: write a header and a source file into this folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Replace those files if they exist
    #[arg(long, requires = "out")]
    pub force: bool,
    /// For aiger: add the specification's monitors, whose verdicts are then the outputs, for an
    /// outside proof. `justice` is liveness as the properties of AIGER 1.9
    #[arg(long, value_name = "CLAIM", value_parser = one_of(&CLAIMS))]
    pub monitors: Option<Claim>,
    /// For aiger: add a last output, which is true once an assumption has been broken
    #[arg(long, conflicts_with = "monitors")]
    pub assumption_output: bool,
    /// For aiger: write the binary form, which ABC reads
    #[arg(long)]
    pub binary: bool,
    #[command(flatten)]
    pub limits: Limits,
}

impl ExportArgs {
    pub fn if_exists(&self) -> IfExists {
        if_exists(self.force)
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    /// The game, as input for the slugs synthesiser
    Slugs,
    /// The specification, in the structured format of slugs
    Structuredslugs,
    /// Plain Spectra, printed afresh without comments
    Spectra,
    /// The controller, as a circuit
    Aiger,
    /// The controller, as C that is also C++
    C,
    /// The controller, as an explicit strategy like those of slugs
    SlugsJson,
}
