//! What `run` does when nobody is there to help it.

use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use super::client::Client;
use crate::support::Lab;

const RELAY: &str = "module Relay env boolean coil; sys boolean contact;
    gar follows: alw contact <-> coil;";

/// It shares no variable with the rest of a specification, and makes each of its games dear.
const SCALES: &str = "env Int(0..127) crates; env Int(0..63) weight; sys Int(0..8001) total;
    gar adds_up: alw total = crates * weight;";

/// The one solution that is found first lets the controller break an assumption on purpose.
const HOIST: &str = "module Hoist
    env boolean lift; env boolean lower; env boolean charged;
    sys boolean rising; sys boolean shorted;
    asm one_lever: alw !(lift & lower);
    asm battery: alw charged;
    asm short_drains: G shorted -> next(!charged);
    gar no_short: alw !shorted;
    gar lifts: alw lift -> next(rising);
    gar lowers: alw lower -> next(!rising);";

const BOOM: &str = "module Boom env boolean ship; sys Int(0..2) height;
    asm gives_notice: alw ship & !PREV(ship) -> next(ship);
    gar slowly: alw next(height) <= height + 1 & next(height) >= height - 1;
    gar clears: alw ship & PREV(ship) -> height = 2;";

const FERRY: &str = "module Ferry env boolean calm; sys boolean sails; sys boolean refuels;
    asm clears_up: GF calm;
    gar safe: alw sails -> calm & !refuels;
    gar crosses: GF sails;
    gar fuelled: GF refuels;";

fn output_column(answers: &[Value], name: &str) -> Vec<Value> {
    let values = answers.iter().map(|answer| answer["outputs"][name].clone());
    values.collect()
}

#[test]
fn each_line_that_is_no_step_gets_one_error() {
    let lab = Lab::new();
    lab.write("s", RELAY);
    let overlong = vec![b'x'; 17 << 20];
    let spoilt: [&[u8]; 7] = [b"\0", b"1\0", b"[]", b"{}", b"null", b"a,b", &overlong];
    for (header, step) in [("", r#"{"coil": true}"#), ("coil", "1")] {
        let mut client = Client::start(&lab, "run s");
        assert!(client.ask(b"\0{}")["error"].is_object());
        client.send(header);
        for (time, line) in spoilt.iter().enumerate() {
            let answer = client.ask(step);
            assert_eq!(
                answer,
                json!({ "step": time, "outputs": { "contact": true } })
            );
            let answer = client.ask(line);
            assert!(answer["error"].is_object(), "{answer}");
        }
        for filler in ["", "# a remark", "---"] {
            client.send(filler);
        }
        client.finish();
    }
}

#[cfg(unix)]
#[test]
fn a_log_that_cannot_grow_keeps_whole_rows_and_stops_nothing() {
    let lab = Lab::new();
    lab.write("s", RELAY);
    lab.write("in.csv", format!("coil\n{}", "1\n".repeat(300)));
    let run = lab.shell("ulimit -f 1; relent run s --log log.csv < in.csv");
    let answers = run.says(0, "cannot be written").json_lines();
    assert_eq!(output_column(&answers, "contact"), vec![json!(true); 300]);
    let warnings = answers.iter().filter(|each| each["warning"].is_string());
    assert_eq!(warnings.count(), 1);
    assert!(lab.read("log.csv").ends_with("true,true\n"));
}

#[test]
fn a_resumed_run_goes_on_from_where_it_was() {
    let lab = Lab::new();
    lab.write("s", BOOM);
    let command = "run s --keep slowly,clears --log log.csv --resume";
    let first = lab.feed(command, "ship\n0\n1\n1\n").json_lines();
    assert_eq!(first[2]["outputs"]["height"], 2);
    lab.write("log.csv", lab.read("log.csv") + "tr");

    let second = lab.feed(command, "ship\n1\n");
    second.says(0, "was never answered, and is removed");
    assert_eq!(
        second.json(),
        json!({ "step": 3, "outputs": { "height": 2 } })
    );
    assert_eq!(lab.read("log.csv").lines().count(), 5);
    lab.run("run s --log log.csv").says(2, "pass --resume");
}

#[test]
fn a_log_of_something_else_is_not_resumed_or_touched() {
    let lab = Lab::new();
    lab.write("s", BOOM);
    let spoilt = "ship,height\nfalse,0\nfalse,9\nfalse,0\n";
    for (log, words) in [
        ("coil,contact\n", "no log that `run` wrote"),
        (spoilt, ":3"),
    ] {
        lab.write("log.csv", log);
        lab.run("run s --log log.csv --resume").says(2, words);
        assert_eq!(lab.read("log.csv"), log);
    }
}

#[test]
fn a_dear_hand_over_still_takes_a_fair_solution() {
    let lab = Lab::new();
    lab.write("s", format!("{HOIST} {SCALES}"));
    let inputs = "lift,lower,charged,crates,weight\n0,0,1,2,3\n1,1,1,2,3\n0,0,1,2,3\n";
    let answers = lab.feed("run s --out o", inputs).json_lines();
    let adapted = &answers[1]["adapted"];
    assert!(adapted["fair_play"] == true && adapted["complete"].is_boolean());
    assert_ne!(adapted["gives_way"], json!(["no_short"]));
    assert_eq!(output_column(&answers, "shorted"), vec![json!(false); 3]);

    lab.write("s", HOIST);
    let answers = lab.feed("run s --out o", inputs).json_lines();
    assert_eq!(answers[1]["adapted"]["complete"], true);
}

#[test]
fn a_step_is_answered_by_its_deadline_and_the_adaptation_follows() {
    let lab = Lab::new();
    lab.write("s", format!("{HOIST} {SCALES}"));
    let command = "run s --keep lowers,no_short,adds_up --deadline 0.005 --out o";
    let mut client = Client::start(&lab, command);
    client.send("lift,lower,charged,crates,weight");
    client.ask("0,0,1,2,3");
    assert_eq!(client.ask("1,1,1,2,3")["deadline_reached"], true);
    let after_fault = client.ask("1,1,1,2,3");
    assert_eq!(after_fault["gave_way"], json!(["lifts"]));

    let mut answer = after_fault;
    while answer["adapted"].is_null() {
        let kept = json!({ "rising": false, "shorted": false, "total": 6 });
        assert_eq!(answer["outputs"], kept);
        thread::sleep(Duration::from_millis(20));
        answer = client.ask("1,1,1,2,3");
    }
    assert_eq!(answer["adapted"]["gives_way"], json!(["lifts"]));
    client.finish();
}

#[test]
fn a_long_wait_is_named_and_with_a_patience_the_other_goals_go_on() {
    let lab = Lab::new();
    lab.write("s", FERRY);
    let storm = format!("calm\n{}", "0\n".repeat(30));
    let answers = lab.feed("run s --out o", &storm).json_lines();
    assert!(answers[5]["waiting"].is_null());
    let waiting = json!({ "goal": "crosses", "assumption": "clears_up", "steps": 30 });
    assert_eq!(answers[29]["waiting"], waiting);
    assert!(!output_column(&answers, "refuels").contains(&json!(true)));

    let answers = lab.feed("run s --patience 4 --out o", &storm).json_lines();
    let adapted = answers.iter().find_map(|answer| answer.get("adapted"));
    assert_eq!(adapted.unwrap()["gives_way"], json!(["crosses"]));
    assert!(output_column(&answers[10..], "refuels").contains(&json!(true)));
}

#[test]
fn a_later_hand_over_starts_from_the_adaptation_in_force() {
    let lab = Lab::new();
    crate::support::write_conflicts(&lab, 6);
    let header = lab.read("t").lines().next().unwrap().to_owned();
    let mut inputs = format!("{header}\n");
    for conflict in 0..6 {
        let mut pairs = ["0,0"; 6];
        pairs[conflict] = "1,1";
        inputs += &format!("{}\n", pairs.join(","));
    }
    let answers = lab.feed("run s --out o", &inputs).json_lines();
    for (earlier_conflicts, answer) in answers.iter().enumerate() {
        let gives_way = answer["adapted"]["gives_way"].as_array().unwrap();
        assert_eq!(gives_way.len(), earlier_conflicts + 1);
    }
}

#[test]
fn noise_before_the_first_step_settles_neither_the_encoding_nor_the_layout() {
    let lab = Lab::new();
    lab.write("s", RELAY);
    let noises: [&[u8]; 3] = [b"\0\xff\0\xfe", b"\xff\xfeab", b"x\0y\0z\0"];
    for noise in noises {
        let mut client = Client::start(&lab, "run s");
        assert!(client.ask(noise)["error"].is_object());
        client.send("coil");
        assert_eq!(client.ask(r#"{"coil": true}"#)["outputs"]["contact"], true);
        client.finish();
    }
    let text = "coil\r\n1\r\n".bytes().flat_map(|byte| [byte, 0]);
    lab.write(
        "wide.csv",
        [0xff, 0xfe].into_iter().chain(text).collect::<Vec<u8>>(),
    );
    let mut command = lab.command("run s");
    command.stdin(std::fs::File::open(lab.path("wide.csv")).unwrap());
    let run = crate::support::Run::from(command.output().unwrap());
    assert_eq!(run.json()["outputs"]["contact"], true);
}

#[test]
fn a_resumed_run_holds_the_values_of_the_log_and_has_the_log_to_itself() {
    let lab = Lab::new();
    lab.write("s", format!("{RELAY} env boolean spare;"));
    let command = "run s --hold --log log.csv --resume";
    lab.feed(command, "coil=1 spare=0\n").says(0, "");
    let mut client = Client::start(&lab, command);
    assert_eq!(client.ask("spare=1")["outputs"]["contact"], true);
    lab.run(command).says(2, "another run is writing this log");
    client.finish();
}

#[cfg(unix)]
#[test]
fn a_disk_that_is_full_from_the_start_stops_no_resumable_run() {
    let lab = Lab::new();
    lab.write("s", RELAY);
    let run = lab.shell("ulimit -f 0; echo coil=1 | relent run s --log log.csv --resume");
    assert_eq!(run.says(0, "held back").json()["outputs"]["contact"], true);
}

#[test]
fn the_stand_in_spares_a_kept_goal_and_its_steps_can_be_resumed() {
    let lab = Lab::new();
    let spec = "module Fuse env boolean heat; env boolean cool;
        sys boolean warm; sys boolean blown; sys boolean serves;
        asm one_mode: alw !(heat & cool);
        gar stays_blown: alw blown -> next(blown) & !serves; gar lives: GF serves;
        gar heats: alw heat -> warm | blown; gar cools: alw cool -> !warm;";
    lab.write("s", format!("{spec} {SCALES}"));
    let command = "run s --keep stays_blown,lives,cools --deadline 0.005 --log log.csv --resume";
    let step = |fault: bool| format!("heat={fault} cool={fault} crates=1 weight=1");
    let mut client = Client::start(&lab, command);
    client.ask(step(false));
    let mut answer = client.ask(step(true));
    while answer["adapted"].is_null() {
        assert_eq!(answer["outputs"]["blown"], false);
        thread::sleep(Duration::from_millis(20));
        answer = client.ask(step(false));
    }
    client.finish();
    assert!(lab.read("log.csv").contains("# during a hand-over"));

    let resumed = lab.feed(command, &(step(true) + "\n"));
    assert!(resumed.says(0, "resuming").json()["adapted"].is_null());
    lab.run("check s log.csv").says(1, "one_mode");
}
