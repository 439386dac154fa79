//! Worker threads. A manager belongs to one thread, so each worker has a manager of its own, and
//! sets cross between them in serialised form.

use std::rc::Rc;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::manager::Manager;

/// No list of games that is shared out among threads is longer than this.
const MAX_THREADS: usize = 64;

impl Manager {
    fn thread_count(&self) -> usize {
        self.budget().jobs.min(MAX_THREADS)
    }

    /// Whether something may yet be decided by [`Self::work`], which leaves out the steps of
    /// workers. Until that is over, all work stays here, so the count is the same for any number of
    /// threads.
    fn must_count_all_work(&self) -> bool {
        let tuning = self.tuning();
        let longest_wait_of_hand_over = tuning.wait_for_better.max(tuning.wait_for_resumable);
        self.has_work_limit() || self.work() <= longest_wait_of_hand_over
    }

    /// As many threads as the budget allows. `None` if that is one, if the system refuses them, or
    /// while all work must be counted.
    pub fn thread_pool(&self) -> Option<Rc<ThreadPool>> {
        if self.must_count_all_work() {
            return None;
        }
        let count = self.thread_count();
        let mut pool = self.shared.thread_pool.borrow_mut();
        // The budget may have been replaced since the pool was started.
        if let Some(started) = &*pool
            && started.current_num_threads() != count
        {
            *pool = None;
        }
        if pool.is_none() && count > 1 {
            let built = ThreadPoolBuilder::new().num_threads(count).build();
            *pool = built.ok().map(Rc::new);
        }
        pool.clone()
    }

    /// A function that makes a manager for a worker, with an equal share of the memory that is
    /// left.
    ///
    /// Those managers keep the current order for good. So they can deserialise the sets that are
    /// serialised here before the next operation, which may reorder.
    pub fn worker_factory(&self) -> impl Fn() -> Self + Sync + use<> {
        let order = self.order().clone();
        let mut budget = self.budget().clone();
        let bytes_left = budget.memory_bytes.saturating_sub(self.table().bytes());
        budget.memory_bytes = bytes_left / self.thread_count();
        move || Self::with_order(order.clone(), budget.clone(), None)
    }
}
