//! Plain solutions, and what both forms say of repeated faults.

use serde_json::json;

use crate::support::{Lab, families, formulas, items};

#[test]
fn minepump_reads_as_a_person_would_write_it() {
    let lab = Lab::new();
    let run = lab.run("adapt minepump.spectra minepump.csv --form plain --out out");
    for sentence in [
        "Whenever highwater is true, then pump is true in the next step, \
         unless methane is true too.",
        "Whenever methane is true, then pump is false in the next step, \
         unless highwater is true too.",
        "guarantee1 gives way in the faulty step alone (fair play, conservative, covers the fault)",
        "2 solutions in 2 families",
    ] {
        run.says(0, sentence);
    }
    insta::assert_snapshot!(lab.read("out/solution-1.spectra"));
    lab.run("adapt minepump.spectra minepump.csv --form plain --method trivial")
        .says(2, "only the guided method");
}

#[test]
fn a_long_tight_solution_offers_the_plain_one() {
    let lab = Lab::new();
    lab.write(
        "s",
        "module M env boolean ok; env boolean[6] v; asm fine: alw ok;",
    );
    lab.write("t", "ok,v[0],v[1],v[2],v[3],v[4],v[5]\n0,1,0,1,0,1,0\n");
    assert!(
        lab.run("adapt s t")
            .out
            .lines()
            .last()
            .unwrap()
            .contains("--form plain")
    );
    assert!(
        !lab.run("adapt minepump.spectra minepump.csv")
            .out
            .contains("--form plain")
    );
    lab.run("adapt s t --form plain")
        .says(0, "No guarantee needs it.");
}

#[test]
fn a_guarantee_gives_way_for_as_many_steps_as_it_must() {
    let lab = Lab::new();
    lab.write("t", "jam\n0\n1\n");
    for (delay, words) in [
        ("PREV(PREV(jam))", "within 2 steps of a fault"),
        ("ONCE(jam)", "from the first fault on"),
    ] {
        let spec = format!(
            "module M env boolean jam; sys boolean go;
            asm free: alw !jam; gar runs: alw go; gar stops: alw {delay} -> !go;"
        );
        lab.write("s", spec);
        lab.run("adapt s t --form plain --keep stops --out out --force")
            .says(0, words)
            .says(0, "play, conservative");
        lab.run("verify s t out/solution-1.spectra")
            .says(0, "an adaptation");
    }
}

#[test]
fn patterns_and_triggers_are_guarded_and_not_dropped() {
    let lab = Lab::new();
    let pattern =
        "pattern holds(p, q) { var boolean bad; !bad; G next(bad) = (bad | q & !p); GF !bad; }";
    lab.write("t", "jam,ask\n0,0\n1,1\n");
    for rule in ["holds(go, ask)", "trig [true]*[ask] |=> [go]"] {
        let rules = format!("asm free: alw !jam; gar runs: {rule}; gar stops: alw jam -> !go;");
        lab.write(
            "s",
            format!("module M env boolean jam; env boolean ask; sys boolean go; {rules} {pattern}"),
        );
        for form in ["tight", "plain"] {
            let solution = lab.json(&format!(
                "adapt s t --form {form} --keep stops --out out --force"
            ))["solutions"][0]
                .take();
            assert!(
                solution["conservative"] == true
                    && formulas(&solution).last().unwrap().contains("go"),
                "{solution}"
            );
            lab.run("verify s t out/solution-1.spectra")
                .says(0, "an adaptation");
        }
    }
}

#[test]
fn families_spare_definitions_and_safety_rules() {
    let lab = Lab::new();
    let rules = "asm calm: alw !x; gar books: alw was <-> PREV(x); \
        gar rule: alw was | x -> !go; gar goal: GF go;";
    lab.write(
        "s",
        format!("module M env boolean x; sys boolean was; sys boolean go; {rules}"),
    )
    .write("t", "x\nloop\n1\n");
    assert_eq!(
        families(&lab.json("adapt s t --form plain")),
        ["goal", "rule"]
    );
    // The second half of the rule keeps a controller from idling on it, which would rank it last.
    let rules = "asm calm: alw !x; gar books: alw was <-> PREV(x); \
        gar rule: alw (was -> !go) & (x -> lamp); gar goal: alw go;";
    lab.write("t", "x\n1\n").write(
        "s",
        format!(
            "module M env boolean x; sys boolean was; sys boolean go; sys boolean lamp; {rules}"
        ),
    );
    assert_eq!(
        families(&lab.json("adapt s t --form plain")),
        ["rule", "goal", "books"]
    );
}

#[test]
fn one_hot_inputs_need_one_literal() {
    let lab = Lab::new();
    let inputs = "env boolean ok; env boolean a; env boolean b; env boolean c;";
    let one_hot = "asm one: alw !(a & b) & !(a & c) & !(b & c);";
    lab.write(
        "s",
        format!("module M {inputs} asm fine: alw ok; {one_hot}"),
    );
    assert_eq!(
        formulas(&lab.write("t", "ok,a,b,c\n0,0,1,0\n").json("adapt s t")["solutions"][0])[0],
        "alw (ok | b)"
    );
}

#[test]
fn a_goal_that_can_only_wait_is_conservative_within_five_steps() {
    let lab = Lab::new();
    let spec = "module M env boolean p; sys boolean r;
        asm live: GF p; gar goal: GF r; gar idle: alw r -> p & !PREV(p); asm GF !p;";
    lab.write("s", spec);
    lab.write("t", "p\nloop\n0\n")
        .run("adapt s t --form plain --keep idle")
        .says(0, "conservative within 5 steps");
}

const NOISY: &str =
    "module M env boolean ok; env boolean night; env boolean[8] noise; sys boolean r;
asm fine: alw ok;
gar follow: alw r <-> ok;
";

#[derive(Clone, Copy, PartialEq)]
enum Failing {
    OnlyAtNight,
    AtAnyTime,
}

/// A log in which `ok` fails now and then.
fn noisy_log(steps: usize, failing: Failing) -> String {
    let mut random = fastrand::Rng::with_seed(5);
    let noise_names: String = (0..8).map(|index| format!(",noise[{index}]")).collect();
    let mut log = format!("ok,night{noise_names}\n");
    for _ in 0..steps {
        let night = random.u8(..4) == 0;
        let may_fail = night || failing == Failing::AtAnyTime;
        let fails = random.u8(..8) == 0 && may_fail;
        let noise: String = (0..8).map(|_| format!(",{}", random.u8(..2))).collect();
        log += &format!("{},{}{noise}\n", u8::from(!fails), u8::from(night));
    }
    log
}

#[test]
fn repeats_are_grouped_and_a_cause_is_named_only_if_there_is_one() {
    let lab = Lab::new();
    let log = noisy_log(1_000, Failing::OnlyAtNight);
    let breaks = log.lines().filter(|row| row.starts_with('0')).count();
    lab.write("s", NOISY)
        .write("t", &log)
        .run("check s t")
        .says(1, &format!("(and {} more times, last at step", breaks - 1));
    lab.run("check s t")
        .says(1, &format!("all {breaks} breaks of fine had `night`; 2"));
    let offered: Vec<_> = items(&lab.json("adapt s t --form plain")["solutions"])
        .iter()
        .map(formulas)
        .collect();
    assert_eq!(offered, [vec![], vec!["alw (ok | night)"]]);
    assert_eq!(
        lab.write("t", noisy_log(1_000, Failing::AtAnyTime))
            .json("check s t")["likely_causes"],
        json!([])
    );
}

#[test]
fn watch_settles_on_a_recurring_fault_however_late_it_starts() {
    for (form, most, calm_steps) in [("tight", 10, 0), ("plain", 1, 0), ("tight", 10, 5_000)] {
        let calm = "1,0,0,0,0,0,0,0,0,0\n".repeat(calm_steps);
        let lab = Lab::new();
        let log = noisy_log(3_000, Failing::OnlyAtNight).replacen('\n', &format!("\n{calm}"), 1);
        let run = lab
            .write("s", NOISY)
            .write("t", &log)
            .feed(&format!("watch s --form {form}"), &log);
        let events = run.json_lines();
        let last = events[events.len() - 2]["file"].as_str().unwrap();
        assert!(
            events.len() - 1 <= most && lab.read(last).matches("// ").count() == 1,
            "{}",
            lab.read(last)
        );
        assert_eq!(
            events[0]["adaptation"]["violated_assumptions"][0]["step"],
            events[0]["step"]
        );
        lab.run(&format!("verify s t {last}"))
            .says(0, "an adaptation");
    }
}

#[test]
fn stress_shows_a_run_that_has_the_cost() {
    let lab = Lab::new();
    lab.run("stress reservoir.spectra --out out")
        .says(0, "rises_slowly  costs");
    assert!(
        !families(&lab.json("adapt reservoir.spectra out/rises_slowly/trace.csv"))
            .contains(&String::new())
    );
    lab.run("stress minepump.spectra").says(
        0,
        "costs guarantee1, or guarantee2 (in the faulty step alone)",
    );
}

#[test]
fn starving_a_liveness_assumption_is_a_foul() {
    let lab = Lab::new();
    let head =
        "module M env boolean blocked; env boolean ship; sys boolean gate; sys boolean work;";
    lab.write("t", "blocked,ship,gate\n0,1,1\nloop\n1,1,1\n");
    for docks in ["ship & gate", "ship & PREV(gate)"] {
        lab.write(
            "s",
            format!(
                "{head} asm clear: alw !blocked; asm docks: GF {docks}; \
                gar alw blocked -> !work; gar GF work;"
            ),
        );
        lab.run("adapt s t")
            .says(0, "not fair play")
            .says(0, "It would keep docks unmet for ever.");
    }
    lab.write(
        "s",
        format!("{head} asm clear: alw !blocked; asm docks: GF ship & gate; gar GF ship & gate;"),
    );
    lab.run("adapt s t").says(0, "(fair play");
}
