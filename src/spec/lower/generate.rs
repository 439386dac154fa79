//! The variables that past operators, patterns, monitors and counters add to the system.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::automaton::{EMPTY_WORD, NO_WORD, Words, automaton};
use super::integer::Integer;
use super::value::{Value, in_range};
use super::{Bound, Context, Lowering, Mentions};
use crate::base::{Error, limits};
use crate::spec::ast::*;
use crate::spec::circuit::{Bit, Generator, GeneratorId, Wire};
use crate::spec::scope::File;

impl<'a> Lowering<'a> {
    /// Finds or starts the generator with this key. The flag says that its rules are still to be written.
    pub(super) fn generator(
        &mut self,
        key: (String, Vec<Wire>),
        width: usize,
        span: &Span,
    ) -> Result<(GeneratorId, bool), Error> {
        if let Some(&id) = self.circuit.generator_keyed.get(&key) {
            return Ok((id, false));
        }
        let (id, bits) = (
            self.circuit.generators.len(),
            self.fresh_bits(width, false, span)?,
        );
        self.circuit.generators.push(Generator {
            bits,
            ..Generator::default()
        });
        self.circuit.generator_keyed.insert(key, id);
        Ok((id, true))
    }

    /// Notes that the expression at hand reads `id`, which in turn reads what `inner` mentions.
    pub(super) fn read_generator(&mut self, id: GeneratorId, inner: &Mentions) {
        let uses = &mut self.circuit.generators[id].uses;
        *uses = uses
            .iter()
            .chain(&inner.generators)
            .copied()
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect();
        self.mentions.system = true;
        self.mentions.generators.insert(id);
    }

    pub(super) fn past(&mut self, expr: &Expr) -> Result<Wire, Error> {
        let (operands, inner) = self.apart(|this| {
            expr.operands()
                .into_iter()
                .map(|e| this.boolean(e))
                .collect::<Result<Vec<_>, _>>()
        })?;
        let (p, q) = (operands[0], operands[operands.len() - 1]);
        if let Kind::Unary(Unary::Prev, _) = expr.kind {
            return self.previous(p, &inner, &expr.span);
        }
        if inner.next {
            return Err(self.error(&expr.span, "`next` cannot stand inside this past operator"));
        }
        // All four are one recurrence: b' = set' or (hold' and b).
        let (first, set, hold) = match expr.kind {
            Kind::Unary(Unary::Once, _) => (p, p, Wire::TRUE),
            Kind::Unary(..) => (p, Wire::FALSE, p),
            Kind::Binary(Binary::Since, ..) => (q, q, p),
            _ => (self.circuit.any([p, q]), q, p),
        };
        let (set, hold) = (self.circuit.prime(set), self.circuit.prime(hold));
        self.memory_bit([first, set, hold], &inner, &expr.span)
    }

    /// A bit that is false at first, and then tells whether `wire` held over the step just taken.
    pub(super) fn previous(
        &mut self,
        wire: Wire,
        inner: &Mentions,
        span: &Span,
    ) -> Result<Wire, Error> {
        self.memory_bit([Wire::FALSE, wire, Wire::FALSE], inner, span)
    }

    fn memory_bit(
        &mut self,
        [first, set, hold]: [Wire; 3],
        inner: &Mentions,
        span: &Span,
    ) -> Result<Wire, Error> {
        let (id, is_new) = self.generator(("past".to_owned(), vec![first, set, hold]), 1, span)?;
        let bit = self.circuit.generators[id].bits[0];
        let (now, next) = (self.circuit.bit(bit, false), self.circuit.bit(bit, true));
        if is_new {
            let held = self.circuit.all([hold, now]);
            let following = self.circuit.any([set, held]);
            self.circuit.generators[id].initial = vec![self.circuit.iff(now, first)];
            self.circuit.generators[id].step = vec![self.circuit.iff(next, following)];
        }
        self.read_generator(id, inner);
        Ok(now)
    }

    /// Finds or starts a generator that holds the variables `binders`, and gives their values.
    fn storage(
        &mut self,
        key: (String, Vec<Wire>),
        types: &[&TypeExpr],
        span: &Span,
    ) -> Result<(GeneratorId, bool, Vec<Value>), Error> {
        let types = types
            .iter()
            .map(|ty| self.resolve(ty))
            .collect::<Result<Vec<_>, _>>()?;
        let width = types
            .iter()
            .map(|(domain, sizes)| domain.width() * sizes.iter().product::<usize>())
            .sum();
        let (id, is_new) = self.generator(key, width, span)?;
        let mut free = self.circuit.generators[id].bits.clone().into_iter();
        let mut values = Vec::new();
        for (domain, sizes) in &types {
            values.push(self.cells("", sizes, &mut |this, _| {
                let bits: Vec<Bit> = free.by_ref().take(domain.width()).collect();
                if is_new {
                    let valid = in_range(&bits, domain, this.circuit);
                    this.everywhere(id, valid);
                }
                Ok(Value::stored_in(&bits, domain, this.circuit))
            })?);
        }
        Ok((id, is_new, values))
    }

    fn everywhere(&mut self, id: GeneratorId, wire: Wire) {
        let entered = self.circuit.prime(wire);
        self.circuit.generators[id].initial.push(wire);
        self.circuit.generators[id].step.push(entered);
    }

    fn add_lines(
        &mut self,
        id: GeneratorId,
        lines: &[(Temporal, Expr)],
        in_pattern: bool,
    ) -> Result<(), Error> {
        for (temporal, expr) in lines {
            let (wire, mentions) = self.apart(|this| this.boolean(expr))?;
            self.mentions.add(&mentions);
            match temporal {
                Temporal::Initially if mentions.next => {
                    return Err(self.error(&expr.span, "an initial condition cannot use `next`"));
                }
                Temporal::Initially => self.circuit.generators[id].initial.push(wire),
                Temporal::Always if !in_pattern && !mentions.next => self.everywhere(id, wire),
                Temporal::Always | Temporal::Trans => self.circuit.generators[id].step.push(wire),
                Temporal::Justice if in_pattern => {
                    let goal = if mentions.next {
                        self.previous(wire, &mentions, &expr.span)?
                    } else {
                        wire
                    };
                    self.circuit.generators[id].justice.push(goal);
                }
                Temporal::Justice => {
                    return Err(self.error(&expr.span, "a monitor cannot hold a `GF` formula"));
                }
            }
        }
        Ok(())
    }

    /// Instantiates a pattern, and gives its goals.
    pub(super) fn instance(
        &mut self,
        (file, pattern): (&'a File, &Pattern),
        arguments: &[&Expr],
        span: &Span,
    ) -> Result<Vec<Wire>, Error> {
        let mut context = Context {
            sealed: true,
            ..Context::top(file)
        };
        let (mut wires, mut inner) = (Vec::new(), Mentions::default());
        for (parameter, argument) in pattern.parameters.iter().zip(arguments) {
            let (wire, mentions) = self.apart(|this| this.boolean(argument))?;
            inner.add(&mentions);
            wires.push(wire);
            context
                .locals
                .push((parameter.text.clone(), (Value::Bool(wire), mentions)));
        }
        let key = (
            self.fingerprint(file, Definition::Pattern(pattern.clone()).to_text("")),
            wires,
        );
        let span = pattern
            .variables
            .first()
            .map_or(span, |variable| &variable.name.span);
        let (id, body) = self.apart(|this| {
            this.within(context, |this| {
                let types: Vec<_> = pattern
                    .variables
                    .iter()
                    .map(|variable| &variable.ty)
                    .collect();
                let (id, is_new, values) = this.storage(key, &types, span)?;
                let own = Mentions {
                    system: true,
                    generators: [id].into(),
                    ..Mentions::default()
                };
                let names = pattern
                    .variables
                    .iter()
                    .map(|variable| variable.name.text.clone());
                this.context
                    .locals
                    .extend(names.zip(values.into_iter().map(|value| (value, own.clone()))));
                if is_new {
                    this.add_lines(id, &pattern.lines, true)?;
                }
                Ok(id)
            })
        })?;
        inner.add(&body);
        self.read_generator(id, &inner);
        Ok(self.circuit.generators[id].justice.clone())
    }

    /// `text` with every definition that it depends on: equal fingerprints mean equal rules, in any specification.
    fn fingerprint(&self, file: &File, mut text: String) -> String {
        let (mut seen, mut read) = (BTreeSet::new(), 0);
        let is_pattern = text.starts_with("pattern");
        while read < text.len() {
            let words = text[read..].split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
            let fresh: Vec<String> = words
                .filter(|word| seen.insert((*word).to_owned()))
                .map(str::to_owned)
                .collect();
            read = text.len();
            for word in fresh {
                text.extend(
                    self.scope
                        .alias(file, &word)
                        .map(|(_, ty)| format!("\n{word} = {ty}")),
                );
                match self.scope.declared(file, &word) {
                    Some((_, Definition::Variable(..) | Definition::Monitor(..))) if is_pattern => {
                    }
                    found => text.extend(
                        found.map(|(_, definition)| format!("\n{}", definition.to_text(&word))),
                    ),
                }
            }
        }
        text
    }

    pub(super) fn monitor(
        &mut self,
        name: &str,
        span: &Span,
        definition: &Definition,
    ) -> Result<Bound, Error> {
        let Definition::Monitor(ty, lines, counting) = definition else {
            unreachable!("only monitors come here")
        };
        let file: &File = &self.scope.main;
        let key = (self.fingerprint(file, definition.to_text(name)), Vec::new());
        let (id, is_new, mut values) = self.expand((name, span), Context::top(file), |this| {
            this.storage(key, &[ty], span)
        })?;
        let bound = (
            values.remove(0),
            Mentions {
                system: true,
                generators: [id].into(),
                ..Mentions::default()
            },
        );
        self.globals
            .insert((&file.name, name.to_owned()), bound.clone());
        if is_new {
            // A monitor is a variable, so a define that reaches it may in turn be used by it.
            let outer = std::mem::take(&mut self.expanding);
            let ((), inner) = self.apart(|this| {
                this.within(Context::top(file), |this| {
                    this.add_lines(id, lines, false)?;
                    counting
                        .as_ref()
                        .map_or(Ok(()), |counting| this.count(id, &bound.0, counting))
                })
            })?;
            self.expanding = outer;
            self.circuit.generators[id].uses = inner.generators.into_iter().collect();
        }
        Ok(bound)
    }

    fn count(&mut self, id: GeneratorId, value: &Value, counting: &Counting) -> Result<(), Error> {
        let (Value::Int(now), Value::Int(next)) = (value, value.primed(self.circuit)) else {
            unreachable!("a counter has a range")
        };
        let (low, high) = (Integer::constant(now.low), Integer::constant(now.high));
        let (stays, mut events) = (next.equals(now, self.circuit), Vec::new());
        for (event, condition) in &counting.events {
            let happens = self.boolean(condition)?;
            let mut moved = |change: i64, bound: &Integer, policy, opposite: &Integer| {
                let at_bound = match policy {
                    AtBound::Stuck => Wire::FALSE,
                    AtBound::Keep => stays,
                    AtBound::Modulo => next.equals(opposite, self.circuit),
                };
                let inside = next.equals(
                    &now.add(&Integer::constant(change), self.circuit),
                    self.circuit,
                );
                let is_at_bound = now.equals(bound, self.circuit);
                self.circuit.choose(is_at_bound, at_bound, inside)
            };
            let effect = match event {
                Event::Inc => moved(1, &high, counting.overflow, &low),
                Event::Dec => moved(-1, &low, counting.underflow, &high),
                Event::Reset => next.equals(&low, self.circuit),
            };
            let rule = self.circuit.implies(happens, effect);
            self.circuit.generators[id].step.push(rule);
            events.push(happens);
        }
        let rule = self.circuit.any(events.into_iter().chain([stays]));
        self.circuit.generators[id].step.push(rule);
        Ok(())
    }
}

impl Lowering<'_> {
    /// `budget` counts down, since named expressions can double in size at each level.
    fn words(&mut self, regex: &Regex, span: &Span, budget: &mut usize) -> Result<Words, Error> {
        let too_large = || {
            self.error(
                span,
                format!(
                    "a regular expression may have {} parts at most",
                    limits::NESTING
                ),
            )
        };
        *budget = budget.checked_sub(1).ok_or_else(too_large)?;
        self.descend(span, |this| {
            let mut inner = |regex| this.words(regex, span, budget);
            Ok(match regex {
                Regex::Constant(true) => NO_WORD.complement(),
                Regex::Constant(false) => NO_WORD,
                Regex::EmptyWord => EMPTY_WORD,
                Regex::Complement(regex) => inner(regex)?.complement(),
                Regex::Sequence(a, b) => inner(a)?.then(inner(b)?),
                Regex::Union(a, b) => inner(a)?.or(inner(b)?),
                Regex::Intersection(a, b) => inner(a)?
                    .complement()
                    .or(inner(b)?.complement())
                    .complement(),
                Regex::Repeat(regex, least, most) => {
                    let (words, count) = (Rc::new(inner(regex)?), this.size(least)? as usize);
                    let most = most
                        .as_ref()
                        .map(|most| this.size(most))
                        .transpose()?
                        .map(|most| most as usize);
                    if most.is_some_and(|most| most < count) {
                        return Err(
                            this.error(&least.span, "the least count is above the greatest")
                        );
                    }
                    Words::Repeat(words, count, most)
                }
                Regex::Step(expr) => {
                    let (wire, mentions) = this.apart(|this| this.boolean(expr))?;
                    if mentions.next {
                        return Err(
                            this.error(&expr.span, "a regular expression cannot use `next`")
                        );
                    }
                    this.mentions.add(&mentions);
                    Words::Step(wire)
                }
                Regex::Named(name) => match this.scope.declared(this.context.file, &name.text) {
                    Some((file, Definition::Regexp(regex))) => {
                        this.expand((&name.text, &name.span), Context::top(file), |this| {
                            this.words(regex, span, budget)
                        })?
                    }
                    _ => {
                        return Err(this.unknown(
                            &name.span,
                            "regexp",
                            &name.text,
                            this.context.file.names(),
                        ));
                    }
                },
            })
        })
    }

    /// Builds the automaton, and gives its goal.
    pub(super) fn trigger(
        &mut self,
        cause: &Regex,
        effect: &Regex,
        span: &Span,
    ) -> Result<Vec<Wire>, Error> {
        let mut budget = 2 * limits::NESTING;
        let ((cause, effect), inner) = self.apart(|this| {
            Ok((
                this.words(cause, span, &mut budget)?,
                this.words(effect, span, &mut budget)?,
            ))
        })?;
        if effect.accepts_empty() {
            return Ok(Vec::new());
        }
        let Some((states, moves)) =
            stacker::maybe_grow(4 << 20, 4 << 20, || automaton(&cause, &effect))
        else {
            return Err(self.error(
                span,
                format!(
                    "this trigger needs more than {} states",
                    limits::REGEX_STATES
                ),
            ));
        };
        let width = states.len().next_power_of_two().trailing_zeros() as usize;
        let (id, is_new) = self.generator(
            (format!("trigger {cause:?} {effect:?}"), Vec::new()),
            width,
            span,
        )?;
        if is_new {
            let bits: Vec<Bit> = self.circuit.generators[id].bits.clone();
            let now: Vec<Wire> = bits
                .iter()
                .map(|&bit| self.circuit.bit(bit, false))
                .collect();
            let code = |state: usize| {
                now.iter()
                    .enumerate()
                    .map(move |(at, bit)| bit.inverted_if(state >> at & 1 == 0))
            };
            let is_in: Vec<Wire> = (0..states.len())
                .map(|state| self.circuit.all(code(state)))
                .collect();
            for (place, &bit) in bits.iter().enumerate() {
                let setting = moves.iter().filter(|(.., to)| to >> place & 1 == 1);
                let cases: Vec<Wire> = setting
                    .map(|(from, known, _)| {
                        self.circuit.all([&known[..], &[is_in[*from]]].concat())
                    })
                    .collect();
                let (next, set) = (self.circuit.bit(bit, true), self.circuit.any(cases));
                let rule = self.circuit.iff(next, set);
                self.circuit.generators[id].step.push(rule);
            }
            let goal = self.circuit.any(
                states
                    .iter()
                    .zip(&is_in)
                    .filter(|(state, _)| state.is_goal)
                    .map(|pair| *pair.1),
            );
            self.circuit.generators[id].initial.push(is_in[0]);
            self.circuit.generators[id].justice.push(goal);
        }
        self.read_generator(id, &inner);
        Ok(self.circuit.generators[id].justice.clone())
    }
}
