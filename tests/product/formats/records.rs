//! What is a step, in logs as programs and machines print them.

use serde_json::json;

use crate::support::{Lab, Run};

/// A spark straight after a leak breaks `no_ignition`.
const BURNER: &str = "module Burner env boolean leak; env boolean spark; sys boolean purge;
    asm no_ignition: alw leak -> next(!spark); gar purges: alw purge <-> leak;";
const IGNITION: &str = "no_ignition breaks at step 1: leak = true at step 0, then spark = true.";

fn check(lab: &Lab, log: &str, flags: &str) -> Run {
    lab.write("s", BURNER).write("log", log);
    lab.run(&format!("check s log {flags}"))
}

#[test]
fn what_programs_print_is_read() {
    let lab = Lab::new();
    for log in [
        "{\"leak\": 1, \"spark\": 0}\n{\"uptime\": 5}\n{\"leak\": 0, \"spark\": 1}\n",
        "in {leak=1, spark=0}\nout {purge=1}\nin {leak=0, spark=1}\nout {purge=0}\n",
        "{\"leak\": 1, \"spark\": 0}\n{\"purge\": 1}\n{\"leak\": 0, \"spark\": 1}\n{\"purge\": 0}\n",
        "leak:1\tspark:0\nleak:0\tspark:1\n",
        "DEBUG: leak: 1, spark: 0\nDEBUG: leak: 0, spark: 1\n",
        "State 3 -> <leak:1, spark=0>\nState 4 -> <leak:0, spark=1>\n",
        "leak:1 spark=0\nleak:0 spark=1\n",
        "\u{1b}[32mleak=1 spark=0\u{1b}[0m\n\u{1b}[1;31mleak=0 spark=1\u{1b}[0m\n",
        "{'leak': True, 'spark': False, 'gap': None}\n{'leak': False, 'spark': True, 'gap': nan}\n",
        "{\"leak\": 1, \"spark\": 0, \"far\": -Infinity}\n{leak: 0, spark: 1}\n",
        "[09:00:00] state {\"leak\": 1, \"spark\": 0}\n[09:00:00] idle\n[09:00:01] {\"leak\": 0, \"spark\": 1}\n",
        r#"{"t": [0, 1], "leak": [1, 0], "spark": [0, 1]}"#,
        r#"{"leak": {"0": true, "1": false}, "spark": {"0": false, "1": true}}"#,
        "steps:\n  - leak: yes # by the nose\n    spark: no\n  - {leak: no, spark: yes}\n",
        "leak [-],spark[%I0.3]\n1,0\n0,1\n",
        "Name\tleak\tName\tspark\nOffset\t0\tOffset\t1\n\n0\t1\t0\t0\n5\t0\t5\t1\nEOF\n",
        "quality,measured,what,when\n1,1,leak,0\n1,0,spark,0\n1,0,leak,7\n1,1,spark,7\n",
        "leak,1\nspark,0\nleak,0\nspark,1\n",
        "t,tag,value\n0,leak,1\n0,spark,0\n0.4,uptime,9\n1,leak,0\n1,spark,1\n",
    ] {
        let run = check(&lab, log, "");
        assert!(
            run.code == 1 && run.out.contains(IGNITION),
            "{log}: {run:?}"
        );
        let events = lab.feed("watch s --out o", log).json_lines();
        assert!(
            events[0]["event"] == "adapted" && events[0]["step"] == 1,
            "{log}"
        );
    }
}

#[test]
fn records_that_are_no_neighbours_in_time_are_not_taken_for_steps() {
    let lab = Lab::new();
    let vcd = "$timescale 10 us $end $var wire 1 l leak $end $var wire 1 s spark $end \
        $enddefinitions $end\n#0 0l 0s\n#1 1l\n#5 0l 1s\n";
    for (log, words) in [
        (vcd, "`--period 10us`"),
        (
            "t,leak,spark\n0,0,0\n10,1,0\n14,0,1\n",
            "a step comes early",
        ),
        (
            "[7.0] leak=0 spark=0\n[7.5] leak=1 spark=0\n[99.0] leak=0 spark=1\n",
            "a gap in time",
        ),
        (
            "Date;Time;leak;spark\n1.3.2026;9:00;0;0\n1.3.2026;9:01;1;0\n2.3.2026;9:02;0;1\n",
            "2.3.2026 9:02",
        ),
        (
            "Sample,leak,spark\n1,0,0\n2,1,0\n7,0,1\n",
            "step 7 follows step 2",
        ),
        (
            "leak: 1\nspark: 0\n---\nA message was lost!!!\nleak: 0\nspark: 1\n",
            "were lost",
        ),
    ] {
        check(&lab, log, "").says(2, words);
        check(&lab, log, "--untimed").says(1, "no_ignition breaks");
    }
    check(&lab, vcd, "--period 10us").says(1, "breaks at step 5, 0.00005 s");
    check(&lab, "t,leak,spark\n0,0,0\n10,0,0\n15,0,1\n30,0,0\n", "").says(0, "admit");

    let in_turns = "t,leak,spark\n0,1,\n0.25,,0\n0.5,0,\n0.75,,1\n";
    check(&lab, in_turns, "--hold").says(2, "`--period 500ms`");
}

#[test]
fn a_lasso_of_nusmv_whose_inputs_differ_gains_no_step() {
    let lab = Lab::new();
    let spec = "module M env boolean key; env boolean tick; asm ticks: G next(tick) != tick;";
    let log = "-- Loop starts here\n-> State: 1.1 <-\n tick = TRUE\n";
    let log = format!(
        "-> Input: 1.1 <-\n key = FALSE\n{log}-> Input: 1.2 <-\n-> State: 1.2 <-\n tick = FALSE\n\
         -> Input: 1.3 <-\n key = TRUE\n-> State: 1.3 <-\n tick = TRUE\n"
    );
    lab.write("s", spec).write("log", log);
    lab.run("check s log").says(0, "admit the trace");
}

#[test]
fn run_answers_a_step_that_spans_lines_once_and_as_soon_as_it_can() {
    let lab = Lab::new();
    lab.write("s", BURNER);
    for log in [
        "header:\n  frame_id: a\nleak: true\nspark: false\nrest: 1\n---\nspark: false\nleak: false\n---\n",
        "time,name,value\n0,leak,1\n0,spark,0\n0,rest,3\n1,spark,0\n1,leak,0\n",
        "{\"topic\": \"leak\", \"data\": 1}\n{\"topic\": \"spark\", \"data\": 0}\n\
         {\"topic\": \"spark\", \"data\": 0}\n{\"topic\": \"leak\", \"data\": 0}\n",
    ] {
        for flags in ["", "--hold"] {
            let answers = lab.feed(&format!("run s {flags}"), log).json_lines();
            let purges: Vec<_> = answers
                .iter()
                .map(|each| &each["outputs"]["purge"])
                .collect();
            assert_eq!(purges, [&json!(true), &json!(false)], "{log}");
        }
    }
    let with_heartbeat = "{\"leak\": 1, \"spark\": 0}\n{\"uptime\": 5}\n";
    let answers = lab.feed("run s --hold", with_heartbeat).json_lines();
    assert_eq!(answers[1]["error"]["message"], "this line gives no input");
    lab.feed("run s", "hello\n")
        .says(2, "no line of the input was a step");
}

#[test]
fn a_specification_for_another_tool_is_refused_by_name() {
    let lab = Lab::new();
    for (text, language) in [
        (
            "INFO {\n  TITLE: \"lamp\"\n}\nMAIN { INPUTS { a; } }",
            "TLSF",
        ),
        ("# a lamp\nENV: a;\nSYS: b;\nSYSGOAL: []<>b;", "gr1c"),
        ("controller Lamp where\ninput a : Bool", "Salty"),
    ] {
        lab.write("s", text).run("check s").says(2, language);
    }
}
