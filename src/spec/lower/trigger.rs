//! Lowers triggers, `trig cause |=> effect`, and the `regexp(..)` formulas that are short for them.
//!
//! A trigger is a generator whose bits hold the state of an [`Automaton`], in binary.

use std::rc::Rc;

use super::automaton::{Automaton, INITIAL_STATE, StateId};
use super::context::Context;
use super::normal_regex::NormalRegex;
use super::{Lowering, Nesting};
use crate::base::{Error, limits};
use crate::spec::ast::{Definition, Expr, Name, Regex, Span, Temporal};
use crate::spec::circuit::{Circuit, GeneratorId, GeneratorKey, Wire};
use crate::spec::scope::Resolved;

/// The most nodes in a trigger's two expressions once their names are expanded, which can double
/// their size at each level.
const MOST_REGEX_NODES: usize = 2 * limits::NESTING;

/// Taking derivatives recurses with no guard of its own, over at most [`MOST_REGEX_NODES`] levels.
const AUTOMATON_STACK_BYTES: usize = 4 << 20;

/// What is shared while the two expressions of one trigger are lowered.
struct RegexBudget<'s> {
    nodes_left: usize,
    /// Where to report that a limit is exceeded.
    span: &'s Span,
}

impl Lowering<'_> {
    /// `G regexp(R)` is `trig () |=> R`, and `GF regexp(R)` is `trig () |=> true R`.
    pub(super) fn lower_repeated(
        &mut self,
        temporal: Temporal,
        regex: &Regex,
        span: &Span,
    ) -> Result<Vec<Wire>, Error> {
        match temporal {
            Temporal::Trans => self.lower_trigger(&Regex::EmptyWord, regex, span),
            Temporal::Justice => {
                let any_word = Box::new(Regex::Constant(true));
                let effect = Regex::Sequence(any_word, Box::new(regex.clone()));
                self.lower_trigger(&Regex::EmptyWord, &effect, span)
            }
            Temporal::Initially | Temporal::Always => {
                Err(self.error(span, "`regexp(..)` follows `G` or `GF`"))
            }
        }
    }

    /// Gives the trigger's goals. It has one, or none if its effect matches the empty word.
    pub(super) fn lower_trigger(
        &mut self,
        cause: &Regex,
        effect: &Regex,
        span: &Span,
    ) -> Result<Vec<Wire>, Error> {
        let mut budget = RegexBudget {
            nodes_left: MOST_REGEX_NODES,
            span,
        };
        let cause = self.collect_mentions(|this| this.lower_regex(cause, &mut budget))?;
        let effect = self.collect_mentions(|this| this.lower_regex(effect, &mut budget))?;
        if effect.value.is_nullable() {
            return Ok(Vec::new());
        }

        let automaton = stacker::maybe_grow(AUTOMATON_STACK_BYTES, AUTOMATON_STACK_BYTES, || {
            Automaton::for_trigger(&cause.value, &effect.value)
        });
        let Some(automaton) = automaton else {
            let most = limits::REGEX_STATES;
            return Err(self.error(span, format!("this trigger needs more than {most} states")));
        };
        let key = GeneratorKey::Trigger {
            fingerprint: format!("{:?} {:?}", cause.value, effect.value),
        };
        let bit_count = automaton.state_count().next_power_of_two().ilog2() as usize;
        let generator = self.find_or_add_generator(key, bit_count, span)?;
        if generator.is_new {
            add_automaton_rules(self.circuit, generator.id, &automaton);
        }

        let mut rule_mentions = cause.mentions;
        rule_mentions.add(&effect.mentions);
        self.mention_generator(generator.id, &rule_mentions);
        Ok(self.circuit.generators[generator.id].justice.clone())
    }

    fn lower_regex(
        &mut self,
        regex: &Regex,
        budget: &mut RegexBudget,
    ) -> Result<NormalRegex, Error> {
        if budget.nodes_left == 0 {
            let most = limits::NESTING;
            let message = format!("a regular expression may have {most} parts at most");
            return Err(self.error(budget.span, message));
        }
        budget.nodes_left -= 1;
        self.recurse(budget.span, Nesting::Operator, |this| {
            this.lower_regex_by_kind(regex, budget)
        })
    }

    fn lower_regex_by_kind(
        &mut self,
        regex: &Regex,
        budget: &mut RegexBudget,
    ) -> Result<NormalRegex, Error> {
        Ok(match regex {
            Regex::Constant(true) => NormalRegex::NO_WORD.complement(),
            Regex::Constant(false) => NormalRegex::NO_WORD,
            Regex::EmptyWord => NormalRegex::EMPTY_WORD,
            Regex::Step(condition) => self.lower_regex_step(condition)?,
            Regex::Named(name) => self.lower_named_regex(name, budget)?,
            Regex::Complement(body) => self.lower_regex(body, budget)?.complement(),
            Regex::Repeat { body, least, most } => {
                let body = self.lower_regex(body, budget)?;
                self.lower_repetition(body, least, most.as_ref())?
            }
            Regex::Sequence(left, right) => {
                let left = self.lower_regex(left, budget)?;
                left.followed_by(self.lower_regex(right, budget)?)
            }
            Regex::Union(left, right) => {
                let left = self.lower_regex(left, budget)?;
                left.union(self.lower_regex(right, budget)?)
            }
            Regex::Intersection(left, right) => {
                let left = self.lower_regex(left, budget)?;
                left.intersection(self.lower_regex(right, budget)?)
            }
        })
    }

    fn lower_regex_step(&mut self, condition: &Expr) -> Result<NormalRegex, Error> {
        let lowered = self.lower_with_mentions(condition)?;
        if lowered.mentions.next {
            return Err(self.error(&condition.span, "a regular expression cannot use `next`"));
        }
        self.mentions.add(&lowered.mentions);
        Ok(NormalRegex::Step(lowered.value))
    }

    fn lower_named_regex(
        &mut self,
        name: &Name,
        budget: &mut RegexBudget,
    ) -> Result<NormalRegex, Error> {
        let here = self.context.file;
        let Some(Resolved {
            file,
            item: Definition::Regexp(regex),
        }) = self.scope.resolve(here, &name.text)
        else {
            return Err(self.unknown_name(&name.span, "regexp", &name.text, here.names()));
        };
        self.expand(&name.text, &name.span, Context::top_level(file), |this| {
            this.lower_regex(regex, budget)
        })
    }

    fn lower_repetition(
        &mut self,
        body: NormalRegex,
        least_expr: &Expr,
        most_expr: Option<&Expr>,
    ) -> Result<NormalRegex, Error> {
        let least = self.natural_constant(least_expr)? as usize;
        let most = match most_expr {
            Some(expr) => Some(self.natural_constant(expr)? as usize),
            None => None,
        };
        if most.is_some_and(|most| most < least) {
            return Err(self.error(&least_expr.span, "the least count is above the greatest"));
        }
        Ok(NormalRegex::Repeat {
            body: Rc::new(body),
            least,
            most,
        })
    }
}

/// Makes the bits of the generator `id` follow the automaton, with the goal of being in one of its
/// accepting states.
fn add_automaton_rules(circuit: &mut Circuit, id: GeneratorId, automaton: &Automaton) {
    let bits = circuit.generators[id].bits.clone();
    let code = circuit.current_values(&bits);
    let is_in_state: Vec<Wire> = (0..automaton.state_count())
        .map(|state| encodes_state(circuit, &code, state))
        .collect();

    for (place, &bit) in bits.iter().enumerate() {
        let mut setting_transitions = Vec::new();
        for transition in automaton.transitions() {
            if has_bit(transition.to, place) {
                let guard = transition.guard.iter().copied();
                let is_taken = circuit.all(guard.chain([is_in_state[transition.from]]));
                setting_transitions.push(is_taken);
            }
        }
        let next = circuit.next_value(bit);
        let is_set = circuit.any(setting_transitions);
        let rule = circuit.iff(next, is_set);
        circuit.generators[id].step.push(rule);
    }

    let goal = circuit.any(automaton.accepting_states().map(|state| is_in_state[state]));
    let generator = &mut circuit.generators[id];
    generator.initial.push(is_in_state[INITIAL_STATE]);
    generator.justice.push(goal);
}

/// The condition that the wires of `code` spell the number `state`.
fn encodes_state(circuit: &mut Circuit, code: &[Wire], state: StateId) -> Wire {
    let literals = code
        .iter()
        .enumerate()
        .map(|(place, wire)| wire.inverted_if(!has_bit(state, place)));
    circuit.all(literals)
}

fn has_bit(state: StateId, place: usize) -> bool {
    (state >> place) & 1 == 1
}
