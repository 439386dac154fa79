//! Thresholds that trade time for memory or for other time. No verdict depends on them.

#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// Fewer live nodes than this never call for sifting by their number alone.
    pub few_nodes: usize,
    /// What a sifting is taken to cost at least, in BDD steps.
    pub least_sifting_cost: u64,
    /// Sifting waits for at most this many times its cost, or it would miss when a long game outgrows its order.
    pub most_patience: u64,
    /// The first BDD steps earn no deeper sifting, since a short game would not repay that.
    pub unshaken_work: u64,
    /// Conjuncts are joined into clusters of up to this many nodes,
    pub cluster_nodes: usize,
    /// and two clusters into one that has up to this many percent of their nodes.
    pub cluster_growth: usize,
    /// Plans are first compared once a game has taken this many BDD steps.
    pub first_planning: u64,
    /// They are compared on a predecessor that is at most one in this many of the work so far.
    pub race_ratio: u64,
    /// Another plan takes over if it costs at most this percentage. A near tie is chance, and the order fits the old one.
    pub winning_share: u64,
    /// In a run of short games, they are compared again after this many.
    pub plan_lifetime: u64,
    /// A game that takes fewer BDD steps is not worth a thread.
    pub work_worth_a_thread: u64,
    /// How many sets of passing weakenings are kept. More would mislead sifting.
    pub most_compiled: usize,
    /// How many automata are kept; each slows reordering a little.
    pub cached_languages: usize,
    /// What the follower of a trace remembers is dropped at this size.
    pub most_remembered: usize,
    /// How many games are built at once for screening; each holds its own last cluster.
    pub screening_batch: usize,
    /// Leaving goals out of growth is worth a check at the end only if there are this many,
    pub fewest_spared_goals: usize,
    /// and this many weakenings to try.
    pub fewest_grown: usize,
    /// With more guards than this, one is screened only if its opposite fails.
    pub screened_in_pairs: usize,
    /// With more weakenings than this, those that an earlier family kept are tried first.
    pub led_by_precedent: usize,
    /// Once a hand-over has a solution, it looks for better ones for this many BDD steps in all,
    pub wait_for_better: u64,
    /// and if none can take over from where the run is, for this many.
    pub wait_for_resumable: u64,
}

impl Tuning {
    pub const USUAL: Self = Self {
        few_nodes: 6_000,
        least_sifting_cost: 40_000,
        most_patience: 4,
        unshaken_work: 1_000_000,
        cluster_nodes: 100,
        cluster_growth: 150,
        first_planning: 4_000_000,
        race_ratio: 16,
        winning_share: 88,
        plan_lifetime: 30_000_000,
        work_worth_a_thread: 60_000,
        most_compiled: 200,
        cached_languages: 48,
        most_remembered: 100_000,
        screening_batch: 64,
        fewest_spared_goals: 3,
        fewest_grown: 3,
        screened_in_pairs: 64,
        led_by_precedent: 32,
        wait_for_better: 1_000_000,
        wait_for_resumable: 4_000_000,
    };

    /// Makes even a tiny problem take the paths of a large one, for tests.
    pub const MINIMAL: Self = Self {
        few_nodes: 0,
        least_sifting_cost: 0,

        // With a cost of nothing, a bound would have it sift for ever.
        most_patience: 1 << 40,
        unshaken_work: 0,
        cluster_nodes: 1,
        cluster_growth: 0,
        first_planning: 0,
        race_ratio: 0,
        winning_share: 1_000,
        plan_lifetime: 0,
        work_worth_a_thread: 0,
        most_compiled: 0,
        cached_languages: 1,
        most_remembered: 0,
        screening_batch: 2,
        fewest_spared_goals: 1,
        fewest_grown: 1,
        screened_in_pairs: 0,
        led_by_precedent: 0,
        wait_for_better: 0,
        wait_for_resumable: 0,
    };
}
