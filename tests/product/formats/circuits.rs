//! The controller's circuit: that it is the controller of `run`, what else it can tell, and its size.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::oracle::circuit::Circuit;
use crate::oracle::formula::{Letter, bit, input_letters};
use crate::oracle::game::is_realisable;
use crate::oracle::random::{RandomSpec, cases};
use crate::support::{Lab, violated};

const STEPS: usize = 40;

/// For each line of inputs, it prints the outputs, or the name of the fault.
const PLAY: &str = r#"#include <stdio.h>
#define PLAY(NAME) do { \
    NAME##_state state; NAME##_outputs out; \
    NAME##_reset(&state); \
    for (int step = 0; step < STEPS; step++) { \
        int letter; \
        if (scanf("%d", &letter) != 1) return 1; \
        NAME##_inputs in = {(letter & 1) != 0, (letter & 2) != 0}; \
        const char *fault = NAME##_fault_name(NAME##_find_fault(&state, &in)); \
        if (NAME##_step(&state, &in, &out)) printf("%s\n", fault); \
        else printf("%d %d\n", out.x, out.y); \
    } } while (0)
"#;

struct Case {
    text: String,
    inputs: Vec<Letter>,
}

fn random_case(seed: u64) -> Option<Case> {
    let random = &mut Rng::with_seed(seed);
    let spec = match seed % 3 {
        0 => RandomSpec::with_goals(random),
        _ => RandomSpec::new(random, 1 + seed as usize % 4, 3),
    };
    if !is_realisable(&spec.formulas()) {
        return None;
    }
    Some(Case {
        text: spec.text().replace("Random", &format!("Case{seed}")),
        inputs: (0..STEPS).map(|_| random.usize(input_letters())).collect(),
    })
}

/// One line for each step of each case. They share one program, since compiling is slow.
fn lines_of_c(lab: &Lab, cases: &[Case]) -> Vec<String> {
    let mut program = format!("#define STEPS {STEPS}\n{PLAY}");
    let mut calls = String::new();
    let mut letters = String::new();
    for case in cases {
        lab.write("s", &case.text);
        program += &lab.run("export s --format c").out;
        calls += &format!("PLAY({});\n", case.text.split_whitespace().nth(1).unwrap());
        letters.extend(case.inputs.iter().map(|letter| format!("{letter}\n")));
    }
    lab.write(
        "all.c",
        format!("{program}int main(void) {{\n{calls}return 0;\n}}\n"),
    );
    lab.write("letters", letters);
    let run = lab.shell("cc -std=c99 -Wall -Wextra -pedantic -Werror all.c && ./a.out < letters");
    run.says(0, "").out.lines().map(str::to_owned).collect()
}

fn answers_of_run(lab: &Lab, inputs: &[Letter]) -> Vec<Value> {
    let line = |&letter| format!("{}\n", json!({ "a": bit(letter, 0), "b": bit(letter, 1) }));
    let lines: String = inputs.iter().map(line).collect();
    lab.feed("run s --no-adapt", &lines).json_lines()
}

#[test]
#[cfg(unix)]
fn c_aiger_and_run_agree_on_legal_runs_and_on_what_is_legal() {
    let lab = Lab::new();
    let cases: Vec<Case> = cases(150).filter_map(random_case).collect();
    let mut compared_steps = 0;
    let mut named_faults = 0;
    for (case, lines) in cases.iter().zip(lines_of_c(&lab, &cases).chunks(STEPS)) {
        let context = &case.text;
        lab.write("s", context);
        let circuit = Circuit::parse(&lab.run("export s --format aiger --assumption-output").out);
        let mut latches = circuit.start();
        let mut legal_inputs = Vec::new();
        let mut replies = Vec::new();
        let mut last_fault = None;
        for (&letter, line) in case.inputs.iter().zip(lines) {
            let mut following = latches.clone();
            let outputs = circuit.step(&mut following, &[bit(letter, 0), bit(letter, 1)]);
            let is_refused = line.starts_with(char::is_alphabetic);
            assert_eq!(outputs[2], is_refused, "{context}");
            if is_refused {
                last_fault = Some(([&legal_inputs[..], &[letter]].concat(), line));
                continue;
            }
            let reply = format!("{} {}", u8::from(outputs[0]), u8::from(outputs[1]));
            assert_eq!(&reply, line, "{context}");
            latches = following;
            legal_inputs.push(letter);
            replies.push(json!({ "x": outputs[0], "y": outputs[1] }));
        }

        // `run` stops sooner than an export, at inputs that only doom an assumption.
        for (answer, reply) in answers_of_run(&lab, &legal_inputs).iter().zip(&replies) {
            if answer["error"].is_null() {
                assert_eq!(&answer["outputs"], reply, "{context}");
                compared_steps += 1;
            }
        }
        if let Some((inputs, name)) = last_fault {
            let refusal = answers_of_run(&lab, &inputs).pop().unwrap();
            assert!(refusal["error"].is_object(), "{context}");
            if violated(&refusal).contains(name) {
                named_faults += 1;
            }
        }
    }
    assert!(compared_steps > 800, "{compared_steps}");
    assert!(named_faults > 20, "{named_faults}");
}

#[test]
fn inputs_that_only_doom_a_liveness_assumption_are_answered() {
    let lab = Lab::new();
    let spec = "module Crane env boolean seized; sys boolean turns;
        asm stays_seized: G seized -> next(seized); asm frees: GF !seized;
        gar halts: alw turns <-> !seized;";
    lab.write("s", spec);
    let circuit = Circuit::parse(&lab.run("export s --format aiger --assumption-output").out);
    assert_eq!(circuit.output_names, ["turns", "assumption_broken"]);
    let mut latches = circuit.start();
    let outputs =
        [false, true, true, false, true].map(|seized| circuit.step(&mut latches, &[seized]));
    assert_eq!(
        outputs[..3],
        [[true, false], [false, false], [false, false]]
    );
    assert!(outputs[3][1] && outputs[4][1]);

    let strategy = lab.run("export s --format slugs-json").json();
    assert_eq!(strategy["nodes"]["0"]["trans"], json!([0, 1]));
    assert_eq!(strategy["nodes"]["1"]["state"], json!([1, 0]));
}

#[test]
fn justice_properties_hold_and_need_their_fairness() {
    let lab = Lab::new();
    let spec = "module Ferry env boolean calm; sys boolean sails; sys boolean rests;
        asm clears_up: GF calm;
        gar safe: alw sails -> calm & !rests; gar crosses: GF sails; gar pauses: GF rests;";
    lab.write("s", spec);
    for flags in ["", "--smallest"] {
        let text = lab
            .run(&format!(
                "export s --format aiger --monitors justice {flags}"
            ))
            .out;
        let mut circuit = Circuit::parse(&text);
        assert_eq!(circuit.failing_justice_properties(), [false, false]);
        circuit.drop_fairness();
        assert!(circuit.failing_justice_properties()[0]);
    }
}

#[test]
fn the_examples_take_few_gates_and_name_their_latches() {
    let lab = Lab::new();
    for spec in ["minepump", "lift", "traffic_updated", "arbiter"] {
        for flags in ["", "--smallest"] {
            let text = lab
                .run(&format!("export {spec}.spectra --format aiger {flags}"))
                .out;
            let circuit = Circuit::parse(&text);
            assert!(
                circuit.gate_count() < 60,
                "{spec}: {}",
                circuit.gate_count()
            );
            assert_eq!(circuit.latch_names.len(), circuit.start().len());
        }
    }
}

#[test]
fn an_output_with_one_value_is_not_taken_for_a_given_start() {
    let lab = Lab::new();
    let spec = "module M env boolean a; sys boolean x; sys {ONLY} fixed; gar GF x; gar GF !x;";
    lab.write("s", spec);
    let circuit = Circuit::parse(&lab.run("export s --format aiger").out);
    assert_eq!(circuit.step(&mut circuit.start(), &[false]), [true]);
    assert_eq!(lab.feed("run s", "a=0\n").json()["outputs"]["x"], true);
}

#[test]
fn no_two_symbols_are_the_same() {
    let lab = Lab::new();
    let spec = "[INPUT]\nx\nprevious:x\nguarantee_broken\n[OUTPUT]\ny\n[SYS_TRANS]\n^ x y'\n";
    lab.write("s.slugsin", spec);
    let circuit = Circuit::parse(
        &lab.run("export s.slugsin --format aiger --monitors safety")
            .out,
    );
    assert_eq!(circuit.output_names, ["guarantee_broken_"]);
    assert!(circuit.latch_names.contains(&"previous:x_".to_owned()));
}
