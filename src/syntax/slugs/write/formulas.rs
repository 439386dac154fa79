//! Formulas as lines that slugs reads. It has no past operators, so those become outputs that remember.

use itertools::Itertools;

use super::export::{buffered, spelled_out};
use super::sections::{MEMORY_MARK, Section};
use super::variables::bit_name;
use crate::spec::Spec;
use crate::spec::ast::*;
use crate::spec::circuit::Circuit;

/// An output that is false at first, and then has the value of `update` over the step just taken.
struct Memory {
    name: String,
    /// What it remembers, so that one output serves all who ask.
    key: String,
    update: Expr,
}

pub struct Writer<'a> {
    spec: &'a Spec,
    circuit: Circuit,
    memories: Vec<Memory>,
}

/// A variable that is written as `text`.
fn leaf(text: &str, is_next: bool) -> Expr {
    let name = Expr::name(text);
    let meaning = if is_next {
        Expr::unary(Unary::Next, name)
    } else {
        name
    };
    Expr::new(Kind::Spelled(
        format!("{text}{}", if is_next { "'" } else { "" }),
        meaning.into(),
    ))
}

/// `expr` with primes for `next`, as far as it can have them, for the screen.
pub fn with_primes(expr: &Expr, is_next: bool) -> Expr {
    match &expr.kind {
        Kind::Name(name) | Kind::Defined(name, _) => leaf(name, is_next),
        Kind::Unary(Unary::Next, inner) => with_primes(inner, true),
        Kind::Unary(Unary::Prev, inner) if is_next => with_primes(inner, false),
        Kind::Unary(Unary::Once, _) if is_next => {
            Expr::unary(Unary::Next, with_primes(expr, false))
        }
        _ => mapped(expr, |operand| with_primes(operand, is_next)),
    }
}

pub fn mapped(expr: &Expr, mut change: impl FnMut(&Expr) -> Expr) -> Expr {
    stacker::maybe_grow(128 << 10, 2 << 20, || {
        Expr::new(match &expr.kind {
            Kind::And(operands) => Kind::And(operands.iter().map(change).collect()),
            Kind::Or(operands) => Kind::Or(operands.iter().map(change).collect()),
            Kind::Unary(operator, operand) => Kind::Unary(*operator, change(operand).into()),
            Kind::Binary(operator, left, right) => {
                Kind::Binary(*operator, change(left).into(), change(right).into())
            }
            other => other.clone(),
        })
    })
}

/// In the spelling of the structured format. Its compiler fails on `^`, so that is avoided.
pub fn structured(expr: &Expr) -> Expr {
    match &expr.kind {
        Kind::Bool(value) => leaf(if *value { "TRUE" } else { "FALSE" }, false),
        Kind::Binary(Binary::Xor, left, right) => Expr::unary(
            Unary::Not,
            Expr::binary(Binary::Iff, structured(left), structured(right)),
        ),
        _ => mapped(expr, structured),
    }
}

impl<'a> Writer<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        Self {
            spec,
            circuit: spec.lowered().0.clone(),
            memories: Vec::new(),
        }
    }

    /// The output that remembers `subject`. `update` is given that output, and says what it is in the next step.
    fn memory(&mut self, stem: &str, subject: &[&Expr], update: impl FnOnce(Expr) -> Expr) -> Expr {
        let key = format!("{stem} {}", subject.iter().join(", "));
        if let Some(known) = self.memories.iter().find(|memory| memory.key == key) {
            return leaf(&known.name, false);
        }
        let is_free = |name: &String| {
            !self.spec.has_name(name) && self.memories.iter().all(|memory| memory.name != *name)
        };
        let name = (1..)
            .map(|number| format!("{stem}_{number}"))
            .find(is_free)
            .unwrap_or_default();
        let output = leaf(&name, false);
        self.memories.push(Memory {
            name,
            key,
            update: update(output.clone()),
        });
        output
    }

    /// `expr` with primes, and with outputs in place of past operators.
    fn present(&mut self, expr: &Expr, is_next: bool) -> Expr {
        match &expr.kind {
            Kind::Name(name) => leaf(name, is_next),
            Kind::Defined(_, body) | Kind::Spelled(_, body) => self.present(body, is_next),
            Kind::Unary(Unary::Next, inner) => self.present(inner, true),
            Kind::Unary(Unary::Prev, inner) if is_next => self.present(inner, false),
            Kind::Unary(Unary::Prev, inner) => {
                let inner = self.present(inner, false);
                self.memory("just_before", &[&inner], |_| inner.clone())
            }
            Kind::Unary(Unary::Once, inner) => {
                let now = self.present(inner, false);
                let before = self.memory("ever_before", &[&now], |before| {
                    Expr::any([before, now.clone()])
                });
                Expr::any(
                    [before, now]
                        .into_iter()
                        .chain(is_next.then(|| self.present(inner, true))),
                )
            }
            _ => mapped(expr, |operand| self.present(operand, is_next)),
        }
    }

    /// The section that `formula` belongs in, and its line there.
    pub fn line(&mut self, side: Side, formula: &Formula) -> (Section, String) {
        let (temporal, expr) = match (formula, formula.response()) {
            (_, Some([trigger, reply])) => {
                let (trigger, reply) = (self.present(trigger, false), self.present(reply, false));
                let update =
                    |waiting| Expr::all([Expr::any([waiting, trigger.clone()]), reply.negated()]);
                (
                    Temporal::Justice,
                    self.memory("waiting", &[&trigger, &reply], update)
                        .negated(),
                )
            }
            (Formula::Plain(temporal, expr), _) => (*temporal, self.present(expr, false)),
            _ => unreachable!("a slugs line is weakened to plain formulas and responses"),
        };
        (Section::Formulas(side, temporal), self.text(&expr))
    }

    fn is_part(&self, expr: &Expr) -> bool {
        let is_define = |name: &str| {
            matches!(
                self.spec.scope.main.definition(name),
                Some(Definition::Define(..))
            )
        };
        matches!(&expr.kind, Kind::Spelled(text, _) if is_define(text.trim_end_matches('\'')))
    }

    fn text(&mut self, expr: &Expr) -> String {
        let needs_bits = |part: &Expr| {
            self.is_part(part) || matches!(part.kind, Kind::Binary(Binary::Mod | Binary::Sub, ..))
        };
        match self.spec.dialect() {
            Dialect::Slugsin => self.prefix(expr),
            // The compiler of slugs passes a buffer through unread.
            _ if expr.walk().any(needs_bits) => format!("$ 1 {}", self.prefix(expr)),
            _ => structured(expr).to_string(),
        }
    }

    fn prefix(&mut self, expr: &Expr) -> String {
        let is_part = self.is_part(expr);
        let mut led = |lead: &str| {
            let operands = expr
                .operands()
                .into_iter()
                .map(|operand| stacker::maybe_grow(128 << 10, 2 << 20, || self.prefix(operand)));
            format!("{lead}{}", operands.format(" "))
        };
        match &expr.kind {
            Kind::Bool(value) => u8::from(*value).to_string(),
            Kind::Spelled(text, _) if !is_part => text.clone(),
            Kind::Unary(Unary::Not, _) => led("! "),
            Kind::And(operands) => led(&"& ".repeat(operands.len() - 1)),
            Kind::Or(operands) => led(&"| ".repeat(operands.len() - 1)),
            Kind::Binary(Binary::Implies, ..) => led("| ! "),
            Kind::Binary(Binary::Iff, ..) => led("! ^ "),
            Kind::Binary(Binary::Xor, ..) => led("^ "),
            _ => self.in_bits(expr),
        }
    }

    fn in_bits(&mut self, expr: &Expr) -> String {
        let wire = self
            .spec
            .condition(&mut self.circuit, expr)
            .expect("a part of a checked formula has a meaning");
        let mut names = vec![String::new(); self.circuit.is_input.len()];
        for encoded in &self.circuit.variables {
            for (place, &bit) in encoded.bits.iter().enumerate() {
                names[bit] = bit_name(&encoded.variable.name, &encoded.variable.domain, place);
            }
        }
        for (name, definition) in &self.spec.scope.main.document.definitions {
            if let Definition::Monitor(..) = definition
                && let Ok(output) = self
                    .spec
                    .condition(&mut self.circuit, &Expr::name(&name.text))
            {
                self.circuit.support(&[output]).into_iter().for_each(|bit| {
                    _ = names.get_mut(bit).map(|known| known.clone_from(&name.text))
                });
            }
        }
        spelled_out(&self.circuit, &names, wire)
            .unwrap_or_else(|| buffered(&self.circuit, &names, wire))
    }

    /// The lines that declare and define the outputs which remember.
    pub fn memory_lines(&mut self) -> Vec<(Section, String)> {
        let mut lines = Vec::new();
        for Memory { name, update, .. } in std::mem::take(&mut self.memories) {
            let step = self.text(&Expr::binary(Binary::Iff, leaf(&name, true), update));
            let all = [
                (Section::Variables(Owner::Sys), name.clone()),
                (
                    Section::Formulas(Side::Guarantee, Temporal::Initially),
                    format!("! {name}"),
                ),
                (Section::Formulas(Side::Guarantee, Temporal::Trans), step),
            ];
            lines.extend(
                all.map(|(section, line)| (section, format!("{MEMORY_MARK}: {name}\n{line}"))),
            );
        }
        lines
    }
}
