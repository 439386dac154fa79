//! Where the steps of a recording came from: the time of each, and the measurement behind each value.

use crate::spec::VariableId;

/// A longer measurement is cut short.
const LONGEST_TEXT: usize = 40;
/// Later steps have no provenance.
const MOST_BYTES: usize = 64 << 20;
const SEPARATOR: char = '\n';

/// It may cover only a stretch of its run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Provenance {
    measured: Vec<VariableId>,
    /// The number in the run of the first step that it has.
    first_step: usize,
    /// For each step, the time and then the measurements, with a separator after each. One string
    /// takes far less memory than many.
    text: String,
    /// Where each step begins in `text`.
    starts: Vec<usize>,
}

impl Provenance {
    pub fn new(measured: Vec<VariableId>) -> Self {
        Self {
            measured,
            ..Self::default()
        }
    }

    /// `measurements` has a text for each variable of the specification. What is unknown is empty.
    pub fn push(&mut self, time: &str, measurements: &[String]) {
        if self.text.len() > MOST_BYTES {
            return;
        }
        self.starts.push(self.text.len());
        let measured = self.measured.iter().map(|id| &*measurements[id.index()]);
        for text in [time].into_iter().chain(measured) {
            let shown = text.chars().filter(|&c| c != SEPARATOR).take(LONGEST_TEXT);
            self.text.extend(shown.chain([SEPARATOR]));
        }
    }

    /// Forgets all but the last `steps` steps.
    pub fn keep_last(&mut self, steps: usize) {
        let forgotten = self.starts.len().saturating_sub(steps);
        let Some(&offset) = self.starts.get(forgotten) else {
            return;
        };
        self.first_step += forgotten;
        self.text.drain(..offset);
        self.starts.drain(..forgotten);
        for start in &mut self.starts {
            *start -= offset;
        }
    }

    fn entry(&self, step: usize, position: usize) -> Option<&str> {
        let start = *self.starts.get(step.checked_sub(self.first_step)?)?;
        let entry = self.text[start..].split(SEPARATOR).nth(position)?;
        if entry.is_empty() { None } else { Some(entry) }
    }

    pub fn time(&self, step: usize) -> Option<&str> {
        self.entry(step, 0)
    }

    pub fn measurement(&self, step: usize, variable: VariableId) -> Option<&str> {
        let position = self.measured.iter().position(|&id| id == variable)?;
        self.entry(step, 1 + position)
    }
}
