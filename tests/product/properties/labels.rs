//! The labels that say how far a solution can be trusted, and the ranking by them.

use std::collections::BTreeSet;

use serde_json::Value;

use super::problem::Problem;
use crate::oracle::json::{items, strings};
use crate::oracle::random::cases;
use crate::support::Lab;

/// The last is long enough to be written with a counter.
const PATIENCES: [usize; 4] = [2, 3, 2, 7];

/// The labels that rank first. Smaller is better, and earlier fields weigh more.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    fouls: bool,
    may_idle: bool,
    is_narrow: bool,
}

impl Rank {
    fn of(solution: &Value) -> Self {
        Self {
            fouls: solution["fair_play"] == false,
            may_idle: solution["may_idle"] == true,
            is_narrow: solution["covers"] == false,
        }
    }
}

fn assert_best_is_first(result: &Value, context: &str) {
    let solutions = items(&result["solutions"]);
    let best = solutions.iter().map(Rank::of).min();
    assert_eq!(solutions.first().map(Rank::of), best, "{context}");
}

/// The values of the labels of `solution`, and the kinds of state that it declares.
fn features(solution: &Value) -> Vec<String> {
    let mut features = Vec::new();
    for label in ["covers", "may_idle", "conservative", "conservative_within"] {
        features.push(format!("{label} {}", solution[label]));
    }
    for change in items(&solution["changes"]) {
        for statement in strings(&change["declarations"]) {
            let (keyword, _) = statement.split_once(' ').unwrap();
            features.push(format!("declares {keyword}"));
        }
    }
    features
}

/// What occurred in the solutions of `form`, each of which is checked against the oracle.
fn checked_features(form: &str) -> BTreeSet<String> {
    let lab = Lab::new();
    let mut seen = BTreeSet::new();
    for seed in cases(60) {
        let patience = PATIENCES[seed as usize / 2 % PATIENCES.len()];
        let problem = match seed % 15 {
            0 => Problem::with_latch(4_000_000 + seed, patience),
            1..=5 => Problem::with_patience(4_000_000 + seed, patience),
            _ => Problem::with_liveness_fault(4_000_000 + seed, patience),
        };
        problem.write(&lab);
        let command = format!("adapt s t --form {form} --patience {patience} --max-solutions 1000");
        let result = lab.seeded_json(seed, &command);
        let context = problem.context();
        assert!(!problem.checked_solutions(&result).is_empty(), "{context}");
        assert_best_is_first(&result, &context);
        if form == "plain" {
            let solutions = items(&result["solutions"]);
            let has_whole_fault = solutions.iter().any(|own| own["covers"] == true);
            assert!(has_whole_fault, "{context}");
        }
        seen.extend(items(&result["solutions"]).iter().flat_map(features));
    }
    seen
}

fn assert_occurred(seen: &BTreeSet<String>, features: &[&str]) {
    for feature in features {
        assert!(seen.contains(*feature), "no {feature} in {seen:?}");
    }
}

const IN_BOTH_FORMS: [&str; 7] = [
    "covers true",
    "covers false",
    "may_idle true",
    "may_idle false",
    "conservative true",
    "conservative false",
    "conservative_within null",
];

#[test]
fn the_labels_of_tight_solutions_agree_with_the_oracle() {
    assert_occurred(&checked_features("tight"), &IN_BOTH_FORMS);
}

#[test]
fn the_labels_of_plain_solutions_agree_with_the_oracle() {
    let seen = checked_features("plain");
    assert_occurred(&seen, &IN_BOTH_FORMS);
    assert_occurred(
        &seen,
        &[
            "conservative_within 2",
            "conservative_within 3",
            "conservative_within 7",
            "declares counter",
            "declares aux",
        ],
    );
}
