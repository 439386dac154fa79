//! Messages as `ros2 topic echo` prints them. Each is a step. This is not a reader of all YAML.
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
//! A value is named by its path, such as `header.stamp.sec` or `req[1]`.

use std::borrow::Cow;
use std::mem;

use itertools::Itertools;

use super::LogLayout;
use crate::base::{Error, limits};
use crate::trace::read::builder::{Field, Omitted, TraceBuilder};
use crate::trace::read::names::Names;
use crate::trace::read::values::{is_comment, is_loop_marker, trim};

/// Whether `text` is a line `key: value` whose key is a variable, and whose value is no prose.
pub fn is_variable_entry(names: &Names, text: &str) -> bool {
    Entry::parse(text).is_some_and(|Entry { key, value }| {
        names.is_known(key) && (value.starts_with('[') || !value.contains([' ', ',']))
    })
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
        if key.contains([' ', ',']) {
            return None;
        }
        Some(Self { key, value })
    }
}

struct Key {
    indent: usize,
    name: String,
}

#[derive(Default)]
pub struct Yaml {
    /// The keys that the line being read is under, outermost first.
    path: Vec<Key>,
    /// The index of the next item in the list being read.
    next_index: usize,
    /// The line of the first of `fields`.
    first_line: usize,
    /// The values of the message being read.
    fields: Vec<Field<'static>>,
}

impl LogLayout for Yaml {
    fn read_line(&mut self, builder: &mut TraceBuilder, text: &str) -> Result<(), Error> {
        let indent = text.len() - text.trim_start().len();
        let text = trim(text);
        if text == "---" {
            return self.end_message(builder);
        }
        if self.fields.len() > limits::FOREIGN_NAMES {
            return Err(builder.error("this message never ends: expected a line `---`"));
        }
        if let Some(item) = text.strip_prefix("- ") {
            self.add_field(builder.line, &format!("[{}]", self.next_index), item);
            self.next_index += 1;
        } else if let Some(entry) = Entry::parse(text)
            && !is_comment(text)
        {
            self.read_entry(builder.line, indent, entry);
        } else if is_loop_marker(text) {
            builder.start_loop()?;
        } else {
            builder.skip_line(text);
        }
        Ok(())
    }

    fn finish(&mut self, builder: &mut TraceBuilder) -> Result<(), Error> {
        match self.end_message(builder) {
            // A last message with no `---` after it may have been cut short.
            Err(error) if builder.step_count > 0 => {
                builder.defer_error(error);
                Ok(())
            }
            outcome => outcome,
        }
    }
}

impl Yaml {
    fn read_entry(&mut self, line: usize, indent: usize, Entry { key, value }: Entry) {
        self.path.retain(|outer| outer.indent < indent);
        self.path.push(Key {
            indent,
            name: key.to_owned(),
        });
        self.next_index = 0;
        let inline_list = value
            .strip_prefix('[')
            .and_then(|list| list.strip_suffix(']'));
        if let Some(list) = inline_list {
            for (index, item) in list.split(',').enumerate() {
                self.add_field(line, &format!("[{index}]"), item);
            }
        } else if !value.is_empty() {
            self.add_field(line, "", value);
        }
    }

    /// Adds a value whose name is the current path followed by `suffix`.
    fn add_field(&mut self, line: usize, suffix: &str, value: &str) {
        if self.fields.is_empty() {
            self.first_line = line;
        }
        let name = self.path.iter().map(|key| &key.name).join(".") + suffix;
        let value = value.trim().trim_matches(['"', '\'']);
        self.fields.push(Field::new(name, value.to_owned()));
    }

    fn end_message(&mut self, builder: &mut TraceBuilder) -> Result<(), Error> {
        let mut fields = mem::take(&mut self.fields);
        self.path.clear();
        join_stamp(&mut fields);
        if fields.is_empty() {
            return Ok(());
        }
        builder.read_earlier_step(self.first_line, &fields, Omitted::Unknown)
    }
}

/// Replaces the seconds and nanoseconds of a message's stamp by one field `stamp`.
fn join_stamp(fields: &mut Vec<Field>) {
    let ros2_seconds = remove_field(fields, "stamp.sec");
    let ros1_seconds = remove_field(fields, "stamp.secs");
    let ros2_nanoseconds = remove_field(fields, "stamp.nanosec");
    let ros1_nanoseconds = remove_field(fields, "stamp.nsecs");
    if let Some(seconds) = ros2_seconds.or(ros1_seconds)
        && let Some(nanoseconds) = ros2_nanoseconds.or(ros1_nanoseconds)
    {
        // A publisher that sets no stamp leaves it 0.
        if seconds != "0" || nanoseconds != "0" {
            fields.push(Field::new("stamp", format!("{seconds}.{nanoseconds:0>9}")));
        }
    }
}

/// Removes the first field whose name has this ending, and gives its value.
fn remove_field<'a>(fields: &mut Vec<Field<'a>>, ending: &str) -> Option<Cow<'a, str>> {
    let position = fields
        .iter()
        .position(|field| field.name.ends_with(ending))?;
    Some(fields.remove(position).value)
}
