//! A controller that keeps going. It answers inputs, and when they break an assumption, it hands
//! over to the controller of an adaptation, which answers that same step. From then on, or
//! from the start if it is given an original, it does its best for the original's guarantees.
//!
//! A step has two halves. The runner *proposes* an answer, and is then told what was *played*. That
//! may be something else, if the answer came too late or the step is read from a log.

use std::collections::BTreeMap;
use std::mem;

use super::hand_over::{HandOver, hand_over};
use super::priorities::ranked_original;
use super::waiting::{LongWait, WaitCounter};
use super::watch::Watch;
use crate::base::{Budget, Error, Stop, stoppable};
use crate::controller::{
    ControllerState, Occasion, Original, Resumption, SymbolicController, Synthesis,
};
use crate::record::{Exploration, NodeId};
use crate::search::SearchMachine;
use crate::spec::Spec;
use crate::spec::ast::Side;
use crate::symbolic::FormulaId;
use crate::trace::{Cell, UNKNOWN};
use crate::weaken::{Candidate, Problem};

pub struct Runner {
    pub watch: Watch,
    /// What the specification was adapted from, if that is given.
    original: Option<Original>,
    first: ControllerInCharge,
    /// That of the latest hand-over, if there has been one.
    adapted: Option<ControllerInCharge>,
    pub(super) state: Option<ControllerState>,
    /// The state that the answer last proposed leads to.
    proposed: Option<ControllerState>,
    /// Whether a step that was played has broken an assumption, or has used up the patience.
    has_seen_fault: bool,
    /// Whether the step in hand has had a hand-over.
    is_incident: bool,
    waits: WaitCounter,
    /// It is checked before each step, but never stops an ordinary one halfway.
    budget: Budget,
}

struct ControllerInCharge {
    controller: SymbolicController,
    candidate: Candidate,
    /// The name of each of its formulas, and of each of its original's.
    names: BTreeMap<FormulaId, String>,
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
    /// A wait that has lasted long, and goes on in this step.
    pub long_wait: Option<LongWait>,
    pub handed_over: Option<AdoptedSolution>,
}

/// Why a step has no answer. The controller is where it was.
pub enum StepFailure {
    /// The inputs break an assumption, and no hand-over was wanted. The exploration has only the
    /// diagnosis.
    Broken(Box<Exploration>),
    /// No adaptation that keeps what must be kept can go on from here.
    Refused(Box<Exploration>),
    /// The first outputs are given, and no run may start with them. Another start can be tried.
    NoSuchStart,
    Stopped(Stop),
    Failed(Error),
}

/// A controller that takes over needs the generated variables of the guarantees too.
fn watch_both_sides(problem: Problem, budget: &Budget) -> Watch {
    Watch::new(
        problem,
        &[Side::Assumption, Side::Guarantee],
        budget.for_finishing(),
    )
}

/// `formulas` has the formula of each constraint of `spec`.
fn names_of(spec: &Spec, formulas: &[FormulaId]) -> impl Iterator<Item = (FormulaId, String)> {
    let names = spec.constraints().iter().map(|each| each.name.clone());
    formulas.iter().copied().zip(names)
}

impl Runner {
    /// `None` if the specification is unrealisable. `budget` holds for solving, and without its
    /// deadline for every later step.
    pub fn new(problem: Problem, original: Option<Original>, budget: &Budget) -> Option<Self> {
        let Synthesis {
            controller,
            mut store,
            ..
        } = Synthesis::new(&problem.spec, original.as_ref(), budget)?;
        let mut names = BTreeMap::new();
        if let Some(original) = &original {
            names.extend(names_of(
                &original.spec,
                &original.add_to(&mut store).formulas,
            ));
        }
        names.extend(names_of(&problem.spec, &controller.game().formulas));
        store.set_budget(budget.for_finishing());
        store.manager.stop_reordering();
        Some(Self {
            watch: watch_both_sides(problem, budget),
            original,
            first: ControllerInCharge {
                controller,
                candidate: Candidate::default(),
                names,
            },
            adapted: None,
            state: None,
            proposed: None,
            has_seen_fault: false,
            is_incident: false,
            waits: WaitCounter::default(),
            budget: budget.without_deadline(),
        })
    }

    fn in_charge(&self) -> &ControllerInCharge {
        self.adapted.as_ref().unwrap_or(&self.first)
    }

    /// The controller that is in charge.
    pub fn controller(&self) -> &SymbolicController {
        &self.in_charge().controller
    }

    /// Starts a new run, under the specification that it began with.
    pub fn reset(&mut self) {
        self.watch = watch_both_sides(self.watch.problem.clone(), &self.budget);
        self.adapted = None;
        self.state = None;
        self.proposed = None;
        self.has_seen_fault = false;
        self.is_incident = false;
        self.waits = WaitCounter::default();
    }

    /// Proposes an answer, and plays it.
    pub fn step(
        &mut self,
        cells: &[Cell],
        hand_over_budget: impl FnOnce() -> Option<Budget>,
    ) -> Result<AnsweredStep, StepFailure> {
        let answer = self.propose(cells, hand_over_budget)?;
        stoppable(|| self.play(&answer.cells)).map_err(StepFailure::Stopped)?;
        Ok(answer)
    }

    /// Answers the inputs among `cells`. Outputs are known only in a first step, of a system that may
    /// start anywhere, and the run then starts with them. If it takes a hand-over, `hand_over_budget` is asked for
    /// its budget, and may forbid it with `None`. A hand-over stands, whatever is then played.
    pub fn propose(
        &mut self,
        cells: &[Cell],
        hand_over_budget: impl FnOnce() -> Option<Budget>,
    ) -> Result<AnsweredStep, StepFailure> {
        if let Some(stop) = self.budget.reason_to_stop() {
            return Err(StepFailure::Stopped(stop));
        }
        stoppable(|| self.answer(cells, hand_over_budget)).map_err(StepFailure::Stopped)?
    }

    /// Takes a step with these inputs and outputs.
    pub fn play(&mut self, cells: &[Cell]) {
        let proposed = self.proposed.take();
        let controller = &self.adapted.as_ref().unwrap_or(&self.first).controller;
        let state = match proposed {
            Some(state) if controller.cells(&state) == cells => state,
            _ => controller.state_after(self.state.as_ref(), cells),
        };
        self.waits.count(controller, &state);
        self.state = Some(state);
        let is_admitted = self.watch.observe(cells);
        self.has_seen_fault |= !is_admitted;
        let is_incident = mem::take(&mut self.is_incident);
        if is_incident {
            self.watch.log.keep_incident();
        }
    }

    fn answer(
        &mut self,
        cells: &[Cell],
        hand_over_budget: impl FnOnce() -> Option<Budget>,
    ) -> Result<AnsweredStep, StepFailure> {
        let controller = self.controller();
        let state = self.state.as_ref();
        let inputs = controller.encode_inputs(cells);
        let pending_step = controller.game().layout.decode(&inputs);
        if !self.has_seen_fault && controller.admits(state, &inputs) {
            let mut pairs = cells.iter().zip(&pending_step);
            let is_start_given = state.is_none()
                && pairs.any(|(&given, &decoded)| given != UNKNOWN && decoded == UNKNOWN);
            if is_start_given {
                let start = controller.start_at(cells).ok_or(StepFailure::NoSuchStart)?;
                return Ok(self.offer(start));
            }
            if let Some(next_state) = controller.reply(state, &inputs) {
                return Ok(self.offer(next_state));
            }
        }
        self.adapt(&pending_step, hand_over_budget())
    }

    /// Proposes the step that leads to `state`.
    fn offer(&mut self, state: ControllerState) -> AnsweredStep {
        let ControllerInCharge {
            controller, names, ..
        } = self.in_charge();
        let spec = match &self.original {
            Some(original) => &original.spec,
            None => &self.watch.problem.spec,
        };
        let gave_way = controller.guarantees_giving_way(self.state.as_ref(), &state);
        let mut waits = self.waits.clone();
        waits.count(controller, &state);
        let answer = AnsweredStep {
            cells: controller.cells(&state),
            gave_way: gave_way.map(|guarantees| spec.constraint_names(&guarantees)),
            long_wait: waits.long_wait(controller, &state, names),
            handed_over: None,
        };
        self.proposed = Some(state);
        answer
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
            // A wait that has used up the patience is reported once, and may then end.
            self.has_seen_fault = false;
            return Err(StepFailure::Broken(search.exploration.into()));
        };
        search.set_budget(budget);
        let original = self.original_for_hand_over().map_err(StepFailure::Failed)?;
        let Some(successor) = self.find_successor(&mut search, &original) else {
            return Err(StepFailure::Refused(search.exploration.into()));
        };
        let adopted = AdoptedSolution {
            exploration: search.exploration,
            solution: successor.solution,
        };
        self.watch
            .adopt(&adopted.exploration, adopted.solution)
            .map_err(StepFailure::Failed)?;

        // Nothing can fail from here on, so a failure has left the runner as it was.
        self.adapted = Some(successor.in_charge);
        self.state = successor.previous_state;
        self.has_seen_fault = false;
        self.is_incident = true;
        self.waits = WaitCounter::default();
        Ok(AnsweredStep {
            handed_over: Some(adopted),
            ..self.offer(successor.next_state)
        })
    }

    fn find_successor(&self, search: &mut SearchMachine, original: &Original) -> Option<Successor> {
        let stored_original = original.add_to(search.oracle.store_mut());
        let HandOver {
            solution,
            resumption,
        } = hand_over(search, &self.in_charge().candidate)?;
        let Resumption {
            mut controller,
            mut previous,
            inputs,
        } = resumption;
        let store = search.oracle.store_mut();
        controller.do_best_for(store, &stored_original, Occasion::HandOver);
        if let (Some(previous), Some(earlier)) = (&mut previous, &self.state) {
            controller.inherit_original_bits(previous, earlier);
        }
        // The new controller keeps the search's BDD manager, which has only small work left to do.
        search.set_budget(self.budget.for_finishing());
        controller.game().manager.stop_reordering();

        let candidate = search.candidate(solution);
        let mut names: BTreeMap<_, _> =
            names_of(&original.spec, &stored_original.formulas).collect();
        let own_formulas = controller.game().formulas.iter().copied();
        names.extend(own_formulas.zip(search.weakener().formula_names(&candidate)));
        Some(Successor {
            solution,
            next_state: controller.reply(previous.as_ref(), &inputs)?,
            previous_state: previous,
            in_charge: ControllerInCharge {
                controller,
                candidate,
                names,
            },
        })
    }
}

/// The controller that is to take over, with its states before and after the pending step.
struct Successor {
    solution: NodeId,
    in_charge: ControllerInCharge,
    previous_state: Option<ControllerState>,
    next_state: ControllerState,
}
