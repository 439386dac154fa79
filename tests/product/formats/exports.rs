//! The controller as C, as a circuit and as an explicit strategy.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::oracle::circuit::Circuit;
use crate::oracle::explicit::StateSpace;
use crate::oracle::formula::{INPUTS, Letter, NAMES, assumptions, bit, input_letters};
use crate::oracle::game::is_realisable;
use crate::oracle::model_check::{History, Move, model_check};
use crate::oracle::random::{RandomSpec, cases};
use crate::support::{Lab, items};

/// Its names are words that C reserves.
const AWKWARD: &str = "module main
env {RED, AMBER, GREEN} switch; env Int(2..6) int; env boolean[2] goto;
sys {IDLE, BUSY, DONE} while; sys Int(3..9) return; sys boolean static;
gar alw switch = RED -> while = IDLE;  gar alw return >= int + 1;
gar alw goto[1] -> next(static) != static;
asm GF switch != RED;  gar GF while = DONE & return = 9;  gar GF while = BUSY;";

const DRIVER: &str = r#"#include <stdio.h>
#include "controller.c"
int main(void) {
    static main_state state;
    main_inputs in;
    main_outputs out;
    int first, second;
    main_reset(&state);
    while (scanf("%d %ld %d %d", &in.switch_, &in.int_, &first, &second) == 4) {
        in.goto_[0] = first;
        in.goto_[1] = second;
        if (main_step(&state, &in, &out)) return 1;
        printf("%d %ld %d\n", out.while_, out.return_, out.static_);
    }
    return 0;
}
"#;

/// The inputs of `AWKWARD` in one step.
struct Inputs {
    colour: usize,
    level: usize,
    first: usize,
    second: usize,
}

impl Inputs {
    fn random(random: &mut Rng) -> Self {
        Self {
            colour: random.usize(0..3),
            level: random.usize(2..7),
            first: random.usize(0..2),
            second: random.usize(0..2),
        }
    }

    fn json_line(&self) -> String {
        let colour = ["RED", "AMBER", "GREEN"][self.colour];
        let pair = [self.first == 1, self.second == 1];
        format!(
            "{}\n",
            json!({ "switch": colour, "int": self.level, "goto": pair })
        )
    }

    fn driver_line(&self) -> String {
        format!(
            "{} {} {} {}\n",
            self.colour, self.level, self.first, self.second
        )
    }

    fn bits(&self) -> Vec<bool> {
        let packed = self.colour | (self.level - 2) << 2 | self.first << 5 | self.second << 6;
        (0..7).map(|place| bit(packed, place)).collect()
    }
}

/// The number whose least significant bit comes first.
fn number(bits: impl IntoIterator<Item = bool>) -> usize {
    let mut number = 0;
    for (place, is_set) in bits.into_iter().enumerate() {
        if is_set {
            number += 1 << place;
        }
    }
    number
}

/// What `run` answers, in the words of `DRIVER`.
fn outputs_of_run(lab: &Lab, steps: &[Inputs]) -> String {
    let input: String = steps.iter().map(Inputs::json_line).collect();
    let mut lines = String::new();
    for answer in lab.feed("run s --no-adapt", &input).json_lines() {
        let outputs = &answer["outputs"];
        let phases = ["IDLE", "BUSY", "DONE"];
        let phase = phases
            .iter()
            .position(|name| outputs["while"] == *name)
            .unwrap();
        let flag = u8::from(outputs["static"] == true);
        lines += &format!("{phase} {} {flag}\n", outputs["return"]);
    }
    lines
}

fn outputs_of_c(lab: &Lab, steps: &[Inputs]) -> String {
    lab.shell("relent export s --format c > controller.c")
        .says(0, "");
    lab.write("driver.c", DRIVER);
    lab.write(
        "steps",
        steps.iter().map(Inputs::driver_line).collect::<String>(),
    );
    let run = lab.shell("cc -std=c99 -Wall -Wextra -Werror driver.c && ./a.out < steps");
    assert_eq!(run.code, 0, "{}", run.err);
    run.out
}

fn outputs_of_circuit(lab: &Lab, steps: &[Inputs]) -> String {
    let circuit = Circuit::parse(&lab.run("export s --format aiger").out);
    assert_eq!(circuit.input_names.len(), 7);
    assert_eq!(circuit.output_names.len(), 6);
    let mut latches = circuit.start();
    let mut lines = String::new();
    for inputs in steps {
        let mut outputs = circuit.step(&mut latches, &inputs.bits());
        let phase = number(outputs.drain(..2));
        let amount = 3 + number(outputs.drain(..3));
        let flag = number(outputs);
        lines += &format!("{phase} {amount} {flag}\n");
    }
    lines
}

#[test]
#[cfg(unix)]
fn the_c_the_circuit_and_run_give_the_same_outputs() {
    let lab = Lab::new();
    lab.write("s", AWKWARD);
    let mut random = Rng::with_seed(5);
    let steps: Vec<Inputs> = (0..400).map(|_| Inputs::random(&mut random)).collect();
    let expected = outputs_of_run(&lab, &steps);
    assert!(expected.lines().count() == steps.len() && expected.contains("2 9"));
    assert_eq!(outputs_of_c(&lab, &steps), expected);
    assert_eq!(outputs_of_circuit(&lab, &steps), expected);
}

/// The letter of a node of an explicit strategy. Its first bit is the first variable.
fn letter_of(node: &Value) -> Letter {
    number(items(&node["state"]).iter().map(|value| value == 1))
}

fn successors<'a>(strategy: &'a Value, node: &'a Value) -> impl Iterator<Item = &'a Value> {
    let numbers = items(&node["trans"]).iter();
    numbers.map(|number| &strategy["nodes"][number.to_string()])
}

#[test]
fn the_explicit_strategy_answers_every_legal_input_and_keeps_the_pump_rules() {
    let strategy = Lab::new()
        .run("export minepump.spectra --format slugs-json")
        .json();
    assert_eq!(
        strategy["variables"],
        json!(["highwater", "methane", "pump"])
    );
    assert_eq!(strategy["nodes"]["0"]["state"], json!([0, 0, 0]));
    let nodes = strategy["nodes"].as_object().unwrap();
    assert!(nodes.len() > 3);
    for node in nodes.values() {
        let now = letter_of(node);
        for following in successors(&strategy, node) {
            let pumps = bit(letter_of(following), 2);
            assert!(!bit(now, 0) || pumps, "high water: {node}");
            assert!(!bit(now, 1) || !pumps, "methane: {node}");

            // Water and methane never come together, and two steps of pumping drain the water.
            let has_drained = bit(now, 2) && pumps;
            let legal: &[Letter] = if has_drained {
                &[0b00, 0b10]
            } else {
                &[0b00, 0b01, 0b10]
            };
            let mut answered: Vec<Letter> = successors(&strategy, following)
                .map(|next| letter_of(next) & 0b11)
                .collect();
            answered.sort();
            assert_eq!(answered, legal, "{following}");
        }
    }
}

#[test]
fn the_oracle_model_checks_random_explicit_strategies() {
    let lab = Lab::new();
    let mut checked = 0;
    for seed in cases(150) {
        let spec = RandomSpec::with_goals(&mut Rng::with_seed(seed));
        let formulas = spec.formulas();
        if !is_realisable(&formulas) {
            continue;
        }
        lab.write("s", spec.text());
        let strategy = lab.run("export s --format slugs-json").json();
        assert_eq!(strategy["variables"], json!(NAMES));

        // The nodes that start a run come first, one for each legal choice of inputs.
        let env = StateSpace::new(&formulas).conditions(&assumptions(&formulas));
        let legal_starts = input_letters()
            .filter(|&inputs| env.initial[inputs])
            .count();
        let starts: BTreeSet<u64> = (0..legal_starts as u64).collect();
        let controller = |choices: &BTreeSet<u64>, inputs: Letter| {
            let mut nodes = choices
                .iter()
                .map(|number| &strategy["nodes"][number.to_string()]);
            let node = nodes.find(|node| letter_of(node) % (1 << INPUTS) == inputs)?;
            Some(Move {
                letter: letter_of(node),
                memory: items(&node["trans"])
                    .iter()
                    .filter_map(Value::as_u64)
                    .collect(),
            })
        };
        let fault = model_check(&formulas, History::default(), starts, controller);
        assert_eq!(fault, None, "{}{strategy}", spec.text());
        checked += 1;
    }
    assert!(checked > 20, "{checked}");
}

fn number_in_line(line: &[u8], position: usize) -> usize {
    let text = String::from_utf8_lossy(line);
    text.split_whitespace()
        .nth(position)
        .unwrap()
        .parse()
        .unwrap()
}

/// Copies of a circuit in binary AIGER, in each of which one latch takes the opposite value.
fn with_each_latch_negated(circuit: &[u8]) -> Vec<Vec<u8>> {
    let lines: Vec<&[u8]> = circuit.split_inclusive(|byte| *byte == b'\n').collect();
    let latches = number_in_line(lines[0], 3);
    let mut copies = Vec::new();
    for latch in 1..=latches {
        let negated = format!("{}\n", number_in_line(lines[latch], 0) ^ 1);
        let mut copy = lines.clone();
        copy[latch] = negated.as_bytes();
        copies.push(copy.concat());
    }
    copies
}

#[test]
#[ignore = "needs berkeley-abc"]
fn abc_proves_the_examples_plain_and_hardened_and_refutes_a_sabotaged_circuit() {
    let lab = Lab::new();
    let export = |spec: &str, claim: &str| {
        let command = format!("export {spec} --format aiger --binary --monitors {claim}");
        let output = lab.command(&command).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        output.stdout
    };
    let prove = |circuit: &[u8], steps: &str| {
        lab.write("c.aig", circuit);
        lab.shell(&format!("berkeley-abc -c 'read c.aig; {steps}'"))
    };
    for spec in &lab.example_specs() {
        lab.run(&format!("harden {spec} --out hardened --force"))
            .says(0, "Written");
        let doing_its_best = format!("hardened --original {spec}");
        for source in [spec, "hardened", &doing_its_best] {
            for source in [source.to_owned(), format!("{source} --smallest")] {
                prove(&export(&source, "safety"), "pdr").says(0, "Property proved");
                prove(&export(&source, "liveness"), "l2s; pdr").says(0, "Property proved");
            }
        }
    }
    let sabotaged = with_each_latch_negated(&export("minepump.spectra", "safety"));
    let is_refuted = |circuit: &Vec<u8>| prove(circuit, "pdr").out.contains("was asserted");
    assert!(sabotaged.iter().any(is_refuted));
}
