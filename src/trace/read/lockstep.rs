//! Reading for a controller, whose caller waits for the answer to each line.
//!
//! A line gives its steps or one error, and leaves nothing pending for the next. Only a blank, a
//! comment, a rule such as `---` and a table's header give neither. The exceptions are a layout whose
//! records span lines, and sampling with a period: there a line may be only part of a step.

use std::mem;

use super::Reader;
use super::layouts::{is_header, recognise};
use super::values::{is_blank_or_comment, trim};
use crate::base::{Error, limits, quoted};
use crate::trace::Cell;

impl Reader {
    /// The stream goes on from `last_step`, which an earlier process has read.
    pub fn carry_on_from(&mut self, last_step: &[Cell]) {
        self.builder.sampler.steps.previous = last_step.to_vec();
    }

    pub(super) fn extend_partial_line_in_lockstep(&mut self, text: &str) {
        self.is_line_overlong |= self.partial_line.len() + text.len() > limits::LINE_BYTES;
        if self.is_line_overlong {
            self.partial_line = String::new();
        } else {
            self.partial_line += text;
        }
    }

    /// Reads a line as though the input ended after it.
    pub(super) fn read_line_in_lockstep(&mut self, text: &str) -> Result<(), Error> {
        let is_overlong = mem::take(&mut self.is_line_overlong);
        if is_overlong {
            return Err(self.overlong_line_error());
        }
        if text.contains('\0') {
            return Err(self.builder.error("this line has a zero byte"));
        }
        if self.layout.is_none() {
            return self.read_first_line(text);
        }
        let outcome = self.read_steps_of(text);
        // Until there has been a step, what looked like a header may have been noise.
        if outcome.is_err() && self.builder.record_count == 0 {
            let earlier_layout = self.layout.take();
            if self.read_first_line(text).is_ok() && self.layout.is_some() {
                return Ok(());
            }
            self.layout = earlier_layout;
        }
        outcome
    }

    /// A bad line does not settle the layout.
    fn read_first_line(&mut self, text: &str) -> Result<(), Error> {
        match recognise(&self.builder, trim(text))? {
            Some(layout) if !is_prose(text) => self.adopt_layout(layout)?,
            _ if is_filler(text) => return Ok(()),
            _ => return Err(self.no_step_error(text)),
        }
        let outcome = self.read_steps_of(text);
        if outcome.is_err() && self.builder.record_count == 0 {
            self.layout = None;
        }
        outcome
    }

    fn read_steps_of(&mut self, text: &str) -> Result<(), Error> {
        let Some(layout) = &mut self.layout else {
            return Ok(());
        };
        let steps_before = self.builder.record_count;
        // All three run even if one fails, so that the next line starts clean.
        let read = layout.read_line(&mut self.builder, text);
        let finished = layout.end_line(&mut self.builder);
        let reset = self.builder.reset_record();
        let outcome = read.and(finished).and(reset);

        if self.builder.record_count > steps_before {
            return outcome;
        }
        if is_filler(text) && !layout.spans_lines() {
            return Ok(());
        }
        outcome?;
        let is_part_of_a_step = layout.spans_lines() || self.builder.sampler.is_periodic();
        if is_part_of_a_step || is_header(&self.builder.names, trim(text)) {
            Ok(())
        } else {
            Err(self.no_step_error(text))
        }
    }

    fn no_step_error(&self, text: &str) -> Error {
        let expected = match self.builder.record_count {
            0 => "a JSON object of inputs",
            _ => "the inputs of a step",
        };
        let message = format!("expected {expected}, found {}", quoted(text));
        self.builder.error(message)
    }
}

/// Whether a line is blank, a comment, or a rule such as `---` or `|--|--|`.
fn is_filler(text: &str) -> bool {
    let is_rule = text.contains("--") && text.chars().all(|c| "-|:+ \t".contains(c));
    is_blank_or_comment(text) || is_rule
}

/// Whether a line has only spaces between its words. Such a line may be a sentence that happens to
/// name a variable.
fn is_prose(text: &str) -> bool {
    trim(text).contains(' ') && !text.contains([',', ':', '=', '{', ';', '\t'])
}
