//! The long layout of historians: a row for each value, with its time and its name.

use std::borrow::Cow;

use super::names::is_time;
use super::rows::Rows;
use crate::base::{Error, limits};

pub struct Long {
    name: usize,
    value: usize,
    /// The position and the heading of the column whose changing ends a step.
    time: Option<(usize, String)>,
    /// The step being read: its time, its first line, and its names and values.
    stamp: String,
    line: usize,
    fields: Vec<(String, String)>,
}

impl Long {
    pub fn new(headings: &[&str], name: usize, value: usize) -> Self {
        let time = headings.iter().position(|heading| {
            is_time(heading) || ["step", "tick", "cycle"].contains(&&*heading.to_lowercase())
        });
        Self {
            name,
            value,
            time: time.map(|at| (at, headings[at].to_owned())),
            stamp: String::new(),
            line: 0,
            fields: Vec::new(),
        }
    }

    pub fn read(&mut self, rows: &mut Rows, cells: &[Cow<str>]) -> Result<(), Error> {
        let stamp = self.time.as_ref().map_or("", |(at, _)| &cells[*at]);
        let is_again =
            self.time.is_none() && self.fields.iter().any(|field| field.0 == cells[self.name]);
        if stamp != self.stamp || is_again || self.fields.len() > limits::FOREIGN_NAMES {
            self.flush(rows)?;
        }
        rows.start_afresh()?;
        if self.fields.is_empty() {
            (self.stamp, self.line) = (stamp.to_owned(), rows.line);
        }
        self.fields
            .push((cells[self.name].to_string(), cells[self.value].to_string()));
        Ok(())
    }

    pub fn flush(&mut self, rows: &mut Rows) -> Result<(), Error> {
        if self.fields.is_empty() {
            return Ok(());
        }
        self.fields.extend(
            self.time
                .iter()
                .map(|(_, heading)| (heading.clone(), self.stamp.clone())),
        );
        rows.step_from(self.line, &std::mem::take(&mut self.fields), false)
    }
}
