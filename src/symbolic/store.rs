//! One circuit and one BDD manager, shared by every game of a search, so that each formula is
//! compiled once.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;

use lru::LruCache;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clustering::Plan;
use super::compile::CompiledWires;
use super::inclusion::Implication;
use super::language::Language;
use super::layout::{Layout, sorted_vars};
use super::variable_order::first_order;
use crate::base::{Budget, Error, Stop, Tuning, stoppable};
use crate::bdd::{Manager, Set, now};
use crate::spec::ast::{Expr, Formula, Side};
use crate::spec::circuit::{Bit, Circuit, EncodedVariable, Gate, GeneratorId, Wire};
use crate::spec::{Meaning, Spec, VariableId};

/// A formula's meaning in a [`FormulaStore`]. Formulas that make the same game have the same id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FormulaId(usize);

/// The declared variables that a formula reads in each of two consecutive steps, in ascending
/// order.
#[derive(Clone, Debug, Default)]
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

/// Formulas by id, with all that has been computed about them.
pub struct FormulaStore {
    pub circuit: Circuit,
    pub manager: Manager,
    /// The best plan so far for clustering a game's relations. All games of the store share it.
    pub plan: Rc<Cell<Plan>>,
    /// The manager's work when plans were last compared.
    pub planned_at: Rc<Cell<u64>>,
    /// Indexed by `FormulaId`.
    meanings: Vec<Meaning>,
    ids: FxHashMap<Meaning, FormulaId>,
    pub(super) compiled: CompiledWires,
    pub(super) languages: LruCache<Vec<FormulaId>, Rc<Language>>,
    /// Whether each implication that has been asked about holds.
    pub(super) implications: FxHashMap<Implication, bool>,
}

impl FormulaStore {
    /// A store for `spec`, and the id of each of its constraints.
    pub fn new(spec: &Spec, budget: Budget) -> (Self, Vec<FormulaId>) {
        let order = first_order(spec.circuit(), spec.meanings());
        let mut store = Self::empty(spec.circuit().clone(), Manager::new(&order, budget));
        let ids = store.intern_all(spec.meanings().to_vec());
        (store, ids)
    }

    fn empty(circuit: Circuit, manager: Manager) -> Self {
        Self {
            compiled: CompiledWires::new(&circuit),
            circuit,
            manager,
            plan: Rc::default(),
            planned_at: Rc::default(),
            meanings: Vec::new(),
            ids: FxHashMap::default(),
            languages: LruCache::unbounded(),
            implications: FxHashMap::default(),
        }
    }

    /// A store with none of this one's formulas, sets or answers. It numbers and orders its bits
    /// alike, and starts with the same plan.
    pub fn fork(&self) -> Self {
        let fork = Self::empty(self.circuit.clone(), self.manager.fork());
        fork.plan.set(self.plan.get());
        fork
    }

    /// Gives the manager the bits that the circuit has gained. It must follow anything that can add
    /// some, even if that failed.
    fn register_new_bits(&self) {
        self.manager.extend_to(self.circuit.is_input.len());
    }

    pub(super) fn intern(&mut self, meaning: Meaning) -> FormulaId {
        self.register_new_bits();
        if let Some(&id) = self.ids.get(&meaning) {
            return id;
        }
        let id = FormulaId(self.meanings.len());
        self.meanings.push(meaning.clone());
        self.ids.insert(meaning, id);
        id
    }

    fn intern_all(&mut self, meanings: Vec<Meaning>) -> Vec<FormulaId> {
        meanings
            .into_iter()
            .map(|meaning| self.intern(meaning))
            .collect()
    }

    /// Adds another specification, whose variables are shared by name, and gives the id of each of
    /// its constraints. On an error, the store is as it was.
    pub fn add_spec(&mut self, spec: &Spec) -> Result<Vec<FormulaId>, Error> {
        let mut circuit = self.circuit.clone();
        let meanings = spec.lower_into(&mut circuit)?;
        // The states of a language cover all declared variables, so a new one makes them stale.
        if circuit.variables.len() > self.circuit.variables.len() {
            self.languages.clear();
        }
        self.circuit = circuit;
        self.register_new_bits();
        Ok(self.intern_all(meanings))
    }

    /// Adds a formula over the names of `spec`.
    pub fn add(&mut self, spec: &Spec, side: Side, formula: &Formula) -> Result<FormulaId, Error> {
        let meaning = spec.lower_formula(&mut self.circuit, side, formula);
        self.register_new_bits();
        Ok(self.intern(meaning?))
    }

    /// The steps on which a Boolean expression holds.
    pub fn compile_condition(&mut self, spec: &Spec, expr: &Expr) -> Result<Set, Error> {
        let wire = spec.lower_condition(&mut self.circuit, expr);
        self.register_new_bits();
        Ok(self.compile(wire?))
    }

    /// A generated bit that no formula reads. The same `number` gives the same bit.
    pub fn spare_bit(&mut self, number: usize) -> Bit {
        let bit = self.circuit.spare_bit(number);
        self.register_new_bits();
        bit
    }

    pub fn empty_set(&self) -> Set {
        self.manager.constant(false)
    }

    /// Whether `set` reads only declared variables, and only in the current step.
    pub fn reads_only_declared_state(&self, set: &Set) -> bool {
        let declared = sorted_vars(self.layout(&[]).all_bits(), now);
        set.support()
            .iter()
            .all(|var| declared.binary_search(var).is_ok())
    }

    pub fn meaning(&self, id: FormulaId) -> &Meaning {
        &self.meanings[id.0]
    }

    /// Whether a formula constrains nothing but the first step.
    pub fn is_initial_only(&self, id: FormulaId) -> bool {
        let meaning = self.meaning(id);
        meaning.step == Wire::TRUE && meaning.justice.is_empty() && meaning.generators.is_empty()
    }

    /// The assumptions or the guarantees among `ids`.
    pub fn on_side(&self, ids: &[FormulaId], side: Side) -> Vec<FormulaId> {
        ids.iter()
            .copied()
            .filter(|&id| self.meaning(id).side == side)
            .collect()
    }

    /// The declared variables, indexed by `VariableId`.
    pub fn variables(&self) -> &[EncodedVariable] {
        &self.circuit.variables
    }

    /// The declared variables that a formula reads, directly or through its generators.
    pub fn variables_read(&self, id: FormulaId) -> VariablesRead {
        let cone = self.circuit.cone_of_influence(&self.wires_of(id));
        let gates: FxHashSet<&Gate> = cone
            .into_iter()
            .map(|gate| self.circuit.gate(gate))
            .collect();
        let mut read = VariablesRead::default();
        for (position, encoded) in self.variables().iter().enumerate() {
            let bits = &encoded.bits;
            if bits
                .iter()
                .any(|&bit| gates.contains(&Gate::Bit { bit, next: false }))
            {
                read.now.push(VariableId::new(position));
            }
            if bits
                .iter()
                .any(|&bit| gates.contains(&Gate::Bit { bit, next: true }))
            {
                read.next.push(VariableId::new(position));
            }
        }
        read
    }

    /// The wires of a formula and of its generators' rules.
    fn wires_of(&self, id: FormulaId) -> Vec<Wire> {
        let meaning = self.meaning(id);
        let mut wires = Vec::new();
        for &generator in &meaning.generators {
            let generator = &self.circuit.generators[generator];
            wires.extend(&generator.initial);
            wires.extend(&generator.step);
        }
        wires.extend(&meaning.justice);
        wires.push(meaning.initial);
        // The step of such a formula only repeats `initial` for the next state.
        if !meaning.is_checked_on_entry {
            wires.push(meaning.step);
        }
        wires
    }

    /// The declared variables that any of `ids` reads, in ascending order.
    pub fn variables_of(&self, ids: &[FormulaId]) -> Vec<VariableId> {
        let variables: BTreeSet<VariableId> = ids
            .iter()
            .flat_map(|&id| self.variables_read(id).now_then_next())
            .collect();
        variables.into_iter().collect()
    }

    /// The generators that any of `ids` uses, directly or through others, in ascending order.
    pub fn generators_of(&self, ids: &[FormulaId]) -> Vec<GeneratorId> {
        let direct = ids.iter().flat_map(|&id| &self.meaning(id).generators);
        self.circuit.reachable_generators(direct.copied())
    }

    /// The bits of a state that has all declared variables and these generators.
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

    pub fn tuning(&self) -> Tuning {
        self.manager.tuning()
    }

    pub fn budget(&self) -> Budget {
        self.manager.budget().clone()
    }

    pub fn set_budget(&self, budget: Budget) {
        self.manager.set_budget(budget);
    }

    /// Stops here if a limit has been reached.
    pub fn check_limits(&self) {
        self.manager.check_limits();
    }

    /// The BDD steps so far: a measure of time that is the same on every run.
    pub fn work(&self) -> u64 {
        self.manager.work()
    }

    /// Runs `work` on the owner of a store, and abandons it after `steps` BDD steps, if that is
    /// given. Calls must not be nested, since each lifts the limit when it ends.
    pub fn with_work_limit<O: AsRef<Self>, T>(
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
}
