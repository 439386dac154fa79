//! Triggers: a deterministic automaton built from the derivatives of two regular expressions.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Context, Lowering};
use crate::error::Error;
use crate::limits;
use crate::spectra::ast::{Definition, Regex, Span};
use crate::spectra::circuit::{Bit, Wire};

/// A regular expression in a normal form, so that it has finitely many derivatives.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Words {
    Step(Wire),
    /// Empty: only the empty word.
    Sequence(Vec<Words>),
    /// Empty: no word.
    Union(BTreeSet<Words>),
    Complement(Rc<Words>),
    Repeat(Rc<Words>, usize, Option<usize>),
}

const NO_WORD: Words = Words::Union(BTreeSet::new());
const EMPTY_WORD: Words = Words::Sequence(Vec::new());

impl Words {
    fn then(self, rest: Self) -> Self {
        let parts = |words| if let Self::Sequence(parts) = words { parts } else { vec![words] };
        let mut parts = [parts(self), parts(rest)].concat();
        match parts.len() {
            _ if parts.contains(&NO_WORD) => NO_WORD,
            1 => parts.remove(0),
            _ => Self::Sequence(parts),
        }
    }

    fn or(self, other: Self) -> Self {
        let parts = |words| if let Self::Union(parts) = words { parts } else { BTreeSet::from([words]) };
        let mut all = parts(self);
        all.extend(parts(other));
        if all.len() == 1 { all.pop_first().expect("one part") } else { Self::Union(all) }
    }

    fn complement(self) -> Self {
        if let Self::Complement(inner) = self { Rc::unwrap_or_clone(inner) } else { Self::Complement(Rc::new(self)) }
    }

    fn accepts_empty(&self) -> bool {
        match self {
            Self::Step(_) => false,
            Self::Sequence(parts) => parts.iter().all(Self::accepts_empty),
            Self::Union(parts) => parts.iter().any(Self::accepts_empty),
            Self::Complement(inner) => !inner.accepts_empty(),
            Self::Repeat(inner, least, _) => *least == 0 || inner.accepts_empty(),
        }
    }

    /// What may follow a step on which `known` holds, or a condition that must be decided first.
    fn after(&self, known: &[Wire], work: &mut usize) -> Result<Self, Wire> {
        *work += 1;
        Ok(match self {
            Self::Step(wire) if known.contains(wire) => EMPTY_WORD,
            Self::Step(wire) if known.contains(&!*wire) => NO_WORD,
            Self::Step(wire) => return Err(*wire),
            Self::Sequence(parts) => {
                let mut all = NO_WORD;
                for (position, part) in parts.iter().enumerate() {
                    *work += parts.len() - position;
                    all = all.or(part.after(known, work)?.then(Self::Sequence(parts[position + 1..].to_vec())));
                    if !part.accepts_empty() {
                        break;
                    }
                }
                all
            }
            Self::Union(parts) => parts.iter().try_fold(NO_WORD, |all, part| Ok(all.or(part.after(known, work)?)))?,
            Self::Complement(inner) => inner.after(known, work)?.complement(),
            Self::Repeat(_, _, Some(0)) => NO_WORD,
            Self::Repeat(inner, _, Some(1)) => inner.after(known, work)?,
            Self::Repeat(inner, least, most) => inner.after(known, work)?.then(Self::Repeat(
                inner.clone(),
                least.saturating_sub(1),
                most.map(|n| n - 1),
            )),
        })
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    in_effect: bool,
    is_goal: bool,
    rest: Words,
}

/// From a state, on conditions, to a state.
type Move = (usize, Vec<Wire>, usize);

/// The reachable states, the first being initial, and their moves. `None` if there are too many.
fn automaton(cause: &Words, effect: &Words) -> Option<(Vec<State>, Vec<Move>)> {
    let waiting = match cause.accepts_empty() {
        true => State { in_effect: true, is_goal: true, rest: effect.clone() },
        false => State { in_effect: false, is_goal: true, rest: cause.clone() },
    };
    let (mut states, mut moves, mut work) = (vec![waiting.clone()], Vec::new(), 0);
    let mut numbers = FxHashMap::from_iter([(waiting.clone(), 0)]);
    let mut pending = vec![(0, vec![Wire::TRUE])];
    while let Some((from, known)) = pending.pop() {
        if states.len() > limits::REGEX_STATES || work > limits::UNROLLED {
            return None;
        }
        let in_effect = states[from].in_effect;
        let state = match states[from].rest.after(&known, &mut work) {
            Err(open) => {
                pending.extend([open, !open].map(|case| (from, [&known[..], &[case]].concat())));
                continue;
            }
            Ok(rest) if !rest.accepts_empty() => State { in_effect, is_goal: !in_effect, rest },
            Ok(_) if in_effect => waiting.clone(),
            Ok(_) => State { in_effect: true, is_goal: false, rest: effect.clone() },
        };
        let to = *numbers.entry(state).or_insert_with_key(|state| {
            pending.push((states.len(), vec![Wire::TRUE]));
            states.push(state.clone());
            states.len() - 1
        });
        moves.push((from, known, to));
    }
    Some((states, moves))
}

impl Lowering<'_> {
    /// `budget` counts down, since named expressions can double in size at each level.
    fn words(&mut self, regex: &Regex, span: &Span, budget: &mut usize) -> Result<Words, Error> {
        let too_large = || self.error(span, format!("a regular expression may have {} parts at most", limits::NESTING));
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
                Regex::Intersection(a, b) => inner(a)?.complement().or(inner(b)?.complement()).complement(),
                Regex::Repeat(regex, least, most) => {
                    let (words, count) = (Rc::new(inner(regex)?), this.size(least)? as usize);
                    let most = most.as_ref().map(|most| this.size(most)).transpose()?.map(|most| most as usize);
                    if most.is_some_and(|most| most < count) {
                        return Err(this.error(&least.span, "the least count is above the greatest"));
                    }
                    Words::Repeat(words, count, most)
                }
                Regex::Step(expr) => {
                    let (wire, mentions) = this.apart(|this| this.boolean(expr))?;
                    if mentions.next {
                        return Err(this.error(&expr.span, "a regular expression cannot use `next`"));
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
                    _ => return Err(this.unknown(&name.span, "regexp", &name.text, this.context.file.names())),
                },
            })
        })
    }

    /// Builds the automaton, and gives its goal.
    pub(super) fn trigger(&mut self, cause: &Regex, effect: &Regex, span: &Span) -> Result<Vec<Wire>, Error> {
        let mut budget = 2 * limits::NESTING;
        let ((cause, effect), inner) =
            self.apart(|this| Ok((this.words(cause, span, &mut budget)?, this.words(effect, span, &mut budget)?)))?;
        if effect.accepts_empty() {
            return Ok(Vec::new());
        }
        let Some((states, moves)) = stacker::maybe_grow(4 << 20, 4 << 20, || automaton(&cause, &effect)) else {
            return Err(self.error(span, format!("this trigger needs more than {} states", limits::REGEX_STATES)));
        };
        let width = states.len().next_power_of_two().trailing_zeros() as usize;
        let (id, is_new) = self.generator((format!("trigger {cause:?} {effect:?}"), Vec::new()), width, span)?;
        if is_new {
            let bits: Vec<Bit> = self.circuit.generators[id].bits.clone();
            let now: Vec<Wire> = bits.iter().map(|&bit| self.circuit.bit(bit, false)).collect();
            let code =
                |state: usize| now.iter().enumerate().map(move |(at, bit)| bit.inverted_if(state >> at & 1 == 0));
            let is_in: Vec<Wire> = (0..states.len()).map(|state| self.circuit.all(code(state))).collect();
            for (place, &bit) in bits.iter().enumerate() {
                let setting = moves.iter().filter(|(.., to)| to >> place & 1 == 1);
                let cases: Vec<Wire> =
                    setting.map(|(from, known, _)| self.circuit.all([&known[..], &[is_in[*from]]].concat())).collect();
                let (next, set) = (self.circuit.bit(bit, true), self.circuit.any(cases));
                let rule = self.circuit.iff(next, set);
                self.circuit.generators[id].step.push(rule);
            }
            let goal =
                self.circuit.any(states.iter().zip(&is_in).filter(|(state, _)| state.is_goal).map(|pair| *pair.1));
            self.circuit.generators[id].initial.push(is_in[0]);
            self.circuit.generators[id].justice.push(goal);
        }
        self.read_generator(id, &inner);
        Ok(self.circuit.generators[id].justice.clone())
    }
}
