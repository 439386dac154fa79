//! A controller that keeps going: it answers inputs, and hands over to an adapted one when they break an assumption.

use super::hand_over::{HandOver, hand_over};
use super::watch::Watch;
use crate::base::{Budget, Error, Stop, stoppable};
use crate::controller::{Controller, State};
use crate::game::Game;
use crate::record::{Exploration, NodeId};
use crate::spec::ast::Side;
use crate::symbolic::FormulaStore;
use crate::trace::{Cell, Trace};
use crate::weaken::Problem;

pub struct Runner {
    pub watch: Watch,
    /// The controller of the original, and the one that has taken over from it, if any has.
    first: Controller,
    successor: Option<Controller>,
    pub(super) state: Option<State>,
    budget: Budget,
}

/// The adaptation that took over in a step.
pub struct HandedOver {
    pub exploration: Exploration,
    pub solution: NodeId,
}

pub struct Answered {
    /// The inputs and the outputs.
    pub cells: Vec<Cell>,
    pub handed_over: Option<HandedOver>,
}

/// Why a step has no answer. The controller is where it was.
pub enum Unanswered {
    /// The inputs break an assumption, and the exploration has only the diagnosis.
    Broken(Box<Exploration>),
    /// No adaptation that keeps what must be kept can go on from here.
    Refused(Box<Exploration>),
    Stopped(Stop),
    Failed(Error),
}

const BOTH_SIDES: [Side; 2] = [Side::Assumption, Side::Guarantee];

impl Runner {
    /// `None` if the specification is unrealisable. `budget` holds for solving, and but for its deadline, for stepping.
    pub fn new(problem: Problem, budget: &Budget) -> Option<Self> {
        let (mut store, ids) = FormulaStore::new(&problem.spec, budget.clone());
        let solved =
            Some(Game::new(&mut store, &ids).solve()).filter(|solved| solved.is_realisable)?;
        let (first, budget) = (
            Controller::new(&mut store, solved.into()),
            budget.without_deadline(),
        );
        store.set_budget(budget.clone());
        store.manager.settle();
        Some(Self {
            watch: Watch::new(problem, &BOTH_SIDES, budget.clone()),
            first,
            successor: None,
            state: None,
            budget,
        })
    }

    pub fn controller(&self) -> &Controller {
        self.successor.as_ref().unwrap_or(&self.first)
    }

    /// Starts a new run, under the original.
    pub fn reset(&mut self) {
        (self.watch, self.successor, self.state) = (
            Watch::new(self.watch.problem.clone(), &BOTH_SIDES, self.budget.clone()),
            None,
            None,
        );
    }

    /// Answers the inputs among `cells`. `adapting` gives the budget for a hand-over, or none if there is to be none.
    pub fn step(
        &mut self,
        cells: &[Cell],
        adapting: impl FnOnce() -> Option<Budget>,
    ) -> Result<Answered, Unanswered> {
        let outcome = stoppable(|| {
            let (controller, state) = (self.controller(), self.state.as_ref());
            let inputs = controller.inputs(cells);
            match controller
                .admits(state, &inputs)
                .then(|| controller.reply(state, &inputs))
                .flatten()
            {
                Some(state) => Ok(Answered {
                    cells: self.enter(state),
                    handed_over: None,
                }),
                None => self.adapt(&controller.game().layout.decode(&inputs), adapting()),
            }
        });
        outcome.unwrap_or_else(|stop| Err(Unanswered::Stopped(stop)))
    }

    fn enter(&mut self, state: State) -> Vec<Cell> {
        let cells = self.controller().cells(&state);
        self.watch.observe(&cells);
        self.state = Some(state);
        cells
    }

    fn adapt(&mut self, inputs: &[Cell], budget: Option<Budget>) -> Result<Answered, Unanswered> {
        let mut traces = self.watch.log.traces();
        traces.extend(
            traces
                .is_empty()
                .then(|| Trace::new("the log", inputs.len())),
        );
        traces
            .last_mut()
            .into_iter()
            .for_each(|latest| latest.push(inputs));
        let mut search = self.watch.search(traces).map_err(Unanswered::Failed)?;
        let Some(budget) = budget else {
            search.diagnosis();
            return Err(Unanswered::Broken(search.exploration.into()));
        };
        search.set_budget(budget);
        let Some(HandOver {
            solution,
            controller,
            state,
        }) = hand_over(&mut search)
        else {
            return Err(Unanswered::Refused(search.exploration.into()));
        };
        search.set_budget(self.budget.clone());
        controller.game().manager.settle();
        self.successor = Some(controller);
        let cells = self.enter(state);
        self.watch.log.keep_incident();
        self.watch
            .adopt(&search.exploration, solution)
            .map_err(Unanswered::Failed)?;
        Ok(Answered {
            cells,
            handed_over: Some(HandedOver {
                exploration: search.exploration,
                solution,
            }),
        })
    }
}
