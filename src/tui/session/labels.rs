//! How nodes and constraints are named on the screen, which is the same on every tab.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::Session;
use crate::present::node_tag;
use crate::record::{NodeId, Status};
use crate::spec::{Constraint, ConstraintId};
use crate::tui::theme::{FAINT, PLAIN, glyph, span};

/// What a node's row shows beside its id.
pub struct NodeLineParts {
    pub glyph: Span<'static>,
    pub title: String,
    /// Of the id and the title.
    pub style: Style,
    pub formulas: Span<'static>,
}

impl Session {
    /// `S1`, `S2` and so on for solutions, numbered as `adapt` numbers its files. Any other node
    /// goes by its id, as in `#7`.
    pub fn label(&self, id: NodeId) -> String {
        match self.view.solutions().iter().position(|&other| other == id) {
            Some(position) => format!("S{}", position + 1),
            None => node_tag(id),
        }
    }

    /// A node's row in a list: its status, its id, its label if it is a solution, and its title.
    pub fn node_line(&self, id: NodeId) -> Line<'static> {
        let parts = self.node_line_parts(id);
        let heading = format!(" {} {}", node_tag(id), parts.title);
        Line::from(vec![
            parts.glyph,
            span(heading, parts.style),
            parts.formulas,
        ])
    }

    pub fn node_line_parts(&self, id: NodeId) -> NodeLineParts {
        let status = self.view.statuses[id];
        let style = match status {
            Status::Pruned | Status::Redundant => FAINT,
            _ => PLAIN,
        };
        let label = match status {
            Status::Solution => format!("{}: ", self.label(id)),
            _ => String::new(),
        };
        let title = self.exploration.title(id);
        let changed = self.exploration.record.node(id).formulas.keys().copied();
        let in_title = changed.filter(|&changed| mentions(&title, &self.constraint(changed).name));
        let formulas = self.unnamed_formulas(in_title);
        NodeLineParts {
            glyph: glyph(status),
            title: format!("{label}{title}"),
            style,
            formulas: span(formulas, FAINT),
        }
    }

    /// The formulas of those `constraints` that the file gives no name, each after two spaces. A
    /// generated name tells the person nothing, so this text follows it.
    pub fn unnamed_formulas(&self, constraints: impl IntoIterator<Item = ConstraintId>) -> String {
        constraints
            .into_iter()
            .filter(|&id| self.constraint(id).is_unnamed())
            .map(|id| format!("  {}", self.exploration.original_wording(id).formula))
            .collect()
    }

    /// A line with the formula of each of `constraints` that the file gives no name.
    pub fn glossary(&self, constraints: &[ConstraintId]) -> Vec<Line<'static>> {
        let mut lines = Vec::new();
        for &id in constraints {
            let constraint = self.constraint(id);
            if constraint.is_unnamed() {
                let formula = self.exploration.original_wording(id).formula;
                let text = format!("  {} is {formula}", constraint.name);
                lines.push(Line::from(span(text, FAINT)));
            }
        }
        lines
    }

    /// [`Exploration::new_outputs_note`](crate::record::Exploration::new_outputs_note), cached.
    pub fn new_outputs_note(&self, solution: NodeId) -> Option<String> {
        let mut notes = self.new_outputs_notes.borrow_mut();
        notes
            .entry(solution)
            .or_insert_with(|| self.exploration.new_outputs_note(solution))
            .clone()
    }

    fn constraint(&self, id: ConstraintId) -> &Constraint {
        &self.exploration.problem.spec.constraints()[id]
    }
}

/// Whether `name` is one of the words of `sentence`.
pub fn mentions(sentence: &str, name: &str) -> bool {
    sentence.split([' ', ',']).any(|word| word == name)
}
