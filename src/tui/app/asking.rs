//! A line of text that any screen may ask for: words to find, or the flags to read logs with.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::Rect;
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

use super::App;
use crate::tui::canvas::Canvas;
use crate::tui::popups::{draw_window, entry};
use crate::tui::start::Menu;
use crate::tui::theme::{FAINT, PLAIN};
use crate::tui::widgets::line;

#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Needle,
    ReadingFlags,
}

pub struct Asking {
    pub subject: Subject,
    pub input: Input,
}

const FLAGS: [&str; 5] = [
    "--column NAME=VARIABLE   which variable a name is; NAME=- ignores it",
    "--hold                   a blank means unchanged",
    "--untimed                each row is one step, whatever its time",
    "--clock SIGNAL           sample a VCD at this signal's rising edges",
    "--scope SCOPE            take a VCD's signals from this scope",
];

impl Asking {
    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let (title, advice) = match self.subject {
            Subject::Needle => ("Find in this pane", &[][..]),
            Subject::ReadingFlags => ("How to read logs", &FLAGS[..]),
        };
        let advice = advice
            .iter()
            .chain(&["Enter confirms, Esc cancels."])
            .map(|text| line(text, FAINT));
        draw_window(
            canvas,
            area,
            title,
            &[entry(&self.input, PLAIN)]
                .into_iter()
                .chain(advice)
                .collect::<Vec<_>>(),
        );
    }
}

impl App {
    /// Takes a key if a line is being asked for.
    pub(super) fn type_key(&mut self, key: KeyEvent) -> bool {
        let Some(mut asking) = self.asking.take() else {
            return false;
        };
        match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
            (KeyCode::Esc, _) | (KeyCode::Char('c'), true) => {}
            (KeyCode::Enter, _) | (KeyCode::Char('j'), true) => {
                self.answered(asking.subject, asking.input.value().trim())
            }
            _ => {
                asking.input.handle_event(&Event::Key(key));
                self.asking = Some(asking);
            }
        }
        true
    }

    fn answered(&mut self, subject: Subject, text: &str) {
        match (subject, self.menus.last_mut()) {
            (Subject::Needle, _) => (self.needle, self.is_seeking) = (text.to_lowercase(), true),
            (Subject::ReadingFlags, Some((Menu::Home(home), _))) => {
                home.flags = text.to_owned();
                if home.has_complaint() {
                    self.pick();
                }
            }
            _ => {}
        }
    }
}
