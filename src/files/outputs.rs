//! Refusing, before any work is done, outputs that could not be written or would replace something that matters.

use std::io;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::disk::{check_free, failure, folder_of};
use crate::base::Error;
use crate::spec::Spec;
use crate::syntax::EXTENSIONS;

/// One spelling for each place, whether or not there is a file there yet.
fn identity(path: &Path) -> PathBuf {
    path.canonicalize()
        .unwrap_or_else(|_| match (path.read_link(), path.file_name()) {
            (Ok(target), _) => folder_of(path)
                .canonicalize()
                .unwrap_or_default()
                .join(target),
            (_, Some(name)) => identity(folder_of(path)).join(name),
            (_, None) => path.parent().map_or(path.to_owned(), |inner| {
                identity(inner).parent().unwrap_or(path).to_owned()
            }),
        })
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    identity(a) == identity(b)
}

/// The files that a specification was read from.
pub fn sources_of(spec: &Spec) -> Vec<PathBuf> {
    let path = Path::new(&spec.source().name);
    spec.source()
        .imports
        .keys()
        .map(|import| folder_of(path).join(import.replace('\\', "/")))
        .chain([path.to_owned()])
        .collect()
}

/// Refuses a folder that files cannot be written to, or that cannot be made.
pub fn check_writable(folder: &Path) -> Result<(), Error> {
    let existing = folder
        .ancestors()
        .find(|ancestor| ancestor.exists())
        .unwrap_or(Path::new("."));
    if !existing.is_dir() {
        return Err(Error::in_file(
            &existing.to_string_lossy(),
            "this is a file, not a folder to write to",
        ));
    }
    let probe = tempfile::Builder::new()
        .prefix(".relent-")
        .tempfile_in(existing);
    probe
        .map(drop)
        .map_err(|cause| failure(folder, "write it", &io::Error::from(cause.kind())))
}

pub fn check_not_input(path: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    match inputs.iter().any(|input| is_same_file(input, path)) {
        true => Err(Error::in_file(
            &path.to_string_lossy(),
            "this file is an input, and no output replaces it",
        )),
        false => Ok(()),
    }
}

/// Refuses `files` unless each can be written, and is neither one of `inputs` nor another of them.
pub fn check_outputs(files: &[&Path], inputs: &[PathBuf], force: bool) -> Result<(), Error> {
    for (position, path) in files.iter().enumerate() {
        check_free(path, force)?;
        check_not_input(path, inputs)?;
        let is_device = path
            .metadata()
            .is_ok_and(|found| !found.is_file() && !found.is_dir());
        if path.is_dir() {
            return Err(Error::in_file(
                &path.to_string_lossy(),
                "this is a directory, not a file to write",
            ));
        } else if !is_device
            && files[..position]
                .iter()
                .any(|other| is_same_file(other, path))
        {
            return Err(Error::in_file(
                &path.to_string_lossy(),
                "two outputs would be written to this file",
            ));
        } else if !is_device {
            check_writable(folder_of(path))?;
        }
    }
    Ok(())
}

/// Whether `path` has the name of a solution's file.
pub fn is_solution_file(path: &Path) -> bool {
    let number = path
        .file_stem()
        .and_then(|name| name.to_str()?.strip_prefix("solution-"));
    let is_specification = path
        .extension()
        .is_some_and(|extension| EXTENSIONS.iter().any(|known| extension == *known));
    is_specification && number.is_some_and(|number| number.parse::<usize>().is_ok())
}

pub fn earlier_solutions(folder: &Path) -> Vec<PathBuf> {
    folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| is_solution_file(path))
        .sorted()
        .collect()
}

/// Refuses a folder in which writing solutions would fail, or would replace an input or one of the other `files`.
pub fn check_solutions(
    folder: &Path,
    files: &[&Path],
    inputs: &[PathBuf],
    force: bool,
) -> Result<(), Error> {
    check_writable(folder)?;
    let is_taken = |path: &&&Path| {
        is_same_file(path, folder)
            || is_solution_file(path) && is_same_file(folder_of(path), folder)
    };
    if let Some(path) = files.iter().find(is_taken) {
        return Err(Error::in_file(
            &path.to_string_lossy(),
            "two outputs would be written to this file",
        ));
    }
    earlier_solutions(folder)
        .iter()
        .try_for_each(|path| check_not_input(path, inputs).and_then(|()| check_free(path, force)))
}
