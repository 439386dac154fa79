//! Exports a specification's game in the `slugsin` format, to cross-check it with slugs.
//!
//! The file has the circuit's bits and gates, and none of the user's wording. Its bits are named
//! and its ranges are marked as by the compiler of slugs, so that both slugs and the reader here
//! can put the integers together again.

use itertools::Itertools;

use super::generators::ExportedGenerators;
use super::wires::WirePrinter;
use crate::base::Error;
use crate::spec::ast::{Side, Temporal};
use crate::spec::circuit::{Circuit, EncodedVariable, Wire};
use crate::spec::{Domain, Meaning, Spec, Variable};
use crate::syntax::Conversion;
use crate::syntax::slugs::names::Step;
use crate::syntax::slugs::sections::{Entry, INPUT, LIMITS_COMMENT, OUTPUT, Section};

/// Every section is written, even an empty one, and in this order.
const SECTIONS: [Section; 8] = [
    INPUT,
    OUTPUT,
    Section::Formulas(Side::Assumption, Temporal::Initially),
    Section::Formulas(Side::Assumption, Temporal::Trans),
    Section::Formulas(Side::Assumption, Temporal::Justice),
    Section::Formulas(Side::Guarantee, Temporal::Initially),
    Section::Formulas(Side::Guarantee, Temporal::Trans),
    Section::Formulas(Side::Guarantee, Temporal::Justice),
];

/// The game in the `slugsin` format. Fails if slugs would understand it differently.
pub fn to_slugsin(spec: &Spec) -> Result<Conversion, Error> {
    check_env_init(spec)?;
    let mut circuit = spec.circuit().clone();
    let generators = ExportedGenerators::new(spec, spec.variables());
    let bit_names = generators.bit_names(spec, spec.variables());
    let mut entries = Vec::new();
    for encoded in &spec.circuit().variables {
        let variable = &encoded.variable;
        let section = if variable.is_input { INPUT } else { OUTPUT };
        entries.push(Entry::new(section, declaration(variable)));
        entries.extend(range_entries(encoded, &mut circuit, &bit_names));
    }
    let printer = WirePrinter {
        circuit: &circuit,
        bit_names: &bit_names,
    };
    for meaning in spec.meanings() {
        entries.extend(constraint_entries(meaning, &printer));
    }
    entries.extend(generators.entries(declaration, |rule| printer.buffered(rule)));

    let mut sections = SECTIONS
        .iter()
        .map(|&section| section_text(section, &entries));
    Ok(Conversion {
        text: sections.join("\n"),
        notes: Vec::from_iter(generators.note()),
    })
}

/// Fails if an initial assumption reads an output, which `[ENV_INIT]` cannot.
pub fn check_env_init(spec: &Spec) -> Result<(), Error> {
    let circuit = spec.circuit();
    let env_init = spec
        .constraints_on(Side::Assumption)
        .map(|assumption| spec.meanings()[assumption].initial)
        .collect_vec();
    let bits = circuit.support(&env_init);
    if bits.iter().all(|&bit| circuit.is_input[bit]) {
        return Ok(());
    }
    let message =
        "an initial assumption reads a system variable, which slugs would understand differently";
    Err(Error::in_file(&spec.source().name, message))
}

/// The lines of a variable's bits. An integer that has only one value has none.
fn declaration(variable: &Variable) -> String {
    let mut lines = Vec::new();
    if let Domain::Enum(values) = &variable.domain {
        lines.push(enum_legend(values));
    }
    for place in 0..variable.domain.width() {
        lines.push(variable.slugs_bit_name(place));
    }
    lines.join("\n")
}

/// A comment that tells which number stands for each value.
pub fn enum_legend(values: &[String]) -> String {
    let mut meanings = values
        .iter()
        .enumerate()
        .map(|(code, value)| format!("{code} is {value}"));
    format!("# {}", meanings.join(", "))
}

/// The lines that keep a variable's bits from a spare code, if there is one.
fn range_entries(
    encoded: &EncodedVariable,
    circuit: &mut Circuit,
    bit_names: &[String],
) -> Vec<Entry> {
    if encoded.in_range == Wire::TRUE {
        return Vec::new();
    }
    let variable = &encoded.variable;
    let side = if variable.is_input {
        Side::Assumption
    } else {
        Side::Guarantee
    };
    let low = match variable.domain {
        Domain::Int { low, .. } => low,
        Domain::Boolean | Domain::Enum(_) => 0,
    };
    let high = low + i64::from(variable.domain.size()) - 1;
    let next_in_range = circuit.prime(encoded.in_range);
    let printer = WirePrinter { circuit, bit_names };
    let entry = |temporal, step: Step, wire| {
        let name = step.spell(&variable.slugs_name());
        let line = printer.buffered(wire);
        let text = format!("{LIMITS_COMMENT} {low}<={name}<={high}\n{line}");
        Entry::new(Section::Formulas(side, temporal), text)
    };
    vec![
        entry(Temporal::Initially, Step::Current, encoded.in_range),
        entry(Temporal::Trans, Step::Next, next_in_range),
    ]
}

/// Each conjunct of an initial or step condition gets its own line, but a goal cannot be split.
fn constraint_entries(meaning: &Meaning, printer: &WirePrinter) -> Vec<Entry> {
    let parts = [
        (
            Temporal::Initially,
            printer.circuit.conjuncts(meaning.initial),
        ),
        (Temporal::Trans, printer.circuit.conjuncts(meaning.step)),
        (Temporal::Justice, meaning.justice.clone()),
    ];
    let mut entries = Vec::new();
    for (temporal, wires) in parts {
        let section = Section::Formulas(meaning.side, temporal);
        for wire in wires {
            entries.push(Entry::new(section, printer.buffered(wire)));
        }
    }
    entries
}

fn section_text(section: Section, entries: &[Entry]) -> String {
    let mut text = format!("[{}]\n", section.heading());
    for entry in entries.iter().filter(|entry| entry.section == section) {
        text += &entry.text;
        text.push('\n');
    }
    text
}
