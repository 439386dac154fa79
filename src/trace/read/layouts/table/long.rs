//! The long layout of a table, as process historians export it: a row for each value.
//!
//! ```text
//! time,name,value
//! 0,highwater,1
//! 0,pump,0
//! 1,highwater,0
//! ```
//!
//! A step ends when the time changes, or with no column of times, when a name comes again.

use std::borrow::Cow;
use std::mem;

use crate::base::{Error, limits};
use crate::trace::read::builder::{Field, Omitted, TraceBuilder};
use crate::trace::read::names::is_time_name;

const NAME_HEADINGS: [&str; 10] = [
    "name", "tag", "tagname", "variable", "var", "varname", "signal", "key", "field", "topic",
];
const VALUE_HEADINGS: [&str; 5] = ["value", "val", "varvalue", "tagvalue", "data"];
const STEP_COUNT_HEADINGS: [&str; 3] = ["step", "tick", "cycle"];

/// The positions of the column of names and the column of values.
#[derive(Clone, Copy)]
pub struct LongColumns {
    pub name: usize,
    pub value: usize,
}

impl LongColumns {
    pub fn find(headings: &[Cow<str>]) -> Option<Self> {
        Some(Self {
            name: position_of_any(&NAME_HEADINGS, headings)?,
            value: position_of_any(&VALUE_HEADINGS, headings)?,
        })
    }
}

fn position_of_any(words: &[&str], headings: &[Cow<str>]) -> Option<usize> {
    headings.iter().position(|heading| {
        let word = heading.to_lowercase().replace(['_', ' '], "");
        words.contains(&word.as_str())
    })
}

struct TimeColumn {
    position: usize,
    heading: String,
}

impl TimeColumn {
    fn find(headings: &[Cow<str>]) -> Option<Self> {
        let position = headings.iter().position(|heading| {
            is_time_name(heading) || STEP_COUNT_HEADINGS.contains(&heading.to_lowercase().as_str())
        })?;
        Some(Self {
            position,
            heading: headings[position].to_string(),
        })
    }
}

/// Gathers the rows of a long table into steps.
pub struct LongTable {
    columns: LongColumns,
    time_column: Option<TimeColumn>,
    /// The values of the step being gathered.
    fields: Vec<Field<'static>>,
    /// That step's time, as the log spells it.
    stamp: String,
    first_line: usize,
}

impl LongTable {
    pub fn new(headings: &[Cow<str>], columns: LongColumns) -> Self {
        Self {
            columns,
            time_column: TimeColumn::find(headings),
            fields: Vec::new(),
            stamp: String::new(),
            first_line: 0,
        }
    }

    /// `cells` must have a cell for each heading.
    pub fn read_row(
        &mut self,
        builder: &mut TraceBuilder,
        cells: &[Cow<str>],
    ) -> Result<(), Error> {
        let name = &cells[self.columns.name];
        let value = &cells[self.columns.value];
        let stamp = match &self.time_column {
            Some(column) => &cells[column.position],
            None => "",
        };
        let starts_step = if self.time_column.is_some() {
            stamp != self.stamp
        } else {
            self.fields.iter().any(|field| field.name == *name)
        };
        if starts_step || self.fields.len() > limits::FOREIGN_NAMES {
            self.end_step(builder)?;
        }
        // A whole row shows that the log did not break off at an earlier, broken one.
        builder.reset_step()?;
        if self.fields.is_empty() {
            self.stamp = stamp.to_owned();
            self.first_line = builder.line;
        }
        self.fields
            .push(Field::new(name.to_string(), value.to_string()));
        Ok(())
    }

    /// Passes on the step being gathered, if there is one.
    pub fn end_step(&mut self, builder: &mut TraceBuilder) -> Result<(), Error> {
        if self.fields.is_empty() {
            return Ok(());
        }
        let mut fields = mem::take(&mut self.fields);
        if let Some(column) = &self.time_column {
            fields.push(Field::new(&column.heading, &self.stamp));
        }
        builder.read_earlier_step(self.first_line, &fields, Omitted::Unknown)
    }
}
