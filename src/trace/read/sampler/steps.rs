//! Collects steps into traces, and fills in the values that a record leaves out.

use std::mem;
use std::sync::Arc;

use crate::base::{Error, limits};
use crate::spec::VariableId;
use crate::trace::read::names::{Names, NoteKind};
use crate::trace::read::record::{ABSENT, Omitted, Record};
use crate::trace::read::{Pace, ReadOptions};
use crate::trace::{Cell, Provenance, Trace, UNKNOWN};

pub struct Steps {
    pace: Pace,
    holds_values: bool,
    /// The trace being read.
    pub trace: Trace,
    /// The number of steps in all traces so far.
    pub count: usize,
    finished_traces: Vec<Trace>,
    /// The last step, from which an unchanged value is taken.
    pub previous: Vec<Cell>,
    previous_measurements: Vec<String>,
    /// That of the trace being read, if it comes from a recording.
    pub provenance: Option<Provenance>,
    /// Whether the trace being read has had a step, even one that has been taken away.
    has_begun: bool,
}

impl Steps {
    pub fn new(names: &Names, options: &ReadOptions, pace: Pace) -> Self {
        let width = names.variables.len();
        Self {
            pace,
            holds_values: options.holds_values,
            trace: Trace::new(&names.file, width),
            count: 0,
            finished_traces: Vec::new(),
            previous: vec![UNKNOWN; width],
            previous_measurements: vec![String::new(); width],
            provenance: None,
            has_begun: false,
        }
    }

    /// Keeps the times and measurements of this trace, unless it has begun without.
    pub fn record_provenance(&mut self, names: &Names) {
        if !self.has_begun && self.pace != Pace::Lockstep {
            self.provenance = Some(Provenance::new(names.measured_variables()));
        }
    }

    pub fn push(&mut self, record: &Record, time: &str, names: &mut Names) -> Result<(), Error> {
        if self.pace == Pace::Whole {
            self.check_size(record.line, names)?;
        }
        if self.trace.cells.try_reserve(record.cells.len()).is_err() {
            return Err(names.error_on_line(record.line, "the trace does not fit in memory"));
        }
        if !self.has_begun && names.has_measurements() {
            self.record_provenance(names);
        }
        self.has_begun = true;
        self.fill_in(record, names);
        self.trace.push(&self.previous);
        self.count += 1;

        if let Some(provenance) = &mut self.provenance {
            for (position, text) in self.previous_measurements.iter_mut().enumerate() {
                if record.cells[position] != ABSENT || self.previous[position] == UNKNOWN {
                    text.clone_from(&record.measurements[position]);
                }
            }
            provenance.push(time, &self.previous_measurements);
        }
        Ok(())
    }

    fn check_size(&self, line: usize, names: &Names) -> Result<(), Error> {
        let cell_count = self.count * self.previous.len();
        if self.count >= limits::TRACE_STEPS || cell_count >= limits::TRACE_CELLS {
            let message = format!(
                "a trace may have {} steps and {} values at most",
                limits::TRACE_STEPS,
                limits::TRACE_CELLS
            );
            return Err(names.error_on_line(line, message));
        }
        Ok(())
    }

    /// Makes `previous` the step of `record`.
    fn fill_in(&mut self, record: &Record, names: &mut Names) {
        let is_held = self.holds_values || record.omitted == Omitted::Unchanged;
        let mut first_blank = None;
        for (position, &given) in record.cells.iter().enumerate() {
            if given != ABSENT {
                self.previous[position] = given;
            } else if !is_held {
                self.previous[position] = UNKNOWN;
                let variable = VariableId::new(position);
                if first_blank.is_none() && names.is_named(variable) {
                    first_blank = Some(variable);
                }
            }
        }
        if let Some(variable) = first_blank
            && self.pace != Pace::Lockstep
        {
            let variables = names.variables.clone();
            names.note_once(NoteKind::BlankValue, || {
                format!(
                    "blank values, first that of {} at line {}, are taken as unknown; \
                     with `--hold` they mean \"unchanged\"",
                    variables[variable].name, record.line
                )
            });
        }
    }

    /// Starts another run, under `name`. In a stream, its steps go on in the same trace.
    pub fn start_trace(&mut self, name: &str) {
        self.previous.fill(UNKNOWN);
        if self.pace != Pace::Whole {
            return;
        }
        let mut finished = mem::replace(&mut self.trace, Trace::new(name, self.previous.len()));
        finished.provenance = self.provenance.take().map(Arc::new);
        self.has_begun = false;
        if finished.len() > 0 {
            self.finished_traces.push(finished);
        }
    }

    pub fn has_empty_loop(&self) -> bool {
        let mut traces = self.finished_traces.iter().chain([&self.trace]);
        traces.any(|trace| trace.loop_start.is_some_and(|start| start >= trace.len()))
    }

    /// The traces that have any steps.
    pub fn into_traces(mut self) -> Vec<Trace> {
        self.start_trace("");
        self.finished_traces
    }
}
