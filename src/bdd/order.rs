//! The order of the bits, and when it is worth looking for a better one.

use std::collections::VecDeque;

use super::table::Edge;
use super::{Bit, Var};
use crate::base::Tuning;

/// The percentage of the work since the last sifting that may go to shaking.
const SHAKING_SHARE: u64 = 50;
/// Each shaking in a row that gains little halves that share and doubles the longest wait, this many times at most.
const MOST_DISAPPOINTMENTS: u32 = 2;
/// How many tasks have a sample.
const SAMPLED_TASKS: usize = 3;
/// How many times as large the sets of a fork must grow before they call for sifting.
const FORK_RELUCTANCE: usize = 16;

#[derive(Clone)]
pub struct Order {
    bits: Vec<Bit>,
    positions: Vec<u32>,
    /// For each bit, the first bit of the variable that it is a part of.
    leaders: Vec<Bit>,
}

impl Order {
    /// `variables` has the bits of each, from top to bottom.
    pub fn new(variables: &[Vec<Bit>]) -> Self {
        let bits = variables.concat();
        let mut order = Self {
            positions: vec![0; bits.len()],
            leaders: vec![0; bits.len()],
            bits,
        };
        variables
            .iter()
            .for_each(|bits| bits.iter().for_each(|&bit| order.leaders[bit] = bits[0]));
        order.rearrange(&(0..order.len()).collect::<Vec<_>>());
        order
    }

    pub fn len(&self) -> usize {
        self.bits.len()
    }

    pub fn level_of(&self, var: Var) -> u32 {
        2 * self.positions[var / 2] + var as u32 % 2
    }

    pub fn var_at(&self, level: u32) -> Var {
        2 * self.bits[level as usize / 2] + level as usize % 2
    }

    /// Equal for the positions of one variable's bits.
    pub fn variable_at(&self, position: u32) -> usize {
        self.leaders[self.bits[position as usize]]
    }

    pub fn extend_to(&mut self, bits: usize) {
        for bit in self.len()..bits {
            self.bits.push(bit);
            self.positions.push(bit as u32);
            self.leaders.push(bit);
        }
    }

    pub fn rearrange(&mut self, old_positions: &[usize]) {
        self.bits = old_positions
            .iter()
            .map(|&position| self.bits[position])
            .collect();
        (0..)
            .zip(&self.bits)
            .for_each(|(position, &bit)| self.positions[bit] = position);
    }
}

/// When sifting is next worth its cost.
#[derive(Clone, Copy)]
pub struct Schedule {
    /// Sift when the live nodes pass this number,
    nodes: usize,
    /// or when the work since `since` has cost this many times what a sifting would.
    patience: u64,
    since: u64,
    pub shakes: usize,
    disappointments: u32,
}

impl Schedule {
    pub const FIRST: Self = Self {
        nodes: 0,
        patience: 1,
        since: 0,
        shakes: 0,
        disappointments: 0,
    };

    /// A fork's order has been earned on larger sets than it starts with, and sifting those would spoil it.
    pub fn for_a_fork(self) -> Self {
        Self {
            nodes: FORK_RELUCTANCE * self.nodes,
            patience: 2,
            shakes: self.shakes,
            ..Self::FIRST
        }
    }

    pub fn is_due(self, nodes: usize, bits: usize, work: u64, tuning: Tuning) -> bool {
        let cost = (nodes as u64).max(tuning.least_sifting_cost / 20) * bits.max(20) as u64 / 2;
        nodes > self.nodes.max(tuning.few_nodes)
            || work - self.since > self.patience.saturating_mul(cost)
    }

    pub fn shaking_effort(self, work: u64, tuning: Tuning) -> u64 {
        let earned = (work - self.since).min(work.saturating_sub(tuning.unshaken_work));
        (earned * SHAKING_SHARE / 100) >> self.disappointments
    }

    /// Within one long task a shake can pay many times over, however often it has failed. Among short ones it cannot.
    pub fn note_shaking(&mut self, before: usize, after: usize, task_begun: u64) {
        let is_hopeful = after * 10 < before * 9 || task_begun <= self.since;
        self.disappointments = if is_hopeful {
            0
        } else {
            MOST_DISAPPOINTMENTS.min(self.disappointments + 1)
        };
    }

    /// The schedule once a sifting has taken the nodes from `before` to `after`.
    pub fn following(self, before: usize, after: usize, work: u64, tuning: Tuning) -> Self {
        let longer = (2 * self.patience).min(tuning.most_patience << self.disappointments);
        match after * 10 < before * 8 {
            true => Self {
                nodes: 2 * after,
                patience: 1,
                since: work,
                ..self
            },
            false => Self {
                nodes: 4 * after,
                patience: longer,
                since: work,
                ..self
            },
        }
    }
}

struct Sample {
    /// A task is known by the work at which it began.
    task: u64,
    edges: Vec<Edge>,
}

/// For each of the last few tasks, partial results of its latest piece of work that was at least as costly as usual.
#[derive(Default)]
pub struct Samples {
    latest: VecDeque<Sample>,
    /// A running mean.
    usual_cost: u64,
}

impl Samples {
    pub fn offer(&mut self, edges: Vec<Edge>, cost: u64, task: u64) {
        self.usual_cost = (15 * self.usual_cost + cost) / 16;
        if cost >= self.usual_cost {
            self.latest.retain(|sample| sample.task != task);
            self.latest.push_front(Sample { task, edges });
            self.latest.truncate(SAMPLED_TASKS);
        }
    }

    pub fn latest_task(&self) -> u64 {
        self.latest.front().map_or(0, |sample| sample.task)
    }

    pub fn edges(&mut self) -> impl Iterator<Item = &mut Edge> {
        self.latest.iter_mut().flat_map(|sample| &mut sample.edges)
    }
}
