//! Finds a node of the graph by its number, its status or words of its title.

use crate::record::NodeId;
use crate::tui::session::Session;
use crate::tui::widgets::graph::Row;

#[derive(Clone, Copy)]
pub enum Direction {
    Forwards,
    Backwards,
}

/// The nearest node after the selected one in `rows` that matches `needle`, whatever its case. The
/// search goes round the ends, and comes to the selected node last.
pub fn next_match(
    session: &Session,
    rows: &[Row],
    needle: &str,
    direction: Direction,
) -> Option<NodeId> {
    let needle = needle.to_lowercase();
    let selected_row = rows.iter().position(|row| row.node == session.selected);
    let start = selected_row.unwrap_or(0);
    for distance in 1..=rows.len() {
        let position = match direction {
            Direction::Forwards => start + distance,
            Direction::Backwards => start + rows.len() - distance,
        };
        let id = rows[position % rows.len()].node;
        if is_match(session, id, &needle) {
            return Some(id);
        }
    }
    None
}

/// `needle` is in lower case.
fn is_match(session: &Session, id: NodeId, needle: &str) -> bool {
    if let Ok(number) = needle.trim_start_matches('#').parse::<usize>() {
        return number == id.index();
    }
    if session.view.statuses[id].word() == needle {
        return true;
    }
    let title = session.exploration.title(id);
    title.to_lowercase().contains(needle)
}
