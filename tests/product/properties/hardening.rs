//! Hardened specifications, against the definitions: the text is realisable and conservative, it
//! means what its cells say, and no cell can go down a rung.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::Value;

use crate::oracle::cells::{Cell, Scope, with_cells};
use crate::oracle::formula::{Formula, Side, assumptions, guarantees, matching};
use crate::oracle::game::{is_realisable, is_realisable_by_fair_play};
use crate::oracle::json::applied;
use crate::oracle::language::implies;
use crate::oracle::random::{RandomSpec, cases};
use crate::support::{Lab, items, strings};

fn latch_that_may_stay_set(random: &mut Rng) -> RandomSpec {
    let mut spec = RandomSpec::with_latch(random);
    spec.statements
        .retain(|statement| statement.name != "released");
    spec
}

/// A realisable specification that needs its assumptions.
fn fragile_spec(seed: u64) -> RandomSpec {
    let mut random = Rng::with_seed(seed);
    loop {
        let spec = match seed % 8 {
            0 => RandomSpec::with_latch(&mut random),
            4 => latch_that_may_stay_set(&mut random),
            1 => RandomSpec::with_goals(&mut random),
            _ => RandomSpec::new(&mut random, 2, 3),
        };
        let formulas = spec.formulas();
        let without_safety = matching(&formulas, |formula| {
            formula.side == Side::Guarantee || formula.is_liveness()
        });
        if is_realisable(&formulas) && !is_realisable(&without_safety) {
            return spec;
        }
    }
}

/// `formulas`, in which the assumptions that `result` turns into guarantees have changed sides.
fn with_new_guarantees(mut formulas: Vec<Formula>, result: &Value) -> Vec<Formula> {
    for assumption in items(&result["assumptions"]) {
        for formula in &mut formulas {
            if assumption["name"] == *formula.name && assumption["fate"] == "guaranteed" {
                formula.side = Side::Guarantee;
            }
        }
    }
    formulas
}

/// The specification that `cells` describe, made without reading the product's formulas.
fn described(original: &[Formula], result: &Value, cells: &[Cell]) -> Vec<Formula> {
    let kept = strings(&result["kept_assumptions"]);
    let formulas = with_new_guarantees(with_cells(original, cells), result);
    matching(&formulas, |formula| {
        formula.side == Side::Guarantee || kept.contains(&formula.name)
    })
}

fn assert_no_cell_can_go_down(original: &[Formula], result: &Value, cells: &[Cell], case: &str) {
    let must_play_fair = result["fair_play"] == true && is_realisable_by_fair_play(original);
    for (position, cell) in cells.iter().enumerate() {
        for rung in cell.rungs_below(original) {
            let mut narrower = cells.to_vec();
            match rung {
                Some(scope) => narrower[position].scope = scope,
                None => drop(narrower.remove(position)),
            }
            let formulas = described(original, result, &narrower);
            let will_do = is_realisable(&formulas)
                && (!must_play_fair || is_realisable_by_fair_play(&formulas));
            assert!(!will_do, "{cell:?} can be {rung:?} in {case}");
        }
    }
}

#[test]
fn a_hardened_specification_is_conservative_and_no_cell_can_go_down() {
    let lab = Lab::new();
    let mut seen_scopes = BTreeMap::new();
    for seed in cases(120) {
        let spec = fragile_spec(seed);
        let original = spec.formulas();
        lab.write("s", spec.text());
        let mut command = "harden s".to_owned();
        if seed % 4 == 0 {
            command += " --keep set,held";
        } else if seed % 3 == 0 {
            command += &format!(" --prefer {}", original[original.len() - 1].name);
        }
        let result = lab.seeded_json(seed, &command);
        let case = format!("seed {seed}: {command}\n{}{result:#}", spec.text());
        assert_eq!(result["minimal"], true, "{case}");

        let hardened = with_new_guarantees(applied(&original, &result), &result);
        assert!(is_realisable(&hardened), "{case}");
        let is_fair = is_realisable_by_fair_play(&hardened);
        assert_eq!(result["fair_play"], is_fair, "{case}");
        assert!(is_fair || !is_realisable_by_fair_play(&original), "{case}");
        let premises = [assumptions(&original), guarantees(&hardened)].concat();
        assert!(implies(&premises, &guarantees(&original)), "{case}");

        let cells: Vec<Cell> = items(&result["cells"])
            .iter()
            .map(Cell::from_json)
            .collect();
        let expected = described(&original, &result, &cells);
        assert_eq!(assumptions(&hardened), assumptions(&expected), "{case}");
        // The two would number their hidden bits differently.
        if cells.iter().any(|cell| cell.scope == Scope::Recovery) {
            assert!(is_realisable(&expected), "{case}");
        } else {
            assert!(
                implies(&guarantees(&hardened), &guarantees(&expected)),
                "{case}"
            );
            assert!(
                implies(&guarantees(&expected), &guarantees(&hardened)),
                "{case}"
            );
        }
        assert_no_cell_can_go_down(&original, &result, &cells, &case);
        for cell in items(&result["cells"]) {
            *seen_scopes.entry(cell["scope"].to_string()).or_insert(0) += 1;
        }
    }
    assert!(seen_scopes.len() == 5, "{seen_scopes:?}");
    assert!(seen_scopes.values().sum::<usize>() > 60, "{seen_scopes:?}");
}
