//! Gates for a first step whose outputs the caller gives, if the system may start anywhere.

use itertools::Itertools;

use super::aig::Signal;
use super::builder::{Port, add_solution};
use super::extract::Extraction;
use super::minimise::PartialFunction;
use super::replies::least_replies;
use crate::bdd::{next, now};

pub struct GivenStart {
    /// Every bit of them is an input of the circuit.
    pub ports: Vec<Port>,
    /// Whether a run may start so. It means nothing unless all values are in range.
    pub is_allowed: Signal,
    /// The value of each latch after that step. They read no latch.
    pub latch_values: Vec<Signal>,
}

impl Extraction<'_> {
    /// This takes the outputs' signals away, so it comes last.
    pub(super) fn add_given_start(&mut self) -> GivenStart {
        let controller = self.controller;
        let layout = controller.layout();
        let gates = &mut self.builder.gates;
        for encoded in layout.variables.iter() {
            if !encoded.variable.is_input {
                for &bit in &encoded.bits {
                    gates.signals.insert(next(bit), gates.aig.add_input());
                }
            }
        }
        let generated = layout.generated.iter().copied().map(next).collect_vec();
        let starts = least_replies(controller.starts(), &generated);
        let allowed = starts.exists(&generated);
        let is_allowed = PartialFunction {
            off: !&allowed,
            on: allowed,
        };
        let is_allowed = gates.add_function(is_allowed, &mut self.effort);
        add_solution(gates, starts.clone(), &generated, &mut self.effort);

        let mut values = vec![(self.builder.started, Signal::TRUE)];
        for bit in layout.all_bits() {
            values.push((gates.signals[&now(bit)], gates.signals[&next(bit)]));
        }
        // The second goal is pursued next if the start meets the first.
        if let Some(lowest_goal_bit) = self.builder.goal_bits.clone().next() {
            let meets_goal = PartialFunction::within(&controller.goals()[0].primed(), &starts);
            let meets_goal = gates.add_function(meets_goal, &mut self.effort);
            values.push((gates.signals[&now(lowest_goal_bit)], meets_goal));
        }
        let mut latch_values = Vec::new();
        for latch in &gates.aig.latches {
            let value = values.iter().find(|&&(own, _)| own == latch.current);
            latch_values.push(value.map_or(Signal::FALSE, |&(_, value)| value));
        }
        GivenStart {
            ports: self.builder.ports(),
            is_allowed,
            latch_values,
        }
    }
}
