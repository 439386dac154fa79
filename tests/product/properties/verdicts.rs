//! Verdicts, cores and counter-plays.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use crate::oracle::explicit::StateSpace;
use crate::oracle::formula::{Formula, Letter, Side, assumptions, guarantees, matching, without};
use crate::oracle::game::is_realisable;
use crate::oracle::json::{items, letter, strings, word};
use crate::oracle::language::admits;
use crate::oracle::random::{RandomSpec, cases};
use crate::support::Lab;

/// The loop keeps the assumptions and the safety guarantees, and never meets the goal it names.
fn assert_starves_a_goal(formulas: &[Formula], play: &Value, context: &str) {
    let kept = matching(formulas, |formula| {
        formula.side == Side::Assumption || !formula.is_liveness()
    });
    let starved = matching(&guarantees(formulas), |formula| {
        play["starved"] == *formula.name
    });
    assert!(admits(&kept, &word(play)), "{context}");
    assert!(!admits(&starved, &word(play)), "{context}");
}

/// Both sides keep their rules until the last inputs, to which every reply breaks a guarantee.
/// The play lists one reply for each minimal set of guarantees that a reply breaks.
fn assert_ends_in_a_dead_end(formulas: &[Formula], play: &Value, context: &str) {
    let space = StateSpace::new(formulas);
    let env = space.conditions(&assumptions(formulas));
    let sys = space.conditions(&guarantees(formulas));
    let letters = word(play).letters;
    let (&last, played) = letters.split_last().unwrap();
    let mut state = None;
    for &letter in played {
        assert!(env.allows(state, letter), "{context}");
        assert!(sys.allows(state, letter), "{context}");
        state = Some(space.entered(state, letter));
    }
    assert!(env.allows(state, last), "{context}");

    let broken_by = |reply: Letter| -> Vec<String> {
        guarantees(formulas)
            .into_iter()
            .filter(|guarantee| !space.conditions([guarantee]).allows(state, reply))
            .map(|guarantee| guarantee.name)
            .collect()
    };
    let mut listed = Vec::new();
    for reply in items(&play["replies"]) {
        let breaks = strings(&reply["breaks"]);
        assert_eq!(broken_by(letter(&reply["values"])), breaks);
        listed.push(breaks);
    }
    listed.sort();
    let minimal = minimal_sets(space.replies(last).map(broken_by).collect());
    assert_eq!(listed, minimal, "{context}");
    assert!(!minimal.contains(&Vec::new()), "{context}");
}

fn minimal_sets(sets: BTreeSet<Vec<String>>) -> Vec<Vec<String>> {
    let is_proper_subset = |small: &[String], large: &[String]| {
        small.len() < large.len() && small.iter().all(|name| large.contains(name))
    };
    sets.iter()
        .filter(|set| !sets.iter().any(|other| is_proper_subset(other, set)))
        .cloned()
        .collect()
}

#[test]
fn verdicts_cores_and_plays_agree_with_the_oracle() {
    let lab = Lab::new();
    let mut realisable = 0;
    let mut dead_ends = 0;
    let mut loops = 0;
    for seed in cases(200) {
        let mut random = Rng::with_seed(seed);
        let spec = RandomSpec::new(&mut random, seed as usize % 4, 2 + seed as usize % 3);
        let formulas = spec.formulas();
        let context = spec.text();
        lab.write("s", spec.text());
        let result = lab.seeded_json(seed, "check s");
        let is_said_realisable = result["verdict"] == "realisable";
        assert_eq!(is_said_realisable, is_realisable(&formulas), "{context}");
        if is_said_realisable {
            realisable += 1;
            continue;
        }

        let names = strings(&result["core"]["guarantees"]);
        let core = matching(&formulas, |formula| {
            formula.side == Side::Assumption || names.contains(&formula.name)
        });
        assert!(!is_realisable(&core), "{context}");
        for name in names {
            assert!(is_realisable(&without(&core, &[name])), "{context}");
        }
        let play = &result["core"]["play"];
        if play["loop"].is_null() {
            assert_ends_in_a_dead_end(&core, play, &context);
            dead_ends += 1;
        } else {
            assert_starves_a_goal(&core, play, &context);
            loops += 1;
        }
    }
    assert!(
        realisable >= 10 && dead_ends >= 10 && loops >= 10,
        "{realisable} realisable, {dead_ends} dead ends, {loops} loops"
    );
}

#[test]
fn goals_that_are_confirmed_on_threads_give_the_oracles_verdict() {
    let lab = Lab::new();
    let mut realisable = 0;
    let mut unrealisable = 0;
    for seed in cases(150) {
        let spec = RandomSpec::with_goals(&mut Rng::with_seed(seed));
        let expected = is_realisable(&spec.formulas());
        lab.write("s", spec.text());
        let result = lab.json_with_minimal_tuning("check s --verdict-only --jobs 3");
        let is_said_realisable = result["verdict"] == "realisable";
        assert_eq!(is_said_realisable, expected, "{}", spec.text());
        if expected {
            realisable += 1;
        } else {
            unrealisable += 1;
        }
    }
    assert!(
        realisable > 30 && unrealisable > 30,
        "{realisable} realisable, {unrealisable} not"
    );
}
