//! Continues a simulation until it breaks a chosen assumption: a safety assumption with a finite
//! run, and a liveness assumption with a lasso.

use rustc_hash::FxHashMap;

use super::steer::{Destination, Route, steer};
use super::{EXPANSIONS_FOR_A_GOAL, Simulation};
use crate::bdd::Set;
use crate::controller::phase::{PerPhase, Phase};
use crate::controller::strategy::{ControllerState, SymbolicController};
use crate::game::CpreEvaluator;
use crate::spec::ast::Side;
use crate::symbolic::{FormulaId, FormulaStore, fixed_point};
use crate::trace::{Cell, Trace};

/// How many states the search for a way to a safety fault may expand.
const EXPANSIONS_FOR_A_FAULT: usize = 20_000;
/// How many steps a run may take to repeat a state, before it is given up as a lasso.
const LONGEST_LOOP: usize = 2_000;
const TRACE_NAME: &str = "run";

/// As many of `others` as can hold in one step that breaks `target`, taken greedily in order.
fn compatible_with_fault(
    store: &mut FormulaStore,
    target: FormulaId,
    others: &[FormulaId],
) -> Vec<FormulaId> {
    let mut faulty_steps = !store.compile(store.meaning(target).step);
    let mut compatible = Vec::new();
    for &id in others {
        let language = store.language(&[id]);
        let safe_steps = &faulty_steps & store.manager.all(&language.safety.steps);
        let remaining = safe_steps & language.live_states().primed();
        if !remaining.is_empty() {
            faulty_steps = remaining;
            compatible.push(id);
        }
    }
    compatible
}

/// The steps after which `formulas` can still hold.
fn steps_keeping(store: &mut FormulaStore, formulas: &[FormulaId]) -> PerPhase<Set> {
    let language = store.language(formulas);
    let enters_live = language.live_states().primed();
    PerPhase {
        initial: language.initial.primed() & &enters_live,
        step: store.manager.all(&language.safety.steps) & &enters_live,
    }
}

fn breaks(store: &mut FormulaStore, run: &Trace, assumption: FormulaId) -> bool {
    !store.admits(&[assumption], std::slice::from_ref(run))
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

impl Simulation<'_> {
    /// The run so far, continued until it breaks the assumption `target`. It breaks no other
    /// assumption if it can avoid that.
    pub fn run_breaking(&mut self, store: &mut FormulaStore, target: FormulaId) -> Option<Trace> {
        let mut others = store.on_side(&self.controller.game().formulas, Side::Assumption);
        others.retain(|&id| id != target);
        let goals = store.compile_all(&store.meaning(target).justice.clone());
        let compatible = compatible_with_fault(store, target, &others);
        for kept in [&others[..], &compatible, &[]] {
            if let Some(run) = self.break_safety(store, target, kept)
                && breaks(store, &run, target)
            {
                return Some(run);
            }
        }
        for goal in &goals {
            if let Some(run) = self.break_liveness(goal)
                && breaks(store, &run, target)
            {
                return Some(run);
            }
        }
        None
    }

    /// The run so far, continued to a step that breaks `target` and keeps the assumptions `kept`.
    fn break_safety(
        &mut self,
        store: &mut FormulaStore,
        target: FormulaId,
        kept: &[FormulaId],
    ) -> Option<Trace> {
        let keeping_target = steps_keeping(store, &[target]);
        let keeping_others = steps_keeping(store, kept);
        let faults = PerPhase::from_fn(|phase| keeping_others.at(phase) - keeping_target.at(phase));
        let destination = Destination::new(self.controller, faults);
        if !destination.may_be_reachable_from(self.state.as_ref()) {
            return None;
        }
        let route = self.route_to(&destination, EXPANSIONS_FOR_A_FAULT)?;
        let mut steps = self.steps_followed_by(&route.states);
        if let Some(inputs) = route.unanswered_inputs {
            steps.push(self.controller.game().layout.decode(&inputs));
        }
        Some(Trace::from_steps(TRACE_NAME, &steps, None))
    }

    /// The run so far, continued to a loop in which the environment keeps its own `goal` unmet.
    fn break_liveness(&mut self, goal: &Set) -> Option<Trace> {
        let controller = self.controller;
        let game = controller.game();
        let winning = controller.solved.winning_region();
        let mut cpre = CpreEvaluator::new(&game.structure);
        // From these states the system could force the goal to be met, so the loop must avoid them.
        let attractor = fixed_point(goal & winning, |states| {
            states | (winning & cpre.controllable_predecessor(states))
        });
        let ends_outside = (winning - &attractor).primed();
        let steps_outside = PerPhase::from_fn(|phase| {
            let env_rules = controller.env_rules.at(phase).iter();
            game.manager.all(env_rules.chain([&ends_outside]))
        });
        let mut states = self
            .route_to(
                &Destination::new(controller, steps_outside),
                EXPANSIONS_FOR_A_GOAL,
            )?
            .states;

        let mut visited_at = FxHashMap::default();
        for _ in 0..LONGEST_LOOP {
            let (state, earlier) = states.split_last()?;
            if let Some(first_visit) = visited_at.get(state) {
                let steps = self.steps_followed_by(earlier);
                let loop_start = self.steps.len() + first_visit;
                return Some(Trace::from_steps(TRACE_NAME, &steps, Some(loop_start)));
            }
            visited_at.insert(state.clone(), earlier.len());
            states.push(successor_avoiding(controller, state, &attractor)?);
        }
        None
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
