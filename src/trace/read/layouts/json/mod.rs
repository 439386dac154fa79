//! JSON, in which a step is an object. The steps may stand one after another, in a list, or in a
//! list inside a *wrapper* object, as in ITF, the Informal Trace Format.
//!
//! ```text
//! {"highwater": true, "pump": false}
//! [{"pump": false}, {"pump": true}]
//! {"steps": [{"pump": false}, {"pump": true}], "loop": 1}
//! ```
//!
//! This file only counts brackets to cut the text into steps, so that no more than one is ever held
//! in memory. `objects` reads each of them. An object on a line may follow a logger's own words.

mod lenient;
mod objects;
mod parse;

use std::mem;

use self::objects::read_object;
use self::parse::read_wrapper;
pub use self::parse::{MAX_DEPTH, STEP_LIST_KEYS};
use super::LogLayout;
use super::gather::Gatherer;

use super::pairs::Pairs;
use crate::base::{Error, limits};
use crate::trace::read::Pace;
use crate::trace::read::builder::RecordBuilder;
use crate::trace::read::names::Names;
use crate::trace::read::values::{is_comment, is_loop_marker, is_padding, trim};

/// Whether a trimmed line starts as JSON does, and not as a logger's `[INFO]` or `[12:00]`.
pub fn opens_json(text: &str) -> bool {
    match text.strip_prefix('[').map(str::trim_start) {
        Some(rest) => rest.is_empty() || rest.starts_with(['{', '[', ']', '"']),
        None => text.starts_with('{'),
    }
}

/// A line that ends in an object.
pub struct PrefixedObject<'a> {
    prefix: &'a str,
    object: &'a str,
}

/// `None` unless the object has a key or a string that could be a variable.
pub fn prefixed_object<'a>(names: &Names, text: &'a str) -> Option<PrefixedObject<'a>> {
    let (prefix, object) = text.split_at(text.find('{')?);
    let mut strings = object.split(['"', '\'']).skip(1).step_by(2);
    if is_comment(text) || !object.ends_with('}') || !strings.any(|own| names.is_known(own)) {
        return None;
    }
    Some(PrefixedObject { prefix, object })
}

/// Reads an object that stands among the lines of another layout.
pub fn read_lone_object(builder: &mut RecordBuilder, text: &str) -> Result<(), Error> {
    let mut topics = Gatherer::default();
    read_object(builder, &mut topics, text, "")?;
    topics.end_record(builder)
}

#[derive(Default)]
pub struct Json {
    /// For objects that each have the value of one topic.
    topics: Gatherer,
    position: Position,
    /// The text so far of the step or wrapper being read. Empty between two of them.
    value: String,
    /// The line on which the last value began.
    first_line: usize,
    /// How many brackets are open in `value`.
    depth: usize,
    quoting: Quoting,
    /// Whether the start of the line being read has come as a fragment.
    is_mid_line: bool,
}

/// Where the reader is in relation to a list of steps.
#[derive(Default)]
enum Position {
    #[default]
    TopLevel,
    InList,
    InWrappedList {
        /// The wrapper's text so far, with `[]` in place of the steps.
        wrapper_start: String,
    },
    /// In the rest of the wrapper.
    AfterWrappedList,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Quoting {
    #[default]
    Outside,
    InString,
    AfterBackslash,
}

impl LogLayout for Json {
    fn read_line(&mut self, builder: &mut RecordBuilder, text: &str) -> Result<(), Error> {
        let is_whole_line = !mem::take(&mut self.is_mid_line);
        if is_whole_line {
            let is_at_top_level = self.value.is_empty() && !self.is_in_list();
            if is_at_top_level && !opens_json(trim(text)) && !trim(text).starts_with('"') {
                return self.read_other_line(builder, trim(text));
            }
            if self.is_cut_short_before(text) {
                self.end_line(builder)?;
            }
        }
        self.read_text(builder, text)?;
        // In lockstep no value goes on past its line.
        if builder.pace != Pace::Lockstep {
            self.read_char(builder, '\n')?;
        }
        Ok(())
    }

    fn read_fragment(&mut self, builder: &mut RecordBuilder, text: &str) -> Result<bool, Error> {
        self.read_text(builder, text)?;
        self.is_mid_line = true;
        Ok(true)
    }

    fn spans_lines(&self) -> bool {
        self.topics.is_gathering()
    }

    fn finish(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        self.end_line(builder)?;
        self.topics.end_record(builder)
    }

    fn end_line(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        let message = "invalid JSON: this value is cut short";
        if !self.value.is_empty() {
            builder.defer_error(builder.error_on_line(self.first_line, message));
        } else if self.is_in_list() {
            builder.defer_error(builder.error(message));
        }
        *self = Self {
            topics: mem::take(&mut self.topics),
            ..Self::default()
        };
        Ok(())
    }
}

impl Json {
    /// Reads a line that stands between JSON values, and is not JSON itself.
    fn read_other_line(&mut self, builder: &mut RecordBuilder, text: &str) -> Result<(), Error> {
        if is_loop_marker(text) {
            self.topics.end_record(builder)?;
            return builder.start_loop();
        }
        if let Some(mut pairs) = Pairs::recognise(&builder.names, text) {
            return pairs.read_line(builder, text);
        }
        if let Some(PrefixedObject { prefix, object }) = prefixed_object(&builder.names, text) {
            return read_object(builder, &mut self.topics, object, prefix);
        }
        builder.skip_line(text);
        Ok(())
    }

    fn is_in_list(&self) -> bool {
        matches!(
            self.position,
            Position::InList | Position::InWrappedList { .. }
        )
    }

    /// Whether `line` cannot continue the value being read. A string cannot span lines, and within
    /// an object another can start only after a colon.
    fn is_cut_short_before(&self, line: &str) -> bool {
        let starts_next_step =
            self.depth == 1 && line.starts_with('{') && !self.value.trim_end().ends_with(':');
        self.quoting != Quoting::Outside || starts_next_step
    }

    fn read_text(&mut self, builder: &mut RecordBuilder, text: &str) -> Result<(), Error> {
        for c in text.chars() {
            self.read_char(builder, c)?;
        }
        Ok(())
    }

    fn read_char(&mut self, builder: &mut RecordBuilder, c: char) -> Result<(), Error> {
        if self.value.is_empty() {
            return self.read_char_between_values(builder, c);
        }
        if c == '[' && self.quoting == Quoting::Outside && self.expects_steps(&builder.names) {
            let wrapper_start = mem::take(&mut self.value) + "[]";
            return self.open_list(builder, Position::InWrappedList { wrapper_start });
        }
        self.extend_value(builder, c)
    }

    fn read_char_between_values(
        &mut self,
        builder: &mut RecordBuilder,
        c: char,
    ) -> Result<(), Error> {
        match c {
            '[' if !self.is_in_list() => self.open_list(builder, Position::InList)?,
            ']' if self.is_in_list() => self.close_list(),
            '{' | '[' | '"' => {
                self.first_line = builder.line;
                self.extend_value(builder, c)?;
            }
            _ if c == ',' || is_padding(c) => {}
            _ => {
                let message = format!("invalid JSON: expected an object, found `{c}`");
                return Err(builder.error(message));
            }
        }
        Ok(())
    }

    /// Whether the object being read has just given a key like `"steps":`, and so is a wrapper.
    fn expects_steps(&self, names: &Names) -> bool {
        matches!(self.position, Position::TopLevel)
            && self.depth == 1
            && pending_key(&self.value)
                .is_some_and(|key| STEP_LIST_KEYS.contains(&key) && !names.is_known(key))
    }

    /// Each list of steps is a trace of its own.
    fn open_list(&mut self, builder: &mut RecordBuilder, position: Position) -> Result<(), Error> {
        self.position = position;
        self.depth = 0;
        self.topics.end_record(builder)?;
        if builder.record_count > 0 {
            builder.start_trace_on_line(builder.line)?;
        }
        Ok(())
    }

    fn close_list(&mut self) {
        let position = mem::replace(&mut self.position, Position::TopLevel);
        if let Position::InWrappedList { wrapper_start } = position {
            self.position = Position::AfterWrappedList;
            self.value = wrapper_start;
            self.depth = 1;
        }
    }

    fn extend_value(&mut self, builder: &mut RecordBuilder, c: char) -> Result<(), Error> {
        match (self.quoting, c) {
            (Quoting::Outside, '{' | '[') => self.depth += 1,
            (Quoting::Outside, '}' | ']') => self.depth -= 1,
            (Quoting::Outside, '"') => self.quoting = Quoting::InString,
            (Quoting::InString, '"') => self.quoting = Quoting::Outside,
            (Quoting::InString, '\\') => self.quoting = Quoting::AfterBackslash,
            (Quoting::AfterBackslash, _) => self.quoting = Quoting::InString,
            _ => {}
        }
        self.value.push(c);
        if self.depth > MAX_DEPTH || self.value.len() > limits::LINE_BYTES {
            let message = "invalid JSON: this step is too deep or too long, or never closes";
            return Err(builder.error(message));
        }
        if self.depth == 0 && self.quoting == Quoting::Outside {
            self.end_value(builder)?;
        }
        Ok(())
    }

    fn end_value(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        let text = mem::take(&mut self.value);
        // Errors and notes count from the line on which the value began.
        let current_line = mem::replace(&mut builder.line, self.first_line);
        let outcome = if matches!(self.position, Position::AfterWrappedList) {
            self.position = Position::TopLevel;
            read_wrapper(builder, &text)
        } else {
            read_object(builder, &mut self.topics, &text, "")
        };
        builder.line = current_line;
        outcome
    }
}

/// The key that `text` ends with, if its value is still to come.
fn pending_key(text: &str) -> Option<&str> {
    let before_colon = text.trim_end().strip_suffix(':')?;
    before_colon
        .trim_end()
        .strip_suffix('"')?
        .rsplit('"')
        .next()
}
