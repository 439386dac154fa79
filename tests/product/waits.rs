//! Liveness faults: goals wait, finite logs show the fault, and the labels stay honest.

use serde_json::Value;

use crate::support::{Lab, formulas, items};

/// It must start moored even if the first step is clear, so one clear step cannot oblige it to
/// arrive.
const FERRY: &str = "module Ferry
env boolean fog; sys {MOORED, MIDWAY, ACROSS} place;
asm lifts: GF !fog;

gar starts: place = MOORED;
gar waits: alw fog -> place = MOORED;
gar arrives: GF place = ACROSS;
";

const FERRY_FOR_SLUGS: &str = "[INPUT]\nfog\n[OUTPUT]\nplace:0...2\n[ENV_LIVENESS]\n!fog\n\
    [SYS_INIT]\nplace = 0\n[SYS_TRANS]\nfog' -> place' = 0\n[SYS_LIVENESS]\nplace = 2\n";

/// A log that ends in `steps` steps of fog.
fn foggy_log(steps: usize) -> String {
    format!("fog\n0\n1\n0\n{}", "1\n".repeat(steps))
}

fn first_solution(lab: &Lab, arguments: &str) -> Value {
    lab.json(arguments)["solutions"][0].take()
}

#[test]
fn a_long_wait_is_a_fault_only_with_patience() {
    let lab = Lab::new();
    lab.write("s", FERRY).write("t", foggy_log(40));
    lab.run("check s t")
        .says(0, "lifts has been waiting for the last 40 steps");
    lab.run("check s t --patience 41")
        .says(0, "admit the trace");
    lab.run("check s t --patience 40")
        .says(1, "lifts breaks at step 42: it has waited for 40 steps");

    let events = lab
        .feed("watch s --patience 8 --form plain", &foggy_log(40))
        .json_lines();
    assert_eq!(events[0]["step"], 10);
    assert_eq!(events.last().unwrap()["adaptations"], 1);
    lab.run("adapt s t --patience 8 --form plain --order-dot order.dot");
    assert!(lab.read("order.dot").contains("T1"));
    lab.run("stress s --patience 8 --form plain")
        .says(0, "once a wait has lasted 8 steps");
}

#[test]
fn a_goal_waits_for_any_patience_in_both_languages() {
    let lab = Lab::new();
    lab.write("t", foggy_log(300));
    for (spec, extension) in [(FERRY, "spectra"), (FERRY_FOR_SLUGS, "structuredslugs")] {
        lab.write("s", spec);
        for patience in [1, 6, 7, 200] {
            let arguments = format!("--patience {patience} s t");
            let first = first_solution(
                &lab,
                &format!("adapt {arguments} --form plain --out out --force"),
            );
            assert_eq!(first["conservative_within"], patience, "{first}");
            assert_eq!(first["covers"], true);
            assert_eq!(first["may_idle"], false);
            lab.run(&format!("verify {arguments} out/solution-1.{extension}"))
                .says(
                    0,
                    &format!("yes  label: conservative within {patience} step"),
                );
        }
    }
}

#[test]
fn a_goal_that_waits_is_still_met_while_the_waits_are_short() {
    let lab = Lab::new();
    lab.write("s", FERRY).write("t", foggy_log(30));
    lab.run("adapt s t --patience 30 --form plain --out out")
        .says(0, "arrives gives way");
    let run = lab.run("simulate out/solution-1.spectra --steps 200");
    assert!(run.out.matches("ACROSS").count() > 20, "{run:?}");
}

#[test]
fn a_goal_is_owed_whenever_the_assumption_is_met_if_that_will_do() {
    let lab = Lab::new();
    let spec = "module Panel env boolean sun; env boolean wind; sys boolean store;
        asm weather: GF sun | wind;
        gar needs_power: alw store -> sun | wind; gar stores: GF store;";
    lab.write("s", spec).write("t", "sun,wind\nloop\n0,0\n");
    let first = first_solution(&lab, "adapt s t --form plain");
    assert_eq!(formulas(&first), ["pRespondsToS(sun | wind, store)"]);
    assert_eq!(first["conservative"], true);
}

#[test]
fn a_tight_goal_cannot_be_escaped_by_standing_still() {
    let lab = Lab::new();
    let spec = "module Mixer env boolean lid; sys {STILL, STIR, WHIP} a; sys {STILL, STIR, WHIP} b;
        gar safe: alw lid -> a = STILL & b = STILL; gar whips: GF a = WHIP & b = WHIP;";
    lab.write("s", spec);
    let first = first_solution(&lab, "adapt s --out out");
    assert_eq!(first["may_idle"], false);
    let run = lab.run("simulate out/solution-1.spectra --steps 100");
    assert!(run.out.contains("WHIP,WHIP"), "{run:?}");
}

#[test]
fn conservative_is_withheld_where_it_rests_on_a_contradiction() {
    let lab = Lab::new();
    let spec = "module Latch env boolean stiff; sys boolean shut;
        asm eases: GF !stiff; asm reopens: GF !shut;
        gar starts_open: !shut; gar latches: alw shut -> next(shut);
        gar sticks: alw !shut & next(stiff) -> next(!shut); gar shuts: GF shut;";
    lab.write("s", spec).write("t", "stiff,shut\nloop\n1,0\n");
    let result = lab.json("adapt s t --form plain");
    let solutions = items(&result["solutions"]);
    assert!(
        solutions
            .iter()
            .all(|solution| solution["conservative"] == false)
    );
    lab.run("adapt s t --form plain")
        .says(0, "No conservative solution was found.");
    let last = solutions.last().unwrap();
    assert_eq!(last["gives_way"][0], "starts_open");
    assert_eq!(last["may_idle"], true);
}

#[test]
fn an_excuse_stays_conservative_beside_a_contradiction_that_it_has_no_part_in() {
    let lab = Lab::new();
    let spec = "module M env boolean jam; sys boolean go; sys boolean lamp;
        asm free: alw !jam; asm lit: GF lamp & jam;
        gar runs: alw go; gar stops: alw jam -> !go;";
    lab.write("s", spec).write("t", "jam\n1\n");
    assert_eq!(
        first_solution(&lab, "adapt s t --form plain")["conservative"],
        true
    );
}

#[test]
fn a_wait_that_the_controller_can_prolong_excuses_no_safety_rule() {
    let lab = Lab::new();
    let spec = "module M env boolean docked; sys boolean tow; sys boolean unload;
        asm docks: GF tow & docked;
        gar careful: alw unload -> docked; gar unloads: GF unload; gar tows: GF tow;";
    lab.write("s", spec).write("t", "docked,tow\nloop\n0,1\n");
    let first = first_solution(&lab, "adapt s t --form plain --keep unloads");
    assert_eq!(first["gives_way"][0], "careful");
    assert!(!first.to_string().contains("docks_overdue"), "{first}");
}
