//! Makes a function of the transitions, one output bit at a time.
//!
//! A latch holds each bit of the previous step, and each control bit that is state. Those that no
//! output comes to read are left out when the circuit is written.

use std::ops::Range;

use itertools::Itertools;

use super::aig::{Horizon, NamedSignal, Signal};
use super::effort::Effort;
use super::minimise::{GateBuilder, PartialFunction};
use super::replies::projections;
use super::stages::StageCounter;
use super::transitions::ControlBits;
use crate::bdd::{Set, Var, next, now};
use crate::controller::phase::PerPhase;
use crate::controller::strategy::SymbolicController;
use crate::spec::circuit::Bit;
use crate::spec::{Domain, Variable};
use crate::symbolic::Layout;

/// A declared variable, and the signals of its code, least significant first.
pub struct Port {
    pub variable: Variable,
    pub bits: Vec<Signal>,
}

impl Port {
    pub fn named_bits(&self) -> impl Iterator<Item = NamedSignal> {
        let bits = self.bits.iter().enumerate();
        bits.map(|(digit, &signal)| NamedSignal {
            name: bit_name(&self.variable, digit),
            signal,
        })
    }
}

/// A Boolean has its own name. The bits of an integer or an enum are `name@0`, `name@1` and so on.
fn bit_name(variable: &Variable, digit: usize) -> String {
    if variable.domain == Domain::Boolean {
        variable.name.clone()
    } else {
        format!("{}@{digit}", variable.name)
    }
}

/// A current variable is a latch, and a next input is an input of the circuit. A next output is a
/// function of those.
pub struct CircuitBuilder {
    pub gates: GateBuilder,
    pub layout: Layout,
    /// Whether there has been a step.
    pub started: Signal,
    pub goal_bits: Range<Bit>,
}

impl CircuitBuilder {
    /// The circuit that takes one of `steps` in each situation that they cover. `can_be_faithful` is
    /// needed if the controller has an original.
    pub fn new(
        controller: &SymbolicController,
        control: &ControlBits,
        steps: Set,
        can_be_faithful: Option<&PerPhase<PartialFunction>>,
        effort: &mut Effort,
    ) -> Self {
        let mut builder = Self::with_inputs_and_latches(controller.layout(), control);
        let mut stages = None;
        if let Some(can_be_faithful) = can_be_faithful {
            let can_be_faithful = builder.add_by_phase(can_be_faithful, effort);
            let counter = StageCounter::new(&mut builder.gates.aig, can_be_faithful);
            let signals = &mut builder.gates.signals;
            signals.insert(control.is_faithful, counter.is_faithful);
            signals.insert(control.is_relaxed, counter.is_relaxed);
            stages = Some(counter);
        }

        let mut outputs = controller.outputs.clone();
        outputs.push(control.is_goal_over);
        outputs.extend(control.goal.clone().map(next));
        add_solution(&mut builder.gates, steps, &outputs, effort);

        let GateBuilder { aig, signals, .. } = &mut builder.gates;
        for bit in builder.layout.all_bits().chain(control.goal.clone()) {
            aig.set_update(signals[&now(bit)], signals[&next(bit)]);
        }
        aig.set_update(builder.started, Signal::TRUE);
        if let Some(stages) = stages {
            stages.set_updates(aig, signals[&control.is_goal_over]);
        }
        builder
    }

    fn with_inputs_and_latches(layout: &Layout, control: &ControlBits) -> Self {
        let mut gates = GateBuilder::default();
        let GateBuilder { aig, signals, .. } = &mut gates;
        for encoded in layout.variables.iter() {
            for (digit, &bit) in encoded.bits.iter().enumerate() {
                let name = format!("previous:{}", bit_name(&encoded.variable, digit));
                signals.insert(now(bit), aig.add_latch(name));
                if encoded.variable.is_input {
                    signals.insert(next(bit), aig.add_input());
                }
            }
        }
        for (number, &bit) in layout.generated.iter().enumerate() {
            signals.insert(now(bit), aig.add_latch(format!("relent:memory_{number}")));
        }
        for (digit, bit) in control.goal.clone().enumerate() {
            signals.insert(now(bit), aig.add_latch(format!("relent:goal@{digit}")));
        }
        let started = aig.add_latch("relent:started".to_owned());
        signals.insert(now(control.started), started);
        signals.insert(control.is_faithful, Signal::FALSE);
        signals.insert(control.is_relaxed, Signal::FALSE);
        Self {
            gates,
            layout: layout.clone(),
            started,
            goal_bits: control.goal.clone(),
        }
    }

    /// The signal that is `initial` in the first step, and `step` in every later one.
    pub fn by_phase(&mut self, initial: Signal, step: Signal) -> Signal {
        self.gates.aig.if_then_else(self.started, step, initial)
    }

    pub fn add_by_phase(
        &mut self,
        function: &PerPhase<PartialFunction>,
        effort: &mut Effort,
    ) -> Signal {
        let initial = self.gates.add_function(function.initial.clone(), effort);
        let step = self.gates.add_function(function.step.clone(), effort);
        self.by_phase(initial, step)
    }

    pub fn ports(&self) -> Vec<Port> {
        let mut ports = Vec::new();
        for encoded in self.layout.variables.iter() {
            let bits = encoded.bits.iter();
            ports.push(Port {
                variable: encoded.variable.clone(),
                bits: bits.map(|&bit| self.gates.signals[&next(bit)]).collect(),
            });
        }
        ports
    }

    /// The gates and latches that the outputs need.
    pub fn size(&self) -> usize {
        let bits = self.ports().into_iter().flat_map(|port| port.bits);
        let cone = self.gates.aig.cone(bits.collect_vec(), Horizon::AllSteps);
        cone.gates.len() + cone.latches.len()
    }
}

/// Gives each of `outputs` a signal, so that together they satisfy `relation` wherever some values do.
pub fn add_solution(gates: &mut GateBuilder, relation: Set, outputs: &[Var], effort: &mut Effort) {
    let manager = relation.manager().clone();
    let projections = effort.charge(&manager, || projections(relation, outputs));
    // It has the values of the outputs so far, where the relation left them open.
    let mut decisions = manager.constant(true);
    for (&var, projection) in outputs.iter().zip(projections.into_iter().skip(1)) {
        let allowed = effort.charge(&manager, || projection & &decisions);
        let may_be_true = allowed.restrict(&[(var, true)]);
        let may_be_false = allowed.restrict(&[(var, false)]);
        let function = PartialFunction {
            on: &may_be_true - &may_be_false,
            off: &may_be_false - &may_be_true,
        };
        let realisation = gates.realise(function, effort);
        if may_be_true.intersects(&may_be_false) {
            decisions -= realisation.to_set(&manager) ^ manager.cube(&[(var, true)]);
        }
        let signal = gates.add_gates(&realisation);
        gates.signals.insert(var, signal);
    }
}
