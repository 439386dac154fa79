//! Messages as `ros2 topic echo` prints them: indented `name: value` lines, and `---` after each.

use itertools::Itertools;

use super::LogLayout;
use super::names::Names;
use super::rows::Rows;
use super::values::{clean, is_comment, is_loop_marker};
use crate::base::{Error, limits};

#[derive(Default)]
pub struct Yaml {
    /// The keys that the line at hand is under, each with its indentation.
    path: Vec<(usize, String)>,
    /// How many items the list at hand has had.
    items: usize,
    first_line: usize,
    fields: Vec<(String, String)>,
}

fn entry(text: &str) -> Option<(&str, &str)> {
    text.split_once(": ")
        .or(text.strip_suffix(':').map(|key| (key, "")))
        .filter(|(key, _)| !key.contains([' ', ',']))
}

pub fn is_yaml(names: &Names, text: &str) -> bool {
    entry(text).is_some_and(|(key, value)| {
        names.is_known(key) && (value.starts_with('[') || !value.contains([' ', ',']))
    })
}

impl Yaml {
    fn push(&mut self, rows: &Rows, suffix: &str, value: &str) {
        if self.fields.is_empty() {
            self.first_line = rows.line;
        }
        let name = self.path.iter().map(|key| &key.1).join(".") + suffix;
        self.fields
            .push((name, value.trim().trim_matches(['"', '\'']).to_owned()));
    }

    fn flush(&mut self, rows: &mut Rows) -> Result<(), Error> {
        let mut fields = std::mem::take(&mut self.fields);
        let mut take = |end: &str| {
            Some(
                fields
                    .remove(fields.iter().position(|field| field.0.ends_with(end))?)
                    .1,
            )
        };
        if let (Some(seconds), Some(nanoseconds)) = (
            take("stamp.sec").or(take("stamp.secs")),
            take("stamp.nanosec").or(take("stamp.nsecs")),
        ) {
            // A publisher that sets no stamp leaves it 0.
            fields.extend(
                (seconds != "0" || nanoseconds != "0")
                    .then(|| ("stamp".to_owned(), format!("{seconds}.{nanoseconds:0>9}"))),
            );
        }
        self.path.clear();
        if fields.is_empty() {
            Ok(())
        } else {
            rows.step_from(self.first_line, &fields, false)
        }
    }
}

impl LogLayout for Yaml {
    fn line(&mut self, rows: &mut Rows, text: &str) -> Result<(), Error> {
        let (indent, text) = (text.len() - text.trim_start().len(), clean(text));
        if text == "---" {
            return self.flush(rows);
        } else if self.fields.len() > limits::FOREIGN_NAMES {
            return Err(rows.error("this message never ends: expected a line `---`"));
        } else if let Some(item) = text.strip_prefix("- ") {
            self.push(rows, &format!("[{}]", self.items), item);
            self.items += 1;
        } else if let Some((key, value)) = entry(text).filter(|_| !is_comment(text)) {
            self.path.retain(|outer| outer.0 < indent);
            self.path.push((indent, key.to_owned()));
            self.items = 0;
            match value
                .strip_prefix('[')
                .and_then(|list| list.strip_suffix(']'))
            {
                Some(list) => list
                    .split(',')
                    .enumerate()
                    .for_each(|(index, item)| self.push(rows, &format!("[{index}]"), item)),
                None if value.is_empty() => {}
                None => self.push(rows, "", value),
            }
        } else if is_loop_marker(text) {
            rows.mark_loop()?;
        } else {
            rows.skip(text);
        }
        Ok(())
    }

    fn finish(&mut self, rows: &mut Rows) -> Result<(), Error> {
        match self.flush(rows) {
            Err(fault) if rows.steps > 0 => rows.cast_doubt(fault),
            outcome => outcome?,
        }
        Ok(())
    }
}
