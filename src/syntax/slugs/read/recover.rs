//! Turns the terms of a prefix line into the formula that a person would read: infix, and with integers for bits.

use itertools::Itertools;

use super::prefix::{Connective, Term};
use super::variables::{Declarations, Reference};
use crate::spec::Domain;
use crate::spec::ast::*;

/// A part is given a name when it is deeper than this, or when it is shared and larger than the second.
const DEEPEST: usize = 100;
const LARGEST_COPY: usize = 12;
/// The evaluations that one file may spend on finding comparisons, so that reading stays linear.
const EFFORT: usize = 30_000_000;
const MOST_INTERVALS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Integer {
    is_now: bool,
    variable: usize,
}

/// The one or two integers whose bits are all that a term reads.
type Support = Option<Vec<Integer>>;

#[derive(Clone)]
struct Part {
    expr: Expr,
    depth: usize,
    size: usize,
}

pub struct Recovery<'a> {
    declared: &'a Declarations<'a>,
    pub defines: Vec<(Name, Definition)>,
    effort: usize,
}

fn operands(term: &Term) -> &[usize] {
    if let Term::Compound(_, operands) = term {
        operands
    } else {
        &[]
    }
}

fn joint(supports: &[Support], operands: &[usize]) -> Support {
    operands.iter().try_fold(Vec::new(), |known, &operand| {
        let all = known
            .into_iter()
            .merge(supports[operand].clone()?)
            .dedup()
            .collect_vec();
        (all.len() <= 2).then_some(all)
    })
}

/// The same terms with their supports, and with a term of its own for each stretch of a chain that reads one integer.
fn grouped(terms: Vec<Term>, root: usize) -> (Vec<Term>, Vec<Support>, usize) {
    let (mut all, mut supports, mut moved) =
        (Vec::new(), Vec::<Support>::new(), Vec::<usize>::new());
    for mut term in terms {
        if let Term::Compound(connective, operands) = &mut term {
            operands
                .iter_mut()
                .for_each(|operand| *operand = moved[*operand]);
            let is_alike =
                |&a: &usize, &b: &usize| supports[a].is_some() && supports[a] == supports[b];
            let stretches = operands
                .chunk_by(is_alike)
                .map(<[usize]>::to_vec)
                .collect_vec();
            let gather = |stretch: Vec<usize>| match stretch[..] {
                [alone] => alone,
                _ => {
                    supports.push(joint(&supports, &stretch));
                    all.push(Term::Compound(*connective, stretch));
                    all.len() - 1
                }
            };
            if stretches.len() > 1 {
                *operands = stretches.into_iter().map(gather).collect();
            }
        }
        supports.push(match term {
            Term::Read {
                reference: Reference { variable, bit },
                is_next,
            } => bit.map(|_| {
                vec![Integer {
                    is_now: !is_next,
                    variable,
                }]
            }),
            _ => joint(&supports, operands(&term)),
        });
        moved.push(all.len());
        all.push(term);
    }
    (all, supports, moved[root])
}

impl<'a> Recovery<'a> {
    pub fn new(declared: &'a Declarations<'a>) -> Self {
        Self {
            declared,
            defines: Vec::new(),
            effort: EFFORT,
        }
    }

    pub fn formula(&mut self, terms: Vec<Term>, root: usize, span: &Span) -> Expr {
        let (terms, supports, root) = grouped(terms, root);
        let (mut uses, mut parts) = (vec![0_usize; terms.len()], vec![None; terms.len()]);
        uses[root] = 1;
        for index in (0..=root).rev() {
            if uses[index] > 0 {
                let found = supports[index]
                    .as_ref()
                    .and_then(|integers| self.comparison(&terms, index, integers));
                parts[index] = found.map(|expr| Part {
                    expr,
                    depth: 1,
                    size: 1,
                });
                operands(&terms[index])
                    .iter()
                    .filter(|_| parts[index].is_none())
                    .for_each(|&operand| uses[operand] += 1);
            }
        }
        for index in 0..=root {
            if uses[index] > 0 && parts[index].is_none() {
                let inner = operands(&terms[index]).iter().filter_map(|&operand| {
                    uses[operand] -= 1;
                    if uses[operand] == 0 {
                        parts[operand].take()
                    } else {
                        parts[operand].clone()
                    }
                });
                let part = self.part(&terms[index], inner.collect());
                let needs_name =
                    part.depth > DEEPEST || uses[index] > 1 && part.size > LARGEST_COPY;
                parts[index] = Some(if needs_name {
                    self.named(part, span)
                } else {
                    part
                });
            }
        }
        Expr {
            span: span.clone(),
            ..parts[root].take().expect("the root is used").expr
        }
    }

    fn named(&mut self, part: Part, span: &Span) -> Part {
        let mut text = format!("part_{}", self.defines.len() + 1);
        while self.declared.has(&text) {
            text.push('_');
        }
        let expr = Expr::name(&text);
        self.defines.push((
            Name {
                text,
                span: span.clone(),
            },
            Definition::Define(Vec::new(), part.expr),
        ));
        Part {
            expr,
            depth: 1,
            size: 1,
        }
    }

    fn part(&self, term: &Term, inner: Vec<Part>) -> Part {
        let depth = 1 + inner.iter().map(|part| part.depth).max().unwrap_or(0);
        let size = 1 + inner.iter().map(|part| part.size).sum::<usize>();
        let mut inner = inner.into_iter().map(|part| part.expr);
        let mut first = || inner.next().expect("a connective has its operands");
        let expr = match *term {
            Term::Constant(value) => Expr::new(Kind::Bool(value)),
            Term::Read { reference, is_next } => self.declared.expr(reference, is_next),
            Term::Compound(Connective::Not, _) => Expr::unary(Unary::Not, first()),
            Term::Compound(Connective::Xor, _) => Expr::binary(Binary::Xor, first(), first()),
            Term::Compound(Connective::And, _) => Expr::all(inner),
            Term::Compound(Connective::Or, _) => {
                let (first, rest) = (first(), inner.collect_vec());
                let is_negated = |expr: &Expr| matches!(expr.kind, Kind::Unary(Unary::Not, _));
                match first.kind {
                    Kind::Unary(Unary::Not, premise)
                        if rest.len() == 1 || !rest.iter().any(is_negated) =>
                    {
                        Expr::binary(Binary::Implies, *premise, Expr::any(rest))
                    }
                    _ => Expr::any([first].into_iter().chain(rest)),
                }
            }
        };
        Part { expr, depth, size }
    }

    /// The terms that `root` depends on, earliest first.
    fn cone(&mut self, terms: &[Term], root: usize) -> Option<Vec<usize>> {
        let (mut cone, mut pending) = (std::collections::BTreeSet::new(), vec![root]);
        while let Some(index) = pending.pop() {
            self.effort = self.effort.checked_sub(4)?;
            if cone.insert(index) {
                pending.extend(operands(&terms[index]));
            }
        }
        Some(cone.into_iter().collect())
    }

    /// The term as a few comparisons, of one integer with constants or of two with each other, if it is that.
    fn comparison(&mut self, terms: &[Term], root: usize, integers: &[Integer]) -> Option<Expr> {
        let range = |integer: &Integer| match self.declared.variables[integer.variable].domain {
            Domain::Int { low, high } => low..high + 1,
            _ => 0..1,
        };
        let (first, second) = (
            range(integers.first()?),
            integers.get(1).map_or(0..1, range),
        );
        let cone = self.cone(terms, root)?;
        let cases = (first.end - first.start) as usize * (second.end - second.start) as usize;
        self.effort = self.effort.checked_sub(
            cases
                .checked_mul(cone.len())
                .filter(|work| *work < EFFORT / 8)?,
        )?;
        // The truth of the term for each difference of the two, the least first.
        let least = first.start - (second.end - 1);
        let mut truths = vec![None; (first.end - second.start - least) as usize];
        for (a, b) in first.clone().cartesian_product(second.clone()) {
            let code = |integer: Integer| {
                if integer == integers[0] {
                    a - first.start
                } else {
                    b - second.start
                }
            };
            let truth = evaluate(terms, &cone, code);
            if *truths[(a - b - least) as usize].get_or_insert(truth) != truth {
                return None;
            }
        }
        let value = |integer: &Integer| self.declared.value(integer.variable, !integer.is_now);
        let compared = |operator, position: usize| {
            let (offset, left) = (least + position as i64, value(&integers[0]));
            let plus = |expr, offset| {
                if offset > 0 {
                    Expr::binary(Binary::Add, expr, Expr::new(Kind::Int(offset)))
                } else {
                    expr
                }
            };
            match integers.get(1) {
                Some(other) => {
                    Expr::binary(operator, plus(left, -offset), plus(value(other), offset))
                }
                None => Expr::binary(operator, left, Expr::new(Kind::Int(offset))),
            }
        };
        intervals(
            &truths
                .iter()
                .map(|truth| *truth == Some(true))
                .collect_vec(),
            compared,
        )
    }
}

fn evaluate(terms: &[Term], cone: &[usize], code: impl Fn(Integer) -> i64) -> bool {
    let mut values = Vec::with_capacity(cone.len());
    for &index in cone {
        let mut inner = operands(&terms[index])
            .iter()
            .map(|operand| values[cone.partition_point(|other| other < operand)]);
        let value = match terms[index] {
            Term::Constant(value) => value,
            Term::Read {
                reference: Reference { variable, bit },
                is_next,
            } => {
                code(Integer {
                    is_now: !is_next,
                    variable,
                }) >> bit.unwrap_or(0)
                    & 1
                    == 1
            }
            Term::Compound(Connective::Not, _) => inner.next() == Some(false),
            Term::Compound(Connective::And, _) => inner.all(|value| value),
            Term::Compound(Connective::Or, _) => inner.any(|value| value),
            Term::Compound(Connective::Xor, _) => inner.next() != inner.next(),
        };
        values.push(value);
    }
    values[cone.len() - 1]
}

/// Holds at just the positions where `truths` does, given a way to compare with a position.
fn intervals(truths: &[bool], compared: impl Fn(Binary, usize) -> Expr) -> Option<Expr> {
    if let (Ok(only), true) = (
        truths.iter().positions(|truth| !truth).exactly_one(),
        truths.len() > 2,
    ) {
        return Some(compared(Binary::Ne, only));
    }
    let holding = truths.iter().positions(|truth| *truth).collect_vec();
    let stretches = holding.chunk_by(|a, b| a + 1 == *b).collect_vec();
    let interval = |stretch: &&[usize]| match **stretch {
        [only] => compared(Binary::Eq, only),
        _ => {
            let (low, high) = (stretch[0], stretch[stretch.len() - 1]);
            let bounds = [
                (low > 0).then(|| compared(Binary::Ge, low)),
                (high + 1 < truths.len()).then(|| compared(Binary::Le, high)),
            ];
            Expr::all(bounds.into_iter().flatten())
        }
    };
    (stretches.len() <= MOST_INTERVALS).then(|| Expr::any(stretches.iter().map(interval)))
}
