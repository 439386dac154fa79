//! `relent run`: acts as the controller. Each line of inputs is answered with a line of JSON, and
//! inputs that break an assumption lead to a hand-over to an adapted controller.
//!
//! `lines` reads and answers. `session` has the controller, `deadline` runs that on a thread of its
//! own, and `log` keeps the record, which `logged_run` reads for a later process.

mod deadline;
mod lines;
mod log;
mod logged_run;
mod session;

use serde_json::json;

use self::deadline::PunctualSession;
use self::lines::{Answerer, ControlLoop, without_outputs};
use self::log::LogFile;
use self::logged_run::LoggedRun;
use self::session::{Session, Setup};
use super::args::RunArgs;
use super::console::{note, print_json_line};
use super::progress::Progress;
use super::signals::begin_work;
use super::stream::STREAM_NAME;
use super::synthesis::{explain_unrealisable, read_original, sources_of};
use super::{Exit, Outcome};
use crate::base::{Error, counted};
use crate::controller::Original;
use crate::files::{self, IfExists};
use crate::monitor::problem_with_original;
use crate::record::Exploration;
use crate::trace::{Pace, Reader};
use crate::weaken::{Form, Options, Problem};

pub fn run(args: &RunArgs) -> Outcome {
    let spec = args.spec.read()?;
    let options = args.search.options(Options {
        form: Form::Plain,
        variants: 1,
        ..args.patience.options()
    });
    let original = args.original.as_deref().map(read_original).transpose()?;
    let (problem, original) = problem_with_original(spec.clone(), original, options)?;
    check_arguments(args, &problem, original.as_ref())?;
    let variables = spec.variables();
    let read_options = args.sampling.options(&spec);
    let mut reader = Reader::new(variables, STREAM_NAME, read_options, Pace::Lockstep)?;
    let logged_run = match &args.log {
        Some(path) if args.resume => LoggedRun::find(path, variables)?,
        _ => None,
    };

    let setup = Setup {
        problem,
        original,
        logged_run: logged_run.clone(),
        may_adapt: !args.no_adapt,
        out: args.out.clone(),
        limits: args.limits.clone(),
        signal_budget: begin_work(),
    };
    let signal_budget = setup.signal_budget.clone();
    let budget = setup.budget_for_starting();
    let Some(answerer) = Progress::during(&budget, "starting", || start(args, setup))? else {
        let core = explain_unrealisable(&spec, &budget)?;
        let error = json!({ "message": "the specification is unrealisable" });
        print_json_line(&json!({ "error": error, "core": core }))?;
        return Ok(Exit::No);
    };

    let log = match (&args.log, logged_run) {
        (_, Some(logged_run)) => {
            let steps = counted(answerer.step_count(), "step");
            note(&format!("note: resuming after the {steps} of the log"));
            let last_step = logged_run.last_step()?;
            if !last_step.is_empty() {
                reader.carry_on_from(&without_outputs(variables, &last_step));
            }
            Some(logged_run.reopen()?)
        }
        (Some(path), None) if args.resume => Some(LogFile::begin(path, variables)?),
        (Some(path), None) => Some(LogFile::create(path, variables, args.if_exists())?),
        (None, None) => None,
    };
    let control_loop = ControlLoop {
        variables,
        takes_first_outputs: spec.source().from_every_start,
        reader,
        answerer,
        signal_budget,
        log,
        has_bad_line: false,
    };
    control_loop.answer_input()
}

/// `None` if the specification is unrealisable.
fn start(args: &RunArgs, setup: Setup) -> Result<Option<Box<dyn Answerer>>, Error> {
    Ok(match args.deadline {
        Some(deadline) => PunctualSession::start(setup, deadline)?.map(boxed),
        None => Session::start(setup)?.map(boxed),
    })
}

fn boxed(answerer: impl Answerer + 'static) -> Box<dyn Answerer> {
    Box::new(answerer)
}

/// Refuses bad names and folders at the start, and not at the first violation.
fn check_arguments(
    args: &RunArgs,
    problem: &Problem,
    original: Option<&Original>,
) -> Result<(), Error> {
    Exploration::new(problem.clone())?;
    let sources = sources_of(&problem.spec, original);
    if let Some(path) = &args.log {
        files::check_not_input(path, &sources)?;
        // A disk that has filled since must not keep a machine from starting again.
        if args.resume && path.is_file() {
            return Ok(());
        }
        if !args.force && path.is_file() {
            let taken = files::check_free(path, IfExists::Refuse);
            let help = "pass --resume to carry on from it, or --force to replace it";
            taken.map_err(|error| error.with_help(help))?;
        }
        files::check_outputs(&[path], &sources, args.if_exists())?;
    }
    if !args.no_adapt {
        files::check_writable(&args.out)?;
    }
    Ok(())
}
