//! CSV and its relatives: a header of names, then a row for each step.
//!
//! ```text
//! Pump station, Monday        a title, which is skipped
//! time,highwater,pump         the header
//! s,bool,bool                 a subheading, which is skipped
//! 0,1,0
//! #loop
//! 1,1,1
//! ```
//!
//! Cells may be parted by commas, semicolons, tabs, bars or spaces. A title may name a variable
//! too, so until the first row of data a better header replaces the one before. After that row,
//! another header starts a new trace, unless time counts on. `long` reads tables with a row for
//! each value.

mod cells;
mod header;
mod long;
mod unlabelled;

use std::borrow::Cow;

use itertools::Itertools;

use self::cells::split_row;
pub use self::header::is_header;
use self::header::{Candidate, Header};
use self::long::LongColumns;
pub use self::long::{is_name_heading, is_value_heading};
pub use self::unlabelled::UnlabelledLongTable;
use super::LogLayout;
use crate::base::{Error, counted, limits};
use crate::trace::read::Pace;
use crate::trace::read::builder::RecordBuilder;
use crate::trace::read::names::Names;
use crate::trace::read::names::NoteKind;
use crate::trace::read::values::{is_blank_or_comment, is_comment, is_loop_marker, trim};

/// How many rows of types or units may stand under the header.
const MAX_SUBHEADINGS: usize = 6;
/// A quote that is still open after this much text is taken never to close.
const MAX_OPEN_ROW_BYTES: usize = limits::LINE_BYTES / 16;

#[derive(Default)]
pub struct Table {
    header: Option<Header>,
    /// The names as they were before any header, to go back to when a better one turns up.
    names_before_header: Option<Names>,
    /// Whether anything but comments stands above the header.
    has_title: bool,
    has_data: bool,
    /// Why each subheading is no step. If no data follows, these rows were bad data after all.
    subheading_errors: Vec<Error>,
    /// The line of a repeated header, until the next row shows whether the run goes on.
    repeated_header_line: Option<usize>,
    open_row: Option<OpenRow>,
}

/// A row with a quoted cell that goes on in the next line.
struct OpenRow {
    text: String,
    first_line: usize,
}

/// What a row under a header is.
enum RowKind {
    /// A step, be it a bad one.
    Data,
    LoopMarker,
    Header,
    /// Types or units, between the header and the data.
    Subheading,
    /// In a table of channels, a row that has no time.
    Settings,
    /// Only delimiters, in the midst of the data.
    EmptyCells,
    BlankOrComment,
}

impl LogLayout for Table {
    fn read_line(&mut self, builder: &mut RecordBuilder, text: &str) -> Result<(), Error> {
        if let Some(open_row) = self.open_row.take() {
            return self.continue_row(builder, open_row, text);
        }
        let row = split_row(text, self.delimiter(&builder.names, text));
        if row.has_open_quote && self.may_span_lines(&builder.names, text) {
            self.open_row = Some(OpenRow {
                text: text.to_owned(),
                first_line: builder.line,
            });
            return Ok(());
        }
        self.read_row(builder, text, &row.cells)
    }

    fn spans_lines(&self) -> bool {
        self.header.as_ref().is_some_and(Header::is_long)
    }

    fn finish(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        self.end_line(builder)?;
        self.end_pending_step(builder)
    }

    fn end_line(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        if let Some(open_row) = self.open_row.take() {
            let error = unclosed_quote(builder, open_row.first_line);
            // Only in the very last line can the cause be that the log broke off.
            if open_row.text.contains('\n') {
                return Err(error);
            }
            builder.defer_error(error);
        }
        if !self.has_data {
            for error in self.subheading_errors.drain(..) {
                builder.defer_error(error);
            }
        }
        Ok(())
    }
}

impl Table {
    fn delimiter(&self, names: &Names, text: &str) -> char {
        match &self.header {
            Some(header) => header.delimiter,
            None => Candidate::best(names, text).delimiter,
        }
    }

    /// Whether an open quote in this line counts. In a title or a comment it means nothing.
    fn may_span_lines(&self, names: &Names, text: &str) -> bool {
        (self.header.is_some() && !is_comment(trim(text))) || is_header(names, text)
    }

    /// Adds `line` to a row with an open quote, and reads the row if that completes it.
    fn continue_row(
        &mut self,
        builder: &mut RecordBuilder,
        mut open_row: OpenRow,
        line: &str,
    ) -> Result<(), Error> {
        if self.is_row_by_itself(&builder.names, line) || open_row.text.len() > MAX_OPEN_ROW_BYTES {
            return Err(unclosed_quote(builder, open_row.first_line));
        }
        open_row.text.push('\n');
        open_row.text.push_str(line);
        if line.contains('"') {
            let text = &open_row.text;
            let row = split_row(text, self.delimiter(&builder.names, text));
            if !row.has_open_quote {
                return self.read_row(builder, text, &row.cells);
            }
        }
        self.open_row = Some(open_row);
        Ok(())
    }

    /// Whether `line` is a row of data that closes no quote, so that a quote before it was stray.
    fn is_row_by_itself(&self, names: &Names, line: &str) -> bool {
        let Some(header) = &self.header else {
            return false;
        };
        let closes_quote = line.matches('"').count() % 2 == 1;
        !closes_quote
            && header.required_cells > 1
            && header.is_data(names, &split_row(line, header.delimiter).cells)
    }

    fn read_row(
        &mut self,
        builder: &mut RecordBuilder,
        text: &str,
        cells: &[Cow<str>],
    ) -> Result<(), Error> {
        let Some(header) = &self.header else {
            if is_header(&builder.names, text) {
                return self.read_header(builder, text);
            }
            self.has_title |= !is_blank_or_comment(text);
            return Ok(());
        };
        match self.classify(header, builder, text, cells) {
            RowKind::Data => self.read_data(builder, cells)?,
            RowKind::Header => self.read_header(builder, text)?,
            RowKind::Subheading => self.read_subheading(builder, cells),
            RowKind::LoopMarker => {
                self.end_pending_step(builder)?;
                builder.start_loop()?;
            }
            RowKind::EmptyCells => builder.note_once(NoteKind::EmptyRow, |line| {
                format!(
                    "line {line} has only empty cells, and is no step; \
                     write `?` for unknown values, or pass `--hold`"
                )
            }),
            RowKind::Settings => builder.note_once(NoteKind::SettingsRow, |line| {
                format!("skipped line {line}, and any later row of settings")
            }),
            RowKind::BlankOrComment => {}
        }
        Ok(())
    }

    fn classify(
        &self,
        header: &Header,
        builder: &RecordBuilder,
        text: &str,
        cells: &[Cow<str>],
    ) -> RowKind {
        let names = &builder.names;
        if header.is_row_of_settings(cells) {
            return if self.replaces_header(header, names, text) && !self.has_data {
                RowKind::Header
            } else if !self.has_data || cells.len() == 1 {
                RowKind::Settings
            } else {
                RowKind::Data
            };
        }
        let repeats_long_header = header.is_long() && LongColumns::find(cells).is_some();
        if header.is_data(names, cells) && !repeats_long_header {
            return RowKind::Data;
        }
        if is_loop_marker_row(cells) {
            return RowKind::LoopMarker;
        }
        if cells.iter().all(|cell| cell.is_empty()) {
            return if cells.len() < 2 || !self.has_data {
                RowKind::BlankOrComment
            } else if builder.options.holds_values {
                RowKind::Data
            } else {
                RowKind::EmptyCells
            };
        }
        if self.replaces_header(header, names, text) {
            return RowKind::Header;
        }

        // A number where a value belongs suggests a step with a bad value, and words suggest prose.
        let has_values = header.value_cells(cells).next().is_some();
        let has_numerals = header
            .value_cells(cells)
            .any(|cell| cell.text.parse::<f64>().is_ok());
        let has_only_words = has_values && !has_numerals;
        let is_shaped_like_step = cells.len() == header.columns.len() && cells.len() > 1;
        if is_comment(trim(text)) && (!is_shaped_like_step || has_only_words) {
            return RowKind::BlankOrComment;
        }
        let expects_subheading = !self.has_data && self.subheading_errors.len() < MAX_SUBHEADINGS;
        if expects_subheading && !has_numerals && (has_values || !header.has_right_width(cells)) {
            return RowKind::Subheading;
        }
        RowKind::Data
    }

    /// Whether `text` is a better header than the one so far, or in the midst of data, as good.
    fn replaces_header(&self, header: &Header, names: &Names, text: &str) -> bool {
        let score = Candidate::best(names, text).score;
        if self.has_data {
            score.named_variables >= header.score.named_variables
                && score.is_delimited == header.score.is_delimited
        } else {
            score > header.score
        }
    }

    fn read_header(&mut self, builder: &mut RecordBuilder, text: &str) -> Result<(), Error> {
        if self.has_data {
            self.repeated_header_line = Some(builder.line);
        } else {
            self.forget_provisional_header(builder);
        }
        self.end_pending_step(builder)?;
        let header = self.header.insert(Header::read(builder, text)?);

        // The user of a stream should hear of its names now, if this is surely its header.
        if builder.pace != Pace::Whole
            && header.score.is_delimited
            && !header.is_long()
            && builder.names.check().is_ok()
        {
            builder.report_names();
        }
        Ok(())
    }

    /// Undoes the effects of any earlier line that was taken for the header, and was only a title.
    fn forget_provisional_header(&mut self, builder: &mut RecordBuilder) {
        if let Some(title) = &self.header {
            self.has_title |= title.score.is_uncommented;
        }
        match &self.names_before_header {
            Some(names) => builder.names = names.clone(),
            None => self.names_before_header = Some(builder.names.clone()),
        }
        self.subheading_errors.clear();
    }

    /// Tries the row as a step, to keep the error that it would give.
    fn read_subheading(&mut self, builder: &mut RecordBuilder, cells: &[Cow<str>]) {
        let Some(header) = &mut self.header else {
            return;
        };
        let read = header.read_row(builder, cells);
        let reset = builder.reset_record();
        if let Err(error) = read.and(reset) {
            self.subheading_errors.push(error);
        }
    }

    fn read_data(&mut self, builder: &mut RecordBuilder, cells: &[Cow<str>]) -> Result<(), Error> {
        let Some(header) = &mut self.header else {
            return Ok(());
        };
        // The first row of data makes the header final.
        if !self.has_data {
            self.has_data = true;
            if !header.is_long() {
                builder.names.has_unread_measurements |= header.has_unread_measurement(cells);
                builder.names.check()?;
            }
            if self.has_title {
                builder.names.note(format!(
                    "the header is on line {}; what stands above it is skipped",
                    header.line
                ));
            }
            note_subheadings(builder, &self.subheading_errors);
        }
        if let Some(line) = self.repeated_header_line.take() {
            if header.continues_time(builder, cells) {
                note_repeated_header(builder, line, "time counts on, so the run does too");
            } else {
                start_new_run(builder, line)?;
            }
        }
        header.read_row(builder, cells)
    }

    fn end_pending_step(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        match &mut self.header {
            Some(header) => header.end_pending_step(builder),
            None => Ok(()),
        }
    }
}

/// Whether the row has a loop marker in one cell, and at most a `#` in the others.
fn is_loop_marker_row(cells: &[Cow<str>]) -> bool {
    cells
        .iter()
        .filter(|cell| !cell.is_empty() && *cell != "#")
        .exactly_one()
        .is_ok_and(|cell| is_loop_marker(cell))
}

fn note_subheadings(builder: &mut RecordBuilder, errors: &[Error]) {
    if let Some(line) = errors.first().and_then(Error::line) {
        builder.names.note(format!(
            "skipped {} with no value under the header, from line {line}",
            counted(errors.len(), "row")
        ));
    }
}

fn start_new_run(builder: &mut RecordBuilder, header_line: usize) -> Result<(), Error> {
    let consequence = if builder.pace == Pace::Whole {
        "what follows is read as a new run"
    } else {
        "a new run may begin there, but a live stream is read as one"
    };
    note_repeated_header(builder, header_line, consequence);
    builder.start_trace_on_line(header_line)
}

fn note_repeated_header(builder: &mut RecordBuilder, line: usize, consequence: &str) {
    let sentence = format!("the header repeats at line {line}; {consequence}");
    builder.names.note(sentence);
}

fn unclosed_quote(builder: &RecordBuilder, line: usize) -> Error {
    builder.error_on_line(line, "a quote opens on this line, and is never closed")
}
