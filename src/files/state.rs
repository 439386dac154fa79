//! The folder for automatic saves, which keeps them out of users' projects.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::disk::stem_of;
use crate::spec::Spec;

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
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let saves = entries.filter(|entry| {
        entry
            .file_name()
            .to_str()
            .is_some_and(|name| name.contains(AUTOSAVE) && name.ends_with(".json"))
    });
    saves
        .sorted_by_cached_key(|entry| {
            Reverse(entry.metadata().and_then(|facts| facts.modified()).ok())
        })
        .map(|entry| entry.path())
        .collect()
}

pub fn forget_old_autosaves(state: &Path) {
    autosaves(state)
        .into_iter()
        .skip(MOST_AUTOSAVES)
        .for_each(|old| drop(std::fs::remove_file(old)));
}
