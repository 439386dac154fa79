//! A controller that keeps going. It answers inputs, and when they break an assumption, it hands
//! over to the controller of an adaptation, which answers that same step.

use super::hand_over::{HandOver, hand_over};
use super::watch::Watch;
use crate::base::{Budget, Error, Stop, stoppable};
use crate::controller::{ControllerState, SymbolicController};
use crate::game::Game;
use crate::record::{Exploration, NodeId};
use crate::spec::ast::Side;
use crate::symbolic::FormulaStore;
use crate::trace::Cell;
use crate::weaken::Problem;

pub struct Runner {
    pub watch: Watch,
    original_controller: SymbolicController,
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
    pub fn new(problem: Problem, budget: &Budget) -> Option<Self> {
        let (mut store, formulas) = FormulaStore::new(&problem.spec, budget.clone());
        let solved = Game::new(&mut store, &formulas).solve();
        if !solved.is_realisable {
            return None;
        }
        let original_controller = SymbolicController::new(&mut store, solved.into());
        let budget = budget.without_deadline();
        store.set_budget(budget.clone());
        store.manager.stop_reordering();
        Some(Self {
            watch: watch_both_sides(problem, &budget),
            original_controller,
            adapted_controller: None,
            state: None,
            budget,
        })
    }

    /// The controller that is in charge.
    pub fn controller(&self) -> &SymbolicController {
        self.adapted_controller
            .as_ref()
            .unwrap_or(&self.original_controller)
    }

    /// Starts a new run, under the original specification.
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
            return Ok(AnsweredStep {
                cells: self.enter(next_state),
                handed_over: None,
            });
        }
        let pending_step = controller.game().layout.decode(&inputs);
        self.adapt(&pending_step, hand_over_budget())
    }

    /// Moves to `state`, and gives the step that led there.
    fn enter(&mut self, state: ControllerState) -> Vec<Cell> {
        let cells = self.controller().cells(&state);
        self.watch.observe(&cells);
        self.state = Some(state);
        cells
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
        let Some(HandOver {
            solution,
            controller,
            state,
        }) = hand_over(&mut search)
        else {
            return Err(StepFailure::Refused(search.exploration.into()));
        };
        // The new controller keeps the search's BDD manager, which has only small work left to do.
        search.set_budget(self.budget.clone());
        controller.game().manager.stop_reordering();
        self.adapted_controller = Some(controller);
        let cells = self.enter(state);
        self.watch.log.keep_incident();
        let exploration = search.exploration;
        self.watch
            .adopt(&exploration, solution)
            .map_err(StepFailure::Failed)?;
        Ok(AnsweredStep {
            cells,
            handed_over: Some(AdoptedSolution {
                exploration,
                solution,
            }),
        })
    }
}
