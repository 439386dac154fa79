//! Windows over the tabs: priorities, choosing by example, and the preview.

mod priorities;
mod prompt;
mod question;

use ratatui::layout::Constraint::Length;
use ratatui::layout::Rect;
use ratatui::text::Line;

use self::priorities::{draw_priorities, prioritise};
pub use self::prompt::{
    Content, FileOffer, Prompt, Typed, ask_for_line, entry, offer_file, offer_to_write,
};
use super::canvas::{Canvas, Cursors, Pane, inside};
use super::keys::{Action, Scope};
use super::session::Session;
use super::widgets::{formula, wrap};
use crate::record::NodeId;
use crate::spec::ast::Side;

pub enum Popup {
    Priorities,
    Question,
    Preview(NodeId),
    Prompt(Prompt),
}

impl Popup {
    pub fn scopes(&self) -> Vec<Scope> {
        match self {
            Self::Priorities => vec![Scope::PRIORITIES, Scope::POPUP, Scope::EVERYWHERE],
            Self::Question => vec![Scope::QUESTION, Scope::POPUP, Scope::EVERYWHERE],
            Self::Preview(_) => vec![Scope::POPUP, Scope::EVERYWHERE],
            Self::Prompt(_) => Vec::new(),
        }
    }

    pub fn pane(&self) -> Pane {
        if let Self::Priorities = self {
            Pane::PRIORITIES
        } else {
            Pane::POPUP
        }
    }

    /// False if the window has no use for `action`. `popups` has it on top.
    pub fn act(
        popups: &mut Vec<Self>,
        action: Action,
        session: &mut Session,
        cursors: &Cursors,
    ) -> bool {
        match (action, popups.last()) {
            (Action::Back, _) => drop(popups.pop()),
            (Action::Yes | Action::No, _) => session.answer(action == Action::Yes),
            (Action::Select, Some(Self::Question)) => {
                popups.pop();
                session
                    .agreeing()
                    .first()
                    .into_iter()
                    .for_each(|&best| session.choose(best));
            }
            (Action::Toggle | Action::Raise | Action::Lower, _) => {
                let guarantee = session
                    .exploration
                    .problem
                    .spec
                    .side(Side::Guarantee)
                    .nth(cursors.get(Pane::PRIORITIES).row);
                guarantee
                    .into_iter()
                    .for_each(|guarantee| prioritise(session, action, guarantee));
            }
            _ => return false,
        }
        true
    }

    pub fn draw(&self, session: &Session, canvas: &mut Canvas, area: Rect) {
        match self {
            Self::Priorities => draw_priorities(session, canvas, area),
            Self::Prompt(prompt) => prompt.draw(canvas, area),
            Self::Question => {
                let lines = session.question_lines(inside(window(area, 0)).width.into());
                draw_window(canvas, area, "Choose by example", &lines);
            }
            Self::Preview(id) => {
                let text = session
                    .exploration
                    .record
                    .adaptation(*id)
                    .map_or("", |adaptation| &adaptation.text);
                let lines: Vec<Line> = formula::highlighted(text)
                    .into_iter()
                    .map(Line::from)
                    .collect();
                draw_window(
                    canvas,
                    area,
                    &format!("{} as it would be written", session.label(*id)),
                    &lines,
                );
            }
        }
    }
}

/// The place of a window that would like `rows` rows.
pub fn window(area: Rect, rows: usize) -> Rect {
    area.centered(
        Length(area.width.min(100)),
        Length((rows + 2).min(area.height.into()) as u16),
    )
}

/// A window of wrapped text.
pub fn draw_window(canvas: &mut Canvas, area: Rect, title: &str, lines: &[Line<'static>]) {
    let rows = wrap(lines, inside(window(area, 0)).width.into());
    canvas.rows(Pane::POPUP, window(area, rows.len()), title, &[], &rows);
}
