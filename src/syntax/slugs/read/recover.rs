//! Recovers from a prefix line the formula that a person would have written.
//!
//! ```text
//! | ! door & x@0.0.3 ! x@1        door -> x = 1
//! ```
//!
//! A term over the bits of integers becomes a comparison where `comparisons` finds one. The other
//! terms become expressions, operands first. An expression is a tree, which the rest of the program
//! walks by recursion. So a part that is very deep, or large and shared, becomes a define `part_N`.

use itertools::Itertools;

use super::comparisons::{ComparisonFinder, Support, group_by_support};
use super::declarations::Declarations;
use super::prefix::{Connective, Term, TermGraph, TermIndex};
use crate::spec::ast::*;

/// A deeper part is given a name.
const MAX_DEPTH: usize = 100;
/// A part with more terms than this is given a name if it is used more than once.
const MAX_COPIED_SIZE: usize = 12;

/// The expression for a term.
#[derive(Clone)]
struct Part {
    expr: Expr,
    depth: usize,
    size: usize,
}

impl Part {
    /// A name or a comparison, which counts as a single term.
    fn atom(expr: Expr) -> Self {
        Self {
            expr,
            depth: 1,
            size: 1,
        }
    }
}

/// The state of one term while its line is recovered.
#[derive(Clone, Default)]
struct Slot {
    /// How many times its part is still needed.
    uses: usize,
    part: Option<Part>,
}

impl Slot {
    /// The last use moves the part out, so that only what is shared is copied.
    fn take_part(&mut self) -> Part {
        self.uses -= 1;
        let part = if self.uses == 0 {
            self.part.take()
        } else {
            self.part.clone()
        };
        part.expect("a term is built before it is used")
    }
}

/// Recovers the prefix lines of one file.
pub struct Recovery<'a> {
    declarations: &'a Declarations<'a>,
    finder: ComparisonFinder<'a>,
    defines: Vec<(Name, Definition)>,
}

impl<'a> Recovery<'a> {
    pub fn new(declarations: &'a Declarations<'a>) -> Self {
        Self {
            declarations,
            finder: ComparisonFinder::new(declarations),
            defines: Vec::new(),
        }
    }

    /// The defines that the recovered formulas refer to.
    pub fn into_defines(self) -> Vec<(Name, Definition)> {
        self.defines
    }

    /// The formula of the line at `span`.
    pub fn recover(&mut self, graph: TermGraph, span: &Span) -> Expr {
        let (graph, supports) = group_by_support(graph);
        let mut slots = self.find_comparisons(&graph, &supports);
        for index in 0..=graph.root {
            if slots[index].uses > 0 && slots[index].part.is_none() {
                self.build_part(&graph.terms[index], index, &mut slots, span);
            }
        }
        Expr {
            kind: slots[graph.root].take_part().expr.kind,
            span: span.clone(),
        }
    }

    /// Goes down from the root, so that the largest comparisons are found, and counts the uses of
    /// each term outside them.
    fn find_comparisons(&mut self, graph: &TermGraph, supports: &[Support]) -> Vec<Slot> {
        let mut slots = vec![Slot::default(); graph.terms.len()];
        slots[graph.root].uses = 1;
        for index in (0..=graph.root).rev() {
            if slots[index].uses == 0 {
                continue;
            }
            match self.finder.find(&graph.terms, index, &supports[index]) {
                Some(comparison) => slots[index].part = Some(Part::atom(comparison)),
                None => {
                    for &operand in graph.terms[index].operands() {
                        slots[operand].uses += 1;
                    }
                }
            }
        }
        slots
    }

    /// Fills the slot of `term`, which is at `index`, from those of its operands.
    fn build_part(&mut self, term: &Term, index: TermIndex, slots: &mut [Slot], span: &Span) {
        let mut operands = Vec::new();
        let mut depth = 1;
        let mut size = 1;
        for &operand in term.operands() {
            let part = slots[operand].take_part();
            depth = depth.max(part.depth + 1);
            size += part.size;
            operands.push(part.expr);
        }
        let expr = match *term {
            Term::Constant(value) => Expr::boolean(value),
            Term::Variable(reference, step) => self.declarations.reference_expr(reference, step),
            Term::Compound(connective, _) => connect(connective, operands),
        };
        let is_shared = slots[index].uses > 1;
        let part = if depth > MAX_DEPTH || (is_shared && size > MAX_COPIED_SIZE) {
            Part::atom(self.define(expr, span))
        } else {
            Part { expr, depth, size }
        };
        slots[index].part = Some(part);
    }

    /// Adds a define for `body`, and gives its name.
    fn define(&mut self, body: Expr, span: &Span) -> Expr {
        let mut text = format!("part_{}", self.defines.len() + 1);
        while self.declarations.contains(&text) {
            text.push('_');
        }
        let reference = Expr::name(&text);
        let name = Name {
            text,
            span: span.clone(),
        };
        self.defines
            .push((name, Definition::Define(Vec::new(), body)));
        reference
    }
}

fn connect(connective: Connective, mut operands: Vec<Expr>) -> Expr {
    match connective {
        Connective::Not => Expr::unary(Unary::Not, operands.remove(0)),
        Connective::And => Expr::all(operands),
        Connective::Or => disjunction_or_implication(operands),
        Connective::Xor => {
            let (left, right) = operands
                .into_iter()
                .collect_tuple()
                .expect("`^` has two operands");
            Expr::binary(Binary::Xor, left, right)
        }
    }
}

/// Prefix notation has no `->`, so `!a | b | c` was probably `a -> b | c`. In a longer clause with
/// several negations nothing shows which is the premise, and so it stays a disjunction.
fn disjunction_or_implication(mut operands: Vec<Expr>) -> Expr {
    let first = operands.remove(0);
    let rest = operands;
    let has_other_negation = rest
        .iter()
        .any(|operand| matches!(operand.kind, ExprKind::Unary(Unary::Not, _)));
    match first.kind {
        ExprKind::Unary(Unary::Not, premise) if rest.len() == 1 || !has_other_negation => {
            Expr::binary(Binary::Implies, *premise, Expr::any(rest))
        }
        _ => Expr::any([first].into_iter().chain(rest)),
    }
}
