//! Bounds the work that only makes a circuit smaller, so that an export always finishes.

use crate::base::stoppable;
use crate::bdd::Manager;

/// In BDD steps, for one export.
const TOTAL_EFFORT: u64 = 500_000_000;

pub struct Effort {
    steps_left: u64,
}

impl Default for Effort {
    fn default() -> Self {
        Self {
            steps_left: TOTAL_EFFORT,
        }
    }
}

impl Effort {
    pub fn spent(&self) -> u64 {
        TOTAL_EFFORT - self.steps_left
    }

    /// Runs `work` for `most_steps` at most, or for as many as are left. `None` if it needs more.
    pub fn attempt<T>(
        &mut self,
        manager: &Manager,
        most_steps: u64,
        work: impl FnOnce() -> T,
    ) -> Option<T> {
        if self.steps_left == 0 {
            return None;
        }
        let steps = most_steps.min(self.steps_left);
        let outcome = self.charge(manager, || manager.try_within(steps, work));
        // The user's limits end the export, and do not alter it.
        manager.check_limits();
        Some(outcome?.result)
    }

    /// As [`Self::attempt`], for long work that the variable order must follow.
    pub fn attempt_with_reordering<T>(
        &mut self,
        manager: &Manager,
        most_steps: u64,
        work: impl FnOnce() -> T,
    ) -> Option<T> {
        manager.limit_work(Some(most_steps));
        let outcome = self.charge(manager, || stoppable(work));
        manager.limit_work(None);
        manager.check_limits();
        outcome.ok()
    }

    /// Fits the order to the sets in use, if any effort is left. Sifting has a bound of its own.
    pub fn sift(&mut self, manager: &Manager) {
        if self.steps_left > 0 {
            self.charge(manager, || manager.sift_now());
        }
    }

    /// Counts work that is done whatever is left.
    pub fn charge<T>(&mut self, manager: &Manager, work: impl FnOnce() -> T) -> T {
        let start = manager.work();
        let result = work();
        self.steps_left = self.steps_left.saturating_sub(manager.work() - start);
        result
    }
}
