//! Reading specifications and traces, within the limits on their size.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::bag::{is_bag, read_bag};
use super::decode::{Decoder, decode};
use super::paths::{error_at, import_path, io_error};
use crate::base::{Error, limits};
use crate::spec::Spec;
use crate::trace::{BagFeeder, Pace, ReadOptions, Reader, Trace};

/// The path that stands for standard input.
const STDIN: &str = "-";
const PIECE_BYTES: usize = 1 << 16;

/// What messages call the file.
fn name_of(path: &Path) -> String {
    if path == Path::new(STDIN) {
        "standard input".to_owned()
    } else {
        path.to_string_lossy().into_owned()
    }
}

fn too_large(path: &Path, most_bytes: usize) -> Error {
    let mebibytes = most_bytes >> 20;
    let message = format!("the file is larger than the limit of {mebibytes} MiB");
    Error::in_file(&name_of(path), message)
}

fn open_within(path: &Path, most_bytes: usize) -> Result<Box<dyn Read>, Error> {
    if path == Path::new(STDIN) {
        return Ok(Box::new(io::stdin()));
    }
    if let Ok(metadata) = fs::metadata(path) {
        if metadata.is_dir() {
            return Err(error_at(path, "this is a directory, not a file"));
        }
        if metadata.len() > most_bytes as u64 {
            return Err(too_large(path, most_bytes));
        }
    }
    let file = File::open(path).map_err(|cause| io_error(path, "read it", &cause))?;
    Ok(Box::new(file))
}

/// Reads to the end, unless the start shows that the file is binary, and so will be refused.
fn read_unless_binary(mut source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source
        .by_ref()
        .take(PIECE_BYTES as u64)
        .read_to_end(&mut bytes)?;
    // UTF-16 text has zero bytes too, but not four in a row.
    let is_binary = bytes.windows(4).any(|four| four == [0; 4]);
    if !is_binary {
        source.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

pub fn read_text(path: &Path, most_bytes: usize) -> Result<String, Error> {
    // A pipe has no size to check, so one byte too many is what shows that it is too large.
    let source = open_within(path, most_bytes)?.take(most_bytes as u64 + 1);
    let bytes = read_unless_binary(source).map_err(|cause| io_error(path, "read it", &cause))?;
    if bytes.len() > most_bytes {
        return Err(too_large(path, most_bytes));
    }
    decode(&name_of(path), bytes)
}

/// The next piece of a stream, as soon as there is any; empty at its end.
pub fn read_piece(source: &mut dyn Read, path: &Path) -> Result<Vec<u8>, Error> {
    let mut piece = vec![0; PIECE_BYTES];
    loop {
        match source.read(&mut piece) {
            Ok(length) => return Ok(piece[..length].to_vec()),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(cause) => return Err(io_error(path, "read it", &cause)),
        }
    }
}

/// Reads the specification in `text`, with imports relative to `path`.
pub fn parse_spec(path: &Path, text: &str) -> Result<Spec, Error> {
    Spec::parse_with_imports(&name_of(path), text, |import| {
        let import = import_path(path, import);
        if !import.is_file() {
            return Ok(None);
        }
        read_text(&import, limits::SPEC_BYTES).map(Some)
    })
}

pub fn read_spec(path: &Path) -> Result<Spec, Error> {
    parse_spec(path, &read_text(path, limits::SPEC_BYTES)?)
}

/// Traces, and what a user should know about how they were read.
#[derive(Default)]
pub struct Reading {
    pub traces: Vec<Trace>,
    pub notes: Vec<String>,
}

pub fn read_traces(
    spec: &Spec,
    paths: &[PathBuf],
    options: &ReadOptions,
) -> Result<Reading, Error> {
    // A bad setting is refused even if there is no log yet.
    Reader::new(spec.variables(), "", options.clone(), Pace::Whole)?;
    let mut all = Reading::default();
    for path in paths {
        let mut reader = read_log(spec, path, options)?;
        all.notes.extend(reader.take_notes());
        all.traces.extend(reader.into_traces());
    }
    Ok(all)
}

/// A reader that has been fed the whole file. It goes piece by piece, so that the text of a long
/// log is never in memory.
fn read_log(spec: &Spec, path: &Path, options: &ReadOptions) -> Result<Reader, Error> {
    let name = name_of(path);
    let mut reader = Reader::new(spec.variables(), &name, options.clone(), Pace::Whole)?;
    if path != Path::new(STDIN) && is_bag(path) {
        let mut feeder = BagFeeder::new(reader);
        let summary = read_bag(path, &mut feeder)?;
        return feeder.finish(summary);
    }
    let mut source = open_within(path, limits::TRACE_BYTES)?;
    let mut decoder = Decoder::default();
    let mut length = 0;
    loop {
        let piece = read_piece(&mut source, path)?;
        reader.feed(&decoder.feed(&name, &piece)?)?;
        length += piece.len();
        if length > limits::TRACE_BYTES {
            return Err(too_large(path, limits::TRACE_BYTES));
        }
        if piece.is_empty() {
            reader.finish()?;
            return Ok(reader);
        }
    }
}
