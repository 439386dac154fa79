//! Paths and file names: comparing them, making safe ones, and naming them in errors.

use std::io;
use std::path::{Path, PathBuf};

use crate::base::Error;
use crate::spec::Spec;

const LONGEST_STEM: usize = 80;

pub fn error_at(path: &Path, message: impl Into<String>) -> Error {
    Error::in_file(&path.to_string_lossy(), message.into())
}

/// The error "cannot `action`: `cause`", without the system's error number.
pub fn io_error(path: &Path, action: &str, cause: &io::Error) -> Error {
    let cause = cause.to_string();
    let cause = cause.split(" (os error").next().unwrap_or_default();
    error_at(path, format!("cannot {action}: {cause}"))
}

pub fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    }
}

/// Where the specification at `importer` finds `import`, which may be written as on Windows.
pub fn import_path(importer: &Path, import: &str) -> PathBuf {
    folder_of(importer).join(import.replace('\\', "/"))
}

/// The files that a specification was read from.
pub fn sources_of(spec: &Spec) -> Vec<PathBuf> {
    let path = Path::new(&spec.source().name);
    let imports = spec.source().imports.keys();
    let mut sources: Vec<PathBuf> = imports.map(|import| import_path(path, import)).collect();
    sources.push(path.to_owned());
    sources
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    resolved(a) == resolved(b)
}

/// Like [`Path::canonicalize`], but also for a file that does not exist yet.
fn resolved(path: &Path) -> PathBuf {
    if let Ok(canonical) = path.canonicalize() {
        return canonical;
    }
    if let Ok(missing_target) = path.read_link() {
        let folder = folder_of(path).canonicalize().unwrap_or_default();
        return folder.join(missing_target);
    }
    if let Some(name) = path.file_name() {
        return resolved(folder_of(path)).join(name);
    }
    // The path ends in `..`.
    let Some(inner) = path.parent() else {
        return path.to_owned();
    };
    resolved(inner).parent().unwrap_or(path).to_owned()
}

/// A user's name, cut down to what is safe in a file name.
pub fn safe_stem(name: &str) -> String {
    let shortened: String = name.chars().take(LONGEST_STEM).collect();
    let safe = shortened.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
    match safe.trim_matches(['_', '-']) {
        "" => "spec".to_owned(),
        trimmed => trimmed.to_owned(),
    }
}

/// The start of the names that are offered for files made from `spec`.
pub fn stem_of(spec: &Spec) -> String {
    let stem = Path::new(&spec.source().name).file_stem();
    safe_stem(&stem.unwrap_or_default().to_string_lossy())
}

/// Whether anything has this path, even a broken link.
pub fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// The first name that is free in `folder`, of those that `name` gives for 1, 2, 3, ...
pub fn free_name(folder: &Path, name: impl Fn(usize) -> String) -> String {
    (1..)
        .map(name)
        .find(|name| !is_taken(&folder.join(name)))
        .unwrap_or_default()
}
