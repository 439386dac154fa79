//! One circuit and one BDD manager, shared by every game of a search, so that each formula is compiled once.

use std::rc::Rc;

use lru::LruCache;
use rustc_hash::FxHashMap;

use super::language::Language;
use super::layout::{Layout, vars};
use super::relation::Plan;
use super::variable_order::first_order;
use crate::base::{Budget, Error, Stop, Tuning, stoppable};
use crate::bdd::{Manager, Set, next, now};
use crate::spec::ast::{Expr, Formula, Side};
use crate::spec::circuit::{Bit, Circuit, Encoded, Gate, GeneratorId, Wire};
use crate::spec::{Meaning, Spec, VariableId};

/// A formula's meaning in a [`FormulaStore`]. Formulas that make the same game have the same id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FormulaId(usize);

/// The declared variables that a formula reads in each of two consecutive steps, in ascending order.
#[derive(Clone, Debug)]
pub struct VariablesRead {
    pub now: Vec<VariableId>,
    pub next: Vec<VariableId>,
}

impl VariablesRead {
    /// Both lists in one. A variable that is read in both steps comes twice.
    pub fn now_then_next(self) -> Vec<VariableId> {
        [self.now, self.next].concat()
    }
}

pub struct FormulaStore {
    pub circuit: Circuit,
    pub manager: Manager,
    pub plan: Rc<std::cell::Cell<Plan>>,
    pub planned_at: Rc<std::cell::Cell<u64>>,
    meanings: Vec<Meaning>,
    ids: FxHashMap<Meaning, FormulaId>,
    compiled: FxHashMap<Wire, Set>,
    /// The gates of the first specification, whose sets are kept for good.
    original_gates: usize,
    pub languages: LruCache<Vec<FormulaId>, Rc<Language>>,
    pub inclusions: FxHashMap<(Vec<FormulaId>, FormulaId), bool>,
}

impl FormulaStore {
    /// A store for `spec`, and the ids of its constraints.
    pub fn new(spec: &Spec, budget: Budget) -> (Self, Vec<FormulaId>) {
        let (circuit, meanings) = spec.lowered();
        let mut store = Self::empty(
            circuit.clone(),
            Manager::new(&first_order(circuit, meanings), budget),
        );
        let ids = meanings
            .iter()
            .map(|meaning| store.intern(meaning.clone()))
            .collect();
        (store, ids)
    }

    fn empty(circuit: Circuit, manager: Manager) -> Self {
        Self {
            manager,
            original_gates: circuit.size(),
            circuit,
            plan: Rc::default(),
            planned_at: Rc::default(),
            meanings: Vec::new(),
            ids: FxHashMap::default(),
            compiled: FxHashMap::default(),
            languages: LruCache::unbounded(),
            inclusions: FxHashMap::default(),
        }
    }

    /// A store with no formula, set or answer of this one's. It numbers and orders its bits alike, and has the same plan.
    pub fn fork(&self) -> Self {
        let fork = Self::empty(self.circuit.clone(), self.manager.fork());
        fork.plan.set(self.plan.get());
        fork
    }

    pub fn tuning(&self) -> Tuning {
        self.manager.tuning()
    }

    fn intern(&mut self, meaning: Meaning) -> FormulaId {
        self.manager.extend_to(self.circuit.is_input.len());
        *self.ids.entry(meaning).or_insert_with_key(|meaning| {
            self.meanings.push(meaning.clone());
            FormulaId(self.meanings.len() - 1)
        })
    }

    /// Adds another specification, whose variables are shared by name, and gives the ids of its constraints.
    pub fn add_spec(&mut self, spec: &Spec) -> Result<Vec<FormulaId>, Error> {
        let mut circuit = self.circuit.clone();
        let meanings = spec.lower_into(&mut circuit)?;
        if circuit.variables.len() > self.circuit.variables.len() {
            self.languages.clear();
        }
        self.circuit = circuit;
        self.manager.extend_to(self.circuit.is_input.len());
        Ok(meanings
            .into_iter()
            .map(|meaning| self.intern(meaning))
            .collect())
    }

    pub fn add(&mut self, spec: &Spec, side: Side, formula: &Formula) -> Result<FormulaId, Error> {
        let meaning = spec.meaning(&mut self.circuit, side, formula);
        self.manager.extend_to(self.circuit.is_input.len());
        Ok(self.intern(meaning?))
    }

    /// The steps on which a Boolean expression holds.
    pub fn condition(&mut self, spec: &Spec, expr: &Expr) -> Result<Set, Error> {
        let lowered = spec.condition(&mut self.circuit, expr);
        self.manager.extend_to(self.circuit.is_input.len());
        Ok(self.set(lowered?))
    }

    pub fn nothing(&self) -> Set {
        self.manager.constant(false)
    }

    /// A generated bit that no formula reads, the same for the same `number`.
    pub fn spare_bit(&mut self, number: usize) -> Bit {
        let bit = self.circuit.spare_bit(number);
        self.manager.extend_to(self.circuit.is_input.len());
        bit
    }

    /// Whether `set` speaks only of declared variables in the current step.
    pub fn is_plain(&self, set: &Set) -> bool {
        let declared = vars(self.layout(&[]).all_bits(), now);
        set.support()
            .iter()
            .all(|var| declared.binary_search(var).is_ok())
    }

    /// The steps on which every variable is in range, now and next.
    pub fn in_range(&mut self) -> Set {
        let ranges = self.ranges(|_| true);
        let now = self.manager.all(&ranges);
        &now & &now.primed()
    }

    pub fn meaning(&self, id: FormulaId) -> &Meaning {
        &self.meanings[id.0]
    }

    /// Whether a formula constrains nothing but the first step.
    pub fn is_initial(&self, id: FormulaId) -> bool {
        let Meaning {
            step,
            justice,
            generators,
            ..
        } = self.meaning(id);
        *step == Wire::TRUE && justice.is_empty() && generators.is_empty()
    }

    pub fn on_side(&self, ids: &[FormulaId], side: Side) -> Vec<FormulaId> {
        ids.iter()
            .copied()
            .filter(|&id| self.meaning(id).side == side)
            .collect()
    }

    pub fn variables(&self) -> &[Encoded] {
        &self.circuit.variables
    }

    /// The declared variables that a formula reads, directly or through its generators.
    pub fn variables_read(&self, id: FormulaId) -> VariablesRead {
        let [now, next] = self.window(id);
        VariablesRead { now, next }
    }

    #[deprecated(
        note = "use `variables_read`, with fields `now` and `next`; `.concat()` is `.now_then_next()`"
    )]
    pub fn window(&self, id: FormulaId) -> [Vec<VariableId>; 2] {
        let Meaning {
            initial,
            step,
            justice,
            generators,
            on_entry,
            ..
        } = self.meaning(id);
        let generators = generators
            .iter()
            .map(|&generator| &self.circuit.generators[generator]);
        let rules =
            generators.flat_map(|generator| generator.initial.iter().chain(&generator.step));
        let wires: Vec<Wire> = rules
            .chain(justice)
            .chain([initial])
            .chain((!on_entry).then_some(step))
            .copied()
            .collect();
        let gates: rustc_hash::FxHashSet<&Gate> = self
            .circuit
            .cone(&wires, |_| false)
            .into_iter()
            .map(|gate| self.circuit.gate(gate))
            .collect();
        [false, true].map(|next| {
            let is_read = |&index: &usize| {
                self.variables()[index]
                    .bits
                    .iter()
                    .any(|&bit| gates.contains(&Gate::Bit { bit, next }))
            };
            (0..self.variables().len()).filter(is_read).collect()
        })
    }

    /// The declared variables that any of `ids` reads, in ascending order.
    pub fn variables_of(&self, ids: &[FormulaId]) -> Vec<usize> {
        ids.iter()
            .flat_map(|&id| self.window(id).concat())
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    pub fn set_budget(&self, budget: Budget) {
        self.manager.set_budget(budget);
    }

    pub fn budget(&self) -> Budget {
        self.manager.budget().clone()
    }

    pub fn check_limits(&self) {
        self.manager.check_limits();
    }

    /// BDD steps so far: a measure of time that is the same on every run.
    pub fn work(&self) -> u64 {
        self.manager.work()
    }

    /// Runs optional work on `owner`, and gives it up after `steps` BDD steps.
    pub fn with_effort<O: AsRef<Self>, T>(
        owner: &mut O,
        steps: Option<u64>,
        work: impl FnOnce(&mut O) -> T,
    ) -> Result<T, Stop> {
        let manager = owner.as_ref().manager.clone();
        manager.limit_work(steps);
        let result = stoppable(|| work(owner));
        manager.limit_work(None);
        result
    }

    pub fn set(&mut self, wire: Wire) -> Set {
        self.sets(&[wire]).remove(0)
    }

    /// Compiles the wires together, so that a shared subformula is built once and dropped after its last use.
    pub fn sets(&mut self, wires: &[Wire]) -> Vec<Set> {
        if self.compiled.len() > self.original_gates + self.tuning().max_compiled_sets {
            self.compiled
                .retain(|wire, _| wire.gate() < self.original_gates);
        }
        let wanted: Vec<Wire> = wires
            .iter()
            .copied()
            .filter(|wire| !self.compiled.contains_key(wire))
            .collect();
        let cone = self.circuit.cone(&wanted, |_| false);
        let mut uses = FxHashMap::<usize, usize>::default();
        let operands = cone
            .iter()
            .flat_map(|&gate| self.circuit.gate(gate).operands());
        operands
            .chain(wanted.iter().copied())
            .for_each(|wire| *uses.entry(wire.gate()).or_default() += 1);
        let mut built = FxHashMap::<usize, Set>::default();
        let mut take = |built: &mut FxHashMap<usize, Set>, wire: Wire| {
            let left = *uses
                .entry(wire.gate())
                .and_modify(|left| *left -= 1)
                .or_default();
            let set = if left == 0 {
                built.remove(&wire.gate())
            } else {
                built.get(&wire.gate()).cloned()
            };
            let set = set.expect("operands come first");
            if wire.is_inverted() { !&set } else { set }
        };
        for gate in cone {
            let set = match self.circuit.gate(gate) {
                Gate::True => self.manager.constant(true),
                &Gate::Bit { bit, next: is_next } => self
                    .manager
                    .cube(&[(if is_next { next(bit) } else { now(bit) }, true)]),
                Gate::And(operands) => self.manager.all(
                    &operands
                        .iter()
                        .map(|&wire| take(&mut built, wire))
                        .collect::<Vec<_>>(),
                ),
                &Gate::Xor(a, b) => &take(&mut built, a) ^ &take(&mut built, b),
            };
            built.insert(gate, set);
        }
        self.compiled.extend(
            wanted
                .into_iter()
                .map(|wire| (wire, take(&mut built, wire))),
        );
        wires
            .iter()
            .map(|wire| self.compiled[wire].clone())
            .collect()
    }

    /// The wires as a list of small sets whose conjunction they are.
    pub fn conjuncts(&mut self, wires: &[Wire]) -> Vec<Set> {
        self.sets(
            &wires
                .iter()
                .flat_map(|&wire| self.circuit.conjuncts(wire))
                .collect::<Vec<_>>(),
        )
    }

    /// For each chosen variable with spare codes, the states in which it is in range.
    pub fn ranges(&mut self, is_chosen: impl Fn(&Encoded) -> bool) -> Vec<Set> {
        self.conjuncts(
            &self
                .variables()
                .iter()
                .filter(|v| is_chosen(v))
                .map(|encoded| encoded.in_range)
                .collect::<Vec<_>>(),
        )
    }

    pub fn generators_of(&self, ids: &[FormulaId]) -> Vec<GeneratorId> {
        self.circuit.reached(
            ids.iter()
                .flat_map(|&id| self.meaning(id).generators.iter().copied()),
        )
    }

    /// The state of a game or an automaton with these generators.
    pub fn layout(&self, generators: &[GeneratorId]) -> Layout {
        let generated = generators
            .iter()
            .flat_map(|&id| self.circuit.generators[id].bits.iter().copied())
            .collect();
        Layout {
            variables: self.variables().into(),
            generated,
        }
    }
}
