//! Decides when reordering is worth its cost, and how much of it.
//!
//! Sifting is due when the live nodes have multiplied since the last time, or when the work since
//! then is a multiple of what sifting would cost. Both triggers back off when it gains little. They
//! count nodes and steps, never seconds, so that every run reorders at the same points.

use crate::base::Tuning;

/// The percentage of the work since the last sifting that may go to group sifting.
const GROUP_SIFTING_PERCENT: u64 = 50;
const MAX_BACK_OFF: u32 = 2;
/// Sifting has paid if it leaves less than this percentage of the nodes.
const SIFTING_PAYS_PERCENT: usize = 80;
/// Group sifting has paid if it leaves less than this percentage of the nodes.
const GROUP_SIFTING_PAYS_PERCENT: usize = 90;
/// The estimate of sifting's cost assumes at least this many bits.
const MIN_ESTIMATED_BITS: u64 = 20;
/// A fork's threshold on live nodes is this many times that of its origin.
const FORK_THRESHOLD_FACTOR: usize = 16;

/// The live nodes before and after some reordering.
#[derive(Clone, Copy)]
pub struct SizeChange {
    pub before: usize,
    pub after: usize,
}

impl SizeChange {
    fn leaves_less_than(self, percent: usize) -> bool {
        self.after * 100 < self.before * percent
    }
}

#[derive(Clone, Copy)]
pub struct Schedule {
    /// Sifting is due when there are more live nodes than this.
    node_threshold: usize,
    /// It is also due when the work since the last one is this many times its estimated cost.
    wait_factor: u64,
    /// The work at the end of the last sifting.
    last_sifted_at: u64,
    /// The passes of group sifting so far. Each pass groups the bits in another way than the last.
    pub group_passes: usize,
    /// How often in a row group sifting has not paid, up to `MAX_BACK_OFF`. Each time halves its
    /// share of the work, and doubles the longest wait for sifting.
    back_off: u32,
}

impl Schedule {
    pub const FIRST: Self = Self {
        node_threshold: 0,
        wait_factor: 1,
        last_sifted_at: 0,
        group_passes: 0,
        back_off: 0,
    };

    /// A fork inherits an order that was tuned on large sets. It starts with small ones, and
    /// sifting for those would spoil the order, so it waits longer.
    pub fn for_a_fork(self) -> Self {
        Self {
            node_threshold: FORK_THRESHOLD_FACTOR * self.node_threshold,
            wait_factor: 2,
            group_passes: self.group_passes,
            ..Self::FIRST
        }
    }

    pub fn is_due(self, live_nodes: usize, bit_count: usize, work: u64, tuning: Tuning) -> bool {
        if live_nodes > self.node_threshold.max(tuning.few_nodes) {
            return true;
        }
        let cost = estimated_sifting_cost(live_nodes, bit_count, tuning);
        work - self.last_sifted_at > self.wait_factor.saturating_mul(cost)
    }

    /// The steps that this reordering may take in all if it is to include group sifting.
    pub fn group_sifting_allowance(self, work: u64, tuning: Tuning) -> u64 {
        let since_last_sifting = work - self.last_sifted_at;
        let counted = since_last_sifting.min(work.saturating_sub(tuning.work_before_group_sifting));
        (counted * GROUP_SIFTING_PERCENT / 100) >> self.back_off
    }

    /// Backs off if group sifting has gained little. The exception is a task that was already
    /// running at the last sifting: in one long game, a late success can repay many failures.
    pub fn record_group_sifting(&mut self, change: SizeChange, task_started_at: u64) {
        let is_long_task = task_started_at <= self.last_sifted_at;
        if change.leaves_less_than(GROUP_SIFTING_PAYS_PERCENT) || is_long_task {
            self.back_off = 0;
        } else {
            self.back_off = MAX_BACK_OFF.min(self.back_off + 1);
        }
    }

    /// Sets the triggers for the next sifting, after one that ended at `work`.
    pub fn record_sifting(&mut self, change: SizeChange, work: u64, tuning: Tuning) {
        self.last_sifted_at = work;
        if change.leaves_less_than(SIFTING_PAYS_PERCENT) {
            self.node_threshold = 2 * change.after;
            self.wait_factor = 1;
        } else {
            self.node_threshold = 4 * change.after;
            let longest_wait = tuning.max_sifting_wait << self.back_off;
            self.wait_factor = longest_wait.min(2 * self.wait_factor);
        }
    }
}

/// In steps: half the product of nodes and bits, with a floor on each.
fn estimated_sifting_cost(live_nodes: usize, bit_count: usize, tuning: Tuning) -> u64 {
    let nodes = (live_nodes as u64).max(tuning.min_sifting_size / MIN_ESTIMATED_BITS);
    let bits = (bit_count as u64).max(MIN_ESTIMATED_BITS);
    nodes * bits / 2
}
