//! What formulas mean: one Boolean circuit over the bits of the current and the next state.
//!
//! The circuit is an and-inverter graph with n-ary AND gates and with XOR gates. It is structurally
//! hashed, so equal subformulas get equal wires, even across specifications, and a wire can be the
//! key of a cache.
//!
//! Gates, bits and generators are numbered in the order in which they are made. That order decides
//! the initial BDD variable order and the text of exported circuits.

mod state;
mod wire;

use std::collections::BTreeSet;
use std::ops::Not;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::state::{EncodedVariable, Generator, GeneratorId, UpwardCount};
pub(super) use self::state::{GeneratorKey, Recurrence};
pub use self::wire::{Bit, Gate, GateId, Wire};
use super::ids::VariableId;

#[derive(Clone, Debug)]
pub struct Circuit {
    gates: Vec<Gate>,
    wire_of_gate: FxHashMap<Gate, Wire>,
    /// The cache of [`Self::prime`].
    primed_gates: FxHashMap<GateId, Wire>,
    /// For each bit, whether the environment sets it.
    pub is_input: Vec<bool>,
    /// Indexed by [`VariableId`].
    pub variables: Vec<EncodedVariable>,
    variable_of_name: FxHashMap<String, VariableId>,
    pub generators: Vec<Generator>,
    generator_of_key: FxHashMap<GeneratorKey, GeneratorId>,
    /// The initial guarantees, if the system has to win from every state that they allow. Usually
    /// it may choose one, and this is `None`.
    pub required_starts: Option<Wire>,
}

impl Default for Circuit {
    fn default() -> Self {
        Self {
            gates: vec![Gate::True],
            wire_of_gate: FxHashMap::default(),
            primed_gates: FxHashMap::default(),
            is_input: Vec::new(),
            variables: Vec::new(),
            variable_of_name: FxHashMap::default(),
            generators: Vec::new(),
            generator_of_key: FxHashMap::default(),
            required_starts: None,
        }
    }
}

/// Bits, variables and generators.
impl Circuit {
    /// The number of state bits, generated ones included.
    pub fn bit_count(&self) -> usize {
        self.is_input.len()
    }

    pub fn variable_named(&self, name: &str) -> Option<VariableId> {
        self.variable_of_name.get(name).copied()
    }

    pub(super) fn add_variable(&mut self, encoded: EncodedVariable) {
        let id = VariableId::new(self.variables.len());
        let name = encoded.variable.name.clone();
        self.variable_of_name.insert(name, id);
        self.variables.push(encoded);
    }

    pub(super) fn find_generator(&self, key: &GeneratorKey) -> Option<GeneratorId> {
        self.generator_of_key.get(key).copied()
    }

    /// Adds a generator that has no rules yet.
    pub(super) fn add_generator(&mut self, key: GeneratorKey, bits: Vec<Bit>) -> GeneratorId {
        let id = self.generators.len();
        self.generators.push(Generator {
            bits,
            ..Generator::default()
        });
        self.generator_of_key.insert(key, id);
        id
    }

    /// A system bit with no rules. It is made when its `number` is first asked for.
    pub fn spare_bit(&mut self, number: usize) -> Bit {
        let key = GeneratorKey::Spare(number);
        if let Some(id) = self.find_generator(&key) {
            return self.generators[id].bits[0];
        }
        let bit = self.bit_count();
        self.is_input.push(false);
        self.add_generator(key, vec![bit]);
        bit
    }

    /// `roots` and every generator that they use, directly or through others, in ascending order.
    pub fn reachable_generators(
        &self,
        roots: impl IntoIterator<Item = GeneratorId>,
    ) -> Vec<GeneratorId> {
        let mut reached = BTreeSet::new();
        let mut pending: Vec<GeneratorId> = roots.into_iter().collect();
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                pending.extend(&self.generators[id].uses);
            }
        }
        reached.into_iter().collect()
    }
}

/// Building gates. Constants and repeated operands are simplified away.
impl Circuit {
    fn intern(&mut self, gate: Gate) -> Wire {
        if let Some(&wire) = self.wire_of_gate.get(&gate) {
            return wire;
        }
        let wire = Wire::output_of(self.gates.len());
        self.gates.push(gate.clone());
        self.wire_of_gate.insert(gate, wire);
        wire
    }

    /// The value of `bit` in the current state.
    pub fn current_value(&mut self, bit: Bit) -> Wire {
        self.intern(Gate::Bit { bit, next: false })
    }

    /// The value of `bit` in the next state.
    pub fn next_value(&mut self, bit: Bit) -> Wire {
        self.intern(Gate::Bit { bit, next: true })
    }

    pub fn current_values(&mut self, bits: &[Bit]) -> Vec<Wire> {
        bits.iter().map(|&bit| self.current_value(bit)).collect()
    }

    pub fn all(&mut self, operands: impl IntoIterator<Item = Wire>) -> Wire {
        let mut operands: Vec<Wire> = operands
            .into_iter()
            .filter(|&wire| wire != Wire::TRUE)
            .collect();
        // Sorting puts `FALSE` first, and each wire next to its inverse.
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
        // Inversions move to the output, so that `a ^ b` and `!a ^ b` share a gate.
        let is_inverted = a.is_inverted() != b.is_inverted();
        let a = a.without_inversion();
        let b = b.without_inversion();
        let lesser = a.min(b);
        let greater = a.max(b);
        let output = if a == b {
            Wire::FALSE
        } else if lesser == Wire::TRUE {
            !greater
        } else {
            self.intern(Gate::Xor(lesser, greater))
        };
        output.inverted_if(is_inverted)
    }

    pub fn iff(&mut self, a: Wire, b: Wire) -> Wire {
        !self.xor(a, b)
    }

    pub fn if_then_else(&mut self, condition: Wire, then: Wire, otherwise: Wire) -> Wire {
        if then == otherwise {
            return then;
        }
        let then_case = self.all([condition, then]);
        let otherwise_case = self.all([!condition, otherwise]);
        self.any([then_case, otherwise_case])
    }

    /// The same condition, read in the next state.
    pub fn prime(&mut self, wire: Wire) -> Wire {
        let mut cache = std::mem::take(&mut self.primed_gates);
        let primed = self.substitute(wire, &mut cache, Substitution::Prime);
        self.primed_gates = cache;
        primed
    }

    /// Quantifies the next value of `bit` existentially, by Shannon expansion.
    pub fn exists_next(&mut self, wire: Wire, bit: Bit) -> Wire {
        let cofactors = [Wire::FALSE, Wire::TRUE].map(|value| {
            let substitution = Substitution::FixNext { bit, value };
            self.substitute(wire, &mut FxHashMap::default(), substitution)
        });
        self.any(cofactors)
    }

    /// Rebuilds `wire` with its bits replaced. `cache` holds the result for each gate that this
    /// same substitution has met before.
    fn substitute(
        &mut self,
        wire: Wire,
        cache: &mut FxHashMap<GateId, Wire>,
        substitution: Substitution,
    ) -> Wire {
        for gate in self.cone_until(&[wire], |gate| cache.contains_key(&gate)) {
            let rebuilt = match self.gates[gate] {
                Gate::True => Wire::TRUE,
                Gate::Bit { bit, next } => match substitution {
                    Substitution::Prime => self.next_value(bit),
                    Substitution::FixNext { bit: fixed, value } if next && bit == fixed => value,
                    Substitution::FixNext { .. } => Wire::output_of(gate),
                },
                Gate::And(ref operands) => {
                    let operands: Vec<Wire> = operands
                        .iter()
                        .map(|&operand| rebuilt_wire(cache, operand))
                        .collect();
                    self.all(operands)
                }
                Gate::Xor(a, b) => self.xor(rebuilt_wire(cache, a), rebuilt_wire(cache, b)),
            };
            cache.insert(gate, rebuilt);
        }
        rebuilt_wire(cache, wire)
    }
}

#[derive(Clone, Copy)]
enum Substitution {
    /// Every bit is read in the next state.
    Prime,
    /// The next value of one bit becomes a constant.
    FixNext { bit: Bit, value: Wire },
}

fn rebuilt_wire(rebuilt_gates: &FxHashMap<GateId, Wire>, wire: Wire) -> Wire {
    rebuilt_gates[&wire.gate()].inverted_if(wire.is_inverted())
}

/// Inspecting gates. Nothing here recurses, since a circuit can be very deep.
impl Circuit {
    pub fn gate(&self, id: GateId) -> &Gate {
        &self.gates[id]
    }

    pub fn gate_count(&self) -> usize {
        self.gates.len()
    }

    /// The gates that `roots` depend on, operands first.
    pub fn cone_of_influence(&self, roots: &[Wire]) -> Vec<GateId> {
        self.cone_until(roots, |_| false)
    }

    /// The cone of influence, without the gates that are done, and without looking below them.
    fn cone_until(&self, roots: &[Wire], is_done: impl Fn(GateId) -> bool) -> Vec<GateId> {
        let mut seen = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(wire) = pending.pop() {
            let gate = wire.gate();
            if is_done(gate) {
                continue;
            }
            if seen.insert(gate) {
                pending.extend(self.gates[gate].operands());
            }
        }
        let mut cone: Vec<GateId> = seen.into_iter().collect();
        cone.sort_unstable();
        cone
    }

    /// The bits that `wires` read in either state, in ascending order.
    pub fn support(&self, wires: &[Wire]) -> Vec<Bit> {
        let mut bits = Vec::new();
        for gate in self.cone_of_influence(wires) {
            if let Gate::Bit { bit, .. } = self.gates[gate] {
                bits.push(bit);
            }
        }
        bits.sort_unstable();
        bits.dedup();
        bits
    }

    /// Distinct wires whose conjunction is `wire`, with nested AND gates flattened.
    pub fn conjuncts(&self, wire: Wire) -> Vec<Wire> {
        let mut conjuncts = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![wire];
        while let Some(wire) = pending.pop() {
            let is_new = seen.insert(wire);
            if !is_new || wire == Wire::TRUE {
                continue;
            }
            match &self.gates[wire.gate()] {
                Gate::And(operands) if !wire.is_inverted() => pending.extend(operands.iter().rev()),
                _ => conjuncts.push(wire),
            }
        }
        conjuncts
    }
}
