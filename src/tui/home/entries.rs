//! What the start screen can offer. Files are sorted by their names here, and known by their content once picked.

use std::io::Read;
use std::path::{Component, Path, PathBuf};

use itertools::Itertools;
use ratatui::text::Line;

use crate::base::counted;
use crate::files::{AUTOSAVE, EXAMPLES};
use crate::syntax::EXTENSIONS;
use crate::tui::theme::{FAINT, PLAIN, STRONG, span};
use crate::tui::widgets::fit;

const LOG_EXTENSIONS: [&str; 12] = [
    "csv", "tsv", "json", "jsonl", "ndjson", "vcd", "log", "txt", "lp", "yaml", "yml", "trace",
];

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Entry {
    Spec(PathBuf),
    Saved(PathBuf),
    Log(PathBuf),
    Recent(PathBuf),
    Example(usize),
    NoLog,
    Folder(PathBuf),
    Parent(PathBuf),
    Other(PathBuf),
}

fn is_exploration(path: &Path) -> bool {
    let mut start = Vec::new();
    let was_read = std::fs::File::open(path)
        .and_then(|file| file.take(200).read_to_end(&mut start))
        .is_ok();
    was_read && String::from_utf8_lossy(&start).contains("\"checksum\"")
}

fn entry(path: PathBuf) -> Option<Entry> {
    let extension = path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    Some(match &*extension {
        _ if path.is_dir() => Entry::Folder(path),
        // Reading a pipe would hang the screen.
        _ if !path.is_file() => return None,
        "json" if is_exploration(&path) => Entry::Saved(path),
        known if EXTENSIONS.contains(&known) => Entry::Spec(path),
        known if LOG_EXTENSIONS.contains(&known) => Entry::Log(path),
        _ => Entry::Other(path),
    })
}

/// What is in `folder`, which is empty for the current one, and the way up.
pub fn entries_of(folder: &Path) -> Vec<Entry> {
    let listing = Path::new(".")
        .join(folder)
        .read_dir()
        .into_iter()
        .flatten()
        .flatten();
    let names = listing
        .map(|entry| entry.file_name())
        .filter(|name| !name.as_encoded_bytes().starts_with(b"."));
    let up = match folder.components().next_back() {
        Some(Component::Normal(_)) => folder.parent().unwrap_or(folder).to_owned(),
        _ => folder.join(".."),
    };
    names
        .filter_map(|name| entry(folder.join(name)))
        .sorted()
        .chain([Entry::Parent(up)])
        .collect()
}

fn age(path: &Path) -> String {
    let elapsed = path
        .metadata()
        .and_then(|facts| facts.modified())
        .ok()
        .and_then(|time| time.elapsed().ok());
    match elapsed.map_or(0, |elapsed| elapsed.as_secs() as usize / 60) {
        0 => "just now".to_owned(),
        minutes @ ..120 => format!("{} ago", counted(minutes, "minute")),
        minutes @ ..2880 => format!("{} ago", counted(minutes / 60, "hour")),
        minutes => format!("{} ago", counted(minutes / 1440, "day")),
    }
}

impl Entry {
    pub fn line(&self, width: usize) -> Line<'static> {
        let name = |path: &Path| {
            path.file_name()
                .map_or("..".into(), |name| name.to_string_lossy().into_owned())
        };
        let (kind, name, remark) = match self {
            Self::Spec(path) => ("spec", name(path), String::new()),
            Self::Saved(path) => ("saved", name(path), age(path)),
            Self::Log(path) => ("log", name(path), String::new()),
            Self::Other(path) => ("file", name(path), String::new()),
            Self::Recent(path) => (
                "recent",
                name(path)
                    .split(AUTOSAVE)
                    .next()
                    .unwrap_or_default()
                    .to_owned(),
                age(path),
            ),
            Self::Example(index) => (
                "example",
                EXAMPLES[*index].title.to_owned(),
                EXAMPLES[*index].summary.to_owned(),
            ),
            Self::NoLog => (
                "",
                "No log".to_owned(),
                "What would each assumption cost, if it broke?".to_owned(),
            ),
            Self::Folder(path) => ("folder", name(path) + "/", String::new()),
            Self::Parent(_) => ("folder", "../".to_owned(), String::new()),
        };
        let name = if remark.is_empty() {
            name
        } else {
            fit(&name, (name.len() + 1).max(16).min(width / 2))
        };
        Line::from(vec![
            span(fit(kind, 8), FAINT),
            span(name, STRONG),
            span(remark, PLAIN),
        ])
    }
}
