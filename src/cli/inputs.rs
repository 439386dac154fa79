//! Reading the specifications and traces that a command names. Warnings and notes on them go to
//! standard error.

use std::path::{Path, PathBuf};

use super::args::{Inputs, SpecFile, StartSemantics};
use super::console::note;
use crate::base::{Error, inert};
use crate::files::{self, Sampling};
use crate::spec::Spec;
use crate::weaken::{Options, Problem};

pub fn read_spec(path: &Path, starts: StartSemantics) -> Result<Spec, Error> {
    let spec = files::read_spec(path)?.with_every_start_if(starts.every_start)?;
    for warning in spec.warnings() {
        note(&format!("warning: {warning}"));
    }
    Ok(spec)
}

/// The problem of adapting `spec` to the traces in these files.
pub fn read_problem(
    spec: Spec,
    trace_paths: &[PathBuf],
    sampling: &Sampling,
    options: Options,
) -> Result<Problem, Error> {
    let reading = files::read_traces(&spec, trace_paths, &sampling.options(&spec))?;
    print_reading_notes(&reading.notes);
    Problem::new(spec, reading.traces, options)
}

pub fn print_reading_notes(notes: &[String]) {
    for text in notes {
        note(&format!("note: {}", inert(text)));
    }
}

impl SpecFile {
    pub fn read(&self) -> Result<Spec, Error> {
        read_spec(&self.path, self.starts)
    }
}

impl Inputs {
    pub fn read(&self, options: Options) -> Result<Problem, Error> {
        read_problem(self.spec.read()?, &self.traces, &self.sampling, options)
    }
}
