//! CSV and its relatives: a header of names, then a row for each step.

use super::Trace;
use super::columns::{Column, Columns, Rows, clean, is_comment, is_loop_marker};
use crate::base::Error;

/// How far down a title may push the header.
const HEADER_SEARCH_LINES: usize = 50;

/// How the rows under a header are read.
pub struct Layout {
    delimiter: u8,
    columns: Vec<Column>,
    /// Trailing columns without a name may be left out of a row.
    named: usize,
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes())
}

fn fields(line: &str, delimiter: u8) -> Vec<String> {
    let record = reader(line, delimiter).into_records().next().and_then(Result::ok).unwrap_or_default();
    cells(&record, delimiter).map(str::to_owned).collect()
}

fn cells(record: &csv::StringRecord, delimiter: u8) -> impl Iterator<Item = &str> {
    // Runs of spaces align columns, and a space before a quote hides it from the CSV reader.
    record
        .iter()
        .filter(move |cell| delimiter != b' ' || !cell.is_empty())
        .map(|cell| clean(cell).trim_matches(['"', '\'']))
}

/// How many variables `line` names if it is a header, and its delimiter.
pub fn header_score(columns: &Columns, line: &str) -> (usize, u8) {
    let score = |delimiter| fields(line, delimiter).iter().filter(|name| !columns.matches(name).is_empty()).count();
    let spaced = if line.contains([',', ';', '\t', '|']) { b',' } else { b' ' };
    [spaced, b'|', b'\t', b';', b',']
        .map(|delimiter| (score(delimiter), delimiter))
        .into_iter()
        .max_by_key(|best| best.0)
        .unwrap_or((0, b','))
}

impl Layout {
    pub fn new(columns: &mut Columns, header: &str, delimiter: u8, line: usize) -> Result<Self, Error> {
        let names = fields(header, delimiter);
        let column = |name: &String| if name.is_empty() { Ok(Column::Ignored) } else { columns.resolve(name, line) };
        let resolved = names.iter().map(column).collect::<Result<_, _>>()?;
        columns.check_names()?;
        Ok(Self {
            delimiter,
            columns: resolved,
            named: names.iter().rposition(|name| !name.is_empty()).map_or(0, |at| at + 1),
        })
    }

    /// Reads the rows in `text`, whose first line has the number `first_line`.
    pub fn read(&self, columns: &mut Columns, rows: &mut Rows, text: &str, first_line: usize) -> Result<(), Error> {
        let (mut reader, mut record) = (reader(text, self.delimiter), csv::StringRecord::new());
        let mut blank_line = None;
        while reader.read_record(&mut record).map_err(|error| Error::in_file(columns.file, error.to_string()))? {
            let position =
                record.position().map_or((1, 0), |position| (position.line() as usize, position.byte() as usize));
            let line =
                first_line + position.0 - 1 + text[position.1..].bytes().take_while(|&byte| byte == b'\n').count();
            let cells = || cells(&record, self.delimiter);
            if cells().all(str::is_empty) {
                blank_line = blank_line.or((record.len() > 1 && rows.trace.len() > 0).then_some(line));
                continue;
            }
            if cells().filter(|cell| !cell.is_empty() && *cell != "#").take(2).map(is_loop_marker).eq([true])
                && !self.has_value(columns, "loop")
            {
                rows.mark_loop(columns, line)?;
            } else if !is_comment(clean(&record[0])) {
                self.check_width(columns, cells(), line)?;
                cells().zip(&self.columns).try_for_each(|(cell, column)| rows.field(columns, *column, cell, line))?;
                rows.end_step(columns, line)?;
                if let Some(blank) = blank_line.take() {
                    columns.note(format!(
                        "line {blank} has only empty cells, and is no step; write `?` for unknown values"
                    ));
                }
            }
        }
        Ok(())
    }

    /// Whether `word` alone on a line is a step: the only column is an enum with that value.
    fn has_value(&self, columns: &Columns, word: &str) -> bool {
        matches!(self.columns[..], [Column::Variable(index)] if columns.value(index, word, 0).is_ok())
    }

    fn check_width<'a>(
        &self,
        columns: &Columns,
        cells: impl Iterator<Item = &'a str>,
        line: usize,
    ) -> Result<(), Error> {
        let (mut count, mut overflows) = (0, false);
        for cell in cells {
            count += 1;
            overflows |= count > self.columns.len() && !cell.is_empty();
        }
        if overflows || count < self.named {
            return Err(columns.error(line, format!("this row has {count} cells, but the header has {}", self.named)));
        }
        Ok(())
    }
}

pub fn read(columns: &mut Columns, text: &str) -> Result<Trace, Error> {
    let lines: Vec<&str> = text.split_inclusive('\n').take(HEADER_SEARCH_LINES).collect();
    let header = |index: usize| lines[index].trim_start_matches(['#', ' ']).trim_end_matches('\n');
    let is_content = |index: usize| !clean(lines[index]).is_empty() && !is_comment(lines[index]);
    // A title may name a variable too, but then names fewer, or is prose split at its spaces.
    let rank = |index: usize| {
        let (score, delimiter) = header_score(columns, header(index));
        (score, delimiter != b' ', is_content(index), std::cmp::Reverse(index))
    };
    let index = (0..lines.len()).max_by_key(|&index| rank(index)).unwrap_or(0);
    let layout = Layout::new(columns, header(index), header_score(columns, header(index)).1, index + 1)?;
    if (0..index).any(is_content) {
        columns.note(format!("the header is on line {}; what stands above it is skipped", index + 1));
    }
    let mut rows = Rows::new(columns);
    layout.read(columns, &mut rows, &text[lines[..=index].iter().map(|line| line.len()).sum()..], index + 2)?;
    rows.finish(columns)
}
