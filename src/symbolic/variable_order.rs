//! The first variable order, from the shape of the formulas alone.
//!
//! This is the FORCE heuristic of Aloul, Markov and Sakallah. The variables are the vertices of a
//! hypergraph, and each conjunct is a hyperedge over those that it reads. In each round, every
//! variable moves to the mean of the centres of its hyperedges. The order in which the hyperedges
//! span the least in total is kept.
//!
//! We depart from it in two ways: a hyperedge weighs less the more variables it has, and variables
//! that meet very many others are moved to the top at the end.

use crate::spec::Meaning;
use crate::spec::circuit::{Bit, Circuit};

const ROUNDS: usize = 30;
/// A variable that meets others this many times as often as the average one does is a selector.
const SELECTOR_RATIO: usize = 3;

/// A declared variable or a generator, whose bits stay together. They are numbered in that order.
type Vertex = usize;

/// The vertices that one conjunct reads.
type Hyperedge = Vec<Vertex>;

/// The bits of each variable and generator, most significant first, from the top of the order down.
pub fn first_order(circuit: &Circuit, meanings: &[Meaning]) -> Vec<Vec<Bit>> {
    let declared = circuit.variables.iter().map(|encoded| &encoded.bits[..]);
    let generated = circuit
        .generators
        .iter()
        .map(|generator| &generator.bits[..]);
    let bits_of: Vec<&[Bit]> = declared.chain(generated).collect();

    let edges = hyperedges(circuit, meanings, &bits_of);
    let mut order = force_order(bits_of.len(), &edges);
    move_selectors_first(&mut order, &edges);
    order
        .into_iter()
        .map(|vertex| bits_of[vertex].iter().rev().copied().collect())
        .collect()
}

/// A hyperedge for each conjunct of a goal or step condition that reads more than one vertex.
fn hyperedges(circuit: &Circuit, meanings: &[Meaning], bits_of: &[&[Bit]]) -> Vec<Hyperedge> {
    let mut vertex_of = vec![0; circuit.is_input.len()];
    for (vertex, &bits) in bits_of.iter().enumerate() {
        for &bit in bits {
            vertex_of[bit] = vertex;
        }
    }

    let mut wires = Vec::new();
    for meaning in meanings {
        wires.extend_from_slice(&meaning.justice);
        wires.push(meaning.step);
    }
    for generator in &circuit.generators {
        wires.extend_from_slice(&generator.step);
    }

    let mut edges = Vec::new();
    for conjunct in wires.into_iter().flat_map(|wire| circuit.conjuncts(wire)) {
        let bits = circuit.support(&[conjunct]);
        let mut edge: Hyperedge = bits.into_iter().map(|bit| vertex_of[bit]).collect();
        edge.dedup();
        if edge.len() > 1 {
            edges.push(edge);
        }
    }
    edges
}

/// The order with the least total span among that of declaration and those after each round.
fn force_order(vertex_count: usize, edges: &[Hyperedge]) -> Vec<Vertex> {
    let mut order: Vec<Vertex> = (0..vertex_count).collect();
    let mut positions = positions_in(&order);
    let mut best_order = order.clone();
    let mut best_span = total_span(edges, &positions);
    for _ in 0..ROUNDS {
        let targets = target_positions(edges, &positions);
        order.sort_by(|&a, &b| targets[a].total_cmp(&targets[b]));
        positions = positions_in(&order);
        let span = total_span(edges, &positions);
        if span < best_span {
            best_span = span;
            best_order.clone_from(&order);
        }
    }
    best_order
}

/// The position of each vertex.
fn positions_in(order: &[Vertex]) -> Vec<f64> {
    let mut positions = vec![0.0; order.len()];
    for (position, &vertex) in order.iter().enumerate() {
        positions[vertex] = position as f64;
    }
    positions
}

/// For each vertex, the weighted mean of the centres of its hyperedges. One with none stays put.
fn target_positions(edges: &[Hyperedge], positions: &[f64]) -> Vec<f64> {
    let mut weighted_sums = vec![0.0; positions.len()];
    let mut weights = vec![0.0; positions.len()];
    for edge in edges {
        // A conjunct over many variables says little about where each belongs.
        let weight = 1.0 / edge.len() as f64;
        let centre = edge.iter().map(|&vertex| positions[vertex]).sum::<f64>() * weight;
        for &vertex in edge {
            weighted_sums[vertex] += centre * weight;
            weights[vertex] += weight;
        }
    }
    let mut targets = positions.to_vec();
    for (vertex, &weight) in weights.iter().enumerate() {
        if weight > 0.0 {
            targets[vertex] = weighted_sums[vertex] / weight;
        }
    }
    targets
}

/// The sum, over all hyperedges, of the distance between the first and the last vertex.
fn total_span(edges: &[Hyperedge], positions: &[f64]) -> f64 {
    let mut total = 0.0;
    for edge in edges {
        let own_positions = edge.iter().map(|&vertex| positions[vertex]);
        let first = own_positions.clone().fold(f64::MAX, f64::min);
        let last = own_positions.fold(f64::MIN, f64::max);
        total += last - first;
    }
    total
}

/// A selector, such as a mode or an index, decides what many other variables must do. FORCE would
/// put it in their midst, but diagrams are smaller with it at the top.
fn move_selectors_first(order: &mut [Vertex], edges: &[Hyperedge]) {
    let vertex_count = order.len();
    let mut meetings = vec![0; vertex_count];
    for edge in edges {
        for &vertex in edge {
            meetings[vertex] += edge.len();
        }
    }
    let total: usize = meetings.iter().sum();
    let is_selector = |vertex: Vertex| meetings[vertex] * vertex_count >= SELECTOR_RATIO * total;
    // The sort is stable, and false comes first.
    order.sort_by_key(|&vertex| !is_selector(vertex));
}
