//! YAML, as `ros2 topic echo` prints it. Each message is a record, as is each item of a list of them.
//!
//! ```text
//! header:
//!   stamp:
//!     sec: 12
//!     nanosec: 500000000
//! pump: true
//! req:
//! - false
//! - true
//! ---
//! ```
//!
//! This file cuts the text into messages, and leaves out the other lines that a terminal has. `parse`
//! reads each message.

mod parse;

use std::mem;

use self::parse::fields_of;
pub use self::parse::with_joined_stamp;
use super::LogLayout;
use super::json::STEP_LIST_KEYS;
use crate::base::{Error, limits};
use crate::trace::read::Pace;
use crate::trace::read::builder::RecordBuilder;
use crate::trace::read::names::Names;
use crate::trace::read::values::{is_blank_or_comment, is_loop_marker, trim};

/// How `ros2 topic echo` says that it has missed messages.
const LOSS_NOTICE: &str = "A message was lost";
const LOSS_DETAIL: &str = "total count";

/// Whether `text` is a line `key: value` whose key is a variable, and whose value is no prose.
pub fn is_variable_entry(names: &Names, text: &str) -> bool {
    Entry::parse(text.trim_start_matches("- ")).is_some_and(|Entry { key, value }| {
        let value = value.split(" #").next().unwrap_or_default().trim();
        names.is_known(key) && (value.starts_with('[') || !value.contains([' ', ',']))
    })
}

/// Whether `text` is a key whose value is on the lines below.
pub fn opens_block(text: &str) -> bool {
    Entry::parse(text).is_some_and(|entry| entry.value.is_empty())
}

struct Entry<'a> {
    key: &'a str,
    /// Empty if the value is on the lines below.
    value: &'a str,
}

impl<'a> Entry<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (key, value) = match text.split_once(": ") {
            Some(parts) => parts,
            None => (text.strip_suffix(':')?, ""),
        };
        if key.contains([' ', ',']) || key.starts_with(['{', '[', '<']) {
            return None;
        }
        let key = key.trim_matches(['"', '\'']);
        Some(Self { key, value })
    }
}

#[derive(Default)]
pub struct Yaml {
    /// The message being read. Its lines that are left out are blank, so that it counts them.
    text: String,
    first_line: usize,
    /// The indentation of its first line.
    indent: usize,
    /// Whether it is an item of a list of messages.
    is_item: bool,
    /// The keys at its top level, which are followed only in lockstep.
    keys: Vec<String>,
    /// Whether a controller has had it already, since it has every input.
    is_answered: bool,
}

impl LogLayout for Yaml {
    fn read_line(&mut self, builder: &mut RecordBuilder, line: &str) -> Result<(), Error> {
        let line = line.trim_start_matches('\u{feff}');
        let text = trim(line);
        if text == "---" || text == "..." {
            return self.end_message(builder);
        }
        if self.text.len() > limits::LINE_BYTES {
            return Err(builder.error("this message never ends: expected a line `---`"));
        }
        let indent = line.len() - line.trim_start().len();
        let is_item = text.starts_with("- ") || text == "-";
        let entry = Entry::parse(text);
        let is_inside = !self.text.is_empty() && indent > self.indent;
        if text.starts_with(LOSS_NOTICE) {
            self.end_message(builder)?;
            builder.report_lost_records()?;
        } else if is_blank_or_comment(text) || text.starts_with(LOSS_DETAIL) {
        } else if is_item || is_inside || entry.is_some() {
            let key = entry.as_ref().map(|entry| entry.key);
            let starts_next = !is_inside
                && ((is_item && self.is_item) || self.keys.iter().any(|own| Some(&**own) == key));
            let earlier_outcome = if starts_next {
                self.end_message(builder)
            } else {
                Ok(())
            };
            return earlier_outcome.and(self.add_line(builder, line, entry));
        } else if is_loop_marker(text) {
            builder.start_loop()?;
        } else {
            builder.skip_line(text);
        }
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        Ok(())
    }

    fn spans_lines(&self) -> bool {
        true
    }

    fn finish(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        match self.end_message(builder) {
            // A last message with no `---` after it may have been cut short.
            Err(error) if builder.record_count > 0 => {
                builder.defer_error(error);
                Ok(())
            }
            outcome => outcome,
        }
    }
}

impl Yaml {
    fn add_line(
        &mut self,
        builder: &mut RecordBuilder,
        line: &str,
        entry: Option<Entry>,
    ) -> Result<(), Error> {
        let indent = line.len() - line.trim_start().len();
        if self.text.is_empty() {
            let opens_list = entry.as_ref().is_some_and(|Entry { key, value }| {
                value.is_empty() && STEP_LIST_KEYS.contains(key) && !builder.names.is_known(key)
            });
            if opens_list {
                return Ok(());
            }
            self.first_line = builder.line;
            self.indent = indent;
            self.is_item = line.trim_start().starts_with('-');
        }
        // YAML allows no tab before a key, but people type them.
        self.text += &" ".repeat(indent);
        self.text += trim(line);
        self.text.push('\n');
        if builder.pace != Pace::Lockstep {
            return Ok(());
        }

        if let Some(Entry { key, .. }) = entry
            && indent <= self.indent
        {
            self.keys.push(key.to_owned());
        }
        /// A longer message is not parsed again for each line, and is answered at its end.
        const LONGEST_EAGER_MESSAGE: usize = 4 << 10;
        if !self.is_answered
            && self.text.len() < LONGEST_EAGER_MESSAGE
            && fields_of(&self.text, &builder.names).is_ok_and(|own| builder.can_answer(&own))
        {
            self.is_answered = true;
            return self.pass_on(builder, &self.text);
        }
        Ok(())
    }

    fn end_message(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        let text = mem::take(&mut self.text);
        self.keys.clear();
        self.is_item = false;
        if mem::take(&mut self.is_answered) || text.is_empty() {
            return Ok(());
        }
        self.pass_on(builder, &text)
    }

    fn pass_on(&self, builder: &mut RecordBuilder, text: &str) -> Result<(), Error> {
        let fields = fields_of(text, &builder.names).map_err(|error| {
            let line = self.first_line + error.marker().line().saturating_sub(1);
            let last_line = self.first_line + text.lines().count().saturating_sub(1);
            builder.error_on_line(
                line.min(last_line),
                format!("invalid YAML: {}", error.info()),
            )
        })?;
        if fields.is_empty() {
            return Ok(());
        }
        builder.on_earlier_line(self.first_line, |builder| {
            builder.read_fields(&fields)?;
            builder.end_named_record(&fields)
        })
    }
}
