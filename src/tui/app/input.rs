//! Keys and the mouse, and the actions that concern the whole screen.

use crossterm::event::{Event, KeyEvent, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::App;
use super::line_prompt::{LinePrompt, Purpose};
use crate::tui::canvas::{Pane, Target};
use crate::tui::engine::EngineRequest;
use crate::tui::keys::{self, Action, Scope};
use crate::tui::menu::Menu;

const CLICK: MouseEventKind = MouseEventKind::Down(MouseButton::Left);

impl App {
    pub fn handle(&mut self, event: &Event) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.handle_key(*key),
            Event::Mouse(mouse) if self.line_prompt.is_none() => self.handle_mouse(*mouse),
            _ => {}
        }
        let Some(explorer) = &mut self.explorer else {
            return;
        };
        explorer.update(&mut self.explorer_cursors);

        // The person's requests do not wait for a view's query, which is asked again afterwards.
        let running_job = self.running_job.as_ref();
        let is_answering_query =
            running_job.is_some_and(|job| matches!(job.request, EngineRequest::Ask(_)));
        if is_answering_query && explorer.session.has_pending_requests() {
            self.abandon_job();
        }
    }

    fn handle_key(&mut self, key: KeyEvent) {
        // Suspending comes first, because it works even in a prompt.
        self.wants_to_suspend =
            cfg!(unix) && keys::action(&[Scope::EVERYWHERE], key) == Some(Action::Suspend);
        if self.wants_to_suspend {
            return;
        }
        if self.line_prompt.is_some() {
            self.type_into_line_prompt(key);
        } else if let Some(explorer) = &mut self.explorer
            && explorer.has_prompt()
        {
            explorer.type_into_prompt(key);
        } else if let Some(action) = keys::action(&self.scopes(), key) {
            self.act(action);
        }
    }

    fn handle_mouse(&mut self, mouse: MouseEvent) {
        let Some(target) = self.targets.at(Position::new(mouse.column, mouse.row)) else {
            return;
        };
        let pane = match target {
            Target::Pane(pane) | Target::Row(pane, _) | Target::Column(pane, _) => pane,
            Target::Action(action) => {
                if mouse.kind == CLICK && keys::is_bound(&self.scopes(), action) {
                    self.act(action);
                }
                return;
            }
        };
        let focus = self.focused_pane();
        let is_window_open = matches!(focus, Pane::POPUP | Pane::PRIORITIES);
        if is_window_open && pane != focus {
            return;
        }

        let cursors = self.cursors();
        match (mouse.kind, target) {
            (MouseEventKind::ScrollUp, _) => {
                cursors.try_move(pane, Action::Up);
            }
            (MouseEventKind::ScrollDown, _) => {
                cursors.try_move(pane, Action::Down);
            }
            (CLICK, Target::Row(_, row)) => cursors.get_mut(pane).row = row,
            (CLICK, Target::Column(_, column)) => cursors.get_mut(pane).column = column,
            (CLICK, _) => {}
            _ => return,
        }
        if let Some(explorer) = &mut self.explorer {
            explorer.focus_on(pane, &self.explorer_cursors);
        }
    }

    fn act(&mut self, action: Action) {
        self.message = None;
        match action {
            Action::Quit => self.has_quit = true,
            Action::Help => {
                self.shows_help = true;
                self.cursors().get_mut(Pane::POPUP).row = 0;
            }
            Action::Seek => self.line_prompt = Some(LinePrompt::new(Purpose::Find, "")),
            Action::SeekNext => self.is_find_pending = true,
            Action::Back => self.go_back(),
            _ if self.shows_help => self.move_cursor(action),
            Action::Cancel => self.cancel_work(),
            Action::AddTrace => self.ask_for_trace(),
            Action::Reload => self.reload_spec(),
            Action::SwitchForm => self.switch_form(),
            _ => match &mut self.explorer {
                Some(explorer) => explorer.act(action, &mut self.explorer_cursors),
                None => self.act_in_menu(action),
            },
        }
    }

    fn act_in_menu(&mut self, action: Action) {
        match (action, self.menu_in_sight()) {
            (Action::Select, _) => self.pick_from_menu(),
            (Action::ReadingFlags, Some(Menu::Home(home))) => {
                let prompt = LinePrompt::new(Purpose::ReadingFlags, &home.reading_flags);
                self.line_prompt = Some(prompt);
            }
            _ => self.move_cursor(action),
        }
    }

    fn move_cursor(&mut self, action: Action) {
        let pane = self.focused_pane();
        self.cursors().try_move(pane, action);
    }

    /// Leaves the innermost thing that can be left: the help, a popup or a tab's mode, the work in
    /// progress, the explorer, or a menu.
    fn go_back(&mut self) {
        if self.shows_help {
            self.shows_help = false;
            return;
        }
        let Some(explorer) = &mut self.explorer else {
            self.leave_menu();
            return;
        };
        if explorer.is_at_top_level() && self.running_job.is_some() {
            self.cancel_work();
        } else if explorer.is_at_top_level() && !self.menus.is_empty() {
            self.return_to_menu();
        } else {
            explorer.act(Action::Back, &mut self.explorer_cursors);
        }
    }

    /// Stops the running job and drops those that wait. Its response is still taken in, so that the
    /// steps before the stop are kept.
    fn cancel_work(&mut self) {
        if let Some(job) = &self.running_job
            && let Some(explorer) = &mut self.explorer
        {
            job.budget.cancel();
            explorer.session.cancel_requests();
        }
    }
}
