//! The popup in which the person keeps and ranks guarantees.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::window_area;
use crate::base::listed;
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::tui::canvas::{Canvas, Cursors, Pane};
use crate::tui::keys::Action;
use crate::tui::session::Session;
use crate::tui::theme::{FAINT, PLAIN, span};
use crate::tui::widgets::line;

/// Applies `action` to the guarantee under the cursor.
pub fn act(session: &mut Session, action: Action, cursors: &Cursors) {
    let row = cursors.get(Pane::PRIORITIES).row;
    let spec = &session.exploration.problem.spec;
    let Some(guarantee) = spec.constraints_on(Side::Guarantee).nth(row) else {
        return;
    };
    match action {
        Action::Toggle => keep_or_release(session, guarantee),
        Action::Raise => rank_higher(session, guarantee),
        Action::Lower => rank_lower(session, guarantee),
        _ => {}
    }
}

fn keep_or_release(session: &mut Session, guarantee: ConstraintId) {
    let spec = &session.exploration.problem.spec;
    let name = &spec.constraints()[guarantee].name;
    if spec.is_fixed(guarantee) {
        session.say(format!("{name} is always kept: the file says so."));
    } else if session.exploration.decisions().keep.contains(&guarantee) {
        session.decide(
            format!("release {name}"),
            format!("{name} may give way again."),
            |decisions| {
                decisions.keep.remove(&guarantee);
            },
        );
    } else {
        session.decide(
            format!("keep {name}"),
            format!("{name} is never weakened."),
            |decisions| {
                decisions.keep.insert(guarantee);
            },
        );
    }
}

/// Moves `guarantee` up the ranking by one. An unranked guarantee joins it at the bottom.
fn rank_higher(session: &mut Session, guarantee: ConstraintId) {
    let mut ranking = session.exploration.decisions().prefer.clone();
    match rank_of(&ranking, guarantee) {
        None => ranking.push(guarantee),
        Some(0) => return,
        Some(rank) => ranking.swap(rank - 1, rank),
    }
    decide_ranking(session, ranking);
}

/// Moves `guarantee` down the ranking by one. From the bottom, it leaves the ranking.
fn rank_lower(session: &mut Session, guarantee: ConstraintId) {
    let mut ranking = session.exploration.decisions().prefer.clone();
    let Some(rank) = rank_of(&ranking, guarantee) else {
        return;
    };
    if rank + 1 < ranking.len() {
        ranking.swap(rank, rank + 1);
    } else {
        ranking.pop();
    }
    decide_ranking(session, ranking);
}

fn rank_of(ranking: &[ConstraintId], guarantee: ConstraintId) -> Option<usize> {
    ranking.iter().position(|&other| other == guarantee)
}

fn decide_ranking(session: &mut Session, ranking: Vec<ConstraintId>) {
    let names = listed(session.exploration.problem.spec.constraint_names(&ranking));
    session.decide(
        format!("rank {names}"),
        format!("Most important first: {names}. The queue follows this."),
        |decisions| decisions.prefer = ranking,
    );
}

pub fn draw(session: &Session, canvas: &mut Canvas, area: Rect) {
    let spec = &session.exploration.problem.spec;
    let guarantees: Vec<ConstraintId> = spec.constraints_on(Side::Guarantee).collect();
    let header = [line("keep  rank  guarantee", FAINT)];
    canvas.draw_list(
        Pane::PRIORITIES,
        window_area(area, header.len() + guarantees.len()),
        "Priorities",
        &header,
        guarantees.len(),
        |row| guarantee_line(session, guarantees[row]),
    );
}

fn guarantee_line(session: &Session, guarantee: ConstraintId) -> Line<'static> {
    let exploration = &session.exploration;
    let decisions = exploration.decisions();
    let is_kept = decisions.keep.contains(&guarantee);
    let checkbox = if is_kept { "[x]" } else { "[ ]" };
    let rank = match rank_of(&decisions.prefer, guarantee) {
        Some(rank) => (rank + 1).to_string(),
        None => String::new(),
    };
    let name = &exploration.problem.spec.constraints()[guarantee].name;
    Line::from(vec![
        span(format!("{checkbox}   {rank:<6}{name}  "), PLAIN),
        span(exploration.original_wording(guarantee).english, FAINT),
    ])
}
