//! An and-inverter graph with latches, numbered as AIGER numbers it. It holds no BDD.

use std::fmt;
use std::ops::Not;

use rustc_hash::FxHashMap;

use crate::spec::Variable;

/// A node or its negation. Node 0 is `false`, and the inputs, latches and gates follow in turn.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signal(u32);

impl Signal {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    fn of_node(node: usize) -> Self {
        Self(2 * node as u32)
    }

    pub fn node(self) -> u32 {
        self.0 / 2
    }

    /// Its AIGER literal: twice its node, plus one if it is negated.
    pub fn literal(self) -> u32 {
        self.0
    }
}

impl Not for Signal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.literal().fmt(f)
    }
}

#[derive(Clone)]
pub struct NamedSignal {
    pub name: String,
    pub signal: Signal,
}

/// The operands of a gate, in the order that binary AIGER needs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AndGate {
    pub larger: Signal,
    pub smaller: Signal,
}

/// A declared variable, and the signals of its code, least significant first.
pub struct Port {
    pub variable: Variable,
    pub bits: Vec<Signal>,
}

pub struct Aig {
    pub ports: Vec<Port>,
    input_count: usize,
    /// The next value of each latch. All latches start false.
    pub latch_updates: Vec<Signal>,
    pub gates: Vec<AndGate>,
    /// Whether the inputs of this step break a safety assumption.
    pub assumption_broken: Signal,
    /// What the specification's monitors show to a model checker. Empty if there are no monitors.
    pub properties: Vec<NamedSignal>,
    /// The output of each gate, so that no gate is made twice.
    gate_outputs: FxHashMap<AndGate, Signal>,
}

impl Aig {
    pub fn new(input_count: usize, latch_count: usize) -> Self {
        Self {
            ports: Vec::new(),
            input_count,
            latch_updates: vec![Signal::FALSE; latch_count],
            gates: Vec::new(),
            assumption_broken: Signal::FALSE,
            properties: Vec::new(),
            gate_outputs: FxHashMap::default(),
        }
    }

    pub fn input(&self, position: usize) -> Signal {
        Signal::of_node(1 + position)
    }

    pub fn latch(&self, position: usize) -> Signal {
        Signal::of_node(1 + self.input_count + position)
    }

    pub fn gate(&self, position: usize) -> Signal {
        Signal::of_node(1 + self.input_count + self.latch_updates.len() + position)
    }

    /// The number of nodes, with the constant.
    pub fn node_count(&self) -> usize {
        1 + self.input_count + self.latch_updates.len() + self.gates.len()
    }

    pub fn and(&mut self, a: Signal, b: Signal) -> Signal {
        let larger = a.max(b);
        let smaller = a.min(b);
        if smaller == Signal::FALSE || larger == !smaller {
            return Signal::FALSE;
        }
        if smaller == Signal::TRUE || larger == smaller {
            return larger;
        }
        let gate = AndGate { larger, smaller };
        let new_output = self.gate(self.gates.len());
        *self.gate_outputs.entry(gate).or_insert_with(|| {
            self.gates.push(gate);
            new_output
        })
    }

    pub fn or(&mut self, a: Signal, b: Signal) -> Signal {
        !self.and(!a, !b)
    }

    pub fn all(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        let mut conjunction = Signal::TRUE;
        for signal in signals {
            conjunction = self.and(conjunction, signal);
        }
        conjunction
    }

    pub fn any(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        !self.all(signals.into_iter().map(|signal| !signal))
    }

    pub fn if_then_else(&mut self, condition: Signal, then: Signal, otherwise: Signal) -> Signal {
        if then == otherwise {
            return then;
        }
        if then == Signal::TRUE {
            return self.or(condition, otherwise);
        }
        if otherwise == Signal::TRUE {
            return self.or(!condition, then);
        }
        let if_true = self.and(condition, then);
        let if_false = self.and(!condition, otherwise);
        self.or(if_true, if_false)
    }
}
