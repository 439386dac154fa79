//! The settings file, and the recordings that it makes steps of.

use serde_json::json;

use crate::support::{Lab, Run, code_blocks, families, project_text};

const CART: &str = "module Cart env boolean near; env {LOW, HALF, FULL} charge; env Int(0..9) load;
    sys boolean drives;
    asm no_squeeze: alw !(near & charge = LOW); gar halts: alw near -> !drives;";

fn check(lab: &Lab, settings: &str, log: &str, flags: &str) -> Run {
    lab.write("cart.spectra", CART).write("log.csv", log);
    lab.write("cart.relent.toml", settings);
    lab.run(&format!("check cart.spectra log.csv {flags}"))
}

#[test]
fn the_manuals_recording_leads_to_its_solution() {
    let lab = Lab::new();
    let page = project_text("docs/recordings.md");
    assert!(
        lab.read("greenhouse.relent.toml")
            .ends_with(code_blocks(&page, "toml")[0])
    );
    for transcript in &code_blocks(&page, "console")[..2] {
        let (command, expected) = transcript.split_once('\n').unwrap();
        let run = lab.shell(&format!("{} 2>&1", &command[2..]));
        for line in expected.lines().filter(|&line| line != "...") {
            assert!(run.out.contains(line), "{line}\n{}", run.out);
        }
    }
}

#[test]
fn a_diagnosis_has_the_time_and_the_measurements_in_files_and_streams() {
    let lab = Lab::new();
    let checked = lab.json("check greenhouse.spectra greenhouse.csv");
    let log = lab.read("greenhouse.csv");
    let events = lab
        .feed("watch greenhouse.spectra --out o", &log)
        .json_lines();
    for result in [&checked, &events[0]["adaptation"]] {
        let violation = &result["violated_assumptions"][0];
        assert_eq!(violation["time"], "14:04:00");
        let hot = json!({ "step": 4, "variable": "hot", "value": true, "measurement": "29.1" });
        assert_eq!(violation["values"][0], hot);
    }
    let answers = lab
        .feed("run greenhouse.spectra --out o", &log)
        .json_lines();
    let answers: Vec<_> = answers
        .iter()
        .filter(|each| each["error"].is_null())
        .collect();
    assert!(answers.len() == 7 && answers[4]["adapted"].is_object());
}

#[test]
fn thresholds_bands_and_maps_have_exact_edges() {
    let lab = Lab::new();
    let settings = "[signals]\nnear = { from = \"range\", below = 0.5 }\n\
        charge = { from = \"volts\", bands = [21, 22.5] }\n";
    let log = "range;volts\n0,5;20\n0,49;21\n0,49;20,99\n";
    check(&lab, settings, log, "").says(1, "step 2: near = true (0,49), charge = LOW (20,99).");
    check(&lab, settings, "near,charge\n1,LOW\n", "").says(1, "step 0: near = true, charge = LOW.");
    check(&lab, settings, "range,volts,near\n0.1,3,0\n", "").says(1, "near = true (0.1)");
    check(&lab, settings, "range;volts\n0;12,500\n", "").says(2, "could be 12.5 or 12500");
    check(&lab, settings, "range,volts\nNaN,3\n", "").says(0, "admit");

    let of_one = "[signals]\nnear = { from = \"load\", above = 7 }\ncharge = \"cell\"\n";
    check(&lab, of_one, "load,cell\n8,LOW\n", "").says(1, "near = true (8), charge = LOW.");
}

#[test]
fn sampling_takes_the_last_reading_before_half_a_period_and_says_what_it_lost() {
    let lab = Lab::new();
    let log =
        |time: &str| format!("t,near,charge\n0.1,0,LOW\n0.3,1,\n0.4,0,\n{time},1,\n9.1,,FULL\n");
    let early = check(&lab, "period = \"1s\"", &log("2.599999"), "");
    early.says(1, "breaks at step 2, 2 s:");
    early.says(
        1,
        "2 changes lost between two steps, first of near at step 0",
    );
    early.says(1, "the longest silence lasts 6.5s, from step 2");
    check(&lab, "period = \"1s\"", &log("2.6"), "").says(1, "breaks at step 3, 3 s:");
    check(&lab, "period = \"1s\"", &log("2.6"), "--period 2").says(1, "breaks at step 1, 2 s:");
    check(&lab, "period = \"1s\"", &log("2.6"), "--untimed --hold").says(1, "breaks at step 1:");
    check(&lab, "period = \"1us\"", &log("200"), "").says(2, "steps later");
    check(&lab, "period = 1", "t,near\n5,0\n9,0\n6,1\n", "").says(2, "time runs backwards");
}

#[test]
fn settings_are_the_usual_flags_and_flags_win() {
    let lab = Lab::new();
    let settings = "form = \"plain\"\nkeep = [\"guarantee2\"]\ntime_limit = 60\ndeadline = 5\n";
    lab.write("minepump.relent.toml", settings);
    let adapt = "adapt minepump.spectra minepump.csv";
    lab.run(adapt)
        .says(0, "settings are read from minepump.relent.toml");
    assert_eq!(families(&lab.json(adapt)), ["guarantee1"]);
    assert_eq!(
        families(&lab.json(&format!("{adapt} --keep guarantee1"))),
        ["guarantee2"]
    );
    assert_eq!(
        families(&lab.json(&format!("{adapt} --no-settings"))).len(),
        2
    );
    lab.write("other.toml", "keep = \"guarantee1\"");
    assert_eq!(
        families(&lab.json(&format!("{adapt} --settings other.toml"))),
        ["guarantee2"]
    );
    assert_eq!(
        lab.json("harden minepump.spectra")["gives_way"],
        json!(["guarantee1"])
    );
    for command in [
        "run minepump.spectra --no-adapt",
        "export minepump.spectra --format c",
    ] {
        lab.run(command).says(0, "settings are read");
    }
    lab.run(&format!("{adapt} --method breadth-first"))
        .says(0, "Solution 1");
}

#[test]
fn a_bad_setting_is_named_with_its_place() {
    let lab = Lab::new();
    let log = "range,state\n0.3,idle\n";
    for (setting, words) in [
        ("perod = \"1s\"", "did you mean `period`?"),
        ("period = \"soon\"", "such as 250ms"),
        ("period = ", "invalid TOML"),
        ("hold = 3", "either true or false"),
        ("force = true", "only be given on the command line"),
        ("signals.neer = \"range\"", "did you mean `near`?"),
        (
            "signals.near = { from = \"range\", abve = 1 }",
            "did you mean `above`?",
        ),
        (
            "signals.near = { from = \"range\", above = \"1\" }",
            "expected a number",
        ),
        (
            "signals.near = { from = \"state\", above = 1 }",
            "`idle` is no number",
        ),
        (
            "signals.near = { from = \"rang\", above = 1 }",
            "has no signal `rang`",
        ),
        (
            "signals.load = { from = \"range\", above = 1 }",
            "a threshold gives a Boolean",
        ),
        (
            "signals.charge = { from = \"range\", bands = [2, 1] }",
            "out of order",
        ),
        (
            "signals.charge = { from = \"range\", bands = [1, 2, 3] }",
            "has 3 values",
        ),
        (
            "signals.charge = { from = \"state\", values = { idle = \"OFF\" } }",
            "`OFF` is not",
        ),
        (
            "signals.charge = { from = \"state\", values = { busy = \"LOW\" } }",
            "not among",
        ),
    ] {
        let run = check(&lab, &format!("# ours\n{setting}\n"), log, "");
        run.says(2, words).says(2, "cart.relent.toml:2");
    }
}

#[test]
fn a_log_of_measurements_is_offered_settings_that_can_be_read() {
    let lab = Lab::new();
    let log = "near_m,\"cell \"\"a\"\"\",kg,drives\n0.7,21.5,40,1\n";
    let refusal = check(&lab, "", log, "--no-settings");
    let (_, sample) = refusal
        .says(2, "cart.relent.toml")
        .err
        .split_once("start:")
        .unwrap();
    assert!(
        sample.contains("near = { from = \"near_m\", above = 0.5 }"),
        "{sample}"
    );
    check(&lab, sample, log, "").says(0, "admit the trace");
    check(&lab, "", "near\n0.7\n", "").says(2, "near = { from = \"near\", above");
}
