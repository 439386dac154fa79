//! References to BDD nodes, with complement edges.
//!
//! An edge points to a node and may complement its function. So negation takes constant time, and a
//! function shares all its nodes with its negation. There is one terminal node, which stands for
//! false.

use std::ops::Not;

/// The position of a node in the table or forest that holds it.
pub type NodeIndex = u32;

/// The position of the terminal. Since it is in no hash chain or slot, it also marks an empty one.
pub const TERMINAL: NodeIndex = 0;

/// A Boolean function. The lowest bit is the complement flag, and the rest is the node's index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge(u32);

impl Edge {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    #[inline(always)]
    pub fn constant(value: bool) -> Self {
        Self(u32::from(value))
    }

    /// The regular edge to a node.
    #[inline(always)]
    pub fn to_node(index: NodeIndex) -> Self {
        Self(index << 1)
    }

    /// The index of the node that the edge points to.
    #[inline(always)]
    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline(always)]
    pub fn is_constant(self) -> bool {
        self.0 <= Self::TRUE.0
    }

    #[inline(always)]
    pub fn is_complemented(self) -> bool {
        self.0 & 1 == 1
    }

    /// The edge to the same node that is not complemented.
    #[inline(always)]
    pub fn regular(self) -> Self {
        Self(self.0 & !1)
    }

    #[inline(always)]
    pub fn complemented_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }

    /// The operands of a commutative operation in a fixed order, so that both orders share a cache
    /// entry. `FALSE` comes first, then `TRUE`, then all others.
    #[inline(always)]
    pub fn sorted(f: Self, g: Self) -> (Self, Self) {
        (Self(f.0.min(g.0)), Self(f.0.max(g.0)))
    }

    /// The edge as a number, for hashing and for marks.
    #[inline(always)]
    pub fn to_bits(self) -> u32 {
        self.0
    }

    #[inline(always)]
    pub fn from_bits(bits: u32) -> Self {
        Self(bits)
    }
}

impl Not for Edge {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// What a function becomes where one variable is false (`low`) and where it is true (`high`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cofactors {
    pub low: Edge,
    pub high: Edge,
}

impl Cofactors {
    /// The cofactors of `edge` for a variable that it does not depend on.
    #[inline(always)]
    pub fn both(edge: Edge) -> Self {
        Self {
            low: edge,
            high: edge,
        }
    }

    #[inline(always)]
    pub fn complemented_if(self, condition: bool) -> Self {
        Self {
            low: self.low.complemented_if(condition),
            high: self.high.complemented_if(condition),
        }
    }

    /// The form in which a node stores its children: both are complemented if `low` is. The edge to
    /// the node then carries the complement, and so each function has exactly one edge.
    #[inline(always)]
    pub fn canonical(self) -> Self {
        Self {
            low: self.low.regular(),
            high: self.high.complemented_if(self.low.is_complemented()),
        }
    }

    /// Whether a node may have these children: they differ, and `low` is regular.
    pub fn is_reduced_and_canonical(self) -> bool {
        self.low != self.high && !self.low.is_complemented()
    }

    #[inline(always)]
    pub fn at(self, value: bool) -> Edge {
        if value { self.high } else { self.low }
    }
}

/// Hashes a number and two edges to one of `slots` slots, which must be a power of two.
///
/// Doubling `slots` adds one high bit to the result and leaves the others as they are.
#[inline(always)]
pub fn hash_slot(number: u32, f: Edge, g: Edge, slots: usize) -> usize {
    // Multiplicative hashing: any large odd multipliers with well-mixed bits would serve.
    const NUMBER_MULTIPLIER: u64 = 0xd6e8_feb8_6659_fd93;
    const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
    // The top bits of a product are the best mixed, and no table needs more than 30.
    const DROPPED_BITS: u32 = u64::BITS - 30;

    let edges = (u64::from(f.0) << 32) | u64::from(g.0);
    let combined = edges.wrapping_add(u64::from(number).wrapping_mul(NUMBER_MULTIPLIER));
    let hash = combined.wrapping_mul(MULTIPLIER) >> DROPPED_BITS;
    hash as usize & (slots - 1)
}
