//! Writes the generators of an exported specification, since slugs has no hidden state.
//!
//! The bits of each become one output, and its rules guarantees. A comment marks each of these
//! lines, by which the reader knows that no log has that output.

use itertools::Itertools;

use crate::base::{limits, listed};
use crate::spec::circuit::{Bit, Generator, Wire};
use crate::spec::{Domain, Spec, Variable};
use crate::syntax::slugs::sections::{Entry, GENERATOR_COMMENT, OUTPUT, SYS_INIT, SYS_TRANS};

const MAX_BITS_IN_OUTPUT: usize = limits::INTEGER_VALUES.ilog2() as usize;
/// A note names no more outputs than this.
const MAX_LISTED_OUTPUTS: usize = 3;

/// The generators that some constraint uses, directly or through others.
pub struct ExportedGenerators<'a>(Vec<ExportedGenerator<'a>>);

struct ExportedGenerator<'a> {
    generator: &'a Generator,
    /// There is one, unless the generator has no bits, or too many for one integer.
    outputs: Vec<Output<'a>>,
}

struct Output<'a> {
    variable: Variable,
    bits: &'a [Bit],
}

impl<'a> Output<'a> {
    fn new(bits: &'a [Bit], taken_names: &[String]) -> Self {
        let mut name = format!("memory_{}", bits[0]);
        while taken_names
            .iter()
            .any(|taken| taken.split('@').next() == Some(&name))
        {
            name.push('_');
        }
        let domain = match bits.len() {
            1 => Domain::Boolean,
            width => Domain::Int {
                low: 0,
                high: (1 << width) - 1,
            },
        };
        let variable = Variable {
            name,
            domain,
            is_input: false,
            is_element: false,
        };
        Self { variable, bits }
    }
}

impl<'a> ExportedGenerators<'a> {
    /// `variables` are those of `spec`, under the names that they have in the export.
    pub fn new(spec: &'a Spec, variables: &[Variable]) -> Self {
        let circuit = spec.circuit();
        let taken_names = variables.iter().map(Variable::slugs_name).collect_vec();
        let direct = spec
            .meanings()
            .iter()
            .flat_map(|meaning| &meaning.generators);
        let mut exported = Vec::new();
        for id in circuit.reachable_generators(direct.copied()) {
            let generator = &circuit.generators[id];
            let outputs = generator
                .bits
                .chunks(MAX_BITS_IN_OUTPUT)
                .map(|bits| Output::new(bits, &taken_names))
                .collect();
            exported.push(ExportedGenerator { generator, outputs });
        }
        Self(exported)
    }

    fn outputs(&self) -> impl Iterator<Item = &Output<'a>> {
        self.0.iter().flat_map(|exported| &exported.outputs)
    }

    /// A name for each bit of `spec`, which is empty if nothing uses the bit. `variables` are as
    /// for [`Self::new`].
    pub fn bit_names(&self, spec: &Spec, variables: &[Variable]) -> Vec<String> {
        let circuit = spec.circuit();
        let declared_bits = circuit.variables.iter().map(|encoded| &encoded.bits[..]);
        let declared = variables.iter().zip_eq(declared_bits);
        let generated = self.outputs().map(|output| (&output.variable, output.bits));
        let mut names = vec![String::new(); circuit.bit_count()];
        for (variable, bits) in declared.chain(generated) {
            for (place, &bit) in bits.iter().enumerate() {
                names[bit] = variable.slugs_bit_name(place);
            }
        }
        names
    }

    /// `declare` gives the text that declares an output, and `write_rule` that of a rule.
    pub fn entries(
        &self,
        declare: impl Fn(&Variable) -> String,
        write_rule: impl Fn(Wire) -> String,
    ) -> Vec<Entry> {
        let mut entries = Vec::new();
        for ExportedGenerator { generator, outputs } in &self.0 {
            // The reader makes a monitor of what is marked, and a monitor has one variable.
            let comment = match &outputs[..] {
                [output] => format!("{GENERATOR_COMMENT}: {}\n", output.variable.name),
                _ => String::new(),
            };
            for output in outputs {
                entries.push(Entry::new(
                    OUTPUT,
                    comment.clone() + &declare(&output.variable),
                ));
            }
            for (section, rules) in [(SYS_INIT, &generator.initial), (SYS_TRANS, &generator.step)] {
                for &rule in rules.iter().filter(|&&rule| rule != Wire::TRUE) {
                    entries.push(Entry::new(section, comment.clone() + &write_rule(rule)));
                }
            }
        }
        entries
    }

    /// Names the outputs that the export adds to the controller's interface, if it adds any.
    pub fn note(&self) -> Option<String> {
        let names = self
            .outputs()
            .map(|output| &output.variable.name)
            .collect_vec();
        let outputs = match names[..] {
            [] => return None,
            [only] => format!("the new output {only}"),
            [first, .., last] if names.len() > MAX_LISTED_OUTPUTS => {
                format!("{} new outputs, from {first} to {last}", names.len())
            }
            _ => format!("the new outputs {}", listed(names)),
        };
        Some(format!(
            "the export keeps its memory in {outputs}; no device needs to read that"
        ))
    }
}
