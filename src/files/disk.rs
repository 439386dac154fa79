//! Reading files within limits, and writing them whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::decode::{Decoder, decode};
use crate::base::{Error, inert, limits};
use crate::spec::Spec;
use crate::syntax::with_import_paths;
use crate::trace::{Pace, ReadOptions, Reader, Trace};

/// The name of standard input among paths.
pub const STDIN: &str = "-";

pub fn failure(path: &Path, doing: &str, cause: &io::Error) -> Error {
    let cause = cause.to_string();
    Error::in_file(
        &path.to_string_lossy(),
        format!(
            "cannot {doing}: {}",
            cause.split(" (os error").next().unwrap_or_default()
        ),
    )
}

fn name_of(path: &Path) -> String {
    if path == Path::new(STDIN) {
        "standard input".to_owned()
    } else {
        path.to_string_lossy().into_owned()
    }
}

fn open_within(path: &Path, most_bytes: usize) -> Result<Box<dyn Read>, Error> {
    Ok(match fs::metadata(path) {
        _ if path == Path::new(STDIN) => Box::new(io::stdin()),
        Ok(found) if found.is_dir() => {
            return Err(Error::in_file(
                &name_of(path),
                "this is a directory, not a file",
            ));
        }
        Ok(found) if found.len() > most_bytes as u64 => return Err(too_large(path, most_bytes)),
        _ => Box::new(File::open(path).map_err(|cause| failure(path, "read it", &cause))?),
    })
}

fn too_large(path: &Path, most_bytes: usize) -> Error {
    Error::in_file(
        &name_of(path),
        format!(
            "the file is larger than the limit of {} MiB",
            most_bytes >> 20
        ),
    )
}

pub fn read_text(path: &Path, most_bytes: usize) -> Result<String, Error> {
    let (mut source, mut bytes) = (
        open_within(path, most_bytes)?.take(most_bytes as u64 + 1),
        Vec::new(),
    );
    // A binary file is known by its start, however long it is.
    (&mut source)
        .take(1 << 16)
        .read_to_end(&mut bytes)
        .map_err(|cause| failure(path, "read it", &cause))?;
    if !bytes.windows(4).any(|four| four == [0; 4]) {
        source
            .read_to_end(&mut bytes)
            .map_err(|cause| failure(path, "read it", &cause))?;
    }
    if bytes.len() > most_bytes {
        return Err(too_large(path, most_bytes));
    }
    decode(&name_of(path), bytes)
}

/// The next piece of a stream, as soon as there is any; empty at its end.
pub fn read_piece(source: &mut dyn Read, path: &Path) -> Result<Vec<u8>, Error> {
    let mut piece = vec![0; 1 << 16];
    loop {
        match source.read(&mut piece) {
            Ok(length) => return Ok(piece[..length].to_vec()),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(cause) => return Err(failure(path, "read it", &cause)),
        }
    }
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// Reads the specification in `text`, with imports relative to `path`.
pub fn parse_spec(path: &Path, text: &str) -> Result<Spec, Error> {
    Spec::parse_with_imports(&name_of(path), text, |import| {
        let import = folder_of(path).join(import.replace('\\', "/"));
        import
            .is_file()
            .then(|| read_text(&import, limits::SPEC_BYTES))
            .transpose()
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
    let mut all = Reading::default();
    for path in paths {
        let (name, mut source, mut decoder) = (
            name_of(path),
            open_within(path, limits::TRACE_BYTES)?,
            Decoder::default(),
        );
        let (mut reader, mut length) = (
            Reader::new(spec.variables(), &name, options.clone(), Pace::Whole)?,
            0,
        );
        loop {
            let piece = read_piece(&mut source, path)?;
            reader.feed(&decoder.feed(&name, &piece)?)?;
            length += piece.len();
            if length > limits::TRACE_BYTES {
                return Err(too_large(path, limits::TRACE_BYTES));
            } else if piece.is_empty() {
                break;
            }
        }
        reader.finish()?;
        all.notes.extend(reader.take_notes());
        all.traces.extend(reader.into_traces());
    }
    Ok(all)
}

/// Refuses a path that is taken, unless `force` is set.
pub fn check_free(path: &Path, force: bool) -> Result<(), Error> {
    if !force && path.symlink_metadata().is_ok() {
        return Err(
            Error::in_file(&path.to_string_lossy(), "the file exists already")
                .with_help("pass --force to replace it"),
        );
    }
    Ok(())
}

/// Writes all of `text` or nothing: beside the target first, then renamed over it.
pub fn write(path: &Path, text: &str, force: bool) -> Result<(), Error> {
    check_free(path, force)?;
    // Through a link, it is the file at its end that is replaced.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let attempt = || {
        let old = fs::metadata(&target).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return File::options()
                .write(true)
                .open(&target)?
                .write_all(text.as_bytes());
        }
        fs::create_dir_all(folder_of(&target))?;
        let create = |path: &Path| File::options().write(true).create_new(true).open(path);
        let mut draft = tempfile::Builder::new()
            .prefix(".relent-")
            .make_in(folder_of(&target), create)?;
        draft.as_file_mut().write_all(text.as_bytes())?;
        old.map_or(Ok(()), |old| {
            draft.as_file().set_permissions(old.permissions())
        })?;
        draft.as_file().sync_all()?;
        (if force {
            draft.persist(&target)
        } else {
            draft.persist_noclobber(&target)
        })
        .map(drop)
        .map_err(|failed| failed.error)
    };
    attempt().map_err(|cause| failure(path, "write it", &cause))
}

/// Writes an adaptation of `spec` so that its imports resolve from `path`.
/// An import that is no longer where `spec` found it, or whose path cannot be quoted, is copied beside it.
pub fn write_solution(spec: &Spec, text: &str, path: &Path, force: bool) -> Result<(), Error> {
    let (source, folder) = (spec.source(), folder_of(path));
    if source.imports.is_empty() {
        return write(path, text, force);
    }
    check_free(path, force)?;
    fs::create_dir_all(folder).map_err(|cause| failure(folder, "create the folder", &cause))?;
    let holds = |file: &Path, text: &str| {
        file.is_file() && read_text(file, limits::SPEC_BYTES).is_ok_and(|found| found == text)
    };
    let mut relocated = std::collections::BTreeMap::new();
    for (import, content) in &source.imports {
        let original = folder_of(Path::new(&source.name)).join(import.replace('\\', "/"));
        let relative = holds(&original, content).then(|| {
            pathdiff::diff_paths(original.canonicalize().ok()?, folder.canonicalize().ok()?)
        });
        let quotable = relative
            .flatten()
            .and_then(|relative| Some(relative.to_str()?.replace(std::path::MAIN_SEPARATOR, "/")));
        let name = match quotable.filter(|name| !name.contains(['"', '\\']) && inert(name) == *name)
        {
            Some(name) => name,
            None => {
                let numbered = |number| format!("imported-{number}.spectra");
                let free = free_name(folder, numbered);
                let copy = (1..)
                    .map(numbered)
                    .take_while(|name| *name != free)
                    .find(|name| holds(&folder.join(name), content));
                let name = copy.unwrap_or(free);
                write(&folder.join(&name), content, true)?;
                name
            }
        };
        relocated.insert(import.as_str(), name);
    }
    write(
        path,
        &with_import_paths(text, |import| relocated.get(import).cloned()),
        force,
    )
}

/// A user's name, cut down to what is safe in a file name.
pub fn safe_stem(name: &str) -> String {
    let safe: String = name
        .chars()
        .take(80)
        .map(|c| {
            if c.is_alphanumeric() || c == '_' || c == '-' {
                c
            } else {
                '_'
            }
        })
        .collect();
    Some(safe.trim_matches(['_', '-']).to_owned())
        .filter(|safe| !safe.is_empty())
        .unwrap_or_else(|| "spec".to_owned())
}

/// The start of the names that are offered for files made from `spec`.
pub fn stem_of(spec: &Spec) -> String {
    safe_stem(
        &Path::new(&spec.source().name)
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy(),
    )
}

/// The first path in `folder` that is free, of those that `name` gives for 1, 2, 3, ...
pub fn free_name(folder: &Path, name: impl Fn(usize) -> String) -> String {
    (1..)
        .map(name)
        .find(|name| folder.join(name).symlink_metadata().is_err())
        .unwrap_or_default()
}
