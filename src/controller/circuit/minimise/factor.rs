//! Turns a sum of products into gates, taking common factors out:
//!
//! ```text
//! a c + a d + b c + b d + e  =  (a + b)(c + d) + e
//! ```

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::cover::Cube;
use crate::bdd::Var;
use crate::controller::circuit::aig::{Aig, Signal};

type Product = BTreeSet<Signal>;
type Sum = BTreeSet<Product>;

pub fn factored(aig: &mut Aig, cubes: &[Cube], signal_of: impl Fn(Var) -> Signal) -> Signal {
    let mut sum = Sum::new();
    for cube in cubes {
        let literals = cube
            .iter()
            .map(|&(var, value)| signal_of(var).negated_if(!value));
        sum.insert(literals.collect());
    }
    add_sum(aig, sum)
}

fn add_sum(aig: &mut Aig, mut sum: Sum) -> Signal {
    let mut terms = Vec::new();
    while let Some(literal) = commonest_shared_literal(&sum) {
        let quotient = quotient_by(&sum, literal);
        let divisor = divisor_of(&sum, &quotient);
        for (left, right) in divisor.iter().cartesian_product(&quotient) {
            sum.remove(&(left | right));
        }
        let divisor = add_sum(aig, divisor);
        let quotient = add_sum(aig, quotient);
        terms.push(aig.and(divisor, quotient));
    }
    for product in sum {
        terms.push(aig.all(product));
    }
    aig.any(terms)
}

/// `None` if no literal is in two products.
fn commonest_shared_literal(sum: &Sum) -> Option<Signal> {
    let mut counts = BTreeMap::new();
    for &literal in sum.iter().flatten() {
        *counts.entry(literal).or_insert(0) += 1;
    }
    let shared = counts.into_iter().filter(|&(_, count)| count > 1);
    let (literal, _) = shared.min_by_key(|&(_, count)| Reverse(count))?;
    Some(literal)
}

/// The products that have `literal`, without all that they have in common.
fn quotient_by(sum: &Sum, literal: Signal) -> Sum {
    let products = sum.iter().filter(|product| product.contains(&literal));
    let common = products.clone().cloned().reduce(|a, b| &a & &b);
    let common = common.unwrap_or_default();
    products.map(|product| product - &common).collect()
}

/// All the products which, times `quotient`, give a part of `sum`.
fn divisor_of(sum: &Sum, quotient: &Sum) -> Sum {
    let Some(first) = quotient.first() else {
        return Sum::new();
    };
    let multiples = sum.iter().filter(|product| first.is_subset(product));
    let mut divisor: Sum = multiples.map(|product| product - first).collect();
    divisor.retain(|left| {
        let is_in_sum = |right| left.is_disjoint(right) && sum.contains(&(left | right));
        quotient.iter().all(is_in_sum)
    });
    divisor
}
