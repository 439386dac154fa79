//! Saving automatically, so that a crash or a closed terminal loses no decision.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::Session;
use crate::base::Error;
use crate::files::{self, IfExists};
use crate::saved::to_saved;
use crate::spec::Spec;

/// A decision is saved at once, but the progress of a running search at most this often.
const PROGRESS_INTERVAL: Duration = Duration::from_secs(5);
/// Progress alone starts an autosave only after more games than this, so that a quick look at a
/// problem leaves no file behind.
const GAMES_WORTH_A_FILE: usize = 500;

/// Where an exploration is saved, and whether that file is up to date.
pub struct Saving {
    /// Where relative names go. It is empty for the current folder.
    folder: PathBuf,
    /// Where automatic saves go.
    state_folder: PathBuf,
    /// How the name of an automatic save of this specification starts.
    autosave_stem: String,
    /// The file that the person saved to or resumed from, unless it is an automatic save.
    named_file: Option<PathBuf>,
    /// The file that is kept up to date. A named file becomes this once the person saves to it.
    target: Option<PathBuf>,
    /// Whether `target` is an automatic save that this run created, and so may remove.
    created_target: bool,
    last_attempt: Instant,
    has_unsaved_changes: bool,
}

impl Saving {
    pub fn new(
        folder: PathBuf,
        state_folder: PathBuf,
        spec: &Spec,
        resumed_from: Option<PathBuf>,
    ) -> Self {
        let mut saving = Self {
            folder,
            state_folder,
            autosave_stem: files::autosave_stem(spec),
            named_file: None,
            target: None,
            created_target: false,
            last_attempt: Instant::now(),
            has_unsaved_changes: false,
        };
        if resumed_from.as_deref().is_some_and(is_autosave) {
            saving.target = resumed_from;
        } else {
            saving.named_file = resumed_from;
        }
        saving
    }

    pub fn named_file(&self) -> Option<&Path> {
        self.named_file.as_deref()
    }

    /// Where a path that the person has typed leads.
    pub fn resolve(&self, path: &Path) -> PathBuf {
        self.folder.join(path)
    }

    /// The first of `stem.extension`, `stem-2.extension` and so on that is not taken.
    pub fn free_name(&self, stem: &str, extension: &str) -> String {
        free_name_in(&self.folder, stem, extension)
    }

    /// Whether an earlier run saved work on this specification, other than what is being resumed.
    pub fn has_earlier_autosave(&self) -> bool {
        if self.target.is_some() {
            return false;
        }
        // Earlier releases saved in the working folder, with no hash at the end of the stem.
        let Some((stem_without_hash, _)) = self.autosave_stem.rsplit_once('-') else {
            return false;
        };
        has_autosave(&self.state_folder, &self.autosave_stem)
            || has_autosave(&self.folder, stem_without_hash)
    }

    /// Keeps `path` up to date from here on, once the person has saved to it. The automatic save
    /// of this run is then needless, and is removed.
    pub fn switch_to_named_file(&mut self, path: &Path) {
        if let Some(autosave) = &self.target
            && self.created_target
            && !files::is_same_file(autosave, path)
        {
            let _ = std::fs::remove_file(autosave);
        }
        self.target = Some(path.to_owned());
        self.named_file = Some(path.to_owned());
        self.created_target = false;
        self.has_unsaved_changes = false;
    }

    fn write(&mut self, text: &str) -> Result<(), Error> {
        self.last_attempt = Instant::now();
        self.has_unsaved_changes = true;
        if let Some(target) = &self.target {
            files::write(target, text, IfExists::Replace)?;
        } else {
            self.target = Some(self.create_autosave(text)?);
            self.created_target = true;
            files::forget_old_autosaves(&self.state_folder);
        }
        self.has_unsaved_changes = false;
        Ok(())
    }

    /// Writes a new file in the state folder, or failing that, in the system's temporary folder.
    fn create_autosave(&self, text: &str) -> Result<PathBuf, Error> {
        let name = free_name_in(&self.state_folder, &self.autosave_stem, "json");
        let path = self.state_folder.join(&name);
        let Err(error) = files::write(&path, text, IfExists::Refuse) else {
            return Ok(path);
        };
        let fallback = std::env::temp_dir().join(format!("relent-{}-{name}", std::process::id()));
        match files::write(&fallback, text, IfExists::Refuse) {
            Ok(()) => Ok(fallback),
            Err(_) => Err(error),
        }
    }
}

fn is_autosave(path: &Path) -> bool {
    path.file_stem()
        .is_some_and(|stem| stem.to_string_lossy().contains(files::AUTOSAVE))
}

fn has_autosave(folder: &Path, stem: &str) -> bool {
    files::autosaves(folder)
        .iter()
        .filter_map(|path| path.file_name())
        .any(|name| name.to_string_lossy().starts_with(stem))
}

fn free_name_in(folder: &Path, stem: &str, extension: &str) -> String {
    files::free_name(folder, |number| match number {
        1 => format!("{stem}.{extension}"),
        _ => format!("{stem}-{number}.{extension}"),
    })
}

impl Session {
    pub(super) fn autosave(&mut self) {
        if let Err(error) = self.saving.write(&to_saved(&self.exploration)) {
            self.sentence += &format!(" Not saved ({}); s saves elsewhere.", error.message());
        }
    }

    pub(super) fn autosave_progress(&mut self) {
        self.saving.has_unsaved_changes = true;
        let is_worth_a_file =
            self.saving.target.is_some() || self.exploration.record.games > GAMES_WORTH_A_FILE;
        let is_due = !self.is_running || self.saving.last_attempt.elapsed() > PROGRESS_INTERVAL;
        if is_worth_a_file && is_due {
            self.autosave();
        }
    }

    /// Saves what is unsaved. Returns what to tell the person on exit: how to resume, or why
    /// saving failed.
    pub fn close(&mut self) -> Option<String> {
        let has_decisions = !self.exploration.history.done.is_empty();
        let is_worth_a_file =
            self.saving.target.is_some() || (has_decisions && self.saving.named_file.is_none());
        if self.saving.has_unsaved_changes && is_worth_a_file {
            let outcome = self.saving.write(&to_saved(&self.exploration));
            if let Err(error) = outcome {
                return Some(error.to_string());
            }
        }
        let path = self.saving.target.as_ref()?;
        Some(format!("To resume: relent explore {}", path.display()))
    }
}
