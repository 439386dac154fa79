//! Lowers the past operators. Each becomes one generated bit `b`, with a [`Recurrence`]:
//!
//! ```text
//!                  b at the start   b'
//! PREV p           false            p
//! ONCE p           p                p' ∨ b
//! HISTORICALLY p   p                p' ∧ b
//! p SINCE q        q                q' ∨ (p' ∧ b)
//! p TRIGGERED q    p ∨ q            q' ∨ (p' ∧ b)
//! ```
//!
//! `TRIGGERED` is not the dual of `SINCE`, as it would be in past LTL. It follows the Spectra tool.

use super::Lowering;
use super::context::{Lowered, Mentions};
use crate::base::Error;
use crate::spec::ast::{Binary, Expr, Span};
use crate::spec::circuit::{GeneratorKey, Recurrence, Wire};

impl Lowering<'_> {
    pub(super) fn lower_prev(&mut self, operand: &Expr, span: &Span) -> Result<Wire, Error> {
        let p = self.lower_with_mentions(operand)?;
        self.delayed(&p, span)
    }

    pub(super) fn lower_once(&mut self, operand: &Expr, span: &Span) -> Result<Wire, Error> {
        let p = self.lower_with_mentions(operand)?;
        self.check_has_no_next(&p.mentions, span)?;
        let recurrence = Recurrence {
            initial: p.value,
            set: self.circuit.prime(p.value),
            hold: Wire::TRUE,
        };
        self.history_bit(recurrence, &p.mentions, span)
    }

    pub(super) fn lower_historically(
        &mut self,
        operand: &Expr,
        span: &Span,
    ) -> Result<Wire, Error> {
        let p = self.lower_with_mentions(operand)?;
        self.check_has_no_next(&p.mentions, span)?;
        let recurrence = Recurrence {
            initial: p.value,
            set: Wire::FALSE,
            hold: self.circuit.prime(p.value),
        };
        self.history_bit(recurrence, &p.mentions, span)
    }

    /// Lowers `SINCE` or `TRIGGERED`.
    pub(super) fn lower_since(
        &mut self,
        operator: Binary,
        left: &Expr,
        right: &Expr,
        span: &Span,
    ) -> Result<Wire, Error> {
        let p = self.lower_with_mentions(left)?;
        let q = self.lower_with_mentions(right)?;
        let mut mentions = p.mentions;
        mentions.add(&q.mentions);
        self.check_has_no_next(&mentions, span)?;
        let initial = if operator == Binary::Triggered {
            self.circuit.any([p.value, q.value])
        } else {
            q.value
        };
        let recurrence = Recurrence {
            initial,
            set: self.circuit.prime(q.value),
            hold: self.circuit.prime(p.value),
        };
        self.history_bit(recurrence, &mentions, span)
    }

    fn check_has_no_next(&self, operands: &Mentions, span: &Span) -> Result<(), Error> {
        if operands.next {
            return Err(self.error(span, "`next` cannot stand inside this past operator"));
        }
        Ok(())
    }

    /// A goal in GR(1) is a set of states, so `GF p` becomes `GF PREV(p)` if `p` uses `next`.
    pub(super) fn goal_on_states(
        &mut self,
        goal: &Lowered<Wire>,
        span: &Span,
    ) -> Result<Wire, Error> {
        if goal.mentions.next {
            self.delayed(goal, span)
        } else {
            Ok(goal.value)
        }
    }

    /// A bit that is false at first, and then tells whether `condition` held over the last step.
    fn delayed(&mut self, condition: &Lowered<Wire>, span: &Span) -> Result<Wire, Error> {
        let recurrence = Recurrence {
            initial: Wire::FALSE,
            set: condition.value,
            hold: Wire::FALSE,
        };
        self.history_bit(recurrence, &condition.mentions, span)
    }

    /// The current value of the bit that follows `recurrence`.
    fn history_bit(
        &mut self,
        recurrence: Recurrence,
        operand_mentions: &Mentions,
        span: &Span,
    ) -> Result<Wire, Error> {
        let generator = self.find_or_add_generator(GeneratorKey::Past(recurrence), 1, span)?;
        let bit = self.circuit.generators[generator.id].bits[0];
        let current = self.circuit.current_value(bit);
        let next = self.circuit.next_value(bit);
        if generator.is_new {
            let is_held = self.circuit.all([recurrence.hold, current]);
            let is_set_or_held = self.circuit.any([recurrence.set, is_held]);
            let initial = self.circuit.iff(current, recurrence.initial);
            let step = self.circuit.iff(next, is_set_or_held);
            let rules = &mut self.circuit.generators[generator.id];
            rules.initial.push(initial);
            rules.step.push(step);
        }
        self.mention_generator(generator.id, operand_mentions);
        Ok(current)
    }
}
