//! Thresholds for the engine's heuristics.
//!
//! No verdict depends on them, and most only trade time for memory or for other time. But
//! `precedent_threshold` and the two `wait_for_*` fields can decide which solution is found or
//! handed over. Those two count BDD steps, so at a hand-over any threshold that changes the number
//! of steps can do so too. Likewise it can decide whether optional work fits its bound in steps,
//! such as shrinking a core or shortening an assumption.

#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// Up to this many BDD nodes, their number alone calls for no garbage collection or sifting.
    pub few_nodes: usize,
    /// The estimate of sifting's cost takes the product of nodes and bits to be at least this.
    pub min_sifting_size: u64,
    /// Sifting waits for at most this many times its estimated cost, before any back-off. With no
    /// bound, it would miss the moment when a long game outgrows its order.
    pub max_sifting_wait: u64,
    /// This many BDD steps come before any group sifting, since a short game would not repay it.
    pub work_before_group_sifting: u64,

    /// The conjuncts of a relation are joined into clusters of up to this many nodes.
    pub cluster_nodes: usize,
    /// Two clusters are then joined if the result has at most this percentage of their nodes.
    pub cluster_growth: usize,
    /// Plans for clustering are first compared once a game has taken this many BDD steps.
    pub work_before_planning: u64,
    /// Plans are compared on a predecessor only if the work so far is this many times its cost.
    pub work_per_compared_step: u64,
    /// A new plan takes over if it costs at most this percentage of the best so far. A near tie is
    /// chance, and the variable order has been fitted to the old plan.
    pub plan_switch_percent: u64,
    /// In a series of short games, plans are compared again after this many BDD steps.
    pub plan_lifetime: u64,
    /// A game that takes fewer BDD steps than this is not worth a thread.
    pub work_worth_a_thread: u64,

    /// How many compiled sets are kept beyond those of the original specification. More would lead
    /// sifting to fit the order to weakenings that are no longer in use.
    pub max_compiled_sets: usize,
    /// How many automata are kept. Each slows reordering a little.
    pub cached_languages: usize,
    /// Fixed points skip ahead along a counter that has at least this many bits.
    pub long_counter_bits: usize,
    /// A trace monitor empties its cache when that has more entries than this.
    pub max_monitor_cache: usize,

    /// How many games are built at once for screening. Each holds a last cluster of its own.
    pub screening_batch: usize,
    /// Growing a candidate leaves goals unchecked until the end only if there are at least this
    /// many of them.
    pub min_unchecked_goals: usize,
    /// It also does so only if there are at least this many weakenings to try.
    pub min_weakenings_for_unchecked_goals: usize,
    /// With more guards than this, a guard is screened only if its opposite fails.
    pub pairwise_screening_threshold: usize,

    /// With more weakenings than this, those that an earlier family kept are tried first. Growth is
    /// greedy, so this order can change the solution.
    pub precedent_threshold: usize,
    /// A hand-over searches for this many BDD steps in all before it takes the best solution so
    /// far.
    pub wait_for_better: u64,
    /// If it has no sound solution after this many, it tries one that is found greedily.
    pub wait_for_resumable: u64,
}

impl Tuning {
    pub const USUAL: Self = Self {
        few_nodes: 6_000,
        min_sifting_size: 40_000,
        max_sifting_wait: 4,
        work_before_group_sifting: 1_000_000,
        cluster_nodes: 100,
        cluster_growth: 150,
        work_before_planning: 4_000_000,
        work_per_compared_step: 16,
        plan_switch_percent: 88,
        plan_lifetime: 30_000_000,
        work_worth_a_thread: 60_000,
        max_compiled_sets: 200,
        cached_languages: 48,
        long_counter_bits: 5,
        max_monitor_cache: 100_000,
        screening_batch: 64,
        min_unchecked_goals: 3,
        min_weakenings_for_unchecked_goals: 3,
        pairwise_screening_threshold: 64,
        precedent_threshold: 32,
        wait_for_better: 1_000_000,
        wait_for_resumable: 4_000_000,
    };

    /// Makes even a tiny problem take the paths of a large one, for tests.
    pub const MINIMAL: Self = Self {
        few_nodes: 0,
        min_sifting_size: 0,
        // The estimated cost is next to nothing, so with a low bound it would sift all the time.
        max_sifting_wait: 1 << 40,
        work_before_group_sifting: 0,
        cluster_nodes: 1,
        cluster_growth: 0,
        work_before_planning: 0,
        work_per_compared_step: 0,
        plan_switch_percent: 1_000,
        plan_lifetime: 0,
        work_worth_a_thread: 0,
        max_compiled_sets: 0,
        cached_languages: 1,
        long_counter_bits: 0,
        max_monitor_cache: 0,
        screening_batch: 2,
        min_unchecked_goals: 1,
        min_weakenings_for_unchecked_goals: 1,
        pairwise_screening_threshold: 0,
        precedent_threshold: 0,
        wait_for_better: 0,
        wait_for_resumable: 0,
    };
}
