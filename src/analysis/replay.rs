//! The incident and what follows it, under the controller of a solution.
//!
//! The controller takes over at the fault if it can, and otherwise plays from the start. It is
//! given the logged inputs, and then a few *calm* steps that keep the original assumptions. Where a
//! logged input is not legal after the controller's own outputs, the nearest legal one is used.

use std::rc::Rc;

use itertools::Itertools;

use super::inspect::ask_uncounted;
use crate::bdd::{Set, next};
use crate::controller::{ControllerState, PendingStep, SymbolicController, Takeover};
use crate::game::SolvedGame;
use crate::record::NodeId;
use crate::search::SearchMachine;
use crate::spec::ast::Side;
use crate::spec::{ConstraintId, VariableId};
use crate::symbolic::{FormulaStore, Language};
use crate::trace::{Cell, Trace};
use crate::weaken::{Diagnosis, Problem, Weakener};

/// How many steps of the trace are played from the fault on.
const LOGGED_STEPS: usize = 24;
/// How many calm steps follow those.
const CALM_STEPS: usize = 5;

#[derive(Clone, Debug)]
pub struct Replay {
    pub run: Trace,
    /// The step of the first fault.
    pub fault: usize,
    /// The first step that the solution's controller answers.
    pub first_answered: usize,
    /// One for each original safety guarantee that gives way.
    pub lapses: Vec<Lapse>,
    /// The variables of the formulas that change.
    pub variables: Vec<VariableId>,
}

/// The steps of a replay in which an original guarantee does not hold. There may be none.
#[derive(Clone, Debug)]
pub struct Lapse {
    pub guarantee: ConstraintId,
    pub steps: Vec<usize>,
}

/// The first fault of the traces.
#[derive(Clone, Copy)]
struct Incident<'a> {
    trace: &'a Trace,
    fault: usize,
}

/// Orders violations. One with no step of its own comes last in its trace.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ViolationTime {
    trace: usize,
    step: usize,
}

/// A replay that is under way.
struct Playback {
    controller: SymbolicController,
    /// `None` before the first step.
    state: Option<ControllerState>,
    steps: Vec<Vec<Cell>>,
    first_answered: usize,
}

/// `None` if there is no trace, or not one step can be played.
pub fn replay(search: &mut SearchMachine, id: NodeId) -> Option<Replay> {
    let problem = search.problem();
    let candidate = search.candidate(id);
    let incident = Incident::first(&problem, &search.diagnosis())?;
    let solved = ask_uncounted(search, |oracle| oracle.solve(&candidate));
    let weakener = search.weakener();

    let mut playback = Playback::start(&mut weakener.store, &solved, incident);
    let assumptions = weakener.original_ids_on(Side::Assumption);
    let calm = weakener.store.language(&assumptions);
    playback.play_to_end(incident, &calm);
    if playback.steps.is_empty() {
        return None;
    }
    let run = Trace {
        excerpt: incident.trace.excerpt.clone(),
        ..Trace::from_steps("replay", &playback.steps, None)
    };

    let mut lapses = Vec::new();
    for guarantee in problem.gives_way(&candidate) {
        let is_safety = problem.spec.meanings()[guarantee].justice.is_empty();
        if is_safety {
            let lapse = find_lapse(weakener, guarantee, &run, playback.first_answered);
            lapses.push(lapse);
        }
    }
    let variables = candidate
        .weakened
        .keys()
        .flat_map(|&constraint| problem.spec.variables_of(constraint))
        .unique()
        .collect();
    Some(Replay {
        run,
        fault: incident.fault,
        first_answered: playback.first_answered,
        lapses,
        variables,
    })
}

impl<'a> Incident<'a> {
    /// A fault with no step of its own is put at the start of the loop, or else at the last step.
    fn first(problem: &'a Problem, diagnosis: &Diagnosis) -> Option<Self> {
        let violations = diagnosis.violations_on(problem, Side::Assumption);
        let first = violations.min_by_key(|violation| ViolationTime {
            trace: violation.trace,
            step: violation.step.unwrap_or(usize::MAX),
        });
        let position = first.map_or(0, |violation| violation.trace);
        let trace = problem.traces.get(position)?;
        let faulty_step = first.and_then(|violation| violation.step);
        let fault = faulty_step.or(trace.loop_start).unwrap_or(trace.len() - 1);
        Some(Self { trace, fault })
    }

    fn trace_up_to_fault(self) -> Trace {
        Trace {
            cells: self.trace.cells[..(self.fault + 1) * self.trace.width].to_vec(),
            loop_start: None,
            ..self.trace.clone()
        }
    }
}

impl Playback {
    fn start(store: &mut FormulaStore, solved: &Rc<SolvedGame>, incident: Incident) -> Self {
        let so_far = [incident.trace_up_to_fault()];
        let takeover =
            PendingStep::new(store, &solved.game.formulas, &so_far).take_over(store, solved);
        let Some(Takeover { controller, state }) = takeover else {
            return Self {
                controller: SymbolicController::new(store, solved.clone()),
                state: None,
                steps: Vec::new(),
                first_answered: 0,
            };
        };
        let before_fault = incident.trace.steps().take(incident.fault);
        let mut steps = before_fault.map(<[Cell]>::to_vec).collect_vec();
        steps.push(controller.cells(&state));
        Self {
            controller,
            state: Some(state),
            steps,
            first_answered: incident.fault,
        }
    }

    /// Plays the logged steps and then the calm ones, for as long as there is a legal step.
    fn play_to_end(&mut self, incident: Incident, calm: &Language) {
        let Incident { trace, fault } = incident;
        // On a lasso, these go round the loop.
        let times = std::iter::successors(Some(0), |&time| trace.time_after(time));
        for time in times.take(fault + LOGGED_STEPS).skip(self.steps.len()) {
            let Some(state) = self.answer(trace.step(time), None) else {
                return;
            };
            self.enter(state);
        }
        let before_fault = trace.step(fault.saturating_sub(1));
        for _ in 0..CALM_STEPS {
            let Some(state) = self.answer(before_fault, Some(calm)) else {
                return;
            };
            self.enter(state);
        }
    }

    fn enter(&mut self, state: ControllerState) {
        self.steps.push(self.controller.cells(&state));
        self.state = Some(state);
    }

    /// The reply to the legal inputs that are nearest to `wanted`, within `calm` where possible.
    fn answer(&self, wanted: &[Cell], calm: Option<&Language>) -> Option<ControllerState> {
        let state = self.state.as_ref();
        let mut allowed = self.controller.legal_inputs(state);
        if allowed.is_empty() {
            return None;
        }
        if let Some(calm) = calm {
            self.narrow_to_calm(&mut allowed, calm);
        }
        // Inputs that the log leaves out are off if they can be.
        let input_bits = self.controller.game().layout.env_bits();
        let all_off = input_bits.map(|bit| (next(bit), false));
        let logged = self.controller.encode_inputs(wanted);
        let wishes = logged.into_iter().chain(all_off).unique_by(|&(var, _)| var);
        self.controller.reply(state, &allowed.nearest(wishes))
    }

    /// Applies each rule of `calm`, and then that it can go on for ever, as far as inputs are left.
    fn narrow_to_calm(&self, allowed: &mut Set, calm: &Language) {
        let stays_live = calm.live_states().primed();
        if let Some(state) = &self.state {
            for rule in &calm.safety.steps {
                narrow_if_possible(allowed, &rule.restrict(&state.values));
            }
        }
        narrow_if_possible(allowed, &stays_live);
    }
}

fn narrow_if_possible(allowed: &mut Set, rule: &Set) {
    if allowed.intersects(rule) {
        *allowed &= rule;
    }
}

/// Only the steps that the solution's controller answers are counted.
fn find_lapse(
    weakener: &mut Weakener,
    guarantee: ConstraintId,
    run: &Trace,
    first_answered: usize,
) -> Lapse {
    let id = weakener.original_ids[guarantee];
    let mut steps = weakener.store.violated_steps(&[], id, run);
    // A rule about the next step shows its lapse in that step.
    if weakener.spec().meanings()[guarantee].uses_next {
        for step in &mut steps {
            *step += 1;
        }
    }
    steps.retain(|step| (first_answered..run.len()).contains(step));
    Lapse { guarantee, steps }
}
