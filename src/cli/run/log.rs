//! The file of `--log`: a trace that grows by whole rows, and from which a run can be resumed.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::base::{Error, inert, quoted};
use crate::cli::console::note;
use crate::files::{self, IfExists};
use crate::present::tables;
use crate::spec::Variable;
use crate::trace::{Cell, Pace, ReadOptions, Reader, Trace, UNKNOWN};

/// Rows that cannot be written are held back until there are this many bytes of them.
const MOST_HELD_BYTES: usize = 64 << 20;
/// After a failure, the held rows are written in pieces of about this size, so that no step waits
/// for all of them.
const BYTES_PER_RETRY: usize = 64 << 10;

fn header(variables: &[Variable]) -> String {
    Trace::new("", variables.len()).to_csv(variables)
}

pub struct LogFile {
    path: PathBuf,
    file: File,
    /// The length of the rows that have been written whole.
    length: u64,
    /// Rows that are still to be written, from `written` on.
    held: Vec<u8>,
    written: usize,
    health: Health,
}

#[derive(Clone, Copy, PartialEq)]
enum Health {
    Good,
    /// A write has failed, and some rows are held back.
    Behind,
    /// Rows have been lost, so no later one may be written.
    Ended,
}

impl LogFile {
    pub fn create(path: &Path, variables: &[Variable], if_exists: IfExists) -> Result<Self, Error> {
        let header = header(variables);
        files::write(path, &header, if_exists)?;
        Self::open(path, header.len() as u64)
    }

    fn open(path: &Path, length: u64) -> Result<Self, Error> {
        let file = File::options()
            .append(true)
            .open(path)
            .map_err(|cause| files::io_error(path, "write it", &cause))?;
        Ok(Self {
            path: path.to_owned(),
            file,
            length,
            held: Vec::new(),
            written: 0,
            health: Health::Good,
        })
    }

    /// Adds a row. A record must not stop the machine that it records, so a failure only gives a
    /// warning, in the step in which it begins.
    pub fn append(&mut self, variables: &[Variable], step: &[Cell]) -> Option<String> {
        if self.health == Health::Ended {
            return None;
        }
        let cells = variables.iter().zip(step);
        let row = cells.map(|(variable, &cell)| variable.show(cell)).join(",");
        self.held.extend(row.bytes().chain([b'\n']));

        let name = tables::path(&self.path);
        match self.write_some_rows() {
            Ok(()) if self.health == Health::Behind && self.held.is_empty() => {
                self.health = Health::Good;
                note(&format!("note: {name} has every step again"));
                None
            }
            Ok(()) => None,
            Err(_) if self.held.len() > MOST_HELD_BYTES => {
                self.health = Health::Ended;
                self.held = Vec::new();
                Some(format!(
                    "{name} still cannot be written, so the log ends where it is"
                ))
            }
            Err(_) if self.health == Health::Behind => None,
            Err(cause) => {
                self.health = Health::Behind;
                Some(format!(
                    "{name} cannot be written ({cause}); its rows are held back until it can"
                ))
            }
        }
    }

    fn write_some_rows(&mut self) -> io::Result<()> {
        let rest = &self.held[self.written..];
        let tail = rest.iter().skip(BYTES_PER_RETRY);
        let end_of_row = tail.take_while(|&&byte| byte != b'\n').count();
        let rows = &rest[..rest.len().min(BYTES_PER_RETRY + end_of_row + 1)];
        if self.health == Health::Behind {
            self.cut_to_whole_rows()?;
        }
        if let Err(cause) = self.file.write_all(rows) {
            let _ = self.cut_to_whole_rows();
            return Err(cause);
        }
        self.length += rows.len() as u64;
        self.written += rows.len();
        if self.written == self.held.len() {
            self.held.clear();
            self.written = 0;
        }
        Ok(())
    }

    /// A device or a pipe cannot be cut, and has no need to be.
    fn cut_to_whole_rows(&self) -> io::Result<()> {
        let metadata = self.file.metadata()?;
        if metadata.is_file() && metadata.len() > self.length {
            self.file.set_len(self.length)?;
        }
        Ok(())
    }
}

impl Drop for LogFile {
    /// The disk may have room again by the end of the run.
    fn drop(&mut self) {
        while !self.held.is_empty() && self.write_some_rows().is_ok() {}
    }
}

/// The log of an earlier process.
#[derive(Clone)]
pub struct LoggedRun {
    path: PathBuf,
    variables: Vec<Variable>,
    /// The length of its header and of the rows of the steps that were answered.
    length: u64,
    /// The start of what follows those: half a row, or a step that had no answer.
    remainder: String,
}

impl LoggedRun {
    /// `None` if there is no such file, or it is empty.
    pub fn find(path: &Path, variables: &[Variable]) -> Result<Option<Self>, Error> {
        let read_error = |cause: io::Error| files::io_error(path, "read it", &cause);
        if !path.is_file() || path.metadata().map_err(read_error)?.len() == 0 {
            return Ok(None);
        }
        let mut file = BufReader::new(File::open(path).map_err(read_error)?);
        let header = header(variables);
        let mut first_bytes = Vec::new();
        let mut start = file.by_ref().take(header.len() as u64);
        start.read_to_end(&mut first_bytes).map_err(read_error)?;
        if first_bytes != header.as_bytes() {
            let message = "this is no log that `run` wrote for this specification";
            let help = format!("such a log begins with {}", quoted(header.trim_end()));
            return Err(Error::on_line(&path.to_string_lossy(), 1, message).with_help(help));
        }

        let mut length = header.len() as u64;
        let mut remainder = Vec::new();
        loop {
            let mut row = Vec::new();
            file.read_until(b'\n', &mut row).map_err(read_error)?;
            if row.is_empty() {
                break;
            }
            length += remainder.len() as u64;
            remainder = row;
        }
        let is_answered = remainder.ends_with(b"\n") && !remainder.contains(&b'?');
        if is_answered {
            length += remainder.len() as u64;
            remainder.clear();
        }
        Ok(Some(Self {
            path: path.to_owned(),
            variables: variables.to_vec(),
            length,
            remainder: String::from_utf8_lossy(&remainder).into_owned(),
        }))
    }

    /// Shows each step that was answered to `take`. An error gets the line of its step.
    pub fn for_each_step(
        &self,
        mut take: impl FnMut(&[Cell]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let read_error = |cause: io::Error| files::io_error(&self.path, "read it", &cause);
        let name = self.path.to_string_lossy();
        let mut reader = Reader::new(
            &self.variables,
            &name,
            ReadOptions::default(),
            Pace::Lockstep,
        )?;
        let file = File::open(&self.path).map_err(read_error)?;
        for line in BufReader::new(file.take(self.length)).split(b'\n') {
            reader.feed(&String::from_utf8_lossy(&line.map_err(read_error)?))?;
            reader.feed("\n")?;
            for step in reader.take_steps().chunks(self.variables.len()) {
                let outcome = if step.contains(&UNKNOWN) {
                    Err(Error::new(
                        "this step lacks a value, so the run cannot be resumed",
                    ))
                } else {
                    take(step)
                };
                outcome.map_err(|error| error.placed_on_line(&name, reader.last_line()))?;
            }
        }
        Ok(())
    }

    /// Opens the log for more rows, without what follows its last answered step.
    pub fn reopen(self) -> Result<LogFile, Error> {
        let log = LogFile::open(&self.path, self.length)?;
        log.cut_to_whole_rows()
            .map_err(|cause| files::io_error(&self.path, "write it", &cause))?;
        if !self.remainder.is_empty() {
            note(&format!(
                "note: the last row of {} was never answered, and is removed: {}",
                tables::path(&self.path),
                inert(self.remainder.trim_end_matches(['\n', '\0']))
            ));
        }
        Ok(log)
    }
}
