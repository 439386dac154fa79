//! What a whole assumption or guarantee adds to the game.

use super::Lowering;
use crate::base::Error;
use crate::spec::ast::*;
use crate::spec::circuit::{GeneratorId, Wire};

/// One player's duties from one formula. Formulas with equal meanings make equal games.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Meaning {
    pub side: Side,
    pub initial: Wire,
    pub step: Wire,
    pub justice: Vec<Wire>,
    pub generators: Vec<GeneratorId>,
    /// An `alw` that is tested on each state entered, so that `step` reads only the next state.
    pub on_entry: bool,
    pub uses_next: bool,
    /// It reads next values that are not chosen yet, and is taken to hold if it does for some of them.
    pub looks_too_far: bool,
}

impl Lowering<'_> {
    pub fn formula(
        &mut self,
        side: Side,
        formula: &Formula,
        span: &Span,
    ) -> Result<Meaning, Error> {
        let (initial, step) = (Wire::TRUE, Wire::TRUE);
        let mut meaning = Meaning {
            side,
            initial,
            step,
            justice: vec![],
            generators: vec![],
            on_entry: false,
            uses_next: false,
            looks_too_far: false,
        };
        let ((), mentions) = self.apart(|this| {
            meaning.justice = match formula {
                Formula::Plain(
                    Temporal::Initially,
                    Expr {
                        kind: Kind::Call(name, arguments),
                        span,
                    },
                ) if let Some(pattern) = this.scope.pattern(name) => {
                    this.check_arity(name, pattern.1.parameters.len(), arguments.len(), span)?;
                    this.instance(pattern, &arguments.iter().collect::<Vec<_>>(), span)?
                }
                Formula::Plain(temporal, expr) => return this.plain(*temporal, expr, &mut meaning),
                Formula::Response(trigger, reply) => {
                    this.instance(this.scope.built_in_response(), &[trigger, reply], span)?
                }
                Formula::Trigger(cause, effect) => this.trigger(cause, effect, span)?,
                Formula::Repeated(Temporal::Justice, regex) => {
                    let anything = Box::new(Regex::Constant(true));
                    let effect = Regex::Sequence(anything, Box::new(regex.clone()));
                    this.trigger(&Regex::EmptyWord, &effect, span)?
                }
                Formula::Repeated(Temporal::Trans, regex) => {
                    this.trigger(&Regex::EmptyWord, regex, span)?
                }
                Formula::Repeated(..) => {
                    return Err(this.error(span, "`regexp(..)` follows `G` or `GF`"));
                }
                Formula::Existential(_) if side == Side::Guarantee => Vec::new(),
                Formula::Existential(_) => {
                    return Err(this.error(span, "`GE` and `GEF` are for guarantees only"));
                }
            };
            Ok(())
        })?;
        meaning.generators = self.circuit.reached(mentions.generators);
        Ok(meaning)
    }

    fn plain(
        &mut self,
        temporal: Temporal,
        expr: &Expr,
        meaning: &mut Meaning,
    ) -> Result<(), Error> {
        let (mut wire, mentions) = self.apart(|this| this.boolean(expr))?;
        if !self.is_slugs() {
            self.check_placement(meaning.side, temporal, expr)?;
        }
        meaning.looks_too_far = match temporal {
            Temporal::Initially => mentions.next,
            Temporal::Trans | Temporal::Always => {
                meaning.side == Side::Assumption && mentions.next_of_system
            }
            Temporal::Justice => false,
        };
        for bit in if meaning.looks_too_far {
            self.circuit.support(&[wire])
        } else {
            Vec::new()
        } {
            if temporal == Temporal::Initially || !self.circuit.is_input[bit] {
                wire =
                    self.descend(&expr.span, |this| Ok(this.circuit.for_some_next(wire, bit)))?;
            }
        }
        self.mentions.add(&mentions);
        meaning.uses_next = mentions.next;
        match temporal {
            Temporal::Initially => meaning.initial = wire,
            Temporal::Always
                if !mentions.next && (meaning.side == Side::Guarantee || !mentions.system) =>
            {
                (meaning.initial, meaning.step, meaning.on_entry) =
                    (wire, self.circuit.prime(wire), true);
            }
            Temporal::Always | Temporal::Trans => meaning.step = wire,
            Temporal::Justice if mentions.next => meaning
                .justice
                .push(self.previous(wire, &mentions, &expr.span)?),
            Temporal::Justice => meaning.justice.push(wire),
        }
        Ok(())
    }

    /// Spectra's rules on what a formula may mention. They are shallow, and real files lean on that.
    fn check_placement(&self, side: Side, temporal: Temporal, expr: &Expr) -> Result<(), Error> {
        let next_of = |e: &Expr| match &e.kind {
            Kind::Unary(Unary::Next, operand) => self.bare_variable(operand),
            _ => None,
        };
        let is_system = |owner: Option<Owner>| matches!(owner, Some(Owner::Sys | Owner::Aux));
        let is_seen = !matches!(expr.kind, Kind::Unary(..) | Kind::Call(..));
        let find = |test: &dyn Fn(&Expr) -> bool| expr.walk().find(|e| test(e));
        let (culprit, message) = match (side, temporal) {
            (_, Temporal::Initially) if let Some(culprit) = find(&|e| next_of(e).is_some()) => {
                (Some(culprit), "an initial formula cannot use `next`")
            }
            (Side::Assumption, Temporal::Initially) if is_seen => (
                find(&|e| is_system(self.bare_variable(e))),
                "an initial assumption cannot mention a system variable",
            ),
            (Side::Assumption, Temporal::Trans | Temporal::Always) => (
                find(&|e| is_system(next_of(e))),
                "an assumption cannot use `next` on a system variable",
            ),
            (_, Temporal::Justice) if is_seen || next_of(expr).is_some() => (
                find(&|e| next_of(e).is_some()),
                "a `GF` formula cannot use `next` on a variable",
            ),
            _ => (None, ""),
        };
        culprit.map_or(Ok(()), |culprit| Err(self.error(&culprit.span, message)))
    }
}
