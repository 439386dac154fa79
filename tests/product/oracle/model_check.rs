//! Explores a controller against every environment that keeps the assumptions.

use std::collections::HashMap;
use std::hash::Hash;

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;

use super::explicit::{Conditions, State, StateSpace, States};
use super::formula::{Formula, Letter, assumptions, guarantees, input_letters, matching};
use super::recovery::Recovery;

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
    let recoveries: Vec<Recovery> = formulas.iter().filter_map(Recovery::ended_by).collect();
    let mut always_owed = matching(&guarantees(formulas), |own| {
        Recovery::ended_by(own).is_none()
    });
    for recovery in &recoveries {
        always_owed = always_owed
            .iter()
            .map(|own| recovery.never_ending(own))
            .collect();
    }
    let space = StateSpace::new(formulas.iter().chain(&always_owed));
    let env = space.conditions(&assumptions(formulas));
    let sys = space.conditions(&always_owed);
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
    if !recoveries.is_empty() {
        // The hidden bits are false in every letter, as they must be after recovery.
        let recovered = space.conditions(&guarantees(formulas));
        let faults =
            space.states_where(|s| recoveries.iter().any(|own| space.holds_in(&own.fault, s)));
        if product.never_recovers(&space, &recovered, &faults, &env) {
            return Some(Fault::Goal);
        }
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
        !self.fair_components_avoiding(goal, env).is_empty()
    }

    /// Whether some cycle meets every goal of the environment and has no fault, yet breaks `sys`.
    fn never_recovers(
        &self,
        space: &StateSpace,
        sys: &Conditions,
        faults: &States,
        env: &Conditions,
    ) -> bool {
        let is_starved =
            |goal: &States| self.starves(&space.states_where(|s| goal[s] || faults[s]), env);
        let is_forbidden = |from: usize, to: usize| {
            let letter = self.nodes[to].state.unwrap() % space.letters().len();
            !sys.allows(self.nodes[from].state, letter)
        };
        let has_breach = |component: &Vec<usize>| {
            self.edges.iter().any(|&(from, to)| {
                component.contains(&from) && component.contains(&to) && is_forbidden(from, to)
            })
        };
        sys.goals.iter().any(is_starved)
            || self
                .fair_components_avoiding(faults, env)
                .iter()
                .any(has_breach)
    }

    /// The strongly connected sets of nodes outside `goal` that meet every goal of the environment.
    fn fair_components_avoiding(&self, goal: &States, env: &Conditions) -> Vec<Vec<usize>> {
        let edges = self.edges.iter().copied();
        let unmet: DiGraphMap<usize, ()> = edges
            .filter(|&(from, to)| !self.meets(from, goal) && !self.meets(to, goal))
            .collect();
        let mut components = tarjan_scc(&unmet);
        components.retain(|component| {
            let is_cycle = component.len() > 1 || unmet.contains_edge(component[0], component[0]);
            let is_met = |goal| component.iter().any(|&node| self.meets(node, goal));
            is_cycle && env.goals.iter().all(is_met)
        });
        components
    }
}
