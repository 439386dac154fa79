//! The statements of one C function: a constant for each signal that it needs, and no loop.

use rustc_hash::FxHashMap;

use super::interface::{Interface, c_type};
use crate::controller::circuit::{Aig, Horizon, Port, Signal};
use crate::controller::emit::integer_range;
use crate::spec::Domain;

/// The latches that the state holds, in its order, by their positions in the circuit.
pub struct StoredLatches(pub Vec<usize>);

impl StoredLatches {
    pub fn values(&self, value_of: impl Fn(usize) -> Signal) -> Vec<Signal> {
        self.0.iter().copied().map(value_of).collect()
    }
}

pub struct Body<'a> {
    aig: &'a Aig,
    latches: &'a StoredLatches,
    interface: &'a Interface,
    /// The number in the name of each node's constant.
    numbers: FxHashMap<usize, usize>,
    text: String,
}

impl<'a> Body<'a> {
    pub fn new(aig: &'a Aig, latches: &'a StoredLatches, interface: &'a Interface) -> Self {
        Self {
            aig,
            latches,
            interface,
            numbers: FxHashMap::default(),
            text: String::new(),
        }
    }

    pub fn into_text(self) -> String {
        self.text
    }

    fn define(&mut self, node: usize, value: &str) {
        let number = self.numbers.len();
        self.numbers.insert(node, number);
        self.text += &format!("    const unsigned n{number} = {value};\n");
    }

    fn expression(&self, signal: Signal) -> String {
        match signal {
            Signal::FALSE => "0u".to_owned(),
            Signal::TRUE => "1u".to_owned(),
            _ if signal.is_negated() => format!("~n{}", self.numbers[&signal.node()]),
            _ => format!("n{}", self.numbers[&signal.node()]),
        }
    }

    /// Defines all that `signals` need. Inputs of the circuit are read from the first of `ports` that
    /// has them.
    pub fn compute(&mut self, ports: &[Port], signals: impl Iterator<Item = Signal>) {
        let cone = self.aig.cone(signals, Horizon::ThisStep);
        let mut inputs_first: Vec<&Port> = ports.iter().collect();
        inputs_first.sort_by_key(|port| !port.variable.is_input);
        for port in inputs_first {
            for (digit, signal) in port.bits.iter().enumerate() {
                let node = signal.node();
                if cone.inputs.binary_search(&node).is_ok() && !self.numbers.contains_key(&node) {
                    self.define(node, &self.digit_of(port, digit));
                }
            }
        }
        for (position, latch) in self.latches.0.iter().enumerate() {
            if cone.latches.binary_search(latch).is_ok() {
                let node = self.aig.latches[*latch].current.node();
                self.define(node, &format!("state->latches[{position}]"));
            }
        }
        for gate in cone.gates {
            let [left, right] = gate.operands.map(|operand| self.expression(operand));
            self.define(gate.node, &format!("{left} & {right}"));
        }
    }

    fn digit_of(&self, port: &Port, digit: usize) -> String {
        let member = self.interface.member(&port.variable);
        if port.variable.domain == Domain::Boolean {
            return member.to_owned();
        }
        // Unsigned arithmetic cannot overflow.
        let code = match *integer_range(&port.variable.domain).start() {
            0 => format!("(unsigned long){member}"),
            low => format!("((unsigned long){member} - (unsigned long){low})"),
        };
        format!("(unsigned)({code} >> {digit})")
    }

    fn return_when(&mut self, condition: &str, value: &str) {
        self.text += &format!("    if ({condition}) {{\n        return {value};\n    }}\n");
    }

    pub fn return_if(&mut self, signal: Signal, value: &str) {
        self.return_when(&format!("({} & 1u) != 0u", self.expression(signal)), value);
    }

    pub fn return_if_out_of_range(&mut self, port: &Port, value: &str) {
        let member = self.interface.member(&port.variable);
        let (low, high) = integer_range(&port.variable.domain).into_inner();
        self.return_when(&format!("{member} < {low} || {member} > {high}"), value);
    }

    pub fn set_output(&mut self, port: &Port) {
        let domain = &port.variable.domain;
        let mut digits = Vec::new();
        for (digit, &signal) in port.bits.iter().enumerate() {
            digits.push(format!("({} & 1ul) << {digit}", self.expression(signal)));
        }
        let low = *integer_range(domain).start();
        let value = match domain {
            Domain::Boolean => format!("({} & 1u) != 0u", self.expression(port.bits[0])),
            _ if digits.is_empty() => low.to_string(),
            _ if low == 0 => format!("({})({})", c_type(domain), digits.join(" | ")),
            _ => format!("{low} + ({})({})", c_type(domain), digits.join(" | ")),
        };
        let member = self.interface.member(&port.variable);
        self.text += &format!("    {member} = {value};\n");
    }

    pub fn set_latches(&mut self, values: &[Signal]) {
        for (position, &value) in values.iter().enumerate() {
            let value = self.expression(value);
            self.text +=
                &format!("    state->latches[{position}] = (unsigned char)({value} & 1u);\n");
        }
    }
}
