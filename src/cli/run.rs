//! `relent run`: acts as the controller. Each line of inputs is answered with a line of JSON, and
//! inputs that break an assumption lead to a hand-over to an adapted controller.

use std::fs::File;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;

use itertools::Itertools;
use serde_json::{Value, json};

use super::args::RunArgs;
use super::console::{Delivery, note, print_json_line};
use super::inputs::print_reading_notes;
use super::progress::Progress;
use super::signals::begin_work;
use super::solution_files::write_adopted_solution;
use super::stream::{STREAM_NAME, Stream};
use super::synthesis::{explain_unrealisable, read_original, sources_of, warn_of_shortcomings};
use super::{Exit, Outcome};
use crate::base::{Budget, Error};
use crate::controller::Original;
use crate::files::{self, IfExists};
use crate::monitor::{AdoptedSolution, AnsweredStep, Runner, StepFailure, problem_with_original};
use crate::present::{json, missing_input};
use crate::record::Exploration;
use crate::spec::Variable;
use crate::trace::{Cell, Pace, Reader, Trace, UNKNOWN};
use crate::weaken::{Form, Options, Problem};

pub fn run(args: &RunArgs) -> Outcome {
    let spec = args.spec.read()?;
    let options = args.search.options(Options {
        form: Form::Plain,
        variants: 1,
        ..Options::default()
    });
    let original = args.original.as_deref().map(read_original).transpose()?;
    let (problem, original) = problem_with_original(spec.clone(), original, options)?;
    check_arguments(args, &problem, original.as_ref())?;
    let variables = spec.variables();
    let read_options = args.sampling.options();
    let reader = Reader::new(variables, STREAM_NAME, read_options, Pace::Lockstep)?;

    let signal_budget = begin_work();
    // The time limit is for each adaptation, and not for the first game.
    let budget = args
        .limits
        .apply_to(signal_budget.clone())
        .without_deadline();
    let runner = Progress::during(&budget, "solving the game", || {
        Runner::new(problem, original, &budget)
    });
    let Some(runner) = runner else {
        let core = explain_unrealisable(&spec, &budget)?;
        let error = json!({ "message": "the specification is unrealisable" });
        print_json_line(&json!({ "error": error, "core": core }))?;
        return Ok(Exit::No);
    };
    warn_of_shortcomings(runner.controller());

    let log = match &args.log {
        Some(path) => Some(LogFile::create(path, variables, args.if_exists())?),
        None => None,
    };
    let mut control_loop = ControlLoop {
        args,
        variables,
        runner,
        signal_budget,
        log,
    };
    control_loop.answer_input(reader)
}

/// Refuses bad names and folders at the start, and not at the first violation.
fn check_arguments(
    args: &RunArgs,
    problem: &Problem,
    original: Option<&Original>,
) -> Result<(), Error> {
    Exploration::new(problem.clone())?;
    let sources = sources_of(&problem.spec, original);
    files::check_outputs(args.log.as_deref().as_slice(), &sources, args.if_exists())?;
    if !args.no_adapt {
        files::check_writable(&args.out)?;
    }
    Ok(())
}

/// The file of `--log`. It grows by whole rows, so that after a crash it is still a valid trace.
struct LogFile<'a> {
    path: &'a Path,
    file: File,
}

impl<'a> LogFile<'a> {
    fn create(path: &'a Path, variables: &[Variable], if_exists: IfExists) -> Result<Self, Error> {
        let header = Trace::new("", variables.len()).to_csv(variables);
        files::write(path, &header, if_exists)?;
        let file = File::options()
            .append(true)
            .open(path)
            .map_err(|cause| files::io_error(path, "write it", &cause))?;
        Ok(Self { path, file })
    }

    fn append(&mut self, variables: &[Variable], step: &[Cell]) -> Result<(), Error> {
        let mut row = variables
            .iter()
            .zip(step)
            .map(|(variable, &cell)| variable.show(cell))
            .join(",");
        row.push('\n');
        self.file
            .write_all(row.as_bytes())
            .map_err(|cause| files::io_error(self.path, "write it", &cause))
    }
}

/// One run of the command. Its methods break with the exit status when the run is over.
struct ControlLoop<'a> {
    args: &'a RunArgs,
    variables: &'a [Variable],
    runner: Runner,
    signal_budget: Budget,
    log: Option<LogFile<'a>>,
}

impl ControlLoop<'_> {
    fn answer_input(&mut self, mut reader: Reader) -> Outcome {
        let mut stream = Stream::open()?;
        while let Some(text) = stream.read(&self.signal_budget)? {
            if let ControlFlow::Break(exit) = self.answer_text(&mut reader, &text)? {
                return Ok(exit);
            }
        }
        // The last line of the input may have no line end.
        let flow = self.answer_text(&mut reader, "\n")?;
        Ok(flow.break_value().unwrap_or(Exit::Yes))
    }

    /// Feeds the reader a line at a time, so that each line gets its own answer or error.
    fn answer_text(&mut self, reader: &mut Reader, text: &str) -> Result<ControlFlow<Exit>, Error> {
        for line in text.split_inclusive(['\n', '\r']) {
            if self.signal_budget.reason_to_stop().is_some() {
                break;
            }
            let flow = match self.read_steps(reader, line) {
                Ok(cells) => self.answer_steps(&cells)?,
                Err(error) => self.report_bad_line(&error)?,
            };
            if flow.is_break() {
                return Ok(flow);
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// The cells of the steps that `line` completes, each of which has a value for every input.
    fn read_steps(&self, reader: &mut Reader, line: &str) -> Result<Vec<Cell>, Error> {
        let read_outcome = reader.feed(line);
        print_reading_notes(&reader.take_notes());
        // The steps are taken even from a bad line, so that they are not answered with the next.
        let cells = reader.take_steps();
        read_outcome?;
        for step in cells.chunks(self.variables.len()) {
            if let Some(message) = missing_input(self.variables, step) {
                return Err(Error::on_line(STREAM_NAME, reader.last_line(), message));
            }
        }
        Ok(cells)
    }

    /// A bad line is no step, and the run goes on.
    fn report_bad_line(&self, error: &Error) -> Result<ControlFlow<Exit>, Error> {
        let mut line = json::error(error);
        line["step"] = json!(self.runner.watch.log.step_count);
        print_and_go_on(&line)
    }

    fn answer_steps(&mut self, cells: &[Cell]) -> Result<ControlFlow<Exit>, Error> {
        for inputs in cells.chunks(self.variables.len()) {
            let flow = self.answer_step(inputs)?;
            if flow.is_break() {
                return Ok(flow);
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn answer_step(&mut self, inputs: &[Cell]) -> Result<ControlFlow<Exit>, Error> {
        let step_number = self.runner.watch.log.step_count;
        let outcome = self.runner.step(inputs, || {
            if self.args.no_adapt {
                return None;
            }
            Some(self.args.limits.apply_to(self.signal_budget.clone()))
        });
        match outcome {
            Ok(answer) => self.report_answer(step_number, &answer),
            Err(failure) => {
                let exit = self.report_failure(step_number, inputs, &failure)?;
                Ok(ControlFlow::Break(exit))
            }
        }
    }

    fn report_answer(
        &mut self,
        step_number: usize,
        answer: &AnsweredStep,
    ) -> Result<ControlFlow<Exit>, Error> {
        let mut outputs = serde_json::Map::new();
        for (variable, &cell) in self.variables.iter().zip(&answer.cells) {
            if !variable.is_input {
                outputs.insert(variable.name.clone(), json::value(variable, cell));
            }
        }
        let mut line = json!({ "step": step_number });
        line["outputs"] = Value::Object(outputs);
        if let Some(names) = &answer.gave_way {
            line["gave_way"] = json!(names);
        }
        if let Some(hand_over) = &answer.handed_over {
            line["adapted"] = self.write_hand_over(hand_over);
            warn_of_shortcomings(self.runner.controller());
        }
        if let Some(log) = &mut self.log {
            log.append(self.variables, &answer.cells)?;
        }
        print_and_go_on(&line)
    }

    /// Writes the specification that has taken over, and describes it in JSON.
    fn write_hand_over(&self, hand_over: &AdoptedSolution) -> Value {
        let exploration = &hand_over.exploration;
        let solution = hand_over.solution;
        // A file that cannot be written must not stop the controller.
        let path = match write_adopted_solution(exploration, solution, &self.args.out) {
            Ok(path) => Some(path),
            Err(error) => {
                note(&error.to_string());
                None
            }
        };
        let mut adapted = json::solution(exploration, solution, path.as_deref());
        add_diagnosis(&mut adapted, exploration);
        adapted
    }

    /// Reports a step that has no answer, which ends the run.
    fn report_failure(
        &mut self,
        step_number: usize,
        inputs: &[Cell],
        failure: &StepFailure,
    ) -> Outcome {
        let reason = failure.sentence();
        note(&format!("Step {step_number} has no answer: {reason}."));
        let mut line = json!({ "step": step_number, "error": { "message": reason } });
        if let StepFailure::Broken(exploration) | StepFailure::Refused(exploration) = failure {
            add_diagnosis(&mut line, exploration);
        }
        if let Some(log) = &mut self.log {
            log.append(self.variables, &without_outputs(self.variables, inputs))?;
        }
        print_json_line(&line)?;
        match failure {
            StepFailure::Stopped(_) => Ok(Exit::Limit),
            _ => Ok(Exit::No),
        }
    }
}

/// Prints `line`. The run goes on unless nobody is reading any more.
fn print_and_go_on(line: &Value) -> Result<ControlFlow<Exit>, Error> {
    Ok(match print_json_line(line)? {
        Delivery::Delivered => ControlFlow::Continue(()),
        Delivery::PipeClosed => ControlFlow::Break(Exit::Yes),
    })
}

fn add_diagnosis(object: &mut Value, exploration: &Exploration) {
    let diagnosis = exploration.record.diagnosis.as_deref();
    json::add_diagnosis(object, &exploration.problem, diagnosis);
}

/// `step` with its outputs unknown. A line of input may give outputs, but they were never played.
fn without_outputs(variables: &[Variable], step: &[Cell]) -> Vec<Cell> {
    variables
        .iter()
        .zip(step)
        .map(|(variable, &cell)| if variable.is_input { cell } else { UNKNOWN })
        .collect()
}
