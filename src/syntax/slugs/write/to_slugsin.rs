//! The game in the `slugsin` format, for cross-checking with the slugs synthesiser.

use rustc_hash::FxHashMap;

use crate::base::Error;
use crate::spec::Spec;
use crate::spec::ast::Side;
use crate::spec::circuit::{Circuit, Gate, Wire};

const MOST_WORDS: usize = 100;

/// A formula in prefix notation, with a memory buffer entry for each gate so that sharing survives.
pub fn buffered(circuit: &Circuit, names: &[String], root: Wire) -> String {
    let cone = circuit.cone(&[root], |_| false);
    let entries: FxHashMap<usize, usize> = cone.iter().copied().zip(0..).collect();
    let recall = |wire: &Wire| {
        format!(
            "{}? {}",
            if wire.is_inverted() { "! " } else { "" },
            entries[&wire.gate()]
        )
    };
    let gates = cone.iter().map(|&gate| match circuit.gate(gate) {
        Gate::True => "1".to_owned(),
        Gate::Bit { bit, next } => format!("{}{}", names[*bit], if *next { "'" } else { "" }),
        Gate::And(operands) => {
            "& ".repeat(operands.len() - 1)
                + &operands.iter().map(recall).collect::<Vec<_>>().join(" ")
        }
        Gate::Xor(a, b) => format!("^ {} {}", recall(a), recall(b)),
    });
    format!(
        "$ {} {} {}",
        cone.len() + 1,
        gates.collect::<Vec<_>>().join(" "),
        recall(&root)
    )
}

/// The same with no buffer, unless that is long.
pub fn spelled_out(circuit: &Circuit, names: &[String], root: Wire) -> Option<String> {
    let (mut words, mut pending) = (Vec::new(), vec![root]);
    while let Some(wire) = pending.pop().filter(|_| words.len() < MOST_WORDS) {
        words.extend(wire.is_inverted().then(|| "!".to_owned()));
        match circuit.gate(wire.gate()) {
            Gate::True => words.push("1".to_owned()),
            Gate::Bit { bit, next } => {
                words.push(format!("{}{}", names[*bit], if *next { "'" } else { "" }))
            }
            Gate::And(operands) => {
                words.extend(operands[1..].iter().map(|_| "&".to_owned()));
                pending.extend(operands.iter().rev());
            }
            Gate::Xor(a, b) => {
                words.push("^".to_owned());
                pending.extend([b, a]);
            }
        }
    }
    (words.len() < MOST_WORDS).then(|| words.join(" "))
}

pub fn check_start(spec: &Spec) -> Result<(), Error> {
    let (circuit, meanings) = spec.lowered();
    let starts: Vec<Wire> = spec
        .side(Side::Assumption)
        .map(|index| meanings[index].initial)
        .collect();
    if circuit
        .support(&starts)
        .iter()
        .all(|&bit| circuit.is_input[bit])
    {
        return Ok(());
    }
    let message =
        "an initial assumption reads a system variable, which slugs would understand differently";
    Err(Error::in_file(&spec.source().name, message))
}

pub fn to_slugs(spec: &Spec) -> Result<String, Error> {
    check_start(spec)?;
    let (mut circuit, meanings) = spec.lowered().clone();
    let mut names: Vec<String> = (0..circuit.is_input.len())
        .map(|bit| format!("generated@{bit}"))
        .collect();
    // Initial, step and goal wires, for the environment and for the system.
    let mut parts: [[Vec<Wire>; 3]; 2] = Default::default();
    let mut bits: [Vec<usize>; 2] = Default::default();
    for encoded in circuit.variables.clone() {
        let (player, name) = (
            usize::from(!encoded.variable.is_input),
            encoded.variable.name.replace('[', ".").replace(']', ""),
        );
        for (place, &bit) in encoded.bits.iter().enumerate() {
            names[bit] = if encoded.bits.len() == 1 {
                name.clone()
            } else {
                format!("{name}@bit{place}")
            };
        }
        bits[player].extend(&encoded.bits);
        parts[player][0].push(encoded.in_range);
        parts[player][1].push(circuit.prime(encoded.in_range));
    }
    for meaning in &meanings {
        let [initial, step, goals] = &mut parts[usize::from(meaning.side == Side::Guarantee)];
        initial.push(meaning.initial);
        step.push(meaning.step);
        goals.extend(&meaning.justice);
    }
    for id in circuit.reached(
        meanings
            .iter()
            .flat_map(|meaning| meaning.generators.iter().copied()),
    ) {
        bits[1].extend(&circuit.generators[id].bits);
        parts[1][0].extend(&circuit.generators[id].initial);
        parts[1][1].extend(&circuit.generators[id].step);
    }

    let mut lines = Vec::new();
    for (section, bits) in ["[INPUT]", "[OUTPUT]"].into_iter().zip(&bits) {
        lines.extend(
            [section.to_owned()]
                .into_iter()
                .chain(bits.iter().map(|&bit| names[bit].clone()))
                .chain([String::new()]),
        );
    }
    for (player, parts) in ["ENV", "SYS"].into_iter().zip(parts) {
        for (section, wires) in ["INIT", "TRANS", "LIVENESS"].into_iter().zip(parts) {
            let wires = if section == "LIVENESS" {
                wires
            } else {
                wires
                    .into_iter()
                    .flat_map(|wire| circuit.conjuncts(wire))
                    .collect()
            };
            lines.push(format!("[{player}_{section}]"));
            lines.extend(
                wires
                    .into_iter()
                    .map(|wire| buffered(&circuit, &names, wire))
                    .chain([String::new()]),
            );
        }
    }
    Ok(lines.join("\n"))
}
