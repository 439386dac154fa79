//! Finds a node of the graph by its number, its status or words of its title.

use crate::record::NodeId;
use crate::tui::session::Session;
use crate::tui::widgets::graph::Row;

#[derive(Clone, Copy)]
pub enum Direction {
    Forwards,
    Backwards,
}

/// The nearest node after the selected one in `rows` that matches `find_text`, whatever its case.
/// The search goes round the ends, and comes to the selected node last.
pub fn next_match(
    session: &Session,
    rows: &[Row],
    find_text: &str,
    direction: Direction,
) -> Option<NodeId> {
    let find_text = find_text.to_lowercase();
    let selected_row = rows.iter().position(|row| row.node == session.selected);
    let start = selected_row.unwrap_or(0);
    for distance in 1..=rows.len() {
        let position = match direction {
            Direction::Forwards => start + distance,
            Direction::Backwards => start + rows.len() - distance,
        };
        let id = rows[position % rows.len()].node;
        if is_match(session, id, &find_text) {
            return Some(id);
        }
    }
    None
}

/// `find_text` is in lower case.
fn is_match(session: &Session, id: NodeId, find_text: &str) -> bool {
    if let Ok(number) = find_text.trim_start_matches('#').parse::<usize>() {
        return number == id.index();
    }
    if session.view.statuses[id].word() == find_text {
        return true;
    }
    let title = session.exploration.title(id);
    title.to_lowercase().contains(find_text)
}
