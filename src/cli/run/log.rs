//! The file of `--log`: a trace that grows by whole rows, and from which a run can be resumed.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::lines::Attention;
use crate::base::Error;
use crate::cli::console::note;
use crate::files::{self, IfExists};
use crate::present::tables;
use crate::spec::Variable;
use crate::trace::{Cell, Trace};

/// Rows that cannot be written are held back until there are this many bytes of them.
const MOST_HELD_BYTES: usize = 64 << 20;
/// After a failure, the held rows are written in pieces of about this size, so that no step waits
/// for all of them.
const BYTES_PER_RETRY: usize = 64 << 10;

/// The comment before the row of a step that was answered with [`Attention::Busy`].
pub const BUSY_MARK: &str = "# during a hand-over\n";

pub fn header(variables: &[Variable]) -> String {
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

    /// Starts a log in a file that is absent or has no whole header. Unlike [`Self::create`], it
    /// writes nothing yet, so a full disk does not stop it.
    pub fn begin(path: &Path, variables: &[Variable]) -> Result<Self, Error> {
        let write_error = |cause: io::Error| files::io_error(path, "write it", &cause);
        fs::create_dir_all(files::folder_of(path)).map_err(write_error)?;
        let mut log = Self::open(path, 0)?;
        log.cut_to_whole_rows().map_err(write_error)?;
        log.held = header(variables).into_bytes();
        Ok(log)
    }

    /// `length` is that of the whole rows that it has.
    pub fn open(path: &Path, length: u64) -> Result<Self, Error> {
        let file = File::options()
            .create(true)
            .append(true)
            .open(path)
            .map_err(|cause| files::io_error(path, "write it", &cause))?;
        // Many runs may share a device, and some file systems have no locks.
        if path.is_file() && matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(files::error_at(path, "another run is writing this log"));
        }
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
    pub fn append(
        &mut self,
        variables: &[Variable],
        step: &[Cell],
        attention: Attention,
    ) -> Option<String> {
        if self.health == Health::Ended {
            return None;
        }
        if attention == Attention::Busy {
            self.held.extend(BUSY_MARK.bytes());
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
        let mut length = 0;
        for row in self.held[self.written..].split_inclusive(|&byte| byte == b'\n') {
            length += row.len();
            if length >= BYTES_PER_RETRY {
                break;
            }
        }
        let rows = &self.held[self.written..][..length];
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
    pub fn cut_to_whole_rows(&self) -> io::Result<()> {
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
