//! Observed runs, and the file formats that they come in.

mod read;

pub use self::read::{Pace, ReadOptions, Reader};
use crate::base::Error;
use crate::spec::{Spec, Variable};

/// A value's number in its variable's domain, or [`UNKNOWN`].
pub type Cell = u32;
pub const UNKNOWN: Cell = Cell::MAX;

/// A finite run, or a lasso that repeats its last steps for ever. Any value may be unknown.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    pub(crate) name: String,
    pub(crate) width: usize,
    /// Step by step, one cell for each variable of the specification.
    pub(crate) cells: Vec<Cell>,
    pub(crate) loop_start: Option<usize>,
    pub(crate) excerpt: Option<Excerpt>,
}

/// Marks a trace as a stretch from the middle of a run.
#[derive(Clone, Debug, PartialEq)]
pub struct Excerpt {
    /// The number of its first step in the run.
    pub first_step: usize,
    /// What is known of the specification's generated bits in that step.
    pub memory: Vec<(usize, bool)>,
}

impl Trace {
    /// Reads every trace in `text`, in any of the supported formats. `name` stands for the file in messages.
    pub fn parse(spec: &Spec, name: &str, text: &str) -> Result<Vec<Self>, Error> {
        let mut reader = Reader::new(spec.variables(), name, ReadOptions::default(), Pace::Whole)?;
        reader.feed(text)?;
        reader.finish()?;
        Ok(reader.into_traces())
    }

    pub(crate) fn new(name: &str, width: usize) -> Self {
        Self {
            name: name.to_owned(),
            width,
            cells: Vec::new(),
            loop_start: None,
            excerpt: None,
        }
    }

    pub(crate) fn of_steps(name: &str, steps: &[Vec<Cell>], loop_start: Option<usize>) -> Self {
        Self {
            name: name.to_owned(),
            width: steps.first().map_or(1, Vec::len),
            cells: steps.concat(),
            loop_start,
            excerpt: None,
        }
    }

    pub(crate) fn push(&mut self, step: &[Cell]) {
        self.cells.extend(step);
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len() / self.width
    }

    pub(crate) fn step(&self, time: usize) -> &[Cell] {
        &self.cells[time * self.width..][..self.width]
    }

    pub(crate) fn steps(&self) -> std::slice::ChunksExact<'_, Cell> {
        self.cells.chunks_exact(self.width)
    }

    /// The step after `time`, if the trace says what it is.
    pub(crate) fn after(&self, time: usize) -> Option<usize> {
        if time + 1 < self.len() {
            Some(time + 1)
        } else {
            self.loop_start
        }
    }

    /// The number that step `time` has in the whole run.
    pub(crate) fn number(&self, time: usize) -> usize {
        time + self
            .excerpt
            .as_ref()
            .map_or(0, |excerpt| excerpt.first_step)
    }

    /// Whether this is a run over `variables`; a saved file may claim anything.
    pub(crate) fn fits(&self, variables: &[Variable]) -> bool {
        let is_value = |(&cell, variable): (&Cell, &Variable)| {
            cell == UNKNOWN || cell < variable.domain.size()
        };
        self.width == variables.len()
            && !self.cells.is_empty()
            && self.cells.len().is_multiple_of(self.width)
            && self.loop_start.is_none_or(|start| start < self.len())
            && self
                .cells
                .iter()
                .zip(variables.iter().cycle())
                .all(is_value)
    }

    /// As CSV that [`Trace::parse`] reads back. Names and values are identifiers and numerals, so none needs quoting.
    pub(crate) fn to_csv(&self, variables: &[Variable]) -> String {
        let mut text = variables
            .iter()
            .map(|variable| variable.name.as_str())
            .collect::<Vec<_>>()
            .join(",")
            + "\n";
        for (time, step) in self.steps().enumerate() {
            if self.loop_start == Some(time) {
                text.push_str("#loop\n");
            }
            let shown = step
                .iter()
                .zip(variables)
                .map(|(&cell, variable)| variable.show(cell));
            text += &(shown.collect::<Vec<_>>().join(",") + "\n");
        }
        text
    }
}

impl Variable {
    /// `pump = true`.
    pub(crate) fn assignment(&self, cell: Cell) -> String {
        format!("{} = {}", self.name, self.show(cell))
    }

    pub(crate) fn show(&self, cell: Cell) -> String {
        if cell == UNKNOWN {
            "?".to_owned()
        } else {
            self.domain.show(cell)
        }
    }
}
