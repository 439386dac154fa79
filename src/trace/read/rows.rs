//! Assembles steps from what a layout finds, and keeps count of all that is left out or guessed.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::names::{Column, Names};
use super::time::{Clock, Stamp, stamp};
use super::values::{cell, clean, is_comment, truth};
use super::{Pace, ReadOptions};
use crate::base::{Error, limits, quoted};
use crate::spec::Domain;
use crate::trace::{Cell, Trace, UNKNOWN};

/// A value that the step has not given, as against one that it calls unknown.
const ABSENT: Cell = UNKNOWN - 1;

pub struct Rows {
    pub names: Names,
    pub options: ReadOptions,
    pub pace: Pace,
    pub line: usize,
    /// Whether the line at hand is the last, and has no line end.
    pub is_line_open: bool,
    pub trace: Trace,
    earlier: Vec<Trace>,
    /// The steps of all traces so far.
    pub steps: usize,
    step: Vec<Cell>,
    previous: Vec<Cell>,
    /// The bits of integers that the step has given, by variable and place.
    bits: BTreeMap<(usize, usize), Cell>,
    clocks: Vec<Clock>,
    /// Why a line is no step. That is an error if a whole step follows, and otherwise the log was cut off.
    doubt: Option<Error>,
    /// The kinds of note that have been given; each is given once.
    told: Vec<&'static str>,
}

impl Rows {
    pub fn new(names: Names, options: ReadOptions, pace: Pace) -> Self {
        let width = names.variables.len();
        let (earlier, clocks, told) = Default::default();
        let (trace, step, previous) = (
            Trace::new(&names.file, width),
            vec![ABSENT; width],
            vec![UNKNOWN; width],
        );
        Self {
            names,
            options,
            pace,
            line: 1,
            is_line_open: false,
            trace,
            earlier,
            steps: 0,
            step,
            previous,
            bits: BTreeMap::new(),
            clocks,
            doubt: None,
            told,
        }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::on_line(&self.names.file, self.line, message)
    }

    pub fn note_once(&mut self, kind: &'static str, note: impl FnOnce(usize) -> String) {
        if !self.told.contains(&kind) {
            self.told.push(kind);
            self.names.note(note(self.line));
        }
    }

    /// Passes over a line that holds no step.
    pub fn skip(&mut self, text: &str) {
        if clean(text).is_empty() || is_comment(clean(text)) || self.doubt.is_some() {
            return;
        }
        match self.pace {
            Pace::Lockstep => {
                self.cast_doubt(self.error(format!("expected a step, found {}", quoted(text))))
            }
            _ => self.note_once("skipped", |line| {
                format!("skipped line {line}, and any later one that holds no step")
            }),
        }
    }

    pub fn cast_doubt(&mut self, doubt: Error) {
        self.step.fill(ABSENT);
        self.bits.clear();
        self.doubt.get_or_insert(doubt);
    }

    /// Forgets a step that is half read. Fails with the doubt, if there is one.
    pub fn start_afresh(&mut self) -> Result<(), Error> {
        self.step.fill(ABSENT);
        self.bits.clear();
        self.doubt.take().map_or(Ok(()), Err)
    }

    pub fn admit(&mut self, names: &[&str]) -> Result<(), Error> {
        self.names.admit(names, self.line)
    }

    /// Says at once what a reader of a live log should know of its names.
    pub fn announce(&mut self) {
        let needs_outputs = self.pace != Pace::Lockstep;
        self.names
            .announce(|variable| variable.is_input || needs_outputs);
    }

    /// Takes the names and values of one step.
    pub fn record(&mut self, fields: &[(impl AsRef<str>, impl AsRef<str>)]) -> Result<(), Error> {
        let names = || fields.iter().map(|field| field.0.as_ref());
        if names().any(|name| self.names.column(name).is_none()) {
            self.admit(&names().collect_vec())?;
        }
        fields.iter().try_for_each(|(name, text)| {
            let column = self.names.column(name.as_ref()).unwrap_or(Column::Ignored);
            self.field(column, text.as_ref())
        })
    }

    /// Takes a whole step that began at `line`, and that a doubt about a later line does not concern.
    pub fn step_from(
        &mut self,
        line: usize,
        fields: &[(String, String)],
        holds: bool,
    ) -> Result<(), Error> {
        let (now, doubt) = (std::mem::replace(&mut self.line, line), self.doubt.take());
        let outcome = self.record(fields).and_then(|()| self.end_step(holds));
        (self.line, self.doubt) = (now, doubt);
        outcome
    }

    pub fn field(&mut self, column: Column, text: &str) -> Result<(), Error> {
        match column {
            _ if text.is_empty() => Ok(()),
            Column::Variable(index) => self.set(index, text),
            Column::Bit { variable, place } => {
                let value = cell(&Domain::Boolean, text)
                    .ok_or_else(|| self.error(format!("{} is not a bit", quoted(text))))?;
                self.bits.insert((variable, place), value);
                Ok(())
            }
            Column::Loop if truth(text).unwrap_or(true) => self.mark_loop(),
            Column::Count(clock) | Column::Time(clock) if !self.options.is_untimed => {
                self.tick(column, clock, text)
            }
            _ => Ok(()),
        }
    }

    /// Sets each integer whose bits the step has given. If some are missing it stays unknown, or with `holds` they stay as they were.
    fn join_bits(&mut self, holds: bool) -> Result<(), Error> {
        let bits = std::mem::take(&mut self.bits);
        for variable in bits.keys().map(|key| key.0).dedup() {
            let (domain, before) = (
                self.names.variables[variable].domain.clone(),
                self.previous[variable],
            );
            let held = |place: usize| (holds && before != UNKNOWN).then_some(before >> place & 1);
            let bit = |place: usize| {
                bits.get(&(variable, place))
                    .copied()
                    .or(held(place))
                    .filter(|bit| *bit != UNKNOWN)
            };
            let code: Option<Cell> = (0..domain.width())
                .map(|place| Some(bit(place)? << place))
                .sum();
            code.map_or(Ok(()), |code| self.set(variable, &domain.show(code)))?;
        }
        Ok(())
    }

    fn set(&mut self, index: usize, text: &str) -> Result<(), Error> {
        let variable = &self.names.variables[index];
        let Some(value) = cell(&variable.domain, text) else {
            return Err(self.error(format!(
                "{} is not a value of `{}`, which is {}",
                quoted(text),
                variable.name,
                variable.domain
            )));
        };
        match self.step[index] {
            ABSENT | UNKNOWN => self.step[index] = value,
            old if old == value || value == UNKNOWN => {}
            old => {
                let (name, old, new) = (&variable.name, variable.show(old), variable.show(value));
                return Err(self.error(format!(
                    "contradiction: `{name}` is both {old} and {new} in one step"
                )));
            }
        }
        Ok(())
    }

    /// Why `text` cannot be the next reading of a column of counts or times.
    pub fn objection(&self, column: Column, text: &str) -> Option<String> {
        let (Column::Count(clock) | Column::Time(clock)) = column else {
            return None;
        };
        self.clocks
            .get(clock)?
            .objection(stamp(text)?, text, matches!(column, Column::Count(_)))
    }

    fn tick(&mut self, column: Column, clock: usize, text: &str) -> Result<(), Error> {
        self.clocks.resize(self.names.clocks, Clock::default());
        let Some(now) = stamp(text).filter(|_| self.pace != Pace::Lockstep) else {
            self.note_once("untimed", |line| {
                format!("time is not checked from {} on line {line}", quoted(text))
            });
            return Ok(());
        };
        if let Some(objection) =
            self.clocks[clock].objection(now, text, matches!(column, Column::Count(_)))
        {
            let help = "the rows must stand oldest first; `--untimed` takes each as one step, whatever its time";
            return Err(self
                .doubt
                .take()
                .unwrap_or_else(|| self.error(objection).with_help(help)));
        }
        if matches!(now, Stamp::OfDay(_)) && text.contains('/') {
            self.note_once("dates", |_| {
                "day and month could stand in either order, so only the time of day is checked"
                    .to_owned()
            });
        }
        self.clocks[clock].advance(now, text);
        Ok(())
    }

    /// The step being read is the first of the loop.
    pub fn mark_loop(&mut self) -> Result<(), Error> {
        self.loop_at(self.trace.len())
    }

    pub fn loop_at(&mut self, start: usize) -> Result<(), Error> {
        match self.trace.loop_start {
            _ if self.pace != Pace::Whole => {
                return Err(self.error("a live stream cannot have a loop"));
            }
            Some(_) => return Err(self.error("a trace can have only one loop marker")),
            None => self.trace.loop_start = Some(start),
        }
        Ok(())
    }

    /// `holds` says that the layout itself leaves out what has not changed.
    pub fn end_step(&mut self, holds: bool) -> Result<(), Error> {
        self.doubt.take().map_or(Ok(()), Err)?;
        self.join_bits(holds || self.options.holds)?;
        if self.pace != Pace::Whole {
            // In lockstep a bad name spoils only its own line, by the input that is then missing.
            if self.steps == 0 && self.pace == Pace::Live {
                self.names.check()?;
            }
            self.announce();
        } else if self.steps >= limits::TRACE_STEPS
            || self.steps * self.step.len() >= limits::TRACE_CELLS
        {
            return Err(self.error(format!(
                "a trace may have {} steps and {} values at most",
                limits::TRACE_STEPS,
                limits::TRACE_CELLS
            )));
        }
        self.trace
            .cells
            .try_reserve(self.step.len())
            .map_err(|_| self.error("the trace does not fit in memory"))?;
        let (holds, mut blank) = (holds || self.options.holds, None);
        for (index, (given, kept)) in self.step.iter_mut().zip(&mut self.previous).enumerate() {
            match std::mem::replace(given, ABSENT) {
                ABSENT if holds => {}
                ABSENT => {
                    (*kept, blank) = (UNKNOWN, blank.or(self.names.seen[index].then_some(index)))
                }
                value => *kept = value,
            }
        }
        if let Some(name) = blank
            .filter(|_| self.pace != Pace::Lockstep)
            .map(|index| self.names.variables[index].name.clone())
        {
            self.note_once("blank", |line| format!("blank values, first that of {name} at line {line}, are taken as unknown; with `--hold` they mean \"unchanged\""));
        }
        self.trace.push(&self.previous);
        self.steps += 1;
        Ok(())
    }

    /// Starts another run, under `name`. A live stream has only one.
    pub fn start_trace(&mut self, name: &str) {
        self.clocks.clear();
        self.previous.fill(UNKNOWN);
        if self.pace == Pace::Whole {
            let done = std::mem::replace(&mut self.trace, Trace::new(name, self.step.len()));
            self.earlier.extend((done.len() > 0).then_some(done));
        }
    }

    pub fn finish(&mut self) -> Result<(), Error> {
        match self.doubt.take() {
            Some(doubt) if self.steps == 0 => return self.names.check().and(Err(doubt)),
            Some(doubt) => {
                let line = doubt.line().unwrap_or(self.line);
                self.names.note(format!(
                    "the log breaks off at line {line} ({}); the rest is left out",
                    doubt.message()
                ));
            }
            None => {}
        }
        if self.pace != Pace::Whole {
            return Ok(());
        } else if self.steps == 0 {
            return Err(self.names.empty());
        }
        self.names.check()?;
        self.announce();
        if self
            .earlier
            .iter()
            .chain([&self.trace])
            .any(|trace| trace.loop_start.is_some_and(|start| start >= trace.len()))
        {
            return Err(
                Error::in_file(&self.names.file, "no step follows the loop marker")
                    .with_help("put the marker before the first step that repeats"),
            );
        }
        Ok(())
    }

    pub fn into_traces(self) -> Vec<Trace> {
        self.earlier
            .into_iter()
            .chain([self.trace])
            .filter(|trace| trace.len() > 0)
            .collect()
    }
}
