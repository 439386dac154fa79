//! Writing files whole or not at all.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{MAIN_SEPARATOR, Path};

use super::paths::{error_at, folder_of, free_name, import_path, io_error, is_taken};
use super::read::read_text;
use crate::base::{Error, inert, limits};
use crate::spec::Spec;
use crate::syntax::with_import_paths;

/// How the name of every temporary file starts.
pub const DRAFT_PREFIX: &str = ".relent-";

/// What to do when the path to write is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfExists {
    Refuse,
    Replace,
}

/// Refuses a path that is taken, unless it may be replaced.
pub fn check_free(path: &Path, if_exists: IfExists) -> Result<(), Error> {
    if if_exists == IfExists::Refuse && is_taken(path) {
        let error = error_at(path, "the file exists already");
        return Err(error.with_help("pass --force to replace it"));
    }
    Ok(())
}

/// Writes all of `text` or nothing.
pub fn write(path: &Path, text: &str, if_exists: IfExists) -> Result<(), Error> {
    check_free(path, if_exists)?;
    // Through a link, it is the file at its end that is replaced.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    write_atomically(&target, text, if_exists).map_err(|cause| io_error(path, "write it", &cause))
}

/// Writes a draft beside `target`, and renames it over that.
fn write_atomically(target: &Path, text: &str, if_exists: IfExists) -> io::Result<()> {
    let old = fs::metadata(target).ok();
    // Renaming would replace a device or a pipe by a file.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        let mut device = File::options().write(true).open(target)?;
        return device.write_all(text.as_bytes());
    }
    let folder = folder_of(target);
    fs::create_dir_all(folder)?;
    // Opened by hand, the draft has the usual permissions and not a temporary file's.
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    let mut draft = tempfile::Builder::new()
        .prefix(DRAFT_PREFIX)
        .make_in(folder, create)?;
    draft.as_file_mut().write_all(text.as_bytes())?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    match if_exists {
        IfExists::Replace => draft.persist(target)?,
        IfExists::Refuse => draft.persist_noclobber(target)?,
    };
    Ok(())
}

/// Writes an adaptation of `spec` so that its imports resolve from `path`. An import that is no
/// longer where `spec` found it, or whose path cannot be quoted, is copied beside it.
pub fn write_solution(
    spec: &Spec,
    text: &str,
    path: &Path,
    if_exists: IfExists,
) -> Result<(), Error> {
    let source = spec.source();
    if source.imports.is_empty() {
        return write(path, text, if_exists);
    }
    check_free(path, if_exists)?;
    let folder = folder_of(path);
    fs::create_dir_all(folder).map_err(|cause| io_error(folder, "create the folder", &cause))?;
    let mut new_paths = BTreeMap::new();
    for (import, content) in &source.imports {
        let original = import_path(Path::new(&source.name), import);
        let new_path = if has_content(&original, content)
            && let Some(relative) = quotable_relative_path(&original, folder)
        {
            relative
        } else {
            copy_import(content, folder)?
        };
        new_paths.insert(import.as_str(), new_path);
    }
    let relocated = with_import_paths(text, |import| new_paths.get(import).cloned());
    write(path, &relocated, if_exists)
}

fn has_content(file: &Path, text: &str) -> bool {
    file.is_file() && read_text(file, limits::SPEC_BYTES).is_ok_and(|found| found == text)
}

/// The path of `file` from `folder`, if it can stand in an `import`.
fn quotable_relative_path(file: &Path, folder: &Path) -> Option<String> {
    let relative = pathdiff::diff_paths(file.canonicalize().ok()?, folder.canonicalize().ok()?)?;
    let relative = relative.to_str()?.replace(MAIN_SEPARATOR, "/");
    if relative.contains(['"', '\\']) || inert(&relative) != relative {
        return None;
    }
    Some(relative)
}

/// Writes `content` into `folder`, under the name of an earlier copy if there is one.
fn copy_import(content: &str, folder: &Path) -> Result<String, Error> {
    let numbered = |number| format!("imported-{number}.spectra");
    let free = free_name(folder, numbered);
    let earlier_copy = (1..)
        .map(numbered)
        .take_while(|name| *name != free)
        .find(|name| has_content(&folder.join(name), content));
    let name = earlier_copy.unwrap_or(free);
    write(&folder.join(&name), content, IfExists::Replace)?;
    Ok(name)
}
