//! CSV and its relatives: a header of names, then a row for each step, or in the long layout for each value.

use std::borrow::Cow;

use itertools::Itertools;

use super::long::Long;
use super::names::{Column, Names};
use super::rows::Rows;
use super::time::stamp;
use super::values::{cell, clean, is_comment, is_cut_short, is_loop_marker};
use super::{LogLayout, Pace};
use crate::base::{Error, counted, limits};
use crate::spec::Domain;

/// How many rows of types or units may stand under the header.
const MOST_SUBHEADINGS: usize = 6;
const NAME_COLUMNS: [&str; 10] = [
    "name", "tag", "tagname", "variable", "var", "varname", "signal", "key", "field", "topic",
];
const VALUE_COLUMNS: [&str; 5] = ["value", "val", "varvalue", "tagvalue", "data"];

/// The cells of a record, and whether a quoted one is still open at its end.
fn split(text: &str, delimiter: char) -> (Vec<Cow<'_, str>>, bool) {
    let (mut cells, mut rest) = (Vec::new(), text);
    loop {
        let (mut cell, mut quoted) = (
            None,
            rest.trim_start_matches([' ', '\u{feff}']).strip_prefix('"'),
        );
        while let Some(inner) = quoted {
            let Some((part, after)) = inner.split_once('"') else {
                return (cells, true);
            };
            cell = Some(cell.map_or(part.to_owned(), |start| format!("{start}\"{part}")));
            (rest, quoted) = (after, after.strip_prefix('"'));
        }
        let (bare, after) = rest
            .split_once(delimiter)
            .map_or((rest, None), |(bare, after)| (bare, Some(after)));
        match cell {
            Some(cell) => cells.push(Cow::Owned(clean(&(cell + bare)).to_owned())),
            // Runs of spaces align columns.
            None if delimiter == ' ' && bare.is_empty() => {}
            None => cells.push(Cow::Borrowed(clean(bare).trim_matches('\''))),
        }
        let Some(after) = after else {
            return (cells, false);
        };
        rest = after;
    }
}

/// The positions of the names and of the values, if these are the headings of the long layout.
fn long_columns(headings: &[Cow<str>]) -> Option<(usize, usize)> {
    let position = |words: &[&str]| {
        headings
            .iter()
            .position(|heading| words.contains(&&*heading.to_lowercase().replace(['_', ' '], "")))
    };
    position(&NAME_COLUMNS).zip(position(&VALUE_COLUMNS))
}

/// How well a line does as a header. Larger is better.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Merit {
    variables: usize,
    /// A title may name a variable too, but is prose split at its spaces.
    is_delimited: bool,
    is_content: bool,
}

fn unmarked(text: &str) -> &str {
    clean(text).trim_start_matches(['#', ' '])
}

fn as_header(names: &Names, text: &str) -> (Merit, char) {
    let spaced = if text.contains([',', ';', '\t', '|']) {
        ','
    } else {
        ' '
    };
    let merit = |delimiter| {
        let headings = split(unmarked(text), delimiter).0;
        let variables = headings
            .iter()
            .filter(|name| names.is_known(name))
            .count()
            .max(long_columns(&headings).iter().count());
        (
            Merit {
                variables,
                is_delimited: delimiter != ' ',
                is_content: !is_comment(clean(text)),
            },
            delimiter,
        )
    };
    [spaced, '|', '\t', ';', ',']
        .map(merit)
        .into_iter()
        .max_by_key(|(merit, _)| merit.variables)
        .unwrap_or_else(|| merit(','))
}

pub fn is_header(names: &Names, text: &str) -> bool {
    as_header(names, text).0.variables > 0
}

struct Header {
    merit: Merit,
    delimiter: char,
    line: usize,
    columns: Vec<Column>,
    /// Trailing columns without a name may be left out of a row.
    named: usize,
    long: Option<Long>,
}

#[derive(Default)]
pub struct Table {
    header: Option<Header>,
    /// The names as they were before any header, for when a better one turns up.
    fresh_names: Option<Names>,
    has_title: bool,
    has_data: bool,
    /// Why each row under the header is no step.
    subheadings: Vec<Error>,
    /// The line at which the header stood again, until the next row tells whether the run goes on.
    repeated_at: Option<usize>,
    /// A record whose quote is open, and its first line.
    open: Option<(String, usize)>,
}

impl Header {
    fn new(rows: &mut Rows, text: &str) -> Result<Self, Error> {
        let (merit, delimiter) = as_header(&rows.names, text);
        let headings = split(
            if delimiter == '\t' {
                text.trim_start_matches(['#', ' '])
            } else {
                unmarked(text)
            },
            delimiter,
        )
        .0;
        let names = headings.iter().map(|name| &**name).collect_vec();
        let long = long_columns(&headings).filter(|&(name, value)| {
            ![name, value]
                .iter()
                .all(|&at| rows.names.is_known(names[at]))
        });
        let long = long
            .filter(|_| merit.variables < 2)
            .map(|(name, value)| Long::new(&names, name, value));
        if long.is_none() {
            rows.admit(&names)?;
        }
        let columns = names
            .iter()
            .map(|name| {
                rows.names
                    .column(name)
                    .filter(|_| long.is_none())
                    .unwrap_or(Column::Ignored)
            })
            .collect();
        let named = names
            .iter()
            .rposition(|name| !name.is_empty())
            .map_or(0, |at| at + 1);
        Ok(Self {
            merit,
            delimiter,
            line: rows.line,
            columns,
            named,
            long,
        })
    }

    fn values<'a>(
        &'a self,
        rows: &'a Rows,
        cells: &'a [Cow<str>],
    ) -> impl Iterator<Item = (&'a Domain, &'a str)> {
        cells
            .iter()
            .zip(&self.columns)
            .filter_map(|(text, column)| match column {
                Column::Bit { .. } if !text.is_empty() => Some((&Domain::Boolean, &**text)),
                Column::Variable(index) if !text.is_empty() => {
                    Some((&rows.names.variables[*index].domain, &**text))
                }
                _ => None,
            })
    }

    fn fits(&self, cells: &[Cow<str>]) -> bool {
        cells.len() >= self.named
            && cells
                .iter()
                .skip(self.columns.len())
                .all(|cell| cell.is_empty())
    }

    /// Whether the row is a step, be it one with a bad value.
    fn is_data(&self, rows: &Rows, cells: &[Cow<str>]) -> bool {
        self.fits(cells)
            && (self.long.is_some()
                || self
                    .values(rows, cells)
                    .any(|(domain, text)| cell(domain, text).is_some()))
    }

    fn read(&mut self, rows: &mut Rows, cells: &[Cow<str>]) -> Result<(), Error> {
        if !self.fits(cells) {
            rows.cast_doubt(rows.error(format!(
                "this row has {} cells, but the header has {}",
                cells.len(),
                self.named
            )));
            return Ok(());
        } else if let Some(long) = &mut self.long {
            return long.read(rows, cells);
        }
        let Err(fault) = cells
            .iter()
            .zip(&self.columns)
            .try_for_each(|(text, column)| rows.field(*column, text))
        else {
            return rows.end_step(false);
        };
        let is_cut = rows.is_line_open
            && self
                .values(rows, cells)
                .last()
                .is_some_and(|(domain, text)| {
                    cell(domain, text).is_none() && is_cut_short(domain, text)
                });
        // The words of a crash may happen to have as many cells as a step.
        let is_prose = !self.is_data(rows, cells) && cells.iter().any(|text| text.contains(' '));
        if is_cut || is_prose {
            rows.cast_doubt(fault)
        } else {
            return Err(fault);
        }
        Ok(())
    }
}

impl Table {
    fn take_header(&mut self, rows: &mut Rows, text: &str) -> Result<(), Error> {
        if self.has_data {
            self.repeated_at = Some(rows.line);
        } else {
            self.has_title |= self
                .header
                .as_ref()
                .is_some_and(|title| title.merit.is_content);
            rows.names = self
                .fresh_names
                .get_or_insert_with(|| rows.names.clone())
                .clone();
            self.subheadings.clear();
        }
        self.header
            .iter_mut()
            .filter_map(|header| header.long.as_mut())
            .try_for_each(|long| long.flush(rows))?;
        let header = self.header.insert(Header::new(rows, text)?);
        if rows.pace != Pace::Whole
            && header.merit.is_delimited
            && header.long.is_none()
            && rows.names.check().is_ok()
        {
            rows.announce();
        }
        Ok(())
    }

    /// Says what the lines between the last row and this one have meant.
    fn before_row(&mut self, rows: &mut Rows, cells: &[Cow<str>]) -> Result<(), Error> {
        let Some(header) = &self.header else {
            return Ok(());
        };
        if !std::mem::replace(&mut self.has_data, true) {
            if header.long.is_none() {
                rows.names.check()?;
            }
            if self.has_title {
                rows.names.note(format!(
                    "the header is on line {}; what stands above it is skipped",
                    header.line
                ));
            }
            if let Some(line) = self.subheadings.first().and_then(Error::line) {
                rows.names.note(format!(
                    "skipped {} with no value under the header, from line {line}",
                    counted(self.subheadings.len(), "row")
                ));
            }
        }
        let Some(line) = self.repeated_at.take() else {
            return Ok(());
        };
        let times = cells
            .iter()
            .zip(&header.columns)
            .filter(|(_, column)| matches!(column, Column::Count(_) | Column::Time(_)))
            .collect_vec();
        let goes_on = !times.is_empty()
            && times.iter().all(|(text, column)| {
                stamp(text).is_some() && rows.objection(**column, text).is_none()
            });
        rows.names.note(format!(
            "the header repeats at line {line}; {}",
            match rows.pace {
                _ if goes_on => "time counts on, so the run does too",
                Pace::Whole => "what follows is read as a new run",
                _ => "a new run may begin there, but a live stream is read as one",
            }
        ));
        if !goes_on {
            rows.start_trace(&format!("{}:{line}", rows.names.file));
        }
        Ok(())
    }

    fn record(&mut self, rows: &mut Rows, text: &str, cells: &[Cow<str>]) -> Result<(), Error> {
        let is_better = |header: &Header| {
            let merit = as_header(&rows.names, text).0;
            if self.has_data {
                merit.variables >= header.merit.variables
                    && merit.is_delimited == header.merit.is_delimited
            } else {
                merit > header.merit
            }
        };
        let is_long_header =
            |header: &Header| header.long.is_some() && long_columns(cells).is_some();
        let Some(header) = &self.header else {
            self.has_title |= !clean(text).is_empty()
                && !is_comment(clean(text))
                && !is_header(&rows.names, text);
            return if is_header(&rows.names, text) {
                self.take_header(rows, text)
            } else {
                Ok(())
            };
        };
        if !header.is_data(rows, cells) || is_long_header(header) {
            let is_marker = cells
                .iter()
                .filter(|cell| !cell.is_empty() && *cell != "#")
                .exactly_one()
                .is_ok_and(|cell| is_loop_marker(cell));
            let has_words = header.values(rows, cells).next().is_some();
            let has_numerals = header
                .values(rows, cells)
                .any(|(_, text)| text.parse::<f64>().is_ok());
            if is_marker {
                return self
                    .header
                    .iter_mut()
                    .filter_map(|header| header.long.as_mut())
                    .try_for_each(|long| long.flush(rows))
                    .and_then(|()| rows.mark_loop());
            } else if cells.iter().all(|cell| cell.is_empty()) {
                if cells.len() < 2 || !self.has_data {
                    return Ok(());
                } else if !rows.options.holds {
                    rows.note_once("empty", |line| format!("line {line} has only empty cells, and is no step; write `?` for unknown values, or pass `--hold`"));
                    return Ok(());
                }
            } else if is_better(header) {
                return self.take_header(rows, text);
            } else if is_comment(clean(text))
                && (cells.len() != header.columns.len()
                    || cells.len() == 1
                    || has_words && !has_numerals)
            {
                return Ok(());
            } else if !self.has_data
                && !has_numerals
                && self.subheadings.len() < MOST_SUBHEADINGS
                && (has_words || !header.fits(cells))
            {
                let fault = self
                    .header
                    .as_mut()
                    .map_or(Ok(()), |header| header.read(rows, cells))
                    .and(rows.start_afresh());
                self.subheadings.extend(fault.err());
                return rows.start_afresh();
            }
        }
        self.before_row(rows, cells)?;
        self.header
            .as_mut()
            .map_or(Ok(()), |header| header.read(rows, cells))
    }

    fn unclosed(rows: &Rows, line: usize) -> Error {
        Error::on_line(
            &rows.names.file,
            line,
            "a quote opens on this line, and is never closed",
        )
    }
}

impl LogLayout for Table {
    fn line(&mut self, rows: &mut Rows, text: &str) -> Result<(), Error> {
        let delimiter = self
            .header
            .as_ref()
            .map_or_else(|| as_header(&rows.names, text).1, |header| header.delimiter);
        let Some((start, first_line)) = self.open.take() else {
            let (cells, is_open) = split(text, delimiter);
            let is_record = self.header.is_some() && !is_comment(clean(text))
                || is_open && is_header(&rows.names, text);
            self.open = (is_open && is_record).then(|| (text.to_owned(), rows.line));
            return if self.open.is_some() {
                Ok(())
            } else {
                self.record(rows, text, &cells)
            };
        };
        let is_row =
            |header: &Header| header.named > 1 && header.is_data(rows, &split(text, delimiter).0);
        let closes_quote = text.matches('"').count() % 2 == 1;
        if !closes_quote && self.header.as_ref().is_some_and(is_row)
            || start.len() > limits::LINE_BYTES / 16
        {
            return Err(Self::unclosed(rows, first_line));
        }
        let whole = start + "\n" + text;
        let delimiter = self.header.as_ref().map_or_else(
            || as_header(&rows.names, &whole).1,
            |header| header.delimiter,
        );
        let (cells, is_open) = if text.contains('"') {
            split(&whole, delimiter)
        } else {
            (Vec::new(), true)
        };
        if is_open {
            self.open = Some((whole, first_line));
            return Ok(());
        }
        self.record(rows, &whole, &cells)
    }

    fn finish(&mut self, rows: &mut Rows) -> Result<(), Error> {
        match self.open.take() {
            Some((text, line)) if text.contains('\n') => return Err(Self::unclosed(rows, line)),
            Some((_, line)) => rows.cast_doubt(Self::unclosed(rows, line)),
            None => {}
        }
        if !self.has_data {
            self.subheadings
                .drain(..)
                .for_each(|fault| rows.cast_doubt(fault));
        }
        self.header
            .iter_mut()
            .filter_map(|header| header.long.as_mut())
            .try_for_each(|long| long.flush(rows))
    }
}
