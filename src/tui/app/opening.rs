//! Opening and closing menus and explorers: from a menu, with one more trace, after the
//! specification has changed, and in the other form.

use std::path::PathBuf;

use super::reload::{SpecWatcher, reload};
use super::{App, OpenMenu};
use crate::record::Exploration;
use crate::tui::Start;
use crate::tui::canvas::{Cursors, Pane};
use crate::tui::explorer::Explorer;
use crate::tui::menu::{Home, Menu, PickOutcome, StressTable};
use crate::tui::session::Saving;
use crate::weaken::Problem;

impl App {
    pub(super) fn start(&mut self, start: Start) {
        match start {
            Start::Home => self.open_home(None),
            Start::New { exploration, .. } if exploration.problem.traces.is_empty() => {
                let table = StressTable::new((*exploration.problem).clone());
                self.open_menu(Menu::Stress(Box::new(table)));
            }
            Start::New { exploration, notes } => self.open_explorer(*exploration, None, notes),
            Start::Saved { exploration, path } => {
                self.open_explorer(*exploration, Some(path), Vec::new());
            }
        }
    }

    fn open_menu(&mut self, menu: Menu) {
        let cursors = Cursors::default();
        self.menus.push(OpenMenu { menu, cursors });
    }

    /// With a `problem`, the start screen asks for a log to add to it.
    fn open_home(&mut self, problem: Option<Problem>) {
        let home = Home::new(self.folder.clone(), &self.settings, problem);
        self.open_menu(Menu::Home(Box::new(home)));
    }

    #[cfg(test)]
    pub fn has_left_its_folder(&self) -> bool {
        self.menus
            .iter()
            .any(|open| matches!(&open.menu, Menu::Home(home) if !home.is_in_first_folder()))
    }

    /// `notes` say how the exploration's files were read.
    pub(super) fn open_explorer(
        &mut self,
        exploration: Exploration,
        resumed_from: Option<PathBuf>,
        notes: Vec<String>,
    ) {
        self.abandon_job();
        let saving = Saving::new(
            self.folder.clone(),
            self.settings.state_folder.clone(),
            &exploration.problem.spec,
            resumed_from,
        );
        self.explorer = Some(Explorer::new(exploration, saving, notes));
        self.explorer_cursors = Cursors::default();
        self.spec_watcher = SpecWatcher::default();
    }

    /// Stops the engine, and saves and closes every explorer.
    pub fn close_explorers(&mut self) {
        self.abandon_job();
        let explorers = [
            self.other_form.take(),
            self.awaiting_trace.take(),
            self.explorer.take(),
        ];
        for mut explorer in explorers.into_iter().flatten() {
            self.exit_notes.extend(explorer.session.close());
        }
    }

    /// Opens the selected entry of the menu in sight.
    pub(super) fn pick_from_menu(&mut self) {
        let Some(OpenMenu { menu, cursors }) = self.menus.last_mut() else {
            return;
        };
        let row = cursors.get(Pane::START).row;
        match menu {
            Menu::Stress(table) => match table.exploration_of(row) {
                Some(exploration) => self.open_explorer(exploration, None, Vec::new()),
                None => {
                    let message = "There is no run to explore for this assumption.";
                    self.message = Some(message.to_owned());
                }
            },
            Menu::Home(home) => match home.pick(row) {
                PickOutcome::Start(start) => self.start_from_home(start),
                PickOutcome::NewList => *cursors = Cursors::default(),
                PickOutcome::Refused => {}
            },
        }
    }

    fn start_from_home(&mut self, start: Start) {
        match (self.awaiting_trace.take(), start) {
            (Some(earlier), Start::New { exploration, notes }) => {
                self.menus.pop();
                self.replace_explorer(earlier, *exploration, notes, "Added the trace");
            }
            (_, start) => self.start(start),
        }
    }

    /// Leaves the menu in sight for what came before it.
    pub(super) fn leave_menu(&mut self) {
        if let Some(mut explorer) = self.awaiting_trace.take() {
            self.menus.pop();
            explorer.session.reopen_in_engine();
            self.explorer = Some(explorer);
        } else if let Some(open) = self.menus.last_mut()
            && let Menu::Home(home) = &mut open.menu
        {
            if home.is_picking_log() {
                open.cursors = Cursors::default();
            }
            home.start_over();
        } else if self.menus.len() > 1 {
            self.abandon_job();
            self.menus.pop();
        }
    }

    /// Leaves the explorer for the menu that it was opened from.
    pub(super) fn return_to_menu(&mut self) {
        if let Some(Menu::Home(home)) = self.last_menu_mut() {
            home.start_over();
        }
        self.close_explorers();
    }

    /// Sets the explorer aside, and lets the person pick a further trace for its problem.
    pub(super) fn ask_for_trace(&mut self) {
        self.abandon_job();
        let Some(explorer) = self.explorer.take() else {
            return;
        };
        let problem = explorer.session.exploration.problem_with_priorities();
        self.awaiting_trace = Some(explorer);
        self.open_home(Some(problem));
    }

    /// Saves and closes `earlier`, and opens `exploration`, which has its priorities. The person
    /// is told `what_changed`.
    fn replace_explorer(
        &mut self,
        mut earlier: Explorer,
        exploration: Exploration,
        notes: Vec<String>,
        what_changed: &str,
    ) {
        self.exit_notes.extend(earlier.session.close());
        self.close_explorers();
        self.open_explorer(exploration, None, notes);
        if let Some(explorer) = &mut self.explorer {
            explorer.session.say(format!(
                "{what_changed}, keeping your priorities. \
                 The search starts again: Space takes a step, r runs."
            ));
        }
    }

    /// Tells the person if the specification has changed on disk, and returns whether it did so.
    pub fn poll_spec_file(&mut self) -> bool {
        let Some(explorer) = &self.explorer else {
            return false;
        };
        let spec = &explorer.session.exploration.problem.spec;
        let has_changed = self.spec_watcher.poll(spec);
        if has_changed {
            let message =
                "The specification has changed on disk. L loads it again, keeping your priorities.";
            self.message = Some(message.to_owned());
        }
        has_changed
    }

    pub(super) fn reload_spec(&mut self) {
        let Some(earlier) = self.explorer.take() else {
            return;
        };
        let mut notes = Vec::new();
        match reload(
            earlier.session.exploration.problem_with_priorities(),
            &mut notes,
        ) {
            Ok(exploration) => {
                let what_changed = "Loaded the specification again";
                self.replace_explorer(earlier, exploration, notes, what_changed);
            }
            Err(error) => {
                self.message = Some(match error.line() {
                    Some(line) => format!("Not loaded: {} (line {line}).", error.message()),
                    None => format!("Not loaded: {}.", error.message()),
                });
                self.explorer = Some(earlier);
            }
        }
    }

    /// Turns to the same problem in the other form, with the same priorities. Each form keeps its
    /// own search.
    pub(super) fn switch_form(&mut self) {
        let Some(explorer) = &mut self.explorer else {
            return;
        };
        let Some(in_other_form) = explorer.session.exploration.in_other_form() else {
            let refusal = "Only the guided method has two forms.";
            explorer.session.say(refusal);
            return;
        };
        let priorities = in_other_form.decisions().clone();

        self.abandon_job();
        std::mem::swap(&mut self.explorer, &mut self.other_form);
        self.explorer_cursors = Cursors::default();
        if self.explorer.is_none() {
            self.open_explorer(in_other_form, None, Vec::new());
        }
        if let Some(explorer) = &mut self.explorer {
            explorer.session.switch_from_other_form(&priorities);
        }
    }
}
