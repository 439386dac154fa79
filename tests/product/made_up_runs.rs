//! The runs that `simulate`, `stress` and `compare` make up, and what `check` says if there is
//! none.

use serde_json::{Value, json};

use crate::support::{Lab, Run, items, violated};

const DESK: &str = "module Desk env boolean letter; env boolean parcel; env boolean call;
    sys boolean busy; gar works: alw (letter | parcel | call -> busy);";

/// Simulates the specification `s`, and asserts which assumptions `check` finds broken.
#[track_caller]
fn simulate_breaking(lab: &Lab, flags: &str, expected: &[&str]) -> Run {
    let run = lab.run(&format!("simulate s {flags}"));
    assert_eq!(run.code, 0, "{run:?}");
    lab.write("t", &run.out);
    assert_eq!(violated(&lab.json("check s t")), expected, "{run:?}");
    run
}

#[test]
fn a_simulated_loop_meets_the_other_liveness_assumptions() {
    let lab = Lab::new();
    for others in [
        "asm GF parcel; asm GF call;",
        "asm GF parcel; asm GF call; asm alw !(parcel & call);",
        "asm pRespondsToS(!parcel, call); asm GF (parcel & PREV(parcel)); asm GF !parcel;",
    ] {
        lab.write("s", format!("{DESK} asm letters: GF letter; {others}"));
        for seed in 1..=3 {
            let flags = format!("--break letters --seed {seed}");
            assert_eq!(simulate_breaking(&lab, &flags, &["letters"]).err, "");
        }
    }
}

#[test]
fn a_simulation_names_what_must_break_too_and_keeps_the_rest() {
    let lab = Lab::new();
    for assumptions in [
        "asm one: GF letter; asm tied: GF letter & parcel; asm GF call;",
        "asm one: GF letter; asm tied: alw letter; asm GF call;",
        "asm one: alw letter; asm tied: alw letter & parcel; asm alw call;",
        "asm one: letter; asm tied: letter & parcel; asm call;",
        "asm one: GF letter; asm tied: GF letter; asm GF call;",
    ] {
        lab.write("s", format!("{DESK} {assumptions}"));
        simulate_breaking(&lab, "--break one", &["one", "tied"]).says(0, "also breaks tied\n");
    }
}

#[test]
fn a_fault_comes_at_the_start_to_come_alone_unless_steps_are_asked_for() {
    let lab = Lab::new();
    let assumptions = "asm one: alw letter; asm later: G next(letter);";
    lab.write("s", format!("{DESK} {assumptions}"));
    simulate_breaking(&lab, "--break one", &["one"]);
    let run = simulate_breaking(&lab, "--break one --steps 9", &["one", "later"]);
    assert_eq!(run.out.lines().count(), 11);
}

#[test]
fn a_response_is_broken_with_no_search_for_a_finite_run() {
    let lab = Lab::new();
    let spec = "module Door env boolean shut; env boolean[24] button;
        sys boolean closing; sys boolean[24] lamp;
        asm obeys: pRespondsToS(closing, shut);
        gar G forall i in Int(0..23). next(lamp[i]) <-> button[i];
        gar G next(closing) <-> !shut; gar GF shut;";
    lab.write("s", spec);
    for steps in [0, 5] {
        let flags = format!("--break obeys --steps {steps} --time-limit 1");
        simulate_breaking(&lab, &flags, &["obeys"]);
    }
}

/// The rows of `stress` on a slugs file with these lines, of which the first hard one is line 9.
fn stress_rows(hard: &str, soft: &str) -> Vec<Value> {
    let lab = Lab::new();
    let spec = format!(
        "[INPUT]\nleft\nright\n[OUTPUT]\ngo\n[ENV_INIT]\n!left\n[ENV_TRANS_HARD]\n{hard}\n\
         [ENV_TRANS]\n{soft}\n[SYS_TRANS]\nleft' -> go'\n"
    );
    lab.write("s.structuredslugs", spec);
    let run = lab.run("stress s.structuredslugs --form plain --json");
    assert_eq!(run.code, 0, "{run:?}");
    items(&run.json()["assumptions"]).to_vec()
}

#[test]
fn stress_names_the_hard_lines_that_imply_an_assumption_and_goes_on() {
    for (hard, lines) in [
        ("!(left & right)", "the hard line ENV_TRANS_HARD@9"),
        ("!(left' & right')", "the hard line ENV_TRANS_HARD@9"),
        (
            "left' | right'\n!(left & right)",
            "the hard line ENV_TRANS_HARD@10",
        ),
        (
            "left' -> go\nright' -> !go",
            "one of the hard lines ENV_TRANS_HARD@9 and ENV_TRANS_HARD@10",
        ),
    ] {
        let rows = stress_rows(hard, "!(left' & right')\nleft -> left'");
        let outcomes: Value = rows.iter().map(|row| row["outcome"].clone()).collect();
        assert_eq!(outcomes, json!(["harmless", "unbreakable", "harmless"]));
        let finding = format!("cannot be violated without breaking {lines}");
        assert_eq!(rows[1]["finding"], finding);
    }
}

#[test]
fn stress_keeps_the_hard_lines_where_another_assumption_must_break() {
    let rows = stress_rows("left' | right'", "left'\nleft' & !right'");
    assert_eq!(
        violated(&rows[1]["adaptation"]),
        ["ENV_TRANS@11", "ENV_TRANS@12"]
    );
    assert_eq!(rows[1]["trace"]["steps"][1]["right"], true);
}

const VENT: &str = "module Vent env boolean hot; env boolean rain; sys boolean vent;
    asm calm_start: !hot & !rain; gar shut_at_start: !vent;";

fn lab_with_vents(a: &str, b: &str) -> Lab {
    let lab = Lab::new();
    lab.write("a", format!("{VENT} {a}"));
    lab.write("b", format!("{VENT} {b}"));
    lab
}

#[test]
fn compare_shows_runs_that_keep_the_assumptions_of_both() {
    let lab = lab_with_vents(
        "gar alw (hot & !rain -> next(vent)); gar alw (rain -> next(!vent));",
        "gar alw (hot -> next(vent)); gar alw (rain & !hot -> next(!vent));",
    );
    let result = lab.json("compare a b");
    for only in ["only_a", "only_b"] {
        let witness = &result["guarantees"][only];
        assert_eq!(witness["keeps_assumptions"], true);
        let steps = items(&witness["run"]["steps"]);
        assert_eq!(steps.len(), 3);
        assert_eq!(
            steps[0],
            json!({ "hot": false, "rain": false, "vent": false })
        );
    }
    assert!(!lab.run("compare a b").out.contains("note:"));
}

#[test]
fn compare_says_when_a_difference_needs_a_broken_assumption() {
    let lab = lab_with_vents("", "asm alw !rain; gar alw (rain -> next(vent));");
    lab.run("compare a b").says(
        0,
        "note: no run that shows this difference keeps the assumptions of both",
    );
    let witness = &lab.json("compare a b")["guarantees"]["only_a"];
    assert_eq!(witness["keeps_assumptions"], false);
    assert_eq!(witness["run"]["steps"][0]["rain"], false);
}

#[test]
fn compare_shows_a_difference_in_assumptions_within_the_guarantees() {
    let assumption = "asm G (vent -> next(!hot));";
    let lab = lab_with_vents("", assumption);
    let witness = &lab.json("compare a b")["assumptions"]["only_a"];
    assert_eq!(witness["keeps_guarantees"], true);
    assert_eq!(witness["run"]["steps"][0]["vent"], false);

    let lab = lab_with_vents("gar alw !vent;", assumption);
    lab.run("compare a b").says(
        0,
        "no run that shows this difference keeps the guarantees of A",
    );
}

#[test]
fn check_says_when_no_run_meets_both_sides() {
    let lab = Lab::new();
    let warning = "warning: no run meets both the assumptions and the guarantees";
    let head = "module Dock env boolean blocked; sys boolean docked;";
    let docks = "gar alw (docked -> next(docked)); gar GF docked;";
    for (body, code, is_satisfiable) in [
        (format!("asm GF !docked; {docks}"), 0, false),
        (format!("asm GF docked; {docks}"), 0, true),
        (docks.to_owned(), 0, true),
        ("asm !docked; gar docked;".to_owned(), 0, false),
        ("asm alw blocked; gar GF !blocked;".to_owned(), 1, false),
        ("gar GF !blocked;".to_owned(), 1, true),
    ] {
        lab.write("s", format!("{head} {body}"));
        let run = lab.run("check s");
        assert_eq!(run.code, code, "{body}");
        assert_eq!(run.out.contains(warning), !is_satisfiable, "{body}");
        assert_eq!(lab.json("check s")["satisfiable"], is_satisfiable, "{body}");
    }
}

#[test]
fn deep_json_among_pairs_is_refused() {
    let lab = Lab::new();
    for (opening, closing) in [("[", "]"), ("{\"a\":", "}"), ("{\"#map\":[[1,", "]]}")] {
        let deep = format!("{}1{}", opening.repeat(20_000), closing.repeat(20_000));
        lab.write(
            "t",
            format!("highwater=0 methane=0 pump=0\n{{\"x\":{deep}}}\n"),
        );
        lab.run("check minepump.spectra t").says(2, "too deep");
    }
}
