//! The graph pane: what is folded, and what each row says.

use std::collections::BTreeSet;

use itertools::Itertools;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::filter::{Filter, is_dead_end};
use super::{GRAPH, parent_of};
use crate::base::counted;
use crate::present::node_tag;
use crate::record::{NodeId, ROOT};
use crate::tui::canvas::Canvas;
use crate::tui::session::Session;
use crate::tui::theme::{ACCENT, FAINT, STRONG, span};
use crate::tui::widgets::graph::{Row, layout};

#[derive(Default)]
pub struct GraphPane {
    filter: Filter,
    /// The nodes under which nothing is shown.
    folded: BTreeSet<NodeId>,
    /// The nodes whose dead ends the person has asked to see.
    showing_dead_ends: BTreeSet<NodeId>,

    // These two are made by `lay_out`.
    rows: Vec<Row>,
    /// For each node, how many dead ends are hidden under it.
    hidden_dead_ends: Vec<usize>,
}

impl GraphPane {
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub fn cycle_filter(&mut self) {
        self.filter = self.filter.next();
    }

    /// Shows or hides the dead ends under a node. If it has none, folds or unfolds it.
    pub fn toggle_fold(&mut self, id: NodeId) {
        if self.folded.contains(&id) {
            self.folded.remove(&id);
        } else if self.hidden_dead_ends[id] > 0 {
            self.showing_dead_ends.insert(id);
        } else if self.showing_dead_ends.contains(&id) {
            self.showing_dead_ends.remove(&id);
        } else {
            self.folded.insert(id);
        }
    }

    /// Makes the rows anew. This must follow any change of the session, the filter or the folds.
    pub fn lay_out(&mut self, session: &Session) {
        let record = &session.exploration.record;
        let mut shown = self.filter.shown_nodes(session);
        self.hidden_dead_ends = vec![0; record.len()];
        if self.filter == Filter::Overview {
            for id in record.node_ids().filter(|&id| is_dead_end(session, id)) {
                let parent = parent_of(session, id);
                if !self.showing_dead_ends.contains(&parent) {
                    shown[id] = false;
                    self.hidden_dead_ends[parent] += 1;
                }
            }
        }
        self.rows = layout(record, |id| shown[id], |id| self.folded.contains(&id));
    }

    /// The row of `id`, or of its nearest ancestor if it is folded or filtered away.
    pub fn nearest_row(&self, session: &Session, id: NodeId) -> usize {
        let mut ancestor = id;
        loop {
            if let Some(position) = self.rows.iter().position(|row| row.node == ancestor) {
                return position;
            }
            if ancestor == ROOT {
                return 0;
            }
            // Always going to an earlier node ends the loop even if the edges have a cycle.
            let previous = NodeId::new(ancestor.index() - 1);
            ancestor = parent_of(session, ancestor).min(previous);
        }
    }

    pub fn draw(&self, session: &Session, canvas: &mut Canvas, area: Rect) {
        let title = self.filter.title();
        canvas.draw_list(GRAPH, area, title, &[], self.rows.len(), |index| {
            self.row_line(session, &self.rows[index])
        });
    }

    /// The node's usual line, with the lanes and the graph's own notes put between its parts.
    fn row_line(&self, session: &Session, row: &Row) -> Line<'static> {
        let id = row.node;
        let parts = session.node_line_parts(id);

        let mut text = Line::from(vec![
            span(&row.left_lanes, FAINT),
            parts.glyph,
            span(format!(" {}", row.right_lanes), FAINT),
            span(format!("{} ", node_tag(id)), parts.style),
        ]);
        if row.is_detached {
            let parent = node_tag(parent_of(session, id));
            text.push_span(span(format!("(from {parent}) "), parts.style));
        }
        let operators = operators_into(session, id);
        if !operators.is_empty() {
            text.push_span(span(format!("[{operators}] "), ACCENT));
        }
        if self.folded.contains(&id) {
            text.push_span(span("▸ folded: ", STRONG));
        }
        text.push_span(span(parts.title, parts.style));
        if self.hidden_dead_ends[id] > 0 {
            let dead_ends = counted(self.hidden_dead_ends[id], "dead end");
            text.push_span(span(format!(" ▸ {dead_ends}"), FAINT));
        }
        text.push_span(parts.formulas);
        text
    }
}

/// The operators on the edges into a node, each once and in alphabetical order.
fn operators_into(session: &Session, id: NodeId) -> String {
    let links = session.exploration.record.links_into(id);
    let words: BTreeSet<&str> = links.iter().map(|link| link.edge.operator.word()).collect();
    words.iter().join(", ")
}
