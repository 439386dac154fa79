//! A controller that keeps going. It answers inputs, and when they break an assumption, it hands
//! over to the controller of an adaptation, which answers that same step. From then on, or
//! from the start if it is given an original, it does its best for the original's guarantees.

use super::hand_over::{HandOver, hand_over};
use super::priorities::ranked_original;
use super::watch::Watch;
use crate::base::{Budget, Error, Stop, stoppable};
use crate::controller::{
    ControllerState, Occasion, Original, Resumption, SymbolicController, Synthesis,
};
use crate::record::{Exploration, NodeId};
use crate::spec::ast::Side;
use crate::trace::Cell;
use crate::weaken::Problem;

pub struct Runner {
    pub watch: Watch,
    /// What the specification was adapted from, if that is given.
    original: Option<Original>,
    first_controller: SymbolicController,
    /// The controller of the latest hand-over, if there has been one.
    adapted_controller: Option<SymbolicController>,
    pub(super) state: Option<ControllerState>,
    /// The budget for ordinary steps, which has no deadline.
    budget: Budget,
}

/// The adaptation that took over in a step.
pub struct AdoptedSolution {
    pub exploration: Exploration,
    pub solution: NodeId,
}

pub struct AnsweredStep {
    /// The inputs and the outputs.
    pub cells: Vec<Cell>,
    /// The names of the original's guarantees that this step breaks. `None` while the specification
    /// in force is its own original.
    pub gave_way: Option<Vec<String>>,
    pub handed_over: Option<AdoptedSolution>,
}

/// Why a step has no answer. The controller is where it was.
pub enum StepFailure {
    /// The inputs break an assumption, and no hand-over was wanted. The exploration has only the
    /// diagnosis.
    Broken(Box<Exploration>),
    /// No adaptation that keeps what must be kept can go on from here.
    Refused(Box<Exploration>),
    Stopped(Stop),
    Failed(Error),
}

/// A controller that takes over needs the generated variables of the guarantees too.
fn watch_both_sides(problem: Problem, budget: &Budget) -> Watch {
    Watch::new(
        problem,
        &[Side::Assumption, Side::Guarantee],
        budget.clone(),
    )
}

impl Runner {
    /// `None` if the specification is unrealisable. `budget` holds for solving, and without its
    /// deadline for every later step.
    pub fn new(problem: Problem, original: Option<Original>, budget: &Budget) -> Option<Self> {
        let Synthesis { controller, store } =
            Synthesis::new(&problem.spec, original.as_ref(), budget)?;
        let budget = budget.without_deadline();
        store.set_budget(budget.clone());
        store.manager.stop_reordering();
        Some(Self {
            watch: watch_both_sides(problem, &budget),
            original,
            first_controller: controller,
            adapted_controller: None,
            state: None,
            budget,
        })
    }

    /// The controller that is in charge.
    pub fn controller(&self) -> &SymbolicController {
        self.adapted_controller
            .as_ref()
            .unwrap_or(&self.first_controller)
    }

    /// Starts a new run, under the specification that it began with.
    pub fn reset(&mut self) {
        self.watch = watch_both_sides(self.watch.problem.clone(), &self.budget);
        self.adapted_controller = None;
        self.state = None;
    }

    /// Answers the inputs among `cells`. If that takes a hand-over, `hand_over_budget` is asked for
    /// its budget, and may forbid it with `None`.
    pub fn step(
        &mut self,
        cells: &[Cell],
        hand_over_budget: impl FnOnce() -> Option<Budget>,
    ) -> Result<AnsweredStep, StepFailure> {
        stoppable(|| self.answer(cells, hand_over_budget)).map_err(StepFailure::Stopped)?
    }

    fn answer(
        &mut self,
        cells: &[Cell],
        hand_over_budget: impl FnOnce() -> Option<Budget>,
    ) -> Result<AnsweredStep, StepFailure> {
        let controller = self.controller();
        let state = self.state.as_ref();
        let inputs = controller.encode_inputs(cells);
        if controller.admits(state, &inputs)
            && let Some(next_state) = controller.reply(state, &inputs)
        {
            let previous = self.state.take();
            return Ok(self.enter(previous.as_ref(), next_state));
        }
        let pending_step = controller.game().layout.decode(&inputs);
        self.adapt(&pending_step, hand_over_budget())
    }

    /// Moves from `previous` to `state`, and gives the step that led there.
    fn enter(
        &mut self,
        previous: Option<&ControllerState>,
        state: ControllerState,
    ) -> AnsweredStep {
        let controller = self.controller();
        let cells = controller.cells(&state);
        let spec = match &self.original {
            Some(original) => &original.spec,
            None => &self.watch.problem.spec,
        };
        let gave_way = controller.guarantees_giving_way(previous, &state);
        let gave_way = gave_way.map(|guarantees| spec.constraint_names(&guarantees));
        self.watch.observe(&cells);
        self.state = Some(state);
        AnsweredStep {
            cells,
            gave_way,
            handed_over: None,
        }
    }

    /// The original that was given, or else the specification itself.
    fn original_for_hand_over(&self) -> Result<Original, Error> {
        if let Some(original) = &self.original {
            return Ok(original.clone());
        }
        let Problem { spec, options, .. } = &self.watch.problem;
        let names = [&options.keep[..], &options.prefer].concat();
        ranked_original(spec.clone(), spec, &names)
    }

    fn adapt(
        &mut self,
        pending_step: &[Cell],
        budget: Option<Budget>,
    ) -> Result<AnsweredStep, StepFailure> {
        let traces = self.watch.log.traces_followed_by(pending_step);
        let mut search = self.watch.search(traces).map_err(StepFailure::Failed)?;
        let Some(budget) = budget else {
            // This records the diagnosis in the exploration.
            search.diagnosis();
            return Err(StepFailure::Broken(search.exploration.into()));
        };
        search.set_budget(budget);
        let original = self.original_for_hand_over().map_err(StepFailure::Failed)?;
        let original = original.add_to(search.oracle.store_mut());
        let Some(HandOver {
            solution,
            resumption,
        }) = hand_over(&mut search)
        else {
            return Err(StepFailure::Refused(search.exploration.into()));
        };
        let Resumption {
            mut controller,
            mut previous,
            inputs,
        } = resumption;
        controller.do_best_for(search.oracle.store_mut(), &original, Occasion::HandOver);
        if let (Some(previous), Some(earlier)) = (&mut previous, &self.state) {
            controller.inherit_original_bits(previous, earlier);
        }
        // The new controller keeps the search's BDD manager, which has only small work left to do.
        search.set_budget(self.budget.clone());
        controller.game().manager.stop_reordering();
        let Some(state) = controller.reply(previous.as_ref(), &inputs) else {
            return Err(StepFailure::Refused(search.exploration.into()));
        };
        self.adapted_controller = Some(controller);
        let mut answer = self.enter(previous.as_ref(), state);
        self.watch.log.keep_incident();
        let exploration = search.exploration;
        self.watch
            .adopt(&exploration, solution)
            .map_err(StepFailure::Failed)?;
        answer.handed_over = Some(AdoptedSolution {
            exploration,
            solution,
        });
        Ok(answer)
    }
}
