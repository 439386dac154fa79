//! Exports a specification's game in the `slugsin` format, to cross-check it with slugs.
//!
//! The file has the circuit's bits and gates, and none of the user's wording. Generated bits are
//! outputs, and their rules are guarantees.

use itertools::Itertools;

use super::wires::WirePrinter;
use crate::base::Error;
use crate::spec::Spec;
use crate::spec::ast::Side;
use crate::spec::circuit::{Bit, Circuit, Generator, Wire};

/// The bits that one player sets, and the conditions that it must meet.
#[derive(Default)]
struct Player {
    bits: Vec<Bit>,
    initial: Vec<Wire>,
    step: Vec<Wire>,
    goals: Vec<Wire>,
}

/// The game in the `slugsin` format. Fails if slugs would understand it differently.
pub fn to_slugsin(spec: &Spec) -> Result<String, Error> {
    check_env_init(spec)?;
    let mut circuit = spec.circuit().clone();
    let mut env = Player::default();
    let mut sys = Player::default();
    for encoded in &spec.circuit().variables {
        let owner = if encoded.variable.is_input {
            &mut env
        } else {
            &mut sys
        };
        owner.bits.extend(&encoded.bits);
        owner.initial.push(encoded.in_range);
        owner.step.push(circuit.prime(encoded.in_range));
    }
    for meaning in spec.meanings() {
        let player = match meaning.side {
            Side::Assumption => &mut env,
            Side::Guarantee => &mut sys,
        };
        player.initial.push(meaning.initial);
        player.step.push(meaning.step);
        player.goals.extend(&meaning.justice);
    }
    for generator in used_generators(spec) {
        sys.bits.extend(&generator.bits);
        sys.initial.extend(&generator.initial);
        sys.step.extend(&generator.step);
    }

    let printer = WirePrinter {
        circuit: &circuit,
        bit_names: &bit_names(&circuit),
    };
    let mut sections = vec![
        declaration_section(&printer, "INPUT", &env.bits),
        declaration_section(&printer, "OUTPUT", &sys.bits),
    ];
    sections.extend(formula_sections(&printer, "ENV", &env));
    sections.extend(formula_sections(&printer, "SYS", &sys));
    Ok(sections.join("\n"))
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

/// The generators that some constraint uses, directly or through others.
pub fn used_generators(spec: &Spec) -> impl Iterator<Item = &Generator> {
    let circuit = spec.circuit();
    let direct = spec
        .meanings()
        .iter()
        .flat_map(|meaning| &meaning.generators);
    let used = circuit.reachable_generators(direct.copied());
    used.into_iter().map(|id| &circuit.generators[id])
}

fn bit_names(circuit: &Circuit) -> Vec<String> {
    let mut names = (0..circuit.bit_count())
        .map(|bit| format!("generated@{bit}"))
        .collect_vec();
    for encoded in &circuit.variables {
        let name = encoded.variable.name.replace('[', ".").replace(']', "");
        if let [only_bit] = encoded.bits[..] {
            names[only_bit] = name;
            continue;
        }
        for (place, &bit) in encoded.bits.iter().enumerate() {
            names[bit] = format!("{name}@bit{place}");
        }
    }
    names
}

fn declaration_section(printer: &WirePrinter, heading: &str, bits: &[Bit]) -> String {
    let mut text = format!("[{heading}]\n");
    for &bit in bits {
        text += &printer.bit_names[bit];
        text.push('\n');
    }
    text
}

/// One player's three sections, whose headings start with `owner`. Each conjunct of an initial or
/// step condition gets its own line, but a goal cannot be split.
fn formula_sections(printer: &WirePrinter, owner: &str, player: &Player) -> Vec<String> {
    let initial = conjuncts(printer.circuit, &player.initial);
    let step = conjuncts(printer.circuit, &player.step);
    vec![
        formula_section(printer, &format!("{owner}_INIT"), &initial),
        formula_section(printer, &format!("{owner}_TRANS"), &step),
        formula_section(printer, &format!("{owner}_LIVENESS"), &player.goals),
    ]
}

fn formula_section(printer: &WirePrinter, heading: &str, wires: &[Wire]) -> String {
    let mut text = format!("[{heading}]\n");
    for &wire in wires {
        text += &printer.buffered(wire);
        text.push('\n');
    }
    text
}

fn conjuncts(circuit: &Circuit, wires: &[Wire]) -> Vec<Wire> {
    wires
        .iter()
        .flat_map(|&wire| circuit.conjuncts(wire))
        .collect()
}
