//! Writes a controller's circuit as one C99 file, in the specification's names and types.
//!
//! The code is a fixed template that interprets a table of gates. This fills in the tables, and the
//! structs and statements that carry values between the caller and the circuit.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use itertools::Itertools;

use super::integer_range;
use crate::controller::circuit::{Aig, Port, Signal};
use crate::spec::Domain;

const TEMPLATE: &str = include_str!("../../../assets/controller.c");
/// C's keywords, and what its headers and compilers commonly define.
const RESERVED: &str = include_str!("../../../assets/reserved-in-c.txt");
/// The global names in the template, each without the prefix.
const TEMPLATE_NAMES: [&str; 8] = [
    "inputs",
    "outputs",
    "state",
    "reset",
    "step",
    "gates",
    "following",
    "value",
];
const TABLE_ENTRIES_PER_LINE: usize = 8;
/// C allows no empty struct.
const PLACEHOLDER_FIELD: &str = "    char unused;\n";

/// The identifiers that are in use in one C scope.
#[derive(Default)]
struct Namespace(BTreeSet<String>);

impl Namespace {
    /// Takes a free, legal identifier that is as close to `name` as can be.
    fn declare(&mut self, name: &str) -> String {
        let mut identifier = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if !identifier.starts_with(|c: char| c.is_ascii_alphabetic()) {
            identifier.insert(0, 'v');
        }
        while is_reserved(&identifier) || self.0.contains(&identifier) {
            identifier.push('_');
        }
        self.0.insert(identifier.clone());
        identifier
    }
}

fn is_reserved(identifier: &str) -> bool {
    RESERVED.split_whitespace().any(|word| word == identifier)
}

/// `grid` for the variable `grid[1][2]`, and the whole name if it is not in an array.
fn base_name(port: &Port) -> &str {
    let name = &port.variable.name;
    &name[..name.find('[').unwrap_or(name.len())]
}

/// `[1][2]` for the variable `grid[1][2]`.
fn subscripts(port: &Port) -> &str {
    &port.variable.name[base_name(port).len()..]
}

/// `[2][3]` for the array whose last element is `grid[1][2]`.
fn dimensions(last_element: &Port) -> String {
    subscripts(last_element)
        .split(['[', ']'])
        .filter_map(|index| index.parse::<usize>().ok())
        .map(|last_index| format!("[{}]", last_index + 1))
        .join("")
}

fn c_type(domain: &Domain) -> &'static str {
    // C promises only 32 bits for a `long`.
    const LONG: RangeInclusive<i64> = i32::MIN as i64..=i32::MAX as i64;
    match domain {
        Domain::Boolean => "_Bool",
        Domain::Enum(_) => "int",
        Domain::Int { low, high } if LONG.contains(low) && LONG.contains(high) => "long",
        Domain::Int { .. } => "long long",
    }
}

/// The parts of the file that depend on the variables.
#[derive(Default)]
struct Interface {
    /// What every global name starts with.
    prefix: String,
    globals: Namespace,
    /// Inputs and outputs share one, although they are in different structs.
    fields: Namespace,
    enum_constants: String,
    input_fields: String,
    output_fields: String,
    /// Statements that check the inputs and copy them into the circuit.
    reads: String,
    /// Statements that copy the outputs out of the circuit.
    writes: String,
}

impl Interface {
    fn new(ports: &[Port], prefix: String) -> Self {
        let globals = TEMPLATE_NAMES.iter().map(|name| format!("{prefix}_{name}"));
        let mut interface = Self {
            globals: Namespace(globals.collect()),
            prefix,
            ..Self::default()
        };
        for elements in ports.chunk_by(|a, b| base_name(a) == base_name(b)) {
            interface.add_field(elements);
        }
        for fields in [&mut interface.input_fields, &mut interface.output_fields] {
            if fields.is_empty() {
                fields.push_str(PLACEHOLDER_FIELD);
            }
        }
        interface
    }

    /// Adds one field, for a single variable or for all the `elements` of an array.
    fn add_field(&mut self, elements: &[Port]) {
        let last = &elements[elements.len() - 1];
        let domain = &last.variable.domain;
        let field = self.fields.declare(base_name(last));
        if let Domain::Enum(values) = domain {
            let mut constants = Vec::new();
            for value in values.iter() {
                constants.push(
                    self.globals
                        .declare(&format!("{}_{field}_{value}", self.prefix)),
                );
            }
            self.enum_constants += &format!("\nenum {{ {} }};\n", constants.join(", "));
        }
        let declaration = format!("    {} {field}{};\n", c_type(domain), dimensions(last));
        if last.variable.is_input {
            self.input_fields += &declaration;
        } else {
            self.output_fields += &declaration;
        }
        for port in elements {
            let member = format!("{field}{}", subscripts(port));
            if port.variable.is_input {
                self.add_read(&member, port);
            } else {
                self.add_write(&member, port);
            }
        }
    }

    fn add_read(&mut self, member: &str, port: &Port) {
        let domain = &port.variable.domain;
        let (low, high) = integer_range(domain).into_inner();
        let input = format!("inputs->{member}");
        if *domain != Domain::Boolean {
            self.reads += &format!("    if ({input} < {low} || {input} > {high}) return 1;\n");
        }
        for (digit, signal) in port.bits.iter().enumerate() {
            let node = signal.node();
            self.reads +=
                &format!("    state->nodes[{node}] = ({input} - {low}) >> {digit} & 1;\n");
        }
    }

    fn add_write(&mut self, member: &str, port: &Port) {
        let domain = &port.variable.domain;
        let value = if *domain == Domain::Boolean {
            self.value_of(port.bits[0])
        } else {
            let mut sum = integer_range(domain).start().to_string();
            for (digit, &signal) in port.bits.iter().enumerate() {
                sum += &format!(" + {}L * {}", 1u32 << digit, self.value_of(signal));
            }
            sum
        };
        self.writes += &format!("    outputs->{member} = {value};\n");
    }

    /// The C expression for the value of `signal`.
    fn value_of(&self, signal: Signal) -> String {
        format!("{}_value(state, {signal})", self.prefix)
    }
}

/// The lines of an array's initialiser.
fn table(entries: impl Iterator<Item = String>) -> String {
    let mut text = String::new();
    for mut line in &entries.chunks(TABLE_ENTRIES_PER_LINE) {
        text += &format!("    {},\n", line.join(", "));
    }
    text
}

/// The C file for `aig`. Every global name in it starts with `name`.
pub fn to_c(aig: &Aig, name: &str) -> String {
    let interface = Interface::new(&aig.ports, Namespace::default().declare(name));
    let latch_updates = aig.latch_updates.iter().map(Signal::to_string);
    let gates = aig
        .gates
        .iter()
        .map(|gate| format!("{{{}, {}}}", gate.larger, gate.smaller));
    let substitutions = [
        ("$NAME", interface.prefix),
        ("$LATCH_COUNT", aig.latch_updates.len().to_string()),
        ("$GATE_COUNT", aig.gates.len().to_string()),
        ("$NODE_COUNT", aig.node_count().to_string()),
        ("$FIRST_LATCH", aig.latch(0).node().to_string()),
        ("$FIRST_GATE", aig.gate(0).node().to_string()),
        ("$BROKEN", aig.assumption_broken.to_string()),
        ("$CONSTANTS", interface.enum_constants),
        ("$INPUTS", interface.input_fields),
        ("$OUTPUTS", interface.output_fields),
        ("$READS", interface.reads),
        ("$WRITES", interface.writes),
        ("$LATCHES", table(latch_updates)),
        ("$GATES", table(gates)),
    ];
    let mut text = TEMPLATE.to_owned();
    for (placeholder, replacement) in substitutions {
        text = text.replace(placeholder, &replacement);
    }
    text
}
