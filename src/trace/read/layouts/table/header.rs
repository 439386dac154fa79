//! A table's header: which line is one, what its delimiter is, and how to read a row under it.

use std::borrow::Cow;

use itertools::Itertools;

use super::cells::split_row;
use super::long::{LongColumns, LongTable, is_value_heading};
use crate::base::Error;
use crate::spec::Domain;
use crate::trace::read::builder::RecordBuilder;
use crate::trace::read::names::{Column, Names};
use crate::trace::read::record::Omitted;
use crate::trace::read::signals::is_measurement;
use crate::trace::read::values::{is_comment, is_cut_short, trim};

/// A header may be commented out, as in `# time,pump`.
const COMMENT_PREFIX: [char; 2] = ['#', ' '];

/// How well a line does as a header. Larger is better, and the first field counts most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    /// The headings of a long table count as one.
    pub named_variables: usize,
    /// Whether the delimiter is other than a space. A title may name a variable too, but is prose.
    pub is_delimited: bool,
    pub is_uncommented: bool,
}

/// A way to take a line as a header.
pub struct Candidate {
    pub delimiter: char,
    pub score: Score,
}

impl Candidate {
    /// The way that finds the most variables. Of equals, the more usual delimiter wins.
    pub fn best(names: &Names, text: &str) -> Self {
        let other_delimiters: &[char] = if text.contains([',', ';', '\t', '|']) {
            &[';', '\t', '|']
        } else {
            &[';', '\t', '|', ' ']
        };
        let mut best = Self::with_delimiter(names, text, ',');
        for &delimiter in other_delimiters {
            let candidate = Self::with_delimiter(names, text, delimiter);
            if candidate.score.named_variables > best.score.named_variables {
                best = candidate;
            }
        }
        best
    }

    fn with_delimiter(names: &Names, text: &str, delimiter: char) -> Self {
        let text = trim(text);
        let headings = split_row(text.trim_start_matches(COMMENT_PREFIX), delimiter).cells;
        let mut named_variables = headings.iter().filter(|name| names.is_known(name)).count();
        if named_variables == 0 && LongColumns::find(&headings).is_some() {
            named_variables = 1;
        }
        let score = Score {
            named_variables,
            is_delimited: delimiter != ' ',
            is_uncommented: !is_comment(text),
        };
        Self { delimiter, score }
    }
}

pub fn is_header(names: &Names, text: &str) -> bool {
    Candidate::best(names, text).score.named_variables > 0
}

/// A cell that is not empty, in the column of a variable or of one of its bits.
pub struct ValueCell<'a> {
    column: Column,
    pub text: &'a str,
}

impl ValueCell<'_> {
    fn is_valid(&self, names: &Names) -> bool {
        names.is_value_in(self.column, self.text)
    }

    fn is_cut_short(&self, names: &Names) -> bool {
        match self.column {
            Column::Variable(variable) => {
                is_cut_short(&names.variables[variable].domain, self.text)
            }
            Column::Bit(_) => is_cut_short(&Domain::Boolean, self.text),
            _ => false,
        }
    }
}

/// Whether `headings` are those of a table of *channels*, as TwinCAT Scope exports it. Each has a
/// column of milliseconds under the word `Name`, and then one of values under its own name.
fn are_channels(headings: &[Cow<str>]) -> bool {
    let mut channels = headings.chunks_exact(2);
    let has_one = channels.len() > 0 && !is_value_heading(&headings[1]);
    has_one
        && channels.all(|channel| channel[0] == "Name")
        && (headings.len() > 3 || headings.len() == 2)
}

pub struct Header {
    pub score: Score,
    pub delimiter: char,
    pub line: usize,
    /// In a long table all are [`Column::Ignored`], since the names are in the rows.
    pub columns: Vec<Column>,
    /// How many cells a row must have. Last columns with no heading may be left out.
    pub required_cells: usize,
    long: Option<LongTable>,
    has_channels: bool,
}

impl Header {
    /// Takes the line being read as a header, and resolves its names.
    pub fn read(builder: &mut RecordBuilder, text: &str) -> Result<Self, Error> {
        let Candidate { delimiter, score } = Candidate::best(&builder.names, text);
        // Trimming would drop the empty first heading of a table with tabs.
        let text = if delimiter == '\t' { text } else { trim(text) };
        let mut headings = split_row(text.trim_start_matches(COMMENT_PREFIX), delimiter).cells;
        let has_channels = delimiter != ' ' && are_channels(&headings);
        if has_channels {
            for heading in headings.iter_mut().step_by(2) {
                *heading = Cow::Borrowed("");
            }
            headings[0] = Cow::Borrowed("time [ms]");
        }

        let long = long_table(&builder.names, &headings, score);
        if long.is_none() {
            builder.resolve_names(&headings.iter().map(|name| &**name).collect_vec())?;
        }
        let mut columns = Vec::new();
        for heading in &headings {
            let column = builder.names.record_use(heading);
            columns.push(match column {
                Some(column) if long.is_none() => column,
                _ => Column::Ignored,
            });
        }
        let last_heading = headings.iter().rposition(|name| !name.is_empty());
        Ok(Self {
            score,
            delimiter,
            line: builder.line,
            columns,
            required_cells: last_heading.map_or(0, |position| position + 1),
            long,
            has_channels,
        })
    }

    pub fn is_long(&self) -> bool {
        self.long.is_some()
    }

    pub fn is_row_of_settings(&self, cells: &[Cow<str>]) -> bool {
        let starts_with_word = cells
            .first()
            .is_some_and(|cell| cell.starts_with(char::is_alphabetic));
        self.has_channels && starts_with_word
    }

    pub fn value_cells<'a>(&'a self, cells: &'a [Cow<str>]) -> impl Iterator<Item = ValueCell<'a>> {
        cells
            .iter()
            .zip(&self.columns)
            .filter(|(text, column)| !text.is_empty() && column.gives_values())
            .map(|(text, &column)| ValueCell { column, text })
    }

    pub fn has_unread_measurement(&self, cells: &[Cow<str>]) -> bool {
        let mut columns = cells.iter().zip(&self.columns);
        columns.any(|(text, &column)| column == Column::Ignored && is_measurement(text))
    }

    /// Whether a row has the right number of cells. Any further ones must be empty.
    pub fn has_right_width(&self, cells: &[Cow<str>]) -> bool {
        let mut further_cells = cells.iter().skip(self.columns.len());
        cells.len() >= self.required_cells && further_cells.all(|cell| cell.is_empty())
    }

    /// Whether a row is clearly data. One valid value is enough, even if others are bad.
    pub fn is_data(&self, names: &Names, cells: &[Cow<str>]) -> bool {
        self.has_right_width(cells)
            && (self.is_long() || self.value_cells(cells).any(|cell| cell.is_valid(names)))
    }

    /// Whether the clocks in a row go on from the last step. Not if the table has no clock.
    pub fn continues_time(&self, builder: &RecordBuilder, cells: &[Cow<str>]) -> bool {
        let mut has_clock = false;
        for (text, column) in cells.iter().zip(&self.columns) {
            if let Column::Clock(clock) = *column {
                if !builder.sampler.is_next_stamp(clock, text) {
                    return false;
                }
                has_clock = true;
            }
        }
        has_clock
    }

    pub fn read_row(
        &mut self,
        builder: &mut RecordBuilder,
        cells: &[Cow<str>],
    ) -> Result<(), Error> {
        if !self.has_right_width(cells) {
            builder.defer_error(builder.error(format!(
                "this row has {} cells, but the header has {}",
                cells.len(),
                self.required_cells
            )));
            return Ok(());
        }
        if let Some(long) = &mut self.long {
            return long.read_row(builder, cells);
        }
        let mut channel_times = cells.chunks_exact(2).map(|channel| &channel[0]);
        if self.has_channels && !channel_times.all_equal() {
            let message = "the channels of this TwinCAT export have different times";
            let help = "export them with one sample time, or with interpolation";
            return Err(builder.error(message).with_help(help));
        }
        for (text, &column) in cells.iter().zip(&self.columns) {
            if let Err(error) = builder.read_value(column, text) {
                if !self.could_be_end_of_log(builder, cells) {
                    return Err(error);
                }
                builder.defer_error(error);
                return Ok(());
            }
        }
        builder.end_record(Omitted::Unknown)
    }

    /// Whether a bad row looks like the place where the log broke off: its last value is cut short,
    /// or it is a crash message that happens to have as many cells as a step.
    fn could_be_end_of_log(&self, builder: &RecordBuilder, cells: &[Cow<str>]) -> bool {
        let names = &builder.names;
        if builder.is_at_end_of_input
            && let Some(last) = self.value_cells(cells).last()
            && !last.is_valid(names)
            && last.is_cut_short(names)
        {
            return true;
        }
        !self.is_data(names, cells) && cells.iter().any(|text| text.contains(' '))
    }

    /// Passes on the step that a long table is still gathering.
    pub fn end_pending_step(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        match &mut self.long {
            Some(long) => long.end_record(builder),
            None => Ok(()),
        }
    }
}

/// The long table that `headings` start, unless they are better taken as the names of variables.
fn long_table(names: &Names, headings: &[Cow<str>], score: Score) -> Option<LongTable> {
    let columns = LongColumns::find(headings)?;
    let are_both_variables =
        names.is_known(&headings[columns.name]) && names.is_known(&headings[columns.value]);
    if are_both_variables || score.named_variables > 1 {
        return None;
    }
    Some(LongTable::new(headings, columns))
}
