//! The start screen: the files of a folder, recent work and the examples.

mod entries;

use std::path::{Path, PathBuf};

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use self::entries::{Entry, entries_of};
use super::Start;
use super::canvas::{Canvas, Pane, inside};
use super::theme::{BAD, FAINT, PLAIN};
use super::widgets::{line, wrap};
use crate::base::{Error, limits};
use crate::files;
use crate::files::{EXAMPLES, Sampling};
use crate::record::Exploration;
use crate::saved::from_saved;
use crate::spec::Spec;
use crate::weaken::{Options, Problem};

const WELCOME: &str = "A controller owes nothing once an assumption about its world breaks. Relent weakens the assumptions to \
    admit what happened, and the guarantees only as far as it must. Where there is more than one way, you choose.";

pub struct Home {
    folder: PathBuf,
    first_folder: PathBuf,
    state: PathBuf,
    entries: Vec<Entry>,
    /// The problem that a log is being picked for.
    problem: Option<Problem>,
    /// The flags that logs are read with.
    pub flags: String,
    complaint: Option<Error>,
}

/// What picking an entry leads to.
pub enum Picked {
    Start(Start),
    /// Another list.
    Elsewhere,
    Refused,
}

impl Home {
    pub fn new(folder: PathBuf, state: PathBuf, problem: Option<Problem>) -> Self {
        let mut home = Self {
            first_folder: folder.clone(),
            folder,
            state,
            entries: Vec::new(),
            problem,
            flags: String::new(),
            complaint: None,
        };
        home.list();
        home
    }

    pub fn list(&mut self) {
        let (is_first, logs) = (self.problem.is_none(), entries_of(&self.folder));
        let (folders, found): (Vec<_>, Vec<_>) = logs
            .into_iter()
            .partition(|entry| matches!(entry, Entry::Folder(_) | Entry::Parent(_)));
        self.entries = found
            .into_iter()
            .filter(|entry| is_first || matches!(entry, Entry::Log(_) | Entry::Other(_)))
            .collect();
        let others = self
            .entries
            .extract_if(.., |entry| matches!(entry, Entry::Other(_)))
            .collect::<Vec<_>>();
        if is_first {
            self.entries
                .extend(files::autosaves(&self.state).into_iter().map(Entry::Recent));
            self.entries.extend((0..EXAMPLES.len()).map(Entry::Example));
        }
        self.entries.extend(
            self.problem
                .iter()
                .filter(|problem| problem.traces.is_empty())
                .map(|_| Entry::NoLog),
        );
        self.entries.extend(folders.into_iter().chain(others));
    }

    /// Goes back from the logs to the specifications. False if there is no such way back.
    pub fn go_back(&mut self) -> bool {
        let was_picking = self.problem.take().is_some();
        self.complaint = None;
        self.list();
        was_picking
    }

    pub fn is_in_first_folder(&self) -> bool {
        self.folder == self.first_folder
    }

    pub fn has_complaint(&self) -> bool {
        self.complaint.is_some()
    }

    pub fn pick(&mut self, row: usize) -> Picked {
        let Some(entry) = self.entries.get(row).cloned() else {
            return Picked::Refused;
        };
        let outcome = self.open(entry);
        self.complaint = outcome.as_ref().err().cloned();
        outcome.unwrap_or(Picked::Refused)
    }

    fn open(&mut self, entry: Entry) -> Result<Picked, Error> {
        let fresh = |problem: Problem, notes: Vec<String>| {
            let notes = [problem.spec.warnings(), notes].concat();
            Ok(Picked::Start(Start::New(
                Exploration::new(problem)?.into(),
                notes,
            )))
        };
        match (entry, &self.problem) {
            (Entry::Folder(path) | Entry::Parent(path), _) => self.folder = path,
            (Entry::Example(index), _) => {
                let (spec, traces) = EXAMPLES[index].load()?;
                return fresh(Problem::new(spec, traces, Options::default())?, Vec::new());
            }
            (Entry::Saved(path) | Entry::Recent(path), _) => {
                let exploration = from_saved(
                    &path.to_string_lossy(),
                    &files::read_text(&path, limits::SAVED_BYTES)?,
                )?;
                return Ok(Picked::Start(Start::Saved(exploration.into(), path)));
            }
            (Entry::Log(path) | Entry::Other(path), Some(problem)) => {
                let reading = files::read_traces(
                    &problem.spec,
                    &[path],
                    &Sampling::parse(&self.flags)?.options(),
                )?;
                let traces = [problem.traces.clone(), reading.traces].concat();
                return fresh(
                    Problem {
                        traces,
                        ..problem.clone()
                    },
                    reading.notes,
                );
            }
            (Entry::NoLog, Some(problem)) => return fresh(problem.clone(), Vec::new()),
            (Entry::Spec(path) | Entry::Other(path), _) => {
                self.take_spec(files::read_spec(&path)?)?
            }
            (log, _) => {
                let mut specs = self.entries.iter().filter_map(|entry| {
                    if let Entry::Spec(path) = entry {
                        Some(path)
                    } else {
                        None
                    }
                });
                let only = specs.next().filter(|_| specs.next().is_none());
                self.take_spec(files::read_spec(only.ok_or_else(|| {
                    Error::new("pick the specification first, and then its log")
                })?)?)?;
                return self.open(log).inspect_err(|_| self.problem = None);
            }
        }
        self.list();
        Ok(Picked::Elsewhere)
    }

    fn take_spec(&mut self, spec: Spec) -> Result<(), Error> {
        self.problem = Some(Problem::new(spec, Vec::new(), Options::default())?);
        Ok(())
    }

    pub fn hint(&self) -> &'static str {
        match self.problem {
            None => {
                "Pick a specification of your own, earlier work or an example, with the arrows and Enter."
            }
            Some(_) => {
                "Pick the log with the arrows and Enter. o says how to read it, and Esc goes back."
            }
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let (title, mut about) = match (&self.complaint, &self.problem) {
            (Some(error), _) => (
                "That cannot be opened",
                error
                    .to_string()
                    .lines()
                    .map(|text| line(text, BAD))
                    .collect(),
            ),
            (None, None) => ("Welcome", vec![line(WELCOME, PLAIN)]),
            (None, Some(Problem { spec, traces, .. })) => {
                let name = Path::new(&spec.source().name)
                    .file_name()
                    .unwrap_or_default()
                    .to_string_lossy();
                let question = if traces.is_empty() {
                    "Which log shows what happened to"
                } else {
                    "Which further log is to be admitted by"
                };
                ("The log", vec![line(format!("{question} {name}?"), PLAIN)])
            }
        };
        about.extend(
            (!self.flags.is_empty())
                .then(|| line(format!("Logs are read with {}", self.flags), FAINT)),
        );
        let height = wrap(&about, inside(area).width.into())
            .len()
            .min(usize::from(area.height) / 2) as u16
            + 2;
        let [top, list] = Layout::vertical([Length(height), Fill(1)]).areas(area);
        canvas.text(Pane::NOTE, top, title, &about);

        let title = if self.is_in_first_folder() {
            "In this folder".to_owned()
        } else {
            format!("In {}", self.folder.display())
        };
        canvas.list(Pane::START, list, &title, &[], self.entries.len(), |row| {
            self.entries[row].line(area.width.into())
        });
    }
}
