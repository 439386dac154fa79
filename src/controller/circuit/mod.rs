//! A controller as a small sequential circuit, which the exports to C and AIGER write out.
//!
//! `replies` makes the strategy's choices for all situations at once, and `transitions` joins them
//! into one relation. `builder` takes that apart into a function for each bit, and `minimise` finds
//! few gates for each. The circuit is right on legal runs, and is free to do anything on others.

mod aig;
mod builder;
mod effort;
mod extract;
mod faults;
mod minimise;
mod monitors;
mod replies;
mod stages;
mod start;
mod transitions;

pub use self::aig::{Aig, Cone, Horizon, NamedSignal, Signal};
pub use self::builder::Port;
pub use self::extract::Extraction;
pub use self::faults::FaultTest;
pub use self::monitors::Claim;
use self::monitors::add_monitors;
pub use self::replies::TieBreaks;
pub use self::start::GivenStart;
use crate::symbolic::FormulaStore;

/// A circuit with named ends.
#[derive(Default)]
pub struct Netlist {
    pub aig: Aig,
    pub inputs: Vec<NamedSignal>,
    pub outputs: Vec<NamedSignal>,
    /// A run is a counter-example if one of these, and all of `fairness`, are true again and again.
    pub justice: Vec<NamedSignal>,
    pub fairness: Vec<NamedSignal>,
    /// A latch to write even if nothing reads it, since model checkers refuse a circuit with none.
    pub kept_latch: Option<Signal>,
}

/// What the outputs of a [`Netlist`] are.
#[derive(Clone, Copy)]
pub enum NetlistOutputs {
    Replies,
    RepliesAndFaultFlag,
    /// A model checker takes every output for a property, so monitors come with no others.
    Monitors(Claim),
}

/// A circuit with all that a program needs to drive it safely.
pub struct GuardedCircuit {
    pub aig: Aig,
    pub ports: Vec<Port>,
    pub fault_tests: Vec<FaultTest>,
    pub given_start: Option<GivenStart>,
}

impl Extraction<'_> {
    /// `store` has the controller's formulas.
    pub fn into_netlist(mut self, store: &FormulaStore, outputs: NetlistOutputs) -> Netlist {
        let mut netlist = Netlist::default();
        for port in self.builder.ports() {
            if port.variable.is_input {
                netlist.inputs.extend(port.named_bits());
            } else {
                netlist.outputs.extend(port.named_bits());
            }
        }
        match outputs {
            NetlistOutputs::Replies => {}
            NetlistOutputs::RepliesAndFaultFlag => {
                let signal = self.add_fault_flag();
                netlist.outputs.push(NamedSignal {
                    name: "assumption_broken".to_owned(),
                    signal,
                });
            }
            NetlistOutputs::Monitors(claim) => {
                netlist.outputs.clear();
                netlist.kept_latch = Some(self.builder.started);
                let formulas = &self.controller.game().formulas;
                add_monitors(&mut self.builder, &mut netlist, store, formulas, claim);
            }
        }
        netlist.aig = self.builder.gates.aig;
        netlist
    }

    pub fn into_guarded_circuit(mut self) -> GuardedCircuit {
        let ports = self.builder.ports();
        let fault_tests = self.add_fault_tests();
        let mut given_start = None;
        if self.controller.game().structure.from_every_start {
            given_start = Some(self.add_given_start());
        }
        GuardedCircuit {
            aig: self.builder.gates.aig,
            ports,
            fault_tests,
            given_start,
        }
    }
}
