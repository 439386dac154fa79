//! The order pane: a Hasse diagram of the solutions, the original and the trivial degradations.

use std::ops::Range;

use itertools::Itertools;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::ORDER;
use crate::analysis::{OrderBy, OrderItem, PreferenceOrder};
use crate::record::{Exploration, NodeId};
use crate::tui::canvas::{Canvas, text_width};
use crate::tui::engine::{Query, QueryResult};
use crate::tui::popups::{FileContent, FileOffer, offer_file};
use crate::tui::session::Session;
use crate::tui::theme::{ACCENT, FAINT, PLAIN, SELECTED, span};
use crate::tui::widgets::hasse::{self, Diagram, Place};
use crate::tui::widgets::{line, wrap};

pub struct OrderPane {
    by: OrderBy,
}

impl Default for OrderPane {
    fn default() -> Self {
        Self { by: OrderBy::Both }
    }
}

impl OrderPane {
    /// The order is not asked for while the search runs, as each new solution would outdate it.
    pub fn query(session: &Session) -> Option<Query> {
        if session.view.families.is_empty() || session.is_running {
            return None;
        }
        Some(Query::Order(session.view.solutions()))
    }

    /// Goes on to the next thing to order by.
    pub fn cycle(&mut self) {
        self.by = match self.by {
            OrderBy::Both => OrderBy::Assumptions,
            OrderBy::Assumptions => OrderBy::Guarantees,
            OrderBy::Guarantees => OrderBy::Both,
        };
    }

    pub fn offer_export(&self, session: &mut Session) {
        match look_up_order(session) {
            Ok(order) => {
                let offer = FileOffer {
                    title: "Export the order to",
                    suffix: "order",
                    extension: "dot",
                    content: FileContent::Text(order.to_dot(&session.exploration, self.by)),
                };
                offer_file(session, offer);
            }
            Err(placeholder) => session.say(placeholder),
        }
    }

    /// Draws the diagram, with the box of the `selected` solution highlighted.
    pub fn draw(&self, session: &Session, canvas: &mut Canvas, area: Rect, selected: NodeId) {
        let order = match look_up_order(session) {
            Ok(order) => order,
            Err(placeholder) => {
                canvas.draw_text(ORDER, area, self.title(), &[line(placeholder, FAINT)]);
                return;
            }
        };
        let hasse = order.hasse(self.by);
        let labels = hasse.boxes.iter().map(|members| box_label(order, members));
        let diagram = hasse::diagram(&hasse, &labels.collect_vec());
        let selected_box = hasse.boxes.iter().position(|members| {
            let mut items = members.iter().map(|&member| &order.items[member]);
            items.any(|item| item.solution() == Some(selected))
        });
        let highlight = match selected_box {
            Some(position) => diagram.places[position].clone(),
            None => Place::default(),
        };

        // A wide diagram follows the selection, unless the person is scrolling it.
        let width = text_width(area);
        let overflow = diagram.width().saturating_sub(width);
        let scroll = canvas.cursors.get_mut(ORDER).clamp_column(overflow);
        let first_column = if canvas.focus == ORDER {
            scroll
        } else {
            let centring = highlight.columns.start.saturating_sub(width / 2);
            centring.min(overflow)
        };

        let mut rows = diagram_lines(&diagram, &highlight, first_column..first_column + width);
        rows.extend(wrap(&legend(order, &session.exploration), width));
        canvas.draw_rows(ORDER, area, self.title(), &[], &rows);
    }

    fn title(&self) -> &'static str {
        match self.by {
            OrderBy::Both => "Preference",
            OrderBy::Assumptions => "By assumptions",
            OrderBy::Guarantees => "By guarantees",
        }
    }
}

/// The order of the present solutions, or the words to show in its place.
fn look_up_order(session: &Session) -> Result<&PreferenceOrder, String> {
    match session.query_result(&Query::Order(session.view.solutions())) {
        Ok(QueryResult::Order(order)) => Ok(order),
        _ if session.is_running => Err("It is drawn when the search pauses.".to_owned()),
        Ok(_) => Err(String::new()),
        Err(placeholder) => Err(placeholder),
    }
}

/// Such as `[S1 = T2]`. `members` are positions among the order's items.
fn box_label(order: &PreferenceOrder, members: &[usize]) -> String {
    let mut labels = members.iter().map(|&member| order.items[member].label());
    format!("[{}]", labels.join(" = "))
}

/// The part of `diagram` that lies in `columns`, centred if it does not fill them.
fn diagram_lines(
    diagram: &Diagram,
    highlight: &Place,
    columns: Range<usize>,
) -> Vec<Line<'static>> {
    let margin = " ".repeat(columns.len().saturating_sub(diagram.width()) / 2);
    let mut lines = Vec::new();
    for (row, characters) in diagram.rows.iter().enumerate() {
        let mut text = line(&margin, PLAIN);
        for (column, character) in columns.clone().zip(&characters[columns.start..]) {
            let is_wiring = !character.is_ascii();
            let style = if highlight.contains(row, column) {
                SELECTED
            } else if is_wiring {
                ACCENT
            } else {
                PLAIN
            };
            text.push_span(span(character.to_string(), style));
        }
        lines.push(text);
    }
    lines
}

/// How to read the diagram, and what each trivial degradation in it is.
fn legend(order: &PreferenceOrder, exploration: &Exploration) -> Vec<Line<'static>> {
    let how_to_read = "Higher is stronger. Boxes with no path down between them are incomparable.";
    let mut lines = vec![line(how_to_read, FAINT)];
    for item in &order.items {
        if matches!(item, OrderItem::Trivial { .. }) {
            let text = format!("{} is {}.", item.label(), item.description(exploration));
            lines.push(line(text, FAINT));
        }
    }
    lines
}
