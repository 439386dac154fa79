//! Draws the lines between two adjacent layers of a Hasse diagram.
//!
//! Vertices that have the same children share a bus: a horizontal line on a row of its own, which
//! vertical lines join to those vertices above and to their children below.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::Vertex;

/// The columns at which vertical lines meet one bus.
struct Bus {
    from_above: Vec<usize>,
    to_below: Vec<usize>,
}

/// The lines in one character of the grid.
#[derive(Clone, Copy, Default)]
struct Junction {
    // The directions in which this row's bus has a line.
    up: bool,
    down: bool,
    left: bool,
    right: bool,
    /// Whether a vertical line of another bus passes through.
    is_crossed: bool,
}

impl Junction {
    fn glyph(mut self) -> char {
        if self.is_crossed {
            // Lines that merely cross are not drawn as joined.
            if !self.up && !self.down {
                return '│';
            }
            self.up = true;
            self.down = true;
        }
        let [neither, left, right, both] = match (self.up, self.down) {
            (false, false) => [' ', '─', '─', '─'],
            (true, false) => ['│', '╯', '╰', '┴'],
            (false, true) => ['│', '╮', '╭', '┬'],
            (true, true) => ['│', '┤', '├', '┼'],
        };
        match (self.left, self.right) {
            (false, false) => neither,
            (true, false) => left,
            (false, true) => right,
            (true, true) => both,
        }
    }
}

/// The rows between `layer` and the next, for a diagram of `width` columns.
pub fn rows_below(vertices: &[Vertex], layer: &[usize], width: usize) -> Vec<Vec<char>> {
    let buses = buses(vertices, layer);
    // The extra column is for a line that steps aside at the right edge.
    let mut grid = vec![vec![Junction::default(); width + 1]; buses.len()];
    for (row, bus) in buses.iter().enumerate() {
        draw_bus(&mut grid, row, bus);
    }
    let mut rows: Vec<Vec<char>> = grid
        .into_iter()
        .map(|row| row.into_iter().map(Junction::glyph).collect())
        .collect();
    rows.dedup();
    rows
}

/// The buses under `layer`, from the top down.
fn buses(vertices: &[Vertex], layer: &[usize]) -> Vec<Bus> {
    let parents = layer.iter().map(|&parent| &vertices[parent]).collect_vec();
    let child_sets = parents
        .iter()
        .map(|parent| &parent.children)
        .filter(|children| !children.is_empty())
        .unique();

    let mut buses = Vec::new();
    let mut taken_columns = BTreeSet::new();
    for children in child_sets {
        let mut from_above = Vec::new();
        for parent in parents.iter().filter(|parent| parent.children == *children) {
            // A line steps aside if it would run into one that comes down from an earlier bus.
            if taken_columns.contains(&parent.centre) {
                from_above.push(parent.centre + 1);
            } else {
                from_above.push(parent.centre);
            }
        }
        let to_below = children
            .iter()
            .map(|&child| vertices[child].centre)
            .collect_vec();
        taken_columns.extend(to_below.iter().copied());
        buses.push(Bus {
            from_above,
            to_below,
        });
    }
    buses
}

/// Draws `bus` on `row`, with its vertical lines up to the top of `grid` and down to the bottom.
fn draw_bus(grid: &mut [Vec<Junction>], row: usize, bus: &Bus) {
    for &column in &bus.from_above {
        grid[row][column].up = true;
        for row_above in &mut grid[..row] {
            row_above[column].is_crossed = true;
        }
    }
    for &column in &bus.to_below {
        grid[row][column].down = true;
        for row_below in &mut grid[row + 1..] {
            row_below[column].is_crossed = true;
        }
    }
    let columns = bus.from_above.iter().chain(&bus.to_below);
    if let Some((&leftmost, &rightmost)) = columns.minmax().into_option() {
        for column in leftmost..rightmost {
            grid[row][column].right = true;
            grid[row][column + 1].left = true;
        }
    }
}
