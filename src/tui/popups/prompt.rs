//! The popup that asks for a line of text: the name of a file to write, or words for a tab.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

use super::write_file::{FileContent, is_own_saved_file, resolve_typed_path, write_content};
use super::{Popup, draw_window};
use crate::base::Error;
use crate::files::IfExists;
use crate::tui::canvas::Canvas;
use crate::tui::keys;
use crate::tui::session::Session;
use crate::tui::theme::{BAD, FAINT, PLAIN, SELECTED, span};
use crate::tui::widgets::line;

pub struct Prompt {
    title: String,
    /// What to write to the file that the text names. With none, the text goes to the tab.
    content: Option<FileContent>,
    input: Input,
    /// Whether the text is still the suggested name, which typing replaces.
    is_suggestion: bool,
    /// Whether the person is being asked if the file may be replaced.
    is_confirming: bool,
    /// Why the last attempt wrote nothing.
    failure: Option<String>,
}

/// How a prompt stands after a key.
pub enum PromptStatus {
    Open,
    /// It was cancelled, or its file is written.
    Closed,
    /// It has closed with this text for the tab.
    Entered(String),
}

/// Opens a prompt for a line of text, which goes to the tab in sight.
pub fn ask_for_text(session: &mut Session, title: &str) {
    let prompt = Prompt::new(title, String::new(), None);
    session.open_popup(Popup::Prompt(prompt));
}

impl Prompt {
    pub(super) fn new(title: &str, suggestion: String, content: Option<FileContent>) -> Self {
        Self {
            title: title.to_owned(),
            content,
            is_suggestion: !suggestion.is_empty(),
            input: Input::from(suggestion),
            is_confirming: false,
            failure: None,
        }
    }

    pub fn type_key(&mut self, key: KeyEvent, session: &mut Session) -> PromptStatus {
        if self.is_confirming {
            self.is_confirming = false;
            return match key.code {
                KeyCode::Char('y') => self.replace_file(session),
                _ => PromptStatus::Open,
            };
        }
        if keys::cancels_prompt(key) {
            return PromptStatus::Closed;
        }
        if keys::confirms_prompt(key) {
            return self.submit(session);
        }
        self.edit(key);
        PromptStatus::Open
    }

    fn edit(&mut self, key: KeyEvent) {
        let is_character =
            matches!(key.code, KeyCode::Char(_)) && !key.modifiers.contains(KeyModifiers::CONTROL);
        if self.is_suggestion && is_character {
            self.input.reset();
        }
        self.is_suggestion = false;
        self.input.handle_event(&Event::Key(key));
        self.failure = None;
    }

    fn submit(&mut self, session: &mut Session) -> PromptStatus {
        let text = self.input.value().trim();
        if text.is_empty() {
            return PromptStatus::Closed;
        }
        let Some(content) = &self.content else {
            return PromptStatus::Entered(text.to_owned());
        };
        let path = resolve_typed_path(session, text);
        if is_own_saved_file(session, content, &path) {
            return self.replace_file(session);
        }
        if path.is_file() {
            self.is_confirming = true;
            return PromptStatus::Open;
        }
        let outcome = write_content(session, content, &path, IfExists::Refuse);
        self.after_writing(outcome)
    }

    fn replace_file(&mut self, session: &mut Session) -> PromptStatus {
        let Some(content) = &self.content else {
            return PromptStatus::Closed;
        };
        let path = resolve_typed_path(session, self.input.value().trim());
        let outcome = write_content(session, content, &path, IfExists::Replace);
        self.after_writing(outcome)
    }

    fn after_writing(&mut self, outcome: Result<(), Error>) -> PromptStatus {
        match outcome {
            Ok(()) => PromptStatus::Closed,
            Err(error) => {
                self.failure = Some(format!("Nothing was written: {}.", error.message()));
                PromptStatus::Open
            }
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let style = if self.is_suggestion {
            PLAIN.underlined()
        } else {
            PLAIN
        };
        let lines = [input_line(&self.input, style), self.advice()];
        draw_window(canvas, area, &self.title, &lines);
    }

    fn advice(&self) -> Line<'static> {
        if self.is_confirming {
            let question = "That file exists. y replaces it; any other key keeps it.";
            line(question, BAD)
        } else if let Some(failure) = &self.failure {
            line(failure, BAD)
        } else if self.is_suggestion {
            let keys = "Enter accepts this name; or type another. Esc cancels.";
            line(keys, FAINT)
        } else {
            line("Enter confirms, Esc cancels.", FAINT)
        }
    }
}

/// The text that is being edited, with its cursor.
pub fn input_line(input: &Input, style: Style) -> Line<'static> {
    let mut characters = input.value().chars();
    let before: String = characters.by_ref().take(input.cursor()).collect();
    let under_cursor = characters.next().unwrap_or(' ');
    let after: String = characters.collect();
    Line::from(vec![
        span(before, style),
        span(under_cursor.to_string(), SELECTED),
        span(after, style),
    ])
}
