//! `cargo bench --bench solver [-- FOLDER...]` times whole processes.
//!
//! With no folder it times a built-in set, and with folders every specification under them.
//!
//! - `--bag` times the reading of a large ROS 2 bag, and nothing else.
//! - By default it compares verdicts with a `slugs` on the PATH, if there is one.
//! - With `RELENT_BASELINE` set to another build, it compares with that: verdicts, or with
//!   `--adapt` searches.
//! - `--logs` times only the reading of long logs.
//! - `--controller` times the controllers of the folders' specifications, `--hand-overs` their
//!   hand-overs, `--harden` their hardening, and `--exports` their circuits and C.

mod bags;
mod baseline;
mod client;
mod controller;
mod exports;
mod families;
mod hand_overs;
mod hardening;
mod logs;
mod measure;
mod searches;
mod slugs;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{env, fs, io};

const GRID_SIDE: usize = 32;
const LIMIT: Duration = Duration::from_secs(30);
const EXTENSIONS: [&str; 3] = ["spectra", "structuredslugs", "slugsin"];

fn relent(arguments: &[&str], files: &[&Path]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_relent"));
    command.args(arguments).args(files);
    command
}

fn examples_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("specs")
}

fn stem(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default();
    stem.to_string_lossy().into_owned()
}

fn specifications(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let extension = path.extension().unwrap_or_default();
        if path.is_dir() {
            found.extend(specifications(&path)?);
        } else if EXTENSIONS.iter().any(|known| extension == *known) {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}

fn has_flag(flag: &str) -> bool {
    env::args().any(|argument| argument == flag)
}

fn report_folders(folders: &[String], scratch: &Path) -> io::Result<()> {
    let mut specs = Vec::new();
    for folder in folders {
        specs.extend(specifications(Path::new(folder))?);
    }
    if has_flag("--controller") {
        return controller::report(&specs, scratch);
    }
    if has_flag("--hand-overs") {
        return hand_overs::report(&specs, scratch);
    }
    if has_flag("--exports") {
        return exports::report(&specs, scratch);
    }
    if has_flag("--harden") {
        return hardening::report(&specs);
    }
    match baseline::binary() {
        Some(binary) if has_flag("--adapt") => baseline::report_searches(&binary, &specs),
        Some(binary) => baseline::report_verdicts(&binary, &specs),
        None => slugs::report(&specs, scratch),
    }
}

fn report_built_in(scratch: &Path) -> io::Result<()> {
    if has_flag("--logs") {
        return match baseline::binary() {
            Some(binary) => logs::report_beside(&binary, scratch),
            None => logs::report(scratch),
        };
    }
    for masters in [2, 3, 4, 5] {
        let path = scratch.join(format!("bus-arbiter-{masters}.spectra"));
        fs::write(path, families::bus_arbiter(masters))?;
    }
    for senders in [3, 6, 10, 15, 20] {
        let path = scratch.join(format!("buffer-{senders:02}.spectra"));
        fs::write(path, families::buffer(senders))?;
    }
    if let Some(binary) = baseline::binary() {
        fs::write(scratch.join("buffer-100.spectra"), families::buffer(100))?;
        return baseline::report_verdicts(&binary, &specifications(scratch)?);
    }
    let grid_world = scratch.join("grid-world.structuredslugs");
    fs::write(grid_world, families::grid_world(GRID_SIDE))?;
    slugs::report(&specifications(scratch)?, scratch)?;
    searches::report(scratch)?;
    logs::report(scratch)
}

fn main() -> io::Result<()> {
    let scratch = tempfile::tempdir()?;
    if has_flag("--bag") {
        return bags::report(scratch.path());
    }
    let folders: Vec<String> = env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with("--"))
        .collect();
    if folders.is_empty() {
        report_built_in(scratch.path())
    } else {
        report_folders(&folders, scratch.path())
    }
}
