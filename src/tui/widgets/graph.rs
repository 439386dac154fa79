//! Lays out the exploration graph with a node to a row, and its edges in lanes beside the nodes.
//!
//! A node's children all branch from one lane under it, and a merge joins several lanes on its row.
//! Renderers of commit graphs open a lane for each edge, which a node with a hundred children
//! cannot afford.

use crate::record::{NodeId, ROOT, Record};

/// Edges beyond this many lanes are not drawn; their rows name the parent instead.
const MOST_LANES: usize = 12;

pub struct Row {
    pub node: NodeId,
    /// The lanes on the left of the node's glyph, two columns to a lane.
    pub left_lanes: String,
    /// The lanes on its right.
    pub right_lanes: String,
    /// Whether some edge into the node is not drawn.
    pub is_detached: bool,
}

/// Lays out the nodes that the root reaches through shown nodes, without going below a folded one.
pub fn layout(
    record: &Record,
    is_shown: impl Fn(NodeId) -> bool,
    is_folded: impl Fn(NodeId) -> bool,
) -> Vec<Row> {
    let graph = ShownGraph::new(record, is_shown, is_folded);
    let mut lanes = Lanes::default();
    let mut rows = Vec::new();
    for node in graph.topological_order() {
        rows.push(lanes.place(&graph, node));
    }
    rows
}

/// The edges between the nodes that get a row, indexed by node.
struct ShownGraph {
    children: Vec<Vec<NodeId>>,
    parents: Vec<Vec<NodeId>>,
}

impl ShownGraph {
    fn new(
        record: &Record,
        is_shown: impl Fn(NodeId) -> bool,
        is_folded: impl Fn(NodeId) -> bool,
    ) -> Self {
        let mut children: Vec<Vec<NodeId>> = vec![Vec::new(); record.len()];
        let mut parents: Vec<Vec<NodeId>> = vec![Vec::new(); record.len()];
        let mut pending = vec![ROOT];
        while let Some(node) = pending.pop() {
            if is_folded(node) {
                continue;
            }
            for child in record.child_ids(node) {
                if child == ROOT || !is_shown(child) {
                    continue;
                }
                if parents[child].is_empty() {
                    pending.push(child);
                }
                // The record can have several edges between two nodes. One is drawn.
                if parents[child].last() != Some(&node) {
                    children[node].push(child);
                    parents[child].push(node);
                }
            }
        }
        Self { children, parents }
    }

    /// Each node comes after all its parents, and as soon after them as possible. Nodes on a cycle,
    /// or below one, come last.
    fn topological_order(&self) -> Vec<NodeId> {
        let mut unplaced_parents: Vec<usize> = self.parents.iter().map(Vec::len).collect();
        let mut order = Vec::new();
        let mut ready = vec![ROOT];
        while let Some(node) = ready.pop() {
            order.push(node);
            for &child in self.children[node].iter().rev() {
                unplaced_parents[child] -= 1;
                if unplaced_parents[child] == 0 {
                    ready.push(child);
                }
            }
        }
        let nodes = (0..unplaced_parents.len()).map(NodeId::new);
        order.extend(nodes.filter(|&node| unplaced_parents[node] > 0));
        order
    }

    /// Whether `node` has one parent, which has no other child.
    fn is_only_child(&self, node: NodeId) -> bool {
        match self.parents[node][..] {
            [parent] => self.children[parent].len() == 1,
            _ => false,
        }
    }
}

/// A vertical line from a node down to its children.
#[derive(Clone, Copy)]
struct Lane {
    parent: NodeId,
    unplaced_children: usize,
}

/// The lanes between one row and the next, from left to right. A gap is `None`.
#[derive(Default)]
struct Lanes(Vec<Option<Lane>>);

impl Lanes {
    /// Makes the row of `node`, and updates the lanes for the row after it.
    fn place(&mut self, graph: &ShownGraph, node: NodeId) -> Row {
        let parents = &graph.parents[node];
        let joined = self.branch_from(parents);
        let leftmost = match joined.last() {
            None => 0,
            // An only child stays in its parent's lane, so that a chain does not drift rightwards.
            Some(&lane) if graph.is_only_child(node) => lane,
            Some(&lane) => lane + 1,
        };
        let own_lane = self.first_gap_from(leftmost);

        let lane_count = self.0.len();
        let draw = |lane| self.symbol(lane, &joined, own_lane);
        let row = Row {
            node,
            left_lanes: (0..own_lane.min(lane_count)).map(draw).collect(),
            right_lanes: (own_lane + 1..lane_count).map(draw).collect(),
            is_detached: joined.len() < parents.len(),
        };

        let child_count = graph.children[node].len();
        if child_count > 0 && own_lane < MOST_LANES {
            self.0.resize(lane_count.max(own_lane + 1), None);
            self.0[own_lane] = Some(Lane {
                parent: node,
                unplaced_children: child_count,
            });
        }
        while let Some(None) = self.0.last() {
            self.0.pop();
        }
        row
    }

    /// Counts one child as placed in the lane of each of `parents`, and closes a lane after its
    /// last child. Returns the positions of those lanes.
    fn branch_from(&mut self, parents: &[NodeId]) -> Vec<usize> {
        let mut joined = Vec::new();
        for (position, slot) in self.0.iter_mut().enumerate() {
            let Some(lane) = slot else { continue };
            if !parents.contains(&lane.parent) {
                continue;
            }
            joined.push(position);
            lane.unplaced_children -= 1;
            if lane.unplaced_children == 0 {
                *slot = None;
            }
        }
        joined
    }

    fn is_open(&self, lane: usize) -> bool {
        matches!(self.0.get(lane), Some(Some(_)))
    }

    fn first_gap_from(&self, mut lane: usize) -> usize {
        while self.is_open(lane) {
            lane += 1;
        }
        lane
    }

    /// What `lane` looks like in a row where a horizontal line runs from the first of the `joined`
    /// lanes to the node in `own_lane`.
    fn symbol(&self, lane: usize, joined: &[usize], own_lane: usize) -> &'static str {
        let goes_on = self.is_open(lane);
        let line_start = joined.first().copied().unwrap_or(own_lane);
        if !(line_start..own_lane).contains(&lane) {
            if goes_on { "│ " } else { "  " }
        } else if lane == line_start {
            if goes_on { "├─" } else { "╰─" }
        } else if joined.contains(&lane) {
            if goes_on { "┼─" } else { "┴─" }
        } else if goes_on {
            "│─"
        } else {
            "──"
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(rows: &[Row]) -> Vec<String> {
        rows.iter()
            .map(|row| format!("{}{} {}", row.left_lanes, row.node.index(), row.right_lanes))
            .map(|text| text.trim_end().to_owned())
            .collect()
    }

    #[test]
    fn two_routes_merge_on_one_row() {
        let record = Record::of_edges(6, &[(0, 1), (1, 2), (1, 3), (2, 4), (3, 4), (3, 5)]);

        let whole = layout(&record, |_| true, |_| false);
        assert_eq!(
            drawn(&whole),
            ["0", "1", "├─2", "╰─│─3", "  ╰─┼─4", "    ╰─5"]
        );
        let folded = layout(&record, |_| true, |node| node == NodeId::new(3));
        assert_eq!(drawn(&folded), ["0", "1", "├─2", "│ 4", "╰─3"]);
    }
}
