//! One streaming reader of logs, for files and for standard input.
//!
//! ```text
//! text -> Reader -> lines -> a LogLayout -> names and values -> RecordBuilder -> records
//!      -> Sampler -> steps
//! ```
//!
//! The [`Reader`] cuts the text into lines, and recognises the layout by the first line that shows
//! one. A layout knows only its own syntax, and where a record ends. What a name, a value or a time
//! stamp means is decided for all layouts alike, in `names`, `values`, `signals` and `time`. What a
//! step is, is decided in `sampler`.

#[cfg(feature = "cli")]
mod bags;
mod builder;
mod layouts;
mod lockstep;
mod names;
mod record;
mod sampler;
mod signals;
mod time;
mod values;

use std::mem;

use itertools::Itertools;

#[cfg(feature = "cli")]
pub use self::bags::BagFeeder;
use self::builder::RecordBuilder;
use self::layouts::{LogLayout, recognise, without_colours};
use self::names::Names;
use self::signals::is_measurement;
pub use self::signals::{Conversion, SignalSetting};
pub use self::time::Period;
use self::values::{is_blank_or_comment, is_comment, trim};
use super::{Cell, Provenance, Trace};
use crate::base::{Error, limits};
use crate::spec::Variable;

/// How many lines of titles or other text may stand before the first that shows the layout.
const MAX_PREAMBLE_LINES: usize = 200;
/// A longer line is passed on in fragments, if the layout can take them.
const LONG_LINE_BYTES: usize = 1 << 16;

/// How many earlier steps of a stream keep their times and measurements.
const STEPS_WITH_PROVENANCE: usize = 1_000;

/// What a user can say about a log where guessing cannot work.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ReadOptions {
    /// Pairs of a name in the log and the variable that it stands for, or `-` to ignore the name.
    pub columns: Vec<(String, String)>,
    /// Whether a value that is left out is unchanged, and not unknown.
    pub holds_values: bool,
    /// Whether each row is one step, whatever its time.
    pub is_untimed: bool,
    /// The signal of a value change dump whose rising edges are the steps.
    pub clock: Option<String>,
    /// The scope of a value change dump that has the variables.
    pub scope: Option<String>,
    /// The time between steps, for a log whose readings come at their own times.
    pub period: Option<Period>,
    pub signals: Vec<SignalSetting>,
    /// The file in which the user could give `signals`.
    pub settings_file: Option<String>,
}

/// How soon the steps of a log are needed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pace {
    /// All of the log is read before any is used.
    Whole,
    /// Steps are taken as they come.
    Live,
    /// Each line is answered before the next is sent, so it must make sense by itself.
    Lockstep,
}

/// Reads one log, from text that arrives in pieces.
pub struct Reader {
    builder: RecordBuilder,
    /// `None` until a line shows the layout.
    layout: Option<Box<dyn LogLayout>>,
    /// The lines before the first that shows the layout.
    preamble: Vec<String>,
    /// The start of a line whose end has not arrived yet.
    partial_line: String,
    /// Whether the last line ended in `\r`, so that a `\n` now belongs to the same line end.
    is_after_carriage_return: bool,
    /// In lockstep, whether the line in hand is too long, and is being skipped to its end.
    is_line_overlong: bool,
}

impl Reader {
    /// `file` stands for the log in messages. Fails if `options` name an unknown variable.
    pub fn new(
        variables: &[Variable],
        file: &str,
        options: ReadOptions,
        pace: Pace,
    ) -> Result<Self, Error> {
        let names = Names::new(variables, file, &options)?;
        Ok(Self {
            builder: RecordBuilder::new(names, options, pace),
            layout: None,
            preamble: Vec::new(),
            partial_line: String::new(),
            is_after_carriage_return: false,
            is_line_overlong: false,
        })
    }

    /// Reads the next piece of the text, which may end anywhere.
    pub fn feed(&mut self, text: &str) -> Result<(), Error> {
        let outcome = self.read_lines(text);
        self.first_error(outcome)
    }

    /// A refusal that the sampler has held back comes before any later error.
    fn first_error(&mut self, outcome: Result<(), Error>) -> Result<(), Error> {
        outcome.map_err(|error| self.builder.sampler.take_refusal().unwrap_or(error))
    }

    fn read_lines(&mut self, mut text: &str) -> Result<(), Error> {
        while !text.is_empty() {
            if self.is_after_carriage_return {
                text = text.strip_prefix('\n').unwrap_or(text);
                self.is_after_carriage_return = false;
            }
            let Some(end) = text.bytes().position(|byte| byte == b'\n' || byte == b'\r') else {
                return self.extend_partial_line(text);
            };
            self.is_after_carriage_return = text.as_bytes()[end] == b'\r';
            let outcome = if self.partial_line.is_empty() {
                self.read_line(&text[..end])
            } else {
                let line = mem::take(&mut self.partial_line) + &text[..end];
                self.read_line(&line)
            };
            // A bad line is counted too, since in lockstep reading goes on after it.
            self.builder.line += 1;
            outcome?;
            text = &text[end + 1..];
        }
        Ok(())
    }

    /// Reads what is left when the input has ended, and checks the log as a whole.
    pub fn finish(&mut self) -> Result<(), Error> {
        let outcome = self.read_end();
        self.first_error(outcome)
    }

    /// Says that no more text has come for a while, so that no step is held back needlessly.
    pub fn pause(&mut self) -> Result<(), Error> {
        self.builder.stop_waiting()
    }

    fn read_end(&mut self) -> Result<(), Error> {
        let last_line = mem::take(&mut self.partial_line);
        self.builder.is_at_end_of_input = true;
        if !last_line.is_empty() {
            self.read_line(&last_line)?;
        }
        let Some(layout) = &mut self.layout else {
            let is_blank = self.preamble.iter().all(|text| trim(text).is_empty());
            if is_blank && self.builder.pace != Pace::Whole {
                return Ok(());
            }
            return Err(self.diagnose_missing_layout());
        };
        layout.finish(&mut self.builder)?;
        self.builder.finish()
    }

    /// The cells of the steps that have been read since this was last called.
    pub fn take_steps(&mut self) -> Vec<Cell> {
        let steps = &mut self.builder.sampler.steps;
        if let Some(provenance) = &mut steps.provenance {
            provenance.keep_last(STEPS_WITH_PROVENANCE + steps.trace.len());
        }
        mem::take(&mut steps.trace.cells)
    }

    /// That of the steps which were last taken, and of some before them.
    pub fn provenance(&self) -> Option<&Provenance> {
        self.builder.sampler.steps.provenance.as_ref()
    }

    /// What has been skipped or guessed since this was last called, in sentences for the user.
    pub fn take_notes(&mut self) -> Vec<String> {
        self.builder.names.take_notes()
    }

    /// For each variable, whether the log names it. `None` until a header or a step has shown that.
    pub fn named_variables(&self) -> Option<&[bool]> {
        self.builder.names.reported_variables()
    }

    /// The number of the last line that has ended.
    pub fn last_line(&self) -> usize {
        self.builder.line - 1
    }

    pub fn into_traces(self) -> Vec<Trace> {
        self.builder.sampler.steps.into_traces()
    }

    fn extend_partial_line(&mut self, text: &str) -> Result<(), Error> {
        if self.builder.pace == Pace::Lockstep {
            self.extend_partial_line_in_lockstep(text);
            return Ok(());
        }
        self.partial_line += text;
        if self.partial_line.len() > LONG_LINE_BYTES {
            self.offer_fragment()?;
        }
        if self.partial_line.len() > limits::LINE_BYTES {
            self.partial_line.clear();
            return Err(self.overlong_line_error());
        }
        Ok(())
    }

    fn overlong_line_error(&self) -> Error {
        let message = format!("a line is longer than {} MiB", limits::LINE_BYTES >> 20);
        self.builder.error(message)
    }

    /// Passes the start of a long line on, since JSON and VCD may have a whole log on one line.
    fn offer_fragment(&mut self) -> Result<(), Error> {
        if self.layout.is_none() && trim(&self.partial_line).starts_with(['[', '{', '$']) {
            let start = trim(start_of_line(&self.partial_line));
            if let Some(layout) = recognise(&self.builder, start)? {
                self.adopt_layout(layout)?;
            }
        }
        if let Some(layout) = &mut self.layout {
            let is_consumed = layout.read_fragment(&mut self.builder, &self.partial_line)?;
            if is_consumed {
                self.partial_line.clear();
            }
        }
        Ok(())
    }

    fn read_line(&mut self, text: &str) -> Result<(), Error> {
        let text = &*without_colours(text);
        if self.builder.pace == Pace::Lockstep {
            return self.read_line_in_lockstep(text);
        }
        if self.layout.is_none()
            && let Some(layout) = recognise(&self.builder, trim(text))?
        {
            self.adopt_layout(layout)?;
        }
        match &mut self.layout {
            Some(layout) => layout.read_line(&mut self.builder, text),
            None => self.add_to_preamble(text),
        }
    }

    fn add_to_preamble(&mut self, text: &str) -> Result<(), Error> {
        self.preamble.push(start_of_line(text).to_owned());
        if self.preamble.len() >= MAX_PREAMBLE_LINES {
            return Err(self.diagnose_missing_layout());
        }
        Ok(())
    }

    /// Settles the layout, and has it read the preamble.
    fn adopt_layout(&mut self, layout: Box<dyn LogLayout>) -> Result<(), Error> {
        let layout = self.layout.insert(layout);
        let current_line = self.builder.line;
        let first_line = current_line - self.preamble.len();
        for (line, text) in (first_line..).zip(mem::take(&mut self.preamble)) {
            self.builder.line = line;
            layout.read_line(&mut self.builder, &text)?;
        }
        self.builder.line = current_line;
        Ok(())
    }

    /// Says why no line shows a layout. The likeliest cause is a header whose names are not those
    /// of variables, so the first line with content is tried as one.
    fn diagnose_missing_layout(&mut self) -> Error {
        let first_content = self
            .preamble
            .iter()
            .position(|text| !is_blank_or_comment(text));
        let Some(position) = first_content else {
            return self.builder.empty_trace_error();
        };
        self.builder.line = position + 1;
        let names = self.preamble[position]
            .split([',', ';', '\t', '|', '<', '=', ':'])
            .map(|name| trim(name).trim_matches('"'))
            .collect_vec();
        if let Err(error) = self.builder.resolve_names(&names) {
            return error;
        }
        let mut cells = self.preamble[position + 1..]
            .iter()
            .flat_map(|row| row.split([',', ';', '\t']));
        self.builder.names.has_unread_measurements = cells.any(|cell| is_measurement(trim(cell)));
        if let Err(error) = self.builder.names.check() {
            return error;
        }
        self.builder
            .error("this is no layout that Relent reads")
            .with_help("convert it to CSV, with a column for each variable")
    }
}

/// Whether a line that starts with `text` might be taken for a comment or for JSON.
pub(super) fn could_open_other_layout(text: &str) -> bool {
    is_comment(text) || text.starts_with(['{', '['])
}

/// As much of a line as is needed to recognise its layout.
fn start_of_line(text: &str) -> &str {
    &text[..text.floor_char_boundary(LONG_LINE_BYTES)]
}
