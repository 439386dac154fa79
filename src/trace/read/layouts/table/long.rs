//! The long layout of a table, as process historians export it: a row for each value.
//!
//! ```text
//! time,name,value
//! 0,highwater,1
//! 0,pump,0
//! 1,highwater,0
//! ```

use std::borrow::Cow;

use crate::base::Error;
use crate::trace::read::builder::{Field, RecordBuilder};
use crate::trace::read::layouts::gather::Gatherer;
use crate::trace::read::names::{is_date_name, is_step_count_name, is_time_name};

const NAME_HEADINGS: [&str; 10] = [
    "name", "tag", "tagname", "variable", "var", "varname", "signal", "key", "field", "topic",
];
const VALUE_HEADINGS: [&str; 5] = ["value", "val", "varvalue", "tagvalue", "data"];

fn is_among(words: &[&str], heading: &str) -> bool {
    words.contains(&heading.to_lowercase().replace(['_', ' '], "").as_str())
}

pub fn is_name_heading(heading: &str) -> bool {
    is_among(&NAME_HEADINGS, heading)
}

pub fn is_value_heading(heading: &str) -> bool {
    is_among(&VALUE_HEADINGS, heading)
}

/// An `index` may number the rows, and not the steps.
pub fn is_clock_heading(heading: &str) -> bool {
    is_time_name(heading) || (is_step_count_name(heading) && !is_among(&["index"], heading))
}

/// The positions of the column of names and the column of values.
#[derive(Clone, Copy)]
pub struct LongColumns {
    pub name: usize,
    pub value: usize,
}

impl LongColumns {
    pub fn find(headings: &[Cow<str>]) -> Option<Self> {
        Some(Self {
            name: headings.iter().position(|own| is_name_heading(own))?,
            value: headings.iter().position(|own| is_value_heading(own))?,
        })
    }
}

struct TimeColumn {
    position: usize,
    heading: String,
    /// That of the day, if it stands apart.
    date_position: Option<usize>,
}

impl TimeColumn {
    fn find(headings: &[Cow<str>]) -> Option<Self> {
        let of_time = headings.iter().position(|heading| is_time_name(heading));
        let position = of_time.or_else(|| headings.iter().position(|own| is_clock_heading(own)))?;
        Some(Self {
            position,
            heading: headings[position].to_string(),
            date_position: of_time.and(headings.iter().position(|own| is_date_name(own))),
        })
    }

    fn field<'a>(&'a self, cells: &'a [Cow<str>]) -> Field<'a> {
        let time = &*cells[self.position];
        match self.date_position {
            Some(date) if time.contains(':') && !time.contains(['-', ' ']) => {
                Field::new(&self.heading, format!("{} {time}", cells[date]))
            }
            _ => Field::new(&self.heading, time),
        }
    }
}

pub struct LongTable {
    columns: LongColumns,
    time_column: Option<TimeColumn>,
    gatherer: Gatherer,
}

impl LongTable {
    pub fn new(headings: &[Cow<str>], columns: LongColumns) -> Self {
        Self {
            columns,
            time_column: TimeColumn::find(headings),
            gatherer: Gatherer::default(),
        }
    }

    /// `cells` must have a cell for each heading.
    pub fn read_row(
        &mut self,
        builder: &mut RecordBuilder,
        cells: &[Cow<str>],
    ) -> Result<(), Error> {
        let value = Field::new(&*cells[self.columns.name], &*cells[self.columns.value]);
        let time = self.time_column.as_ref().map(|column| column.field(cells));
        self.gatherer.add(builder, vec![value], time)
    }

    /// Passes on the record being gathered, if there is one.
    pub fn end_record(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        self.gatherer.end_record(builder)
    }
}
