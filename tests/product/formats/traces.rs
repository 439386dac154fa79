//! Trace files as people save them.

use serde_json::Value;

use crate::support::Lab;

/// The violated assumptions, without the name of the trace.
fn diagnosis(lab: &Lab, arguments: &str) -> Value {
    let mut violations = lab.json(&format!("check {arguments}"))["violated_assumptions"].clone();
    violations[0]["trace"].take();
    violations
}

const VCD_HEAD: &str = "$timescale 1ns $end $scope module top $end $var wire 1 h highwater $end \
    $var wire 1 m methane $end $var wire 1 p pump $end";

#[test]
fn every_format_reads_the_same_run() {
    let lab = Lab::new();
    let clean = lab.read("minepump.csv");
    let expected = diagnosis(&lab, "minepump.spectra minepump.csv");
    assert_eq!(expected[0]["name"], "assumption2");
    assert_eq!(expected[0]["step"], 1);
    let utf16: Vec<u8> = format!("\u{feff}{}", clean.replace(',', "\t").replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let vcd = format!(
        "{VCD_HEAD} $upscope $end $enddefinitions $end\n#0\n$dumpvars 0h 0m 0p $end\n#10\n1h\n\
         1m\n#20"
    );
    let forms: [&[u8]; 13] = [
        &utf16,
        b"\xef\xbb\xbfHighWater;METHANE;Pump\r\nno;OFF;False\r\n\r\n;;\r\nYES;on;0\r\n",
        b"Essai num\xe9ro 4, pump room\n\ntime,highwater,methane,pump,note\n\
         0.5,0,0,0,\"calm, dry\"\n1.0,1,1,0,alarm\n",
        b"# exported\nstep, highwater , methane, pump\n7, 0, 0, 0\n8, 1.0, 1E+00, #N/A\n",
        b"highwater  methane\n0          0\n1          1",
        b"not_holds_at(highwater,0,t). not_holds_at(methane,0,t).\n\n% later\n\
         holds_at(methane,1,t).\nholds_at(highwater,1,t).\n",
        br#"[{"highwater": false, "methane": 0}, {"highwater": true, "methane": "yes", "pump": null}]"#,
        br#"{"steps": [{"inputs": {"highwater": false, "methane": false}}, {"highwater": true, "methane": true}], "loop": null}"#,
        b"{\"highwater\": false, \"methane\": false}\n{\"highwater\": true, \"methane\": true}\n",
        b"<highwater:false, methane:false, pump:false, PREV_aux_0:false, Zn:0>\n\
         <highwater:true, methane:true, pump:false, PREV_aux_0:false, Zn:0>\n",
        b"controller started\n12:00:01 <highwater:false, methane:false>\n\
         12:00:02 <highwater:true, methane:true>\n",
        b"\"highwater\",\"methane\"\r\"0\",\"0\"\r\"1\",\"1\"\r",
        vcd.as_bytes(),
    ];
    for form in forms {
        assert_eq!(
            diagnosis(lab.write("t", form), "minepump.spectra t"),
            expected,
            "{}",
            String::from_utf8_lossy(form)
        );
    }
    lab.feed("check minepump.spectra -", &clean)
        .says(1, "assumption2 breaks at step 1");
    lab.write(
        "s",
        [
            b"// caf\xe9\r\n",
            lab.read("minepump.spectra")
                .replace('\n', "\r\n")
                .as_bytes(),
        ]
        .concat(),
    )
    .run("check s minepump.csv")
    .says(1, "assumption2");
}

#[test]
fn a_clock_samples_what_stood_before_its_edge() {
    let lab = Lab::new();
    lab.write(
        "t",
        format!(
            "{VCD_HEAD} $var wire 1 c clk $end $upscope $end \
        $enddefinitions $end\n#0 0c 0h 0m 0p #5 1h 1c #7 1m #10 0c #15 1c 0h #20 0c\n"
        ),
    );
    assert_eq!(
        diagnosis(&lab, "minepump.spectra t --clock top.clk"),
        diagnosis(&lab, "minepump.spectra minepump.csv")
    );
    lab.run("check minepump.spectra t")
        .says(2, "--clock top.clk");
    lab.run("check minepump.spectra t --clock clck")
        .says(2, "did you mean `clk`?");
    lab.write(
        "t",
        "$var wire 3 b battery [2:0] $end $var wire 1 c corridor $end \
        $enddefinitions $end #0 b101 b 0c #1 b11 b #2 b1 b 1c\n",
    );
    lab.run("check rover.spectra t")
        .says(1, "battery = 1, corridor = BLOCKED");
}

#[test]
fn a_loop_marker_makes_a_lasso_in_every_format() {
    let lab = Lab::new();
    for form in [
        "police\n0\nloop\n1\n",
        "police,car\n0,\n#loop,\n1,\n",
        "police,loop\n0,\n1,yes\n",
        "not_holds_at(police,0,t). holds_at(police,1,t). loop(1,t).",
        r#"{"steps": [{"police": 0}, {"police": 1}], "loop": 1}"#,
        "{\"police\": 0}\n\"loop\"\n{\"police\": 1}",
        "<police:false>\nloop\n<police:true>",
        "$var wire 1 p police $end $var wire 1 l loop $end $enddefinitions $end \
         #0 0p 0l #1 1p 1l #2 1p",
    ] {
        lab.write("t", form)
            .run("check traffic_single.spectra t")
            .says(1, "not_police_often breaks as the loop repeats");
    }
    lab.write("t", "police\nloop\n0\n1\n")
        .run("check traffic_single.spectra t")
        .says(0, "admit the trace");
}

#[test]
fn faults_are_named_with_their_place() {
    let lab = Lab::new();
    for (text, message) in [
        ("", "t: the trace is empty"),
        ("battery,corridor\n", "t: the trace is empty"),
        ("batery,corridor\n5,CLEAR\n", "did you mean `battery`?"),
        ("speed\n1\n", "names no variable"),
        (
            "battery\n5\n\n9\n",
            "t:4: `9` is not a value of `battery`, which is Int(0..5)",
        ),
        (
            "battery,horn\n#DIV/0!,1\n5,1\n",
            "t:2: `#DIV/0!` is not a value",
        ),
        ("battery,horn\n5,1\n-,\n", "t:3: `-` is not a value"),
        (
            "corridor\nOPEN\n",
            "t:2: `OPEN` is not a value of `corridor`",
        ),
        ("battery,horn\n5\n", "t:2: this row has 1 cells"),
        ("horn,horn\n1,0\n", "t:2: contradiction"),
        (
            "holds_at(horn,0,t).\nnot_holds_at(horn,0,t).",
            "t:2: contradiction",
        ),
        ("[{\"horn\": true,\n\"horn\": false}]", "t:1: contradiction"),
        ("step,horn\n0,1\n2,1\n", "t:3: a gap in time"),
        ("time,horn\n0,1\n1,1\n3,1\n", "t:4: a gap in time"),
        (
            "holds_at(horn,0,t).\nholds_at(horn,2,t).",
            "t:2: a gap in time",
        ),
        ("[{\"horn\": true},\n{\"horn\": tru}]", "t:2: invalid JSON"),
        (
            "<horn:true>\n<horn:fal\n<horn:true>",
            "t:2: this step is cut short",
        ),
        ("horn,battery\n1,5\n1\n1,5\n", "t:3: this row has 1 cells"),
        ("horn,note\n1,\"open\n0,ok\n", "t:2: a quote opens"),
        ("Time [s],horn\n3,1\n2,1\n", "t:3: time runs backwards"),
        (
            "stamp,horn\n2024-02-28T23:59:59Z,1\n2024-02-29T00:00:00Z,1\n2024-03-01T00:00:01Z,1\n",
            "t:4: a gap in time",
        ),
        (
            "time,horn\n0.1,1\n0.3,1\n0.7,1\n",
            "are 0.2 apart\nhelp: sample the records with `--period 200ms`",
        ),
        (
            "left/horn,right/horn\n1,0\n",
            "`left/horn` and `right/horn` could each be `horn`",
        ),
        (
            "Node rover ()\n== Inputs ==\nhorn true false\n",
            "a Kind 2 counterexample",
        ),
        (
            "$var wire 1 h horn $end $enddefinitions $end #0 0h\n#1 $dumpoff xh $end \
             #9 $dumpon 1h $end",
            "t:2: a gap in time",
        ),
        ("horn\n1\nloop\n", "no step follows the loop marker"),
    ] {
        lab.write("t", text)
            .run("check rover.spectra t")
            .says(2, message);
    }
    lab.write("s", "module M env boolean go; env boolean GO;")
        .write("t", "Go\n1\n")
        .run("check s t")
        .says(2, "ambiguous");
}

#[test]
fn extras_are_noted_and_a_trace_that_breaks_nothing_is_said_so() {
    let lab = Lab::new();
    lab.write("t", "highwater,operator\n0,x\n")
        .run("adapt minepump.spectra t --out out")
        .says(1, "the trace violates no assumption")
        .says(1, "`operator`")
        .says(1, "no values for methane and pump");
    assert!(lab.names("out").is_empty());
    lab.write(
        "t",
        "not_holds_at(methane,0,calm). holds_at(methane,0,gas).",
    )
    .run("check minepump.spectra t")
    .says(1, "step 0 of t:gas");
}

const DOOR: &str = "module M env boolean[2] req; env boolean busy; sys boolean open; \
    asm calm: alw open -> next(!req[0]);";

#[test]
fn untidy_logs_read_like_a_clean_one_and_say_what_was_done() {
    let lab = Lab::new();
    let scopes = "$scope struct top $end $var logic 2 r req[1:0] $end $var reg 1 o open $end $var reg 1 k i_clk $end \
        $scope module $end $scope module sub $end $var reg 1 x open $end $var integer 32 l loop $end $upscope $end $upscope $end $upscope $end";
    let dump = format!(
        "{scopes} $enddefinitions $end\n#0 bU0 r 1o 0x xk\n#5 b1 k\n#7 b01 r\n#10 b0 k\n#15 1k\n\
         #20\nb1"
    );
    for (log, flags, note) in [
        ("req_1,req_2,open\n0,0,1\n1,0,0\n", "", "numbered from 1"),
        (
            "Plant/req.0,field.open\n0x00,1.000\n0x01,0.000\n",
            "",
            "no values for req[1] and busy",
        ),
        ("time,stamp,req0,open\n0,9,0,1\n1,19,1,0\n", "", ""),
        (
            "req_0,open,busy\n0,1,0\n,,1\n1,,\n",
            "--hold --column busy=-",
            "",
        ),
        (
            "asked,motor,t\n0,1,5\n1,0,2\n",
            "--column asked=req[0] --column motor=open --untimed",
            "",
        ),
        (
            "Door, morning\nreq_0,open\nBOOL,BOOL\n0,1\n1,0\n",
            "",
            "skipped 1 row",
        ),
        (
            "step,req_0,open\n0,0,1\nstep,req_0,open\n1,1,0\n",
            "",
            "the header repeats at line 3; time counts on",
        ),
        (
            "note,req_0,open\n\"two\nlines\",0,1\n#2 <see:wiki>,1,0\n",
            "",
            "`note`",
        ),
        (
            "req_0,open\n0,1\n1,0\nException in thread main\n\tat Loop.<init>(Loop.java:4)\n",
            "",
            "breaks off at line 4",
        ),
        (
            "ready\n<req[0]:false, open:true>\nINFO\n<req[0]:true, open:false>\n<req[0]:tr",
            "",
            "breaks off at line 5",
        ),
        (
            "{\"req\": [0, 0], \"open\": 1}\n{\"req\": [1, 0], \"open\": 0}\n{\"req\": [",
            "",
            "breaks off at line 3",
        ),
        (&dump, "--clock i_clk", "the one in top is taken"),
    ] {
        let step = if flags.contains("--hold") { 2 } else { 1 };
        lab.write("s", DOOR)
            .write("t", log)
            .run(&format!("check s t {flags}"))
            .says(1, &format!("calm breaks at step {step}"))
            .says(1, note);
        lab.feed(&format!("watch s {flags}"), log)
            .says(0, &format!("\"event\":\"adapted\",\"step\":{step}"))
            .says(0, note);
    }
    lab.run("check s t").says(2, "--clock top.i_clk");
    lab.write("t", "req_0,open\n0,1\n,\n1,\n")
        .run("check s t")
        .says(1, "`--hold`");
    lab.write("t", "req_0,open\n0,1\n# req_0,open\n1,0\n")
        .run("check s t")
        .says(0, "read as a new run");
}

#[test]
fn an_assumption_that_was_never_seen_is_not_simply_admitted() {
    let lab = Lab::new();
    lab.write("s", DOOR).write("t", "busy,motor\n0,1\n");
    lab.run("check s t").says(
        0,
        "admit the trace, but no assumption can be monitored: there are no values for \
            req[0] and open.",
    );
    lab.run("adapt s t").says(1, "But no assumption");
    lab.feed("watch s", "busy,motor\n")
        .says(0, "`motor`")
        .says(0, "no assumption can be monitored");
    lab.write("t", "open\n1\n")
        .run("check s t")
        .says(0, "calm cannot be checked in full");
}

#[test]
fn a_past_operator_is_explained_by_the_values_that_it_remembers() {
    let lab = Lab::new();
    lab.write("t", "badge,enter\n0,0\n1,0\n0,0\n0,1\n");
    for (rule, values) in [
        ("PREV(badge)", "badge = false at step 2"),
        ("!(ONCE(badge))", "badge = true at step 1"),
    ] {
        lab.write(
            "s",
            format!("module M env boolean badge; env boolean enter; asm rule: G enter -> {rule};"),
        );
        lab.run("check s t").says(
            1,
            &format!("rule breaks at step 3: {values}, then enter = true."),
        );
    }
}
