//! Refusing, before any work is done, outputs that could not be written or would replace
//! something that matters.

use std::io;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::paths::{error_at, folder_of, io_error, is_same_file};
use super::write::{DRAFT_PREFIX, IfExists, check_free};
use crate::base::Error;
use crate::syntax::EXTENSIONS;

const WRITTEN_TWICE: &str = "two outputs would be written to this file";

/// Refuses a folder that files cannot be written to, or that cannot be made.
pub fn check_writable(folder: &Path) -> Result<(), Error> {
    let existing = folder
        .ancestors()
        .find(|ancestor| ancestor.exists())
        .unwrap_or(Path::new("."));
    if !existing.is_dir() {
        return Err(error_at(
            existing,
            "this is a file, not a folder to write to",
        ));
    }
    if let Err(cause) = tempfile::Builder::new()
        .prefix(DRAFT_PREFIX)
        .tempfile_in(existing)
    {
        // The cause's own message names the temporary file, which would mean nothing to the user.
        return Err(io_error(folder, "write it", &io::Error::from(cause.kind())));
    }
    Ok(())
}

pub fn check_not_input(path: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    if inputs.iter().any(|input| is_same_file(input, path)) {
        return Err(error_at(
            path,
            "this file is an input, and no output replaces it",
        ));
    }
    Ok(())
}

/// Refuses `files` unless each can be written, and is neither one of `inputs` nor another of them.
pub fn check_outputs(
    files: &[&Path],
    inputs: &[PathBuf],
    if_exists: IfExists,
) -> Result<(), Error> {
    for (position, path) in files.iter().enumerate() {
        check_free(path, if_exists)?;
        check_not_input(path, inputs)?;
        if path.is_dir() {
            return Err(error_at(path, "this is a directory, not a file to write"));
        }
        // Any number of outputs may go to a device, and no draft is made beside it.
        let is_device = path.exists() && !path.is_file();
        if is_device {
            continue;
        }
        if files[..position]
            .iter()
            .any(|other| is_same_file(other, path))
        {
            return Err(error_at(path, WRITTEN_TWICE));
        }
        check_writable(folder_of(path))?;
    }
    Ok(())
}

/// Whether `path` has the name of a solution's file.
fn is_solution_file(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let Some(number) = stem.strip_prefix("solution-") else {
        return false;
    };
    let extension = path.extension().unwrap_or_default();
    number.parse::<usize>().is_ok() && EXTENSIONS.iter().any(|known| extension == *known)
}

pub fn earlier_solutions(folder: &Path) -> Vec<PathBuf> {
    let Ok(entries) = folder.read_dir() else {
        return Vec::new();
    };
    entries
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| is_solution_file(path))
        .sorted()
        .collect()
}

/// Refuses a folder in which writing solutions would fail, or would replace an input or one of
/// the `other_outputs`.
pub fn check_solutions(
    folder: &Path,
    other_outputs: &[&Path],
    inputs: &[PathBuf],
    if_exists: IfExists,
) -> Result<(), Error> {
    check_writable(folder)?;
    for path in other_outputs {
        let is_among_solutions = is_solution_file(path) && is_same_file(folder_of(path), folder);
        if is_among_solutions || is_same_file(path, folder) {
            return Err(error_at(path, WRITTEN_TWICE));
        }
    }
    for path in earlier_solutions(folder) {
        check_not_input(&path, inputs)?;
        check_free(&path, if_exists)?;
    }
    Ok(())
}
