//! The controller as C, as a circuit and as an explicit strategy.

use serde_json::{Value, json};

use crate::controller::answers;
use crate::oracle::circuit::Circuit;
use crate::support::{Lab, items};

const AWKWARD: &str = "module main
env {RED, AMBER, GREEN} switch; env Int(2..6) int; env boolean[2] goto;
sys {IDLE, BUSY, DONE} while; sys Int(3..9) return; sys boolean static;
gar alw switch = RED -> while = IDLE;  gar alw return >= int + 1;  gar alw goto[1] -> next(static) != static;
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

#[test]
#[cfg(unix)]
fn the_c_the_circuit_and_run_give_the_same_outputs() {
    let (lab, mut random) = (Lab::new(), fastrand::Rng::with_seed(5));
    let steps: Vec<[usize; 4]> = (0..400)
        .map(|_| [0..3, 2..7, 0..2, 0..2].map(|range| random.usize(range)))
        .collect();
    let line = |&[colour, number, first, second]: &[usize; 4]| {
        let colour = ["RED", "AMBER", "GREEN"][colour];
        format!(
            "{}\n",
            json!({ "switch": colour, "int": number, "goto": [first == 1, second == 1] })
        )
    };
    let codes = |answer: &Value| {
        let outputs = &answer["outputs"];
        let phase = ["IDLE", "BUSY", "DONE"]
            .iter()
            .position(|name| outputs["while"] == *name)
            .unwrap();
        format!(
            "{phase} {} {}\n",
            outputs["return"],
            u8::from(outputs["static"] == true)
        )
    };
    let run = lab.write("s", AWKWARD).feed(
        "run s --no-adapt",
        &steps.iter().map(line).collect::<String>(),
    );
    let expected: String = answers(&run).iter().map(codes).collect();
    assert!(expected.lines().count() == steps.len() && expected.contains("2 9"));

    lab.write("driver.c", DRIVER).write(
        "steps",
        steps
            .iter()
            .map(|[a, b, c, d]| format!("{a} {b} {c} {d}\n"))
            .collect::<String>(),
    );
    let compiled = lab.shell(
        "relent export s --format c > controller.c && cc -std=c99 -Wall -Wextra -Werror driver.c && ./a.out < steps",
    );
    assert_eq!(compiled.out, expected, "{}", compiled.err);

    let circuit = Circuit::parse(&lab.run("export s --format aiger").out);
    assert_eq!(
        (circuit.input_names.len(), circuit.output_names.len()),
        (7, 6)
    );
    let mut latches = circuit.start();
    let number = |bits: &[bool]| {
        bits.iter()
            .rev()
            .fold(0, |number, bit| 2 * number + usize::from(*bit))
    };
    let answer = |&[colour, level, first, second]: &[usize; 4]| {
        let packed = colour | (level - 2) << 2 | first << 5 | second << 6;
        let outputs = circuit.step(
            &mut latches,
            &(0..7)
                .map(|place| packed >> place & 1 == 1)
                .collect::<Vec<_>>(),
        );
        format!(
            "{} {} {}\n",
            number(&outputs[..2]),
            3 + number(&outputs[2..5]),
            number(&outputs[5..])
        )
    };
    assert_eq!(steps.iter().map(answer).collect::<String>(), expected);
}

#[test]
fn every_move_of_the_explicit_strategy_keeps_the_pump_rules() {
    let strategy = Lab::new()
        .run("export minepump.spectra --format slugs-json")
        .json();
    assert_eq!(
        strategy["variables"],
        json!(["highwater", "methane", "pump"])
    );
    let nodes = strategy["nodes"].as_object().unwrap();
    assert!(nodes.len() > 3);
    for node in nodes.values() {
        for following in items(&node["trans"]) {
            let pump = &nodes[&following.to_string()]["state"][2];
            assert!(
                (node["state"][0] == 0 || pump == 1) && (node["state"][1] == 0 || pump == 0),
                "{node}"
            );
        }
    }
}

#[test]
#[ignore = "needs berkeley-abc"]
fn abc_proves_the_examples_and_refutes_a_sabotaged_circuit() {
    let lab = Lab::new();
    let prove = |steps: &str| lab.shell(&format!("berkeley-abc -c 'read c.aig; {steps}'"));
    for spec in lab.names("").iter().filter(|name| !name.ends_with(".csv")) {
        for (claim, steps) in [("safety", "pdr"), ("liveness", "l2s; pdr")] {
            lab.shell(&format!(
                "relent export {spec} --format aiger --binary --monitors {claim} > c.aig"
            ));
            prove(steps).says(0, "Property proved");
        }
    }
    // Each latch in turn is made to take the opposite value.
    let circuit = lab
        .command("export minepump.spectra --format aiger --binary --monitors safety")
        .output()
        .unwrap()
        .stdout;
    let lines: Vec<&[u8]> = circuit.split_inclusive(|byte| *byte == b'\n').collect();
    let number = |line: &[u8], at: usize| {
        String::from_utf8_lossy(line)
            .split_whitespace()
            .nth(at)
            .unwrap()
            .parse::<usize>()
            .unwrap()
    };
    let is_refuted = |latch: usize| {
        let flipped = format!("{}\n", number(lines[latch], 0) ^ 1);
        lab.write(
            "c.aig",
            [&lines[..latch], &[flipped.as_bytes()], &lines[latch + 1..]]
                .concat()
                .concat(),
        );
        prove("pdr").out.contains("was asserted")
    };
    assert!((1..=number(lines[0], 3)).any(is_refuted));
}
