//! Drawing a frame. From top to bottom it has the names of the tabs, the menu or explorer, a
//! sentence, the status line and the key bar.

use std::time::Duration;

use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect, Size};

use super::App;
use crate::tui::canvas::{Canvas, Targets};
use crate::tui::chrome::{self, KeyOrder};
use crate::tui::explorer::Explorer;
use crate::tui::menu::Menu;
use crate::tui::popups::draw_window;
use crate::tui::theme::PLAIN;
use crate::tui::widgets::{line, wrap};

const SMALLEST_SCREEN: Size = Size::new(60, 16);
/// The status line tells of a job once it has lasted this long.
const SLOW_JOB: Duration = Duration::from_millis(300);

impl App {
    pub fn draw(&mut self, buffer: &mut Buffer) {
        if self.is_find_pending && !self.find_text.is_empty() {
            self.find_next_match(buffer);
        }
        self.is_find_pending = false;
        self.draw_frame(buffer, None);
    }

    /// Moves the cursor to the next row that has `find_text`. The text of a pane's rows exists only
    /// while it is drawn, so this draws a frame and throws it away.
    fn find_next_match(&mut self, buffer: &mut Buffer) {
        let pane = self.focused_pane();
        let not_found = self.draw_frame(buffer, Some(self.find_text.clone()));
        buffer.reset();
        if let Some(explorer) = &mut self.explorer {
            explorer.select_node_under_cursor(pane, &self.explorer_cursors);
        }
        self.message = Some(match not_found {
            Some(text) => format!("Nothing in this pane matches \"{text}\"."),
            None => "n finds the next match.".to_owned(),
        });
    }

    /// Draws a frame, and meanwhile looks for `find_text` in the pane that has the focus. Returns
    /// the text if it is not found.
    fn draw_frame(&mut self, buffer: &mut Buffer, find_text: Option<String>) -> Option<String> {
        let area = buffer.area;
        // The canvas has the cursors to itself while the rest of `self` is drawn.
        let mut cursors = std::mem::take(self.cursors());
        let mut canvas = Canvas {
            buffer,
            cursors: &mut cursors,
            targets: Targets::default(),
            focus: self.focused_pane(),
            find_text,
        };
        let Size { width, height } = SMALLEST_SCREEN;
        if area.width < width || area.height < height {
            let text = format!("Relent needs {width}x{height} or more; q quits.");
            draw_wrapped(&mut canvas, area, text);
        } else {
            self.draw_screen(&mut canvas, area);
        }

        let not_found = canvas.find_text;
        self.targets = canvas.targets;
        *self.cursors() = cursors;
        self.terminal_limits.apply_to(buffer);
        not_found
    }

    fn draw_screen(&mut self, canvas: &mut Canvas, area: Rect) {
        let [tabs, body, sentence, status, key_bar] =
            Layout::vertical([Length(1), Fill(1), Length(2), Length(1), Length(1)]).areas(area);
        if let Some(explorer) = &mut self.explorer {
            explorer.draw(canvas, body);
        } else if let Some(menu) = self.menu_in_sight() {
            menu.draw(canvas, body);
        }
        draw_wrapped(canvas, sentence, format!(" {}", self.sentence()));

        let explorer = self.explorer.as_ref();
        let session = explorer.map(|explorer| &explorer.session);
        let key_order = if !self.shows_help && explorer.is_some_and(Explorer::is_for_stepping) {
            KeyOrder::SearchControlsFirst
        } else {
            KeyOrder::InnermostScopeFirst
        };
        chrome::draw_tabs(canvas, tabs, explorer);
        chrome::draw_status(canvas, status, session, self.slow_job_report());
        chrome::draw_key_bar(canvas, key_bar, &self.scopes(), key_order);

        if self.shows_help {
            self.draw_help(canvas, body);
        }
        if let Some(prompt) = &self.line_prompt {
            prompt.draw(canvas, body);
        }
    }

    fn sentence(&self) -> &str {
        if let Some(message) = &self.message {
            message
        } else if let Some(explorer) = &self.explorer {
            &explorer.session.sentence
        } else {
            self.menu_in_sight().map_or("", Menu::hint)
        }
    }

    fn slow_job_report(&self) -> Option<String> {
        let job = self.running_job.as_ref()?;
        let elapsed = job.started.elapsed();
        if elapsed <= SLOW_JOB {
            return None;
        }
        let game = job.budget.games_started().max(1);
        let mut report = format!("solving game {game}, {} s", elapsed.as_secs());
        if self.explorer.is_some() {
            report += " (c cancels)";
        }
        Some(report)
    }

    fn draw_help(&self, canvas: &mut Canvas, area: Rect) {
        let about = match &self.explorer {
            Some(explorer) => explorer.tab().about(),
            None => "Pick what to explore.",
        };
        let lines = chrome::help_lines(about, &self.scopes_under_help());
        draw_window(canvas, area, "Help", &lines);
    }
}

fn draw_wrapped(canvas: &mut Canvas, area: Rect, text: String) {
    canvas.draw_lines(area, wrap(&[line(text, PLAIN)], area.width.into()));
}
