//! What surrounds the panes: the tabs, the status line, the key bar and the help.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::canvas::{Canvas, Target};
use super::explorer::Explorer;
use super::keys;
use super::keys::{Action, Binding, Scope};
use super::session::Session;
use super::tabs::Tab;
use super::theme::{ACCENT, BAD, FAINT, GOOD, PLAIN, SELECTED, STRONG, glyph, span};
use super::widgets::{fit, line};
use crate::base::counted;
use crate::record::{Completion, Status};
use crate::weaken::Form;

/// Draws `parts` from left to right for as long as they fit; a click on one does its action.
fn buttons(
    canvas: &mut Canvas,
    mut area: Rect,
    parts: impl IntoIterator<Item = (Line<'static>, Option<Action>)>,
) {
    for (text, action) in parts {
        let place = Rect {
            width: text.width().min(area.width.into()) as u16,
            ..area
        };
        canvas.line(place, &text);
        action
            .into_iter()
            .for_each(|action| canvas.target(place, Target::Action(action)));
        area = Rect {
            x: place.right(),
            width: area.width - place.width,
            ..area
        };
    }
}

pub fn draw_tabs(canvas: &mut Canvas, area: Rect, explorer: Option<&Explorer>) {
    let tabs = explorer.into_iter().flat_map(|explorer| {
        let tab = |(position, tab): (usize, &dyn Tab)| {
            let style = if position == explorer.shown {
                SELECTED.patch(STRONG)
            } else {
                PLAIN
            };
            (
                line(format!(" {} {} ", position + 1, tab.name()), style),
                Some(Action::Tab(position)),
            )
        };
        let form = if explorer.session.exploration.problem.options.form == Form::Plain {
            ", plain"
        } else {
            ""
        };
        let name = std::path::Path::new(&explorer.session.exploration.problem.spec.source().name)
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        explorer
            .tabs
            .iter()
            .map(Box::as_ref)
            .enumerate()
            .map(tab)
            .chain([(line(format!("  {name}{form}"), FAINT), None)])
            .collect::<Vec<_>>()
    });
    buttons(
        canvas,
        area,
        [(line(" relent ", ACCENT.patch(STRONG)), None)]
            .into_iter()
            .chain(tabs),
    );
}

/// What applies now, innermost first. Help and quitting always show; the rest goes where there is room.
pub fn draw_keys(canvas: &mut Canvas, area: Rect, scopes: &[Scope], drives: bool) {
    let button = |binding: &Binding| {
        let text = Line::from(vec![
            span(format!(" {}", binding.first_key()), ACCENT.patch(STRONG)),
            span(format!(" {} ", binding.bar), PLAIN),
        ]);
        (text, Some(binding.action))
    };
    let (always, mut others): (Vec<_>, Vec<_>) = keys::bar(scopes)
        .into_iter()
        .partition(|binding| binding.scope == Scope::EVERYWHERE.0);

    others.sort_by_key(|binding| match binding.action {
        Action::Step | Action::Run if drives => 0,
        Action::Prune | Action::Undo if drives => 1,
        _ => 2,
    });
    let mut room = usize::from(area.width)
        .checked_sub(always.iter().map(|binding| button(binding).0.width()).sum());
    let fitting = others.into_iter().map(button).take_while(|(text, _)| {
        room = room.and_then(|room| room.checked_sub(text.width()));
        room.is_some()
    });
    buttons(
        canvas,
        area,
        fitting
            .chain(always.into_iter().map(button))
            .collect::<Vec<_>>(),
    );
}

pub fn help(about: &str, scopes: &[Scope]) -> Vec<Line<'static>> {
    let mut lines = vec![line(about, PLAIN), line("", PLAIN)];
    lines.push(
        Status::ALL
            .into_iter()
            .flat_map(|status| [glyph(status), span(format!(" {}  ", status.word()), PLAIN)])
            .collect(),
    );
    for scope in scopes {
        lines.extend([line("", PLAIN), line(scope.0, STRONG)]);
        let bindings = keys::in_scopes(std::slice::from_ref(scope));
        lines.extend(bindings.map(|binding| {
            Line::from(vec![
                span(fit(&binding.keys, 15), ACCENT),
                span(&binding.help, PLAIN),
            ])
        }));
    }
    lines
}

/// `busy` is what the engine has been at for a while, if anything.
pub fn draw_status(
    canvas: &mut Canvas,
    area: Rect,
    session: Option<&Session>,
    busy: Option<String>,
) {
    let mut status = Line::from(span(" ", PLAIN));
    status.extend(busy.map(|busy| span(format!("{busy}  "), ACCENT.patch(STRONG))));
    if let Some(session) = session {
        let (state, style) = match session.view.completion {
            _ if session.view.is_pruned => ("incomplete: pruned", BAD),
            Completion::Unfinished if session.is_running => ("running", ACCENT),
            Completion::Unfinished => ("paused", PLAIN),
            Completion::Complete => ("complete", GOOD),
            Completion::MaxSolutions | Completion::Variants => ("incomplete: at the limit", BAD),
            _ => ("incomplete: unknown nodes", BAD),
        };
        status.push_span(span(format!("{state}  "), style.patch(STRONG)));
        let counts: Vec<_> = Status::ALL
            .into_iter()
            .zip(session.counts)
            .filter(|(status, count)| *count > 0 || *status == Status::Solution)
            .collect();
        let games = counted(session.exploration.record.games, "game");
        let words = |(status, count): &(Status, usize)| {
            if *status == Status::Solution {
                counted(*count, "solution")
            } else {
                format!("{count} {}", status.word())
            }
        };
        let has_room = status.width()
            + games.len()
            + counts
                .iter()
                .map(|entry| words(entry).len() + 4)
                .sum::<usize>()
            <= area.width.into();
        for entry in &counts {
            let text = if has_room || entry.0 == Status::Solution {
                words(entry)
            } else {
                entry.1.to_string()
            };
            status.extend([glyph(entry.0), span(format!(" {text}  "), PLAIN)]);
        }
        status.push_span(span(games, FAINT));
    }
    canvas.line(area, &status);
}
