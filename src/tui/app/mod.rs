//! The whole screen as a value. Events and the engine's responses go in, and frames and jobs for
//! the engine come out. Nothing here touches the terminal.
//!
//! This file has the state and the traffic with the engine. `input.rs` handles keys and the mouse,
//! `draw.rs` makes a frame, and `opening.rs` moves between menus and explorations.

mod draw;
mod input;
mod line_prompt;
mod opening;
mod reload;

use std::path::PathBuf;
use std::time::Instant;

use self::line_prompt::LinePrompt;
use self::reload::SpecWatcher;
use super::canvas::{Cursors, Pane, Targets};
use super::engine::{EngineRequest, EngineResponse, Job};
use super::explorer::Explorer;
use super::keys::Scope;
use super::menu::Menu;
use super::theme::TerminalLimits;
use super::{Settings, Start};
use crate::base::Budget;
use crate::record::Exploration;

/// The job that the engine is working on.
struct RunningJob {
    request: EngineRequest,
    /// Cancelling this stops the job.
    budget: Budget,
    started: Instant,
    /// Whether the job was stopped to make way for another, so that its response is dropped.
    is_abandoned: bool,
}

/// A menu keeps its own cursors, so that going back to it finds the same row selected.
struct OpenMenu {
    menu: Menu,
    cursors: Cursors,
}

pub struct App {
    terminal_limits: TerminalLimits,
    settings: Settings,
    /// Where files with relative names go.
    folder: PathBuf,

    /// The menus that led here. The last is in sight while there is no explorer.
    menus: Vec<OpenMenu>,
    pub explorer: Option<Explorer>,
    explorer_cursors: Cursors,
    /// The explorer of the same problem in the other form, once the person has switched.
    other_form: Option<Explorer>,
    /// The explorer that is set aside while the person picks a further trace for it.
    awaiting_trace: Option<Explorer>,
    spec_watcher: SpecWatcher,
    running_job: Option<RunningJob>,

    line_prompt: Option<LinePrompt>,
    shows_help: bool,
    /// Shown in place of the session's sentence until the next action.
    message: Option<String>,
    /// The words to find in a pane, in lower case.
    find_text: String,
    /// Whether the next frame is to look for `find_text`.
    is_find_pending: bool,
    /// What the mouse can point at in the last frame.
    targets: Targets,

    /// What to print once the terminal is restored.
    exit_notes: Vec<String>,
    pub wants_to_suspend: bool,
    pub has_quit: bool,
}

impl App {
    pub fn new(
        start: Start,
        terminal_limits: TerminalLimits,
        settings: Settings,
        folder: PathBuf,
    ) -> Self {
        let mut app = Self {
            terminal_limits,
            settings,
            folder,
            menus: Vec::new(),
            explorer: None,
            explorer_cursors: Cursors::default(),
            other_form: None,
            awaiting_trace: None,
            spec_watcher: SpecWatcher::default(),
            running_job: None,
            line_prompt: None,
            shows_help: false,
            message: None,
            find_text: String::new(),
            is_find_pending: false,
            targets: Targets::default(),
            exit_notes: Vec::new(),
            wants_to_suspend: false,
            has_quit: false,
        };
        app.start(start);
        app
    }

    pub fn exit_notes(&self) -> &[String] {
        &self.exit_notes
    }

    pub fn is_busy(&self) -> bool {
        self.running_job.is_some()
    }

    /// The next job, if the engine is idle and there is one. The caller must give it to the
    /// engine, and pass the response to [`App::receive`].
    pub fn next_job(&mut self) -> Option<Job> {
        if self.is_busy() {
            return None;
        }
        let request = self.take_next_request()?;
        let budget = (self.settings.apply_limits)(Budget::default());
        self.running_job = Some(RunningJob {
            request: request.clone(),
            budget: budget.clone(),
            started: Instant::now(),
            is_abandoned: false,
        });
        let explorer = self.explorer.as_ref();
        let decisions = explorer.map(|explorer| explorer.session.exploration.decisions().clone());
        Some(Job {
            request,
            decisions,
            budget,
        })
    }

    fn take_next_request(&mut self) -> Option<EngineRequest> {
        if let Some(explorer) = &mut self.explorer {
            return explorer.take_next_request();
        }
        match self.menu_in_sight()? {
            Menu::Stress(table) => table.next_request(),
            Menu::Home(_) => None,
        }
    }

    /// Takes in the engine's response to the running job.
    pub fn receive(&mut self, response: EngineResponse) {
        let Some(job) = self.running_job.take() else {
            return;
        };
        if job.is_abandoned {
            return;
        }
        if let Some(explorer) = &mut self.explorer {
            explorer.receive(job.request, response);
            explorer.update(&mut self.explorer_cursors);
            return;
        }
        let Some(Menu::Stress(table)) = self.last_menu_mut() else {
            return;
        };
        if let EngineResponse::OpenedForStress { is_realisable } = response
            && !is_realisable
        {
            // An unrealisable specification must be weakened before any assumption has broken.
            let exploration = Exploration::new(table.problem.clone());
            self.menus.pop();
            if let Ok(exploration) = exploration {
                self.open_explorer(exploration, None, Vec::new());
            }
        } else {
            table.receive(&job.request, response);
        }
    }

    /// Stops the running job, and has its response dropped.
    fn abandon_job(&mut self) {
        if let Some(job) = &mut self.running_job {
            job.budget.cancel();
            job.is_abandoned = true;
        }
    }

    fn menu_in_sight(&self) -> Option<&Menu> {
        if self.explorer.is_some() {
            return None;
        }
        self.menus.last().map(|open| &open.menu)
    }

    /// The menu that is in sight, or that the explorer was opened from.
    fn last_menu_mut(&mut self) -> Option<&mut Menu> {
        self.menus.last_mut().map(|open| &mut open.menu)
    }

    /// The cursors of the menu or explorer in sight.
    fn cursors(&mut self) -> &mut Cursors {
        match self.menus.last_mut() {
            Some(open) if self.explorer.is_none() => &mut open.cursors,
            _ => &mut self.explorer_cursors,
        }
    }

    /// The active scopes of the key table, the innermost first.
    fn scopes(&self) -> Vec<Scope> {
        if self.shows_help {
            vec![Scope::POPUP, Scope::EVERYWHERE]
        } else {
            self.scopes_under_help()
        }
    }

    /// The scopes that are active while the help is closed, which are those that it lists.
    fn scopes_under_help(&self) -> Vec<Scope> {
        if let Some(explorer) = &self.explorer {
            return explorer.scopes();
        }
        match self.menu_in_sight() {
            Some(menu) => vec![menu.scope(), Scope::EVERYWHERE],
            None => vec![Scope::EVERYWHERE],
        }
    }

    fn focused_pane(&self) -> Pane {
        if self.shows_help {
            return Pane::POPUP;
        }
        match &self.explorer {
            Some(explorer) => explorer.focused_pane(),
            None => Pane::START,
        }
    }
}
