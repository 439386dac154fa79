//! A long table whose header has other words than the usual ones, or which has none.
//!
//! It is known by a row that has a variable's name beside a value of that variable. The first rows
//! then show which column is which, and are read under a header that says so.

use std::borrow::Cow;

use itertools::Itertools;

use super::Table;
use super::cells::split_row;
use super::header::Candidate;
use super::long::{is_clock_heading, is_value_heading};
use crate::base::Error;
use crate::trace::read::Pace;
use crate::trace::read::builder::RecordBuilder;
use crate::trace::read::layouts::LogLayout;
use crate::trace::read::names::Names;
use crate::trace::read::time::{SECOND, Stamp};
use crate::trace::read::values::{is_blank_or_comment, trim};

/// The columns are told apart by this many rows of variables at most.
const MOST_SURVEYED_ROWS: usize = 200;
/// A stream waits only until some name has come this often.
const REPEATS_FOR_A_STREAM: usize = 3;

pub struct UnlabelledLongTable {
    delimiter: char,
    width: usize,
    name_column: usize,
    /// The lines so far, each with its number, until the columns are known.
    lines: Vec<(usize, String)>,
    /// The rows among them that are about a variable.
    rows: Vec<Vec<String>>,
    table: Option<Table>,
}

impl UnlabelledLongTable {
    pub fn recognise(names: &Names, text: &str) -> Option<Self> {
        let delimiter = Candidate::best(names, text).delimiter;
        let cells = split_row(text, delimiter).cells;
        let name_columns = cells.iter().positions(|cell| names.is_variable(cell));
        let name_column = name_columns.exactly_one().ok()?;
        // A heading may be `t`, `n` or `on`, so those do not count as values here.
        let is_value = |cell: &Cow<str>| {
            (cell.len() > 2 || cell.starts_with(|c: char| c.is_ascii_digit()))
                && names.is_value_of(&cells[name_column], cell)
        };
        let is_prose = delimiter == ' ' && Stamp::parse(&cells[0], SECOND).is_none();
        if is_blank_or_comment(text) || is_prose || !cells.iter().any(is_value) {
            return None;
        }
        Some(Self {
            delimiter,
            width: cells.len(),
            name_column,
            lines: Vec::new(),
            rows: Vec::new(),
            table: None,
        })
    }

    fn cells_of(&self, text: &str) -> Vec<String> {
        let cells = split_row(trim(text), self.delimiter).cells;
        cells.into_iter().map(Cow::into_owned).collect()
    }

    fn is_surveyed(&self, pace: Pace) -> bool {
        let names = self.rows.iter().map(|row| &row[self.name_column]);
        let most_repeats = names.counts().into_values().max().unwrap_or(0);
        self.lines.len() >= MOST_SURVEYED_ROWS
            || (pace != Pace::Whole && most_repeats >= REPEATS_FOR_A_STREAM)
    }

    /// The position among `lines` of the first row, or of the header if that has no number in it.
    fn start_of_table(&self) -> usize {
        let has_width = |(_, text): &(usize, String)| self.cells_of(text).len() == self.width;
        self.lines.iter().position(has_width).unwrap_or(0)
    }

    /// Whether the stamps in `column` never go back, and no name comes twice at one of them.
    fn could_be_time(&self, column: usize) -> bool {
        let stamps = self
            .rows
            .iter()
            .map(|row| Stamp::parse(&row[column], SECOND));
        let Some(stamps) = stamps.collect::<Option<Vec<_>>>() else {
            return false;
        };
        let mut readings = self
            .rows
            .iter()
            .map(|row| (&row[column], &row[self.name_column]));
        stamps.is_sorted_by_key(|stamp| stamp.ticks) && readings.all_unique()
    }

    /// The headings that make a usual long table of this one.
    fn usual_headings(&self, names: &Names, own: &[String]) -> Option<Vec<String>> {
        let mut others = (0..self.width)
            .filter(|&at| at != self.name_column)
            .collect_vec();
        let is_labelled = |at: usize, test: fn(&str) -> bool| own.get(at).is_some_and(|h| test(h));
        let has_values = |at: usize| {
            let is_value = |row: &&Vec<String>| names.is_value_of(&row[self.name_column], &row[at]);
            // A bad value or two should be refused as such, and not hide the column.
            10 * self.rows.iter().filter(is_value).count() >= 9 * self.rows.len()
        };
        let labelled_time = others
            .iter()
            .copied()
            .find(|&at| is_labelled(at, is_clock_heading));
        others.retain(|&at| Some(at) != labelled_time);

        let mut values = others
            .iter()
            .copied()
            .filter(|&at| has_values(at))
            .collect_vec();
        narrow(&mut values, |at| is_labelled(at, is_value_heading));
        if labelled_time.is_none() {
            narrow(&mut values, |at| !self.could_be_time(at));
        }
        narrow(&mut values, |at| {
            !self.rows.iter().map(|row| &row[at]).all_equal()
        });
        let [value_column] = values[..] else {
            return None;
        };
        others.retain(|&at| at != value_column && self.could_be_time(at));
        // Of a row number and a time, the time has the fewer values.
        let distinct = |&at: &usize| self.rows.iter().map(|row| &row[at]).unique().count();
        let time_column = labelled_time.or(others.into_iter().min_by_key(distinct));

        let mut headings = vec!["other".to_owned(); self.width];
        headings[self.name_column] = "name".to_owned();
        headings[value_column] = "value".to_owned();
        if let Some(at) = time_column {
            headings[at] = labelled_time.map_or("time".to_owned(), |at| own[at].clone());
        }
        Some(headings)
    }

    /// Reads the lines so far, and gives the table for the rest.
    fn settle(&mut self, builder: &mut RecordBuilder) -> Result<Table, Error> {
        let start = self.start_of_table();
        let (first_line, first_text) = &self.lines[start];
        let mut own_headings = self.cells_of(first_text);
        let is_header = !builder.names.is_variable(&own_headings[self.name_column])
            && own_headings
                .iter()
                .all(|cell| Stamp::parse(cell, SECOND).is_none());
        if !is_header {
            own_headings.clear();
        }
        let Some(headings) = self.usual_headings(&builder.names, &own_headings) else {
            let message =
                "this table has a row for each value, but which column has them is unclear";
            let help = "give it a header that calls the columns `name`, `value` and `time`";
            return Err(builder.error_on_line(*first_line, message).with_help(help));
        };
        let described = headings
            .iter()
            .enumerate()
            .filter(|(_, own)| *own != "other");
        let described = described.map(|(at, heading)| format!("{heading} in column {}", at + 1));
        let summary = described.format(", ");
        builder
            .names
            .note(format!("read as a long table, with the {summary}"));

        let mut table = Table::default();
        let current_line = builder.line;
        builder.line = *first_line;
        let quoted_headings = headings.iter().map(|heading| format!("\"{heading}\""));
        let header = quoted_headings
            .collect_vec()
            .join(&self.delimiter.to_string());
        table.read_line(builder, &header)?;
        for (line, text) in self.lines.drain(..).skip(start + usize::from(is_header)) {
            builder.line = line;
            table.read_line(builder, &text)?;
        }
        builder.line = current_line;
        Ok(table)
    }
}

/// Keeps the `columns` that pass `test`, unless none does.
fn narrow(columns: &mut Vec<usize>, test: impl Fn(usize) -> bool) {
    if columns.iter().any(|&at| test(at)) {
        columns.retain(|&at| test(at));
    }
}

impl LogLayout for UnlabelledLongTable {
    fn read_line(&mut self, builder: &mut RecordBuilder, text: &str) -> Result<(), Error> {
        if let Some(table) = &mut self.table {
            return table.read_line(builder, text);
        }
        let cells = self.cells_of(text);
        if cells.len() == self.width && builder.names.is_variable(&cells[self.name_column]) {
            self.rows.push(cells);
        }
        self.lines.push((builder.line, text.to_owned()));
        if !self.rows.is_empty() && self.is_surveyed(builder.pace) {
            self.table = Some(self.settle(builder)?);
        }
        Ok(())
    }

    fn spans_lines(&self) -> bool {
        true
    }

    fn finish(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        match &mut self.table {
            Some(table) => table.finish(builder),
            None if self.lines.is_empty() => Ok(()),
            None => self.settle(builder)?.finish(builder),
        }
    }
}
