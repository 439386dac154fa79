//! One C99 file, in the specification's names and types.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::controller::machine::{Machine, Port, Signal};
use crate::spec::{Domain, Variable};

const TEMPLATE: &str = include_str!("../../../assets/controller.c");
/// C's keywords, and what its headers and compilers commonly define.
const RESERVED: &str = include_str!("../../../assets/reserved-in-c.txt");
const OWN_NAMES: [&str; 8] = [
    "inputs",
    "outputs",
    "state",
    "reset",
    "step",
    "gates",
    "following",
    "value",
];

/// `name` as an identifier that is not yet `taken`.
fn identifier(name: &str, taken: &mut BTreeSet<String>) -> String {
    let mut name = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        name.insert(0, 'v');
    }
    while RESERVED.split_whitespace().any(|word| word == name) || !taken.insert(name.clone()) {
        name.push('_');
    }
    name
}

/// A name, and its indices as they are written.
fn split(name: &str) -> (&str, &str) {
    name.split_at(name.find('[').unwrap_or(name.len()))
}

/// The parts of the file that depend on the variables. Inputs come before outputs in each pair.
#[derive(Default)]
struct Interface {
    constants: String,
    fields: [String; 2],
    transfers: [String; 2],
}

impl Interface {
    fn transfer(&mut self, prefix: &str, field: &str, Port { variable, bits }: &Port) {
        let low = if let Domain::Int { low, .. } = variable.domain {
            low
        } else {
            0
        };
        let (place, high) = (
            format!("{field}{}", split(&variable.name).1),
            low + i64::from(variable.domain.size()) - 1,
        );
        let [reads, writes] = &mut self.transfers;
        if !variable.is_input {
            let digits = bits
                .iter()
                .enumerate()
                .map(|(at, signal)| format!(" + {}L * {prefix}_value(state, {signal})", 1u32 << at))
                .join("");
            let code = if variable.domain == Domain::Boolean {
                format!("{prefix}_value(state, {})", bits[0])
            } else {
                format!("{low}{digits}")
            };
            return *writes += &format!("    outputs->{place} = {code};\n");
        }
        if variable.domain != Domain::Boolean {
            *reads += &format!(
                "    if (inputs->{place} < {low} || inputs->{place} > {high}) return 1;\n"
            );
        }
        reads.extend(bits.iter().enumerate().map(|(at, signal)| {
            format!(
                "    state->nodes[{}] = (inputs->{place} - {low}) >> {at} & 1;\n",
                signal / 2
            )
        }));
    }

    fn new(machine: &Machine, prefix: &str) -> Self {
        let (mut interface, mut fields) = (Self::default(), BTreeSet::new());
        let mut globals = OWN_NAMES.map(|name| format!("{prefix}_{name}")).into();
        for ports in machine
            .ports
            .chunk_by(|a, b| split(&a.variable.name).0 == split(&b.variable.name).0)
        {
            let Variable {
                name,
                domain,
                is_input,
            } = &ports[ports.len() - 1].variable;
            let (field, last_indices) = (
                identifier(split(name).0, &mut fields),
                split(name).1.split(['[', ']']),
            );
            let sizes = last_indices
                .filter_map(|index| index.parse::<usize>().ok())
                .map(|last| format!("[{}]", last + 1))
                .join("");
            if let Domain::Enum(values) = domain {
                let constants = values
                    .iter()
                    .map(|value| identifier(&format!("{prefix}_{field}_{value}"), &mut globals))
                    .join(", ");
                interface.constants += &format!("\nenum {{ {constants} }};\n");
            }
            let kind = match domain {
                Domain::Boolean => "_Bool",
                Domain::Enum(_) => "int",
                Domain::Int { low, high }
                    if i32::try_from(*low).and(i32::try_from(*high)).is_ok() =>
                {
                    "long"
                }
                Domain::Int { .. } => "long long",
            };
            interface.fields[usize::from(!is_input)] += &format!("    {kind} {field}{sizes};\n");
            ports
                .iter()
                .for_each(|port| interface.transfer(prefix, &field, port));
        }
        interface
            .fields
            .iter_mut()
            .filter(|fields| fields.is_empty())
            .for_each(|fields| *fields += "    char unused;\n");
        interface
    }
}

/// `name` starts every identifier.
pub fn to_c(machine: &Machine, name: &str) -> String {
    let prefix = identifier(name, &mut BTreeSet::new());
    let Interface {
        constants,
        fields: [inputs, outputs],
        transfers: [reads, writes],
    } = Interface::new(machine, &prefix);
    let rows = |items: Vec<String>| {
        items
            .chunks(8)
            .map(|row| format!("    {},\n", row.join(", ")))
            .join("")
    };
    let blanks = [
        ("$NAME", prefix),
        ("$LATCH_COUNT", machine.latches.len().to_string()),
        ("$GATE_COUNT", machine.gates.len().to_string()),
        (
            "$NODE_COUNT",
            (machine.gate(machine.gates.len()) / 2).to_string(),
        ),
        ("$FIRST_LATCH", (machine.latch(0) / 2).to_string()),
        ("$FIRST_GATE", (machine.gate(0) / 2).to_string()),
        ("$BROKEN", machine.broken.to_string()),
        ("$CONSTANTS", constants),
        ("$INPUTS", inputs),
        ("$OUTPUTS", outputs),
        ("$READS", reads),
        ("$WRITES", writes),
        (
            "$LATCHES",
            rows(machine.latches.iter().map(Signal::to_string).collect()),
        ),
        (
            "$GATES",
            rows(
                machine
                    .gates
                    .iter()
                    .map(|[a, b]| format!("{{{a}, {b}}}"))
                    .collect(),
            ),
        ),
    ];
    blanks
        .into_iter()
        .fold(TEMPLATE.to_owned(), |text, (blank, filling)| {
            text.replace(blank, &filling)
        })
}
