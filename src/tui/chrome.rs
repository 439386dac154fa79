//! What surrounds the panes: the tabs, the status line, the key bar and the help.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::canvas::{Canvas, Target};
use super::explorer::Explorer;
use super::keys::{self, Action, Binding, Scope};
use super::tabs::Tab;
use super::theme::{ACCENT, BAD, FAINT, GOOD, PLAIN, SELECTED, STRONG, glyph, span};
use super::widgets::{fit, line};
use crate::adapt::{Completion, Status};
use crate::text::counted;

/// Draws `parts` from left to right for as long as they fit; a click on one does its action.
fn buttons(canvas: &mut Canvas, mut area: Rect, parts: impl IntoIterator<Item = (Line<'static>, Option<Action>)>) {
    for (text, action) in parts {
        let place = Rect { width: text.width().min(area.width.into()) as u16, ..area };
        canvas.line(place, &text);
        action.into_iter().for_each(|action| canvas.target(place, Target::Action(action)));
        area = Rect { x: place.right(), width: area.width - place.width, ..area };
    }
}

pub fn draw_tabs(canvas: &mut Canvas, area: Rect, explorer: Option<&Explorer>) {
    let tabs = explorer.into_iter().flat_map(|explorer| {
        let tab = |(number, tab): (usize, Tab)| {
            (
                line(format!(" {number} {tab:?} "), if tab == explorer.tab { SELECTED.patch(STRONG) } else { PLAIN }),
                Some(tab.action()),
            )
        };
        let name = std::path::Path::new(&explorer.exploration.problem.spec.source().name)
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        (1..).zip(Tab::ALL).map(tab).chain([(line(format!("  {name}"), FAINT), None)]).collect::<Vec<_>>()
    });
    buttons(canvas, area, [(line(" relent ", ACCENT.patch(STRONG)), None)].into_iter().chain(tabs));
}

/// `busy` is what the engine has been at for a while, if anything.
pub fn draw_status(canvas: &mut Canvas, area: Rect, explorer: Option<&Explorer>, busy: Option<String>) {
    let mut status = Line::from(span(" ", PLAIN));
    status.extend(busy.map(|busy| span(format!("{busy}  "), ACCENT.patch(STRONG))));
    if let Some(explorer) = explorer {
        let (state, style) = match explorer.outlook.completion {
            _ if explorer.outlook.is_pruned => ("incomplete: pruned", BAD),
            Completion::Unfinished if explorer.is_running => ("running", ACCENT),
            Completion::Unfinished => ("paused", PLAIN),
            Completion::Complete => ("complete", GOOD),
            Completion::MaxSolutions | Completion::Variants => ("incomplete: at the limit", BAD),
            _ => ("incomplete: unknown nodes", BAD),
        };
        status.push_span(span(format!("{state}  "), style.patch(STRONG)));
        let counts: Vec<_> = Status::ALL
            .into_iter()
            .zip(explorer.counts)
            .filter(|(status, count)| *count > 0 || *status == Status::Solution)
            .collect();
        let games = counted(explorer.exploration.record.games, "game");
        let words = |(status, count): &(Status, usize)| {
            if *status == Status::Solution { counted(*count, "solution") } else { format!("{count} {}", status.word()) }
        };
        let has_room = status.width() + games.len() + counts.iter().map(|entry| words(entry).len() + 4).sum::<usize>()
            <= area.width.into();
        for entry in &counts {
            let text = if has_room || entry.0 == Status::Solution { words(entry) } else { entry.1.to_string() };
            status.extend([glyph(entry.0), span(format!(" {text}  "), PLAIN)]);
        }
        status.push_span(span(games, FAINT));
    }
    canvas.line(area, &status);
}

/// What applies now, innermost first. Help and quitting always show; the rest goes where there is room.
pub fn draw_keys(canvas: &mut Canvas, area: Rect, scopes: &[Scope]) {
    let button = |binding: &Binding| {
        let text = Line::from(vec![
            span(format!(" {}", binding.first_key()), ACCENT.patch(STRONG)),
            span(format!(" {} ", binding.bar), PLAIN),
        ]);
        (text, Some(binding.action))
    };
    let (always, mut others): (Vec<_>, Vec<_>) =
        keys::bar(scopes).into_iter().partition(|binding| binding.scope == Scope::Everywhere);
    let drives = matches!(scopes.first(), Some(Scope::Problem | Scope::Search));
    others.sort_by_key(|binding| match binding.action {
        Action::Step | Action::Run if drives => 0,
        Action::Prune | Action::Undo if drives => 1,
        _ => 2,
    });
    let mut room = usize::from(area.width).checked_sub(always.iter().map(|binding| button(binding).0.width()).sum());
    let fitting = others.into_iter().map(button).take_while(|(text, _)| {
        room = room.and_then(|room| room.checked_sub(text.width()));
        room.is_some()
    });
    buttons(canvas, area, fitting.chain(always.into_iter().map(button)).collect::<Vec<_>>());
}

pub fn help(scopes: &[Scope]) -> Vec<Line<'static>> {
    let about = match scopes.first() {
        Some(Scope::Problem) => {
            "Something happened that an assumption said never would. The assumption gets an exception, as narrow as \
            the trace allows. If one of its conditions is mere coincidence, drop it, and see what that costs."
        }
        Some(Scope::Search) => {
            "Each node is a candidate specification. It is realisable if some controller can keep its guarantees. If \
            none can, a core names the guarantees at fault, and each may give way in turn. Then as much as possible is won back."
        }
        Some(Scope::Plays | Scope::Walk) => {
            "A counter-play shows how the environment, within its assumptions, defeats every controller. \
            If you doubt it, play the system yourself."
        }
        Some(Scope::Choose) => {
            "No solution here is better than another in every way, so the choice is yours. A family is the solutions in \
            which the same guarantees give way. Fair: the controller need not make an assumption fail. Conservative: nothing \
            changes while the old assumptions hold."
        }
        _ => "Pick what to explore.",
    };
    let mut lines = vec![line(about, PLAIN), line("", PLAIN)];
    lines.push(
        Status::ALL
            .into_iter()
            .flat_map(|status| [glyph(status), span(format!(" {}  ", status.word()), PLAIN)])
            .collect(),
    );
    for scope in scopes {
        lines.extend([line("", PLAIN), line(scope.title(), STRONG)]);
        let bindings = keys::in_scopes(std::slice::from_ref(scope));
        lines.extend(
            bindings.map(|binding| Line::from(vec![span(fit(&binding.keys, 15), ACCENT), span(&binding.help, PLAIN)])),
        );
    }
    lines
}
