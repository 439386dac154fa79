//! The conditions under which the broken assumptions are excused. The person can waive each, and
//! see what that costs.

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::CHECKLIST;
use crate::analysis::{Checklist, WaivableCondition};
use crate::record::Exploration;
use crate::tui::canvas::{Canvas, inside_border, text_width};
use crate::tui::engine::{Query, QueryResult};
use crate::tui::session::Session;
use crate::tui::theme::{BAD, FAINT, GOOD, PLAIN, span};
use crate::tui::widgets::{line, wrap};
use crate::weaken::Form;

/// The text above the conditions is cut to leave room for this many of them.
const LEAST_CONDITIONS_IN_SIGHT: usize = 3;
/// A conflict between more guarantees than this is given by their number.
const MOST_GUARANTEES_NAMED: usize = 3;

/// Asks for the checklist with the conditions that are waived at present.
pub fn query(session: &Session) -> Query {
    let waived = &session.exploration.decisions().waived;
    Query::Checklist(waived.iter().copied().collect())
}

/// The result of `query`, or the words to show in its place.
fn look_up<'a>(session: &'a Session, query: &Query) -> Result<&'a Checklist, String> {
    match session.query_result(query)? {
        QueryResult::Checklist(checklist) => Ok(checklist),
        _ => Err(String::new()),
    }
}

/// The conditions do not depend on which are waived. So while the cost is worked out again, they
/// are taken from the checklist with none waived.
fn conditions(session: &Session) -> &[WaivableCondition] {
    let none_waived = Query::Checklist(Vec::new());
    match look_up(session, &query(session)).or_else(|_| look_up(session, &none_waived)) {
        Ok(checklist) => &checklist.waivable,
        Err(_) => &[],
    }
}

/// Waives the condition on `row`, or takes it back.
pub fn toggle(session: &mut Session, row: usize) {
    let Some(condition) = conditions(session).get(row) else {
        return;
    };
    let waiver = condition.waiver;
    let text = condition_text(condition);
    if session.exploration.decisions().waived.contains(&waiver) {
        let words = format!("take back the condition \"{text}\"");
        let sentence = "Took the condition back.";
        session.decide(words, sentence.to_owned(), |decisions| {
            decisions.waived.remove(&waiver);
        });
    } else {
        let words = format!("drop the condition \"{text}\"");
        let sentence =
            "Dropped the condition, so the assumption is weaker. The search starts again from it.";
        session.decide(words, sentence.to_owned(), |decisions| {
            decisions.waived.insert(waiver);
        });
    }
}

pub fn draw(session: &Session, canvas: &mut Canvas, area: Rect) {
    let exploration = &session.exploration;
    let conditions = conditions(session);
    let title = match exploration.problem.options.form {
        Form::Plain => "If excused only as it was seen",
        Form::Tight => "The assumption is excused",
    };

    let summary = match look_up(session, &query(session)) {
        Ok(checklist) => summary_lines(exploration, checklist),
        Err(placeholder) => vec![line(placeholder, FAINT)],
    };
    let mut header = wrap(&summary, text_width(area));
    let reserved_rows = conditions.len().min(LEAST_CONDITIONS_IN_SIGHT);
    header.truncate(usize::from(inside_border(area).height).saturating_sub(reserved_rows));

    let has_several_assumptions = conditions
        .iter()
        .any(|other| other.waiver.assumption() != conditions[0].waiver.assumption());
    canvas.draw_list(CHECKLIST, area, title, &header, conditions.len(), |index| {
        let condition = &conditions[index];
        let mut text = checkbox_line(exploration, condition);
        if has_several_assumptions {
            let name = exploration.constraint_name(condition.waiver.assumption());
            text.push_span(span(format!(" ({name})"), FAINT));
        }
        text
    });
}

/// The cost, and then the formulas of the weakened assumptions.
fn summary_lines(exploration: &Exploration, checklist: &Checklist) -> Vec<Line<'static>> {
    let mut lines = vec![cost_line(exploration, checklist)];
    for (assumption, wordings) in &checklist.formulas {
        let name = exploration.constraint_name(*assumption);
        if wordings.is_empty() {
            lines.push(line(format!("{name}: dropped"), FAINT));
        }
        for wording in wordings {
            lines.push(Line::from(vec![
                span(format!("{name}: "), FAINT),
                span(&wording.formula, PLAIN),
            ]));
        }
    }
    lines
}

fn cost_line(exploration: &Exploration, checklist: &Checklist) -> Line<'static> {
    let Some(conflict) = &checklist.conflict else {
        return line("✓ Cost: none. Every guarantee is kept.", GOOD);
    };
    let cost = match conflict.len() {
        1 => format!("{} must give way", exploration.listed_names(conflict)),
        count if count > MOST_GUARANTEES_NAMED => {
            format!("{count} guarantees cannot hold together")
        }
        _ => format!(
            "{} cannot hold together",
            exploration.listed_names(conflict)
        ),
    };
    line(format!("✗ Cost: {cost}."), BAD)
}

/// A condition, ticked unless it is waived.
fn checkbox_line(exploration: &Exploration, condition: &WaivableCondition) -> Line<'static> {
    let is_waived = exploration.decisions().waived.contains(&condition.waiver);
    let tick = if is_waived { ' ' } else { 'x' };
    line(format!("[{tick}] {}", condition_text(condition)), PLAIN)
}

fn condition_text(condition: &WaivableCondition) -> String {
    match &condition.exception {
        Some(exception) => format!("only when {}", exception.in_english()),
        None => "only until it holds again".to_owned(),
    }
}
