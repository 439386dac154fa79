//! Counts work, and stops it at a limit on time, memory or steps.
//!
//! *Work* is the number of steps that the kernel has taken, plus charges in the same unit for
//! calls, garbage collection and sifting. It is a measure of time that is the same on every run,
//! until work is shared out: the steps of other threads are not counted (see `threads`).

use std::cell::{Cell, Ref, RefCell};

use super::manager::Manager;
use crate::base::{Budget, Stop, Tuning, stoppable};

const NO_LIMIT: u64 = u64::MAX;
/// Reading the clock costs as much as a small operation, so only one in this many does.
const OPERATIONS_PER_CHECK: u32 = 16;
const BYTES_PER_SERIALISED_NODE: usize = 12;

pub struct Meter {
    budget: RefCell<Budget>,
    work: Cell<u64>,
    /// Work stops once `work` is above this.
    work_limit: Cell<u64>,
    /// The operations so far. The count wraps around.
    operations: Cell<u32>,
}

impl Meter {
    pub fn new(budget: Budget) -> Self {
        Self {
            budget: RefCell::new(budget),
            work: Cell::new(0),
            work_limit: Cell::new(NO_LIMIT),
            operations: Cell::new(0),
        }
    }
}

/// A result, and the steps that it took.
pub struct Metered<T> {
    pub result: T,
    pub cost: u64,
}

impl Manager {
    fn meter(&self) -> &Meter {
        &self.shared.meter
    }

    pub fn budget(&self) -> Ref<'_, Budget> {
        self.meter().budget.borrow()
    }

    pub fn set_budget(&self, budget: Budget) {
        self.meter().budget.replace(budget);
    }

    pub fn tuning(&self) -> Tuning {
        self.budget().tuning
    }

    /// The steps taken so far.
    pub fn work(&self) -> u64 {
        self.meter().work.get()
    }

    pub(super) fn add_work(&self, steps: u64) {
        self.meter().work.update(|work| work + steps);
    }

    pub(super) fn has_work_limit(&self) -> bool {
        self.meter().work_limit.get() != NO_LIMIT
    }

    /// Stops whatever runs past `steps` more steps. `None` lifts the limit.
    pub fn limit_work(&self, steps: Option<u64>) {
        let limit = steps.map_or(NO_LIMIT, |steps| self.work().saturating_add(steps));
        self.meter().work_limit.set(limit);
    }

    /// Runs `work` with no reordering, and abandons it after `steps` steps. Limits are checked only
    /// at intervals, so work that succeeds may have cost somewhat more.
    pub fn try_within<T>(&self, steps: u64, work: impl FnOnce() -> T) -> Option<Metered<T>> {
        let start = self.work();
        let schedule = self.shared.upkeep.schedule.take();
        let outer_limit = self.meter().work_limit.get();
        self.meter().work_limit.set(outer_limit.min(start + steps));

        let outcome = stoppable(work);

        self.meter().work_limit.set(outer_limit);
        self.shared.upkeep.schedule.set(schedule);
        // No other reason to stop is lost here, since it will still hold at the next check.
        let result = outcome.ok()?;
        Some(Metered {
            result,
            cost: self.work() - start,
        })
    }

    /// The limit, if any, that `more_steps` further steps and `bytes` of nodes would break.
    /// Serialised sets count in addition to `bytes`.
    pub(super) fn reason_to_stop(&self, more_steps: u64, bytes: usize) -> Option<Stop> {
        let budget = self.budget();
        if let Some(stop) = budget.reason_to_stop() {
            return Some(stop);
        }
        let serialised_bytes = BYTES_PER_SERIALISED_NODE * self.shared.upkeep.serialised_nodes();
        if bytes + serialised_bytes > budget.memory_bytes {
            return Some(Stop::MemoryLimit);
        }
        if self.work() + more_steps > self.meter().work_limit.get() {
            return Some(Stop::EffortLimit);
        }
        None
    }

    /// Stops here if a limit has been reached. Long loops that do little BDD work should call this.
    pub fn check_limits(&self) {
        if let Some(stop) = self.reason_to_stop(0, 0) {
            stop.raise();
        }
    }

    /// Counts an operation. The limit on work is checked each time, and the others now and then.
    pub(super) fn check_limits_before_operation(&self) {
        let meter = self.meter();
        let earlier_operations = meter.operations.get();
        meter.operations.set(earlier_operations.wrapping_add(1));
        if earlier_operations.is_multiple_of(OPERATIONS_PER_CHECK)
            || self.work() > meter.work_limit.get()
        {
            self.check_limits();
        }
    }
}
