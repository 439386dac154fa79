//! Keeping and ranking guarantees.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::window;
use crate::base::listed;
use crate::spec::ast::Side;
use crate::tui::canvas::{Canvas, Pane};
use crate::tui::keys::Action;
use crate::tui::session::Session;
use crate::tui::theme::{FAINT, PLAIN, span};
use crate::tui::widgets::line;

pub fn prioritise(session: &mut Session, action: Action, guarantee: usize) {
    let (name, decisions) = (
        session.exploration.problem.spec.constraints()[guarantee]
            .name
            .clone(),
        session.exploration.decisions(),
    );
    let (mut prefer, rank) = (
        decisions.prefer.clone(),
        decisions
            .prefer
            .iter()
            .position(|&other| other == guarantee),
    );
    match (action, rank) {
        (Action::Toggle, _) if session.exploration.problem.spec.is_fixed(guarantee) => {
            return session.say(format!("{name} is always kept: the file says so."));
        }
        (Action::Toggle, _) => {
            let (verb, effect) = if decisions.keep.contains(&guarantee) {
                ("release", "may give way again")
            } else {
                ("keep", "is never weakened")
            };
            return session.decide(
                format!("{verb} {name}"),
                format!("{name} {effect}."),
                |decisions| {
                    let _ = decisions.keep.remove(&guarantee) || decisions.keep.insert(guarantee);
                },
            );
        }
        (Action::Raise, None) => prefer.push(guarantee),
        (Action::Raise, Some(rank @ 1..)) => prefer.swap(rank - 1, rank),
        (Action::Lower, Some(rank)) if rank + 1 < prefer.len() => prefer.swap(rank, rank + 1),
        (Action::Lower, Some(_)) => drop(prefer.pop()),
        _ => return,
    }
    let order = listed(session.exploration.problem.spec.names(&prefer));
    session.decide(
        format!("rank {order}"),
        format!("Most important first: {order}. The queue follows this."),
        |decisions| decisions.prefer = prefer,
    );
}

pub fn draw_priorities(session: &Session, canvas: &mut Canvas, area: Rect) {
    let (spec, decisions) = (
        &session.exploration.problem.spec,
        session.exploration.decisions(),
    );
    let guarantees: Vec<usize> = spec.side(Side::Guarantee).collect();
    let header = [line("keep  rank  guarantee", FAINT)];
    canvas.list(
        Pane::PRIORITIES,
        window(area, guarantees.len() + 1),
        "Priorities",
        &header,
        guarantees.len(),
        |row| {
            let guarantee = guarantees[row];
            let rank = decisions
                .prefer
                .iter()
                .position(|&other| other == guarantee)
                .map(|rank| (rank + 1).to_string())
                .unwrap_or_default();
            let text = format!(
                "[{}]   {rank:<6}{}  ",
                if decisions.keep.contains(&guarantee) {
                    'x'
                } else {
                    ' '
                },
                spec.constraints()[guarantee].name
            );
            Line::from(vec![
                span(text, PLAIN),
                span(session.exploration.original(guarantee).english, FAINT),
            ])
        },
    );
}
