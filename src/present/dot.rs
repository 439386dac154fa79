//! The exploration graph and the preference order in Graphviz's DOT language.

use itertools::Itertools;

use super::node_tag;
use crate::analysis::{OrderBy, PreferenceOrder};
use crate::base::inert;
use crate::record::{Exploration, Status};

impl PreferenceOrder {
    /// The Hasse diagram. Each edge leads from the stronger to the weaker.
    pub fn to_dot(&self, exploration: &Exploration, by: OrderBy) -> String {
        let hasse = self.hasse(by);
        let mut statements = String::new();
        for (position, members) in hasse.boxes.iter().enumerate() {
            let lines = members
                .iter()
                .map(|&member| &self.items[member])
                .map(|item| format!("{}: {}", item.label(), item.description(exploration)))
                .collect_vec();
            statements += &format!("  b{position} [label={}];\n", label(&lines));
        }
        for (upper, lower) in &hasse.edges {
            statements += &format!("  b{upper} -> b{lower};\n");
        }
        digraph("preference", &statements)
    }
}

/// Every node and edge of the exploration, with the nodes styled by status.
pub fn graph_dot(exploration: &Exploration) -> String {
    let statuses = exploration.view().statuses;
    let mut statements = String::new();
    for id in exploration.record.node_ids() {
        let status = statuses[id];
        let heading = format!("{} {}", node_tag(id), status.word());
        let label = label(&[heading, exploration.title(id)]);
        let style = style_attributes(status);
        statements += &format!("  n{} [label={label}, {style}];\n", id.index());
    }
    for link in exploration.record.links() {
        let parent = link.parent.index();
        let child = link.child.index();
        let label = label(&[link.edge.operator.word()]);
        statements += &format!("  n{parent} -> n{child} [label={label}];\n");
    }
    digraph("exploration", &statements)
}

fn digraph(name: &str, statements: &str) -> String {
    format!("digraph {name} {{\n  node [shape=box];\n{statements}}}\n")
}

fn style_attributes(status: Status) -> &'static str {
    match status {
        Status::Solution => "color=darkgreen, peripheries=2",
        Status::Realisable => "color=darkgreen",
        Status::Unrealisable => "color=red, shape=octagon",
        Status::Queued => "style=dashed",
        Status::Pruned | Status::Redundant => "color=gray, fontcolor=gray, style=dotted",
        Status::Unknown => "color=orange, shape=diamond",
    }
}

/// A quoted label of several lines.
fn label(lines: &[impl AsRef<str>]) -> String {
    let text = lines.iter().map(|line| escape(line.as_ref())).join("\\n");
    format!("\"{text}\"")
}

/// Text in which no quote ends the label, and no escape or entity is expanded.
fn escape(text: &str) -> String {
    inert(text)
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_cannot_be_closed_or_expanded() {
        assert_eq!(
            label(&["a\"]; \\N &lt;\x1b", "b"]),
            "\"a\\\"]; \\\\N &amp;lt;\u{fffd}\\nb\""
        );
    }
}
