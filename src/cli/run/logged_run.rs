//! The log of an earlier process, which `--resume` carries on.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use super::lines::Attention;
use super::log::{BUSY_MARK, LogFile, header};
use crate::base::{Error, inert, quoted};
use crate::cli::console::note;
use crate::files;
use crate::present::tables;
use crate::spec::Variable;
use crate::trace::{Cell, Pace, ReadOptions, Reader, UNKNOWN};

#[derive(Clone)]
pub struct LoggedRun {
    path: PathBuf,
    variables: Vec<Variable>,
    /// The length of its header and of the rows of the steps that were answered.
    length: u64,
    /// What follows those: half a row, or a step that had no answer.
    remainder: Vec<u8>,
    last_row: Vec<u8>,
}

/// A step that has no answer is logged with `?` for its outputs.
fn is_answered_step(line: &[u8]) -> bool {
    line.ends_with(b"\n") && !line.contains(&b'?') && line != BUSY_MARK.as_bytes()
}

impl LoggedRun {
    /// `None` if there is no such file, or it has not even a whole header.
    pub fn find(path: &Path, variables: &[Variable]) -> Result<Option<Self>, Error> {
        if !path.is_file() {
            return Ok(None);
        }
        let read_error = |cause: io::Error| files::io_error(path, "read it", &cause);
        let mut file = BufReader::new(File::open(path).map_err(read_error)?);
        let header = header(variables);
        let mut first_bytes = Vec::new();
        let mut start = file.by_ref().take(header.len() as u64);
        start.read_to_end(&mut first_bytes).map_err(read_error)?;
        if !header.as_bytes().starts_with(&first_bytes) {
            let message = "this is no log that `run` wrote for this specification";
            let help = format!("such a log begins with {}", quoted(header.trim_end()));
            return Err(Error::on_line(&path.to_string_lossy(), 1, message).with_help(help));
        }
        if first_bytes.len() < header.len() {
            return Ok(None);
        }

        let mut run = Self {
            path: path.to_owned(),
            variables: variables.to_vec(),
            length: header.len() as u64,
            remainder: Vec::new(),
            last_row: Vec::new(),
        };
        let mut line = Vec::new();
        while file.read_until(b'\n', &mut line).map_err(read_error)? > 0 {
            run.remainder.extend(&line);
            if is_answered_step(&line) {
                run.length += run.remainder.len() as u64;
                run.remainder.clear();
                run.last_row.clone_from(&line);
            }
            line.clear();
        }
        Ok(Some(run))
    }

    fn reader(&self) -> Result<Reader, Error> {
        let name = self.path.to_string_lossy();
        let options = ReadOptions::default();
        Reader::new(&self.variables, &name, options, Pace::Lockstep)
    }

    /// Shows each step that was answered to `take`. An error gets the line of its step.
    pub fn for_each_step(
        &self,
        mut take: impl FnMut(&[Cell], Attention) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let read_error = |cause: io::Error| files::io_error(&self.path, "read it", &cause);
        let name = self.path.to_string_lossy();
        let mut reader = self.reader()?;
        let file = File::open(&self.path).map_err(read_error)?;
        let mut attention = Attention::Asked;
        for line in BufReader::new(file.take(self.length)).split(b'\n') {
            let line = String::from_utf8_lossy(&line.map_err(read_error)?).into_owned() + "\n";
            if line == BUSY_MARK {
                attention = Attention::Busy;
            }
            reader.feed(&line)?;
            for step in reader.take_steps().chunks(self.variables.len()) {
                let outcome = if step.contains(&UNKNOWN) {
                    Err(Error::new(
                        "this step lacks a value, so the run cannot be resumed",
                    ))
                } else {
                    take(step, attention)
                };
                outcome.map_err(|error| error.placed_on_line(&name, reader.last_line()))?;
                attention = Attention::Asked;
            }
        }
        Ok(())
    }

    /// Empty if the log has no step.
    pub fn last_step(&self) -> Result<Vec<Cell>, Error> {
        let mut reader = self.reader()?;
        reader.feed(&header(&self.variables))?;
        reader.feed(&String::from_utf8_lossy(&self.last_row))?;
        Ok(reader.take_steps())
    }

    /// Opens the log for more rows, without what follows its last answered step.
    pub fn reopen(self) -> Result<LogFile, Error> {
        let write_error = |cause: io::Error| files::io_error(&self.path, "write it", &cause);
        let log = LogFile::open(&self.path, self.length)?;
        let present_length = self.path.metadata().map_err(write_error)?.len();
        if present_length != self.length + self.remainder.len() as u64 {
            let message = "another process has written to it meanwhile";
            return Err(files::error_at(&self.path, message));
        }
        log.cut_to_whole_rows().map_err(write_error)?;
        let remainder = String::from_utf8_lossy(&self.remainder).replace(BUSY_MARK, "");
        if !remainder.is_empty() {
            note(&format!(
                "note: the last row of {} was never answered, and is removed: {}",
                tables::path(&self.path),
                inert(remainder.trim_end_matches(['\n', '\0']))
            ));
        }
        Ok(log)
    }
}
