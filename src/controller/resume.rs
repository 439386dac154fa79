//! Takes over a run that another controller began.
//!
//! A realisable game is won from its start, but perhaps not from where the run has got to. It is
//! *resumable* there if, with its generated variables brought up to date, some legal reply to the
//! pending inputs enters its winning region.

use std::rc::Rc;

use itertools::Itertools;

use super::strategy::{ControllerState, SymbolicController, input_values};
use crate::bdd::{Set, is_next, next, now};
use crate::game::{RuleOrigin, SolvedGame};
use crate::symbolic::{
    Checkpoint, FormulaId, FormulaStore, Layout, TraceMonitor, Valuation, sorted_vars,
};
use crate::trace::{Cell, Excerpt, Trace};

/// The last step of a run, whose inputs still need their answer.
pub struct PendingStep {
    /// The states that the run may have been in before this step. `None` if this is its first.
    previous_states: Option<Set>,
    cells: Vec<Cell>,
}

/// A controller that can win from a pending step, and has yet to answer it.
pub struct Resumption {
    pub controller: SymbolicController,
    /// Its state before that step. `None` if that is the first.
    pub previous: Option<ControllerState>,
    pub inputs: Valuation,
}

/// A controller that has answered a pending step, and its state after that step.
pub struct Takeover {
    pub controller: SymbolicController,
    pub state: ControllerState,
}

/// Follows a run, of which only some stretches are known, to learn its generated variables.
struct RunTracker {
    monitor: TraceMonitor,
    /// The monitor as it was before any step.
    start: Checkpoint,
    layout: Layout,
}

impl RunTracker {
    fn new(store: &mut FormulaStore, formulas: &[FormulaId]) -> Self {
        let monitor = store.observing_monitor(&[], formulas);
        Self {
            layout: store.layout(&store.generators_of(formulas)),
            start: monitor.checkpoint(),
            monitor,
        }
    }

    /// Follows the steps of `trace` before `end`.
    fn follow(&mut self, trace: &Trace, end: usize) {
        // With no generated variable, the state is just the last step.
        let first = if self.layout.generated.is_empty() {
            end.saturating_sub(1)
        } else {
            0
        };
        for time in first..end {
            if time == first
                && let Some(excerpt) = &trace.excerpt
            {
                self.jump_to(trace, excerpt, time);
            } else {
                self.monitor.advance(trace.step(time));
            }
        }
    }

    /// Crosses the gap before an excerpt. Generated bits that the excerpt does not record, such as
    /// the one that says that there has been a fault, keep the values that they had.
    fn jump_to(&mut self, trace: &Trace, excerpt: &Excerpt, time: usize) {
        let recorded_bits = excerpt.memory.iter().map(|&(bit, _)| bit);
        let declared = self.layout.variables.iter();
        let declared_bits = declared.flat_map(|encoded| encoded.bits.iter().copied());
        let replaced = sorted_vars(recorded_bits.chain(declared_bits), now);
        let carried_over = self.monitor.checkpoint().hidden.exists(&replaced);
        self.monitor.restore(self.start.clone());
        self.monitor.advance_in_trace(trace, time);
        let mut checkpoint = self.monitor.checkpoint();
        checkpoint.hidden &= carried_over;
        self.monitor.restore(checkpoint);
    }
}

impl PendingStep {
    /// The last step of `traces`, which are the known stretches of one run, in order. `formulas`
    /// are those of the game that is to take over.
    pub fn new(store: &mut FormulaStore, formulas: &[FormulaId], traces: &[Trace]) -> Self {
        let mut tracker = RunTracker::new(store, formulas);
        let mut previous_states = None;
        for (position, trace) in traces.iter().enumerate() {
            let is_last = position + 1 == traces.len();
            let answered_steps = if is_last {
                trace.len() - 1
            } else {
                trace.len()
            };
            if answered_steps > 0 {
                tracker.follow(trace, answered_steps);
                previous_states = Some(tracker.monitor.states());
            }
        }
        let cells = match traces.last() {
            Some(trace) => trace.step(trace.len() - 1).to_vec(),
            None => Vec::new(),
        };
        Self {
            previous_states,
            cells,
        }
    }

    /// The steps from a previous state that legally answer the inputs and enter the winning region.
    /// Of the environment's rules only the ranges count, since the inputs may break the others.
    fn winning_steps(&self, solved: &SolvedGame) -> Set {
        let game = &solved.game;
        let inputs = input_values(&game.layout, &self.cells);
        let winning_moves = solved.winning_region().primed() & game.manager.cube(&inputs);
        let env_ranges = game
            .env
            .rules
            .iter()
            .filter(|rule| rule.origin == RuleOrigin::Ranges);
        let rules = game.sys.rules.iter().chain(env_ranges);
        if let Some(previous_states) = &self.previous_states {
            let mut steps = &winning_moves & previous_states;
            for conjunct in rules.flat_map(|rule| &rule.step) {
                steps &= conjunct;
            }
            steps
        } else {
            let mut starts = winning_moves;
            for conjunct in rules.flat_map(|rule| &rule.initial) {
                starts &= conjunct.primed();
            }
            starts
        }
    }

    pub fn is_resumable(&self, solved: &SolvedGame) -> bool {
        solved.is_realisable && !self.winning_steps(solved).is_empty()
    }

    /// Has the controller of `solved` answer this step.
    pub fn take_over(&self, store: &mut FormulaStore, solved: &Rc<SolvedGame>) -> Option<Takeover> {
        let Resumption {
            controller,
            previous,
            inputs,
        } = self.resume(store, solved)?;
        let state = controller.reply(previous.as_ref(), &inputs)?;
        Some(Takeover { controller, state })
    }

    /// Gets the controller of `solved` ready for this step. It plays fair if it can from here.
    pub fn resume(&self, store: &mut FormulaStore, solved: &Rc<SolvedGame>) -> Option<Resumption> {
        self.resume_with(SymbolicController::new(store, solved.clone()))
            .or_else(|| {
                self.resume_with(SymbolicController::ignoring_fair_play(
                    store,
                    solved.clone(),
                ))
            })
    }

    fn resume_with(&self, controller: SymbolicController) -> Option<Resumption> {
        let steps = self.winning_steps(&controller.solved);
        if steps.is_empty() {
            return None;
        }
        // The run may leave some values open. Any from which the system wins will do.
        let layout = &controller.game().layout;
        let state_and_inputs = layout
            .all_bits()
            .map(now)
            .chain(layout.env_bits().map(next));
        let chosen = steps.least(&state_and_inputs.collect_vec());
        let (inputs, values): (Valuation, Valuation) =
            chosen.into_iter().partition(|&(var, _)| is_next(var));
        let previous = if self.previous_states.is_some() {
            Some(ControllerState::new(values, 0))
        } else {
            None
        };
        Some(Resumption {
            controller,
            previous,
            inputs,
        })
    }
}

/// Whether `solved` can take over at the last step of every finite run in `traces`. `None` if there
/// are only lassos. An excerpt belongs to the same run as the trace before it.
pub fn can_resume(store: &mut FormulaStore, solved: &SolvedGame, traces: &[Trace]) -> Option<bool> {
    let mut has_finite_run = false;
    let mut are_all_resumable = true;
    for run in traces.chunk_by(|_, later| later.excerpt.is_some()) {
        if run[0].loop_start.is_none() {
            let pending = PendingStep::new(store, &solved.game.formulas, run);
            has_finite_run = true;
            are_all_resumable &= pending.is_resumable(solved);
        }
    }
    if !has_finite_run {
        return None;
    }
    Some(are_all_resumable)
}
