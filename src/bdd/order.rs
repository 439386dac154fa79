//! The variable order.
//!
//! It is an order of bits. The bit at position `p` has its current-state variable at level `2p`,
//! and its next-state variable right below, at level `2p + 1`.

use super::{Bit, Var, bit_of, is_next, next, now};

/// A bit's place in the order, counted from the top.
pub type Position = u32;

/// A BDD variable's place in the order, counted from the top.
pub type Level = u32;

/// The level of the terminal node, below all variables.
pub const TERMINAL_LEVEL: Level = Level::MAX;

/// Picks one of a bit's two variables.
#[derive(Clone, Copy)]
pub enum Time {
    Now,
    Next,
}

impl Time {
    /// The level of this variable of the bit at `position`.
    #[inline(always)]
    pub fn level_at(self, position: Position) -> Level {
        match self {
            Self::Now => 2 * position,
            Self::Next => 2 * position + 1,
        }
    }
}

/// The position of the bit that has a variable at `level`.
#[inline(always)]
pub fn bit_position(level: Level) -> Position {
    level / 2
}

#[derive(Clone)]
pub struct Order {
    /// The bit at each position.
    bits: Vec<Bit>,
    /// The position of each bit.
    positions: Vec<Position>,
    /// For each bit, the first bit of the specification's variable that it is a part of.
    first_bits: Vec<Bit>,
}

impl Order {
    /// `variables` has the bits of each of the specification's variables, from top to bottom.
    pub fn new(variables: &[Vec<Bit>]) -> Self {
        let bits = variables.concat();
        let mut first_bits = vec![0; bits.len()];
        for variable in variables {
            for &bit in variable {
                first_bits[bit] = variable[0];
            }
        }
        Self {
            positions: positions_of(&bits),
            first_bits,
            bits,
        }
    }

    pub fn bit_count(&self) -> usize {
        self.bits.len()
    }

    pub fn level_of(&self, var: Var) -> Level {
        let time = if is_next(var) { Time::Next } else { Time::Now };
        time.level_at(self.positions[bit_of(var)])
    }

    pub fn var_at(&self, level: Level) -> Var {
        let bit = self.bits[bit_position(level) as usize];
        if level.is_multiple_of(2) {
            now(bit)
        } else {
            next(bit)
        }
    }

    /// Whether the bits at two positions are parts of the same variable of the specification.
    pub fn are_in_one_variable(&self, a: Position, b: Position) -> bool {
        self.first_bits[self.bits[a as usize]] == self.first_bits[self.bits[b as usize]]
    }

    /// Adds bits at the bottom, each as a variable of its own, until there are `bit_count`.
    pub fn extend_to(&mut self, bit_count: usize) {
        for bit in self.bit_count()..bit_count {
            self.bits.push(bit);
            self.positions.push(bit as Position);
            self.first_bits.push(bit);
        }
    }

    /// This order, below `count` new bits that are each a variable of their own.
    pub fn with_bits_on_top(&self, count: usize) -> Self {
        let mut order = self.clone();
        order.extend_to(self.bit_count() + count);
        order.bits.rotate_right(count);
        order.positions = positions_of(&order.bits);
        order
    }

    /// Moves the bit at `old_positions[p]` to position `p`, for each `p`.
    pub fn rearrange(&mut self, old_positions: &[Position]) {
        self.bits = old_positions
            .iter()
            .map(|&position| self.bits[position as usize])
            .collect();
        self.positions = positions_of(&self.bits);
    }
}

/// The inverse of the permutation `bits`.
fn positions_of(bits: &[Bit]) -> Vec<Position> {
    let mut positions = vec![0; bits.len()];
    for (position, &bit) in bits.iter().enumerate() {
        positions[bit] = position as Position;
    }
    positions
}
