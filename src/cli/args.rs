//! The command line. Help, completions and the man page are all derived from it.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::base::{Budget, Tuning, limits};
use crate::controller::Claim;
pub use crate::files::Sampling;
use crate::weaken::{Form, Method, Options, Profile};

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
    /// Draw the explorer with ASCII characters only
    #[arg(long, global = true, help_heading = "Display")]
    pub ascii: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Drive the search in the terminal, or resume a saved exploration
    #[command(after_help = "Example:\n  relent explore pump.spectra incident.csv")]
    Explore(Explore),
    /// Weaken a specification to admit traces, and write the solutions
    #[command(
        after_help = "Example:\n  relent adapt pump.spectra incident.csv --out solutions --keep guarantee2"
    )]
    Adapt(Adapt),
    /// Decide realisability, and say what a trace breaks
    #[command(after_help = "Example:\n  relent check pump.spectra incident.csv")]
    Check(Check),
    /// Order two specifications by assumptions, guarantees and preference
    #[command(
        after_help = "Example:\n  relent compare solutions/solution-1.spectra solutions/solution-2.spectra"
    )]
    Compare(Compare),
    /// Check that a solution is an adaptation, and label it
    #[command(
        after_help = "Example:\n  relent verify pump.spectra incident.csv solutions/solution-1.spectra"
    )]
    Verify(Verify),
    /// Break each assumption in turn, and say what that would cost
    #[command(after_help = "Example:\n  relent stress pump.spectra --out what-if")]
    Stress(Stress),
    /// Monitor steps on standard input, and adapt at each violation
    #[command(
        after_help = "Example:\n  tail -f controller.log | relent watch pump.spectra --out live --keep guarantee2"
    )]
    Watch(Watch),
    /// Be the controller: answer each line of inputs, and hand over to an adaptation when they break an assumption
    #[command(
        after_help = "Example:\n  echo '{\"highwater\": false, \"methane\": false}' | relent run pump.spectra --keep guarantee2"
    )]
    Run(Run),
    /// Play the controller against a random environment, and write the trace
    #[command(
        after_help = "Example:\n  relent simulate pump.spectra --break assumption2 --out incident.csv"
    )]
    Simulate(Simulate),
    /// Compute the paper's result tables, for its case studies or your problem
    #[command(after_help = "Example:\n  relent evaluate")]
    Evaluate(Evaluate),
    /// Print a specification, or its controller, for another tool
    #[command(after_help = "Example:\n  relent export pump.spectra --format slugs > pump.slugsin")]
    Export(Export),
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
    #[command(
        after_help = "Example:\n  relent completions bash > ~/.local/share/bash-completion/completions/relent"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  relent man | man -l -")]
    Man,
}

#[derive(Args)]
pub struct SpecFile {
    /// A specification for Spectra or slugs, known by its content
    #[arg(id = "spec", value_name = "SPEC")]
    pub path: PathBuf,
    #[command(flatten)]
    pub starts: Starts,
}

#[derive(Args, Clone, Copy)]
pub struct Starts {
    /// For a slugs file: win from every start that it allows, and not only from one
    #[arg(long = "sysInitRoboticsSemantics", visible_alias = "every-start")]
    pub every_start: bool,
}

#[derive(Args)]
pub struct Inputs {
    #[command(flatten)]
    pub spec: SpecFile,
    /// Traces: tables, JSON, VCD, controller logs and more, known by their content; `-` is standard input
    #[arg(value_name = "TRACE")]
    pub traces: Vec<PathBuf>,
    #[command(flatten)]
    pub sampling: Sampling,
}

fn at_least_one() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=1_000_000_000)
}

/// A parser for the names in `choices`.
fn named<T: Copy + Default + Send + Sync>(
    choices: &'static [(&str, T)],
) -> impl TypedValueParser<Value = T> {
    let value = |name: String| {
        choices
            .iter()
            .find(|choice| choice.0 == name)
            .map_or(T::default(), |choice| choice.1)
    };
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).map(value)
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 30 or 0.5".to_owned())
}

fn mebibytes(text: &str) -> Result<usize, String> {
    let lower = text.to_lowercase();
    let (number, unit) = lower.split_at(lower.find(char::is_alphabetic).unwrap_or(lower.len()));
    let shift = match unit.trim_end_matches('b').trim_end_matches('i') {
        "m" => Some(20),
        "" if unit.is_empty() => Some(20),
        "g" => Some(30),
        _ => None,
    };
    let bytes = number
        .trim()
        .parse::<usize>()
        .ok()
        .zip(shift)
        .and_then(|(number, shift)| number.checked_mul(1 << shift));
    bytes
        .filter(|&bytes| bytes > 0)
        .ok_or_else(|| "expected a number of MiB, such as 512, or of GiB, such as 2G".to_owned())
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Give up after this long, with whatever was found
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Give up when the decision diagrams need more than this
    #[arg(long, value_name = "MIB", value_parser = mebibytes, default_value = "4096")]
    pub memory_limit: usize,
    /// Threads for independent games; the result is the same for any number [default: all cores]
    #[arg(long, value_name = "N", value_parser = at_least_one())]
    pub jobs: Option<usize>,
}

impl Limits {
    /// `budget` under these limits, with the time counted from now.
    pub fn on(&self, budget: Budget) -> Budget {
        let mut budget = budget.with_memory_limit(self.memory_limit);
        if std::env::var_os("RELENT_TUNING").is_some_and(|tuning| tuning == "minimal") {
            budget.tuning = Tuning::MINIMAL;
        }
        let budget = self.jobs.into_iter().fold(budget, Budget::with_jobs);
        self.time_limit
            .into_iter()
            .fold(budget, Budget::with_time_limit)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct Steering {
    /// How to search [default: guided; for `evaluate`, breadth-first]
    #[arg(long, value_parser = named(&Method::NAMED))]
    method: Option<Method>,
    /// What an assumption's exception may mention: inputs, or as in the paper outputs too [default: default; for `evaluate`, paper]
    #[arg(long, value_parser = PossibleValuesParser::new(["default", "paper"]).map(|name| if name == "paper" { Profile::Paper } else { Profile::Default }))]
    profile: Option<Profile>,
    /// Tight solutions excuse only what was seen; plain ones excuse the fault, as a person would [default: tight; for `run`, plain]
    #[arg(long, value_parser = named(&[("tight", Form::Tight), ("plain", Form::Plain)]))]
    pub form: Option<Form>,
    /// Weaken one conjunct by up to this many steps
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = RangedU64ValueParser::<usize>::new().range(1..=16))]
    depth: usize,
    /// Let exceptions look one step back, with PREV
    #[arg(long)]
    history: bool,
    /// Keep these variables out of exceptions
    #[arg(long, value_name = "VAR,...", value_delimiter = ',')]
    ignore: Vec<String>,
    /// Never weaken these guarantees
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    keep: Vec<String>,
    /// Rank guarantees, the most important first
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    prefer: Vec<String>,
    /// The most solutions in one family [default: --max-solutions; for `stress`, `watch` and `run`, 1]
    #[arg(long, value_name = "N", value_parser = at_least_one())]
    variants: Option<usize>,
    /// The most solutions in all [default: 20]
    #[arg(long, value_name = "N", value_parser = at_least_one())]
    max_solutions: Option<usize>,
}

impl Steering {
    /// `defaults`, with what the command line changes.
    pub fn over(&self, defaults: Options) -> Options {
        let method = self.method.unwrap_or(if self.form == Some(Form::Plain) {
            Method::Guided
        } else {
            defaults.method
        });
        Options {
            method,
            form: self.form.unwrap_or(if method == Method::Guided {
                defaults.form
            } else {
                Form::Tight
            }),
            profile: self.profile.unwrap_or(defaults.profile),
            depth: self.depth,
            history: self.history,
            ignore: self.ignore.clone(),
            keep: self.keep.clone(),
            prefer: self.prefer.clone(),
            variants: self.variants.unwrap_or(defaults.variants),
            max_solutions: self.max_solutions.unwrap_or(defaults.max_solutions),
        }
    }
}

#[derive(Args)]
pub struct Explore {
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub steering: Steering,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Adapt {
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
    pub inputs: Inputs,
    #[command(flatten)]
    pub steering: Steering,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Check {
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
    pub inputs: Inputs,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Compare {
    /// A Spectra file
    pub a: PathBuf,
    /// Another; variables are matched by name
    pub b: PathBuf,
    #[command(flatten)]
    pub starts: Starts,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Verify {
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
pub struct Stress {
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
    pub steering: Steering,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Watch {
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
    pub steering: Steering,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub spec: SpecFile,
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
    #[command(flatten)]
    pub sampling: Sampling,
    #[command(flatten)]
    pub steering: Steering,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Simulate {
    #[command(flatten)]
    pub spec: SpecFile,
    /// How many steps keep the assumptions [default: 100; with --break, up to 5]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(0..=limits::TRACE_STEPS as u64))]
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

#[derive(Args)]
pub struct Evaluate {
    /// A Spectra file [default: the paper's five case studies]
    #[arg(requires = "traces")]
    pub spec: Option<PathBuf>,
    #[command(flatten)]
    pub starts: Starts,
    /// Its traces
    #[arg(value_name = "TRACE")]
    pub traces: Vec<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub sampling: Sampling,
    #[command(flatten)]
    pub steering: Steering,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    pub spec: SpecFile,
    /// What to print
    #[arg(long)]
    pub format: Format,
    /// For aiger: add the specification's monitors, whose verdicts are then the outputs, for an outside proof
    #[arg(long, value_name = "CLAIM", value_parser = named(&[("safety", Claim::Safety), ("liveness", Claim::Liveness)]))]
    pub monitors: Option<Claim>,
    /// For aiger: write the binary form, which ABC reads
    #[arg(long)]
    pub binary: bool,
    #[command(flatten)]
    pub limits: Limits,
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
    /// The controller, as one C99 file
    C,
    /// The controller, as an explicit strategy like those of slugs
    SlugsJson,
}
