//! `run` and `simulate`, and the controller under the explicit oracle.

use fastrand::Rng;

use serde_json::{Value, json};

use crate::oracle::circuit::Circuit;
use crate::oracle::explicit::{Formula, admits, is_realisable, side};
use crate::oracle::model_check::{Fault, History, model_check};
use crate::oracle::random::{
    applied, cases, letter, parsed, random_spec, spec_with_goals, text_of,
};
use crate::support::{Lab, Run, project, violated};

pub fn answers(run: &Run) -> Vec<Value> {
    run.out
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// What `circuit` breaks against some environment that keeps the assumptions, if anything.
fn fault_of(circuit: &Circuit, formulas: &[Formula]) -> Option<Fault> {
    model_check(
        formulas,
        History::default(),
        circuit.start(),
        |latches, inputs| {
            let mut latches = latches.clone();
            let outputs = circuit.step(&mut latches, &[inputs & 1 == 1, inputs & 2 == 2]);
            Some((
                inputs | usize::from(outputs[0]) << 2 | usize::from(outputs[1]) << 3,
                latches,
            ))
        },
    )
}

#[test]
fn the_oracle_model_checks_random_controllers() {
    let (lab, mut checked, mut misfits, mut earlier) = (Lab::new(), 0, Vec::new(), None);
    for seed in cases(300) {
        let random = &mut Rng::with_seed(seed);
        let lines = match seed % 5 {
            0 | 1 => spec_with_goals(random),
            _ => random_spec(random, seed as usize % 4, 2 + seed as usize % 3),
        };
        let formulas = parsed(&lines);
        if is_realisable(&formulas, false) {
            let circuit = Circuit::parse(
                &lab.write("s", text_of(&lines))
                    .run("export s --format aiger")
                    .out,
            );
            assert_eq!(fault_of(&circuit, &formulas), None, "{}", text_of(&lines));
            misfits.extend(
                earlier
                    .replace(circuit)
                    .and_then(|other| fault_of(&other, &formulas)),
            );
            checked += 1;
        }
    }
    // The controller of another specification shows that the check can fail, in both ways.
    assert!(
        checked > 50 && misfits.contains(&Fault::Goal) && misfits.contains(&Fault::Safety),
        "{checked} {misfits:?}"
    );
}

#[test]
fn a_run_that_is_handed_over_meets_the_adaptation_from_start_to_end() {
    let (lab, mut handed_over) = (Lab::new(), 0);
    for seed in cases(500) {
        let mut random = Rng::with_seed(seed);
        let lines = random_spec(&mut random, 2, 3);
        let original = parsed(&lines);
        if !is_realisable(&original, false) || is_realisable(&side(&original, false), false) {
            continue;
        }
        lab.write("s", text_of(&lines));
        for _ in 0..6 {
            let [stem, cycle] =
                [3, 2].map(|length| (0..length).map(|_| random.usize(..4)).collect::<Vec<_>>());
            let inputs: Vec<Value> = stem
                .iter()
                .chain(&cycle.repeat(24))
                .map(|code| json!({ "a": code & 1 == 1, "b": code & 2 == 2 }))
                .collect();
            let run = lab.feed(
                "run s --out o",
                &inputs
                    .iter()
                    .map(|line| format!("{line}\n"))
                    .collect::<String>(),
            );
            let (answers, context) = (
                answers(&run),
                format!("{}{stem:?}{cycle:?}{run:?}", text_of(&lines)),
            );
            assert!(run.code == 0 && answers.len() == inputs.len(), "{context}");
            let letters: Vec<usize> = inputs
                .iter()
                .zip(&answers)
                .map(|(inputs, answer)| letter(inputs) | letter(&answer["outputs"]))
                .collect();
            let [adapted] = answers
                .iter()
                .filter_map(|answer| answer.get("adapted"))
                .collect::<Vec<_>>()[..]
            else {
                continue;
            };
            // Twelve steps hold a whole number of the controller's rounds.
            let (adapted, loop_start) = (applied(&original, adapted), letters.len() - 12);
            assert_eq!(
                letters[loop_start - 12..loop_start],
                letters[loop_start..],
                "{context}"
            );
            let is_fair = admits(&side(&adapted, true), &letters, Some(loop_start));
            assert!(
                !is_fair || admits(&side(&adapted, false), &letters, Some(loop_start)),
                "{context}"
            );
            handed_over += usize::from(is_fair);
        }
    }
    assert!(handed_over > 30, "{handed_over}");
}

const INCIDENT: &str = "highwater,methane\n0,0\n1,1\n0,0\n1,0\n0,0\n";

#[test]
fn the_faulty_step_is_answered_and_a_kept_guarantee_holds() {
    let lab = Lab::new();
    for (kept, is_pumping) in [("guarantee1", true), ("guarantee2", false)] {
        let answers = answers(&lab.feed(
            &format!("run minepump.spectra --keep {kept} --out {kept} --log {kept}.csv"),
            INCIDENT,
        ));
        let pumps: Vec<bool> = answers
            .iter()
            .map(|answer| answer["outputs"]["pump"] == true)
            .collect();
        assert_eq!((pumps[0], pumps[2], pumps[4]), (false, is_pumping, true));
        assert_eq!(violated(&answers[1]["adapted"]), ["assumption2"]);
        let verified = lab.json(&format!(
            "verify minepump.spectra {kept}.csv {kept}/minepump-adapted-1.spectra"
        ));
        assert_eq!(
            (&verified["adaptation"], &verified["resumable"]),
            (&json!(true), &json!(true))
        );
    }
    lab.feed("run minepump.spectra --no-adapt", INCIDENT)
        .says(1, "Step 1 has no answer");
    lab.feed(
        "run minepump.spectra --keep guarantee1,guarantee2 --out none",
        INCIDENT,
    )
    .says(1, "Step 1 has no answer");
}

#[test]
fn a_bad_line_is_named_and_changes_nothing() {
    let (lab, calm) = (Lab::new(), r#"{"highwater": false, "methane": false}"#);
    let bad = [
        "what is this",
        r#"{"highwater": 7, "methane": false}"#,
        r#"{"highwater": true}"#,
        r#"{"highwater": tr"#,
    ];
    for line in bad {
        let answers = answers(&lab.feed(
            "run minepump.spectra --out o",
            &format!("{line}\n{calm}\n{line}\n{calm}\n"),
        ));
        let seen: Vec<_> = answers
            .iter()
            .map(|answer| (answer["step"].as_u64(), answer["error"]["line"].as_u64()))
            .collect();
        assert_eq!(
            seen,
            [
                (Some(0), Some(1)),
                (Some(0), None),
                (Some(1), Some(3)),
                (Some(1), None)
            ],
            "{line}"
        );
    }
    lab.write(
        "s",
        "module M sys boolean x; gar on: alw x; gar off: alw !x;",
    )
    .run("run s --out o")
    .says(1, r#""core":["on","off"]"#);
}

#[test]
fn a_simulation_keeps_the_assumptions_or_breaks_the_one_that_is_named() {
    let lab = Lab::new();
    for (spec, name) in [
        ("minepump.spectra", "assumption1"),
        ("rover.spectra", "clear_when_low"),
        ("courier.structuredslugs", "door_waits"),
    ] {
        let calm = lab
            .run(&format!("simulate {spec} --steps 300 --seed 7"))
            .out;
        assert!(
            calm.lines().count() == 301
                && calm
                    == lab
                        .run(&format!("simulate {spec} --steps 300 --seed 7"))
                        .out
        );
        let checked = lab.write("t", calm).json(&format!("check {spec} t"));
        assert_eq!(
            (&checked["admitted"], &checked["violated_guarantees"]),
            (&json!(true), &json!([]))
        );
        lab.write("t", lab.run(&format!("simulate {spec} --break {name}")).out);
        assert_eq!(violated(&lab.json(&format!("check {spec} t"))), [name]);
    }
}

#[test]
fn a_simulation_goes_on_against_a_controller_that_would_doom_it() {
    let lab = Lab::new();
    lab.write("s", "module M env boolean ask; env boolean other; sys boolean done; asm G ask -> done; gar alw !done;");
    assert_eq!(lab.run("simulate s --steps 200").out.lines().count(), 201);
}

#[test]
#[cfg(unix)]
fn the_manuals_python_client_runs() {
    let (lab, manual) = (
        Lab::new(),
        std::fs::read_to_string(project("docs/controller.md")).unwrap(),
    );
    let client = manual
        .split("```python\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    assert!(client.lines().filter(|line| !line.is_empty()).count() <= 10);
    let run = lab.write("client.py", client).shell("python3 client.py");
    assert_eq!(
        run.out.lines().collect::<Vec<_>>(),
        ["{'pump': False}"; 3],
        "{run:?}"
    );
    assert_eq!(lab.names("live"), ["minepump-adapted-1.spectra"]);
}
