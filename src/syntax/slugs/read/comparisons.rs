//! Finds the comparisons of integers that a prefix line spells out in bits.
//!
//! A term that reads only the bits of one integer `x`, or of two, `x` and `y`, is evaluated for all
//! of their values. If its truth depends only on `x - y` (or on `x`), and it is true on a few
//! intervals of that, it is written as those intervals:
//!
//! ```text
//! x >= 2 & x <= 5 | x = 7         x' = y + 1         x != 3
//! ```

use std::collections::BTreeSet;
use std::ops::Range;

use itertools::Itertools;

use super::declarations::Declarations;
use super::prefix::{Connective, Term, TermGraph, TermIndex};
use crate::spec::ast::*;
use crate::spec::{Domain, VariableId};
use crate::syntax::slugs::names::Step;

/// How many evaluations of a term one file may take, so that reading it stays fast.
const FILE_EFFORT: usize = 30_000_000;
/// One search for a comparison must take less than this.
const SEARCH_EFFORT: usize = FILE_EFFORT / 8;
/// What it costs, in evaluations, to visit a term while collecting those to evaluate.
const VISIT_EFFORT: usize = 4;
const MAX_INTERVALS: usize = 4;

/// An integer variable's value in one step.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Integer {
    step: Step,
    variable: VariableId,
}

/// What a term reads.
#[derive(PartialEq)]
pub enum Support {
    /// Nothing but the bits of these integers. They are sorted, and there are two at most.
    Integers(Vec<Integer>),
    /// A Boolean variable, or more integers.
    Other,
}

/// Gives each run of operands that read the same integers a term of its own, so that it can become
/// a comparison: `& a & x@0 x@1` is parsed as one flat conjunction. Also gives each term's support.
pub fn group_by_support(graph: TermGraph) -> (TermGraph, Vec<Support>) {
    let mut grouping = Grouping::default();
    let mut new_indices = Vec::new();
    for mut term in graph.terms {
        if let Term::Compound(connective, operands) = &mut term {
            for operand in operands.iter_mut() {
                *operand = new_indices[*operand];
            }
            grouping.group_operands(*connective, operands);
        }
        new_indices.push(grouping.add(term));
    }
    let grouped = TermGraph {
        terms: grouping.terms,
        root: new_indices[graph.root],
    };
    (grouped, grouping.supports)
}

#[derive(Default)]
struct Grouping {
    terms: Vec<Term>,
    supports: Vec<Support>,
}

impl Grouping {
    fn add(&mut self, term: Term) -> TermIndex {
        let support = match term {
            Term::Variable(reference, step) if reference.bit.is_some() => {
                let variable = reference.variable;
                Support::Integers(vec![Integer { step, variable }])
            }
            Term::Variable(..) => Support::Other,
            Term::Constant(_) | Term::Compound(..) => self.joint_support(term.operands()),
        };
        self.supports.push(support);
        self.terms.push(term);
        self.terms.len() - 1
    }

    fn joint_support(&self, operands: &[TermIndex]) -> Support {
        let mut all = Vec::new();
        for &operand in operands {
            let Support::Integers(integers) = &self.supports[operand] else {
                return Support::Other;
            };
            all.extend(integers);
            all.sort_unstable();
            all.dedup();
            if all.len() > 2 {
                return Support::Other;
            }
        }
        Support::Integers(all)
    }

    fn group_operands(&mut self, connective: Connective, operands: &mut Vec<TermIndex>) {
        let runs = operands
            .chunk_by(|&a, &b| self.read_same_integers(a, b))
            .collect_vec();
        if runs.len() == 1 {
            return;
        }
        let mut grouped = Vec::new();
        for run in runs {
            grouped.push(match run {
                [alone] => *alone,
                _ => self.add(Term::Compound(connective, run.to_vec())),
            });
        }
        *operands = grouped;
    }

    fn read_same_integers(&self, a: TermIndex, b: TermIndex) -> bool {
        self.supports[a] != Support::Other && self.supports[a] == self.supports[b]
    }
}

/// Looks for comparisons in the lines of one file.
pub struct ComparisonFinder<'a> {
    declarations: &'a Declarations<'a>,
    remaining_effort: usize,
}

/// The quantity `left - right` that a comparison is about. With no right side it is just `left`.
#[derive(Clone, Copy)]
struct Difference {
    left: Integer,
    right: Option<Integer>,
}

/// A term's truth for each value of a [`Difference`].
struct TruthTable {
    /// The value that the first of `truths` is for.
    least: i64,
    truths: Vec<bool>,
}

impl<'a> ComparisonFinder<'a> {
    pub fn new(declarations: &'a Declarations<'a>) -> Self {
        Self {
            declarations,
            remaining_effort: FILE_EFFORT,
        }
    }

    /// The term at `root` as a few comparisons. `None` if it is not that, or is too costly to test.
    pub fn find(&mut self, terms: &[Term], root: TermIndex, support: &Support) -> Option<Expr> {
        let Support::Integers(integers) = support else {
            return None;
        };
        let difference = Difference {
            left: *integers.first()?,
            right: integers.get(1).copied(),
        };
        let cone = self.collect_cone(terms, root)?;
        let table = self.tabulate(terms, &cone, difference)?;
        self.as_intervals(difference, &table)
    }

    /// `None` if less than `effort` is left, and then nothing is spent.
    fn spend(&mut self, effort: usize) -> Option<()> {
        self.remaining_effort = self.remaining_effort.checked_sub(effort)?;
        Some(())
    }

    /// `root` and the terms that it depends on, in ascending order.
    fn collect_cone(&mut self, terms: &[Term], root: TermIndex) -> Option<Vec<TermIndex>> {
        let mut cone = BTreeSet::new();
        let mut pending = vec![root];
        while let Some(index) = pending.pop() {
            self.spend(VISIT_EFFORT)?;
            let is_new = cone.insert(index);
            if is_new {
                pending.extend(terms[index].operands());
            }
        }
        Some(cone.into_iter().collect())
    }

    /// The values of one side of a difference. A missing side is always 0.
    fn values(&self, side: Option<Integer>) -> Range<i64> {
        match side.map(|integer| &self.declarations.variable(integer.variable).domain) {
            Some(&Domain::Int { low, high }) => low..high + 1,
            _ => 0..1,
        }
    }

    /// Evaluates the last term of `cone` for all values of both sides. `None` if that is too
    /// costly, or if the difference does not decide the term.
    fn tabulate(
        &mut self,
        terms: &[Term],
        cone: &[TermIndex],
        difference: Difference,
    ) -> Option<TruthTable> {
        let lefts = self.values(Some(difference.left));
        let rights = self.values(difference.right);
        let cases = (lefts.end - lefts.start) as usize * (rights.end - rights.start) as usize;
        let effort = cases.checked_mul(cone.len())?;
        if effort >= SEARCH_EFFORT {
            return None;
        }
        self.spend(effort)?;

        let least = lefts.start - (rights.end - 1);
        let greatest = (lefts.end - 1) - rights.start;
        let mut truths = vec![None; (greatest - least + 1) as usize];
        for (left, right) in lefts.clone().cartesian_product(rights.clone()) {
            let truth = evaluate(terms, cone, |integer| {
                if integer == difference.left {
                    left - lefts.start
                } else {
                    right - rights.start
                }
            });
            let known = &mut truths[(left - right - least) as usize];
            if *known == Some(!truth) {
                return None;
            }
            *known = Some(truth);
        }
        let truths = truths.iter().map(|&truth| truth == Some(true)).collect();
        Some(TruthTable { least, truths })
    }

    /// A formula that has this truth table. `None` if it would need too many intervals.
    fn as_intervals(&self, difference: Difference, table: &TruthTable) -> Option<Expr> {
        let TruthTable { least, truths } = table;
        let compare =
            |operator, position: usize| self.compare(difference, operator, least + position as i64);

        // Of only two values, it is plainer to name the one that holds.
        if truths.len() > 2
            && let Ok(exception) = truths.iter().positions(|truth| !truth).exactly_one()
        {
            return Some(compare(Binary::Ne, exception));
        }
        let true_positions = truths.iter().positions(|truth| *truth).collect_vec();
        let runs = true_positions.chunk_by(|a, b| a + 1 == *b).collect_vec();
        if runs.len() > MAX_INTERVALS {
            return None;
        }
        let mut intervals = Vec::new();
        for run in runs {
            let first = run[0];
            let last = run[run.len() - 1];
            if first == last {
                intervals.push(compare(Binary::Eq, first));
                continue;
            }
            // A bound at an end of the range goes without saying.
            let mut bounds = Vec::new();
            if first > 0 {
                bounds.push(compare(Binary::Ge, first));
            }
            if last + 1 < truths.len() {
                bounds.push(compare(Binary::Le, last));
            }
            intervals.push(Expr::all(bounds));
        }
        Some(Expr::any(intervals))
    }

    /// Compares a difference with `constant`. The structured format cannot subtract, so the
    /// constant is added on the side where it is positive.
    fn compare(&self, difference: Difference, operator: Binary, constant: i64) -> Expr {
        let left = self.integer_expr(difference.left);
        let Some(right) = difference.right else {
            return Expr::binary(operator, left, Expr::new(ExprKind::Int(constant)));
        };
        let right = self.integer_expr(right);
        Expr::binary(
            operator,
            add_if_positive(left, -constant),
            add_if_positive(right, constant),
        )
    }

    fn integer_expr(&self, integer: Integer) -> Expr {
        self.declarations
            .variable_expr(integer.variable, integer.step)
    }
}

fn add_if_positive(expr: Expr, constant: i64) -> Expr {
    if constant > 0 {
        Expr::binary(Binary::Add, expr, Expr::new(ExprKind::Int(constant)))
    } else {
        expr
    }
}

/// The truth of the last term of `cone`. `code_of` gives the number that an integer's bits hold.
fn evaluate(terms: &[Term], cone: &[TermIndex], code_of: impl Fn(Integer) -> i64) -> bool {
    // The truth of each term of the cone so far.
    let mut truths = Vec::with_capacity(cone.len());
    for &index in cone {
        let mut operands = terms[index]
            .operands()
            .iter()
            .map(|operand| truths[cone.partition_point(|other| other < operand)]);
        let truth = match terms[index] {
            Term::Constant(value) => value,
            Term::Variable(reference, step) => {
                let variable = reference.variable;
                let code = code_of(Integer { step, variable });
                (code >> reference.bit.unwrap_or(0)) & 1 == 1
            }
            Term::Compound(Connective::Not, _) => operands.next() == Some(false),
            Term::Compound(Connective::And, _) => operands.all(|truth| truth),
            Term::Compound(Connective::Or, _) => operands.any(|truth| truth),
            Term::Compound(Connective::Xor, _) => operands.fold(false, |odd, truth| odd != truth),
        };
        truths.push(truth);
    }
    truths[cone.len() - 1]
}
