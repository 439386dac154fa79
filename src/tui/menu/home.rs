//! The start screen. It lists the files of a folder, recent work and the examples. Once a
//! specification is picked, it lists the logs that could go with it.

use std::path::{Path, PathBuf};

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::text::Line;

use super::entries::{Entry, entries_of};
use crate::base::{Error, limits};
use crate::files::{self, EXAMPLES};
use crate::record::Exploration;
use crate::saved::from_saved;
use crate::tui::Start;
use crate::tui::canvas::{BORDER_ROWS, Canvas, Pane, text_width};
use crate::tui::theme::{BAD, FAINT, PLAIN};
use crate::tui::widgets::{line, wrap};
use crate::tui::{OptionsFor, Settings};
use crate::weaken::{Form, Options, Problem};

const WELCOME: &str = "A controller owes nothing once an assumption about its world breaks. \
    Relent weakens the assumptions to admit what happened, and the guarantees only as far as it \
    must. Where there is more than one way, you choose.";

pub struct Home {
    /// The folder that is listed.
    folder: PathBuf,
    first_folder: PathBuf,
    /// Where automatic saves are.
    state_folder: PathBuf,
    entries: Vec<Entry>,
    /// The problem that a log is being picked for.
    problem: Option<Problem>,
    /// The flags that logs are read with, as they would be given on the command line.
    pub reading_flags: String,
    options_for: OptionsFor,
    /// Whether `problem` was picked here, and so has no options of its own yet.
    is_problem_new: bool,
    /// Why the last pick could not be opened.
    error: Option<Error>,
}

/// What picking an entry leads to.
pub enum PickOutcome {
    Start(Start),
    /// The screen lists something else: another folder, or the logs.
    NewList,
    Refused,
}

impl Home {
    /// With a `problem`, the screen starts by asking for a log to add to it.
    pub fn new(folder: PathBuf, settings: &Settings, problem: Option<Problem>) -> Self {
        let mut home = Self {
            first_folder: folder.clone(),
            folder,
            state_folder: settings.state_folder.clone(),
            options_for: settings.options_for,
            is_problem_new: false,
            entries: Vec::new(),
            problem,
            reading_flags: String::new(),
            error: None,
        };
        home.list_entries();
        home
    }

    /// Lists what is most likely wanted first, then the folders, and files of no known kind last.
    fn list_entries(&mut self) {
        let mut entries = Vec::new();
        let mut folders = Vec::new();
        let mut others = Vec::new();
        for entry in entries_of(&self.folder) {
            match entry {
                Entry::Folder(_) | Entry::Parent(_) => folders.push(entry),
                Entry::Other(_) => others.push(entry),
                Entry::Spec(_) | Entry::Saved(_) if self.is_picking_log() => {}
                _ => entries.push(entry),
            }
        }
        match &self.problem {
            None => {
                let autosaves = files::autosaves(&self.state_folder);
                entries.extend(autosaves.into_iter().map(Entry::Recent));
                entries.extend((0..EXAMPLES.len()).map(Entry::Example));
            }
            Some(problem) if problem.traces.is_empty() => entries.push(Entry::NoLog),
            Some(_) => {}
        }
        entries.extend(folders);
        entries.extend(others);
        self.entries = entries;
    }

    pub fn is_picking_log(&self) -> bool {
        self.problem.is_some()
    }

    pub fn is_in_first_folder(&self) -> bool {
        self.folder == self.first_folder
    }

    pub fn has_error(&self) -> bool {
        self.error.is_some()
    }

    /// Forgets the specification that was picked, and lists everything again.
    pub fn start_over(&mut self) {
        self.problem = None;
        self.error = None;
        self.list_entries();
    }

    pub fn pick(&mut self, row: usize) -> PickOutcome {
        let Some(entry) = self.entries.get(row).cloned() else {
            return PickOutcome::Refused;
        };
        match self.open(entry) {
            Ok(outcome) => {
                self.error = None;
                outcome
            }
            Err(error) => {
                self.error = Some(error);
                PickOutcome::Refused
            }
        }
    }

    fn open(&mut self, entry: Entry) -> Result<PickOutcome, Error> {
        let start = match (entry, &self.problem) {
            (Entry::Folder(path) | Entry::Parent(path), _) => {
                self.folder = path;
                self.list_entries();
                return Ok(PickOutcome::NewList);
            }
            (Entry::Spec(path), _) | (Entry::Other(path), None) => {
                self.read_spec(&path)?;
                self.list_entries();
                return Ok(PickOutcome::NewList);
            }
            (log @ (Entry::Log(_) | Entry::NoLog), None) => return self.open_with_only_spec(log),
            (Entry::Log(path) | Entry::Other(path), Some(problem)) => {
                self.start_with_logs(problem, &[path])?
            }
            (Entry::NoLog, Some(problem)) => self.start_with_logs(problem, &[])?,
            (Entry::Example(position), _) => start_example(position)?,
            (Entry::Saved(path) | Entry::Recent(path), _) => start_saved(path)?,
        };
        Ok(PickOutcome::Start(start))
    }

    fn read_spec(&mut self, path: &Path) -> Result<(), Error> {
        let spec = files::read_spec(path)?;
        self.problem = Some(Problem::new(spec, Vec::new(), plain_options())?);
        self.is_problem_new = true;
        Ok(())
    }

    /// A log may be picked first if the folder has just one specification.
    fn open_with_only_spec(&mut self, log: Entry) -> Result<PickOutcome, Error> {
        let mut specs = Vec::new();
        for entry in &self.entries {
            if let Entry::Spec(path) = entry {
                specs.push(path.clone());
            }
        }
        let [spec] = specs.as_slice() else {
            return Err(Error::new("pick the specification first, and then its log"));
        };
        self.read_spec(spec)?;
        let outcome = self.open(log);
        if outcome.is_err() {
            self.problem = None;
        }
        outcome
    }

    fn start_with_logs(&self, problem: &Problem, logs: &[PathBuf]) -> Result<Start, Error> {
        let options = (self.options_for)(&problem.spec, &self.reading_flags)?;
        let mut reading = files::read_traces(&problem.spec, logs, &options.reading)?;
        reading.notes.extend(options.note);
        if self.is_problem_new {
            let spec = problem
                .spec
                .clone()
                .with_every_start_if(options.from_every_start)?;
            return start_new(
                Problem::new(spec, reading.traces, options.search)?,
                reading.notes,
            );
        }
        let mut problem = problem.clone();
        problem.traces.extend(reading.traces);
        start_new(problem, reading.notes)
    }

    pub fn hint(&self) -> &'static str {
        if self.is_picking_log() {
            "Pick the log with the arrows and Enter. o says how to read it, and Esc goes back."
        } else {
            "Pick a specification of your own, earlier work or an example, \
             with the arrows and Enter."
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let note = self.note_lines();
        let note_rows = wrap(&note, text_width(area)).len();
        let note_height = note_rows.min(usize::from(area.height) / 2) as u16 + BORDER_ROWS;
        let [top, list] = Layout::vertical([Length(note_height), Fill(1)]).areas(area);
        canvas.draw_text(Pane::NOTE, top, self.note_title(), &note);

        let title = if self.is_in_first_folder() {
            "In this folder".to_owned()
        } else {
            format!("In {}", self.folder.display())
        };
        canvas.draw_list(Pane::START, list, &title, &[], self.entries.len(), |row| {
            self.entries[row].line(area.width.into())
        });
    }

    fn note_title(&self) -> &'static str {
        if self.has_error() {
            "That cannot be opened"
        } else if self.is_picking_log() {
            "The log"
        } else {
            "Welcome"
        }
    }

    /// The text above the list.
    fn note_lines(&self) -> Vec<Line<'static>> {
        let mut lines = Vec::new();
        if let Some(error) = &self.error {
            lines.extend(error.to_string().lines().map(|text| line(text, BAD)));
        } else if let Some(problem) = &self.problem {
            lines.push(line(which_log(problem), PLAIN));
        } else {
            lines.push(line(WELCOME, PLAIN));
        }
        if !self.reading_flags.is_empty() {
            let text = format!("Logs are read with {}", self.reading_flags);
            lines.push(line(text, FAINT));
        }
        lines
    }
}

fn which_log(problem: &Problem) -> String {
    let path = Path::new(&problem.spec.source().name);
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if problem.traces.is_empty() {
        format!("Which log shows what happened to {name}?")
    } else {
        format!("Which further log is to be admitted by {name}?")
    }
}

pub fn plain_options() -> Options {
    Options {
        form: Form::Plain,
        ..Options::default()
    }
}

fn start_new(problem: Problem, notes_on_logs: Vec<String>) -> Result<Start, Error> {
    let mut notes = problem.spec.warnings();
    notes.extend(notes_on_logs);
    let exploration = Box::new(Exploration::new(problem)?);
    Ok(Start::New { exploration, notes })
}

fn start_example(position: usize) -> Result<Start, Error> {
    let (spec, traces) = EXAMPLES[position].load()?;
    start_new(Problem::new(spec, traces, plain_options())?, Vec::new())
}

fn start_saved(path: PathBuf) -> Result<Start, Error> {
    let text = files::read_text(&path, limits::SAVED_BYTES)?;
    let exploration = Box::new(from_saved(&path.to_string_lossy(), &text)?);
    Ok(Start::Saved { exploration, path })
}
