//! Watches the original form of an assumption that has given way.
//!
//! The adapted specification lets that assumption's faults pass. But the next adaptation starts
//! from the original again, and must admit them too. So the log keeps each fault that shows a value
//! which no earlier fault had, since only such a fault can widen an exception.

use std::collections::BTreeSet;

use crate::spec::Variable;
use crate::symbolic::{FormulaId, FormulaStore, TraceMonitor};
use crate::trace::{Cell, Trace, UNKNOWN};

/// For a variable with more values than this, only a new minimum or maximum counts as new.
const MOST_DISTINGUISHED_VALUES: u32 = 32;

/// For each variable, the values that it has had.
struct SeenValues(Vec<BTreeSet<Cell>>);

impl SeenValues {
    fn new(variable_count: usize) -> Self {
        Self(vec![BTreeSet::new(); variable_count])
    }

    /// Adds the values of `step`, and says whether any of them is new.
    fn add(&mut self, variables: &[Variable], step: &[Cell]) -> bool {
        let mut has_new_value = false;
        for ((seen, variable), &cell) in self.0.iter_mut().zip(variables).zip(step) {
            let has_smaller = seen.range(..cell).next().is_some();
            // `UNKNOWN` is the largest cell, but is no value, and so no maximum.
            let has_as_large = seen.range(cell..UNKNOWN).next().is_some();
            let is_extreme = !has_smaller || !has_as_large;
            if is_extreme || variable.domain.size() <= MOST_DISTINGUISHED_VALUES {
                has_new_value |= seen.insert(cell);
            }
        }
        has_new_value
    }
}

pub struct FaultMonitor {
    monitor: TraceMonitor,
    seen_before_fault: SeenValues,
    seen_in_fault: SeenValues,
}

impl FaultMonitor {
    /// A monitor for `assumption` that has followed `history`, without noting its faults.
    pub fn new(store: &mut FormulaStore, assumption: FormulaId, history: &Trace) -> Self {
        let mut monitor = store.violation_monitor(&[], assumption);
        for time in 0..history.len() {
            let is_admitted = monitor.advance_in_trace(history, time);
            if !is_admitted {
                // This takes the step although it is a fault.
                monitor.advance_and_report_violation(history.step(time));
            }
        }
        Self {
            monitor,
            seen_before_fault: SeenValues::new(history.width),
            seen_in_fault: SeenValues::new(history.width),
        }
    }

    /// Takes `step`, which follows `previous`, and says whether it is a new kind of fault.
    pub fn observe(&mut self, variables: &[Variable], previous: &[Cell], step: &[Cell]) -> bool {
        let is_fault = self.monitor.advance_and_report_violation(step);
        if !is_fault {
            return false;
        }
        let is_new_before = self.seen_before_fault.add(variables, previous);
        let is_new_in_fault = self.seen_in_fault.add(variables, step);
        is_new_before || is_new_in_fault
    }
}
