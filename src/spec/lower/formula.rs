//! Lowers a whole assumption or guarantee to what it adds to the GR(1) game.
//!
//! ```text
//! ini p     initial = p
//! G p       step = p
//! alw p     initial = p and step = p', or else as G p (see `Temporal::Always`)
//! GF p      justice = p, or PREV(p) if p uses next
//! ```
//!
//! Pattern instances and triggers add only goals. Their other rules belong to their generators.

use super::context::Lowered;
use super::{Lowering, Nesting};
use crate::base::Error;
use crate::spec::ast::*;
use crate::spec::circuit::{GeneratorId, Wire};

/// What one formula demands of one player. Formulas with equal meanings make equal games.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Meaning {
    pub side: Side,
    /// A conjunct of `env_init` or `sys_init`.
    pub initial: Wire,
    /// A conjunct of `env_trans` or `sys_trans`.
    pub step: Wire,
    /// Goals, which read only the current state.
    pub justice: Vec<Wire>,
    /// Every generator that the formula depends on, directly or not, in ascending order.
    pub generators: Vec<GeneratorId>,
    /// It is an `alw` that is tested on each state entered, so `step` reads only the next state.
    pub is_checked_on_entry: bool,
    /// It is a [`Formula::Plain`], and no pattern instance, in which `next` occurs.
    pub uses_next: bool,
    /// It reads next values that are not chosen when it is tested: any in an initial formula, or
    /// the system's in a safety assumption. They are quantified existentially.
    pub reads_unchosen_values: bool,
}

impl Meaning {
    fn trivial(side: Side) -> Self {
        Self {
            side,
            initial: Wire::TRUE,
            step: Wire::TRUE,
            justice: Vec::new(),
            generators: Vec::new(),
            is_checked_on_entry: false,
            uses_next: false,
            reads_unchosen_values: false,
        }
    }

    /// Whether it adds nothing to the game.
    pub(in crate::spec) fn is_trivial(&self) -> bool {
        self.initial == Wire::TRUE
            && self.step == Wire::TRUE
            && self.justice.is_empty()
            && self.generators.is_empty()
    }
}

impl Lowering<'_> {
    /// Errors that concern the formula as a whole point at `span`.
    pub fn lower_formula(
        &mut self,
        side: Side,
        formula: &Formula,
        span: &Span,
    ) -> Result<Meaning, Error> {
        let lowered = self.collect_mentions(|this| this.lower_by_form(side, formula, span))?;
        Ok(Meaning {
            generators: self
                .circuit
                .reachable_generators(lowered.mentions.generators),
            ..lowered.value
        })
    }

    /// All of the meaning but its generators.
    fn lower_by_form(
        &mut self,
        side: Side,
        formula: &Formula,
        span: &Span,
    ) -> Result<Meaning, Error> {
        let justice = match formula {
            _ if let Some(call) = formula.as_call()
                && let Some(pattern) = self.scope.resolve_pattern(call.name) =>
            {
                let arity = pattern.item.parameters.len();
                self.check_arity(call.name, arity, call.arguments.len(), call.span)?;
                self.lower_pattern_instance(pattern, call.arguments, call.span)?
            }
            Formula::Plain(temporal, expr) => return self.lower_plain(side, *temporal, expr),
            Formula::Response(trigger, reply) => {
                let pattern = self.scope.built_in_response();
                self.lower_pattern_instance(pattern, [trigger, reply], span)?
            }
            Formula::Trigger(cause, effect) => self.lower_trigger(cause, effect, span)?,
            Formula::Repeated(temporal, regex) => self.lower_repeated(*temporal, regex, span)?,
            Formula::Existential(_) if side == Side::Guarantee => Vec::new(),
            Formula::Existential(_) => {
                return Err(self.error(span, "`GE` and `GEF` are for guarantees only"));
            }
        };
        Ok(Meaning {
            justice,
            ..Meaning::trivial(side)
        })
    }

    fn lower_plain(
        &mut self,
        side: Side,
        temporal: Temporal,
        expr: &Expr,
    ) -> Result<Meaning, Error> {
        let mut body = self.lower_with_mentions(expr)?;
        if !self.is_slugs() {
            self.check_placement(side, temporal, expr)?;
        }
        let mut meaning = Meaning::trivial(side);
        meaning.uses_next = body.mentions.next;
        meaning.reads_unchosen_values = match temporal {
            Temporal::Initially => body.mentions.next,
            Temporal::Trans | Temporal::Always => {
                side == Side::Assumption && body.mentions.next_of_system_variable
            }
            Temporal::Justice => false,
        };
        if meaning.reads_unchosen_values {
            body.value = self.quantify_unchosen_values(body.value, temporal, &expr.span)?;
        }
        self.mentions.add(&body.mentions);

        // The environment moves first, so it cannot answer for the outputs of the state it enters.
        let controls_entered_state = side == Side::Guarantee || !body.mentions.system_variable;
        match temporal {
            Temporal::Initially => meaning.initial = body.value,
            Temporal::Always if controls_entered_state && !body.mentions.next => {
                meaning.initial = body.value;
                meaning.step = self.circuit.prime(body.value);
                meaning.is_checked_on_entry = true;
            }
            Temporal::Always | Temporal::Trans => meaning.step = body.value,
            Temporal::Justice => meaning
                .justice
                .push(self.goal_on_states(&body, &expr.span)?),
        }
        Ok(meaning)
    }

    /// Lowers a Boolean expression, and leaves it to the caller to pass on what it mentions.
    pub(super) fn lower_with_mentions(&mut self, expr: &Expr) -> Result<Lowered<Wire>, Error> {
        self.collect_mentions(|this| this.lower_boolean(expr))
    }

    /// See [`Meaning::reads_unchosen_values`].
    fn quantify_unchosen_values(
        &mut self,
        mut wire: Wire,
        temporal: Temporal,
        span: &Span,
    ) -> Result<Wire, Error> {
        for bit in self.circuit.support(&[wire]) {
            if temporal == Temporal::Initially || !self.circuit.is_input[bit] {
                // Each bit can double the circuit, and `recurse` checks the limit on its size.
                wire = self.recurse(span, Nesting::Operator, |this| {
                    Ok(this.circuit.exists_next(wire, bit))
                })?;
            }
        }
        Ok(wire)
    }
}
