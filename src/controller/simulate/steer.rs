//! Finds inputs that lead a controller to a wanted step, by best-first search over its states.
//!
//! The estimate of a state's distance is the number of steps that it would take if the system
//! helped. The controller need not help, so the search tries real inputs and sees what it replies.
//! There are too many inputs to try them all. An expansion takes a few at random, and the state
//! goes back in the queue at a higher cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::bdd::{Set, next};
use crate::controller::attractor::attractor_iterates;
use crate::controller::phase::{PerPhase, Phase};
use crate::controller::strategy::{ControllerState, SymbolicController};
use crate::symbolic::{Valuation, contains, sorted_vars};

const INPUTS_PER_EXPANSION: usize = 3;
/// A state inherits its parent's cost divided by this, so that each step of a route costs a little.
const INHERITED_COST_DIVISOR: usize = 2;
const COST_PER_DISTANCE: usize = 2;
/// New states cost one more for every this many found, or similar states would crowd out the rest.
const STATES_PER_EXTRA_COST: usize = 64;
const COST_PER_EXPANSION: usize = 8;
/// The position of the start among the nodes of a search.
const START: usize = 0;

/// The steps to steer towards.
pub struct Destination {
    steps: PerPhase<Set>,
    /// At position `k`, the states from which the two players together could take one of those
    /// steps after at most `k` others. They are over next variables.
    within_distance: Vec<Set>,
    /// For a part of a loop, the states that a route may not leave, over next variables.
    loop_region: Option<Set>,
}

impl Destination {
    pub fn new(controller: &SymbolicController, steps: PerPhase<Set>) -> Self {
        let game = controller.game();
        let winning = controller.solved.winning_region();
        let sources = winning
            & steps
                .step
                .exists(&sorted_vars(game.layout.all_bits(), next));
        let iterates = attractor_iterates(sources, |states| {
            winning & game.cooperative_predecessor(&(states.primed() & &controller.env_live_states))
        });
        Self {
            steps,
            within_distance: iterates.map(|states| states.primed()).collect(),
            loop_region: None,
        }
    }

    /// The legal steps into `goal`, for a loop that stays in `region`.
    pub fn within(controller: &SymbolicController, goal: &Set, region: &Set) -> Self {
        let game = controller.game();
        let arrives = (goal & region).primed();
        let sources = region & game.cooperative_predecessor(&arrives);
        let iterates = attractor_iterates(sources, |states| {
            region & game.cooperative_predecessor(&states.primed())
        });
        Self {
            steps: PerPhase::from_fn(|_| arrives.clone()),
            within_distance: iterates.map(|states| states.primed()).collect(),
            loop_region: Some(region.primed()),
        }
    }

    /// False if not even a helpful system could get here from `state`.
    pub fn may_be_reachable_from(
        &self,
        controller: &SymbolicController,
        state: Option<&ControllerState>,
    ) -> bool {
        if let Some(state) = state {
            return self.distance(state) <= self.greatest_distance();
        }
        let structure = &controller.game().structure;
        let starts = (&structure.env_init & &structure.sys_init).primed();
        let leading_here = &self.within_distance[self.greatest_distance()];
        !self.steps.initial.is_empty() || starts.intersects(leading_here)
    }

    /// The distance of the farthest state that can get here at all.
    pub fn greatest_distance(&self) -> usize {
        self.within_distance.len() - 1
    }

    fn allows_visit_to(&self, state: &ControllerState) -> bool {
        let region = self.loop_region.as_ref();
        region.is_none_or(|region| contains(region, &state.primed_values()))
    }

    fn distance(&self, state: &ControllerState) -> usize {
        let values = state.primed_values();
        self.within_distance
            .partition_point(|states| !contains(states, &values))
    }
}

/// A way to a destination.
pub struct Route {
    /// The states after the start, in order.
    pub states: Vec<ControllerState>,
    /// The inputs of one more step, if the controller has no reply in the step that arrives.
    pub unanswered_inputs: Option<Valuation>,
}

/// Random inputs among `moves`, which must not be empty.
pub fn random_inputs(
    controller: &SymbolicController,
    random: &mut fastrand::Rng,
    moves: &Set,
) -> Valuation {
    let input_bits = controller.game().layout.env_bits();
    let mut wishes = input_bits
        .map(|bit| (next(bit), random.bool()))
        .collect_vec();
    random.shuffle(&mut wishes);
    let mut inputs = moves.nearest(wishes);
    inputs.sort_unstable();
    inputs
}

/// A route from `start` whose steps before the last keep the assumptions. `None` if the search
/// finds none within `most_expansions`.
pub fn steer(
    controller: &SymbolicController,
    random: &mut fastrand::Rng,
    start: Option<&ControllerState>,
    destination: &Destination,
    most_expansions: usize,
) -> Option<Route> {
    let mut search = RouteSearch {
        controller,
        random,
        destination,
        nodes: vec![RouteNode {
            state: start.cloned(),
            parent: START,
        }],
        seen: FxHashSet::default(),
        queue: BinaryHeap::from([Reverse(QueueEntry {
            cost: 0,
            node: START,
        })]),
    };
    for _ in 0..most_expansions {
        let Reverse(entry) = search.queue.pop()?;
        if let Some(route) = search.expand(entry) {
            return Some(route);
        }
        search.queue.push(Reverse(QueueEntry {
            cost: entry.cost + COST_PER_EXPANSION,
            node: entry.node,
        }));
    }
    None
}

struct RouteNode {
    /// `None` only for a start before the first step.
    state: Option<ControllerState>,
    parent: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct QueueEntry {
    cost: usize,
    node: usize,
}

struct RouteSearch<'a> {
    controller: &'a SymbolicController,
    random: &'a mut fastrand::Rng,
    destination: &'a Destination,
    nodes: Vec<RouteNode>,
    seen: FxHashSet<ControllerState>,
    queue: BinaryHeap<Reverse<QueueEntry>>,
}

impl RouteSearch<'_> {
    /// Tries a few inputs from one state, and gives a route if one of them arrives.
    fn expand(&mut self, entry: QueueEntry) -> Option<Route> {
        let controller = self.controller;
        let state = self.nodes[entry.node].state.clone();
        let state = state.as_ref();
        let phase = Phase::after(state);
        let known = controller.known_values(state, &[]);
        let mut arriving = self.destination.steps.at(phase).restrict(&known)
            & controller.bookkeeping_rules.given(phase, &known);
        let legal = controller.legal_inputs(state) & controller.sys_rules.given(phase, &known);
        if self.destination.loop_region.is_some() {
            arriving &= &legal;
        }
        for inputs in self.promising_inputs(&arriving, &legal) {
            let Some(successor) = controller.reply(state, &inputs) else {
                // With no reply, the step arrives only if it would whatever the outputs were.
                let any_reply = controller
                    .bookkeeping_rules
                    .given(phase, &known)
                    .restrict(&inputs);
                if any_reply.is_subset(&arriving.restrict(&inputs)) {
                    return Some(Route {
                        states: self.states_up_to(entry.node),
                        unanswered_inputs: Some(inputs),
                    });
                }
                continue;
            };
            if contains(&arriving, &successor.primed_values()) {
                let mut states = self.states_up_to(entry.node);
                states.push(successor);
                return Some(Route {
                    states,
                    unanswered_inputs: None,
                });
            }
            if controller.admits(state, &inputs) && self.destination.allows_visit_to(&successor) {
                self.add_if_new(successor, entry);
            }
        }
        None
    }

    /// Random inputs from each of the best few classes of moves: those that are `arriving`, and
    /// then the `legal` ones within each distance.
    fn promising_inputs(&mut self, arriving: &Set, legal: &Set) -> Vec<Valuation> {
        let approaching = self
            .destination
            .within_distance
            .iter()
            .map(|states| legal & states);
        let classes = std::iter::once(arriving.clone()).chain(approaching);
        let mut inputs = Vec::new();
        for moves in classes
            .filter(|moves| !moves.is_empty())
            .take(INPUTS_PER_EXPANSION)
        {
            // Random inputs may keep the state changing, so a loop closes sooner with the least.
            if inputs.is_empty() && self.destination.loop_region.is_some() {
                inputs.push(self.controller.game().choose_inputs(&moves));
            }
            inputs.push(random_inputs(self.controller, self.random, &moves));
        }
        inputs
    }

    fn add_if_new(&mut self, state: ControllerState, parent: QueueEntry) {
        let is_new = self.seen.insert(state.clone());
        if !is_new {
            return;
        }
        let node = self.nodes.len();
        let cost = parent.cost / INHERITED_COST_DIVISOR
            + COST_PER_DISTANCE * self.destination.distance(&state)
            + node / STATES_PER_EXTRA_COST;
        self.queue.push(Reverse(QueueEntry { cost, node }));
        self.nodes.push(RouteNode {
            state: Some(state),
            parent: parent.node,
        });
    }

    /// The states on the way from the start to `node`, without the start.
    fn states_up_to(&self, mut node: usize) -> Vec<ControllerState> {
        let mut states = Vec::new();
        while node != START {
            states.extend(self.nodes[node].state.clone());
            node = self.nodes[node].parent;
        }
        states.reverse();
        states
    }
}
