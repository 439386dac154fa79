//! Checks against data that is not part of the project: the Spectra tool's verdicts, and the
//! paper's own cases.
//! They run with `RELENT_REFERENCE=<folder> cargo test --release -- --ignored`.

use std::path::{Path, PathBuf};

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

/// The first `N` cells of each row of a table that names a file.
fn rows<const N: usize>(table: &str) -> Vec<[String; N]> {
    let text = std::fs::read_to_string(reference(table)).unwrap();
    let mut rows = Vec::new();
    for line in text.lines() {
        let cells: Vec<&str> = line.split('\t').collect();
        if cells[0].contains('.') {
            rows.push(std::array::from_fn(|column| cells[column].to_owned()));
        }
    }
    rows
}

#[test]
#[ignore = "needs the reference data"]
fn the_probes_have_spectras_verdicts() {
    const REFUSED_BY_SPECTRA_ALONE: [&str; 3] = [
        "capital_true_comparison.spectra",
        "eventually_is_not_spectra.spectra",
        "not_prev_needs_parens.spectra",
    ];
    let lab = Lab::new();
    for [file, verdict] in rows("probes/verdicts.tsv") {
        let run = lab.run(&format!("check {}", reference(&format!("probes/{file}"))));
        if verdict != "error" {
            assert_eq!(run.out.lines().next(), Some(verdict.as_str()), "{file}");
        } else if REFUSED_BY_SPECTRA_ALONE.contains(&file.as_str()) {
            assert!(run.code < 2, "{run:?}");
        } else {
            run.says(2, &format!("{file}:"));
        }
    }
}

/// The file as Relent prints it, which must be the same game.
fn checked_print(lab: &Lab, path: &str) -> String {
    let folder = Path::new(path).with_file_name("");
    let exported = lab.run(&format!("export {path} --format spectra")).out;
    let printed = exported.replace("import \"", &format!("import \"{}", folder.display()));
    lab.write("printed", &printed);
    let comparison = lab.json(&format!("compare {path} printed --time-limit 60"));
    assert_eq!(comparison["preference"], "equivalent", "{path}");
    printed
}

fn assert_stress_traces_break_their_assumptions(path: &str) {
    let lab = Lab::new();
    let result = lab.json(&format!(
        "stress {path} --out out --max-solutions 2 --time-limit 20"
    ));
    for row in items(&result["assumptions"]) {
        if row["outcome"] == "unbreakable" {
            continue;
        }
        let name = row["name"].as_str().unwrap().to_owned();
        let trace = row["trace_file"].as_str().unwrap();
        let broken = violated(&lab.json(&format!("check {path} {trace}")));
        assert!(broken.contains(&name), "{path}: {name}");
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_corpus_prints_to_the_same_game_and_has_spectras_verdicts() {
    let lab = Lab::new();
    let mut stressed = 0;
    for [file, verdict, seconds] in rows("spectra-corpus/verdicts.tsv") {
        let path = reference(&format!("spectra-corpus/{file}"));
        let printed = checked_print(&lab, &path);
        if verdict == "timeout" {
            continue;
        }
        let seconds: f64 = seconds.parse().unwrap();
        if seconds <= 2.0 {
            let result = lab.json(&format!("check {path} --time-limit 30"));
            assert_eq!(result["verdict"], verdict, "{path}");
        }
        let has_enum_input = printed.contains("env {");
        let has_assumption = printed.contains("\nassumption");
        let is_quick = seconds < 0.2 && verdict == "realisable";
        if is_quick && has_enum_input && has_assumption && stressed < 10 {
            assert_stress_traces_break_their_assumptions(&path);
            stressed += 1;
        }
    }
    assert_eq!(stressed, 10);
}

#[test]
#[ignore = "needs the reference data"]
fn the_adaptation_cases_have_their_expected_outcomes() {
    let lab = Lab::new();
    for [file, variables, expected_broken, expected_outcome] in
        rows("adaptation-cases/expected.tsv")
    {
        let trace = PathBuf::from(reference(&format!("adaptation-cases/{file}")));
        let inputs = format!(
            "{} {}",
            trace.with_file_name("spec.spectra").display(),
            trace.display()
        );
        let broken =
            violated(&lab.json(&format!("check {inputs} --verdict-only --time-limit 2"))).join(",");
        assert_eq!(
            if broken.is_empty() { "none" } else { &broken },
            expected_broken,
            "{inputs}"
        );
        if variables.parse::<usize>().unwrap() <= 12 {
            let result = lab.json(&format!("adapt {inputs}"));
            let outcome = if families(&result) == [""] {
                "all kept".to_owned()
            } else {
                format!("{} families", families(&result).len())
            };
            assert!(
                outcome == expected_outcome && result["complete"] == true,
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
    let lab = Lab::new();
    let table = rows("slugs-files/verdicts.tsv");
    assert!(table.len() > 40);
    for [file, usual, from_every_start] in table {
        if usual == "timeout" {
            continue;
        }
        let path = reference(&format!("slugs-files/{file}"));
        for (flag, verdict) in [
            ("", usual),
            ("--sysInitRoboticsSemantics", from_every_start),
        ] {
            let result = lab.json(&format!("check {path} {flag}"));
            if verdict == "error" {
                assert!(result["error"]["line"].is_u64(), "{file} {flag}");
            } else {
                assert_eq!(result["verdict"], verdict, "{file} {flag}");
            }
        }
    }
}
