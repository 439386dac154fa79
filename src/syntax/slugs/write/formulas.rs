//! Writes the formulas of a solution as lines of a slugs file, in that file's notation.
//!
//! slugs has no past operators and no response pattern. Each becomes a *memory output* `m`, which
//! is false at first and is then updated by a guarantee:
//!
//! ```text
//! formula           written as         update
//! PREV a            m                  m' <-> a
//! ONCE a            m | a              m' <-> m | a
//! G(a -> F b)       the goal !m        m' <-> (m | a) & !b
//! ```
//!
//! A counter of the steps in a row in which some condition holds takes a memory output for each of
//! its bits. A hidden choice of the system is an output with no update.

use std::mem;

use itertools::Itertools;

use super::exprs::{map_operands, spelled_name, structured_line};
use super::wires::{WirePrinter, in_structured_file};
use crate::base::with_enough_stack;
use crate::spec::ast::*;
use crate::spec::circuit::Circuit;
use crate::spec::{Spec, Type, Variable};
use crate::syntax::slugs::names::{Step, is_infix_name};
use crate::syntax::slugs::sections::{Entry, MEMORY_COMMENT, OUTPUT, SYS_INIT, SYS_TRANS, Section};

struct Memory {
    name: String,
    /// What it remembers, so that all formulas which need the same can share one output.
    key: String,
    /// Its next value.
    update: Expr,
}

/// Writes formulas, and collects the memory outputs that they need.
pub struct FormulaWriter<'a> {
    spec: &'a Spec,
    /// A copy of the specification's, to which the parts that are written in bits are added.
    circuit: Circuit,
    memories: Vec<Memory>,
    /// The names of the choices that have been declared, and the lines that declare and bind them.
    choice_names: Vec<String>,
    choice_entries: Vec<Entry>,
}

impl<'a> FormulaWriter<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        Self {
            spec,
            circuit: spec.circuit().clone(),
            memories: Vec::new(),
            choice_names: Vec::new(),
            choice_entries: Vec::new(),
        }
    }

    /// The line for `formula`, and the section that it belongs in.
    pub fn write(&mut self, side: Side, formula: &Formula) -> Entry {
        if let Some(response) = formula.as_response() {
            let goal = self.response_goal(response);
            return Entry::new(Section::Formulas(side, Temporal::Justice), self.line(&goal));
        }
        let Formula::Plain(temporal, expr) = formula else {
            unreachable!("a slugs line is weakened to plain formulas and responses");
        };
        let expr = self.without_past(expr, Step::Current);
        Entry::new(Section::Formulas(side, *temporal), self.line(&expr))
    }

    /// The lines that declare and define the memory outputs of all that has been written.
    pub fn into_memory_entries(mut self) -> Vec<Entry> {
        let mut entries = mem::take(&mut self.choice_entries);
        for Memory { name, update, .. } in mem::take(&mut self.memories) {
            let comment = format!("{MEMORY_COMMENT}: {name}");
            let rule = Expr::binary(Binary::Iff, spelled_name(&name, Step::Next), update);
            entries.push(Entry::new(OUTPUT, format!("{comment}\n{name}")));
            entries.push(Entry::new(SYS_INIT, format!("{comment}\n! {name}")));
            entries.push(Entry::new(
                SYS_TRANS,
                format!("{comment}\n{}", self.line(&rule)),
            ));
        }
        entries
    }

    /// The goal that no trigger is waiting for its reply.
    fn response_goal(&mut self, response: ResponseParts) -> Expr {
        let trigger = self.without_past(response.trigger, Step::Current);
        let reply = self.without_past(response.reply, Step::Current);
        let waiting = self.memory_output("waiting", &[&trigger, &reply], |waiting| {
            Expr::all([Expr::any([waiting, trigger.clone()]), reply.negated()])
        });
        waiting.negated()
    }

    /// The value of `expr` in `step`, with primes for `next` and memory outputs for past operators.
    fn without_past(&mut self, expr: &Expr, step: Step) -> Expr {
        match &expr.kind {
            ExprKind::Name(name) => spelled_name(name, step),
            ExprKind::Defined(_, body) | ExprKind::Spelled(_, body) => {
                self.without_past(body, step)
            }
            ExprKind::Declared(choice) => self.choice_output(choice, step),
            ExprKind::Binary(Binary::Eq, left, right)
                if let ExprKind::Declared(counter) = &left.kind
                    && let ExprKind::Int(bound) = right.kind =>
            {
                self.counter_is_full(counter, bound, step)
            }
            ExprKind::Unary(Unary::Next, inner) => self.without_past(inner, Step::Next),
            ExprKind::Unary(Unary::Prev, inner) => {
                let current = self.without_past(inner, Step::Current);
                match step {
                    Step::Next => current,
                    Step::Current => {
                        self.memory_output("just_before", &[&current], |_| current.clone())
                    }
                }
            }
            ExprKind::Unary(Unary::Once, inner) => {
                let current = self.without_past(inner, Step::Current);
                let earlier = self.memory_output("ever_before", &[&current], |earlier| {
                    Expr::any([earlier, current.clone()])
                });
                let mut occasions = vec![earlier, current];
                if step == Step::Next {
                    occasions.push(self.without_past(inner, Step::Next));
                }
                Expr::any(occasions)
            }
            _ => map_operands(expr, |operand| self.without_past(operand, step)),
        }
    }

    fn choice_output(&mut self, choice: &Declaration, step: Step) -> Expr {
        let name = &choice.name;
        if !self.choice_names.contains(name) {
            self.choice_names.push(name.clone());
            self.choice_entries.push(Entry::new(OUTPUT, name.clone()));
            for NamedFormula { name, formula } in &choice.guarantees {
                let Entry { section, text } = self.write(Side::Guarantee, formula);
                self.choice_entries
                    .push(Entry::new(section, format!("# {name}\n{text}")));
            }
        }
        spelled_name(name, step)
    }

    /// Whether `counter` is at its upper `bound`. It must count the steps in a row in which its
    /// first event happens, and stay at the bound.
    fn counter_is_full(&mut self, counter: &Declaration, bound: i64, step: Step) -> Expr {
        let names = (0..=bound.ilog2())
            .map(|place| format!("{}_bit{place}", counter.name))
            .collect_vec();
        // The count never passes the bound, so only the bits that are set in that need a test.
        let is_full = |step| {
            let set_places = (0..names.len()).filter(|place| (bound >> place) & 1 == 1);
            Expr::all(set_places.map(|place| spelled_name(&names[place], step)))
        };
        if self.memories.iter().any(|memory| memory.name == names[0]) {
            return is_full(step);
        }
        let Definition::Monitor(_, _, Some(rules)) = &counter.definition else {
            unreachable!("a slugs file has no pattern, so only a counter is compared");
        };
        let is_counted = self.without_past(&rules.events[0].condition, Step::Current);
        let mut carry = vec![is_full(Step::Current).negated()];
        for name in &names {
            let bit = spelled_name(name, Step::Current);
            let sum = Expr::binary(Binary::Xor, bit.clone(), Expr::all(carry.clone()));
            self.memories.push(Memory {
                name: name.clone(),
                key: name.clone(),
                update: Expr::all([is_counted.clone(), sum]),
            });
            carry.push(bit);
        }
        is_full(step)
    }

    /// The memory output of this `kind` for `operands`, which is added if it is new. `update` is
    /// given its current value, and gives its next.
    fn memory_output(
        &mut self,
        kind: &str,
        operands: &[&Expr],
        update: impl FnOnce(Expr) -> Expr,
    ) -> Expr {
        let key = format!("{kind} {}", operands.iter().join(", "));
        if let Some(known) = self.memories.iter().find(|memory| memory.key == key) {
            return spelled_name(&known.name, Step::Current);
        }
        let name = self.unused_name(kind);
        let output = spelled_name(&name, Step::Current);
        let update = update(output.clone());
        self.memories.push(Memory { name, key, update });
        output
    }

    fn unused_name(&self, stem: &str) -> String {
        let mut number = 1;
        loop {
            let name = format!("{stem}_{number}");
            let is_memory = self.memories.iter().any(|memory| memory.name == name);
            if !is_memory && !self.spec.is_name_taken(&name) {
                return name;
            }
            number += 1;
        }
    }

    /// `expr`, which has no past operators, in the notation of the user's file.
    fn line(&mut self, expr: &Expr) -> String {
        if self.spec.dialect() == Dialect::Slugsin {
            self.prefix(expr)
        } else if expr.walk().any(|part| self.lacks_infix_form(part)) {
            in_structured_file(&self.prefix(expr))
        } else {
            structured_line(expr)
        }
    }

    /// Reading a prefix line brings in defines, and arithmetic for single bits. slugs has neither.
    /// And not every name can stand in an infix line.
    fn lacks_infix_form(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Spelled(text, _) => {
                let (name, _) = Step::split_off(text);
                self.is_define(name) || !is_infix_name(name)
            }
            ExprKind::Binary(Binary::Mod | Binary::Sub, ..) => true,
            _ => false,
        }
    }

    /// Whether `word` is the name of a define, primed or not.
    fn is_define(&self, word: &str) -> bool {
        let name = word.trim_end_matches('\'');
        matches!(self.spec.definition(name), Some(Definition::Define(..)))
    }

    /// Keeps the Boolean structure of `expr`, and writes only comparisons and defines in bits.
    fn prefix(&mut self, expr: &Expr) -> String {
        let operators = match &expr.kind {
            ExprKind::Bool(false) => return "0".to_owned(),
            ExprKind::Bool(true) => return "1".to_owned(),
            ExprKind::Spelled(text, _) if !self.is_define(text) => return text.clone(),
            ExprKind::Unary(Unary::Not, _) => "! ".to_owned(),
            ExprKind::And(operands) => "& ".repeat(operands.len() - 1),
            ExprKind::Or(operands) => "| ".repeat(operands.len() - 1),
            ExprKind::Binary(Binary::Implies, ..) => "| ! ".to_owned(),
            ExprKind::Binary(Binary::Iff, ..) => "! ^ ".to_owned(),
            ExprKind::Binary(Binary::Xor, ..) => "^ ".to_owned(),
            _ => return self.prefix_over_bits(expr),
        };
        let mut operands = Vec::new();
        for operand in expr.operands() {
            operands.push(with_enough_stack(|| self.prefix(operand)));
        }
        operators + &operands.join(" ")
    }

    fn prefix_over_bits(&mut self, expr: &Expr) -> String {
        let wire = self
            .spec
            .lower_condition(&mut self.circuit, expr)
            .expect("a part of a checked formula has a meaning");
        let mut bit_names = self.variable_bit_names();
        self.name_memory_bits(&mut bit_names);
        let printer = WirePrinter {
            circuit: &self.circuit,
            bit_names: &bit_names,
        };
        printer
            .unbuffered(wire)
            .unwrap_or_else(|| printer.buffered(wire))
    }

    /// A name for each bit of the circuit, which is empty unless the bit is a variable's.
    fn variable_bit_names(&self) -> Vec<String> {
        let mut names = vec![String::new(); self.circuit.bit_count()];
        for encoded in &self.circuit.variables {
            for (place, &bit) in encoded.bits.iter().enumerate() {
                names[bit] = encoded.variable.slugs_bit_name(place);
            }
        }
        names
    }

    /// Names the bits of the memory outputs that the file has already, which are read as monitors.
    fn name_memory_bits(&mut self, bit_names: &mut [String]) {
        for (name, definition) in &self.spec.document().definitions {
            let Definition::Monitor(ty, ..) = definition else {
                continue;
            };
            let Some(Type { domain, .. }) = self.spec.evaluate_type(ty) else {
                continue;
            };
            let output = Variable {
                name: name.text.clone(),
                domain,
                is_input: false,
                is_element: false,
            };
            // A test for one value reads all the bits.
            let test = output.domain.value_test(output.expr(), 0);
            let Ok(wire) = self.spec.lower_condition(&mut self.circuit, &test) else {
                continue;
            };
            for (place, bit) in self.circuit.support(&[wire]).into_iter().enumerate() {
                // A monitor that nothing has read until now gets new bits, which need no names.
                if let Some(slot) = bit_names.get_mut(bit) {
                    *slot = output.slugs_bit_name(place);
                }
            }
        }
    }
}
