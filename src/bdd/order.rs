//! The order of the bits, and when it is worth looking for a better one.

use super::{Bit, Var};
use crate::base::Tuning;

/// The percentage of the work since the last sifting that may go to shaking.
const SHAKING_SHARE: u64 = 40;
const FORK_RELUCTANCE: u64 = 16;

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
        let mut order = Self { positions: vec![0; bits.len()], leaders: vec![0; bits.len()], bits };
        variables.iter().for_each(|bits| bits.iter().for_each(|&bit| order.leaders[bit] = bits[0]));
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
        self.bits = old_positions.iter().map(|&position| self.bits[position]).collect();
        (0..).zip(&self.bits).for_each(|(position, &bit)| self.positions[bit] = position);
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
}

impl Schedule {
    pub const FIRST: Self = Self { nodes: 0, patience: 1, since: 0, shakes: 0 };

    /// A fork's order has been earned on larger sets than it starts with, and sifting those would spoil it.
    pub fn for_a_fork(self) -> Self {
        let (nodes, patience) = (FORK_RELUCTANCE as usize * self.nodes, self.patience.max(FORK_RELUCTANCE));
        Self { nodes, patience, since: 0, ..self }
    }

    pub fn is_due(self, nodes: usize, bits: usize, work: u64, tuning: Tuning) -> bool {
        let cost = (nodes as u64).max(tuning.least_sifting_cost / 20) * bits.max(20) as u64 / 2;
        nodes > self.nodes.max(tuning.few_nodes) || work - self.since > self.patience.saturating_mul(cost)
    }

    pub fn shaking_effort(self, work: u64, tuning: Tuning) -> u64 {
        (work - self.since).saturating_sub(tuning.unshaken_work) * SHAKING_SHARE / 100
    }

    /// The schedule once a sifting has taken the nodes from `before` to `after`.
    pub fn following(self, before: usize, after: usize, work: u64) -> Self {
        match after * 10 < before * 8 {
            true => Self { nodes: 2 * after, patience: 1, since: work, ..self },
            false => Self { nodes: 4 * after, patience: self.patience.saturating_mul(2), since: work, ..self },
        }
    }
}
