//! Reads standard input a line at a time, and prints the answer to each.

use std::ops::ControlFlow;
use std::path::PathBuf;

use serde_json::{Map, Value, json};

use super::log::LogFile;
use crate::base::{Budget, Error};
use crate::cli::console::{Delivery, note, print_json_line};
use crate::cli::inputs::print_reading_notes;
use crate::cli::stream::{STREAM_NAME, Stream};
use crate::cli::{Exit, Outcome};
use crate::monitor::StepFailure;
use crate::present::{json, missing_input};
use crate::spec::Variable;
use crate::trace::{Cell, Reader, UNKNOWN};

/// A step that has been played.
pub struct Answer {
    /// The inputs and the outputs.
    pub cells: Vec<Cell>,
    /// What its line has besides the step and the outputs.
    pub remarks: Map<String, Value>,
    pub hand_over: Option<HandOverReport>,
    pub attention: Attention,
}

pub struct HandOverReport {
    pub json: Value,
    /// Where the adaptation was written, if it could be.
    pub file: Option<PathBuf>,
}

/// Whether the controller in charge was asked about a step. To be asked may start a hand-over, so
/// a resumed run must ask about the same steps.
#[derive(Clone, Copy, PartialEq)]
pub enum Attention {
    Asked,
    /// It was still at work on an earlier step.
    Busy,
}

/// Plays the steps of one run.
pub trait Answerer {
    /// How many steps have been played.
    fn step_count(&self) -> usize;

    /// Plays one step. After any failure but that of a given start, the run is over.
    fn answer(&mut self, inputs: &[Cell]) -> Result<Answer, StepFailure>;

    /// Ends the work that earlier steps have left.
    fn finish(&mut self) -> Result<(), StepFailure> {
        Ok(())
    }
}

/// One run of the command. Its methods break with the exit status when the run is over.
pub struct ControlLoop<'a> {
    pub variables: &'a [Variable],
    /// Whether the system may start anywhere, so that the first line's outputs say where it is.
    pub takes_first_outputs: bool,
    pub reader: Reader,
    pub answerer: Box<dyn Answerer>,
    pub signal_budget: Budget,
    pub log: Option<LogFile>,
    pub has_bad_line: bool,
}

impl ControlLoop<'_> {
    pub fn answer_input(mut self) -> Outcome {
        let first_step = self.answerer.step_count();
        let mut stream = Stream::open()?;
        while let Some(text) = stream.read_with_zero_bytes(&self.signal_budget)? {
            if let ControlFlow::Break(exit) = self.answer_text(&text)? {
                return Ok(exit);
            }
        }
        // The last line of the input may have no line end.
        if let ControlFlow::Break(exit) = self.answer_text("\n")? {
            return Ok(exit);
        }
        if self.is_signalled() {
            return Ok(Exit::Yes);
        }
        if let ControlFlow::Break(exit) = self.answer_reading(Reader::finish)? {
            return Ok(exit);
        }
        match self.answerer.finish() {
            Ok(()) if self.has_bad_line && self.answerer.step_count() == first_step => {
                note("error: no line of the input was a step");
                Ok(Exit::BadInput)
            }
            Ok(()) => Ok(Exit::Yes),
            Err(failure) => {
                note(&format!("The run could not go on: {}.", failure.sentence()));
                Ok(exit_after(&failure))
            }
        }
    }

    fn is_signalled(&self) -> bool {
        self.signal_budget.reason_to_stop().is_some()
    }

    /// Feeds the reader a line at a time, so that each line gets its own answer or error.
    fn answer_text(&mut self, text: &str) -> Result<ControlFlow<Exit>, Error> {
        for line in text.split_inclusive(['\n', '\r']) {
            if self.is_signalled() {
                break;
            }
            let flow = self.answer_reading(|reader| reader.feed(line))?;
            if flow.is_break() {
                return Ok(flow);
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Answers the steps that `read` completes, and then reports its error if it has one.
    fn answer_reading(
        &mut self,
        read: impl FnOnce(&mut Reader) -> Result<(), Error>,
    ) -> Result<ControlFlow<Exit>, Error> {
        let outcome = read(&mut self.reader);
        print_reading_notes(&self.reader.take_notes());
        let cells = self.reader.take_steps();
        let flow = self.answer_steps(&cells)?;
        match outcome {
            Err(error) if flow.is_continue() => self.report_bad_line(&error),
            _ => Ok(flow),
        }
    }

    fn report_bad_step(&mut self, message: String) -> Result<ControlFlow<Exit>, Error> {
        let line = self.reader.last_line();
        self.report_bad_line(&Error::on_line(STREAM_NAME, line, message))
    }

    /// A bad line is no step, and the run goes on.
    fn report_bad_line(&mut self, error: &Error) -> Result<ControlFlow<Exit>, Error> {
        self.has_bad_line = true;
        let mut line = json::error(error);
        line["step"] = json!(self.answerer.step_count());
        print_and_go_on(&line)
    }

    fn answer_steps(&mut self, cells: &[Cell]) -> Result<ControlFlow<Exit>, Error> {
        for step in cells.chunks(self.variables.len()) {
            if self.is_signalled() {
                break;
            }
            let flow = self.answer_step(step)?;
            if flow.is_break() {
                return Ok(flow);
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn answer_step(&mut self, step: &[Cell]) -> Result<ControlFlow<Exit>, Error> {
        if let Some(message) = missing_input(self.variables, step) {
            return self.report_bad_step(message);
        }
        let number = self.answerer.step_count();
        let inputs = without_outputs(self.variables, step);
        let is_start_given = self.takes_first_outputs && number == 0;
        let given = if is_start_given { step } else { &inputs };
        match self.answerer.answer(given) {
            Ok(mut answer) => {
                warn_if_start_is_replaced(given, &mut answer);
                self.report_answer(number, answer)
            }
            Err(failure @ StepFailure::NoSuchStart) => self.report_bad_step(failure.sentence()),
            Err(failure) => Ok(ControlFlow::Break(
                self.report_failure(number, &inputs, &failure)?,
            )),
        }
    }

    /// The step is logged before it is answered, so a resumed run knows of every output that has
    /// been set.
    fn report_answer(&mut self, number: usize, answer: Answer) -> Result<ControlFlow<Exit>, Error> {
        let mut outputs = Map::new();
        for (variable, &cell) in self.variables.iter().zip(&answer.cells) {
            if !variable.is_input {
                outputs.insert(variable.name.clone(), json::value(variable, cell));
            }
        }
        let mut line = json!({ "step": number, "outputs": outputs });
        for (name, remark) in answer.remarks {
            line[name] = remark;
        }
        if let Some(hand_over) = answer.hand_over {
            line["adapted"] = hand_over.json;
        }
        if let Some(warning) = self.log_step(&answer.cells, answer.attention) {
            line["warning"] = json!(warning);
        }
        print_and_go_on(&line)
    }

    /// Gives a warning, which has gone to standard error too, if the log has begun to fail.
    fn log_step(&mut self, cells: &[Cell], attention: Attention) -> Option<String> {
        let warning = self
            .log
            .as_mut()?
            .append(self.variables, cells, attention)?;
        note(&format!("warning: {warning}"));
        Some(warning)
    }

    /// Reports a step that has no answer, which ends the run.
    fn report_failure(&mut self, number: usize, inputs: &[Cell], failure: &StepFailure) -> Outcome {
        let reason = failure.sentence();
        note(&format!("Step {number} has no answer: {reason}."));
        let mut line = json!({ "step": number, "error": { "message": reason } });
        if let StepFailure::Broken(exploration) | StepFailure::Refused(exploration) = failure {
            let diagnosis = exploration.record.diagnosis.as_deref();
            json::add_diagnosis(&mut line, &exploration.problem, diagnosis);
        }
        self.log_step(inputs, Attention::Asked);
        print_json_line(&line)?;
        Ok(exit_after(failure))
    }
}

/// A hand-over in the first step chooses its own start.
fn warn_if_start_is_replaced(given: &[Cell], answer: &mut Answer) {
    let mut pairs = given.iter().zip(&answer.cells);
    if pairs.any(|(&given, &played)| given != UNKNOWN && given != played) {
        let warning = "the given start is not used, since these inputs break an assumption";
        note(&format!("warning: {warning}"));
        answer.remarks.insert("warning".to_owned(), json!(warning));
    }
}

fn exit_after(failure: &StepFailure) -> Exit {
    match failure {
        StepFailure::Stopped(_) => Exit::Limit,
        _ => Exit::No,
    }
}

/// Prints `line`. The run goes on unless nobody is reading any more.
fn print_and_go_on(line: &Value) -> Result<ControlFlow<Exit>, Error> {
    Ok(match print_json_line(line)? {
        Delivery::Delivered => ControlFlow::Continue(()),
        Delivery::PipeClosed => ControlFlow::Break(Exit::Yes),
    })
}

/// `step` with its outputs unknown. A line of input may give outputs, but they were never played.
pub fn without_outputs(variables: &[Variable], step: &[Cell]) -> Vec<Cell> {
    variables
        .iter()
        .zip(step)
        .map(|(variable, &cell)| if variable.is_input { cell } else { UNKNOWN })
        .collect()
}
