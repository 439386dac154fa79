//! ROS 2 bags on disk: tells them from other files, and finds the files of a bag's folder.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use itertools::Itertools;

use super::paths::{error_at, folder_of, io_error};
use crate::base::{Error, limits, quoted};
use crate::trace::{BagReader, BagSink, BagSummary, listed_bag_files};

const METADATA: &str = "metadata.yaml";
const METADATA_KEY: &[u8] = b"rosbag2_bagfile_information:";
const ZSTD_MAGIC: [u8; 4] = zstd::zstd_safe::MAGICNUMBER.to_le_bytes();
/// How the names of a bag's files end.
const ENDINGS: [&str; 4] = [".mcap", ".mcap.zstd", ".db3", ".db3.zstd"];
/// This much of a file tells its kind.
const HEAD_BYTES: u64 = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Mcap,
    Sqlite,
    Ros1,
    Metadata,
}

/// Whether `path` is an MCAP file, a bag's folder or its `metadata.yaml`, or a kind of bag that
/// [`read_bag`] refuses by name. Nothing is taken from a pipe.
pub fn is_bag(path: &Path) -> bool {
    if !path.is_dir() {
        return kind_of(path).is_some();
    }
    kind_of(&path.join(METADATA)) == Some(Kind::Metadata)
        || unlisted_files(path).is_ok_and(|files| files.iter().any(|file| kind_of(file).is_some()))
}

/// Gives `sink` the fields that it wants of the bag at `path`.
pub fn read_bag(path: &Path, sink: &mut dyn BagSink) -> Result<BagSummary, Error> {
    let bag = Bag::at(path)?;
    for file in &bag.files {
        bag.check_kind(file)?;
    }
    let mut reader = BagReader::new(sink);
    for file in &bag.files {
        let mut bytes = open(file).map_err(|cause| io_error(file, "read", &cause))?;
        reader.read_file(&file.to_string_lossy(), &mut bytes)?;
    }
    let mut summary = reader.finish()?;
    summary.notes.extend(bag.notes);
    Ok(summary)
}

struct Bag {
    /// Its folder, or its only file.
    path: PathBuf,
    files: Vec<PathBuf>,
    notes: Vec<String>,
}

impl Bag {
    fn at(path: &Path) -> Result<Self, Error> {
        let mut bag = Self {
            path: path.to_owned(),
            files: Vec::new(),
            notes: Vec::new(),
        };
        let metadata = path.join(METADATA);
        if kind_of(path) == Some(Kind::Metadata) {
            bag.path = folder_of(path).to_owned();
            bag.add_listed_files(path)?;
        } else if !path.is_dir() {
            bag.files.push(path.to_owned());
        } else if metadata.is_file() && metadata.metadata().is_ok_and(|file| file.len() > 0) {
            bag.add_listed_files(&metadata)?;
        } else {
            bag.files = unlisted_files(path).map_err(|cause| io_error(path, "read", &cause))?;
            bag.notes.push(format!(
                "{} has no {METADATA}, so its files are read in the order of their names",
                path.display()
            ));
        }
        if bag.files.is_empty() {
            return Err(error_at(path, "this bag has no files"));
        }
        Ok(bag)
    }

    fn add_listed_files(&mut self, metadata: &Path) -> Result<(), Error> {
        let text = read_metadata(metadata)?;
        let names = listed_bag_files(&metadata.to_string_lossy(), &text)?;
        for name in names.iter().unique() {
            if leaves(&self.path, Path::new(name)) {
                let message = format!("the file {} is outside the bag's folder", quoted(name));
                return Err(error_at(metadata, message));
            }
            let file = self.path.join(name);
            if !file.is_file() {
                let message = format!("the file {} is missing", quoted(name));
                return Err(error_at(metadata, message));
            }
            self.files.push(file);
        }
        Ok(())
    }

    /// Refuses the kinds of bag that are not read.
    fn check_kind(&self, file: &Path) -> Result<(), Error> {
        let kind = match kind_of(file) {
            Some(Kind::Sqlite) => "an SQLite bag",
            Some(Kind::Ros1) => "a ROS 1 bag",
            _ => return Ok(()),
        };
        let path = self.path.to_string_lossy();
        let source = shlex::try_quote(&path).unwrap_or("BAG".into());
        let message = format!("this is {kind}, and only ROS 2 bags in MCAP are read");
        Err(error_at(&self.path, message).with_help(format!(
            "convert it with `rosbags-convert --src {source} --dst converted --dst-storage mcap` \
             (from `pip install rosbags`)"
        )))
    }
}

fn read_metadata(path: &Path) -> Result<String, Error> {
    let failed = |cause| io_error(path, "read", &cause);
    let limit = limits::BAG_METADATA_BYTES;
    if path.metadata().map_err(failed)?.len() > limit as u64 {
        let message = format!("this file is larger than {} MiB", limit >> 20);
        return Err(error_at(path, message));
    }
    fs::read_to_string(path).map_err(failed)
}

/// Whether `name` leads out of `folder`, as it is written or through a link.
fn leaves(folder: &Path, name: &Path) -> bool {
    let descends = |part| matches!(part, Component::Normal(_) | Component::CurDir);
    if !name.components().all(descends) {
        return true;
    }
    match (folder.canonicalize(), folder.join(name).canonicalize()) {
        (Ok(folder), Ok(file)) => !file.starts_with(folder),
        _ => false,
    }
}

/// The files of a bag with no metadata, with `run_2.mcap` before `run_10.mcap`.
fn unlisted_files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let name = path.to_string_lossy();
        // The recorder removes a file once it has compressed it, so this copy is unfinished.
        let is_partial_copy = name.ends_with(".zstd") && path.with_extension("").is_file();
        let has_ending = ENDINGS.iter().any(|ending| name.ends_with(ending));
        let is_hidden = path
            .file_name()
            .unwrap_or_default()
            .as_encoded_bytes()
            .starts_with(b".");
        if has_ending && path.is_file() && !is_partial_copy && !is_hidden {
            files.push(path);
        }
    }
    files.sort();
    files.sort_by_cached_key(|path| with_padded_numbers(&path.to_string_lossy()));
    Ok(files)
}

/// `name` with all its numbers equally wide, so that they sort as text.
fn with_padded_numbers(name: &str) -> String {
    let mut padded = String::new();
    for (is_number, characters) in &name.chars().chunk_by(char::is_ascii_digit) {
        let part: String = characters.collect();
        if is_number {
            padded.push_str(&format!("{part:0>20}"));
        } else {
            padded.push_str(&part);
        }
    }
    padded
}

/// The bytes of a file, decompressed if the recorder compressed it as a whole.
fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    let mut file = File::open(path)?;
    let mut magic = Vec::new();
    let mut start = file.by_ref().take(ZSTD_MAGIC.len() as u64);
    start.read_to_end(&mut magic)?;
    let is_compressed = magic == ZSTD_MAGIC;
    let bytes = io::Cursor::new(magic).chain(file);
    if is_compressed {
        Ok(Box::new(zstd::Decoder::new(bytes)?))
    } else {
        Ok(Box::new(bytes))
    }
}

fn kind_of(path: &Path) -> Option<Kind> {
    if !path.is_file() {
        return None;
    }
    let mut head = Vec::new();
    // What comes before a failure is enough to tell the kind, and reading it will fail again.
    let _ = open(path).ok()?.take(HEAD_BYTES).read_to_end(&mut head);
    if head.starts_with(mcap::MAGIC) {
        Some(Kind::Mcap)
    } else if head.starts_with(b"SQLite format 3\0") {
        Some(Kind::Sqlite)
    } else if head.starts_with(b"#ROSBAG V") {
        Some(Kind::Ros1)
    } else if is_metadata(&head) {
        Some(Kind::Metadata)
    } else {
        None
    }
}

fn is_metadata(head: &[u8]) -> bool {
    let text = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head);
    let mut lines = text.split(|&byte| byte == b'\n');
    lines.any(|line| line.starts_with(METADATA_KEY))
}

#[cfg(test)]
mod tests;
