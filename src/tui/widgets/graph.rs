//! The exploration graph, a node to a row.
//!
//! A node's children all branch from one lane under it, and a merge joins several lanes on its row. Commit-graph
//! renderers open a lane for each edge, which a node with a hundred children cannot afford.

use crate::record::{NodeId, ROOT, Record};

/// Edges beyond this many lanes are not drawn; their rows name the parent instead.
const MOST_LANES: usize = 12;

pub struct Row {
    pub node: NodeId,
    /// The lanes to the left of the node's glyph, and to its right.
    pub lanes: [String; 2],
    /// Whether some edge into it is not drawn.
    pub is_detached: bool,
}

/// The shown nodes, each after all its shown parents and as soon after as possible.
fn ordered(children: &[Vec<NodeId>], parents: &[Vec<NodeId>]) -> Vec<NodeId> {
    let mut waiting: Vec<usize> = parents.iter().map(Vec::len).collect();
    let (mut order, mut ready) = (Vec::new(), vec![ROOT]);
    while let Some(node) = ready.pop() {
        order.push(node);
        for &child in children[node].iter().rev() {
            waiting[child] -= 1;
            ready.extend((waiting[child] == 0).then_some(child));
        }
    }
    order.extend((0..waiting.len()).filter(|&node| waiting[node] > 0));
    order
}

/// Lays out what the root reaches through nodes that are `shown`, without going below one that is `folded`.
pub fn layout(
    record: &Record,
    shown: impl Fn(NodeId) -> bool,
    folded: impl Fn(NodeId) -> bool,
) -> Vec<Row> {
    let (mut children, mut parents) = (
        vec![Vec::new(); record.len()],
        vec![Vec::new(); record.len()],
    );
    let mut pending = vec![ROOT];
    while let Some(node) = pending.pop() {
        for (child, _) in record
            .children(node)
            .into_iter()
            .filter(|(child, _)| *child != ROOT && shown(*child) && !folded(node))
        {
            pending.extend(parents[child].is_empty().then_some(child));
            if parents[child].last() != Some(&node) {
                children[node].push(child);
                parents[child].push(node);
            }
        }
    }
    // Each lane's node, and how many of its children are still to come.
    let mut lanes: Vec<Option<(NodeId, usize)>> = Vec::new();
    let place = |node: NodeId| {
        let joined: Vec<usize> = (0..lanes.len())
            .filter(|&lane| lanes[lane].is_some_and(|open| parents[node].contains(&open.0)))
            .collect();
        for &lane in &joined {
            lanes[lane] = lanes[lane]
                .map(|(parent, left)| (parent, left - 1))
                .filter(|open| open.1 > 0);
        }
        // An only child stays in its parent's lane, so that a chain does not drift to the right.
        let start = match joined[..] {
            [lane] if children[parents[node][0]].len() == 1 && parents[node].len() == 1 => lane,
            _ => joined.last().map_or(0, |lane| lane + 1),
        };
        let column = (start..)
            .find(|&lane| lanes.get(lane).is_none_or(Option::is_none))
            .unwrap_or(start);
        let draw = |lane: usize| match (
            joined
                .first()
                .filter(|&&first| first <= lane && lane < column),
            joined.contains(&lane),
            lanes[lane].is_some(),
        ) {
            (None, _, true) => "│ ",
            (None, _, false) => "  ",
            (Some(&first), _, is_open) if first == lane => {
                if is_open {
                    "├─"
                } else {
                    "╰─"
                }
            }
            (Some(_), true, true) => "┼─",
            (Some(_), true, false) => "┴─",
            (Some(_), false, true) => "│─",
            (Some(_), false, false) => "──",
        };
        let drawn = [
            (0..column.min(lanes.len())).map(draw).collect::<String>(),
            (column + 1..lanes.len()).map(draw).collect(),
        ];
        if !children[node].is_empty() && column < MOST_LANES {
            lanes.resize(lanes.len().max(column + 1), None);
            lanes[column] = Some((node, children[node].len()));
        }
        while lanes.pop_if(|lane| lane.is_none()).is_some() {}
        Row {
            node,
            lanes: drawn,
            is_detached: joined.len() < parents[node].len(),
        }
    };
    ordered(&children, &parents)
        .into_iter()
        .map(place)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_routes_merge_on_one_row() {
        let record = Record::of_edges(6, &[(0, 1), (1, 2), (1, 3), (2, 4), (3, 4), (3, 5)]);
        let draw = |rows: Vec<Row>| {
            rows.iter()
                .map(|row| {
                    format!("{}{} {}", row.lanes[0], row.node, row.lanes[1])
                        .trim_end()
                        .to_owned()
                })
                .collect::<Vec<_>>()
        };
        assert_eq!(
            draw(layout(&record, |_| true, |_| false)),
            ["0", "1", "├─2", "╰─│─3", "  ╰─┼─4", "    ╰─5"]
        );
        assert_eq!(
            draw(layout(&record, |_| true, |node| node == 3)),
            ["0", "1", "├─2", "│ 4", "╰─3"]
        );
    }
}
