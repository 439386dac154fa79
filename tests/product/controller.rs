//! `run` and `simulate`, and the controller under the explicit oracle.

mod best_effort;
mod best_effort_property;
mod client;
#[cfg(target_os = "linux")]
mod soak;
mod unattended;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::oracle::circuit::Circuit;
use crate::oracle::formula::{
    Formula, INPUTS, Letter, assumptions, bit, guarantees, input_letters,
};
use crate::oracle::game::is_realisable;
use crate::oracle::json::{applied, letter};
use crate::oracle::language::{Word, admits};
use crate::oracle::model_check::{Fault, History, Move, model_check};
use crate::oracle::random::{RandomSpec, cases};
use crate::support::{Lab, code_blocks, project_text, violated};

fn move_of(circuit: &Circuit, latches: &[bool], inputs: Letter) -> Move<Vec<bool>> {
    let mut memory = latches.to_vec();
    let outputs = circuit.step(&mut memory, &[bit(inputs, 0), bit(inputs, 1)]);
    let mut letter = inputs;
    for (position, is_true) in outputs.into_iter().enumerate() {
        if is_true {
            letter |= 1 << (INPUTS + position);
        }
    }
    Move { letter, memory }
}

/// What `circuit` breaks against some environment that keeps the assumptions, if anything.
fn fault_of(circuit: &Circuit, formulas: &[Formula]) -> Option<Fault> {
    let controller = |latches: &Vec<bool>, inputs| Some(move_of(circuit, latches, inputs));
    model_check(formulas, History::default(), circuit.start(), controller)
}

#[test]
fn the_oracle_model_checks_random_controllers() {
    let lab = Lab::new();
    let mut checked = 0;
    // The controller of another specification shows that the check can fail, in both ways.
    let mut previous_circuit = None;
    let mut faults_of_others = Vec::new();
    for seed in cases(300) {
        let random = &mut Rng::with_seed(seed);
        let spec = match seed % 5 {
            0 | 1 => RandomSpec::with_goals(random),
            _ => RandomSpec::new(random, seed as usize % 4, 2 + seed as usize % 3),
        };
        let formulas = spec.formulas();
        if !is_realisable(&formulas) {
            continue;
        }
        lab.write("s", spec.text());
        let circuit = Circuit::parse(&lab.run("export s --format aiger").out);
        assert_eq!(fault_of(&circuit, &formulas), None, "{}", spec.text());
        let smallest = lab.run("export s --format aiger --smallest").out;
        let fault = fault_of(&Circuit::parse(&smallest), &formulas);
        assert_eq!(fault, None, "{}", spec.text());
        if let Some(other) = &previous_circuit {
            faults_of_others.push(fault_of(other, &formulas));
        }
        previous_circuit = Some(circuit);
        checked += 1;
    }
    assert!(checked > 50, "{checked}");
    assert!(faults_of_others.contains(&Some(Fault::Goal)));
    assert!(faults_of_others.contains(&Some(Fault::Safety)));
}

/// Three random steps, and then two more again and again.
fn periodic_inputs(random: &mut Rng) -> Vec<Letter> {
    let drawn: Vec<Letter> = (0..5).map(|_| random.usize(input_letters())).collect();
    let (stem, cycle) = drawn.split_at(3);
    [stem, &cycle.repeat(48)].concat()
}

fn as_json_lines(inputs: &[Letter]) -> String {
    let line = |&letter| format!("{}\n", json!({ "a": bit(letter, 0), "b": bit(letter, 1) }));
    inputs.iter().map(line).collect()
}

/// The run on `periodic_inputs`, which must have settled into a loop.
fn as_lasso(inputs: &[Letter], answers: &[Value], context: &str) -> Word {
    const SETTLED_STEPS: usize = 64;
    let letters: Vec<Letter> = inputs
        .iter()
        .zip(answers)
        .map(|(inputs, answer)| inputs | letter(&answer["outputs"]))
        .collect();
    let settled = &letters[letters.len() - SETTLED_STEPS..];
    let period = (1..=SETTLED_STEPS / 2)
        .find(|&period| settled[period..] == settled[..SETTLED_STEPS - period])
        .unwrap_or_else(|| panic!("no loop in {context}"));
    let start = letters.len() - period;
    Word {
        letters,
        loop_start: Some(start),
    }
}

#[test]
fn a_run_that_is_handed_over_meets_the_adaptation_from_start_to_end() {
    let lab = Lab::new();
    let mut handed_over = 0;
    for seed in cases(500) {
        let mut random = Rng::with_seed(seed);
        let spec = RandomSpec::new(&mut random, 2, 3);
        let original = spec.formulas();
        if !is_realisable(&original) || is_realisable(&guarantees(&original)) {
            continue;
        }
        lab.write("s", spec.text());
        for _ in 0..6 {
            let inputs = periodic_inputs(&mut random);
            let run = lab.feed("run s --out o", &as_json_lines(&inputs));
            let answers = run.json_lines();
            let context = format!("{}{inputs:?}{run:?}", spec.text());
            assert!(run.code == 0 && answers.len() == inputs.len(), "{context}");

            let adaptations: Vec<&Value> = answers
                .iter()
                .filter_map(|answer| answer.get("adapted"))
                .collect();
            let [only_adaptation] = adaptations[..] else {
                continue;
            };
            let adapted = applied(&original, only_adaptation);
            let lasso = as_lasso(&inputs, &answers, &context);
            if admits(&assumptions(&adapted), &lasso) {
                assert!(admits(&guarantees(&adapted), &lasso), "{context}");
                handed_over += 1;
            }
        }
    }
    assert!(handed_over > 30, "{handed_over}");
}

const INCIDENT: &str = "highwater,methane\n0,0\n1,1\n0,0\n1,0\n0,0\n";

#[test]
fn the_faulty_step_is_answered_and_a_kept_guarantee_holds() {
    let lab = Lab::new();
    for (kept, is_pumping) in [("guarantee1", true), ("guarantee2", false)] {
        let command = format!("run minepump.spectra --keep {kept} --out {kept} --log {kept}.csv");
        let answers = lab.feed(&command, INCIDENT).json_lines();
        assert_eq!(answers[0]["outputs"]["pump"], false);
        assert_eq!(answers[2]["outputs"]["pump"], is_pumping);
        assert_eq!(answers[4]["outputs"]["pump"], true);
        assert_eq!(violated(&answers[1]["adapted"]), ["assumption2"]);
        let verified = lab.json(&format!(
            "verify minepump.spectra {kept}.csv {kept}/minepump-adapted-1.spectra"
        ));
        assert_eq!(verified["adaptation"], true);
        assert_eq!(verified["resumable"], true);
    }
    for flags in ["--no-adapt", "--keep guarantee1,guarantee2 --out none"] {
        lab.feed(&format!("run minepump.spectra {flags}"), INCIDENT)
            .says(1, "Step 1 has no answer");
    }
}

#[test]
fn a_bad_line_is_named_and_changes_nothing() {
    let lab = Lab::new();
    let calm = r#"{"highwater": false, "methane": false}"#;
    for bad in [
        "what is this",
        r#"{"highwater": 7, "methane": false}"#,
        r#"{"highwater": true}"#,
        r#"{"highwater": tr"#,
    ] {
        let input = format!("{bad}\n{calm}\n{bad}\n{calm}\n");
        let answers = lab
            .feed("run minepump.spectra --out o", &input)
            .json_lines();
        let column = |field| -> Vec<Option<u64>> {
            let cells = answers.iter().map(|answer| answer.pointer(field)?.as_u64());
            cells.collect()
        };
        assert_eq!(column("/step"), [0, 0, 1, 1].map(Some), "{bad}");
        assert_eq!(
            column("/error/line"),
            [Some(1), None, Some(3), None],
            "{bad}"
        );
    }
    lab.write(
        "s",
        "module M sys boolean x; gar on: alw x; gar off: alw !x;",
    );
    lab.run("run s --out o").says(1, r#""core":["on","off"]"#);
}

#[test]
fn a_simulation_keeps_the_assumptions_or_breaks_the_one_that_is_named() {
    let lab = Lab::new();
    for (spec, name) in [
        ("minepump.spectra", "assumption1"),
        ("rover.spectra", "clear_when_low"),
        ("courier.structuredslugs", "door_waits"),
    ] {
        let command = format!("simulate {spec} --steps 300 --seed 7");
        let calm = lab.run(&command).out;
        assert_eq!(calm.lines().count(), 301);
        assert_eq!(calm, lab.run(&command).out);
        lab.write("t", calm);
        let checked = lab.json(&format!("check {spec} t"));
        assert_eq!(checked["admitted"], true);
        assert_eq!(checked["violated_guarantees"], json!([]));

        lab.write("t", lab.run(&format!("simulate {spec} --break {name}")).out);
        assert_eq!(violated(&lab.json(&format!("check {spec} t"))), [name]);
    }
}

#[test]
fn a_simulation_goes_on_against_a_controller_that_would_doom_it() {
    let lab = Lab::new();
    let spec = "module M env boolean ask; env boolean other; sys boolean done;
        asm G ask -> done; gar alw !done;";
    lab.write("s", spec);
    assert_eq!(lab.run("simulate s --steps 200").out.lines().count(), 201);
}

#[test]
#[cfg(unix)]
fn the_manuals_python_client_runs() {
    let lab = Lab::new();
    let manual = project_text("docs/controller.md");
    let client = code_blocks(&manual, "python")[0];
    assert!(client.lines().filter(|line| !line.is_empty()).count() <= 10);
    lab.write("client.py", client);
    let run = lab.shell("python3 client.py");
    // The pump starts after high water, and stops after methane although the water is still high.
    let expected = ["False", "False", "True", "False"].map(|pump| format!("{{'pump': {pump}}}"));
    assert_eq!(run.out.lines().collect::<Vec<_>>(), expected, "{run:?}");
    assert_eq!(lab.names("live"), ["minepump-adapted-1.spectra"]);
}
