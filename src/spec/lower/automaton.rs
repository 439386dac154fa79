//! Triggers: a deterministic automaton built from the derivatives of two regular expressions.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::limits;
use crate::spec::circuit::Wire;

/// A regular expression in a normal form, so that it has finitely many derivatives.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Words {
    Step(Wire),
    /// Empty: only the empty word.
    Sequence(Vec<Words>),
    /// Empty: no word.
    Union(BTreeSet<Words>),
    Complement(Rc<Words>),
    Repeat(Rc<Words>, usize, Option<usize>),
}

pub const NO_WORD: Words = Words::Union(BTreeSet::new());
pub const EMPTY_WORD: Words = Words::Sequence(Vec::new());

impl Words {
    pub fn then(self, rest: Self) -> Self {
        let parts = |words| {
            if let Self::Sequence(parts) = words {
                parts
            } else {
                vec![words]
            }
        };
        let mut parts = [parts(self), parts(rest)].concat();
        match parts.len() {
            _ if parts.contains(&NO_WORD) => NO_WORD,
            1 => parts.remove(0),
            _ => Self::Sequence(parts),
        }
    }

    pub fn or(self, other: Self) -> Self {
        let parts = |words| {
            if let Self::Union(parts) = words {
                parts
            } else {
                BTreeSet::from([words])
            }
        };
        let mut all = parts(self);
        all.extend(parts(other));
        if all.len() == 1 {
            all.pop_first().expect("one part")
        } else {
            Self::Union(all)
        }
    }

    pub fn complement(self) -> Self {
        if let Self::Complement(inner) = self {
            Rc::unwrap_or_clone(inner)
        } else {
            Self::Complement(Rc::new(self))
        }
    }

    pub fn accepts_empty(&self) -> bool {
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
                    all = all.or(part
                        .after(known, work)?
                        .then(Self::Sequence(parts[position + 1..].to_vec())));
                    if !part.accepts_empty() {
                        break;
                    }
                }
                all
            }
            Self::Union(parts) => parts
                .iter()
                .try_fold(NO_WORD, |all, part| Ok(all.or(part.after(known, work)?)))?,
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
pub struct State {
    in_effect: bool,
    pub is_goal: bool,
    rest: Words,
}

/// From a state, on conditions, to a state.
pub type Move = (usize, Vec<Wire>, usize);

/// The reachable states, the first being initial, and their moves. `None` if there are too many.
pub fn automaton(cause: &Words, effect: &Words) -> Option<(Vec<State>, Vec<Move>)> {
    let waiting = match cause.accepts_empty() {
        true => State {
            in_effect: true,
            is_goal: true,
            rest: effect.clone(),
        },
        false => State {
            in_effect: false,
            is_goal: true,
            rest: cause.clone(),
        },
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
            Ok(rest) if !rest.accepts_empty() => State {
                in_effect,
                is_goal: !in_effect,
                rest,
            },
            Ok(_) if in_effect => waiting.clone(),
            Ok(_) => State {
                in_effect: true,
                is_goal: false,
                rest: effect.clone(),
            },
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
