//! `relent harden`, on specifications that show one thing each.

use serde_json::{Value, json};

use crate::support::{HARD, Lab, code_blocks, items, project_text, strings};

const BELT: &str = "module Belt env boolean jam; sys Int(0..9) speed;
    asm never_jams: alw !jam;
    gar halts: alw jam -> speed = 0;
    gar gently: alw next(speed) <= speed + 1;
    gar full_speed: alw speed = 9;";

/// Each cell that is not kept, as `guarantee/fault: scope`.
fn cells(result: &Value) -> Vec<String> {
    let mut cells = Vec::new();
    for cell in items(&result["cells"]) {
        let [guarantee, fault, scope] =
            ["guarantee", "fault", "scope"].map(|key| cell[key].as_str().unwrap());
        cells.push(match cell["steps"].as_array() {
            Some(steps) => format!("{guarantee}/{fault}: {}..{}", steps[0], steps[1]),
            None => format!("{guarantee}/{fault}: {scope}"),
        });
    }
    cells
}

/// Hardens `spec` into the file `h`, which must be realisable.
fn hardened(lab: &Lab, spec: &str, flags: &str) -> Value {
    lab.write("s", spec);
    let result = lab.json(&format!("harden s --out h --force {flags}"));
    assert_eq!(result["outcome"], "hardened", "{result:#}");
    assert_eq!(lab.run("check h --verdict-only").code, 0);
    result
}

fn fate<'a>(result: &'a Value, name: &str) -> &'a Value {
    let assumptions = items(&result["assumptions"]);
    assumptions
        .iter()
        .find(|each| each["name"] == name)
        .unwrap()
}

#[test]
fn minepump_names_its_choice_and_the_flag_makes_the_other() {
    let lab = Lab::new();
    insta::assert_snapshot!(lab.run("harden minepump.spectra").says(0, "").out);
    let result = lab.json("harden minepump.spectra --prefer guarantee2 --out h");
    assert_eq!(cells(&result), ["guarantee1/assumption2: 1..1"]);
    assert_eq!(result["file"], "h");
    assert_eq!(result["kept_assumptions"], json!([]));
    assert_eq!(result["choices"], json!([]));
    assert!(result["conservative"] == true && result["fair_play"] == true);
    let text = lab.read("h");
    assert!(text.contains("// The water rule: high water switches the pump on."));
    assert!(text.contains("gar guarantee1: alw (highwater -> next(pump) | assumption2_broken);"));
    assert!(!text.contains("\nasm"), "{text}");
}

#[test]
fn every_flag_that_is_offered_keeps_its_guarantee() {
    let lab = Lab::new();
    let mut offered = 0;
    for spec in &lab.example_specs() {
        for choice in items(&lab.json(&format!("harden {spec}"))["choices"]) {
            let flag = choice["flag"].as_str().unwrap();
            let other = lab.json(&format!("harden {spec} {flag}"));
            let is_kept = !items(&other["gives_way"]).contains(&choice["gives_way"]);
            assert!(is_kept, "{spec} {flag}");
            offered += 1;
        }
    }
    assert!(offered > 8, "{offered}");
}

#[test]
fn the_lift_forgives_withdrawn_calls_and_guarantees_its_own_position() {
    let lab = Lab::new();
    let result = lab.json("harden lift.spectra --out h --report r.md");
    assert_eq!(
        cells(&result),
        [
            "button1_answered/button1_stays_on: forgiven",
            "button3_answered/button3_stays_on: forgiven"
        ]
    );
    assert_eq!(fate(&result, "one_floor")["fate"], "guaranteed");
    assert!(
        lab.read("h")
            .contains("\ngar one_floor: alw (f1 | f2 | f3);")
    );
    insta::assert_snapshot!(lab.read("r.md"));
}

#[test]
fn a_slow_restart_takes_a_window_or_recovery() {
    let lab = Lab::new();
    let keep = "--keep halts,gently";
    let result = hardened(&lab, BELT, keep);
    assert_eq!(cells(&result), ["full_speed/never_jams: recovery"]);
    assert!(lab.read("h").contains("aux boolean never_jams_recovering;"));
    let result = hardened(&lab, &BELT.replace('9', "3"), keep);
    assert_eq!(cells(&result), ["full_speed/never_jams: 0..2"]);
}

#[test]
fn several_faults_share_one_recovery_bit() {
    let lab = Lab::new();
    let spec = format!(
        "{BELT} env boolean trip; asm never_trips: alw !trip; gar trips: alw trip -> speed = 0;"
    );
    let result = hardened(&lab, &spec, "--keep halts,gently,trips");
    assert_eq!(
        cells(&result),
        [
            "full_speed/never_jams: recovery",
            "full_speed/never_trips: recovery"
        ]
    );
    assert_eq!(lab.read("h").matches("aux boolean").count(), 1);
}

#[test]
fn a_guarantee_is_lost_only_where_recovery_cannot_do() {
    let lab = Lab::new();
    let spec = "module M env boolean blown; env boolean hot; sys boolean on;
        asm intact: alw !blown; asm cool: alw !hot;
        gar dead: alw ONCE(blown) -> !on; gar rests: alw hot -> !on; gar works: alw on;";
    let result = hardened(&lab, spec, "--keep dead,rests");
    assert_eq!(cells(&result), ["works/intact: lost", "works/cool: 0..0"]);
}

#[test]
fn kept_guarantees_that_conflict_give_the_core() {
    let lab = Lab::new();
    let command = "harden minepump.spectra --keep guarantee1,guarantee2 --out h";
    lab.run(command).says(1, "Core: guarantee1 and guarantee2");
    let result = lab.json(command);
    assert_eq!(result["outcome"], "refused");
    assert_eq!(
        strings(&result["refusal"]["guarantees"]),
        ["guarantee1", "guarantee2"]
    );
    assert!(!lab.path("h").exists());

    let result = lab.json(&format!("{command} --assume assumption2"));
    assert_eq!(result["kept_assumptions"], json!(["assumption2"]));
    assert_eq!(result["cells"], json!([]));
}

#[test]
fn bad_requests_are_refused_before_any_work() {
    let lab = Lab::new();
    lab.run("harden minepump.spectra --assume assumption")
        .says(2, "there is no assumption `assumption`");
    lab.run("harden minepump.spectra --out minepump.spectra --force")
        .says(2, "this file is an input");
    lab.run("harden minepump.spectra --out lift.spectra")
        .says(2, "exists already");
    lab.write(
        "s",
        "module M env boolean a; sys boolean y; gar g: alw y <-> next(a) & !y;",
    );
    lab.run("harden s").says(1, "unrealisable as it stands");
    lab.write("hard", HARD);
    lab.run("harden hard --time-limit 0.2")
        .says(3, "the time limit was reached");
}

#[test]
fn an_assumption_that_the_controller_can_break_excuses_nothing() {
    let lab = Lab::new();
    let spec = "module M env boolean gas; sys boolean pump; sys boolean fan;
        asm idle: alw !(fan & gas); asm safe: alw !(pump & gas); gar runs: alw pump;";
    let result = hardened(&lab, spec, "");
    assert_eq!(result["cells"], json!([]));
    assert_eq!(fate(&result, "idle")["fate"], "dropped");

    let spec = "module M env boolean gas; sys boolean pump;
        asm safe: alw pump -> !gas; gar runs: alw pump; gar stops: G gas -> next(!pump);";
    let result = hardened(&lab, spec, "");
    assert_eq!(result["cells"], json!([]));
    assert_eq!(result["kept_assumptions"], json!(["safe"]));
    lab.run("harden s")
        .says(0, "the controller could break it to excuse itself");
}

#[test]
fn a_fault_that_the_controller_can_force_excuses_nothing_until_a_guarantee_forbids_that() {
    let lab = Lab::new();
    let spec = "module M env Int(0..2) level; sys boolean pump;
        asm drains: alw pump -> next(level) < level; gar dries: GF level = 0;";
    let result = hardened(&lab, spec, "");
    assert_eq!(result["kept_assumptions"], json!(["drains"]));
    lab.run("harden s")
        .says(0, "forbid such replies with a guarantee");

    let guarded = format!("{spec} gar wet: alw level = 0 -> !pump;");
    let result = hardened(&lab, &guarded, "");
    assert_eq!(cells(&result), ["dries/drains: delayed"]);
}

#[test]
fn a_counter_of_inputs_is_not_up_to_the_controller() {
    let lab = Lab::new();
    let spec = "module M env boolean push; sys boolean bell;
        counter pushes (0..3) { pushes = 0; inc: push; reset: !push; }
        asm brief: alw !(push & pushes >= 2);
        gar rings: alw pushes = 3 -> bell; gar quiet: alw push -> !bell;";
    let result = hardened(&lab, spec, "");
    let reason = fate(&result, "brief")["reason"].as_str().unwrap();
    assert!(reason.contains("the rules of pushes"), "{reason}");
}

#[test]
fn a_choice_names_the_guarantees_that_its_flag_costs() {
    let lab = Lab::new();
    let spec = "module M env boolean a; env boolean b; sys boolean x; sys boolean y; sys boolean z;
        asm apart: alw !(a & b);
        gar first: alw a -> x; gar second: alw x -> y; gar third: alw y -> z;
        gar last: alw b -> !z;";
    let result = hardened(&lab, spec, "");
    let choice = &result["choices"][0];
    assert_eq!(choice["flag"], "--prefer last");
    let other = hardened(&lab, spec, "--prefer last");
    assert_eq!(choice["for"], other["gives_way"]);
}

#[test]
fn definitions_are_kept_unless_they_are_ranked() {
    let lab = Lab::new();
    let spec = "module M env boolean a; env boolean b; aux boolean both; sys boolean y;
        asm apart: alw !(a & b);
        gar on: alw !both | y; gar off: alw !both | !y; gar tracks: alw both <-> (a & b);";
    assert_eq!(cells(&hardened(&lab, spec, "")), ["off/apart: 0..0"]);
    let result = hardened(&lab, spec, "--prefer on,off,tracks");
    assert_eq!(cells(&result), ["tracks/apart: 0..0"]);
}

#[test]
fn a_monitor_that_gets_stuck_is_named_and_its_assumption_stays() {
    let lab = Lab::new();
    let spec = "module M env boolean up; env boolean down; env boolean dark; sys boolean lamp;
        monitor boolean raised { !raised; G up -> next(raised); G down -> next(!raised);
            G !up & !down -> next(raised) = raised; }
        asm apart: alw !(up & down); asm lit: alw !dark;
        gar shows: alw lamp <-> raised;";
    let result = hardened(&lab, spec, "");
    assert_eq!(result["kept_assumptions"], json!(["apart"]));
    assert_eq!(result["faults"], json!(["lit"]));
    lab.run("harden s")
        .says(0, "the rules of raised can leave no legal value");
}

#[test]
fn patterns_and_triggers_are_excused() {
    let lab = Lab::new();
    let start = "module M env boolean start; env boolean stop; sys boolean motor;
        asm never_stops: alw !stop; gar stops: alw stop -> !motor;";
    let pattern = "gar goes_on: holdsAfter(start, motor);
        pattern holdsAfter(event, state) { var boolean seen; !seen;
            G next(seen) <-> (seen | event); G seen -> state; }";
    let result = hardened(&lab, &format!("{start} {pattern}"), "--keep stops");
    assert_eq!(cells(&result), ["goes_on/never_stops: 0..0"]);
    let trigger = "gar follows: trig [true]*[start] |=> [motor];";
    let result = hardened(&lab, &format!("{start} {trigger}"), "--keep stops");
    assert_eq!(cells(&result), ["follows/never_stops: lost"]);
    assert_eq!(result["conservative"], true);
}

#[test]
fn with_a_patience_liveness_assumptions_go_too() {
    let lab = Lab::new();
    let dock = "module Dock env boolean ship; sys {REST, LOAD, UNLOAD} crane;
        asm ships_come: GF ship; gar needs_ship: alw !ship -> crane = REST;
        gar loads: GF crane = LOAD;";
    let result = hardened(&lab, dock, "");
    assert_eq!(result["kept_assumptions"], json!(["ships_come"]));
    let result = hardened(&lab, dock, "--patience 3");
    assert_eq!(cells(&result), ["loads/ships_come: when_met"]);
    assert_eq!(result["conservative"], true);

    let spec = format!("{dock} gar unloads: GF crane = UNLOAD;");
    let result = hardened(&lab, &spec, "--patience 20");
    assert_eq!(result["kept_assumptions"], json!([]));
    assert!(cells(&result).contains(&"unloads/ships_come: delayed".to_owned()));
    assert_eq!(result["conservative_within"], 20);
}

#[test]
fn a_patience_that_every_run_uses_up_gets_a_warning() {
    let lab = Lab::new();
    let spec = "module M env Int(0..3) hand; sys {A, B, C} mode;
        asm starts: hand = 0; asm comes: GF hand = 3;
        asm turns: alw next(hand) = (hand + 1) mod 4 | (hand = 0 & next(hand) = 0);
        gar rests: alw hand != 3 -> mode = A; gar b: GF mode = B; gar c: GF mode = C;";
    let result = hardened(&lab, spec, "--patience 2 --assume starts,turns");
    assert_eq!(result["conservative"], false);
    assert!(strings(&result["warnings"])[0].ends_with("A longer `--patience` may help."));
}

#[test]
fn a_slugs_file_stays_a_slugs_file() {
    let lab = Lab::new();
    let spec = "[INPUT]\njam\n[OUTPUT]\nspeed:0...9\nlamp\n\
        [ENV_TRANS]\n# never_jams\n! jam'\n# lit\nlamp\n\
        [SYS_TRANS]\n# halts\njam' -> speed' = 0\n# gently\nspeed' <= speed + 1\n\
        # full_speed\nspeed' = 9\n[SYS_INIT]\nspeed = 9\n";
    let result = hardened(&lab, spec, "--keep halts,gently");
    assert_eq!(cells(&result), ["full_speed/never_jams: recovery"]);
    assert_eq!(fate(&result, "lit")["fate"], "guaranteed");
    let text = lab.read("h");
    assert!(
        text.contains("[SYS_TRANS]\n# lit: in place of lamp\nlamp"),
        "{text}"
    );
}

#[test]
fn instances_of_one_statement_have_cells_of_their_own() {
    let lab = Lab::new();
    let spec = "module M env boolean[3] call; sys boolean[3] grant; sys boolean[2] lamp;
        asm quiet: alw !(call[0] & call[1]);
        asm lit{Int(0..1) i}: alw lamp[i];
        gar apart: alw !(grant[0] & grant[1]);
        gar served{Int(0..2) i}: alw call[i] -> grant[i];";
    let result = hardened(&lab, spec, "");
    assert_eq!(cells(&result), ["served[1]/quiet: 0..0"]);
    assert_eq!(result["choices"][0]["flag"], "--prefer 'served[1]'");
    assert!(lab.read("h").contains("gar lit_1: alw (lamp[1]);"));
}

#[test]
#[cfg(unix)]
fn the_manual_goes_from_hardening_to_c_that_survives_a_glitch() {
    let lab = Lab::new();
    let page = project_text("docs/hardening.md");
    lab.write("main.c", code_blocks(&page, "c")[0]);
    let mut printed = String::new();
    let session = code_blocks(&page, "console").pop().unwrap();
    let mut expected = String::new();
    for line in session.lines() {
        match line.strip_prefix("$ ") {
            Some(command) => printed += &lab.shell(command).says(0, "").out,
            None => expected += &format!("{line}\n"),
        }
    }
    assert_eq!(printed, expected);
}
