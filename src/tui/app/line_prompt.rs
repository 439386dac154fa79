//! A prompt that opens over the whole screen. Unlike the explorer's own prompts it needs no
//! session, so it also works over a menu and over the help.

use crossterm::event::{Event, KeyEvent};
use ratatui::layout::Rect;
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

use super::App;
use crate::tui::canvas::Canvas;
use crate::tui::keys;
use crate::tui::menu::Menu;
use crate::tui::popups::{draw_window, input_line};
use crate::tui::theme::{FAINT, PLAIN};
use crate::tui::widgets::line;

const READING_FLAGS_HELP: [&str; 7] = [
    "--column NAME=VARIABLE   which variable a name is; NAME=- ignores it",
    "--hold                   a blank means unchanged",
    "--period TIME            sample signals with their own times: 250ms, 1s",
    "--settings FILE          thresholds and bands, and the usual flags",
    "--untimed                each row is one step, whatever its time",
    "--clock SIGNAL           sample a VCD at this signal's rising edges",
    "--scope SCOPE            take a VCD's signals from this scope",
];

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Words to find in the pane that has the focus.
    Find,
    /// The flags that the start screen reads logs with.
    ReadingFlags,
}

pub struct LinePrompt {
    purpose: Purpose,
    input: Input,
}

impl LinePrompt {
    pub fn new(purpose: Purpose, text: &str) -> Self {
        Self {
            purpose,
            input: Input::from(text),
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let title = match self.purpose {
            Purpose::Find => "Find in this pane",
            Purpose::ReadingFlags => "How to read logs",
        };
        let mut lines = vec![input_line(&self.input, PLAIN)];
        if self.purpose == Purpose::ReadingFlags {
            lines.extend(READING_FLAGS_HELP.map(|text| line(text, FAINT)));
        }
        lines.push(line("Enter confirms, Esc cancels.", FAINT));
        draw_window(canvas, area, title, &lines);
    }
}

impl App {
    pub(super) fn type_into_line_prompt(&mut self, key: KeyEvent) {
        let Some(mut prompt) = self.line_prompt.take() else {
            return;
        };
        if keys::confirms_prompt(key) {
            let text = prompt.input.value().trim();
            match prompt.purpose {
                Purpose::Find => self.start_finding(text),
                Purpose::ReadingFlags => self.set_reading_flags(text),
            }
        } else if !keys::cancels_prompt(key) {
            prompt.input.handle_event(&Event::Key(key));
            self.line_prompt = Some(prompt);
        }
    }

    fn start_finding(&mut self, text: &str) {
        self.find_text = text.to_lowercase();
        self.is_find_pending = true;
    }

    fn set_reading_flags(&mut self, flags: &str) {
        let Some(Menu::Home(home)) = self.last_menu_mut() else {
            return;
        };
        home.reading_flags = flags.to_owned();
        // The flags are most likely meant for the log that was just refused.
        if home.has_error() {
            self.pick_from_menu();
        }
    }
}
