//! The order between two specifications, and the runs that show it.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use crate::oracle::formula::{Formula, Side, of_side};
use crate::oracle::json::word;
use crate::oracle::language::{admits, implies};
use crate::oracle::random::{RandomSpec, cases, random_formula};
use crate::support::Lab;

/// `spec` with about a third of its formulas replaced, and a fifth left out.
fn variant_of(spec: &RandomSpec, random: &mut Rng) -> RandomSpec {
    let mut statements = spec.statements.clone();
    let replaced: Vec<usize> = (0..statements.len())
        .filter(|_position| random.u8(..3) == 0)
        .collect();
    for position in replaced {
        statements[position].text = random_formula(random, statements[position].side);
    }
    statements.retain(|_| random.u8(..5) > 0);
    RandomSpec { statements }
}

/// There is a witness exactly if `allowing` has a run that `forbidding` lacks, and it is such a
/// run.
fn assert_witness(witness: &Value, allowing: &[Formula], forbidding: &[Formula], context: &str) {
    let is_included = implies(allowing, forbidding);
    assert_eq!(witness.is_null(), is_included, "{context}");
    if !is_included {
        let run = word(&witness["run"]);
        assert!(admits(allowing, &run), "{context}{witness}");
        assert!(!admits(forbidding, &run), "{context}{witness}");
    }
}

#[test]
fn inclusion_and_its_witnesses_agree_with_the_oracle() {
    let lab = Lab::new();
    let mut orders = BTreeSet::new();
    for seed in cases(150) {
        let mut random = Rng::with_seed(seed);
        let first = RandomSpec::new(&mut random, 2, 3);
        let second = variant_of(&first, &mut random);
        let context = first.text() + &second.text();
        lab.write("a", first.text());
        lab.write("b", second.text());
        let result = lab.seeded_json(seed, "compare a b");
        for (key, side) in [
            ("assumptions", Side::Assumption),
            ("guarantees", Side::Guarantee),
        ] {
            let a = of_side(&first.formulas(), side);
            let b = of_side(&second.formulas(), side);
            assert_witness(&result[key]["only_a"], &a, &b, &context);
            assert_witness(&result[key]["only_b"], &b, &a, &context);
            orders.insert(result[key]["order"].to_string());
        }
    }
    assert_eq!(orders.len(), 4);
}
