//! Measures how long a run goes without meeting a goal.

use super::monitor::TraceMonitor;
use super::store::{FormulaId, FormulaStore};
use crate::spec::Meaning;
use crate::spec::ast::Side;
use crate::trace::{Cell, Trace};

/// Follows a run, and counts the steps in a row that leave one goal unmet. An unknown value is
/// taken to meet the goal if it can.
pub struct WaitMonitor {
    /// Its soft condition is that the goal is met.
    monitor: TraceMonitor,
    /// The length of the wait that the last step is part of, or 0 if that met the goal.
    pub current: usize,
    /// The longest wait that has ended.
    pub longest_ended: usize,
}

impl WaitMonitor {
    pub fn advance(&mut self, step: &[Cell]) {
        if self.monitor.advance_and_report_violation(step) {
            self.current += 1;
        } else {
            self.longest_ended = self.longest_ended.max(self.current);
            self.current = 0;
        }
    }

    /// Like [`Self::advance`]. The first step of an excerpt only sets the generated bits.
    pub fn advance_in_trace(&mut self, trace: &Trace, time: usize) {
        if time == 0 && trace.excerpt.is_some() {
            self.monitor.advance_in_trace(trace, time);
        } else {
            self.advance(trace.step(time));
        }
    }
}

impl FormulaStore {
    /// A monitor for each goal of the formula `id`.
    pub fn wait_monitors(&mut self, id: FormulaId) -> Vec<WaitMonitor> {
        let meaning = self.meaning(id).clone();
        let mut monitors = Vec::new();
        for &goal in &meaning.justice {
            let always_met = Meaning {
                side: Side::Assumption,
                initial: goal,
                step: self.circuit.prime(goal),
                justice: Vec::new(),
                is_checked_on_entry: true,
                ..meaning.clone()
            };
            let always_met = self.intern(always_met);
            monitors.push(WaitMonitor {
                monitor: self.violation_monitor(&[], always_met),
                current: 0,
                longest_ended: 0,
            });
        }
        monitors
    }
}
