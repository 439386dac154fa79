//! The first variable order, from the shape of the formulas alone (the FORCE heuristic of Aloul, Markov and Sakallah).

use crate::spec::Meaning;
use crate::spec::circuit::{Bit, Circuit, Wire};

const ROUNDS: usize = 30;
/// A variable that meets others this many times as often as the average one is a selector.
const SELECTOR_RATIO: usize = 3;

/// Pulls together the bits that share a conjunct. Gives the bits of each variable, most significant first.
pub fn first_order(circuit: &Circuit, meanings: &[Meaning]) -> Vec<Vec<Bit>> {
    let variables = circuit.variables.iter().map(|encoded| &encoded.bits);
    let groups: Vec<&Vec<Bit>> = variables
        .chain(circuit.generators.iter().map(|generator| &generator.bits))
        .collect();
    let mut group_of = vec![0; circuit.is_input.len()];
    groups
        .iter()
        .enumerate()
        .for_each(|(group, bits)| bits.iter().for_each(|&bit| group_of[bit] = group));

    let rules = circuit
        .generators
        .iter()
        .flat_map(|generator| &generator.step);
    let formulas = meanings
        .iter()
        .flat_map(|meaning| meaning.justice.iter().chain([&meaning.step]));
    let edge = |wire: Wire| {
        let mut members: Vec<usize> = circuit
            .support(&[wire])
            .into_iter()
            .map(|bit| group_of[bit])
            .collect();
        members.dedup();
        (members.len() > 1).then_some(members)
    };
    let edges: Vec<Vec<usize>> = formulas
        .chain(rules)
        .flat_map(|&wire| circuit.conjuncts(wire))
        .filter_map(edge)
        .collect();

    let mut positions: Vec<f64> = (0..groups.len()).map(|group| group as f64).collect();
    let mut order: Vec<usize> = (0..groups.len()).collect();
    let mut best = (span(&edges, &positions), order.clone());
    for _ in 0..ROUNDS {
        let mut pulls = vec![(0.0, 0.0); groups.len()];
        for edge in &edges {
            // A conjunct over many variables says little about where each belongs.
            let weight = 1.0 / edge.len() as f64;
            let centre = edge.iter().map(|&group| positions[group]).sum::<f64>() * weight;
            edge.iter().for_each(|&group| {
                pulls[group] = (pulls[group].0 + centre * weight, pulls[group].1 + weight)
            });
        }
        let target = |group: usize| {
            if pulls[group].1 > 0.0 {
                pulls[group].0 / pulls[group].1
            } else {
                positions[group]
            }
        };
        order.sort_by(|&a, &b| target(a).total_cmp(&target(b)));
        order
            .iter()
            .enumerate()
            .for_each(|(position, &group)| positions[group] = position as f64);
        let total = span(&edges, &positions);
        if total < best.0 {
            best = (total, order.clone());
        }
    }
    let order = selectors_first(best.1, &edges);
    order
        .into_iter()
        .map(|group| groups[group].iter().rev().copied().collect())
        .collect()
}

/// A mode or an index decides what the rest must do, so it belongs at the top and not in their midst.
fn selectors_first(mut order: Vec<usize>, edges: &[Vec<usize>]) -> Vec<usize> {
    let (count, mut meetings) = (order.len(), vec![0; order.len()]);
    edges
        .iter()
        .for_each(|edge| edge.iter().for_each(|&group| meetings[group] += edge.len()));
    let total: usize = meetings.iter().sum();
    order.sort_by_key(|&group| meetings[group] * count < SELECTOR_RATIO * total);
    order
}

fn span(edges: &[Vec<usize>], positions: &[f64]) -> f64 {
    let width = |edge: &Vec<usize>| {
        let places = || edge.iter().map(|&group| positions[group]);
        places().fold(f64::MIN, f64::max) - places().fold(f64::MAX, f64::min)
    };
    edges.iter().map(width).sum()
}
