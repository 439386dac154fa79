//! Finds the past formulas that the Spectra tool would keep in one and the same bit.
//!
//! The tool tells them apart by a hash alone. That of an operator with the operands `a` and `b` is
//! `(operator * 31 + a) * 31 + b`, and that of a name or a constant is Java's hash of its text. So
//! `PREV(a = 1 & y0 = 0)` and `PREV(a = 0 & y1 = 0)` get one bit, and the verdict may be wrong.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use rustc_hash::FxHashMap;

use super::place::{Host, Place};
use crate::base::with_enough_stack;
use crate::spec::Spec;
use crate::spec::ast::*;

const MULTIPLIER: u32 = 31;

/// Two hashes of an expression with its defines expanded.
#[derive(Clone, Copy)]
struct Hashes {
    /// The tool's. Its numbers for the operators are arbitrary, so any others serve as well.
    weak: u32,
    /// One that tells different expressions apart.
    strong: u64,
}

impl Hashes {
    fn of_word(word: &str) -> Self {
        Self {
            weak: word.chars().map(u32::from).fold(0, extended),
            strong: strong_hash(word),
        }
    }

    fn of_operator(operator: &str, operands: &[Self]) -> Self {
        let mut strong = strong_hash(operator);
        let mut weak = strong as u32;
        for operand in operands {
            weak = extended(weak, operand.weak);
            strong = strong_hash([strong, operand.strong]);
        }
        Self { weak, strong }
    }
}

fn extended(hash: u32, part: u32) -> u32 {
    hash.wrapping_mul(MULTIPLIER).wrapping_add(part)
}

fn strong_hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

/// The bits that the past formulas of one file have taken so far.
pub struct PastBits<'a> {
    spec: &'a Spec,
    /// The strong hash of the formula that has taken the bit of each weak one.
    owners: FxHashMap<u32, u64>,
    hashes_of_define: FxHashMap<String, Option<Hashes>>,
}

impl<'a> PastBits<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        Self {
            spec,
            owners: FxHashMap::default(),
            hashes_of_define: FxHashMap::default(),
        }
    }

    /// Gives the past formula `expr` its bit. False if a different formula has that already.
    pub fn claim(&mut self, expr: &Expr, place: &Place) -> bool {
        match self.hashes(expr, place) {
            Some(Hashes { weak, strong }) => *self.owners.entry(weak).or_insert(strong) == strong,
            None => true,
        }
    }

    /// `None` if the tool unrolls some part of `expr` first, such as a quantifier or a call.
    fn hashes(&mut self, expr: &Expr, place: &Place) -> Option<Hashes> {
        with_enough_stack(|| match &expr.kind {
            ExprKind::Name(name) if place.local(name).is_some() => None,
            ExprKind::Name(name) => self.hashes_of_name(name),
            ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Declared(_) => {
                Some(Hashes::of_word(&expr.to_string()))
            }
            ExprKind::Index(..) => Some(Hashes::of_word(&self.element_name(expr)?)),
            ExprKind::Defined(_, body) => self.hashes(body, place),
            ExprKind::Unary(operator, operand) => {
                let operand = self.hashes(operand, place)?;
                Some(Hashes::of_operator(&format!("{operator:?}"), &[operand]))
            }
            ExprKind::Binary(operator, ..) => {
                self.hashes_of_chain(&operator.to_string(), &expr.operands(), place)
            }
            ExprKind::And(_) => self.hashes_of_chain("&", &expr.conjuncts(), place),
            ExprKind::Or(_) => self.hashes_of_chain("|", &expr.disjuncts(), place),
            _ => None,
        })
    }

    fn hashes_of_name(&mut self, name: &str) -> Option<Hashes> {
        let Some(Definition::Define(_, body)) = self.spec.definition(name) else {
            return Some(Hashes::of_word(name));
        };
        if let Some(&known) = self.hashes_of_define.get(name) {
            return known;
        }
        let hashes = self.hashes(body, &Place::top_of(Host::Define));
        self.hashes_of_define.insert(name.to_owned(), hashes);
        hashes
    }

    /// A chain groups to the left.
    fn hashes_of_chain(
        &mut self,
        operator: &str,
        operands: &[&Expr],
        place: &Place,
    ) -> Option<Hashes> {
        let (first, rest) = operands.split_first()?;
        let mut left = self.hashes(first, place)?;
        for operand in rest {
            let right = self.hashes(operand, place)?;
            left = Hashes::of_operator(operator, &[left, right]);
        }
        Some(left)
    }

    /// `grid[1][2]`, if the indices are constants.
    fn element_name(&self, expr: &Expr) -> Option<String> {
        let ExprKind::Index(array, index) = &expr.kind else {
            return Some(expr.to_string());
        };
        let index = self.spec.evaluate_constant(index)?;
        Some(format!("{}[{index}]", self.element_name(array)?))
    }
}
