//! What past operators, patterns, monitors and triggers have in common: finding or making their
//! [`Generator`](crate::spec::circuit::Generator), and adding variables and rules to it.

use super::Lowering;
use super::context::Mentions;
use super::types::Type;
use super::value::{Value, in_range};
use crate::base::Error;
use crate::spec::ast::{BodyLine, Owner, Span, Temporal, TypeExpr};
use crate::spec::circuit::{Bit, GeneratorId, GeneratorKey, Wire};

#[derive(Clone, Copy)]
pub struct GeneratorEntry {
    pub id: GeneratorId,
    /// It has just been made, so the caller has to add its rules.
    pub is_new: bool,
}

/// A generator whose bits hold typed variables.
pub struct GeneratorWithVariables {
    pub generator: GeneratorEntry,
    /// The current value of each variable.
    pub values: Vec<Value>,
}

/// What a list of [`BodyLine`]s is the body of.
#[derive(Clone, Copy, PartialEq)]
pub enum BodyKind {
    /// It may have goals, and in it `alw` always means `G`.
    Pattern,
    /// A monitor or a counter.
    Monitor,
}

impl Lowering<'_> {
    pub(super) fn find_or_add_generator(
        &mut self,
        key: GeneratorKey,
        bit_count: usize,
        span: &Span,
    ) -> Result<GeneratorEntry, Error> {
        if let Some(id) = self.circuit.find_generator(&key) {
            return Ok(GeneratorEntry { id, is_new: false });
        }
        let bits = self.add_bits(bit_count, Owner::Sys, span)?;
        let id = self.circuit.add_generator(key, bits);
        Ok(GeneratorEntry { id, is_new: true })
    }

    /// Finds or makes a generator with a variable of each type. A new one gets the rules that keep
    /// the variables in range.
    pub(super) fn find_or_add_generator_with_variables(
        &mut self,
        key: GeneratorKey,
        type_exprs: &[&TypeExpr],
        span: &Span,
    ) -> Result<GeneratorWithVariables, Error> {
        let mut types = Vec::new();
        for ty in type_exprs {
            types.push(self.evaluate_type(ty)?);
        }
        let bit_count = types.iter().map(Type::width).sum();
        let generator = self.find_or_add_generator(key, bit_count, span)?;

        let all_bits = self.circuit.generators[generator.id].bits.clone();
        let mut unassigned_bits = all_bits.into_iter();
        let mut values = Vec::new();
        for Type { domain, sizes } in &types {
            let value = Value::from_elements("", sizes, &mut |_name| {
                let bits: Vec<Bit> = unassigned_bits.by_ref().take(domain.width()).collect();
                if generator.is_new {
                    let is_in_range = in_range(&bits, domain, self.circuit);
                    self.add_invariant(generator.id, is_in_range);
                }
                Ok(Value::stored_in(&bits, domain, self.circuit))
            })?;
            values.push(value);
        }
        Ok(GeneratorWithVariables { generator, values })
    }

    /// Records that the expression at hand reads the generator `id`, and that the generator's rules
    /// read the generators in `rule_mentions`.
    pub(super) fn mention_generator(&mut self, id: GeneratorId, rule_mentions: &Mentions) {
        let uses = &mut self.circuit.generators[id].uses;
        uses.extend(&rule_mentions.generators);
        uses.sort_unstable();
        uses.dedup();
        self.mentions.add_generator(id);
    }

    /// Makes `wire` hold in the first state, and in each state entered.
    fn add_invariant(&mut self, id: GeneratorId, wire: Wire) {
        let primed = self.circuit.prime(wire);
        let generator = &mut self.circuit.generators[id];
        generator.initial.push(wire);
        generator.step.push(primed);
    }

    /// Lowers the lines of a body, and adds them to the rules of the generator `id`.
    pub(super) fn add_body(
        &mut self,
        id: GeneratorId,
        lines: &[BodyLine],
        kind: BodyKind,
    ) -> Result<(), Error> {
        for BodyLine { temporal, expr } in lines {
            let line = self.lower_with_mentions(expr)?;
            self.mentions.add(&line.mentions);
            match temporal {
                Temporal::Initially if line.mentions.next => {
                    return Err(self.error(&expr.span, "an initial condition cannot use `next`"));
                }
                Temporal::Initially => self.circuit.generators[id].initial.push(line.value),
                Temporal::Always if kind == BodyKind::Monitor && !line.mentions.next => {
                    self.add_invariant(id, line.value);
                }
                Temporal::Always | Temporal::Trans => {
                    self.circuit.generators[id].step.push(line.value);
                }
                Temporal::Justice if kind == BodyKind::Monitor => {
                    return Err(self.error(&expr.span, "a monitor cannot hold a `GF` formula"));
                }
                Temporal::Justice => {
                    let goal = self.goal_on_states(&line, &expr.span)?;
                    self.circuit.generators[id].justice.push(goal);
                }
            }
        }
        Ok(())
    }
}
