//! Safety faults: the whole fault comes first, and a narrower solution says what it leaves out.

use serde_json::Value;

use crate::support::{Lab, formulas, items};

const CRANE: &str = "module Crane
env boolean gust; env boolean loaded; env boolean dusk; sys boolean hoist;
asm sheltered: alw !(gust & loaded);
gar lifts: alw loaded & !dusk -> next(hoist);
gar rests: alw gust -> next(!hoist);
";

const SILO: &str = "module Silo
env Int(0..15) depth; sys boolean drain;
asm empty: depth = 0;
asm trickles: alw next(depth) <= depth + 1;
asm drains: alw drain -> next(depth) <= depth;
gar saves: alw depth < 8 -> !drain;
gar holds: alw depth < 12;
";

fn solutions(lab: &Lab, arguments: &str) -> Vec<Value> {
    items(&lab.json(arguments)["solutions"]).to_vec()
}

#[test]
fn a_bystander_in_the_log_does_not_make_the_first_solution() {
    let lab = Lab::new();
    lab.write("s", CRANE)
        .write("at_dusk", "gust,loaded,dusk\n0,0,0\n1,1,1\n")
        .write("at_noon", "gust,loaded,dusk\n0,0,0\n1,1,0\n");
    let found = solutions(&lab, "adapt s at_dusk --form plain --out out");
    let covers: Vec<&Value> = found.iter().map(|solution| &solution["covers"]).collect();
    assert_eq!(covers, [true, true, false]);
    assert_eq!(formulas(&found[2]), ["alw (!(gust & loaded) | dusk)"]);
    lab.run("check out/solution-1.spectra at_noon")
        .says(0, "admit the trace");
    lab.run("check out/solution-3.spectra at_noon")
        .says(1, "do not admit");
    lab.run("adapt s at_dusk --form plain")
        .says(0, "on the evidence of 1 incident")
        .says(0, "It does not admit this run of the same fault");
    lab.run("verify s at_dusk out/solution-3.spectra")
        .says(0, "no   label: covers the fault");
}

#[test]
fn watch_adapts_once_whatever_the_circumstances_of_the_fault() {
    let lab = Lab::new();
    let log = "gust,loaded,dusk,hoist\n1,1,1,0\n0,0,0,0\n1,1,0,0\n0,0,0,0\n";
    let watched = lab.write("s", CRANE).feed("watch s --form plain", log);
    assert_eq!(watched.json_lines().last().unwrap()["adaptations"], 1);
}

#[test]
fn a_number_moves_and_no_values_are_listed() {
    let lab = Lab::new();
    lab.write("s", SILO).write("t", "depth\n0\n1\n3\n");
    let found = solutions(&lab, "adapt s t --form plain");
    assert_eq!(found[0]["covers"], true);
    assert_eq!(formulas(&found[1]), ["alw (next(depth) <= depth + 2)"]);
    // From 7, a rise of 4 stays below 12 and one of 5 does not.
    lab.run("adapt s t --form plain")
        .says(0, "if it moves by at most 3 from the original");
}

#[test]
fn a_guarantee_gives_way_until_recovery_and_verify_accepts_the_bit() {
    let lab = Lab::new();
    let spec = "module Kiln env boolean surge; env boolean cooled; sys boolean tripped;
        asm steady: alw !surge; asm cools: GF cooled;
        gar trips: alw surge | (PREV(tripped) & !cooled) -> tripped;
        gar fires: alw !tripped;";
    lab.write("s", spec).write("t", "surge\n0\n1\n");
    lab.run("adapt s t --form plain --keep trips --out out")
        .says(
            0,
            "fires gives way until recovery (fair play, conservative,",
        );
    assert!(
        lab.read("out/solution-1.spectra")
            .contains("aux boolean steady_recovering")
    );
    lab.run("verify s t out/solution-1.spectra")
        .says(0, "yes  label: conservative");
}

#[test]
fn the_first_state_of_a_slugs_run_is_no_fault() {
    let lab = Lab::new();
    let spec = "[INPUT]\ngust\nloaded\n[OUTPUT]\nhoist\n[ENV_TRANS]\n!(gust' & loaded')\n\
        [SYS_TRANS]\ngust' -> !hoist'\nloaded' -> hoist'\n[SYS_INIT]\nloaded -> hoist\n";
    lab.write("s", spec).write("t", "gust,loaded\n0,0\n1,1\n");
    let found = solutions(&lab, "adapt s t --form plain");
    assert_eq!(found[0]["conservative"], true);
    assert!(found[0].to_string().contains("PREV("), "{}", found[0]);
}

#[test]
fn a_fair_solution_beats_one_that_keeps_everything_by_a_foul() {
    let lab = Lab::new();
    let spec = "module Valve env boolean fill; env boolean dump; env boolean burst;
        sys boolean inlet; sys boolean outlet;
        asm one_order: alw !(fill & dump);
        asm sound: alw !burst;
        asm bursts: alw inlet & outlet -> next(burst);
        gar fills: alw fill -> next(inlet & !outlet);
        gar dumps: alw dump -> next(outlet & !inlet);";
    lab.write("s", spec)
        .write("t", "fill,dump,burst\n0,0,0\n1,1,0\n");
    for form in ["tight", "plain"] {
        let found = solutions(&lab, &format!("adapt s t --form {form}"));
        assert_eq!(found[0]["fair_play"], true, "{form}");
        assert_eq!(items(&found[0]["gives_way"]).len(), 1, "{form}");
    }
    let answers = lab.feed("run s", &lab.read("t")).json_lines();
    assert_eq!(answers[1]["adapted"]["fair_play"], true);
    let outputs = &answers[1]["outputs"];
    assert!(outputs["inlet"] == false || outputs["outlet"] == false);
}

#[test]
fn an_excuse_that_leaves_nothing_is_not_said_to_be_brief() {
    let lab = Lab::new();
    let spec = "module M env boolean leak; sys boolean vent;
        asm tight: alw !leak; gar airs: alw leak -> vent; gar warm: alw !vent;";
    lab.write("s", spec).write("t", "leak\n1\n");
    lab.run("adapt s t --form plain")
        .says(0, "Solution 1: warm gives way in the faulty step alone (")
        .says(0, "Solution 2: airs gives way (");
}

#[test]
fn verify_refuses_a_helper_variable_that_decides_what_is_assumed() {
    let lab = Lab::new();
    lab.write("s", CRANE)
        .write("t", "gust,loaded,dusk\n0,0,0\n1,1,0\n");
    for condition in ["wary", "PREV(wary)"] {
        let cheat = CRANE.replace(
            "alw !(gust & loaded)",
            &format!("G {condition} -> next(!(gust & loaded))"),
        );
        lab.write("cheat", format!("{cheat} aux boolean wary;"));
        lab.run("verify s t cheat")
            .says(2, "the assumption sheltered reads `wary`");
    }
}

#[test]
fn stress_counts_no_narrow_solution() {
    let lab = Lab::new();
    lab.write("s", SILO);
    let row = |arguments| {
        let out = lab.run(arguments).out;
        out.lines()
            .find(|line| line.starts_with("trickles"))
            .unwrap()
            .to_owned()
    };
    assert!(!row("stress s --form plain").contains("nothing"));
    assert!(row("stress s --form plain --keep saves,holds").contains("could not hold together"));
}
