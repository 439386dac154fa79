//! Explores a controller against every environment that keeps the assumptions.

use std::collections::HashMap;
use std::hash::Hash;

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;

use super::explicit::{Conditions, State, StateSpace, States};
use super::formula::{Formula, Letter, assumptions, guarantees, input_letters};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Safety,
    Goal,
}

/// The letters of a run so far.
#[derive(Default)]
pub struct History<'a> {
    /// The first steps, which answered to another specification and only set the monitors.
    pub unchecked: &'a [Letter],
    /// The steps after those, which must keep the guarantees.
    pub checked: &'a [Letter],
}

/// A controller's reply to some inputs.
pub struct Move<Memory> {
    pub letter: Letter,
    pub memory: Memory,
}

/// What a controller breaks, if anything, in `history` or in any run that goes on from it.
/// After the history its memory is `start`.
pub fn model_check<Memory: Clone + Eq + Hash>(
    formulas: &[Formula],
    history: History,
    start: Memory,
    controller: impl Fn(&Memory, Letter) -> Option<Move<Memory>>,
) -> Option<Fault> {
    let space = StateSpace::new(formulas);
    let env = space.conditions(&assumptions(formulas));
    let sys = space.conditions(&guarantees(formulas));
    let mut state = None;
    for &letter in history.unchecked {
        state = Some(space.entered(state, letter));
    }
    for &letter in history.checked {
        if !sys.allows(state, letter) {
            return Some(Fault::Safety);
        }
        state = Some(space.entered(state, letter));
    }

    let mut product = Product::starting_at(Node {
        state,
        memory: start,
    });
    let mut from = 0;
    while let Some(Node { state, memory }) = product.nodes.get(from).cloned() {
        for inputs in input_letters().filter(|&inputs| env.allows(state, inputs)) {
            let Some(Move { letter, memory }) = controller(&memory, inputs) else {
                return Some(Fault::Safety);
            };
            if !sys.allows(state, letter) {
                return Some(Fault::Safety);
            }
            let state = Some(space.entered(state, letter));
            product.add_edge(from, Node { state, memory });
        }
        from += 1;
    }
    if sys.goals.iter().any(|goal| product.starves(goal, &env)) {
        return Some(Fault::Goal);
    }
    None
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Node<Memory> {
    /// None before the first step.
    state: Option<State>,
    memory: Memory,
}

/// The reachable part of the product of the specification and the controller.
struct Product<Memory> {
    nodes: Vec<Node<Memory>>,
    positions: HashMap<Node<Memory>, usize>,
    edges: Vec<(usize, usize)>,
}

impl<Memory: Clone + Eq + Hash> Product<Memory> {
    fn starting_at(start: Node<Memory>) -> Self {
        Self {
            nodes: vec![start.clone()],
            positions: HashMap::from([(start, 0)]),
            edges: Vec::new(),
        }
    }

    fn add_edge(&mut self, from: usize, to: Node<Memory>) {
        if !self.positions.contains_key(&to) {
            self.positions.insert(to.clone(), self.nodes.len());
            self.nodes.push(to.clone());
        }
        self.edges.push((from, self.positions[&to]));
    }

    fn meets(&self, node: usize, goal: &States) -> bool {
        self.nodes[node].state.is_some_and(|state| goal[state])
    }

    /// Whether some cycle meets every goal of the environment, and never `goal`.
    fn starves(&self, goal: &States, env: &Conditions) -> bool {
        let edges = self.edges.iter().copied();
        let unmet: DiGraphMap<usize, ()> = edges
            .filter(|&(from, to)| !self.meets(from, goal) && !self.meets(to, goal))
            .collect();
        tarjan_scc(&unmet).iter().any(|component| {
            let is_cycle = component.len() > 1 || unmet.contains_edge(component[0], component[0]);
            let is_met = |goal| component.iter().any(|&node| self.meets(node, goal));
            is_cycle && env.goals.iter().all(is_met)
        })
    }
}
