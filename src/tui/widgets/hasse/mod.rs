//! A Hasse diagram in text: layers of boxes, the stronger above, with lines routed between them.
//!
//! It is a layered drawing, made in four steps:
//!
//! 1. Each box goes one layer below the lowest of the boxes above it.
//! 2. An edge that skips layers gets a dummy vertex in each, so every edge joins adjacent layers.
//! 3. From the top down, each layer is sorted by the mean column of each vertex's parents, which
//!    avoids many crossings, and its vertices get their columns.
//! 4. `wiring` draws the lines between each layer and the next.

mod wiring;

use std::collections::BTreeSet;
use std::ops::Range;

use crate::analysis::Hasse;

pub struct Diagram {
    pub rows: Vec<Vec<char>>,
    /// Where the label of each box is.
    pub places: Vec<Place>,
}

impl Diagram {
    pub fn width(&self) -> usize {
        self.rows.first().map_or(0, Vec::len)
    }
}

#[derive(Clone, Default)]
pub struct Place {
    pub row: usize,
    pub columns: Range<usize>,
}

impl Place {
    pub fn contains(&self, row: usize, column: usize) -> bool {
        row == self.row && self.columns.contains(&column)
    }
}

/// A box, or a dummy that a long edge passes through. Vertices are known by their positions in one
/// list, in which the boxes come first.
struct Vertex {
    layer: usize,
    label: Vec<char>,
    /// The vertices in the next layer that it has edges to.
    children: BTreeSet<usize>,
    /// The column of the middle of its label.
    centre: usize,
}

impl Vertex {
    fn new(label: &str, layer: usize) -> Self {
        Self {
            layer,
            label: label.chars().collect(),
            children: BTreeSet::new(),
            centre: 0,
        }
    }

    fn columns(&self) -> Range<usize> {
        let start = self.centre - self.label.len() / 2;
        start..start + self.label.len()
    }
}

/// The order of the vertices within a layer.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct LeftToRight {
    mean_parent_centre: usize,
    /// Keeps the parents of one child together. Those with no child come last.
    first_child: usize,
}

/// `labels` has the text of each box.
pub fn diagram(hasse: &Hasse, labels: &[String]) -> Diagram {
    let mut vertices = boxes_in_layers(hasse, labels);
    add_edges(&mut vertices, hasse);
    let mut layers = group_by_layer(&vertices);

    let layer_widths = layers.iter().map(|layer| packed_width(&vertices, layer));
    let mut width = layer_widths.max().unwrap_or(0);
    for layer in &mut layers {
        layer.sort_by_key(|&vertex| left_to_right(&vertices, vertex));
        let end = assign_columns(&mut vertices, layer, width);
        width = width.max(end);
    }

    let mut rows = Vec::new();
    let mut places = vec![Place::default(); labels.len()];
    for layer in &layers {
        let mut row = vec![' '; width];
        for &vertex in layer {
            let columns = vertices[vertex].columns();
            row[columns.clone()].copy_from_slice(&vertices[vertex].label);
            let is_box = vertex < labels.len();
            if is_box {
                places[vertex] = Place {
                    row: rows.len(),
                    columns,
                };
            }
        }
        rows.push(row);
        rows.extend(wiring::rows_below(&vertices, layer, width));
    }
    Diagram { rows, places }
}

/// A vertex for each box. The boxes come strongest first, so those above each have their layers.
fn boxes_in_layers(hasse: &Hasse, labels: &[String]) -> Vec<Vertex> {
    let mut vertices: Vec<Vertex> = labels.iter().map(|label| Vertex::new(label, 0)).collect();
    for vertex in 0..vertices.len() {
        vertices[vertex].layer = hasse
            .edges
            .iter()
            .filter(|&&(_, lower)| lower == vertex)
            .map(|&(upper, _)| vertices[upper].layer + 1)
            .max()
            .unwrap_or(0);
    }
    vertices
}

/// Adds each edge, as a chain through dummy vertices if it skips layers.
fn add_edges(vertices: &mut Vec<Vertex>, hasse: &Hasse) {
    for &(upper, lower) in &hasse.edges {
        let mut parent = upper;
        for layer in vertices[upper].layer + 1..vertices[lower].layer {
            let dummy = vertices.len();
            vertices.push(Vertex::new("│", layer));
            vertices[parent].children.insert(dummy);
            parent = dummy;
        }
        vertices[parent].children.insert(lower);
    }
}

fn group_by_layer(vertices: &[Vertex]) -> Vec<Vec<usize>> {
    let depth = vertices.iter().map(|vertex| vertex.layer + 1).max();
    let mut layers = vec![Vec::new(); depth.unwrap_or(0)];
    for (position, vertex) in vertices.iter().enumerate() {
        layers[vertex.layer].push(position);
    }
    layers
}

/// The width of a layer's labels, with a space after each.
fn packed_width(vertices: &[Vertex], layer: &[usize]) -> usize {
    layer
        .iter()
        .map(|&vertex| vertices[vertex].label.len() + 1)
        .sum()
}

fn parents(vertices: &[Vertex], child: usize) -> Vec<&Vertex> {
    vertices
        .iter()
        .filter(|vertex| vertex.children.contains(&child))
        .collect()
}

fn left_to_right(vertices: &[Vertex], vertex: usize) -> LeftToRight {
    let parents = parents(vertices, vertex);
    let total: usize = parents.iter().map(|parent| parent.centre).sum();
    let first_child = vertices[vertex].children.first();
    LeftToRight {
        mean_parent_centre: total / parents.len().max(1),
        first_child: first_child.copied().unwrap_or(usize::MAX),
    }
}

/// The only child of an only parent would like to be straight under it.
fn preferred_centre(vertices: &[Vertex], vertex: usize) -> Option<usize> {
    match parents(vertices, vertex)[..] {
        [parent] if parent.children.len() == 1 => Some(parent.centre),
        _ => None,
    }
}

/// Sets the centres of a layer's vertices from left to right, each at its preferred centre if there
/// is room. Unless all have one, the layer starts where it would be centred in `width`. Returns the
/// first column that is left free.
fn assign_columns(vertices: &mut [Vertex], layer: &[usize], width: usize) -> usize {
    let preferred: Vec<Option<usize>> = layer
        .iter()
        .map(|&vertex| preferred_centre(vertices, vertex))
        .collect();
    let mut first_free = if preferred.iter().all(Option::is_some) {
        0
    } else {
        (width - packed_width(vertices, layer)) / 2
    };
    for (&position, preferred) in layer.iter().zip(preferred) {
        let vertex = &mut vertices[position];
        let leftmost = first_free + vertex.label.len() / 2;
        vertex.centre = leftmost.max(preferred.unwrap_or(0));
        first_free = vertex.columns().end + 1;
    }
    first_free
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_diamond_forks_and_joins() {
        let hasse = Hasse {
            boxes: Vec::new(),
            edges: vec![(0, 1), (0, 2), (1, 3), (2, 3)],
        };
        let labels = ["[a]", "[b]", "[c]", "[d]"].map(String::from);
        let rows: Vec<String> = diagram(&hasse, &labels)
            .rows
            .iter()
            .map(|row| String::from_iter(row).trim_end().to_owned())
            .collect();
        assert_eq!(rows, ["  [a]", " ╭─┴─╮", "[b] [c]", " ╰─┬─╯", "  [d]"]);
    }
}
