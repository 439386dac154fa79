//! Saving automatically, so that a crash or a closed terminal loses no decision.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::session::Session;
use crate::base::Error;
use crate::files;
use crate::saved::to_saved;
use crate::spec::Spec;

/// Progress of the search, unlike a decision, is saved at most this often.
const PROGRESS_INTERVAL: Duration = Duration::from_secs(5);

pub struct Saving {
    /// Where relative names go; empty for the current folder.
    folder: PathBuf,
    /// Where automatic saves go, and how the name of this one starts.
    state: PathBuf,
    stem: String,
    /// The file that the person saved to or resumed from.
    pub named: Option<PathBuf>,
    /// The file that is kept up to date. A resumed file is not, until the person saves to it.
    pub target: Option<PathBuf>,
    /// Whether `target` is a file of our own naming.
    is_automatic: bool,
    saved_at: Instant,
    is_behind: bool,
}

impl Saving {
    pub fn new(folder: PathBuf, state: PathBuf, spec: &Spec, resumed: Option<PathBuf>) -> Self {
        let is_automatic = resumed
            .as_ref()
            .and_then(|path| path.file_stem())
            .is_some_and(|stem| stem.to_string_lossy().contains(files::AUTOSAVE));
        let (target, named) = if is_automatic {
            (resumed, None)
        } else {
            (None, resumed)
        };
        Self {
            folder,
            state,
            stem: files::autosave_stem(spec),
            named,
            target,
            is_automatic: false,
            saved_at: Instant::now(),
            is_behind: false,
        }
    }

    pub fn resolve(&self, path: &Path) -> PathBuf {
        self.folder.join(path)
    }

    fn numbered(stem: &str, extension: &str, number: usize) -> String {
        if number == 1 {
            format!("{stem}.{extension}")
        } else {
            format!("{stem}-{number}.{extension}")
        }
    }

    /// `stem.extension`, or the first of `stem-2.extension`, `stem-3.extension`, .. that is not taken.
    pub fn free_path(&self, stem: &str, extension: &str) -> PathBuf {
        files::free_name(&self.folder, |number| {
            Self::numbered(stem, extension, number)
        })
        .into()
    }

    /// A pointer to what an earlier run saved automatically.
    pub fn earlier(&self) -> Option<String> {
        let (old_stem, _) = self
            .stem
            .rsplit_once('-')
            .filter(|_| self.target.is_none())?;
        let is_named = |path: &PathBuf, stem: &str| {
            path.file_name()
                .is_some_and(|name| name.to_string_lossy().starts_with(stem))
        };
        let has = |folder: &Path, stem: &str| {
            files::autosaves(folder)
                .iter()
                .any(|path| is_named(path, stem))
        };
        (has(&self.state, &self.stem) || has(&self.folder, old_stem))
            .then(|| "A bare relent lists your earlier work on it.".to_owned())
    }

    /// The person has saved everything to `path`, so this run's own automatic file can go.
    pub fn adopt(&mut self, path: &Path) {
        if let Some(old) = self
            .target
            .replace(path.to_owned())
            .filter(|old| self.is_automatic && !files::is_same_file(old, path))
        {
            let _ = std::fs::remove_file(old);
        }
        (self.named, self.is_automatic, self.is_behind) = (Some(path.to_owned()), false, false);
    }

    fn write(&mut self, text: &str) -> Result<(), Error> {
        (self.saved_at, self.is_behind) = (Instant::now(), true);
        if let Some(target) = &self.target {
            files::write(target, text, true)?;
        } else {
            let name = files::free_name(&self.state, |number| {
                Self::numbered(&self.stem, "json", number)
            });
            let elsewhere =
                std::env::temp_dir().join(format!("relent-{}-{name}", std::process::id()));
            let attempt = |path: PathBuf| files::write(&path, text, false).map(|()| path);
            self.target = Some(
                attempt(self.state.join(&name))
                    .or_else(|error| attempt(elsewhere).map_err(|_| error))?,
            );
            self.is_automatic = true;
            files::forget_old_autosaves(&self.state);
        }
        self.is_behind = false;
        Ok(())
    }
}

impl Session {
    pub fn autosave(&mut self) {
        if let Err(error) = self.saving.write(&to_saved(&self.exploration)) {
            self.sentence += &format!(" Not saved ({}); s saves elsewhere.", error.message());
        }
    }

    /// Looking around leaves no file: progress is saved once there is one, or once it has taken some work.
    pub fn autosave_progress(&mut self) {
        self.saving.is_behind = true;
        let is_worth_a_file = self.saving.target.is_some() || self.exploration.record.games > 500;
        if is_worth_a_file
            && (!self.is_running || self.saving.saved_at.elapsed() > PROGRESS_INTERVAL)
        {
            self.autosave();
        }
    }

    /// Saves what is unsaved, and says where the exploration is.
    pub fn close(&mut self) -> Option<String> {
        let has_decisions =
            !self.exploration.history.done.is_empty() && self.saving.named.is_none();
        let is_due = self.saving.is_behind && (self.saving.target.is_some() || has_decisions);
        match is_due.then(|| self.saving.write(&to_saved(&self.exploration))) {
            Some(Err(error)) => Some(error.to_string()),
            _ => self
                .saving
                .target
                .as_ref()
                .map(|path| format!("To resume: relent explore {}", path.display())),
        }
    }
}
