//! The cases that the paper leaves open.

use std::collections::BTreeSet;

use serde_json::json;

use crate::support::{Lab, families, formulas, items, violated, write_conflicts};

const HEAD: &str = "module M env boolean p; env boolean q; env boolean u; sys boolean r;\n";

/// The new formulas of the first solution, which must verify.
#[track_caller]
fn adapted(body: &str, trace: &str, flags: &str) -> Vec<String> {
    let lab = Lab::new();
    let result = lab
        .write("s", format!("{HEAD}{body}"))
        .write("t", trace)
        .json(&format!("adapt s t --out out {flags}"));
    lab.run("verify s t out/solution-1.spectra")
        .says(0, "an adaptation");
    formulas(&result["solutions"][0])
}

#[test]
fn an_initial_assumption_takes_a_disjunct() {
    assert_eq!(adapted("asm !p;", "p,q,u\n1,0,1\n", ""), ["!p | (!q & u)"]);
}

#[test]
fn a_formula_that_gf_may_not_hold_becomes_a_response() {
    let after = adapted("asm G p <-> PREV(next(q) = q);", "p\n1\n", "");
    assert_eq!(after[1], "pRespondsToS(true, p <-> PREV(next(q) = q))");
}

#[test]
fn a_lasso_turns_justice_into_a_response() {
    assert_eq!(
        adapted("asm GF p;", "p,q,u\n0,1,1\nloop\n0,0,1\n0,0,0\n", ""),
        Vec::<String>::new()
    );
    assert_eq!(
        adapted("asm GF p;", "p,q,u\n1,1,1\nloop\n0,0,1\n0,0,0\n", ""),
        ["pRespondsToS(q, p)"]
    );
}

#[test]
fn no_exception_rests_on_a_value_that_was_not_observed() {
    assert_eq!(
        adapted("asm alw p;", "p,q\n0,1\n", ""),
        ["alw (p | q)", "GF (p)"]
    );
    assert_eq!(
        adapted("asm G p & next(q | !q);", "p,q,u\n0,1,1\n", "")[0],
        "G ((p & next(q | !q)) | (q & u))"
    );
}

#[test]
fn only_the_violated_disjunct_of_an_antecedent_is_weakened() {
    assert_eq!(
        adapted(
            "asm alw p | q -> next(u);",
            "p,q,u\n1,0,0\n0,0,0\n",
            "--ignore u"
        )[0],
        "alw ((p & (next(p) | next(q))) | q -> next(u))"
    );
}

#[test]
fn assumptions_that_conflict_only_together_are_weakened() {
    let body = "asm rise: alw p -> next(q); asm fall: alw p -> next(!q);";
    assert_eq!(
        adapted(body, "p,q,u\n1,0,1\n", ""),
        [
            "alw (p -> next(!q) | (!q & u))",
            "pRespondsToS(p, next(!q))"
        ]
    );
    let lab = Lab::new();
    let result = lab
        .write("s", format!("{HEAD}{body}"))
        .write("t", "p\n1\n")
        .json("adapt s t --dot graph.dot");
    assert!(violated(&result).is_empty());
    assert_eq!(result["conflicting_assumptions"], json!(["rise", "fall"]));
    assert_eq!(result["complete"], true);
    assert!(
        lab.read("graph.dot")
            .contains("queued\\nrise admits the trace")
    );
}

#[test]
fn ignore_history_and_depth_shape_the_exception() {
    let trace = "p,q,u\n1,1,1\n0,1,0\n1,0,0\n0,0,1\n";
    assert_eq!(
        adapted("asm alw p;", "p,q,u\n0,1,0\n", "--ignore q"),
        ["alw (p | !u)", "GF (p)"]
    );
    assert_eq!(adapted("asm alw p;", trace, ""), ["GF (p)"]);
    assert_eq!(
        adapted("asm alw p;", trace, "--history"),
        ["alw (p | PREV(p))"]
    );
    assert_eq!(
        adapted("asm alw p;", trace, "--depth 2"),
        ["alw (p | ((q | u) & (!q | !u)))", "GF (p)"]
    );
    let choice = "asm alw !(p & q & u); gar on: alw p -> r; gar off: alw q & u -> !r;";
    assert_eq!(
        adapted(choice, "p,q,u\n1,1,1\n", "--keep off")[1],
        "alw (p -> r | asm_2_broken)"
    );
    Lab::new()
        .run("adapt minepump.spectra minepump.csv --ignore methan")
        .says(2, "did you mean `methane`?");
}

#[test]
fn with_no_trace_the_guarantees_of_an_unrealisable_specification_give_way() {
    let lab = Lab::new();
    lab.write(
        "s",
        format!("{HEAD}gar on: alw p -> r; gar off: alw q -> !r;"),
    );
    for method in ["guided", "trivial", "breadth-first"] {
        assert_eq!(
            families(&lab.json(&format!("adapt s --method {method} --out {method}")))[..2],
            ["on", "off"]
        );
        lab.run(&format!("check {method}/solution-1.spectra"))
            .says(0, "realisable");
    }
    lab.run("adapt minepump.spectra")
        .says(1, "Nothing to adapt");
}

#[test]
fn ten_rounds_stay_compact_and_admit_every_trace() {
    let lab = Lab::new();
    lab.write(
        "round0/solution-1.spectra",
        "module M env boolean ok; env boolean[4] v; sys boolean r;\n\
         asm fine: alw ok;\ngar follow: alw r <-> ok;\n",
    );
    let mut traces = String::new();
    for round in 1..=10 {
        let cells: Vec<String> = (0..4)
            .map(|place| ((round - 1) >> place & 1).to_string())
            .collect();
        lab.write(
            &format!("t{round}"),
            format!("ok,v[0],v[1],v[2],v[3]\n0,{}\n", cells.join(",")),
        );
        lab.run(&format!(
            "adapt round{}/solution-1.spectra t{round} --out round{round}",
            round - 1
        ))
        .says(0, "all guarantees kept");
        traces += &format!("t{round} ");
    }
    lab.run(&format!(
        "verify round0/solution-1.spectra {traces}round10/solution-1.spectra"
    ))
    .says(0, "an adaptation");
    let text = lab.read("round10/solution-1.spectra");
    let assumptions: Vec<&str> = text
        .lines()
        .filter(|line| line.starts_with("asm"))
        .collect();
    assert_eq!(
        assumptions,
        [
            "asm fine: alw (ok | !v[3] | (!v[1] & !v[2]));",
            "asm fine_eventually: GF (ok);"
        ]
    );
    assert_eq!(
        formulas(&lab.json("adapt round0/solution-1.spectra t1 t2 t3")["solutions"][0]),
        ["alw (ok | (!v[2] & !v[3]))", "GF (ok)"]
    );
}

#[test]
fn the_result_says_which_limit_ended_it() {
    let lab = Lab::new();
    for (flags, solutions, completion) in [
        ("--variants 1", 2, "variants"),
        ("--max-solutions 1", 1, "max_solutions"),
        ("", 4, "complete"),
    ] {
        let result = lab.json(&format!("adapt minepump.spectra minepump.csv {flags}"));
        assert_eq!(items(&result["solutions"]).len(), solutions);
        assert_eq!(result["completion"], completion);
    }
}

#[test]
fn what_was_found_before_the_time_limit_is_written() {
    const ADAPT: &str = "adapt s t --method trivial --max-solutions 99999 --out out --json";
    let lab = Lab::new();
    write_conflicts(&lab, 16);
    // A slow machine gets longer, but none gets through the 65,536 families.
    let run = [1, 4, 16, 64]
        .into_iter()
        .map(|seconds| lab.run(&format!("{ADAPT} --time-limit {seconds}")))
        .find(|run| run.code != 3)
        .unwrap();
    assert_eq!(run.code, 0);
    assert_eq!(run.json()["completion"], "time_limit");
    let written = lab.names("out");
    assert!(!written.is_empty());
    assert_eq!(written.len(), items(&run.json()["solutions"]).len());
}

/// Large pools and many goals take shortcuts, which must change no result.
#[test]
fn idle_variables_and_goals_change_no_solution() {
    let lab = Lab::new();
    let plain = lab.read("minepump.spectra") + "gar busy: GF pump | methane;\n";
    let inputs: String = (0..20).map(|i| format!("env boolean idle{i};\n")).collect();
    let goals: String = (0..4)
        .map(|i| format!("sys boolean lamp{i}; gar GF lamp{i} xor idle{i};\n"))
        .collect();
    lab.write("plain", &plain)
        .write("padded", plain + &inputs + &goals);
    let solutions_of = |spec: &str| -> BTreeSet<Vec<String>> {
        let result = lab.json(&format!("adapt --jobs 2 {spec} minepump.csv"));
        assert_eq!(result["complete"], true);
        items(&result["solutions"]).iter().map(formulas).collect()
    };
    let plain = solutions_of("plain");
    let padded = solutions_of("padded --ignore lamp0,lamp1,lamp2,lamp3");
    assert!(plain.len() >= 2);
    assert_eq!(plain, padded);
}
