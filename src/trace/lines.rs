//! Formats with a step on each line: Spectra controller logs, and any live stream.

use super::columns::{Columns, Rows, clean, is_comment, is_loop_marker};
use super::table::{Layout, header_score};
use super::{Cell, Trace, json};
use crate::base::{Error, counted, quoted};
use crate::spec::Variable;

/// What stands between `<` and `>`; a logger may put its own words around it.
fn entry(line: &str) -> Option<&str> {
    let (_, rest) = line.split_once('<')?;
    rest.rsplit_once('>').map(|(entry, _)| entry).filter(|entry| entry.contains(':'))
}

pub fn is_log_entry(line: &str) -> bool {
    entry(line).is_some() && !line.starts_with(['{', '"']) && !line.starts_with("[{")
}

fn log_step(columns: &mut Columns, rows: &mut Rows, entry: &str, line: usize) -> Result<(), Error> {
    for pair in entry.split(',').filter(|pair| !pair.trim().is_empty()) {
        let malformed = || columns.error(line, format!("expected `name:value`, found {}", quoted(pair.trim())));
        let (name, value) = pair.split_once(':').ok_or_else(malformed)?;
        // The controller's own memory is no misspelt variable.
        let is_internal = (name.trim() == "Zn" || name.contains("_aux_")) && columns.matches(name.trim()).is_empty();
        if !is_internal {
            let column = columns.resolve(name, line)?;
            rows.field(columns, column, value, line)?;
        }
    }
    rows.end_step(columns, line)
}

pub fn read(columns: &mut Columns, text: &str) -> Result<Trace, Error> {
    let (mut rows, mut skipped) = (Rows::new(columns), Vec::new());
    for (line, content) in
        (1..).zip(text.lines().map(clean)).filter(|(_, content)| !content.is_empty() && !is_comment(content))
    {
        match entry(content) {
            Some(entry) => log_step(columns, &mut rows, entry, line)?,
            None if is_loop_marker(content) => rows.mark_loop(columns, line)?,
            None if content.contains(['<', '>']) && content.contains(':') => {
                return Err(columns.error(line, "this step is cut short: expected `<name:value, ...>`"));
            }
            None => skipped.push(line),
        }
    }
    if let Some(first) = skipped.first() {
        columns
            .note(format!("skipped {} without a step, the first being line {first}", counted(skipped.len(), "line")));
    }
    rows.finish(columns)
}

/// Reads steps as they come: CSV rows under a header, JSON objects or controller log entries.
pub struct LineReader<'a> {
    columns: Columns<'a>,
    rows: Rows,
    layout: Option<Layout>,
    line: usize,
    has_started: bool,
}

impl<'a> LineReader<'a> {
    pub fn new(variables: &'a [Variable], file: &'a str) -> Self {
        let columns = Columns::new(variables, file);
        Self { rows: Rows::new(&columns), columns, layout: None, line: 0, has_started: false }
    }

    /// The step on the next line, if it holds one.
    pub fn read(&mut self, text: &str) -> Result<Option<&[Cell]>, Error> {
        self.line += 1;
        self.rows.trace.cells.clear();
        let (columns, rows, line, content) = (&mut self.columns, &mut self.rows, self.line, clean(text));
        match (&self.layout, entry(content)) {
            _ if content.is_empty() || is_comment(content) => {}
            (Some(layout), _) => layout.read(columns, rows, text, line)?,
            _ if content.starts_with('{') => json::step(columns, rows, content, line)?,
            (_, Some(entry)) => log_step(columns, rows, entry, line)?,
            _ if self.has_started => {
                return Err(columns.error(line, format!("expected a step, found {}", quoted(content))));
            }
            _ => self.layout = Some(Layout::new(columns, text, header_score(columns, text).1, line)?),
        }
        if rows.trace.loop_start.is_some() {
            return Err(columns.error(line, "a live stream cannot have a loop"));
        }
        if rows.trace.len() > 0 && !std::mem::replace(&mut self.has_started, true) {
            columns.check_names()?;
        }
        Ok(rows.trace.steps().next())
    }
}
