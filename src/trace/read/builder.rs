//! Turns the names and values that a layout finds into records, and hands those to the sampler.
//!
//! A log often ends in the middle of a record, because the logger crashed or is still running. So one
//! that is broken off is not an error at once. Its error is *deferred*: it is raised if a whole record
//! follows, and becomes a note if the log ends first.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::mem;

use itertools::Itertools;

use super::names::{ClockColumn, Column, IntegerBit, Names, NoteKind};
use super::record::{ABSENT, Omitted, Record};
use super::sampler::Sampler;
use super::signals::{is_measurement, not_a_value};
use super::time::{SECOND, Stamp, StampKind};
use super::values::{is_blank_or_comment, parse_bool, parse_cell};
use super::{Pace, ReadOptions};
use crate::base::{Error, quoted};
use crate::spec::{Domain, VariableId};
use crate::trace::{Cell, UNKNOWN};

/// Values under other names are looked at in this many records, to see whether they are measurements.
const RECORDS_SEARCHED_FOR_MEASUREMENTS: usize = 100;

/// A name and its value, as the log spells them.
#[derive(Clone)]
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

    pub fn into_owned(self) -> Field<'static> {
        Field::new(self.name.into_owned(), self.value.into_owned())
    }
}

pub struct RecordBuilder {
    pub names: Names,
    pub options: ReadOptions,
    pub pace: Pace,
    /// The number of the line being read, from 1. It is 0 in a log that has no lines.
    pub line: usize,
    /// Whether the input has ended. A line read then has no line end, and so may be cut short.
    pub is_at_end_of_input: bool,
    /// How many records have gone to the sampler.
    pub record_count: usize,
    pub sampler: Sampler,
    /// The record being read.
    record: Record,
    /// The single bits of integers that it has given so far.
    bits: BTreeMap<IntegerBit, Cell>,
    deferred_error: Option<Error>,
    has_skipped_record: bool,
}

impl RecordBuilder {
    pub fn new(names: Names, options: ReadOptions, pace: Pace) -> Self {
        Self {
            sampler: Sampler::new(&names, &options, pace),
            record: Record::new(names.variables.len()),
            names,
            options,
            pace,
            line: 1,
            is_at_end_of_input: false,
            record_count: 0,
            bits: BTreeMap::new(),
            deferred_error: None,
            has_skipped_record: false,
        }
    }

    /// An error on the line being read.
    pub fn error(&self, message: impl Into<String>) -> Error {
        self.error_on_line(self.line, message)
    }

    pub fn error_on_line(&self, line: usize, message: impl Into<String>) -> Error {
        self.names.error_on_line(line, message)
    }

    pub fn empty_trace_error(&self) -> Error {
        Error::in_file(&self.names.file, "the trace is empty: it has no steps")
    }

    /// Gives a note, unless there has been one of this kind. `sentence` is given the line's number.
    pub fn note_once(&mut self, kind: NoteKind, sentence: impl FnOnce(usize) -> String) {
        self.names.note_once(kind, || sentence(self.line));
    }

    /// Passes over a line that holds no record.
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

    /// The log itself says that records are missing here.
    pub fn report_lost_records(&mut self) -> Result<(), Error> {
        let is_fatal = self.record_count > 0
            && self.pace != Pace::Lockstep
            && !self.options.is_untimed
            && !self.sampler.is_periodic();
        if is_fatal {
            let help = "cut the log there, or join the two sides with `--untimed`";
            let error = self.error("a gap in time: the log says that messages were lost");
            return Err(error.with_help(help));
        }
        self.note_once(NoteKind::LostRecords, |line| {
            format!("line {line} says that messages were lost")
        });
        Ok(())
    }

    /// Discards the record being read, and defers `error` unless an earlier one is deferred already.
    pub fn defer_error(&mut self, error: Error) {
        self.discard_record();
        self.deferred_error.get_or_insert(error);
    }

    /// Discards the record being read, and raises the deferred error if there is one. That error is
    /// then no longer deferred, so `reset_record().err()` also serves to set it aside.
    pub fn reset_record(&mut self) -> Result<(), Error> {
        self.discard_record();
        self.raise_deferred_error()
    }

    fn discard_record(&mut self) {
        self.record.clear();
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

    /// Adds names and values to the record being read.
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

    /// As [`Self::end_whole_record`], in a layout that may give inputs and outputs apart.
    pub fn end_named_record(&mut self, fields: &[Field]) -> Result<(), Error> {
        self.record.may_be_half = true;
        self.end_whole_record(fields)
    }

    /// Ends a record whose `fields` have been read, in a layout where each record has its own names.
    /// It is skipped if those are all foreign.
    pub fn end_whole_record(&mut self, fields: &[Field]) -> Result<(), Error> {
        let names_a_variable = fields.iter().any(|field| {
            let column = self.names.column(&field.name);
            column.is_some_and(Column::gives_values)
        });
        if self.pace == Pace::Lockstep && self.lacks_inputs(names_a_variable) {
            self.discard_record();
            return Err(self.error("this line gives no input"));
        }
        if self.record.has_foreign_value && !names_a_variable {
            self.discard_record();
            self.has_skipped_record = true;
            self.note_once(NoteKind::ForeignRecord, |line| {
                format!("skipped line {line}, and any later record that names no variable")
            });
            return Ok(());
        }
        self.end_record(Omitted::Unknown)
    }

    /// Whether the record says something, but nothing of the inputs that a controller needs. Under a
    /// period, time passes whatever a record says.
    fn lacks_inputs(&self, names_a_variable: bool) -> bool {
        let variables = &self.names.variables;
        (names_a_variable || self.record.has_foreign_value)
            && !self.sampler.may_sample()
            && self.bits.is_empty()
            && variables.iter().any(|variable| variable.is_input)
            && !self.record.given().any(|given| variables[given].is_input)
    }

    /// Runs `read` for a record that began on the earlier `line`, in a layout where only the start of
    /// the next record shows that one has ended. A deferred error concerns a later line, and is kept.
    pub fn on_earlier_line(
        &mut self,
        line: usize,
        read: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let current_line = mem::replace(&mut self.line, line);
        let later_error = self.deferred_error.take();
        let outcome = read(self);
        self.line = current_line;
        self.deferred_error = later_error;
        outcome
    }

    /// Whether a controller can answer `fields` at once, whatever else their record may have.
    pub fn can_answer(&self, fields: &[Field]) -> bool {
        let names = fields.iter().map(|field| &*field.name);
        self.pace == Pace::Lockstep
            && !self.sampler.may_sample()
            && self.names.give_all_inputs(names)
    }

    /// Adds one value to the record being read. An empty one counts as left out.
    pub fn read_value(&mut self, column: Column, text: &str) -> Result<(), Error> {
        if text.is_empty() {
            return Ok(());
        }
        match column {
            Column::Variable(variable) => self.read_variable(variable, text)?,
            Column::Source(source) => self.read_source(source, text)?,
            Column::Bit(bit) => self.read_bit(bit, text)?,
            Column::Clock(clock) => self.record.add_stamp(clock, text),
            Column::Date => text.clone_into(&mut self.record.date),
            Column::Loop if parse_bool(text) != Some(false) => self.start_loop()?,
            Column::Loop => {}
            Column::Ignored => {
                self.record.has_foreign_value = true;
                if self.record_count < RECORDS_SEARCHED_FOR_MEASUREMENTS && is_measurement(text) {
                    self.names.has_unread_measurements = true;
                }
            }
        }
        Ok(())
    }

    fn read_variable(&mut self, id: VariableId, text: &str) -> Result<(), Error> {
        let variable = &self.names.variables[id];
        let Some(cell) = parse_cell(&variable.domain, text) else {
            let error = self.error(not_a_value(text, variable));
            if is_measurement(text) {
                return Err(self.names.with_settings_for(error, id));
            }
            return Err(error);
        };
        self.set_variable(id, cell)
    }

    fn read_source(&mut self, source: usize, text: &str) -> Result<(), Error> {
        for signal in &self.names.sources.clone()[source].signals {
            let variable = &self.names.variables[signal.variable];
            let converted = signal.convert(variable, text, &self.names.numbers);
            let cell = converted.map_err(|message| self.error(message))?;
            self.set_variable(signal.variable, cell)?;
            if signal.is_measured() {
                text.clone_into(&mut self.record.measurements[signal.variable.index()]);
            }
        }
        Ok(())
    }

    fn set_variable(&mut self, id: VariableId, new: Cell) -> Result<(), Error> {
        let old = self.record.cells[id];
        if old == ABSENT || old == UNKNOWN || self.sampler.may_sample() {
            self.record.cells[id] = new;
        } else if new != old && new != UNKNOWN {
            let variable = &self.names.variables[id];
            return Err(self.error(format!(
                "contradiction: `{}` is both {} and {} in one step",
                variable.name,
                variable.show(old),
                variable.show(new)
            )));
        }
        Ok(())
    }

    fn read_bit(&mut self, bit: IntegerBit, text: &str) -> Result<(), Error> {
        let Some(value) = parse_cell(&Domain::Boolean, text) else {
            return Err(self.error(format!("{} is not a bit", quoted(text))));
        };
        self.bits.insert(bit, value);
        Ok(())
    }

    /// Makes the record being read the first of the trace's loop.
    pub fn start_loop(&mut self) -> Result<(), Error> {
        self.sampler.flush(&mut self.names)?;
        self.start_loop_at(self.sampler.steps.trace.len())
    }

    pub fn start_loop_at(&mut self, time: usize) -> Result<(), Error> {
        if self.pace != Pace::Whole {
            return Err(self.error("a live stream cannot have a loop"));
        }
        if self.sampler.is_periodic() {
            return Err(self.error("a log that is sampled with a period cannot have a loop"));
        }
        if self.sampler.steps.trace.loop_start.is_some() {
            return Err(self.error("a trace can have only one loop marker"));
        }
        self.sampler.steps.trace.loop_start = Some(time);
        Ok(())
    }

    /// Hands the record being read to the sampler.
    pub fn end_record(&mut self, omitted: Omitted) -> Result<(), Error> {
        self.raise_deferred_error()?;
        self.join_bits(omitted)?;
        self.take_date_as_time();
        self.record.line = self.line;
        self.record.omitted = omitted;
        let steps_before = self.sampler.steps.count;
        let outcome = self.sampler.take(&self.record, &mut self.names);
        self.record.clear();
        outcome?;
        self.record_count += 1;
        self.judge_names_of_stream(steps_before)
    }

    /// A stream may never end, so its names are judged as its steps come. In lockstep a misspelt name
    /// needs no check: it leaves an input missing, which fails that step.
    fn judge_names_of_stream(&mut self, steps_before: usize) -> Result<(), Error> {
        if self.pace == Pace::Whole || self.sampler.steps.count == steps_before {
            return Ok(());
        }
        if self.pace == Pace::Live && steps_before == 0 {
            let verdict = self.names.check_with_values();
            if verdict.is_err() {
                self.sampler.steps.trace.cells.clear();
            }
            verdict?;
        }
        self.report_names();
        Ok(())
    }

    /// A column of dates may have the time of day too.
    fn take_date_as_time(&mut self) {
        if self.record.date.contains(':') {
            let date = mem::take(&mut self.record.date);
            let is_stamp =
                Stamp::parse(&date, SECOND).is_some_and(|stamp| stamp.kind != StampKind::Number);
            if is_stamp && self.record.stamps().next().is_none() {
                self.record.add_stamp(ClockColumn::built_in(SECOND), &date);
            }
        }
    }

    /// Sets each integer that the record has given bit by bit.
    fn join_bits(&mut self, omitted: Omitted) -> Result<(), Error> {
        let bits = mem::take(&mut self.bits);
        for variable in bits.keys().map(|bit| bit.variable).dedup() {
            if let Some(code) = self.code_from_bits(variable, &bits, omitted) {
                // By way of text, so that a code outside the range is refused like any bad value.
                let text = self.names.variables[variable].domain.show(code);
                self.read_variable(variable, &text)?;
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
        let previous = self.sampler.steps.previous[variable];
        let is_held = omitted == Omitted::Unchanged || self.options.holds_values;
        let mut code = 0;
        for place in 0..self.names.variables[variable].domain.width() {
            let bit = match bits.get(&IntegerBit { variable, place }) {
                Some(&bit) if bit != UNKNOWN => bit,
                None if is_held && previous != UNKNOWN => (previous >> place) & 1,
                _ => return None,
            };
            code |= bit << place;
        }
        Some(code)
    }

    /// Passes on a step that has been waiting to see whether its outputs follow.
    pub fn stop_waiting(&mut self) -> Result<(), Error> {
        let steps_before = self.sampler.steps.count;
        if !self.sampler.expects_outputs() {
            self.sampler.flush(&mut self.names)?;
        }
        self.judge_names_of_stream(steps_before)
    }

    /// Starts another run, under `name`.
    pub fn start_trace(&mut self, name: &str) -> Result<(), Error> {
        self.end_run()?;
        self.sampler.steps.start_trace(name);
        Ok(())
    }

    /// Starts another run, named for the file and the line at which it begins.
    pub fn start_trace_on_line(&mut self, line: usize) -> Result<(), Error> {
        self.start_trace(&format!("{}:{line}", self.names.file))
    }

    fn end_run(&mut self) -> Result<(), Error> {
        let steps_before = self.sampler.steps.count;
        self.sampler.end_run(&mut self.names)?;
        self.judge_names_of_stream(steps_before)
    }

    /// Makes the checks that need the whole log.
    pub fn finish(&mut self) -> Result<(), Error> {
        self.end_run()?;
        let has_steps = self.sampler.steps.count > 0;
        if let Some(error) = self.deferred_error.take() {
            if !has_steps {
                self.names.check()?;
                return Err(error);
            }
            self.names.note(format!(
                "the log breaks off at line {} ({}); the rest is left out",
                error.line().unwrap_or(self.line),
                error.message()
            ));
        }
        if !has_steps && (self.has_skipped_record || self.record_count > 0) {
            self.names.check()?;
        }
        if self.pace != Pace::Whole {
            return Ok(());
        }
        if !has_steps {
            return Err(self.empty_trace_error());
        }
        self.names.check_with_values()?;
        self.names.check_sources_are_present()?;
        self.report_names();
        if self.sampler.steps.has_empty_loop() {
            let error = Error::in_file(&self.names.file, "no step follows the loop marker");
            return Err(error.with_help("put the marker before the first step that repeats"));
        }
        Ok(())
    }
}
