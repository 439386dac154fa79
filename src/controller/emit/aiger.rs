//! Writes a controller's circuit as AIGER, in ASCII or in binary.

use itertools::Itertools;

use crate::controller::machine::Machine;

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Ascii,
    Binary,
}

pub fn to_ascii_aiger(machine: &Machine) -> Vec<u8> {
    write(machine, Encoding::Ascii)
}

pub fn to_binary_aiger(machine: &Machine) -> Vec<u8> {
    write(machine, Encoding::Binary)
}

#[deprecated(note = "use `to_ascii_aiger` or `to_binary_aiger`")]
pub fn to_aiger(machine: &Machine, is_binary: bool) -> Vec<u8> {
    if is_binary {
        to_binary_aiger(machine)
    } else {
        to_ascii_aiger(machine)
    }
}

fn push_number(bytes: &mut Vec<u8>, mut number: u32) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// A circuit with monitors has their verdicts as its only outputs, since a model checker takes each for a property.
fn write(machine: &Machine, encoding: Encoding) -> Vec<u8> {
    let is_binary = encoding == Encoding::Binary;
    let bits = |is_input: bool| {
        let ports = machine
            .ports
            .iter()
            .filter(move |port| port.variable.is_input == is_input);
        ports
            .flat_map(|port| {
                port.bits
                    .iter()
                    .enumerate()
                    .map(|(place, &signal)| (port.bit_name(place), signal))
            })
            .collect_vec()
    };
    let (inputs, outputs) = (
        bits(true),
        if machine.verdicts.is_empty() {
            bits(false)
        } else {
            machine.verdicts.clone()
        },
    );
    let (latches, gates, kind) = (
        machine.latches.len(),
        machine.gates.len(),
        if is_binary { "aig" } else { "aag" },
    );
    let mut text = format!(
        "{kind} {} {} {latches} {} {gates}\n",
        inputs.len() + latches + gates,
        inputs.len(),
        outputs.len()
    );
    text.extend(
        inputs
            .iter()
            .filter(|_| !is_binary)
            .map(|(_, signal)| format!("{signal}\n")),
    );
    for (position, following) in machine.latches.iter().enumerate() {
        text += &if is_binary {
            format!("{following}\n")
        } else {
            format!("{} {following}\n", machine.latch(position))
        };
    }
    text.extend(outputs.iter().map(|(_, signal)| format!("{signal}\n")));
    let mut bytes = text.into_bytes();
    for (position, &[a, b]) in machine.gates.iter().enumerate() {
        match is_binary {
            true => [machine.gate(position) - a, a - b]
                .into_iter()
                .for_each(|delta| push_number(&mut bytes, delta)),
            false => bytes.extend(format!("{} {a} {b}\n", machine.gate(position)).bytes()),
        }
    }
    for (letter, named) in [('i', inputs), ('o', outputs)] {
        bytes.extend(
            named.iter().enumerate().flat_map(|(position, (name, _))| {
                format!("{letter}{position} {name}\n").into_bytes()
            }),
        );
    }
    bytes
}
