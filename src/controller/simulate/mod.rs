//! A seeded random environment for a controller.
//!
//! It picks legal inputs at random. Chance alone may never meet a liveness assumption, so it steers
//! towards one that has gone unmet for long (see `steer`). `faults` goes on to break an assumption.

mod faults;
mod lasso;
mod steer;

use std::collections::VecDeque;

use self::steer::{Destination, Route, random_inputs, steer};
use super::phase::PerPhase;
use super::strategy::{ControllerState, SymbolicController};
use crate::bdd::Set;
use crate::symbolic::contains;
use crate::trace::Cell;

/// After this many steps that do not meet one of its goals, the environment steers towards it.
const STEPS_BEFORE_STEERING: usize = 12;
/// How many states the search for a way to a goal may expand.
const EXPANSIONS_FOR_A_GOAL: usize = 200;
/// How many random moves are tried, to find one after which the environment can still move.
const RANDOM_TRIES: usize = 64;
const TRACE_NAME: &str = "run";

struct EnvGoal {
    /// The length of the run when the goal was last met or steered towards.
    last_attended: usize,
    destination: Destination,
}

impl EnvGoal {
    fn new(controller: &SymbolicController, goal: &Set) -> Self {
        let legal_steps_into_goal = PerPhase::from_fn(|phase| {
            let env_rules = controller.env_rules.at(phase).iter();
            let enters_goal = goal.primed();
            let conditions = env_rules.chain([&enters_goal, &controller.env_live_states]);
            controller.game().manager.all(conditions)
        });
        Self {
            last_attended: 0,
            destination: Destination::new(controller, legal_steps_into_goal),
        }
    }
}

pub struct Simulation<'a> {
    controller: &'a SymbolicController,
    random: fastrand::Rng,
    /// The run so far.
    pub steps: Vec<Vec<Cell>>,
    state: Option<ControllerState>,
    env_goals: Vec<EnvGoal>,
    /// The states still to come on the way to a goal.
    planned: VecDeque<ControllerState>,
}

impl<'a> Simulation<'a> {
    pub fn new(controller: &'a SymbolicController, seed: u64) -> Self {
        let goals = controller.game().env.goals.iter();
        Self {
            controller,
            random: fastrand::Rng::with_seed(seed),
            steps: Vec::new(),
            state: None,
            env_goals: goals
                .map(|goal| EnvGoal::new(controller, &goal.states))
                .collect(),
            planned: VecDeque::new(),
        }
    }

    /// Takes a step that keeps the assumptions. False if the controller has left no such step.
    pub fn step(&mut self) -> bool {
        if self.planned.is_empty() {
            self.plan_for_overdue_goal();
        }
        let Some(state) = self.planned.pop_front().or_else(|| self.random_successor()) else {
            return false;
        };
        self.enter(state);
        true
    }

    fn plan_for_overdue_goal(&mut self) {
        let time = self.steps.len();
        let most_overdue = self
            .env_goals
            .iter_mut()
            .filter(|goal| goal.last_attended + STEPS_BEFORE_STEERING <= time)
            .min_by_key(|goal| goal.last_attended);
        let Some(goal) = most_overdue else {
            return;
        };
        // Even if no route is found, the other goals come before this one is tried again.
        goal.last_attended = time;
        let route = steer(
            self.controller,
            &mut self.random,
            self.state.as_ref(),
            &goal.destination,
            EXPANSIONS_FOR_A_GOAL,
        );
        if let Some(route) = route {
            self.planned.extend(route.states);
        }
    }

    /// The state after random legal inputs. If it can, it avoids one with no legal inputs after it.
    fn random_successor(&mut self) -> Option<ControllerState> {
        let controller = self.controller;
        let state = self.state.as_ref();
        let legal = controller.legal_inputs(state);
        if legal.is_empty() {
            return None;
        }
        let mut first_dead_end = None;
        for _ in 0..RANDOM_TRIES {
            let inputs = random_inputs(controller, &mut self.random, &legal);
            let Some(successor) = controller.reply(state, &inputs) else {
                continue;
            };
            if !controller.legal_inputs(Some(&successor)).is_empty() {
                return Some(successor);
            }
            first_dead_end.get_or_insert(successor);
        }
        first_dead_end
    }

    fn enter(&mut self, state: ControllerState) {
        self.steps.push(self.controller.cells(&state));
        let goals = &self.controller.game().env.goals;
        for (tracked, goal) in self.env_goals.iter_mut().zip(goals) {
            if contains(&goal.states, &state.values) {
                tracked.last_attended = self.steps.len();
            }
        }
        self.state = Some(state);
    }

    fn route_to(&mut self, destination: &Destination, most_expansions: usize) -> Option<Route> {
        let start = self.state.as_ref();
        steer(
            self.controller,
            &mut self.random,
            start,
            destination,
            most_expansions,
        )
    }

    fn steps_followed_by(&self, states: &[ControllerState]) -> Vec<Vec<Cell>> {
        let mut steps = self.steps.clone();
        steps.extend(states.iter().map(|state| self.controller.cells(state)));
        steps
    }
}
