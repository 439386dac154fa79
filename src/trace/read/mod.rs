//! One streaming reader for files and standard input. Each layout has a file of its own.

mod facts;
mod json;
mod long;
mod names;
mod pairs;
mod recognise;
mod rows;
mod signals;
mod smv;
mod table;
mod time;
mod values;
mod vcd;
mod yaml;

use itertools::Itertools;

use self::names::Names;
use self::recognise::recognise;
use self::rows::Rows;
use self::values::{clean, is_comment};
use super::{Cell, Trace};
use crate::base::{Error, limits, quoted};
use crate::spec::Variable;

/// How far down a title or a logger's chatter may push the first line that shows the layout.
const PREAMBLE_LINES: usize = 200;
/// A layout that needs no whole lines is given a longer one in pieces.
const LONG_LINE: usize = 1 << 16;

/// What a user can say about a log where guessing cannot work.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ReadOptions {
    /// A name in the log, and the variable that it is; `-` for none.
    pub columns: Vec<(String, String)>,
    /// Whether a value that is left out is unchanged, and not unknown.
    pub holds: bool,
    /// Whether each row is one step, whatever its time.
    pub is_untimed: bool,
    pub clock: Option<String>,
    pub scope: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pace {
    /// All of the log is read before any is used.
    Whole,
    /// Steps are taken as they come.
    Live,
    /// Each line is answered, so none can wait for a later one to explain it.
    Lockstep,
}

pub trait LogLayout {
    fn line(&mut self, rows: &mut Rows, text: &str) -> Result<(), Error>;

    /// Takes the start of a long line, if this layout can.
    fn fragment(&mut self, _: &mut Rows, _: &str) -> Result<bool, Error> {
        Ok(false)
    }

    /// The input has ended, or in lockstep, the line has.
    fn finish(&mut self, _: &mut Rows) -> Result<(), Error> {
        Ok(())
    }
}

pub struct Reader {
    rows: Rows,
    layout: Option<Box<dyn LogLayout>>,
    /// The lines before the first that shows the layout.
    preamble: Vec<String>,
    partial: String,
    is_after_return: bool,
}

impl Reader {
    pub fn new(
        variables: &[Variable],
        file: &str,
        options: ReadOptions,
        pace: Pace,
    ) -> Result<Self, Error> {
        let rows = Rows::new(
            Names::new(variables, file, &options.columns)?,
            options,
            pace,
        );
        Ok(Self {
            rows,
            layout: None,
            preamble: Vec::new(),
            partial: String::new(),
            is_after_return: false,
        })
    }

    /// Takes the next piece of the text, which may end anywhere.
    pub fn feed(&mut self, mut text: &str) -> Result<(), Error> {
        while !text.is_empty() {
            if std::mem::take(&mut self.is_after_return)
                && let Some(rest) = text.strip_prefix('\n')
            {
                text = rest;
            }
            let Some(end) = text.bytes().position(|byte| byte == b'\n' || byte == b'\r') else {
                return self.hold_back(text);
            };
            self.is_after_return = text.as_bytes()[end] == b'\r';
            let outcome = if self.partial.is_empty() {
                self.line(&text[..end])
            } else {
                let whole = std::mem::take(&mut self.partial) + &text[..end];
                self.line(&whole)
            };
            self.rows.line += 1;
            outcome?;
            text = &text[end + 1..];
        }
        Ok(())
    }

    fn hold_back(&mut self, text: &str) -> Result<(), Error> {
        self.partial += text;
        if self.partial.len() > LONG_LINE {
            if self.layout.is_none() && clean(&self.partial).starts_with(['[', '{', '$']) {
                let start = &self.partial[..self.partial.floor_char_boundary(LONG_LINE)];
                recognise(&self.rows, clean(start))?.map_or(Ok(()), |layout| self.begin(layout))?;
            }
            if let Some(layout) = &mut self.layout
                && layout.fragment(&mut self.rows, &self.partial)?
            {
                self.partial.clear();
            }
        }
        if self.partial.len() > limits::LINE_BYTES {
            self.partial.clear();
            return Err(self.rows.error(format!(
                "a line is longer than {} MiB",
                limits::LINE_BYTES >> 20
            )));
        }
        Ok(())
    }

    fn begin(&mut self, layout: Box<dyn LogLayout>) -> Result<(), Error> {
        let (layout, line) = (self.layout.insert(layout), self.rows.line);
        for (number, text) in (line - self.preamble.len()..).zip(std::mem::take(&mut self.preamble))
        {
            self.rows.line = number;
            layout.line(&mut self.rows, &text)?;
        }
        self.rows.line = line;
        Ok(())
    }

    fn line(&mut self, text: &str) -> Result<(), Error> {
        let (is_lockstep, was_known) = (self.rows.pace == Pace::Lockstep, self.layout.is_some());
        if self.layout.is_none() {
            match recognise(&self.rows, clean(text))? {
                Some(layout)
                    if !is_lockstep
                        || text.contains([',', ':', '=', '{', ';', '\t'])
                        || !clean(text).contains(' ') =>
                {
                    self.begin(layout)?
                }
                None if is_lockstep && clean(text).is_empty() => return Ok(()),
                _ if is_lockstep => {
                    return Err(self.rows.error(format!(
                        "expected a JSON object of inputs, found {}",
                        quoted(text)
                    )));
                }
                _ => {
                    self.preamble
                        .push(text[..text.floor_char_boundary(LONG_LINE)].to_owned());
                    return if self.preamble.len() < PREAMBLE_LINES {
                        Ok(())
                    } else {
                        Err(self.unrecognised())
                    };
                }
            }
        }
        let Some(layout) = &mut self.layout else {
            return Ok(());
        };
        let outcome = layout.line(&mut self.rows, text);
        if !is_lockstep {
            return outcome;
        }
        let ended = layout.finish(&mut self.rows);
        let outcome = outcome.and(ended).and(self.rows.start_afresh());
        // A bad first line must not settle the layout.
        self.layout
            .take_if(|_| outcome.is_err() && self.rows.steps == 0 && !was_known);
        outcome
    }

    /// Why no line shows a layout: the names in the likeliest header are not those of variables.
    fn unrecognised(&mut self) -> Error {
        let mut content = (1..)
            .zip(&self.preamble)
            .filter(|(_, text)| !clean(text).is_empty() && !is_comment(clean(text)));
        let Some((line, header)) = content.next() else {
            return self.rows.names.empty();
        };
        self.rows.line = line;
        let names = header
            .split([',', ';', '\t', '|', '<', '=', ':'])
            .map(|name| clean(name).trim_matches('"'))
            .collect_vec();
        let fault = self
            .rows
            .admit(&names)
            .and_then(|()| self.rows.names.check())
            .err();
        fault.unwrap_or_else(|| {
            self.rows
                .error("this is no layout that Relent reads")
                .with_help("convert it to CSV, with a column for each variable")
        })
    }

    /// The input has ended.
    pub fn finish(&mut self) -> Result<(), Error> {
        let last = std::mem::take(&mut self.partial);
        self.rows.is_line_open = true;
        if !last.is_empty() {
            self.line(&last)?;
        }
        match &mut self.layout {
            Some(layout) => layout.finish(&mut self.rows)?,
            None if self.rows.pace != Pace::Whole
                && self.preamble.iter().all(|text| clean(text).is_empty()) =>
            {
                return Ok(());
            }
            None => return Err(self.unrecognised()),
        }
        self.rows.finish()
    }

    /// The steps that have been read since this was last called, one after another.
    pub fn take_steps(&mut self) -> Vec<Cell> {
        std::mem::take(&mut self.rows.trace.cells)
    }

    /// What a user should know about how the log is read, since this was last called.
    pub fn take_notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.rows.names.notes)
    }

    /// For each variable, whether the log names it; `None` until it has named any.
    pub fn named(&self) -> Option<&[bool]> {
        self.rows
            .names
            .is_announced
            .then_some(&self.rows.names.seen)
    }

    /// The number of the last line that has ended.
    pub fn last_line(&self) -> usize {
        self.rows.line - 1
    }

    pub fn into_traces(self) -> Vec<Trace> {
        self.rows.into_traces()
    }
}
