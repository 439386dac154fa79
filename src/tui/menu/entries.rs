//! The entries of the start screen. A file's kind is guessed from its name here, and its content
//! decides how it is read once it is picked.

use std::fs::File;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use ratatui::text::Line;

use crate::base::counted;
use crate::files::{self, AUTOSAVE, EXAMPLES};
use crate::syntax::EXTENSIONS;
use crate::tui::theme::{FAINT, PLAIN, STRONG, span};
use crate::tui::widgets::fit;

const LOG_EXTENSIONS: [&str; 13] = [
    "csv", "tsv", "json", "jsonl", "ndjson", "vcd", "log", "txt", "lp", "yaml", "yml", "trace",
    "mcap",
];
/// A saved exploration has its checksum within this many bytes of its start.
const SAVED_HEADER_BYTES: u64 = 200;

const KIND_COLUMN_WIDTH: usize = 8;
const LEAST_NAME_COLUMN_WIDTH: usize = 16;

/// The files of a folder are sorted by kind in this order, and then by name.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Entry {
    Spec(PathBuf),
    /// A saved exploration in the folder.
    Saved(PathBuf),
    Log(PathBuf),
    /// An automatic save in the state folder.
    Recent(PathBuf),
    /// A position in [`EXAMPLES`].
    Example(usize),
    /// Goes on without a log, to the stress table.
    NoLog,
    Folder(PathBuf),
    Parent(PathBuf),
    /// A file of no known kind, which may be picked as a specification or as a log.
    Other(PathBuf),
}

/// What is in `folder`, sorted, and then its parent. An empty path is the current folder.
pub fn entries_of(folder: &Path) -> Vec<Entry> {
    let mut entries = Vec::new();
    if let Ok(listing) = Path::new(".").join(folder).read_dir() {
        for file in listing.flatten() {
            let name = file.file_name();
            let is_hidden = name.as_encoded_bytes().starts_with(b".");
            if !is_hidden {
                entries.extend(classify(folder.join(name)));
            }
        }
    }
    entries.sort();
    entries.push(Entry::Parent(parent_of(folder)));
    entries
}

/// Unlike [`Path::parent`], this also leads up from an empty path and from `..`.
fn parent_of(folder: &Path) -> PathBuf {
    match folder.components().next_back() {
        Some(Component::Normal(_)) => folder.parent().unwrap_or(folder).to_owned(),
        _ => folder.join(".."),
    }
}

fn classify(path: PathBuf) -> Option<Entry> {
    let is_bag_folder = path.join("metadata.yaml").is_file() && files::is_bag(&path);
    if is_bag_folder {
        return Some(Entry::Log(path));
    }
    if path.is_dir() {
        return Some(Entry::Folder(path));
    }
    // Reading a pipe or a device would hang the screen.
    if !path.is_file() {
        return None;
    }
    let extension = path.extension().unwrap_or_default();
    let extension = extension.to_string_lossy().to_lowercase();
    Some(match extension.as_str() {
        "json" if looks_like_exploration(&path) => Entry::Saved(path),
        known if EXTENSIONS.contains(&known) => Entry::Spec(path),
        known if LOG_EXTENSIONS.contains(&known) => Entry::Log(path),
        _ => Entry::Other(path),
    })
}

fn looks_like_exploration(path: &Path) -> bool {
    let Ok(file) = File::open(path) else {
        return false;
    };
    let mut header = Vec::new();
    let outcome = file.take(SAVED_HEADER_BYTES).read_to_end(&mut header);
    outcome.is_ok() && String::from_utf8_lossy(&header).contains("\"checksum\"")
}

impl Entry {
    /// The entry's row in a list that is `width` columns wide.
    pub fn line(&self, width: usize) -> Line<'static> {
        let mut name = self.name();
        let remark = self.remark();
        if !remark.is_empty() {
            let name_width = (name.len() + 1).max(LEAST_NAME_COLUMN_WIDTH);
            name = fit(&name, name_width.min(width / 2));
        }
        Line::from(vec![
            span(fit(self.kind(), KIND_COLUMN_WIDTH), FAINT),
            span(name, STRONG),
            span(remark, PLAIN),
        ])
    }

    fn kind(&self) -> &'static str {
        match self {
            Self::Spec(_) => "spec",
            Self::Saved(_) => "saved",
            Self::Log(_) => "log",
            Self::Recent(_) => "recent",
            Self::Example(_) => "example",
            Self::NoLog => "",
            Self::Folder(_) | Self::Parent(_) => "folder",
            Self::Other(_) => "file",
        }
    }

    fn name(&self) -> String {
        match self {
            Self::Spec(path) | Self::Saved(path) | Self::Log(path) | Self::Other(path) => {
                file_name(path)
            }
            Self::Recent(path) => {
                let name = file_name(path);
                let spec_stem = name.split(AUTOSAVE).next().unwrap_or_default();
                spec_stem.to_owned()
            }
            Self::Example(position) => EXAMPLES[*position].title.to_owned(),
            Self::NoLog => "No log".to_owned(),
            Self::Folder(path) => file_name(path) + "/",
            Self::Parent(_) => "../".to_owned(),
        }
    }

    fn remark(&self) -> String {
        match self {
            Self::Saved(path) | Self::Recent(path) => age_in_words(path),
            Self::Example(position) => EXAMPLES[*position].summary.to_owned(),
            Self::NoLog => "What would each assumption cost, if it broke?".to_owned(),
            _ => String::new(),
        }
    }
}

fn file_name(path: &Path) -> String {
    match path.file_name() {
        Some(name) => name.to_string_lossy().into_owned(),
        None => "..".to_owned(),
    }
}

/// How long ago a file was changed. Hours and days are used once there are two of them.
fn age_in_words(path: &Path) -> String {
    let minutes = minutes_since_modified(path).unwrap_or(0);
    let hours = minutes / 60;
    let days = hours / 24;
    if minutes == 0 {
        "just now".to_owned()
    } else if hours < 2 {
        format!("{} ago", counted(minutes, "minute"))
    } else if days < 2 {
        format!("{} ago", counted(hours, "hour"))
    } else {
        format!("{} ago", counted(days, "day"))
    }
}

fn minutes_since_modified(path: &Path) -> Option<usize> {
    let modified = path.metadata().ok()?.modified().ok()?;
    let elapsed = modified.elapsed().ok()?;
    Some(elapsed.as_secs() as usize / 60)
}
