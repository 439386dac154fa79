//! A Hasse diagram in text: layers of boxes, the stronger above, with lines routed between them.

use std::collections::BTreeSet;

use crate::analysis::Hasse;

const UP: u8 = 1;
const DOWN: u8 = 2;
const LEFT: u8 = 4;
const RIGHT: u8 = 8;

pub struct Diagram {
    pub rows: Vec<Vec<char>>,
    /// For each box, its row and its columns.
    pub places: Vec<(usize, std::ops::Range<usize>)>,
}

/// A box, or a point that a long edge passes through.
struct Stop {
    layer: usize,
    label: Vec<char>,
    below: BTreeSet<usize>,
    centre: usize,
}

fn stops(hasse: &Hasse, labels: &[String]) -> Vec<Stop> {
    let mut stops: Vec<Stop> = labels
        .iter()
        .map(|label| Stop {
            layer: 0,
            label: label.chars().collect(),
            below: BTreeSet::new(),
            centre: 0,
        })
        .collect();
    for lower in 0..stops.len() {
        stops[lower].layer = hasse
            .edges
            .iter()
            .filter(|edge| edge.1 == lower)
            .map(|edge| stops[edge.0].layer + 1)
            .max()
            .unwrap_or(0);
    }
    for &(mut upper, lower) in &hasse.edges {
        while stops[upper].layer + 1 < stops[lower].layer {
            let (layer, fresh) = (stops[upper].layer + 1, stops.len());
            stops[upper].below.insert(fresh);
            stops.push(Stop {
                layer,
                label: vec!['│'],
                below: BTreeSet::new(),
                centre: 0,
            });
            upper = fresh;
        }
        stops[upper].below.insert(lower);
    }
    stops
}

/// The rows between two layers. Stops with the same stops below them share one horizontal line.
fn wiring(stops: &[Stop], layer: &[usize], width: usize) -> Vec<Vec<char>> {
    let mut buses: Vec<&BTreeSet<usize>> = Vec::new();
    for below in layer
        .iter()
        .map(|&stop| &stops[stop].below)
        .filter(|below| !below.is_empty())
    {
        buses.extend((!buses.contains(&below)).then_some(below));
    }
    let lower_centres: BTreeSet<usize> = buses
        .iter()
        .copied()
        .flatten()
        .map(|&stop| stops[stop].centre)
        .collect();
    let (mut joints, mut passing) = (
        vec![vec![0u8; width + 1]; buses.len()],
        vec![vec![false; width + 1]; buses.len()],
    );
    for (row, &bus) in buses.iter().enumerate() {
        let lower: Vec<usize> = bus.iter().map(|&stop| stops[stop].centre).collect();
        // A line steps aside if it would run into one that comes down from an earlier bus.
        let is_taken = |column: &usize| {
            lower_centres.contains(column)
                && buses[..row]
                    .iter()
                    .copied()
                    .flatten()
                    .any(|&stop| stops[stop].centre == *column)
        };
        let upper = layer
            .iter()
            .filter(|&&stop| stops[stop].below == *bus)
            .map(|&stop| stops[stop].centre);
        let upper: Vec<usize> = upper
            .map(|column| column + usize::from(is_taken(&column)))
            .collect();
        for (columns, direction, rows) in
            [(&upper, UP, 0..row), (&lower, DOWN, row + 1..buses.len())]
        {
            for &column in columns {
                joints[row][column] |= direction;
                rows.clone().for_each(|other| passing[other][column] = true);
            }
        }
        let ends = || upper.iter().chain(&lower).copied();
        for column in ends().min().unwrap_or(0)..ends().max().unwrap_or(0) {
            joints[row][column] |= RIGHT;
            joints[row][column + 1] |= LEFT;
        }
    }
    let glyphs: Vec<char> = " │││─╯╮┤─╰╭├─┴┬┼".chars().collect();
    let glyph = |(&joint, &passes): (&u8, &bool)| match passes {
        true if joint & (UP | DOWN) == 0 => '│',
        true => glyphs[usize::from(joint | UP | DOWN)],
        false => glyphs[usize::from(joint)],
    };
    let mut rows: Vec<Vec<char>> = joints
        .iter()
        .zip(&passing)
        .map(|(joints, passing)| joints.iter().zip(passing).map(glyph).collect())
        .collect();
    rows.dedup();
    rows
}

/// `labels` has the text of each box.
pub fn diagram(hasse: &Hasse, labels: &[String]) -> Diagram {
    let mut stops = stops(hasse, labels);
    let depth = stops.iter().map(|stop| stop.layer + 1).max().unwrap_or(0);
    let mut layers: Vec<Vec<usize>> = (0..depth)
        .map(|layer| {
            (0..stops.len())
                .filter(|&stop| stops[stop].layer == layer)
                .collect()
        })
        .collect();
    let span_of = |layer: &[usize], stops: &[Stop]| {
        layer
            .iter()
            .map(|&stop| stops[stop].label.len() + 1)
            .sum::<usize>()
    };
    let mut width = layers
        .iter()
        .map(|layer| span_of(layer, &stops))
        .max()
        .unwrap_or(0);
    for layer in &mut layers {
        // Each goes near the middle of what is above it, which spares crossings.
        layer.sort_by_key(|stop| {
            let above: Vec<usize> = stops
                .iter()
                .filter(|upper| upper.below.contains(stop))
                .map(|upper| upper.centre)
                .collect();
            (
                above.iter().sum::<usize>() / above.len().max(1),
                stops[*stop].below.first().copied().unwrap_or(usize::MAX),
            )
        });
        let mut left = (width - span_of(layer, &stops)) / 2;
        // An only child goes straight under its only parent, if there is room.
        let parent_of = |stop: usize| match stops
            .iter()
            .filter(|upper| upper.below.contains(&stop))
            .collect::<Vec<_>>()[..]
        {
            [parent] if parent.below.len() == 1 => Some(parent.centre),
            _ => None,
        };
        let wishes: Vec<Option<usize>> = layer.iter().map(|&stop| parent_of(stop)).collect();
        left = if wishes.iter().all(Option::is_some) {
            0
        } else {
            left
        };
        for (&stop, wish) in layer.iter().zip(wishes) {
            let length = stops[stop].label.len();
            stops[stop].centre = (left + length / 2).max(wish.unwrap_or(0));
            left = stops[stop].centre - length / 2 + length + 1;
        }
        width = width.max(left);
    }
    let mut diagram = Diagram {
        rows: Vec::new(),
        places: vec![(0, 0..0); labels.len()],
    };
    for layer in &layers {
        let mut row = vec![' '; width];
        for &stop in layer {
            let Stop { centre, label, .. } = &stops[stop];
            let columns = centre - label.len() / 2..centre - label.len() / 2 + label.len();
            row[columns.clone()].copy_from_slice(label);
            if let Some(place) = diagram.places.get_mut(stop) {
                *place = (diagram.rows.len(), columns);
            }
        }
        diagram.rows.push(row);
        diagram.rows.extend(wiring(&stops, layer, width));
    }
    diagram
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
        let rows = diagram(&hasse, &["[a]", "[b]", "[c]", "[d]"].map(String::from)).rows;
        let rows: Vec<String> = rows
            .iter()
            .map(|row| row.iter().collect::<String>().trim_end().to_owned())
            .collect();
        assert_eq!(rows, ["  [a]", " ╭─┴─╮", "[b] [c]", " ╰─┬─╯", "  [d]"]);
    }
}
