//! What formulas mean: a shared Boolean circuit over the bits of the current and the next state.
//!
//! Equal subformulas get equal wires, even across specifications, so a wire can key a cache.

use std::ops::Not;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ids::VariableId;
use super::variable::Variable;

/// The output of a gate, possibly inverted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Wire(u32);

pub type Bit = usize;
pub type GeneratorId = usize;
pub type GateId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    True,
    Bit { bit: Bit, next: bool },
    And(Vec<Wire>),
    Xor(Wire, Wire),
}

/// System bits that follow rules of their own: a past operator, pattern instance, monitor, counter or trigger.
#[derive(Clone, Debug, Default)]
pub struct Generator {
    pub bits: Vec<Bit>,
    pub initial: Vec<Wire>,
    pub step: Vec<Wire>,
    /// Goals, which go to whichever side uses the generator.
    pub justice: Vec<Wire>,
    pub uses: Vec<GeneratorId>,
}

/// A declared variable and the bits that count its values, least significant first.
#[derive(Clone, Debug)]
pub struct Encoded {
    pub variable: Variable,
    pub bits: Vec<Bit>,
    /// Rules out the spare codes.
    pub in_range: Wire,
}

#[derive(Clone, Debug)]
pub struct Circuit {
    gates: Vec<Gate>,
    known: FxHashMap<Gate, Wire>,
    primed: FxHashMap<usize, Wire>,
    /// Per bit, whether the environment sets it.
    pub is_input: Vec<bool>,
    pub variables: Vec<Encoded>,
    pub(super) variable_named: FxHashMap<String, VariableId>,
    pub generators: Vec<Generator>,
    /// The system's starts, if it has to win from each of them and not only from one.
    pub every_start: Option<Wire>,
    pub(super) generator_keyed: FxHashMap<(String, Vec<Wire>), GeneratorId>,
}

impl Wire {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    /// Gates are numbered so that each comes after its operands.
    pub fn gate(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn inverted_if(self, invert: bool) -> Self {
        Self(self.0 ^ u32::from(invert))
    }

    fn plain(self) -> Self {
        Self(self.0 & !1)
    }
}

impl Not for Wire {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

impl Gate {
    pub fn operands(&self) -> Vec<Wire> {
        match self {
            Self::True | Self::Bit { .. } => Vec::new(),
            Self::And(operands) => operands.clone(),
            Self::Xor(a, b) => vec![*a, *b],
        }
    }
}

impl Default for Circuit {
    fn default() -> Self {
        Self {
            gates: vec![Gate::True],
            known: FxHashMap::default(),
            primed: FxHashMap::default(),
            is_input: Vec::new(),
            variables: Vec::new(),
            variable_named: FxHashMap::default(),
            generators: Vec::new(),
            every_start: None,
            generator_keyed: FxHashMap::default(),
        }
    }
}

impl Circuit {
    pub fn gate(&self, index: usize) -> &Gate {
        &self.gates[index]
    }

    pub fn size(&self) -> usize {
        self.gates.len()
    }

    /// The number of state bits, generated ones included.
    pub fn bit_count(&self) -> usize {
        self.is_input.len()
    }

    pub fn variable_named(&self, name: &str) -> Option<VariableId> {
        self.variable_named.get(name).copied()
    }

    /// A system bit with no rules, the same for the same `number`.
    pub fn spare_bit(&mut self, number: usize) -> Bit {
        let id = *self
            .generator_keyed
            .entry((format!("spare {number}"), Vec::new()))
            .or_insert_with(|| {
                self.generators.push(Generator {
                    bits: vec![self.is_input.len()],
                    ..Generator::default()
                });
                self.is_input.push(false);
                self.generators.len() - 1
            });
        self.generators[id].bits[0]
    }

    fn intern(&mut self, gate: Gate) -> Wire {
        *self.known.entry(gate).or_insert_with_key(|gate| {
            self.gates.push(gate.clone());
            Wire((self.gates.len() as u32 - 1) << 1)
        })
    }

    pub fn bit(&mut self, bit: Bit, next: bool) -> Wire {
        self.intern(Gate::Bit { bit, next })
    }

    pub fn all(&mut self, operands: impl IntoIterator<Item = Wire>) -> Wire {
        let mut operands: Vec<Wire> = operands
            .into_iter()
            .filter(|&wire| wire != Wire::TRUE)
            .collect();
        operands.sort_unstable();
        operands.dedup();
        match operands[..] {
            [] => Wire::TRUE,
            [only] => only,
            [Wire::FALSE, ..] => Wire::FALSE,
            _ if operands.windows(2).any(|pair| pair[0] == !pair[1]) => Wire::FALSE,
            _ => self.intern(Gate::And(operands)),
        }
    }

    pub fn any(&mut self, operands: impl IntoIterator<Item = Wire>) -> Wire {
        !self.all(operands.into_iter().map(Not::not))
    }

    pub fn implies(&mut self, a: Wire, b: Wire) -> Wire {
        self.any([!a, b])
    }

    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        let (low, high) = (a.plain().min(b.plain()), a.plain().max(b.plain()));
        let plain = match low {
            _ if low == high => Wire::FALSE,
            Wire::TRUE => !high,
            _ => self.intern(Gate::Xor(low, high)),
        };
        plain.inverted_if(a.is_inverted() != b.is_inverted())
    }

    pub fn iff(&mut self, a: Wire, b: Wire) -> Wire {
        !self.xor(a, b)
    }

    pub fn choose(&mut self, condition: Wire, then: Wire, otherwise: Wire) -> Wire {
        if then == otherwise {
            return then;
        }
        let cases = [
            self.all([condition, then]),
            self.all([!condition, otherwise]),
        ];
        self.any(cases)
    }

    /// The gates that `roots` depend on, operands first.
    pub fn cone_of_influence(&self, roots: &[Wire]) -> Vec<GateId> {
        self.cone(roots, |_| false)
    }

    #[deprecated(note = "use `cone_of_influence(roots)`")]
    pub fn cone(&self, roots: &[Wire], done: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut seen = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(wire) = pending.pop() {
            if !done(wire.gate()) && seen.insert(wire.gate()) {
                pending.extend(self.gates[wire.gate()].operands());
            }
        }
        let mut cone: Vec<usize> = seen.into_iter().collect();
        cone.sort_unstable();
        cone
    }

    /// The bits that `wires` read, in either state.
    pub fn support(&self, wires: &[Wire]) -> Vec<Bit> {
        let bit = |gate: usize| {
            if let Gate::Bit { bit, .. } = self.gates[gate] {
                Some(bit)
            } else {
                None
            }
        };
        let mut bits: Vec<Bit> = self
            .cone(wires, |_| false)
            .into_iter()
            .filter_map(bit)
            .collect();
        bits.sort_unstable();
        bits.dedup();
        bits
    }

    /// `wire` with each bit replaced by what `leaf` gives. `done` holds the gates rebuilt so far.
    fn rebuilt(
        &mut self,
        wire: Wire,
        done: &mut FxHashMap<usize, Wire>,
        leaf: impl Fn(&mut Self, Bit, bool) -> Wire,
    ) -> Wire {
        for gate in self.cone(&[wire], |gate| done.contains_key(&gate)) {
            let of = |operand: &Wire| done[&operand.gate()].inverted_if(operand.is_inverted());
            let rebuilt = match &self.gates[gate] {
                Gate::True => Wire::TRUE,
                &Gate::Bit { bit, next } => leaf(self, bit, next),
                Gate::And(operands) => self.all(operands.iter().map(of).collect::<Vec<_>>()),
                Gate::Xor(a, b) => self.xor(of(a), of(b)),
            };
            done.insert(gate, rebuilt);
        }
        done[&wire.gate()].inverted_if(wire.is_inverted())
    }

    /// The same condition, read in the next state.
    pub fn prime(&mut self, wire: Wire) -> Wire {
        let mut primed = std::mem::take(&mut self.primed);
        let result = self.rebuilt(wire, &mut primed, |circuit, bit, _| circuit.bit(bit, true));
        self.primed = primed;
        result
    }

    /// Whether `wire` holds for some next value of `bit`.
    pub fn for_some_next(&mut self, wire: Wire, bit: Bit) -> Wire {
        let cases = [Wire::FALSE, Wire::TRUE].map(|value| {
            let leaf = |circuit: &mut Self, other, next| {
                if next && other == bit {
                    value
                } else {
                    circuit.bit(other, next)
                }
            };
            self.rebuilt(wire, &mut FxHashMap::default(), leaf)
        });
        self.any(cases)
    }

    /// `wire` as a list of conditions that must all hold.
    pub fn conjuncts(&self, wire: Wire) -> Vec<Wire> {
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![wire]);
        while let Some(wire) = pending.pop() {
            match &self.gates[wire.gate()] {
                _ if wire == Wire::TRUE || !seen.insert(wire) => {}
                Gate::And(operands) if !wire.is_inverted() => pending.extend(operands.iter().rev()),
                _ => found.push(wire),
            }
        }
        found
    }

    /// `roots` and every generator that they use, directly or through others.
    pub fn reached(&self, roots: impl IntoIterator<Item = GeneratorId>) -> Vec<GeneratorId> {
        let mut seen = std::collections::BTreeSet::new();
        let mut pending: Vec<GeneratorId> = roots.into_iter().collect();
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                pending.extend(&self.generators[id].uses);
            }
        }
        seen.into_iter().collect()
    }
}
