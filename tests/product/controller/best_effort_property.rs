//! The controller that does its best, on random specifications under the explicit oracle.

use fastrand::Rng;
use serde_json::Value;

use super::{as_json_lines, fault_of, move_of};
use crate::oracle::circuit::Circuit;
use crate::oracle::explicit::StateSpace;
use crate::oracle::formula::{
    Body, Expr, Formula, INPUTS, Letter, Side, assumptions, guarantees, input_letters,
};
use crate::oracle::game::is_realisable;
use crate::oracle::json::letter;
use crate::oracle::model_check::Fault;
use crate::oracle::random::{RandomSpec, Statement, cases};
use crate::support::{Lab, strings};

const RUN_LENGTH: usize = 40;
const FAULTS: [&str; 3] = ["a & b", "a", "a & !b"];

/// How many cases of each kind there were.
#[derive(Debug, Default)]
struct Coverage {
    checked: usize,
    with_a_kept_goal: usize,
    /// With no fault, the controller that has no original breaks the original.
    needing_the_original: usize,
    /// It does so by starving a goal.
    needing_it_for_a_goal: usize,
    with_a_breach: usize,
    with_a_hand_over: usize,
}

struct Case {
    original: RandomSpec,
    /// The original without the assumption that rules out the fault, and perhaps without others.
    /// Some guarantees are excused by the fault.
    excused: RandomSpec,
    /// That, with some of the excused guarantees dropped.
    adapted: RandomSpec,
}

/// The formula `text`, which is not owed while `excuse` holds.
fn excusing(text: &str, excuse: &str) -> String {
    match text.strip_suffix(')') {
        Some(open) if text.starts_with("pRespondsToS") => format!("{open} | {excuse})"),
        Some(open) => format!("{}) | {excuse})", open.replacen('(', "((", 1)),
        None => format!("{text} | {excuse}"),
    }
}

impl Case {
    fn new(seed: u64, random: &mut Rng) -> Self {
        let mut original = match seed % 3 {
            0 => RandomSpec::with_goals(random),
            _ => RandomSpec::new(random, seed as usize % 2, 4),
        };
        let fault = FAULTS[random.usize(..FAULTS.len())];
        let mut excused = original.clone();
        let statements = &mut excused.statements;
        statements.retain(|statement| statement.side == Side::Guarantee || random.u8(..3) > 0);
        let mut dropped = Vec::new();
        for statement in &mut excused.statements {
            if statement.side == Side::Guarantee && random.bool() {
                let excuse = match random.u8(..4) {
                    0 => fault.to_owned(),
                    _ => format!("ONCE({fault})"),
                };
                statement.text = excusing(&statement.text, &excuse);
                if random.bool() {
                    dropped.push(statement.name.clone());
                }
            }
        }
        let mut adapted = excused.clone();
        let statements = &mut adapted.statements;
        statements.retain(|statement| !dropped.contains(&statement.name));
        // This rule costs nothing without a fault. To keep it in every one may starve a goal.
        let effect = ["x", "!x", "y", "!y"][random.usize(..4)];
        for (side, name, text) in [
            (Side::Assumption, "sound", format!("alw !({fault})")),
            (
                Side::Guarantee,
                "reacts",
                format!("alw ({fault} -> {effect})"),
            ),
        ] {
            let name = name.to_owned();
            original.statements.push(Statement { name, side, text });
        }
        Self {
            original,
            excused,
            adapted,
        }
    }

    /// Whether a controller of `adapted` is sure to be able to meet the original if there is no
    /// fault. One of `excused` does, but where assumptions read outputs, fair play may forbid it.
    fn can_meet_both(&self) -> bool {
        let assumed = assumptions(&self.original.formulas());
        let reads_output = |formula: &Formula| {
            let parts = formula.body.subformulas();
            parts.iter().any(|part| matches!(part, Expr::Var(INPUTS..)))
        };
        !assumed.iter().any(reads_output)
            && !allows_doomed_step(&assumed)
            && is_realisable(&self.excused.formulas())
    }
}

/// Whether `assumed` allows a step after which it cannot go on holding. To the controller that is a
/// fault, but to the model checker it is not.
fn allows_doomed_step(assumed: &[Formula]) -> bool {
    let space = StateSpace::new(assumed);
    let env = space.conditions(assumed);
    let live = space.live_states(&env, space.all_states());
    let mut states = (0..live.len()).map(Some).chain([None]);
    states.any(|state| {
        let mut allowed = space.letters().filter(|&letter| env.allows(state, letter));
        allowed.any(|letter| !live[space.entered(state, letter)])
    })
}

/// For each step of `letters`, the initial and safety guarantees that it breaks.
fn broken_guarantees(formulas: &[Formula], letters: &[Letter]) -> Vec<Vec<String>> {
    let mut broken = vec![Vec::new(); letters.len()];
    for guarantee in guarantees(formulas) {
        // With no `next`, a rule is judged in the step that it reads.
        let judged = match &guarantee.body {
            Body::Trans(expr) => guarantee.with_body(Body::Always(expr.clone())),
            _ => guarantee,
        };
        let space = StateSpace::new([&judged]);
        let conditions = space.conditions([&judged]);
        let mut state = None;
        for (names, &letter) in broken.iter_mut().zip(letters) {
            if !conditions.allows(state, letter) {
                names.push(judged.name.clone());
            }
            state = Some(space.entered(state, letter));
        }
    }
    broken
}

fn exported(lab: &Lab, flags: &str) -> Circuit {
    let run = lab.run(&format!("export adapted --format aiger {flags}"));
    Circuit::parse(&run.out)
}

/// Random inputs, in spells, so that faults both last and stop.
fn random_inputs(random: &mut Rng) -> Vec<Letter> {
    let mut inputs = Vec::new();
    while inputs.len() < RUN_LENGTH {
        let spell = [1, 1, 2, 7][random.usize(..4)];
        inputs.extend(vec![random.usize(input_letters()); spell]);
    }
    inputs
}

/// Holds a random `run` to the circuit until a hand-over, and its `gave_way` to the oracle.
fn check_run(lab: &Lab, case: &Case, circuit: &Circuit, random: &mut Rng) -> Vec<Value> {
    let inputs = random_inputs(random);
    let command = "run adapted --original original --out live";
    let run = lab.feed(command, &as_json_lines(&inputs));
    let context = format!("{}{}{inputs:?}", case.original.text(), case.adapted.text());
    let answers = run.json_lines();
    assert_eq!(run.code, 0, "{context}{run:?}");
    let letters: Vec<Letter> = inputs
        .iter()
        .zip(&answers)
        .map(|(inputs, answer)| inputs | letter(&answer["outputs"]))
        .collect();

    let reported: Vec<_> = answers
        .iter()
        .map(|own| strings(&own["gave_way"]))
        .collect();
    let broken = broken_guarantees(&case.original.formulas(), &letters);
    assert_eq!(reported, broken, "{context}");

    let mut latches = circuit.start();
    for (step, answer) in answers.iter().enumerate() {
        if answer.get("adapted").is_some() {
            break;
        }
        let reply = move_of(circuit, &latches, inputs[step]);
        assert_eq!(reply.letter, letters[step], "step {step} of {context}");
        latches = reply.memory;
    }
    answers
}

#[test]
fn it_meets_the_adaptation_under_any_faults_and_the_original_under_none() {
    let lab = Lab::new();
    let mut coverage = Coverage::default();
    for seed in cases(400) {
        let random = &mut Rng::with_seed(seed);
        let case = Case::new(seed, random);
        let original = case.original.formulas();
        let adapted = case.adapted.formulas();
        if !is_realisable(&adapted) {
            continue;
        }
        let context = format!("{}{}", case.original.text(), case.adapted.text());
        lab.write("original", case.original.text());
        lab.write("adapted", case.adapted.text());
        let circuit = exported(&lab, "--original original");
        assert_eq!(fault_of(&circuit, &adapted), None, "{context}");
        let smallest = exported(&lab, "--original original --smallest");
        assert_eq!(fault_of(&smallest, &adapted), None, "{context}");
        coverage.checked += 1;
        let is_kept_goal = |own: &Formula| own.is_liveness() && original.contains(own);
        if guarantees(&adapted).iter().any(is_kept_goal) {
            coverage.with_a_kept_goal += 1;
        }

        if case.can_meet_both() {
            assert_eq!(fault_of(&circuit, &original), None, "{context}");
            assert_eq!(fault_of(&smallest, &original), None, "{context}");
            let unaided = fault_of(&exported(&lab, ""), &original);
            coverage.needing_the_original += usize::from(unaided.is_some());
            coverage.needing_it_for_a_goal += usize::from(unaided == Some(Fault::Goal));
        }

        let answers = check_run(&lab, &case, &circuit, random);
        if answers.iter().any(|own| own["gave_way"][0].is_string()) {
            coverage.with_a_breach += 1;
        }
        if answers.iter().any(|own| own["adapted"].is_object()) {
            coverage.with_a_hand_over += 1;
        }
    }
    assert!(coverage.checked > 150, "{coverage:?}");
    assert!(coverage.with_a_kept_goal > 50, "{coverage:?}");
    assert!(coverage.needing_the_original > 20, "{coverage:?}");
    assert!(coverage.needing_it_for_a_goal > 10, "{coverage:?}");
    assert!(coverage.with_a_breach > 50, "{coverage:?}");
    assert!(coverage.with_a_hand_over > 30, "{coverage:?}");
}
