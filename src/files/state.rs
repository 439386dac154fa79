//! The folder for automatic saves, which keeps them out of users' projects.

use std::cmp::Reverse;
use std::fs::{self, DirEntry};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use itertools::Itertools;

use super::paths::stem_of;
use crate::spec::Spec;

/// Part of the name of every automatic save.
pub const AUTOSAVE: &str = "-autosave";
const MOST_AUTOSAVES: usize = 30;

pub fn state_folder() -> PathBuf {
    let chosen = std::env::var_os("XDG_STATE_HOME")
        .map(PathBuf::from)
        .filter(|folder| folder.is_absolute());
    chosen
        .or_else(dirs::state_dir)
        .or_else(dirs::data_local_dir)
        .unwrap_or_else(std::env::temp_dir)
        .join("relent")
}

/// Files of the same name in two projects get two stems.
pub fn autosave_stem(spec: &Spec) -> String {
    let place = Path::new(&spec.source().name)
        .canonicalize()
        .unwrap_or_default();
    format!(
        "{}{AUTOSAVE}-{:08x}",
        stem_of(spec),
        crc32fast::hash(place.as_os_str().as_encoded_bytes())
    )
}

/// The automatic saves in `folder`, the newest first.
pub fn autosaves(folder: &Path) -> Vec<PathBuf> {
    let folder = if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    };
    let Ok(entries) = folder.read_dir() else {
        return Vec::new();
    };
    entries
        .flatten()
        .filter(is_autosave)
        .sorted_by_cached_key(|entry| Reverse(modified(entry)))
        .map(|entry| entry.path())
        .collect()
}

fn is_autosave(entry: &DirEntry) -> bool {
    let name = entry.file_name();
    name.to_str()
        .is_some_and(|name| name.contains(AUTOSAVE) && name.ends_with(".json"))
}

fn modified(entry: &DirEntry) -> Option<SystemTime> {
    entry.metadata().ok()?.modified().ok()
}

pub fn forget_old_autosaves(state: &Path) {
    for old in autosaves(state).into_iter().skip(MOST_AUTOSAVES) {
        // One that cannot be removed does no harm.
        let _ = fs::remove_file(old);
    }
}
