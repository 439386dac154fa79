//! The nodes and edges of a circuit.

use std::ops::Not;

/// A Boolean state variable, as a position in [`Circuit::is_input`](super::Circuit::is_input).
pub type Bit = usize;

/// A gate's position in its circuit. Each gate comes after its operands.
pub type GateId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    True,
    /// Reads a bit in the current state, or in the next one.
    Bit {
        bit: Bit,
        next: bool,
    },
    /// At least two operands, sorted and distinct.
    And(Vec<Wire>),
    /// Neither operand is inverted, and the lesser comes first.
    Xor(Wire, Wire),
}

/// The output of a gate, possibly inverted. As in AIGER, it is twice the gate's position, plus one
/// if it is inverted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Wire(u32);

impl Gate {
    pub fn operands(&self) -> Vec<Wire> {
        match self {
            Self::True | Self::Bit { .. } => Vec::new(),
            Self::And(operands) => operands.clone(),
            Self::Xor(a, b) => vec![*a, *b],
        }
    }
}

impl Wire {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    const INVERSION_FLAG: u32 = 1;

    pub fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    pub(super) fn output_of(gate: GateId) -> Self {
        Self((gate as u32) << 1)
    }

    pub fn gate(self) -> GateId {
        (self.0 >> 1) as GateId
    }

    pub fn is_inverted(self) -> bool {
        self.0 & Self::INVERSION_FLAG != 0
    }

    pub fn inverted_if(self, condition: bool) -> Self {
        if condition { !self } else { self }
    }

    pub(super) fn without_inversion(self) -> Self {
        Self(self.0 & !Self::INVERSION_FLAG)
    }
}

impl Not for Wire {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ Self::INVERSION_FLAG)
    }
}
