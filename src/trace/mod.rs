//! Observed runs, and the file formats that they come in.

#[cfg(feature = "cli")]
mod bag;
mod provenance;
mod read;
mod write;

use std::collections::BTreeMap;
use std::sync::Arc;

#[cfg(feature = "cli")]
pub use self::bag::{BagField, BagReader, BagSink, BagSummary, listed_bag_files};
pub use self::provenance::Provenance;
#[cfg(feature = "cli")]
pub use self::read::BagFeeder;
pub use self::read::{Conversion, Pace, Period, ReadOptions, Reader, SignalSetting};
use crate::base::Error;
use crate::spec::circuit::Bit;
use crate::spec::{ConstraintId, Spec, Variable, VariableId};

/// A value's number in its variable's domain, or [`UNKNOWN`].
pub type Cell = u32;
pub const UNKNOWN: Cell = Cell::MAX;

/// A finite run, or a lasso that repeats its last steps for ever. Any value may be unknown.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    pub(crate) name: String,
    /// The number of cells in a step, which is one for each variable of the specification.
    pub(crate) width: usize,
    /// The cells of all steps, one step after another.
    pub(crate) cells: Vec<Cell>,
    /// In a lasso, the step that follows the last one.
    pub(crate) loop_start: Option<usize>,
    pub(crate) excerpt: Option<Excerpt>,
    /// If it was read from a recording. This is not saved.
    pub(crate) provenance: Option<Arc<Provenance>>,
}

/// Marks a trace as a stretch from the middle of a run.
#[derive(Clone, Debug, PartialEq)]
pub struct Excerpt {
    /// The number of its first step in the run.
    pub first_step: usize,
    /// The generated bits (of past operators, patterns and monitors) whose values in that step are
    /// known, each with its value.
    pub memory: Vec<(Bit, bool)>,
    /// The liveness assumptions that became overdue in it, each with the time at which it did.
    /// Their waits may have begun before it.
    pub overdue: BTreeMap<ConstraintId, usize>,
}

impl Trace {
    /// Reads every trace in `text`, in any of the supported formats. `name` stands for the file in
    /// messages.
    pub fn parse(spec: &Spec, name: &str, text: &str) -> Result<Vec<Self>, Error> {
        Self::parse_with_notes(spec, name, text, &mut Vec::new())
    }

    /// Like [`Self::parse`], and adds to `notes` what a user should know of how it was read.
    pub(crate) fn parse_with_notes(
        spec: &Spec,
        name: &str,
        text: &str,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Self>, Error> {
        let mut reader = Reader::new(spec.variables(), name, ReadOptions::default(), Pace::Whole)?;
        reader.feed(text)?;
        reader.finish()?;
        notes.extend(reader.take_notes());
        Ok(reader.into_traces())
    }

    /// A trace with no steps yet.
    pub(crate) fn new(name: &str, width: usize) -> Self {
        Self {
            name: name.to_owned(),
            width,
            cells: Vec::new(),
            loop_start: None,
            excerpt: None,
            provenance: None,
        }
    }

    pub(crate) fn from_steps(name: &str, steps: &[Vec<Cell>], loop_start: Option<usize>) -> Self {
        Self {
            name: name.to_owned(),
            // `len` divides by the width, so even a trace with no steps needs one.
            width: steps.first().map_or(1, Vec::len),
            cells: steps.concat(),
            loop_start,
            excerpt: None,
            provenance: None,
        }
    }

    pub(crate) fn push(&mut self, step: &[Cell]) {
        self.cells.extend(step);
    }

    /// The number of steps.
    pub(crate) fn len(&self) -> usize {
        self.cells.len() / self.width
    }

    pub(crate) fn step(&self, time: usize) -> &[Cell] {
        let start = time * self.width;
        &self.cells[start..start + self.width]
    }

    pub(crate) fn steps(&self) -> std::slice::ChunksExact<'_, Cell> {
        self.cells.chunks_exact(self.width)
    }

    /// The time of the step that follows `time`, or `None` at the end of a finite trace.
    pub(crate) fn time_after(&self, time: usize) -> Option<usize> {
        if time + 1 < self.len() {
            Some(time + 1)
        } else {
            self.loop_start
        }
    }

    /// The number that step `time` has in the whole run, of which this may be an excerpt.
    pub(crate) fn step_number(&self, time: usize) -> usize {
        match &self.excerpt {
            Some(excerpt) => excerpt.first_step + time,
            None => time,
        }
    }

    /// When step `time` was, as the recording has it.
    pub(crate) fn clock_time(&self, time: usize) -> Option<&str> {
        self.provenance.as_ref()?.time(self.step_number(time))
    }

    /// What the recording has, from which the value of `variable` in step `time` was worked out.
    pub(crate) fn measurement(&self, time: usize, variable: VariableId) -> Option<&str> {
        let provenance = self.provenance.as_ref()?;
        provenance.measurement(self.step_number(time), variable)
    }

    /// Whether this is a well-formed run over `variables`. A saved file may claim anything.
    pub(crate) fn is_valid_for(&self, variables: &[Variable]) -> bool {
        let has_whole_steps = self.width == variables.len()
            && !self.cells.is_empty()
            && self.cells.len().is_multiple_of(self.width);
        if !has_whole_steps || self.loop_start.is_some_and(|start| start >= self.len()) {
            return false;
        }
        self.cells
            .iter()
            .zip(variables.iter().cycle())
            .all(|(&cell, variable)| cell == UNKNOWN || cell < variable.domain.size())
    }
}

impl Variable {
    /// The variable with a value, as in `pump = true`.
    pub(crate) fn assignment(&self, cell: Cell) -> String {
        format!("{} = {}", self.name, self.show(cell))
    }

    /// The value as a log has it, with `?` for unknown.
    pub(crate) fn show(&self, cell: Cell) -> String {
        if cell == UNKNOWN {
            "?".to_owned()
        } else {
            self.domain.show(cell)
        }
    }
}
