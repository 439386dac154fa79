//! A controller that has an original does more than its adaptation promises.

use relent::{Budget, Controller, Options, Refusal, Spec};
use serde_json::Value;

use crate::oracle::circuit::Circuit;
use crate::support::{Lab, strings};

/// A valve that follows the demand, but stays shut from a leak until that is repaired.
const VALVE: &str = "module Valve
    env boolean demand; env boolean leak; env boolean repaired; sys boolean open;
    asm tight: alw !leak;
    gar sealed: alw (!repaired SINCE leak) -> !open;
    gar serves: alw demand <-> open;";
const VALVE_INPUTS: &str =
    "demand,leak,repaired\n1,0,0\n1,1,0\n0,0,0\n1,0,0\n1,0,1\n0,0,0\n1,0,0\n";
const VALVE_OPEN: &str = "1000101";

fn adapted_valve() -> String {
    let without_assumption = VALVE.replace("asm tight: alw !leak;", "");
    without_assumption.replace("demand <-> open", "(demand <-> open) | ONCE(leak)")
}

/// The answers of `run`, each of which must have outputs.
#[track_caller]
fn answers(lab: &Lab, arguments: &str, inputs: &str) -> Vec<Value> {
    let run = lab.feed(&format!("run {arguments} --out live"), inputs);
    let answers = run.json_lines();
    let is_answered = answers.iter().all(|answer| answer["outputs"].is_object());
    assert!(run.code == 0 && is_answered, "{run:?}");
    answers
}

/// The values of an output, a digit for each step.
fn digits(answers: &[Value], output: &str) -> String {
    let digit = |answer: &Value| match &answer["outputs"][output] {
        Value::Bool(is_true) => u8::from(*is_true).to_string(),
        number => number.to_string(),
    };
    answers.iter().map(digit).collect()
}

/// Each guarantee that gave way, as `step:name`.
fn breaches(answers: &[Value]) -> Vec<String> {
    let mut breaches = Vec::new();
    for answer in answers {
        let names = answer.get("gave_way").map(strings).unwrap_or_default();
        breaches.extend(
            names
                .iter()
                .map(|name| format!("{}:{name}", answer["step"])),
        );
    }
    breaches
}

/// A table of one input, from a digit for each step.
fn column(name: &str, digits: &str) -> String {
    let rows: String = digits.chars().map(|digit| format!("{digit}\n")).collect();
    format!("{name}\n{rows}")
}

#[test]
fn after_a_hand_over_an_excused_rule_holds_again_as_soon_as_it_can() {
    let lab = Lab::new();
    lab.write("valve", VALVE);
    let answers = answers(&lab, "valve --keep sealed", VALVE_INPUTS);
    assert_eq!(digits(&answers, "open"), VALVE_OPEN);
    assert_eq!(breaches(&answers), ["1:serves", "3:serves"]);
    assert!(answers[0].get("gave_way").is_none());
    assert!(answers[1..].iter().all(|own| own["gave_way"].is_array()));
}

#[test]
fn every_command_takes_the_original_from_a_file() {
    let lab = Lab::new();
    lab.write("valve", VALVE).write("adapted", adapted_valve());
    let unaided = answers(&lab, "adapted", VALVE_INPUTS);
    assert_eq!(digits(&unaided, "open"), "1000000");
    assert!(unaided.iter().all(|own| own.get("gave_way").is_none()));

    let aided = answers(&lab, "adapted --original valve", VALVE_INPUTS);
    assert_eq!(digits(&aided, "open"), VALVE_OPEN);
    assert_eq!(breaches(&aided), ["1:serves", "3:serves"]);
    assert!(aided.iter().all(|own| own["gave_way"].is_array()));

    let exported = lab.run("export adapted --original valve --format aiger");
    let circuit = Circuit::parse(&exported.out);
    let mut latches = circuit.start();
    for (row, expected) in VALVE_INPUTS.lines().skip(1).zip(VALVE_OPEN.chars()) {
        let inputs: Vec<bool> = row.split(',').map(|cell| cell == "1").collect();
        assert_eq!(circuit.step(&mut latches, &inputs), [expected == '1']);
    }
    for format in ["c", "slugs-json", "aiger --smallest"] {
        let command = format!("export adapted --format {format}");
        let aided = lab.run(&format!("{command} --original valve"));
        assert_eq!(aided.code, 0, "{aided:?}");
        assert_ne!(aided.out, lab.run(&command).out);
    }

    let simulated = lab.run("simulate adapted --original valve --steps 200").out;
    let mut is_leaking = false;
    let mut served_after_a_leak = 0;
    let mut has_leaked = false;
    for row in simulated.lines().skip(1) {
        let cells: Vec<bool> = row.split(',').map(|cell| cell == "true").collect();
        let [demand, leak, repaired, open] = cells[..] else {
            panic!("{row}");
        };
        is_leaking = leak || (is_leaking && !repaired);
        has_leaked |= leak;
        assert_eq!(open, demand && !is_leaking);
        served_after_a_leak += usize::from(open && has_leaked);
    }
    assert!(served_after_a_leak > 5, "{simulated}");
}

#[test]
fn the_library_takes_an_original() {
    let parse = |text: &str| Spec::parse("valve", text).unwrap();
    let with_original = |original: &str| {
        let options = Options::default();
        let adapted = parse(&adapted_valve());
        Controller::with_original(adapted, parse(original), options, &Budget::default())
    };
    let mut controller = with_original(VALVE).unwrap();
    let mut gave_way = Vec::new();
    for row in VALVE_INPUTS.lines().skip(1) {
        let values = row.split(',').map(|cell| relent::Value::Bool(cell == "1"));
        let inputs = ["demand", "leak", "repaired"].into_iter().zip(values);
        gave_way.push(controller.step(inputs, None).unwrap().gave_way.join(","));
    }
    assert_eq!(gave_way, ["", "serves", "", "serves", "", "", ""]);
    let refusal = with_original("sys boolean other;").err();
    assert!(matches!(refusal, Some(Refusal::BadInput(_))));
}

#[test]
fn an_excused_goal_is_sought_again() {
    let lab = Lab::new();
    let original = "module Patrol env boolean jam; sys Int(0..3) at;
        asm free: alw !jam;
        gar starts: at = 0;
        gar moves: G next(at) <= at + 1 & next(at) >= at - 1;
        gar jammed: G next(jam) -> next(at) = at;
        gar far: GF at = 3;
        gar home: GF at = 0;";
    let adapted = original
        .replace("asm free: alw !jam;", "")
        .replace("GF at = 3", "GF (at = 3 | ONCE(jam))")
        .replace("GF at = 0", "GF (at = 0 | ONCE(jam))");
    lab.write("original", original).write("adapted", adapted);
    let inputs = column("jam", "00100000000000000000000000");
    let unaided = digits(&answers(&lab, "adapted", &inputs), "at");
    assert!(!unaided.contains('3'), "{unaided}");
    for arguments in [
        "adapted --original original",
        "original --keep moves,jammed",
    ] {
        let aided = digits(&answers(&lab, arguments, &inputs), "at");
        assert!(aided[3..].matches("3210").count() >= 2, "{aided}");
    }
}

#[test]
fn faults_that_come_and_go_cannot_starve_a_kept_goal() {
    let lab = Lab::new();
    // The original leaves only the far end to go to, and the adaptation has the near end too.
    let original = "module Ends env boolean glitch; sys Int(0..9) at;
        asm calm: alw !glitch;
        gar starts: at = 2;
        gar moves: G next(at) <= at + 1 & next(at) >= at - 1;
        gar forwards: G next(at) >= at;
        gar ends: GF (at = 0 | at = 9);";
    let adapted = original
        .replace("asm calm: alw !glitch;", "")
        .replace("gar forwards: G next(at) >= at;", "");
    lab.write("original", original).write("adapted", adapted);
    let run = |glitches: &str| {
        let inputs = column("glitch", glitches);
        digits(&answers(&lab, "adapted --original original", &inputs), "at")
    };
    assert_eq!(run("001000000"), "233456789");
    // Five glitches leave it waiting. After them, each step forwards is undone by the next glitch.
    assert_eq!(run("0111110101"), "2222223210");
}

#[test]
fn a_rule_is_reported_in_the_step_whose_values_break_it() {
    let lab = Lab::new();
    let declarations = "env boolean hot; sys boolean fan;
        pattern never(p) { var boolean seen; ini !seen; G next(seen) <-> (seen | p); GF !seen; }
        pattern lacks(p) { G !p; }
        monitor boolean idle { alw idle; alw idle <-> !fan; }";
    let kept = "gar cools: alw hot -> fan;";
    lab.write("adapted", format!("{declarations} {kept}"));
    for rule in [
        "alw !fan",
        "G !fan",
        "never(fan)",
        "lacks(fan)",
        "alw idle",
        "trig [true]*[fan] |=> [false]",
    ] {
        let original = format!("{declarations} asm alw !hot; {kept} gar quiet: {rule};");
        lab.write("original", original);
        let inputs = column("hot", "10011001");
        let answers = answers(&lab, "adapted --original original", &inputs);
        assert_eq!(digits(&answers, "fan"), "10011001", "{rule}");
        let expected = ["0:quiet", "3:quiet", "4:quiet", "7:quiet"];
        assert_eq!(breaches(&answers), expected, "{rule}");
    }
}

#[test]
fn an_unrealisable_original_ranks_its_guarantees_as_the_user_says() {
    let lab = Lab::new();
    let declarations = "env boolean night; sys boolean lamp;";
    let rules = "gar lit: alw night -> lamp; gar thrifty: alw !lamp;";
    lab.write("original", format!("{declarations} {rules}"));
    lab.write("adapted", format!("{declarations} aux boolean spare;"));
    for (flags, lamp, breach) in [
        ("", "010", "1:thrifty"),
        ("--prefer thrifty", "000", "1:lit"),
        ("--prefer lit --keep thrifty", "000", "1:lit"),
    ] {
        let arguments = format!("adapted --original original {flags}");
        let answers = answers(&lab, &arguments, &column("night", "010"));
        assert_eq!(digits(&answers, "lamp"), lamp);
        assert_eq!(breaches(&answers), [breach]);
    }
    let is_ever_lit = |flags: &str| {
        let trace = lab.run(&format!("simulate adapted --original original {flags}"));
        trace.out.contains("true,true")
    };
    assert!(is_ever_lit("--prefer lit"));
    assert!(!is_ever_lit("--prefer thrifty"));
}

#[test]
fn the_originals_memory_outlasts_a_long_run_and_a_further_hand_over() {
    let lab = Lab::new();
    let declarations = "env boolean armed; env boolean smoke; sys boolean siren;";
    let adapted = format!("{declarations} asm clear: alw !smoke; gar hush: alw smoke -> !siren;");
    lab.write(
        "original",
        format!("{adapted} gar latched: alw ONCE(armed) <-> siren;"),
    );
    lab.write("adapted", adapted);
    let calm = "0,0\n".repeat(2_200);
    let inputs = format!("armed,smoke\n1,0\n{calm}0,1\n0,0\n");
    for arguments in ["adapted --original original --prefer latched", "original"] {
        let answers = answers(&lab, &format!("{arguments} --keep hush"), &inputs);
        assert!(answers[2_201]["adapted"].is_object());
        assert_eq!(digits(&answers[2_200..], "siren"), "101");
        assert_eq!(breaches(&answers), ["2201:latched"]);
    }
}

#[test]
fn a_guarantee_that_is_kept_by_its_line_in_the_original_is_kept_at_a_hand_over() {
    let lab = Lab::new();
    let rules = "env boolean hot; env boolean wet; sys boolean vent; asm alw !(hot & wet);
        gar alw hot -> vent;
        gar alw wet -> !vent;";
    lab.write("original", rules);
    lab.write("adapted", format!("\n{rules}"));
    let arguments = "adapted --original original --keep gar@3";
    let answers = answers(&lab, arguments, "hot,wet\n1,0\n1,1\n");
    assert_eq!(answers[1]["adapted"]["gives_way"][0], "gar@3");
    assert_eq!(digits(&answers, "vent"), "10");
    assert_eq!(breaches(&answers), ["1:gar@2"]);
}

#[test]
fn it_does_not_provoke_a_fault_or_starve_the_environment_to_be_rid_of_a_goal() {
    let lab = Lab::new();
    let declarations = "env boolean ready; sys boolean ask; sys boolean done;
        asm GF ready; gar alw done -> ready;";
    lab.write("adapted", declarations);
    for assumption in ["G !ask -> next(!ready)", "G ask"] {
        let original = format!("{declarations} asm {assumption}; gar GF done;");
        lab.write("original", original);
        let inputs = column("ready", "000000");
        let answers = answers(&lab, "adapted --original original", &inputs);
        assert!(digits(&answers, "ask").ends_with("111"), "{assumption}");
    }
}

#[test]
fn a_solution_in_slugs_has_its_original_although_it_adds_outputs() {
    let lab = Lab::new();
    let adapt = "adapt courier.structuredslugs courier.csv --form plain --out o";
    assert_eq!(lab.run(adapt).code, 0);
    let solution = lab.read("o/solution-1.structuredslugs");
    lab.write(
        "adapted",
        solution.replacen("[OUTPUT]\n", "[OUTPUT]\nspare\n", 1),
    );
    let arguments = "adapted --original courier.structuredslugs";
    let answers = answers(&lab, arguments, &lab.read("courier.csv"));
    assert!(answers[0]["outputs"]["spare"].is_boolean());
    assert!(answers.iter().all(|own| own["gave_way"].is_array()));
}

#[test]
fn an_original_that_does_not_fit_is_refused() {
    let lab = Lab::new();
    lab.write("valve", VALVE).write("adapted", adapted_valve());
    for (original, words) in [
        (
            format!("{VALVE} sys boolean lamp;"),
            "original declares `lamp`",
        ),
        (
            "env boolean leak;".to_owned(),
            "specification declares `demand`",
        ),
        ("env Int(0..3) leak;".to_owned(), "another type or owner"),
    ] {
        lab.write("other", original);
        for command in ["run", "simulate", "export --format c"] {
            let run = lab.run(&format!("{command} adapted --original other"));
            run.says(2, words);
        }
    }
    for (command, words) in [
        ("run adapted --original valve --keep serve", "serves"),
        (
            "simulate adapted --original valve --prefer tight",
            "no guarantee",
        ),
        ("simulate adapted --prefer serves", "--original"),
        (
            "export adapted --original valve --format slugs",
            "a controller",
        ),
        (
            "simulate adapted --original valve --out valve --force",
            "valve",
        ),
        ("run adapted --original valve --log valve --force", "valve"),
    ] {
        lab.run(command).says(2, words);
    }
    assert_eq!(lab.read("valve"), VALVE);
}
