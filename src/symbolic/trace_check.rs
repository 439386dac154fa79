//! Checks whole traces against formulas: whether they are admitted, and where they are not.

use std::iter::successors;

use super::lasso::states_that_repeat;
use super::monitor::Enforce;
use super::store::{FormulaId, FormulaStore};
use crate::trace::Trace;

/// The generated bits can differ from one round of a loop to the next, and with them the
/// violations. So the loop is followed for this many more rounds.
const EXTRA_LOOP_ROUNDS: usize = 3;
/// A long loop is followed only for one more round and this many steps.
const EXTRA_LOOP_STEPS: usize = 1_000;
/// A monitor's steps seldom reach the BDD kernel, so limits are checked after this many.
const STEPS_PER_LIMIT_CHECK: usize = 1 << 12;

impl FormulaStore {
    /// For loops over a trace, which check the limits only now and then.
    pub fn check_limits_at(&self, time: usize) {
        if time.is_multiple_of(STEPS_PER_LIMIT_CHECK) {
            self.check_limits();
        }
    }

    /// The first step after which no run can satisfy `formulas`, if there is one. For a lasso that
    /// is ruled out only by repeating for ever, it is the trace's length.
    pub fn ruled_out_at(&mut self, formulas: &[FormulaId], trace: &Trace) -> Option<usize> {
        let mut monitor = self.trace_monitor(formulas);
        let mut states_at_loop_start = None;
        for time in 0..trace.len() {
            self.check_limits_at(time);
            if !monitor.advance_in_trace(trace, time) {
                return Some(time);
            }
            if trace.loop_start == Some(time) {
                states_at_loop_start = Some(monitor.states());
            }
        }

        let loop_start = trace.loop_start?;
        let states = states_at_loop_start?;
        let language = self.language(formulas);
        if states.intersects(&states_that_repeat(&language, trace, loop_start)) {
            None
        } else {
            Some(trace.len())
        }
    }

    /// Whether each finite trace is the start of a run that satisfies `formulas`, and each lasso is
    /// such a run.
    pub fn admits(&mut self, formulas: &[FormulaId], traces: &[Trace]) -> bool {
        traces
            .iter()
            .all(|trace| self.ruled_out_at(formulas, trace).is_none())
    }

    /// The steps at which the safety formula `id` must be excused for the trace to go on while
    /// `context` holds, in ascending order. Each is the step that the formula calls "now".
    pub fn violated_steps(
        &mut self,
        context: &[FormulaId],
        id: FormulaId,
        trace: &Trace,
    ) -> Vec<usize> {
        let mut monitor = self.violation_monitor(context, id);
        let formulas = [context, &[id]].concat();
        let is_checked_on_entry = self.meaning(id).is_checked_on_entry;
        let length = trace.len() + self.steps_to_repeat(&formulas, trace);

        let mut violated = Vec::new();
        let mut previous = 0;
        for time in successors(Some(0), |&time| trace.time_after(time)).take(length) {
            self.check_limits_at(time);
            if !monitor.advance_in_trace(trace, time) {
                violated.push(if is_checked_on_entry { time } else { previous });
                monitor.advance_enforcing(trace.step(time), Enforce::HardOnly);
            }
            previous = time;
        }
        // A finite trace may end in a state from which every way on breaks the formula.
        if trace.loop_start.is_none() {
            let last_states = monitor.states();
            if !last_states.intersects(self.language(&formulas).live_states()) {
                violated.push(previous);
            }
        }
        violated.sort_unstable();
        violated.dedup();
        violated
    }

    /// How many steps to follow a trace's loop after its first round, when looking for violations.
    fn steps_to_repeat(&self, formulas: &[FormulaId], trace: &Trace) -> usize {
        let Some(loop_start) = trace.loop_start else {
            return 0;
        };
        if self.generators_of(formulas).is_empty() {
            // All rounds are alike, so only the step back to the loop's start is new.
            return 1;
        }
        let loop_length = trace.len() - loop_start;
        (EXTRA_LOOP_ROUNDS * loop_length).min(loop_length + EXTRA_LOOP_STEPS)
    }
}
