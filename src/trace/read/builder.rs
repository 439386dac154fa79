//! Builds steps and traces from the names and values that a layout finds.
//!
//! A log often ends in the middle of a step, because the logger crashed or is still running. So a
//! step that is broken off is not an error at once. Its error is *deferred*: it is raised if a
//! whole step follows, and becomes a note if the log ends first.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::mem;
use std::rc::Rc;

use itertools::Itertools;

use super::names::{ClockColumn, Column, IntegerBit, Names};
use super::time::{Clock, Stamp};
use super::values::{is_blank_or_comment, parse_bool, parse_cell};
use super::{Pace, ReadOptions};
use crate::base::{Error, limits, quoted};
use crate::spec::{Domain, VariableId};
use crate::trace::{Cell, Trace, UNKNOWN};

/// A value that the step has not given, as against one that it calls unknown.
const ABSENT: Cell = UNKNOWN - 1;

/// A name and its value, as the log spells them.
pub struct Field<'a> {
    pub name: Cow<'a, str>,
    pub value: Cow<'a, str>,
}

impl<'a> Field<'a> {
    pub fn new(name: impl Into<Cow<'a, str>>, value: impl Into<Cow<'a, str>>) -> Self {
        Self {
            name: name.into(),
            value: value.into(),
        }
    }
}

/// What a layout means by leaving a variable out of a step.
#[derive(Clone, Copy, PartialEq)]
pub enum Omitted {
    /// Its value is unknown, unless the user has passed `--hold`.
    Unknown,
    Unchanged,
}

/// A kind of note that is given only the first time that it applies.
#[derive(Clone, Copy, PartialEq)]
pub enum NoteKind {
    SkippedLine,
    EmptyRow,
    BlankValue,
    UncheckedTime,
    AmbiguousDate,
    ChosenScope,
}

pub struct TraceBuilder {
    pub names: Names,
    pub options: ReadOptions,
    pub pace: Pace,
    /// The number of the line being read, from 1.
    pub line: usize,
    /// Whether the input has ended. A line read then has no line end, and so may be cut short.
    pub is_at_end_of_input: bool,
    /// The trace being read.
    pub trace: Trace,
    /// The number of steps in all traces so far.
    pub step_count: usize,
    finished_traces: Vec<Trace>,
    /// The values that the step being read has given so far, and otherwise [`ABSENT`].
    step: Vec<Cell>,
    /// The single bits of integers that it has given so far.
    bits: BTreeMap<IntegerBit, Cell>,
    /// The last whole step, from which an unchanged value is taken.
    previous_step: Vec<Cell>,
    clocks: Vec<Clock>,
    deferred_error: Option<Error>,
    given_notes: Vec<NoteKind>,
}

impl TraceBuilder {
    pub fn new(names: Names, options: ReadOptions, pace: Pace) -> Self {
        let width = names.variables.len();
        Self {
            trace: Trace::new(&names.file, width),
            names,
            options,
            pace,
            line: 1,
            is_at_end_of_input: false,
            step_count: 0,
            finished_traces: Vec::new(),
            step: vec![ABSENT; width],
            bits: BTreeMap::new(),
            previous_step: vec![UNKNOWN; width],
            clocks: Vec::new(),
            deferred_error: None,
            given_notes: Vec::new(),
        }
    }

    /// Values that the first step leaves unchanged are taken from `step`.
    pub fn set_previous_step(&mut self, step: &[Cell]) {
        self.previous_step = step.to_vec();
    }

    /// An error on the line being read.
    pub fn error(&self, message: impl Into<String>) -> Error {
        self.error_on_line(self.line, message)
    }

    pub fn error_on_line(&self, line: usize, message: impl Into<String>) -> Error {
        Error::on_line(&self.names.file, line, message)
    }

    pub fn empty_trace_error(&self) -> Error {
        Error::in_file(&self.names.file, "the trace is empty: it has no steps")
    }

    /// Gives a note, unless there has been one of this kind. `sentence` is given the line's number.
    pub fn note_once(&mut self, kind: NoteKind, sentence: impl FnOnce(usize) -> String) {
        if !self.given_notes.contains(&kind) {
            self.given_notes.push(kind);
            self.names.note(sentence(self.line));
        }
    }

    /// Passes over a line that holds no step.
    pub fn skip_line(&mut self, text: &str) {
        if is_blank_or_comment(text) || self.deferred_error.is_some() {
            return;
        }
        if self.pace == Pace::Lockstep {
            self.defer_error(self.error(format!("expected a step, found {}", quoted(text))));
        } else {
            self.note_once(NoteKind::SkippedLine, |line| {
                format!("skipped line {line}, and any later one that holds no step")
            });
        }
    }

    /// Discards the step being read, and defers `error` unless an earlier one is deferred already.
    pub fn defer_error(&mut self, error: Error) {
        self.discard_step();
        self.deferred_error.get_or_insert(error);
    }

    /// Discards the step being read, and raises the deferred error if there is one. That error is
    /// then no longer deferred, so `reset_step().err()` also serves to set it aside.
    pub fn reset_step(&mut self) -> Result<(), Error> {
        self.discard_step();
        self.raise_deferred_error()
    }

    fn discard_step(&mut self) {
        self.step.fill(ABSENT);
        self.bits.clear();
    }

    fn raise_deferred_error(&mut self) -> Result<(), Error> {
        match self.deferred_error.take() {
            Some(error) => Err(error),
            None => Ok(()),
        }
    }

    /// See [`Names::resolve`].
    pub fn resolve_names(&mut self, names: &[&str]) -> Result<(), Error> {
        self.names.resolve(names, self.line)
    }

    /// Notes the names that are ignored, and the variables that the log lacks.
    pub fn report_names(&mut self) {
        // In lockstep the log has only inputs, and the controller supplies the outputs.
        let needs_outputs = self.pace != Pace::Lockstep;
        self.names
            .report(|variable| variable.is_input || needs_outputs);
    }

    /// Adds names and values to the step being read.
    pub fn read_fields(&mut self, fields: &[Field]) -> Result<(), Error> {
        for field in fields {
            let is_new_name = self.names.record_use(&field.name).is_none();
            if is_new_name {
                let names = fields.iter().map(|field| &*field.name).collect_vec();
                self.resolve_names(&names)?;
                break;
            }
        }
        for field in fields {
            let column = self.names.column(&field.name).unwrap_or(Column::Ignored);
            self.read_value(column, &field.value)?;
        }
        Ok(())
    }

    /// Reads a whole step that began on the earlier `line`, in a layout where only the start of the
    /// next step shows that one has ended. A deferred error concerns a later line, and is kept.
    pub fn read_earlier_step(
        &mut self,
        line: usize,
        fields: &[Field],
        omitted: Omitted,
    ) -> Result<(), Error> {
        let current_line = mem::replace(&mut self.line, line);
        let later_error = self.deferred_error.take();
        let outcome = self
            .read_fields(fields)
            .and_then(|()| self.end_step(omitted));
        self.line = current_line;
        self.deferred_error = later_error;
        outcome
    }

    /// Adds one value to the step being read. An empty one counts as left out.
    pub fn read_value(&mut self, column: Column, text: &str) -> Result<(), Error> {
        if text.is_empty() {
            return Ok(());
        }
        match column {
            Column::Variable(variable) => self.set_variable(variable, text),
            Column::Bit(bit) => self.set_bit(bit, text),
            Column::Clock(clock) if !self.options.is_untimed => self.advance_clock(clock, text),
            Column::Loop if parse_bool(text) != Some(false) => self.start_loop(),
            Column::Clock(_) | Column::Loop | Column::Ignored => Ok(()),
        }
    }

    fn set_variable(&mut self, id: VariableId, text: &str) -> Result<(), Error> {
        let variable = &self.names.variables[id];
        let Some(new) = parse_cell(&variable.domain, text) else {
            return Err(self.error(format!(
                "{} is not a value of `{}`, which is {}",
                quoted(text),
                variable.name,
                variable.domain
            )));
        };
        let old = self.step[id];
        if old == ABSENT || old == UNKNOWN {
            self.step[id] = new;
        } else if new != old && new != UNKNOWN {
            return Err(self.error(format!(
                "contradiction: `{}` is both {} and {} in one step",
                variable.name,
                variable.show(old),
                variable.show(new)
            )));
        }
        Ok(())
    }

    fn set_bit(&mut self, bit: IntegerBit, text: &str) -> Result<(), Error> {
        let Some(value) = parse_cell(&Domain::Boolean, text) else {
            return Err(self.error(format!("{} is not a bit", quoted(text))));
        };
        self.bits.insert(bit, value);
        Ok(())
    }

    /// Whether `text` is a stamp that can be the next in its column.
    pub fn is_next_stamp(&self, column: ClockColumn, text: &str) -> bool {
        let Some(now) = Stamp::parse(text) else {
            return false;
        };
        self.clocks
            .get(column.index)
            .is_none_or(|clock| clock.check_next(column.kind, now, text).is_ok())
    }

    fn advance_clock(&mut self, column: ClockColumn, text: &str) -> Result<(), Error> {
        self.clocks
            .resize(self.names.clock_count(), Clock::default());
        let now = match Stamp::parse(text) {
            Some(now) if self.pace != Pace::Lockstep => now,
            _ => {
                self.note_once(NoteKind::UncheckedTime, |line| {
                    format!("time is not checked from {} on line {line}", quoted(text))
                });
                return Ok(());
            }
        };
        if let Err(reason) = self.clocks[column.index].check_next(column.kind, now, text) {
            // A broken step just before this one is the real cause of the gap.
            self.raise_deferred_error()?;
            return Err(self.error(reason).with_help(
                "the rows must stand oldest first; \
                 `--untimed` takes each as one step, whatever its time",
            ));
        }
        if matches!(now, Stamp::OfDay(_)) && text.contains('/') {
            self.note_once(NoteKind::AmbiguousDate, |_| {
                "day and month could stand in either order, so only the time of day is checked"
                    .to_owned()
            });
        }
        self.clocks[column.index].advance(now, text);
        Ok(())
    }

    /// Makes the step being read the first of the trace's loop.
    pub fn start_loop(&mut self) -> Result<(), Error> {
        self.start_loop_at(self.trace.len())
    }

    pub fn start_loop_at(&mut self, time: usize) -> Result<(), Error> {
        if self.pace != Pace::Whole {
            return Err(self.error("a live stream cannot have a loop"));
        }
        if self.trace.loop_start.is_some() {
            return Err(self.error("a trace can have only one loop marker"));
        }
        self.trace.loop_start = Some(time);
        Ok(())
    }

    /// Adds the step being read to the trace.
    pub fn end_step(&mut self, mut omitted: Omitted) -> Result<(), Error> {
        if self.options.holds_values {
            omitted = Omitted::Unchanged;
        }
        self.raise_deferred_error()?;
        self.join_bits(omitted)?;
        match self.pace {
            Pace::Whole => self.check_size()?,
            // A stream may never end, so its names are judged as they come.
            Pace::Live => {
                if self.step_count == 0 {
                    self.names.check()?;
                }
                self.report_names();
            }
            // A misspelt name needs no check: it leaves an input missing, which fails that line.
            Pace::Lockstep => self.report_names(),
        }
        self.trace
            .cells
            .try_reserve(self.step.len())
            .map_err(|_| self.error("the trace does not fit in memory"))?;
        self.complete_step(omitted);
        self.trace.push(&self.previous_step);
        self.step_count += 1;
        Ok(())
    }

    fn check_size(&self) -> Result<(), Error> {
        let cell_count = self.step_count * self.step.len();
        if self.step_count >= limits::TRACE_STEPS || cell_count >= limits::TRACE_CELLS {
            return Err(self.error(format!(
                "a trace may have {} steps and {} values at most",
                limits::TRACE_STEPS,
                limits::TRACE_CELLS
            )));
        }
        Ok(())
    }

    /// Sets each integer that the step has given bit by bit.
    fn join_bits(&mut self, omitted: Omitted) -> Result<(), Error> {
        let bits = mem::take(&mut self.bits);
        for variable in bits.keys().map(|bit| bit.variable).dedup() {
            if let Some(code) = self.code_from_bits(variable, &bits, omitted) {
                // By way of text, so that a code outside the range is refused like any bad value.
                let text = self.names.variables[variable].domain.show(code);
                self.set_variable(variable, &text)?;
            }
        }
        Ok(())
    }

    /// `None` if any of the integer's bits is unknown.
    fn code_from_bits(
        &self,
        variable: VariableId,
        bits: &BTreeMap<IntegerBit, Cell>,
        omitted: Omitted,
    ) -> Option<Cell> {
        let previous = self.previous_step[variable];
        let keeps_previous = omitted == Omitted::Unchanged && previous != UNKNOWN;
        let mut code = 0;
        for place in 0..self.names.variables[variable].domain.width() {
            let bit = match bits.get(&IntegerBit { variable, place }) {
                Some(&bit) if bit != UNKNOWN => bit,
                None if keeps_previous => (previous >> place) & 1,
                _ => return None,
            };
            code |= bit << place;
        }
        Some(code)
    }

    /// Moves the step being read into `previous_step`, and fills in the values that it left out.
    fn complete_step(&mut self, omitted: Omitted) {
        let mut first_blank = None;
        let cells = self.step.iter_mut().zip(&mut self.previous_step);
        for (position, (given, completed)) in cells.enumerate() {
            let value = mem::replace(given, ABSENT);
            if value != ABSENT {
                *completed = value;
            } else if omitted == Omitted::Unknown {
                *completed = UNKNOWN;
                let variable = VariableId::new(position);
                if first_blank.is_none() && self.names.is_named(variable) {
                    first_blank = Some(variable);
                }
            }
        }
        if let Some(variable) = first_blank
            && self.pace != Pace::Lockstep
        {
            let variables = Rc::clone(&self.names.variables);
            self.note_once(NoteKind::BlankValue, |line| {
                format!(
                    "blank values, first that of {} at line {line}, are taken as unknown; \
                     with `--hold` they mean \"unchanged\"",
                    variables[variable].name
                )
            });
        }
    }

    /// Starts another run, under `name`. In a stream, its steps go on in the same trace.
    pub fn start_trace(&mut self, name: &str) {
        self.clocks.clear();
        self.previous_step.fill(UNKNOWN);
        if self.pace == Pace::Whole {
            let finished = mem::replace(&mut self.trace, Trace::new(name, self.step.len()));
            if finished.len() > 0 {
                self.finished_traces.push(finished);
            }
        }
    }

    /// Starts another run, named for the file and the line at which it begins.
    pub fn start_trace_on_line(&mut self, line: usize) {
        self.start_trace(&format!("{}:{line}", self.names.file));
    }

    /// Makes the checks that need the whole log.
    pub fn finish(&mut self) -> Result<(), Error> {
        if let Some(error) = self.deferred_error.take() {
            if self.step_count == 0 {
                self.names.check()?;
                return Err(error);
            }
            self.names.note(format!(
                "the log breaks off at line {} ({}); the rest is left out",
                error.line().unwrap_or(self.line),
                error.message()
            ));
        }
        if self.pace != Pace::Whole {
            return Ok(());
        }
        if self.step_count == 0 {
            return Err(self.empty_trace_error());
        }
        self.names.check()?;
        self.report_names();
        for trace in self.finished_traces.iter().chain([&self.trace]) {
            if trace.loop_start.is_some_and(|start| start >= trace.len()) {
                let error = Error::in_file(&self.names.file, "no step follows the loop marker");
                return Err(error.with_help("put the marker before the first step that repeats"));
            }
        }
        Ok(())
    }

    /// The traces that have any steps.
    pub fn into_traces(self) -> Vec<Trace> {
        let mut traces = self.finished_traces;
        if self.trace.len() > 0 {
            traces.push(self.trace);
        }
        traces
    }
}
