//! Windows that open over a tab, and take the keys until they are closed.

mod priorities;
mod prompt;
mod question;
mod write_file;

use ratatui::layout::Constraint::Length;
use ratatui::layout::Rect;
use ratatui::text::Line;

pub use self::prompt::{Prompt, PromptStatus, ask_for_text, input_line};
pub use self::write_file::{FileContent, FileOffer, offer_file, offer_to_write};
use super::canvas::{BORDER_ROWS, Canvas, Cursors, Pane, text_width};
use super::keys::{Action, Scope};
use super::session::{Acceptability, Session};
use super::widgets::{formula, wrap};
use crate::record::NodeId;

const WINDOW_WIDTH: u16 = 100;

pub enum Popup {
    /// Keeping and ranking guarantees.
    Priorities,
    /// Choosing by example.
    Question,
    /// The file of a solution, as it would be written.
    Preview(NodeId),
    Prompt(Prompt),
}

impl Popup {
    /// The active scopes of the key table, the innermost first.
    pub fn scopes(&self) -> Vec<Scope> {
        match self {
            Self::Priorities => vec![Scope::PRIORITIES, Scope::POPUP, Scope::EVERYWHERE],
            Self::Question => vec![Scope::QUESTION, Scope::POPUP, Scope::EVERYWHERE],
            Self::Preview(_) => vec![Scope::POPUP, Scope::EVERYWHERE],
            Self::Prompt(_) => Vec::new(),
        }
    }

    pub fn pane(&self) -> Pane {
        match self {
            Self::Priorities => Pane::PRIORITIES,
            _ => Pane::POPUP,
        }
    }

    /// Carries out `action` in the last of `popups`, which may close it. Returns whether the popup
    /// had a use for the action.
    pub fn act_on_top(
        popups: &mut Vec<Self>,
        action: Action,
        session: &mut Session,
        cursors: &Cursors,
    ) -> bool {
        match (popups.last(), action) {
            (_, Action::Back) => {
                popups.pop();
            }
            (Some(Self::Question), Action::Yes) => {
                session.answer_question(Acceptability::Acceptable);
            }
            (Some(Self::Question), Action::No) => {
                session.answer_question(Acceptability::Unacceptable);
            }
            (Some(Self::Question), Action::Select) => {
                popups.pop();
                if let Some(&best) = session.solutions_fitting_answers().first() {
                    session.choose(best);
                }
            }
            (Some(Self::Priorities), Action::Toggle | Action::Raise | Action::Lower) => {
                priorities::act(session, action, cursors);
            }
            _ => return false,
        }
        true
    }

    pub fn draw(&self, session: &Session, canvas: &mut Canvas, area: Rect) {
        match self {
            Self::Priorities => priorities::draw(session, canvas, area),
            Self::Question => question::draw(session, canvas, area),
            Self::Preview(solution) => draw_preview(session, *solution, canvas, area),
            Self::Prompt(prompt) => prompt.draw(canvas, area),
        }
    }
}

fn draw_preview(session: &Session, solution: NodeId, canvas: &mut Canvas, area: Rect) {
    let adaptation = session.exploration.record.adaptation(solution);
    let text = adaptation.map_or("", |adaptation| &adaptation.text);
    let lines: Vec<Line> = formula::highlighted(text)
        .into_iter()
        .map(Line::from)
        .collect();
    let title = format!("{} as it would be written", session.label(solution));
    draw_window(canvas, area, &title, &lines);
}

/// The place in the middle of `area` for a window with `rows` rows, or as many as fit.
fn window_area(area: Rect, rows: usize) -> Rect {
    let width = area.width.min(WINDOW_WIDTH);
    let height = (rows + usize::from(BORDER_ROWS)).min(area.height.into()) as u16;
    area.centered(Length(width), Length(height))
}

/// The columns that a window in `area` has for text.
fn window_text_width(area: Rect) -> usize {
    text_width(window_area(area, 0))
}

/// Draws a window of wrapped text in the middle of `area`.
pub fn draw_window(canvas: &mut Canvas, area: Rect, title: &str, lines: &[Line<'static>]) {
    let rows = wrap(lines, window_text_width(area));
    let window = window_area(area, rows.len());
    canvas.draw_rows(Pane::POPUP, window, title, &[], &rows);
}
