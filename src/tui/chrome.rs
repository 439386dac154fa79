//! What surrounds the panes: the tab bar, the status line, the key bar and the help.

use std::path::Path;

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::canvas::{Canvas, Target};
use super::explorer::Explorer;
use super::keys::{self, Action, Binding, Scope};
use super::session::Session;
use super::theme::{ACCENT, BAD, FAINT, GOOD, PLAIN, SELECTED, STRONG, glyph, span};
use super::widgets::{fit, line};
use crate::base::counted;
use crate::record::{Completion, Status};
use crate::weaken::Form;

/// The columns that the help gives to the keys of a binding.
const KEYS_WIDTH: usize = 15;
/// The columns that a count takes in the status line besides its words: a glyph and three spaces.
const COUNT_PADDING: usize = 4;

/// A piece of a bar. A click on it does its action, if it has one.
struct BarItem {
    text: Line<'static>,
    action: Option<Action>,
}

impl BarItem {
    fn label(text: Line<'static>) -> Self {
        Self { text, action: None }
    }

    fn button(text: Line<'static>, action: Action) -> Self {
        Self {
            text,
            action: Some(action),
        }
    }

    fn of_binding(binding: &Binding) -> Self {
        let text = Line::from(vec![
            span(format!(" {}", binding.first_key()), ACCENT.patch(STRONG)),
            span(format!(" {} ", binding.bar), PLAIN),
        ]);
        Self::button(text, binding.action)
    }
}

/// Draws `items` from left to right for as long as they fit.
fn draw_bar(canvas: &mut Canvas, area: Rect, items: &[BarItem]) {
    let mut free = area;
    for item in items {
        let width = item.text.width().min(free.width.into()) as u16;
        let place = Rect { width, ..free };
        canvas.draw_line(place, &item.text);
        if let Some(action) = item.action {
            canvas.add_target(place, Target::Action(action));
        }
        free.x = place.right();
        free.width -= width;
    }
}

pub fn draw_tabs(canvas: &mut Canvas, area: Rect, explorer: Option<&Explorer>) {
    let mut items = vec![BarItem::label(line(" relent ", ACCENT.patch(STRONG)))];
    if let Some(explorer) = explorer {
        for (position, tab) in explorer.tabs.iter().enumerate() {
            let style = if position == explorer.shown_tab {
                SELECTED.patch(STRONG)
            } else {
                PLAIN
            };
            let text = line(format!(" {} {} ", position + 1, tab.name()), style);
            items.push(BarItem::button(text, Action::Tab(position)));
        }
        items.push(BarItem::label(problem_label(&explorer.session)));
    }
    draw_bar(canvas, area, &items);
}

/// The specification's file name, and the form of the solutions unless it is tight.
fn problem_label(session: &Session) -> Line<'static> {
    let problem = &session.exploration.problem;
    let path = Path::new(&problem.spec.source().name);
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let form = match problem.options.form {
        Form::Plain => ", plain",
        Form::Tight => "",
    };
    line(format!("  {name}{form}"), FAINT)
}

/// Which keys come first in the key bar, and so are the last to be left out for lack of room.
#[derive(Clone, Copy, PartialEq)]
pub enum KeyOrder {
    InnermostScopeFirst,
    /// Stepping and running, then pruning and undoing, then the rest by scope.
    SearchControlsFirst,
}

/// Draws the keys of `scopes` that there is room for. Those for help and quitting always show.
pub fn draw_key_bar(canvas: &mut Canvas, area: Rect, scopes: &[Scope], order: KeyOrder) {
    let (permanent, mut optional): (Vec<_>, Vec<_>) = keys::bar(scopes)
        .into_iter()
        .partition(|binding| binding.scope == Scope::EVERYWHERE.title());
    if order == KeyOrder::SearchControlsFirst {
        optional.sort_by_key(|binding| match binding.action {
            Action::Step | Action::Run => 0,
            Action::Prune | Action::Undo => 1,
            _ => 2,
        });
    }

    let permanent: Vec<BarItem> = permanent.into_iter().map(BarItem::of_binding).collect();
    let mut width: usize = permanent.iter().map(|item| item.text.width()).sum();
    let mut items = Vec::new();
    for binding in optional {
        let item = BarItem::of_binding(binding);
        width += item.text.width();
        if width > area.width.into() {
            break;
        }
        items.push(item);
    }
    items.extend(permanent);
    draw_bar(canvas, area, &items);
}

/// The text of the help window: `about`, the meaning of each glyph, and the keys of `scopes`.
pub fn help_lines(about: &str, scopes: &[Scope]) -> Vec<Line<'static>> {
    let mut legend = Line::default();
    for status in Status::ALL {
        legend.push_span(glyph(status));
        legend.push_span(span(format!(" {}  ", status.word()), PLAIN));
    }
    let mut lines = vec![line(about, PLAIN), line("", PLAIN), legend];
    for &scope in scopes {
        lines.push(line("", PLAIN));
        lines.push(line(scope.title(), STRONG));
        for binding in keys::in_scopes(&[scope]) {
            lines.push(Line::from(vec![
                span(fit(&binding.keys, KEYS_WIDTH), ACCENT),
                span(&binding.help, PLAIN),
            ]));
        }
    }
    lines
}

/// `busy` says what the engine is working on, if that is taking a while.
pub fn draw_status(
    canvas: &mut Canvas,
    area: Rect,
    session: Option<&Session>,
    busy: Option<String>,
) {
    let mut text = line(" ", PLAIN);
    if let Some(busy) = busy {
        text.push_span(span(format!("{busy}  "), ACCENT.patch(STRONG)));
    }
    if let Some(session) = session {
        text.push_span(search_state(session));
        push_counts(&mut text, session, area.width.into());
    }
    canvas.draw_line(area, &text);
}

fn search_state(session: &Session) -> Span<'static> {
    let (state, style) = match session.view.completion {
        _ if session.view.is_pruned => ("incomplete: pruned", BAD),
        Completion::Unfinished if session.is_running => ("running", ACCENT),
        Completion::Unfinished => ("paused", PLAIN),
        Completion::Complete => ("complete", GOOD),
        Completion::MaxSolutions | Completion::Variants => ("incomplete: at the limit", BAD),
        _ => ("incomplete: unknown nodes", BAD),
    };
    span(format!("{state}  "), style.patch(STRONG))
}

/// Adds the number of nodes with each status, and of games. If the line would be wider than
/// `width`, only the glyphs say what is counted, except for solutions.
fn push_counts(text: &mut Line<'static>, session: &Session, width: usize) {
    let counts: Vec<(Status, usize)> = Status::ALL
        .into_iter()
        .map(|status| (status, session.count(status)))
        .filter(|&(status, count)| count > 0 || status == Status::Solution)
        .collect();
    let games = counted(session.exploration.record.games, "game");
    let counts_width: usize = counts
        .iter()
        .map(|&(status, count)| count_in_words(status, count).len() + COUNT_PADDING)
        .sum();
    let has_room = text.width() + counts_width + games.len() <= width;
    for (status, count) in counts {
        let words = if has_room || status == Status::Solution {
            count_in_words(status, count)
        } else {
            count.to_string()
        };
        text.push_span(glyph(status));
        text.push_span(span(format!(" {words}  "), PLAIN));
    }
    text.push_span(span(games, FAINT));
}

fn count_in_words(status: Status, count: usize) -> String {
    if status == Status::Solution {
        counted(count, "solution")
    } else {
        format!("{count} {}", status.word())
    }
}
