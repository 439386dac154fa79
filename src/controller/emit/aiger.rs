//! Writes a controller's circuit as AIGER, in ASCII or in binary.
//!
//! A file has a header, then the inputs, latches, outputs and gates, and last the symbols. The
//! binary form leaves out the literals that follow from the numbering, and writes each gate as two
//! differences.

use crate::controller::circuit::{Aig, NamedSignal, Port};
use crate::spec::Domain;

/// The binary form writes a number in groups of this many bits, the lowest group first.
const GROUP_BITS: u32 = 7;
/// Set in each byte of a number but the last.
const MORE_GROUPS: u8 = 1 << GROUP_BITS;

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Ascii,
    Binary,
}

pub fn to_ascii_aiger(aig: &Aig) -> Vec<u8> {
    encode(aig, Encoding::Ascii)
}

pub fn to_binary_aiger(aig: &Aig) -> Vec<u8> {
    encode(aig, Encoding::Binary)
}

fn encode(aig: &Aig, encoding: Encoding) -> Vec<u8> {
    let inputs = named_bits(aig.ports.iter().filter(|port| port.variable.is_input));
    // A model checker takes every output for a property, so a circuit with monitors has no others.
    let outputs = if aig.properties.is_empty() {
        named_bits(aig.ports.iter().filter(|port| !port.variable.is_input))
    } else {
        aig.properties.clone()
    };
    let mut file = AigerFile {
        aig,
        encoding,
        bytes: Vec::new(),
    };
    file.write_header(inputs.len(), outputs.len());
    if encoding == Encoding::Ascii {
        file.write_literals(&inputs);
    }
    file.write_latches();
    file.write_literals(&outputs);
    file.write_gates();
    file.write_symbols('i', &inputs);
    file.write_symbols('o', &outputs);
    file.bytes
}

/// A Boolean has its own name. The bits of an integer or an enum are `name@0`, `name@1` and so on.
fn named_bits<'a>(ports: impl Iterator<Item = &'a Port>) -> Vec<NamedSignal> {
    let mut named = Vec::new();
    for Port { variable, bits } in ports {
        for (digit, &signal) in bits.iter().enumerate() {
            let name = if variable.domain == Domain::Boolean {
                variable.name.clone()
            } else {
                format!("{}@{digit}", variable.name)
            };
            named.push(NamedSignal { name, signal });
        }
    }
    named
}

struct AigerFile<'a> {
    aig: &'a Aig,
    encoding: Encoding,
    bytes: Vec<u8>,
}

impl AigerFile<'_> {
    fn write_line(&mut self, line: &str) {
        self.bytes.extend(line.as_bytes());
        self.bytes.push(b'\n');
    }

    fn write_binary_number(&mut self, mut number: u32) {
        while number >= u32::from(MORE_GROUPS) {
            self.bytes.push(number as u8 | MORE_GROUPS);
            number >>= GROUP_BITS;
        }
        self.bytes.push(number as u8);
    }

    fn write_header(&mut self, inputs: usize, outputs: usize) {
        let format = match self.encoding {
            Encoding::Ascii => "aag",
            Encoding::Binary => "aig",
        };
        let last_node = self.aig.node_count() - 1;
        let latches = self.aig.latch_updates.len();
        let gates = self.aig.gates.len();
        self.write_line(&format!(
            "{format} {last_node} {inputs} {latches} {outputs} {gates}"
        ));
    }

    fn write_literals(&mut self, signals: &[NamedSignal]) {
        for named in signals {
            self.write_line(&named.signal.to_string());
        }
    }

    fn write_latches(&mut self) {
        for (position, update) in self.aig.latch_updates.iter().enumerate() {
            let latch = self.aig.latch(position);
            match self.encoding {
                Encoding::Ascii => self.write_line(&format!("{latch} {update}")),
                Encoding::Binary => self.write_line(&update.to_string()),
            }
        }
    }

    fn write_gates(&mut self) {
        for (position, gate) in self.aig.gates.iter().enumerate() {
            let output = self.aig.gate(position).literal();
            let larger = gate.larger.literal();
            let smaller = gate.smaller.literal();
            match self.encoding {
                Encoding::Ascii => self.write_line(&format!("{output} {larger} {smaller}")),
                Encoding::Binary => {
                    self.write_binary_number(output - larger);
                    self.write_binary_number(larger - smaller);
                }
            }
        }
    }

    fn write_symbols(&mut self, kind: char, signals: &[NamedSignal]) {
        for (position, named) in signals.iter().enumerate() {
            self.write_line(&format!("{kind}{position} {}", named.name));
        }
    }
}
