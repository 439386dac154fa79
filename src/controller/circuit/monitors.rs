//! Adds the specification's monitors to a controller's circuit, so that a model checker can prove
//! the controller right.
//!
//! The monitors are copied from the specification's own Boolean circuit. No BDD comes between, so
//! the proof does not rest on the solver. The names of the liveness properties are those that ABC
//! looks for.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Netlist;
use super::aig::{NamedSignal, Signal};
use super::builder::CircuitBuilder;
use super::minimise::GateBuilder;
use crate::bdd::{next, now};
use crate::controller::phase::PerPhase;
use crate::spec::ast::Side;
use crate::spec::circuit::{Gate, GateId, Wire};
use crate::symbolic::{FormulaId, FormulaStore};

/// What a circuit with monitors lets a model checker prove.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Claim {
    /// No initial or safety guarantee is broken while the assumptions hold.
    #[default]
    Safety,
    /// Every system goal is met infinitely often if the assumptions hold for ever.
    Liveness,
    /// The same, as the justice and fairness properties of AIGER 1.9.
    Justice,
}

/// What a wire of the specification speaks of.
#[derive(Clone, Copy, PartialEq)]
enum WireScope {
    /// Only the state that this step enters, although it is written over current bits.
    EnteredState,
    /// The step from the state in the latches to the one that is entered.
    Transition,
}

struct MonitorBuilder<'a> {
    circuit: &'a mut CircuitBuilder,
    store: &'a FormulaStore,
    formulas: &'a [FormulaId],
}

/// Adds the monitors of `formulas` to `circuit`, and their signals to `netlist`.
pub fn add_monitors(
    circuit: &mut CircuitBuilder,
    netlist: &mut Netlist,
    store: &FormulaStore,
    formulas: &[FormulaId],
    claim: Claim,
) {
    let mut monitors = MonitorBuilder {
        circuit,
        store,
        formulas,
    };
    let env_keeps_rules = monitors.add_safety_check(Side::Assumption);
    let assumptions_hold = monitors.add_assumption_history(env_keeps_rules);
    match claim {
        Claim::Safety => {
            let sys_keeps_rules = monitors.add_safety_check(Side::Guarantee);
            let aig = &mut monitors.circuit.gates.aig;
            netlist.outputs.push(NamedSignal {
                name: "guarantee_broken".to_owned(),
                signal: aig.and(assumptions_hold, !sys_keeps_rules),
            });
        }
        Claim::Liveness => {
            netlist.outputs = monitors.add_env_goals(assumptions_hold);
            netlist.outputs.push(NamedSignal {
                name: "assert_fair_0".to_owned(),
                signal: monitors.add_rounds_of_sys_goals(),
            });
        }
        Claim::Justice => {
            netlist.fairness = monitors.add_env_goals(assumptions_hold);
            let begins_watch = monitors.circuit.gates.aig.add_input();
            netlist.inputs.push(NamedSignal {
                name: "relent:begin_watching".to_owned(),
                signal: begins_watch,
            });
            netlist.justice = monitors.add_starved_goals(begins_watch);
        }
    }
}

fn signal_of_wire(gate_signals: &FxHashMap<GateId, Signal>, wire: Wire) -> Signal {
    let signal = gate_signals[&wire.gate()];
    if wire.is_inverted() { !signal } else { signal }
}

impl MonitorBuilder<'_> {
    /// Copies the gates behind `wires`, and gives the conjunction of the wires.
    fn add_wires(&mut self, wires: &[Wire], scope: WireScope) -> Signal {
        let spec_circuit = &self.store.circuit;
        let GateBuilder { aig, signals, .. } = &mut self.circuit.gates;
        let mut copied = FxHashMap::default();
        for gate in spec_circuit.cone_of_influence(wires) {
            let signal = match spec_circuit.gate(gate) {
                Gate::True => Signal::TRUE,
                &Gate::Bit { bit, next: is_next } => {
                    let is_entered = is_next || scope == WireScope::EnteredState;
                    let var = if is_entered { next(bit) } else { now(bit) };
                    signals[&var]
                }
                Gate::And(operands) => {
                    aig.all(operands.iter().map(|&wire| signal_of_wire(&copied, wire)))
                }
                &Gate::Xor(a, b) => {
                    let a = signal_of_wire(&copied, a);
                    let b = signal_of_wire(&copied, b);
                    aig.if_then_else(a, !b, b)
                }
            };
            copied.insert(gate, signal);
        }
        aig.all(wires.iter().map(|&wire| signal_of_wire(&copied, wire)))
    }

    /// The initial and safety conditions of one side. The system's include the definitions of the
    /// generated variables, since it sets those.
    fn safety_wires(&self, side: Side) -> PerPhase<Vec<Wire>> {
        let store = self.store;
        let mut wires = PerPhase::<Vec<Wire>>::default();
        for id in store.on_side(self.formulas, side) {
            wires.initial.push(store.meaning(id).initial);
            wires.step.push(store.meaning(id).step);
        }
        if side == Side::Guarantee {
            for id in store.generators_of(self.formulas) {
                let generator = &store.circuit.generators[id];
                wires.initial.extend(&generator.initial);
                wires.step.extend(&generator.step);
            }
        }
        wires
    }

    fn goal_wires(&self, side: Side) -> Vec<Wire> {
        let mut goals = Vec::new();
        for id in self.store.on_side(self.formulas, side) {
            goals.extend(&self.store.meaning(id).justice);
        }
        goals
    }

    /// Gives the signal that one side stays in range and keeps its safety conditions in this step.
    fn add_safety_check(&mut self, side: Side) -> Signal {
        let range_wires = self
            .store
            .variables()
            .iter()
            .filter(|encoded| encoded.variable.is_input == (side == Side::Assumption))
            .map(|encoded| encoded.in_range)
            .collect_vec();
        let wires = self.safety_wires(side);
        let is_in_range = self.add_wires(&range_wires, WireScope::EnteredState);
        let keeps_initial = self.add_wires(&wires.initial, WireScope::EnteredState);
        let keeps_step = self.add_wires(&wires.step, WireScope::Transition);
        let keeps_conditions = self.circuit.by_phase(keeps_initial, keeps_step);
        self.circuit.gates.aig.and(is_in_range, keeps_conditions)
    }

    /// Gives the signal that `signal` is true in this step, or was in an earlier one.
    fn add_once(&mut self, latch_name: String, signal: Signal) -> Signal {
        let aig = &mut self.circuit.gates.aig;
        let was_true = aig.add_latch(latch_name);
        let once = aig.or(was_true, signal);
        aig.set_update(was_true, once);
        once
    }

    /// Gives the signal that the environment has kept its rules in every step up to this one.
    fn add_assumption_history(&mut self, env_keeps_rules: Signal) -> Signal {
        !self.add_once("relent:assumption_broken".to_owned(), !env_keeps_rules)
    }

    /// Gives a fairness constraint for each environment goal. A first one for the goal `true` rules
    /// out the runs that break a safety assumption, even if the environment has no goal.
    fn add_env_goals(&mut self, assumptions_hold: Signal) -> Vec<NamedSignal> {
        let mut goals = vec![Wire::TRUE];
        goals.extend(self.goal_wires(Side::Assumption));
        let mut constraints = Vec::new();
        for (number, goal) in goals.into_iter().enumerate() {
            let is_met = self.add_wires(&[goal], WireScope::EnteredState);
            constraints.push(NamedSignal {
                name: format!("assume_fair_{number}"),
                signal: self.circuit.gates.aig.and(is_met, assumptions_hold),
            });
        }
        constraints
    }

    /// Gives one signal for all system goals. It is true in a step if every goal has been met since it
    /// was last true.
    fn add_rounds_of_sys_goals(&mut self) -> Signal {
        let mut latches = Vec::new();
        let mut has_been_met = Vec::new();
        for (number, goal) in self.goal_wires(Side::Guarantee).into_iter().enumerate() {
            let is_met = self.add_wires(&[goal], WireScope::EnteredState);
            let aig = &mut self.circuit.gates.aig;
            let latch = aig.add_latch(format!("relent:goal_{number}_met"));
            latches.push(latch);
            has_been_met.push(aig.or(is_met, latch));
        }
        let aig = &mut self.circuit.gates.aig;
        let all_met = aig.all(has_been_met.iter().copied());
        for (latch, signal) in latches.into_iter().zip(has_been_met) {
            let update = aig.and(signal, !all_met);
            aig.set_update(latch, update);
        }
        all_met
    }

    /// Gives a signal for each system goal, which is true again and again if the goal is never met
    /// from some step on. A justice property can only ask that something recurs, so the model checker
    /// picks that step, with `begins_watch`.
    fn add_starved_goals(&mut self, begins_watch: Signal) -> Vec<NamedSignal> {
        let is_watching = self.add_once("relent:watching".to_owned(), begins_watch);
        let mut goals = self.goal_wires(Side::Guarantee);
        // A model checker refuses a file with no property.
        if goals.is_empty() {
            goals.push(Wire::TRUE);
        }
        let mut properties = Vec::new();
        for (number, goal) in goals.into_iter().enumerate() {
            let is_met = self.add_wires(&[goal], WireScope::EnteredState);
            let is_seen = self.circuit.gates.aig.and(is_met, is_watching);
            let was_seen = self.add_once(format!("relent:goal_{number}_met"), is_seen);
            properties.push(NamedSignal {
                name: format!("goal_{number}_starved"),
                signal: self.circuit.gates.aig.and(is_watching, !was_seen),
            });
        }
        properties
    }
}
