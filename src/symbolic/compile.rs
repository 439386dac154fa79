//! Compiles wires of the circuit into sets, and caches the results.

use rustc_hash::FxHashMap;

use super::store::FormulaStore;
use crate::bdd::{Manager, Set, next, now};
use crate::spec::circuit::{Circuit, EncodedVariable, Gate, GateId, Wire};

/// The sets of the wires that have been asked for. Those of their subformulas are not kept.
pub struct CompiledWires {
    sets: FxHashMap<Wire, Set>,
    /// The size of the circuit when the store was made. The sets of those gates are kept for good.
    original_gates: usize,
}

impl CompiledWires {
    pub fn new(circuit: &Circuit) -> Self {
        Self {
            sets: FxHashMap::default(),
            original_gates: circuit.gate_count(),
        }
    }

    /// Drops the sets of all later gates, once there are more than `max_extra` sets beyond one for
    /// each original gate.
    fn trim(&mut self, max_extra: usize) {
        if self.sets.len() > self.original_gates + max_extra {
            self.sets
                .retain(|wire, _| wire.gate() < self.original_gates);
        }
    }
}

/// Builds the sets of some wires gate by gate, and drops each gate's set after its last use.
struct Compilation {
    built: FxHashMap<GateId, Set>,
    remaining_uses: FxHashMap<GateId, usize>,
}

impl Compilation {
    /// Builds every gate that `wanted` depend on. Each of `wanted` is then to be taken once.
    fn run(circuit: &Circuit, manager: &Manager, wanted: &[Wire]) -> Self {
        let cone = circuit.cone_of_influence(wanted);
        let mut remaining_uses = FxHashMap::default();
        let operands = cone.iter().flat_map(|&gate| circuit.gate(gate).operands());
        for wire in operands.chain(wanted.iter().copied()) {
            *remaining_uses.entry(wire.gate()).or_default() += 1;
        }
        let mut compilation = Self {
            built: FxHashMap::default(),
            remaining_uses,
        };
        for gate in cone {
            let set = compilation.build(circuit.gate(gate), manager);
            compilation.built.insert(gate, set);
        }
        compilation
    }

    fn build(&mut self, gate: &Gate, manager: &Manager) -> Set {
        match gate {
            Gate::True => manager.constant(true),
            &Gate::Bit { bit, next: is_next } => {
                let var = if is_next { next(bit) } else { now(bit) };
                manager.cube(&[(var, true)])
            }
            Gate::And(operands) => {
                let operands: Vec<Set> = operands.iter().map(|&wire| self.take(wire)).collect();
                manager.all(&operands)
            }
            &Gate::Xor(a, b) => self.take(a) ^ self.take(b),
        }
    }

    /// The set of a wire whose gate has been built. This counts as one of the gate's uses.
    fn take(&mut self, wire: Wire) -> Set {
        let gate = wire.gate();
        let set = self.built[&gate].clone();
        let remaining = self
            .remaining_uses
            .get_mut(&gate)
            .expect("every use was counted");
        *remaining -= 1;
        if *remaining == 0 {
            self.built.remove(&gate);
        }
        if wire.is_inverted() { !set } else { set }
    }
}

impl FormulaStore {
    pub fn compile(&mut self, wire: Wire) -> Set {
        self.compile_all(&[wire]).remove(0)
    }

    /// Compiles the wires together, so that a subformula that they share is built only once.
    pub fn compile_all(&mut self, wires: &[Wire]) -> Vec<Set> {
        self.compiled.trim(self.tuning().max_compiled_sets);
        let cache = &mut self.compiled.sets;
        let missing: Vec<Wire> = wires
            .iter()
            .copied()
            .filter(|wire| !cache.contains_key(wire))
            .collect();
        let mut compilation = Compilation::run(&self.circuit, &self.manager, &missing);
        for wire in missing {
            cache.insert(wire, compilation.take(wire));
        }
        wires.iter().map(|wire| cache[wire].clone()).collect()
    }

    /// The conjunction of the wires, as a list of small sets.
    pub fn compile_conjuncts(&mut self, wires: &[Wire]) -> Vec<Set> {
        let conjuncts: Vec<Wire> = wires
            .iter()
            .flat_map(|&wire| self.circuit.conjuncts(wire))
            .collect();
        self.compile_all(&conjuncts)
    }

    /// Conjuncts which say that each chosen variable's bits spell one of its values in the current
    /// state. A variable that uses all its codes needs none.
    pub fn range_conjuncts(&mut self, is_chosen: impl Fn(&EncodedVariable) -> bool) -> Vec<Set> {
        let wires: Vec<Wire> = self
            .variables()
            .iter()
            .filter(|encoded| is_chosen(encoded))
            .map(|encoded| encoded.in_range)
            .collect();
        self.compile_conjuncts(&wires)
    }

    /// The steps on which every variable is in range, now and next.
    pub fn steps_in_range(&mut self) -> Set {
        let ranges = self.range_conjuncts(|_| true);
        let states = self.manager.all(&ranges);
        &states & states.primed()
    }
}
