//! Writes a wire of a circuit in prefix notation, over bits. Any formula can be written this way.

use std::iter;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::spec::circuit::{Bit, Circuit, Gate, GateId, Wire};
use crate::syntax::slugs::names::Step;

/// A formula is written with no buffer only if it has fewer words than this.
const UNBUFFERED_WORD_LIMIT: usize = 100;

pub struct WirePrinter<'a> {
    pub circuit: &'a Circuit,
    /// The name of each bit of the circuit.
    pub bit_names: &'a [String],
}

impl WirePrinter<'_> {
    /// A buffer with a formula for each gate, so that a shared gate is written only once.
    pub fn buffered(&self, root: Wire) -> String {
        let gates = self.circuit.cone_of_influence(&[root]);
        let positions: FxHashMap<GateId, usize> = gates.iter().copied().zip(0..).collect();
        let mut formulas = Vec::new();
        for &gate in &gates {
            formulas.push(match self.circuit.gate(gate) {
                Gate::True => "1".to_owned(),
                &Gate::Bit { bit, next } => self.bit(bit, next),
                Gate::And(operands) => {
                    let signs = "& ".repeat(operands.len() - 1);
                    let entries = operands.iter().map(|&wire| buffer_entry(&positions, wire));
                    format!("{signs}{}", entries.format(" "))
                }
                &Gate::Xor(a, b) => {
                    format!(
                        "^ {} {}",
                        buffer_entry(&positions, a),
                        buffer_entry(&positions, b)
                    )
                }
            });
        }
        formulas.push(buffer_entry(&positions, root));
        format!("$ {} {}", formulas.len(), formulas.join(" "))
    }

    /// The plain formula, which is easier to read. `None` if it is long, as sharing can make it.
    pub fn unbuffered(&self, root: Wire) -> Option<String> {
        let mut words = Vec::new();
        let mut pending = vec![root];
        while let Some(wire) = pending.pop() {
            if wire.is_inverted() {
                words.push("!".to_owned());
            }
            match self.circuit.gate(wire.gate()) {
                Gate::True => words.push("1".to_owned()),
                &Gate::Bit { bit, next } => words.push(self.bit(bit, next)),
                Gate::And(operands) => {
                    words.extend(iter::repeat_n("&".to_owned(), operands.len() - 1));
                    pending.extend(operands.iter().rev());
                }
                Gate::Xor(a, b) => {
                    words.push("^".to_owned());
                    pending.extend([b, a]);
                }
            }
            if words.len() >= UNBUFFERED_WORD_LIMIT {
                return None;
            }
        }
        Some(words.join(" "))
    }

    fn bit(&self, bit: Bit, is_next: bool) -> String {
        let step = if is_next { Step::Next } else { Step::Current };
        step.spell(&self.bit_names[bit])
    }
}

/// Refers to `wire` inside a buffer that has the gates at these positions.
fn buffer_entry(positions: &FxHashMap<GateId, usize>, wire: Wire) -> String {
    let negation = if wire.is_inverted() { "! " } else { "" };
    format!("{negation}? {}", positions[&wire.gate()])
}

/// Makes a prefix formula fit for a structured file. The compiler of slugs passes a buffer through
/// unread, so the formula becomes a buffer's only entry.
pub fn in_structured_file(prefix: &str) -> String {
    format!("$ 1 {prefix}")
}
