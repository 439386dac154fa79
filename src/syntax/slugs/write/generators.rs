//! Writes the generators of an exported specification, since slugs has no hidden state.
//!
//! Their bits become outputs, and their rules guarantees. A comment marks each of these lines, by
//! which the reader knows that no log has such an output.

use itertools::Itertools;

use crate::base::listed;
use crate::spec::Spec;
use crate::spec::circuit::{Generator, Wire};
use crate::syntax::slugs::sections::{Entry, GENERATOR_COMMENT, OUTPUT, SYS_INIT, SYS_TRANS};

/// The lines for all the generators in use. `write_line` gives the text of a rule.
pub fn generator_entries(
    spec: &Spec,
    bit_names: &[String],
    write_line: impl Fn(Wire) -> String,
) -> Vec<Entry> {
    let mut entries = Vec::new();
    for generator in used_generators(spec) {
        let comment = match generator.bits.first() {
            Some(&bit) => format!("{GENERATOR_COMMENT}: {}\n", bit_names[bit]),
            // A pattern need have no variables, and then its rules are ordinary guarantees.
            None => String::new(),
        };
        for &bit in &generator.bits {
            entries.push(Entry::new(OUTPUT, format!("{comment}{}", bit_names[bit])));
        }
        for (section, rules) in [(SYS_INIT, &generator.initial), (SYS_TRANS, &generator.step)] {
            for &rule in rules.iter().filter(|&&rule| rule != Wire::TRUE) {
                entries.push(Entry::new(section, comment.clone() + &write_line(rule)));
            }
        }
    }
    entries
}

/// Names the outputs that the export adds to the controller's interface, if it adds any.
pub fn added_outputs_note(spec: &Spec, bit_names: &[String]) -> Option<String> {
    let outputs = used_generators(spec)
        .flat_map(|generator| &generator.bits)
        .map(|&bit| &bit_names[bit])
        .collect_vec();
    let subject = match outputs[..] {
        [] => return None,
        [only] => format!("the new output {only}"),
        [_, _] | [_, _, _] => format!("the new outputs {}", listed(outputs)),
        [first, .., last] => format!("{} new outputs, from {first} to {last}", outputs.len()),
    };
    Some(format!(
        "the export remembers in {subject}, which nothing need be wired to and no log need have"
    ))
}

/// The generators that some constraint uses, directly or through others.
fn used_generators(spec: &Spec) -> impl Iterator<Item = &Generator> {
    let circuit = spec.circuit();
    let direct = spec
        .meanings()
        .iter()
        .flat_map(|meaning| &meaning.generators);
    let used = circuit.reachable_generators(direct.copied());
    used.into_iter().map(|id| &circuit.generators[id])
}
