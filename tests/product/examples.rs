//! The paper's case studies and the other examples.

use crate::support::{Lab, code_blocks, families, formulas, items, project, project_text};

/// An example, and its families under two methods. `""` is the family that keeps every guarantee.
struct Case {
    name: &'static str,
    trivial: &'static [&'static str],
    guided: &'static [&'static str],
}

const CASES: [Case; 7] = [
    Case {
        name: "arbiter",
        trivial: &["guarantee3", "guarantee1+guarantee2"],
        guided: &[""],
    },
    Case {
        name: "lift",
        trivial: &[""],
        guided: &[""],
    },
    Case {
        name: "traffic_single",
        trivial: &["no_car_often"],
        guided: &[""],
    },
    Case {
        name: "traffic_updated",
        trivial: &[""],
        guided: &[""],
    },
    Case {
        name: "minepump",
        trivial: &["guarantee1", "guarantee2"],
        guided: &["guarantee1", "guarantee2"],
    },
    Case {
        name: "rover",
        trivial: &["seeks_charger", "avoids_collision", "never_reverses"],
        guided: &["seeks_charger", "avoids_collision", "never_reverses"],
    },
    Case {
        name: "reservoir",
        trivial: &["moves_gently", "relieves", "starts_shut+saves_water"],
        guided: &["moves_gently", "relieves", "saves_water"],
    },
];

#[test]
fn each_example_has_its_known_families_and_its_solutions_verify() {
    let lab = Lab::new();
    for Case {
        name,
        trivial,
        guided,
    } in CASES
    {
        let inputs = format!("{name}.spectra {name}.csv");
        lab.run(&format!("check {name}.spectra"))
            .says(0, "realisable");
        assert_eq!(
            families(&lab.json(&format!("adapt {inputs} --method trivial"))),
            trivial,
            "{name}"
        );
        let result = lab.json(&format!("adapt {inputs} --out {name}"));
        assert_eq!(families(&result), guided, "{name}");
        assert_eq!(result["complete"], true, "{name}");
        for file in lab.names(name) {
            lab.run(&format!("verify {inputs} {name}/{file}"))
                .says(0, "an adaptation");
        }
    }
}

#[test]
fn minepump_offers_two_incomparable_best_solutions_in_few_games() {
    let lab = Lab::new();
    let result = lab.json("adapt minepump.spectra minepump.csv --out out");
    let assumed = "GF (!highwater | !methane)";
    assert_eq!(
        formulas(&result["solutions"][0]),
        [assumed, "alw (highwater & !methane -> next(pump))"]
    );
    assert_eq!(
        formulas(&result["solutions"][1]),
        [
            assumed,
            "alw (methane & !highwater -> next(!pump))",
            "pRespondsToS(methane, next(!pump))"
        ]
    );
    assert!(
        items(&result["solutions"])[..2]
            .iter()
            .all(|solution| solution["fair_play"] == true && solution["conservative"] == true)
    );
    assert!(
        result["games"].as_u64().unwrap() <= 45,
        "{}",
        result["games"]
    );
    assert_eq!(
        lab.json("compare out/solution-1.spectra out/solution-2.spectra")["preference"],
        "incomparable"
    );
    assert_eq!(
        lab.json("compare minepump.spectra out/solution-1.spectra")["preference"],
        "a"
    );
    insta::assert_snapshot!(lab.read("out/solution-2.spectra"));
}

#[test]
fn the_arbiter_is_excused_only_when_nobody_asks() {
    let result = Lab::new().json("adapt arbiter.spectra arbiter.csv");
    assert_eq!(
        formulas(&result["solutions"][0]),
        ["alw (a | (!r1 & !r2))", "GF (a)"]
    );
}

#[test]
fn the_paper_profile_keeps_minepumps_guarantees_by_a_foul() {
    let lab = Lab::new();
    let result = lab.json("adapt minepump.spectra minepump.csv --profile paper --out out");
    assert_eq!(items(&result["solutions"]).len(), 1);
    assert_eq!(result["solutions"][0]["fair_play"], false);
    assert_eq!(
        lab.json("compare minepump.spectra out/solution-1.spectra")["guarantees"]["order"],
        "equivalent"
    );
    lab.run("verify minepump.spectra minepump.csv out/solution-1.spectra")
        .says(0, "only by making the assumptions fail")
        .says(0, "At step 1, fair play forces pump = false");
}

#[test]
fn breadth_first_meets_the_papers_criterion_in_both_profiles() {
    for profile in ["paper", "default"] {
        let result = Lab::new().json(&format!("evaluate --profile {profile}"));
        let trivial: Vec<usize> = items(&result["cases"])
            .iter()
            .map(|case| items(&case["trivial"]).len())
            .collect();
        assert_eq!(trivial, [2, 2, 1, 1, 1]);
        assert!(
            items(&result["cases"])
                .iter()
                .all(|case| case["meets_criterion"] == true && case["completion"] == "complete"),
            "{result}"
        );
    }
    Lab::new()
        .run("evaluate rover.spectra rover.csv --method guided")
        .says(0, "original < learned < trivial");
}

#[test]
fn verify_names_the_condition_that_fails() {
    const CONDITIONS: [&str; 4] = [
        "admits_traces",
        "assumptions_strictly_weaker",
        "guarantees_no_stronger",
        "realisable",
    ];
    let lab = Lab::new();
    let original = lab.read("minepump.spectra");
    let weaker = original.replace("alw (!highwater | !methane)", "true");
    let never_pumps = weaker.replace("highwater -> next(pump)", "!pump");
    for (solution, expected) in [
        (
            original,
            &["admits_traces", "assumptions_strictly_weaker"][..],
        ),
        (weaker, &["realisable"]),
        (never_pumps, &["guarantees_no_stronger"]),
    ] {
        lab.write("s", solution);
        let run = lab.run("verify minepump.spectra minepump.csv s --json");
        assert_eq!(run.code, 1);
        for condition in CONDITIONS {
            assert_eq!(
                run.json()[condition],
                !expected.contains(&condition),
                "{condition}"
            );
        }
    }
}

/// Each `$` line is run, and each line under it must be in its output.
#[test]
#[cfg(unix)]
fn the_tutorial_runs_as_written() {
    let lab = Lab::new();
    let tutorial = project_text("docs/tutorial.md");
    let blocks = code_blocks(&tutorial, "console");
    assert!(blocks.len() >= 5);
    for entry in blocks.iter().flat_map(|block| block.split("$ ").skip(1)) {
        let (command, expected) = entry.split_once('\n').unwrap();
        let run = lab.shell(command);
        assert!(
            run.code <= 1
                && expected
                    .lines()
                    .all(|line| line == "..." || run.out.contains(line)),
            "{command}: {run:?}"
        );
    }
}

#[test]
fn every_command_has_an_example_a_completion_and_a_manual_section() {
    let lab = Lab::new();
    let help = lab.run("--help").out;
    let manual = lab.run("man").out;
    let completions = lab.run("completions bash").out;
    let listed = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .split("\n\n")
        .next()
        .unwrap();
    let commands: Vec<&str> = listed
        .lines()
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert_eq!(commands.len(), 15);
    let reference = project_text("docs/commands.md");
    for command in commands {
        lab.run(&format!("{command} --help")).says(0, "Example:");
        assert!(
            manual.contains(&format!("RELENT {}", command.to_uppercase()))
                && completions.contains(command)
                && reference.contains(&format!("`{command}")),
            "{command}"
        );
    }
    lab.run("examples fresh").says(0, "fresh/minepump.spectra");
    assert_eq!(
        lab.names("fresh").len(),
        project("specs").read_dir().unwrap().count()
    );
}

#[test]
fn evaluate_keeps_guarantees_in_its_baseline_and_needs_something_to_compare() {
    let lab = Lab::new();
    let case = |keep: &str| {
        lab.json(&format!(
            "evaluate minepump.spectra minepump.csv --keep {keep}"
        ))["cases"][0]
            .take()
    };
    let trivial = case("guarantee2")["trivial"].take();
    assert_eq!(items(&trivial).len(), 1);
    assert_eq!(
        trivial[0]["description"],
        "drops assumption2 and guarantee1"
    );
    assert_eq!(case("guarantee1,guarantee2")["meets_criterion"], false);
}
