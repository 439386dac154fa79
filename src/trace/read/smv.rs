//! Counterexamples of NuSMV and nuXmv, in which a state lists only what has changed.

use super::LogLayout;
use super::rows::Rows;
use super::values::{clean, is_comment};
use crate::base::Error;

#[derive(Default)]
pub struct Smv {
    /// The first line of the state being read, and its names and values.
    state: Option<(usize, Vec<(String, String)>)>,
    /// Input variables are listed before the state that they lead to.
    is_in_inputs: bool,
}

pub fn opens_state(text: &str) -> bool {
    text.starts_with("-> State") || text.starts_with("-> Input")
}

impl Smv {
    fn flush(&mut self, rows: &mut Rows) -> Result<(), Error> {
        self.state
            .take()
            .map_or(Ok(()), |(line, fields)| rows.step_from(line, &fields, true))
    }

    /// The last state of a lasso is printed as a repeat of its first.
    fn end_trace(&mut self, rows: &mut Rows) -> Result<(), Error> {
        self.flush(rows)?;
        let trace = &mut rows.trace;
        if trace.loop_start.is_some_and(|start| {
            start + 1 < trace.len() && trace.step(start) == trace.step(trace.len() - 1)
        }) {
            trace.cells.truncate(trace.cells.len() - trace.width);
        }
        Ok(())
    }
}

impl LogLayout for Smv {
    fn line(&mut self, rows: &mut Rows, text: &str) -> Result<(), Error> {
        let text = clean(text);
        if opens_state(text) {
            if !std::mem::replace(&mut self.is_in_inputs, text.starts_with("-> Input")) {
                self.flush(rows)?;
                self.state = Some((rows.line, Vec::new()));
            }
        } else if text.starts_with("-- Loop starts here") {
            if !self.is_in_inputs {
                self.flush(rows)?;
            }
            // Of several marks, the last is that of the loop that closes.
            rows.trace.loop_start = None;
            rows.mark_loop()?;
        } else if text.starts_with("Trace Description") {
            self.end_trace(rows)?;
            if rows.steps > 0 {
                rows.start_trace(&format!("{}:{}", rows.names.file, rows.line));
            }
        } else if let (Some((name, value)), Some((_, fields)), false) =
            (text.split_once(" = "), &mut self.state, is_comment(text))
        {
            // A word is written `0ud4_7`.
            let value = value
                .strip_prefix("0ud")
                .and_then(|word| word.split_once('_'))
                .map_or(value, |parts| parts.1);
            fields.push((name.to_owned(), value.to_owned()));
        } else if !text.starts_with("Trace Type") && !text.starts_with("***") {
            rows.skip(text);
        }
        Ok(())
    }

    fn finish(&mut self, rows: &mut Rows) -> Result<(), Error> {
        self.end_trace(rows)
    }
}
