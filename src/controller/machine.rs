//! A controller as and-gates and latches, with no diagram left in it.

use rustc_hash::FxHashMap;

use crate::spec::{Domain, Variable};

/// Twice the number of a node, plus one if it is negated. Node 0 is false; inputs, latches and gates follow in turn.
pub type Signal = u32;

/// A declared variable, and the signals of its code, least significant first.
pub struct Port {
    pub variable: Variable,
    pub bits: Vec<Signal>,
}

pub struct Machine {
    pub ports: Vec<Port>,
    pub inputs: usize,
    /// The next value of each latch. All start false.
    pub latches: Vec<Signal>,
    pub gates: Vec<[Signal; 2]>,
    /// Whether the inputs break a safety assumption.
    pub broken: Signal,
    /// For an outside proof: what the specification's monitors say, by name.
    pub verdicts: Vec<(String, Signal)>,
    known: FxHashMap<[Signal; 2], Signal>,
}

impl Machine {
    pub fn new(inputs: usize, latches: usize) -> Self {
        let (ports, gates, verdicts, known) = Default::default();
        Self {
            ports,
            inputs,
            latches: vec![0; latches],
            gates,
            broken: 0,
            verdicts,
            known,
        }
    }

    pub fn input(&self, position: usize) -> Signal {
        2 * (1 + position) as Signal
    }

    pub fn latch(&self, position: usize) -> Signal {
        self.input(self.inputs + position)
    }

    pub fn gate(&self, position: usize) -> Signal {
        self.latch(self.latches.len() + position)
    }

    pub fn and(&mut self, a: Signal, b: Signal) -> Signal {
        match (a.max(b), a.min(b)) {
            (a, b) if b == 0 || a == b ^ 1 => 0,
            (a, b) if b == 1 || a == b => a,
            (a, b) => {
                let fresh = self.gate(self.gates.len());
                *self.known.entry([a, b]).or_insert_with(|| {
                    self.gates.push([a, b]);
                    fresh
                })
            }
        }
    }

    pub fn or(&mut self, a: Signal, b: Signal) -> Signal {
        self.and(a ^ 1, b ^ 1) ^ 1
    }

    pub fn all(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        signals
            .into_iter()
            .fold(1, |all, signal| self.and(all, signal))
    }

    pub fn choose(&mut self, condition: Signal, then: Signal, otherwise: Signal) -> Signal {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (1, _) => self.or(condition, otherwise),
            (_, 1) => self.or(condition ^ 1, then),
            _ => {
                let cases = [
                    self.and(condition, then),
                    self.and(condition ^ 1, otherwise),
                ];
                self.or(cases[0], cases[1])
            }
        }
    }
}

impl Port {
    /// `name`, or `name@bit` for an integer or an enum.
    pub fn bit_name(&self, place: usize) -> String {
        if self.variable.domain == Domain::Boolean {
            self.variable.name.clone()
        } else {
            format!("{}@{place}", self.variable.name)
        }
    }
}
