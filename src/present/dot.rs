//! The exploration graph and the preference order in Graphviz's DOT language.

use crate::analysis::{Order, OrderBy};
use crate::base::inert;
use crate::record::{Exploration, Status};

/// A quoted label whose lines stay text: no quote ends it, and no escape or entity is expanded.
fn label(lines: &[&str]) -> String {
    let escaped = |line: &&str| {
        inert(line)
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
    };
    format!(
        "\"{}\"",
        lines.iter().map(escaped).collect::<Vec<_>>().join("\\n")
    )
}

impl Order {
    /// Each edge leads from the stronger to the weaker.
    pub fn to_dot(&self, exploration: &Exploration, by: OrderBy) -> String {
        let hasse = self.hasse(by);
        let boxes = hasse.boxes.iter().enumerate().map(|(position, members)| {
            let lines: Vec<String> = members
                .iter()
                .map(|&item| {
                    format!(
                        "{}: {}",
                        self.items[item].label(),
                        self.items[item].description(exploration)
                    )
                })
                .collect();
            format!(
                "  b{position} [label={}];\n",
                label(&lines.iter().map(String::as_str).collect::<Vec<_>>())
            )
        });
        let edges = hasse
            .edges
            .iter()
            .map(|(upper, lower)| format!("  b{upper} -> b{lower};\n"));
        format!(
            "digraph preference {{\n  node [shape=box];\n{}}}\n",
            boxes.chain(edges).collect::<String>()
        )
    }
}

pub fn graph_dot(exploration: &Exploration) -> String {
    let nodes = exploration
        .record
        .nodes()
        .zip(exploration.view().statuses)
        .map(|((id, _), status)| {
            let look = match status {
                Status::Solution => "color=darkgreen, peripheries=2",
                Status::Realisable => "color=darkgreen",
                Status::Unrealisable => "color=red, shape=octagon",
                Status::Queued => "style=dashed",
                Status::Pruned | Status::Redundant => "color=gray, fontcolor=gray, style=dotted",
                Status::Unknown => "color=orange, shape=diamond",
            };
            format!(
                "  n{id} [label={}, {look}];\n",
                label(&[&format!("#{id} {}", status.word()), &exploration.title(id)])
            )
        });
    let edges = exploration.record.edges().map(|(from, to, edge)| {
        format!(
            "  n{from} -> n{to} [label={}];\n",
            label(&[edge.operator.word()])
        )
    });
    format!(
        "digraph exploration {{\n  node [shape=box];\n{}}}\n",
        nodes.chain(edges).collect::<String>()
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_label_cannot_be_closed_or_expanded() {
        assert_eq!(
            super::label(&["a\"]; \\N &lt;\x1b", "b"]),
            "\"a\\\"]; \\\\N &amp;lt;\u{fffd}\\nb\""
        );
    }
}
