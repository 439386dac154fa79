//! Checks against data that is not part of the project: the Spectra tool's verdicts, and the paper's own cases.
//! They run with `RELENT_REFERENCE=<folder> cargo test --release -- --ignored`.

use std::path::PathBuf;

use crate::support::{Lab, families, items, violated};

fn reference(path: &str) -> String {
    let folder = PathBuf::from(
        std::env::var_os("RELENT_REFERENCE")
            .expect("RELENT_REFERENCE names the folder of reference data"),
    );
    folder
        .canonicalize()
        .unwrap()
        .join(path)
        .to_str()
        .unwrap()
        .to_owned()
}

fn rows(table: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(reference(table)).unwrap();
    text.lines()
        .map(|line| line.split('\t').map(String::from).collect::<Vec<_>>())
        .filter(|row| row[0].contains('.'))
        .collect()
}

#[test]
#[ignore = "needs the reference data"]
fn the_probes_have_spectras_verdicts() {
    let (lab, accepted) = (
        Lab::new(),
        [
            "capital_true_comparison",
            "eventually_is_not_spectra",
            "not_prev_needs_parens",
        ],
    );
    for row in rows("probes/verdicts.tsv") {
        let run = lab.run(&format!(
            "check {}",
            reference(&format!("probes/{}", row[0]))
        ));
        match row[1].as_str() {
            "error" if accepted.contains(&row[0].trim_end_matches(".spectra")) => {
                assert!(run.code < 2, "{run:?}")
            }
            "error" => drop(run.says(2, &format!("{}:", row[0]))),
            verdict => assert_eq!(run.out.lines().next(), Some(verdict), "{}", row[0]),
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_corpus_prints_to_the_same_game_and_has_spectras_verdicts() {
    let (lab, mut stressed) = (Lab::new(), 0);
    for row in rows("spectra-corpus/verdicts.tsv") {
        let path = reference(&format!("spectra-corpus/{}", row[0]));
        let folder = PathBuf::from(&path).with_file_name("");
        let printed = lab
            .run(&format!("export {path} --format spectra"))
            .out
            .replace("import \"", &format!("import \"{}", folder.display()));
        assert_eq!(
            lab.write("printed", &printed)
                .json(&format!("compare {path} printed --time-limit 60"))["preference"],
            "equivalent",
            "{path}"
        );
        let seconds: f64 = if row[1] == "timeout" {
            f64::MAX
        } else {
            row[2].parse().unwrap()
        };
        if seconds <= 2.0 {
            assert_eq!(
                lab.json(&format!("check {path} --time-limit 30"))["verdict"],
                row[1],
                "{path}"
            );
        }
        if seconds < 0.2
            && row[1] == "realisable"
            && printed.contains("env {")
            && printed.contains("\nassumption")
            && stressed < 10
        {
            stressed += 1;
            let result = lab.json(&format!(
                "stress {path} --out {stressed} --max-solutions 2 --time-limit 20"
            ));
            for found in items(&result["assumptions"])
                .iter()
                .filter(|found| found["outcome"] != "unbreakable")
            {
                let broken = violated(&lab.json(&format!(
                    "check {path} {}",
                    found["trace_file"].as_str().unwrap()
                )));
                assert!(
                    broken.iter().any(|name| found["name"] == **name),
                    "{path}: {}",
                    found["name"]
                );
            }
        }
    }
    assert_eq!(stressed, 10);
}

#[test]
#[ignore = "needs the reference data"]
fn the_adaptation_cases_have_their_expected_outcomes() {
    let lab = Lab::new();
    for row in rows("adaptation-cases/expected.tsv") {
        let trace = PathBuf::from(reference(&format!("adaptation-cases/{}", row[0])));
        let inputs = format!(
            "{} {}",
            trace.with_file_name("spec.spectra").display(),
            trace.display()
        );
        let broken =
            violated(&lab.json(&format!("check {inputs} --verdict-only --time-limit 2"))).join(",");
        assert_eq!(
            if broken.is_empty() { "none" } else { &broken },
            row[2],
            "{inputs}"
        );
        if row[1].parse::<usize>().unwrap() <= 12 {
            let result = lab.json(&format!("adapt {inputs}"));
            let outcome = if families(&result) == [""] {
                "all kept".to_owned()
            } else {
                format!("{} families", families(&result).len())
            };
            assert!(
                outcome == row[3] && result["complete"] == true,
                "{inputs}: {outcome}"
            );
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_paper_profile_matches_or_beats_the_published_solutions() {
    let lab = Lab::new();
    for case in [
        "arbiter",
        "lift",
        "traffic_single",
        "traffic_updated",
        "minepump",
    ] {
        let file = |name: &str| reference(&format!("paper-cases/{case}/{name}"));
        let result = lab.json(&format!(
            "adapt {} {} --profile paper --out {case}",
            file("spec.spectra"),
            file("trace.csv")
        ));
        let preference = lab.json(&format!(
            "compare {case}/solution-1.spectra {}",
            file("learned.spectra")
        ))["preference"]
            .clone();
        assert!(
            items(&result["solutions"]).len() == 1
                && (preference == "a" || preference == "equivalent"),
            "{case}: {preference}"
        );
    }
}

#[test]
#[ignore = "needs RELENT_REFERENCE"]
fn the_slugs_files_have_its_verdicts_under_both_readings_of_the_start() {
    let (lab, table) = (Lab::new(), rows("slugs-files/verdicts.tsv"));
    assert!(table.len() > 40);
    for row in table.iter().filter(|row| row[1] != "timeout") {
        for (flag, verdict) in [("", &row[1]), ("--sysInitRoboticsSemantics", &row[2])] {
            let result = lab.json(&format!(
                "check {} {flag}",
                reference(&format!("slugs-files/{}", row[0]))
            ));
            assert!(
                result["verdict"] == **verdict
                    || verdict == "error" && result["error"]["line"].is_u64(),
                "{row:?}"
            );
        }
    }
}
