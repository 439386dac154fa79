//! Writes a circuit as AIGER, in ASCII or in binary.
//!
//! A file has a header, then the inputs, latches, outputs, properties and gates, and last the symbols.
//! The binary form leaves out the literals that follow from the numbering, and writes each gate as two
//! differences.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::controller::circuit::{Cone, Horizon, NamedSignal, Netlist, Signal};

/// The binary form writes a number in groups of this many bits, the lowest group first.
const GROUP_BITS: usize = 7;
/// Set in each byte of a number but the last.
const MORE_GROUPS: u8 = 1 << GROUP_BITS;

#[derive(Clone, Copy, PartialEq)]
pub enum AigerEncoding {
    Ascii,
    Binary,
}

/// The file has only the latches and gates that the circuit's ends depend on.
pub fn to_aiger(netlist: &Netlist, encoding: AigerEncoding) -> Vec<u8> {
    let mut file = AigerFile::new(netlist, encoding);
    file.write_header();
    if encoding == AigerEncoding::Ascii {
        file.write_literals(&netlist.inputs);
    }
    file.write_latches();
    file.write_literals(&netlist.outputs);
    // Each justice property is a set of literals, and the sizes of all come first.
    for _ in &netlist.justice {
        file.write_line("1");
    }
    file.write_literals(&netlist.justice);
    file.write_literals(&netlist.fairness);
    file.write_gates();
    file.write_symbols();
    file.bytes
}

struct AigerFile<'a> {
    netlist: &'a Netlist,
    cone: Cone,
    /// The file's number for each node of the circuit: the constant, inputs, latches and then gates.
    numbers: FxHashMap<usize, usize>,
    encoding: AigerEncoding,
    bytes: Vec<u8>,
}

impl<'a> AigerFile<'a> {
    fn new(netlist: &'a Netlist, encoding: AigerEncoding) -> Self {
        let ends = itertools::chain!(&netlist.outputs, &netlist.justice, &netlist.fairness);
        let roots = ends.map(|end| end.signal).chain(netlist.kept_latch);
        let cone = netlist.aig.cone(roots, Horizon::AllSteps);
        let nodes = itertools::chain!(
            [Signal::FALSE.node()],
            netlist.inputs.iter().map(|input| input.signal.node()),
            cone.latches
                .iter()
                .map(|&latch| netlist.aig.latches[latch].current.node()),
            cone.gates.iter().map(|gate| gate.node),
        );
        Self {
            netlist,
            numbers: nodes.zip(0..).collect(),
            cone,
            encoding,
            bytes: Vec::new(),
        }
    }

    /// Twice the number of its node, plus one if it is negated.
    fn literal(&self, signal: Signal) -> usize {
        2 * self.numbers[&signal.node()] + usize::from(signal.is_negated())
    }

    fn write_line(&mut self, line: &str) {
        self.bytes.extend(line.as_bytes());
        self.bytes.push(b'\n');
    }

    fn write_binary_number(&mut self, mut number: usize) {
        while number >= usize::from(MORE_GROUPS) {
            self.bytes.push(number as u8 | MORE_GROUPS);
            number >>= GROUP_BITS;
        }
        self.bytes.push(number as u8);
    }

    fn write_header(&mut self) {
        let format = match self.encoding {
            AigerEncoding::Ascii => "aag",
            AigerEncoding::Binary => "aig",
        };
        let netlist = self.netlist;
        let last_node = self.numbers.len() - 1;
        let inputs = netlist.inputs.len();
        let latches = self.cone.latches.len();
        let outputs = netlist.outputs.len();
        let gates = self.cone.gates.len();
        let mut header = format!("{format} {last_node} {inputs} {latches} {outputs} {gates}");
        if !netlist.justice.is_empty() {
            // There are no bad states and no invariant constraints.
            header += &format!(" 0 0 {} {}", netlist.justice.len(), netlist.fairness.len());
        }
        self.write_line(&header);
    }

    fn write_literals(&mut self, signals: &[NamedSignal]) {
        for named in signals {
            self.write_line(&self.literal(named.signal).to_string());
        }
    }

    fn write_latches(&mut self) {
        for position in self.cone.latches.clone() {
            let latch = &self.netlist.aig.latches[position];
            let current = self.literal(latch.current);
            let update = self.literal(latch.update);
            match self.encoding {
                AigerEncoding::Ascii => self.write_line(&format!("{current} {update}")),
                AigerEncoding::Binary => self.write_line(&update.to_string()),
            }
        }
    }

    fn write_gates(&mut self) {
        for position in 0..self.cone.gates.len() {
            let gate = &self.cone.gates[position];
            let output = 2 * self.numbers[&gate.node];
            let [left, right] = gate.operands.map(|operand| self.literal(operand));
            let larger = left.max(right);
            let smaller = left.min(right);
            match self.encoding {
                AigerEncoding::Ascii => self.write_line(&format!("{output} {larger} {smaller}")),
                AigerEncoding::Binary => {
                    self.write_binary_number(output - larger);
                    self.write_binary_number(larger - smaller);
                }
            }
        }
    }

    fn write_symbols(&mut self) {
        let netlist = self.netlist;
        let names = |ends: &'a [NamedSignal]| ends.iter().map(|end| &end.name).collect();
        let latches = self.cone.latches.iter();
        let sections: [(char, Vec<&String>); 5] = [
            ('i', names(&netlist.inputs)),
            ('o', names(&netlist.outputs)),
            (
                'l',
                latches
                    .map(|&latch| &netlist.aig.latches[latch].name)
                    .collect(),
            ),
            ('j', names(&netlist.justice)),
            ('f', names(&netlist.fairness)),
        ];
        // The user's own names come first, and any other gives way to them.
        let mut taken = FxHashSet::default();
        let mut lines = Vec::new();
        for (kind, names) in sections {
            for (position, name) in names.into_iter().enumerate() {
                let mut symbol = name.clone();
                while !taken.insert(symbol.clone()) {
                    symbol.push('_');
                }
                lines.push((kind, format!("{kind}{position} {symbol}")));
            }
        }
        lines.sort_by_key(|&(kind, _)| "ilojf".find(kind));
        for (_, line) in lines {
            self.write_line(&line);
        }
    }
}
