//! Continues a simulation to a loop in which the environment keeps one of its own goals unmet.
//!
//! The loop is made of rounds. What happens in a round depends only on the state in which it
//! begins, so the loop closes when two rounds begin in the same state.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::steer::{Destination, steer};
use super::{EXPANSIONS_FOR_A_GOAL, Simulation, TRACE_NAME};
use crate::bdd::Set;
use crate::controller::phase::{PerPhase, Phase};
use crate::controller::strategy::{ControllerState, SymbolicController};
use crate::game::CpreEvaluator;
use crate::symbolic::{contains, fixed_point};
use crate::trace::Trace;

/// How many steps a run may take to repeat a state, before it is given up as a lasso.
const LONGEST_LOOP: usize = 2_000;

/// Where a loop can and cannot be, if it is never to meet some goal.
pub struct Avoidance {
    /// The states from which the system could force the goal to be met.
    attractor: Set,
    /// The rest of the winning region.
    outside: Set,
}

impl Avoidance {
    pub fn new(controller: &SymbolicController, goal: &Set) -> Self {
        let winning = controller.solved.winning_region();
        let mut cpre = CpreEvaluator::new(&controller.game().structure);
        let attractor = fixed_point(goal & winning, |states| {
            states | (winning & cpre.controllable_predecessor(states))
        });
        Self {
            outside: winning - &attractor,
            attractor,
        }
    }
}

/// The state after the least legal inputs that leave the system no legal reply into `avoided`.
fn successor_avoiding(
    controller: &SymbolicController,
    state: &ControllerState,
    avoided: &Set,
) -> Option<ControllerState> {
    let can_enter = controller
        .sys_rules
        .given(Phase::Step, &state.values)
        .and_exists(&avoided.primed(), &controller.outputs);
    let inputs = controller.legal_inputs(Some(state)) - can_enter;
    if inputs.is_empty() {
        return None;
    }
    controller.reply(Some(state), &controller.game().choose_inputs(&inputs))
}

/// The states from which the two players together can stay in `region`, and meet each of `goals`
/// infinitely often. With `pre` for the cooperative predecessor:
///
/// ```text
/// νZ. region ∧ ⋀_J pre μY. Z ∧ (J ∨ pre Y)
/// ```
fn states_that_can_meet(controller: &SymbolicController, region: &Set, goals: &[Set]) -> Set {
    let predecessors = |states: &Set| controller.game().cooperative_predecessor(&states.primed());
    fixed_point(region & controller.env_live_states.unprimed(), |states| {
        let mut states = states.clone();
        for goal in goals {
            let reaching = fixed_point(&states & goal, |reached| {
                reached | (&states & predecessors(reached))
            });
            states &= predecessors(&reaching);
        }
        states
    })
}

impl Simulation<'_> {
    /// A lasso whose loop takes the least inputs that avoid the goal, and heeds no other goal.
    pub(super) fn simplest_lasso(&mut self, avoidance: &Avoidance) -> Option<Trace> {
        let controller = self.controller;
        self.lasso_in(&avoidance.outside, |state| {
            let successor = successor_avoiding(controller, state, &avoidance.attractor)?;
            Some(vec![successor])
        })
    }

    /// A lasso whose loop avoids the goal, and meets each of `goals`. `None` if there are no goals.
    pub(super) fn lasso_meeting(&mut self, avoidance: &Avoidance, goals: &[Set]) -> Option<Trace> {
        let controller = self.controller;
        let region = states_that_can_meet(controller, &avoidance.outside, goals);
        if goals.is_empty() || region.is_empty() {
            return None;
        }
        let destinations = goals
            .iter()
            .map(|goal| Destination::within(controller, goal, &region))
            .collect_vec();
        let seed = self.random.u64(..);
        self.lasso_in(&region, |start| {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut round: Vec<ControllerState> = Vec::new();
            for (goal, destination) in goals.iter().zip(&destinations) {
                if round.iter().any(|state| contains(goal, &state.values)) {
                    continue;
                }
                let from = Some(round.last().unwrap_or(start));
                let limit = EXPANSIONS_FOR_A_GOAL + destination.greatest_distance();
                round.extend(steer(controller, &mut random, from, destination, limit)?.states);
            }
            Some(round)
        })
    }

    /// The run so far, continued into `region` and then by rounds. `round_from` gives the states
    /// that follow the one in which a round begins, and must give at least one.
    fn lasso_in(
        &mut self,
        region: &Set,
        mut round_from: impl FnMut(&ControllerState) -> Option<Vec<ControllerState>>,
    ) -> Option<Trace> {
        let mut states = self.states_leading_into(region)?;
        let mut round_began_at = FxHashMap::default();
        let longest = states.len() + LONGEST_LOOP;
        while states.len() < longest {
            let (state, earlier) = states.split_last()?;
            if let Some(first_visit) = round_began_at.get(state) {
                let steps = self.steps_followed_by(earlier);
                let loop_start = self.steps.len() + first_visit;
                return Some(Trace::from_steps(TRACE_NAME, &steps, Some(loop_start)));
            }
            round_began_at.insert(state.clone(), earlier.len());
            states.extend(round_from(state)?);
        }
        None
    }

    fn states_leading_into(&mut self, region: &Set) -> Option<Vec<ControllerState>> {
        let controller = self.controller;
        let enters_region = region.primed();
        let steps = PerPhase::from_fn(|phase| {
            let env_rules = controller.env_rules.at(phase).iter();
            let conditions = env_rules.chain([&enters_region]);
            controller.game().manager.all(conditions)
        });
        let destination = Destination::new(controller, steps);
        Some(self.route_to(&destination, EXPANSIONS_FOR_A_GOAL)?.states)
    }
}
