//! Regular expressions over wires, and their derivatives.
//!
//! The derivative of `R` by a step `a` matches the words `w` for which `R` matches `a w`:
//!
//! ```text
//! ∂[p]      = () if p holds on a, and otherwise false
//! ∂(R S)    = ∂R S, united with ∂S if R matches the empty word
//! ∂(R | S)  = ∂R | ∂S
//! ∂(~R)     = ~∂R
//! ∂(R{n,m}) = ∂R R{n-1,m-1}
//! ```
//!
//! Unions are kept as sets and sequences are flattened, so that an expression has only finitely
//! many derivatives. The alphabet is too large to list, so a step is given by the conditions known
//! to hold on it, and a derivative can ask for one more to be decided.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::spec::circuit::Wire;

/// The derived order is the order in which a union's conditions are decided, and so it affects how
/// an automaton's states are numbered.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum NormalRegex {
    Step(Wire),
    Sequence(Vec<NormalRegex>),
    Union(BTreeSet<NormalRegex>),
    Complement(Rc<NormalRegex>),
    Repeat {
        body: Rc<NormalRegex>,
        least: usize,
        most: Option<usize>,
    },
}

/// A condition on which a derivative depends, and whose value is not known.
pub struct Undecided(pub Wire);

impl NormalRegex {
    pub const NO_WORD: Self = Self::Union(BTreeSet::new());
    pub const EMPTY_WORD: Self = Self::Sequence(Vec::new());

    pub fn followed_by(self, rest: Self) -> Self {
        let mut factors = self.into_factors();
        factors.extend(rest.into_factors());
        if factors.contains(&Self::NO_WORD) {
            Self::NO_WORD
        } else if factors.len() == 1 {
            factors.remove(0)
        } else {
            Self::Sequence(factors)
        }
    }

    pub fn union(self, other: Self) -> Self {
        let mut alternatives = self.into_alternatives();
        alternatives.extend(other.into_alternatives());
        if alternatives.len() == 1 {
            alternatives.pop_first().expect("there is one alternative")
        } else {
            Self::Union(alternatives)
        }
    }

    pub fn intersection(self, other: Self) -> Self {
        self.complement().union(other.complement()).complement()
    }

    pub fn complement(self) -> Self {
        match self {
            Self::Complement(body) => Rc::unwrap_or_clone(body),
            _ => Self::Complement(Rc::new(self)),
        }
    }

    fn into_factors(self) -> Vec<Self> {
        match self {
            Self::Sequence(factors) => factors,
            _ => vec![self],
        }
    }

    fn into_alternatives(self) -> BTreeSet<Self> {
        match self {
            Self::Union(alternatives) => alternatives,
            _ => BTreeSet::from([self]),
        }
    }

    /// Whether it matches the empty word.
    pub fn is_nullable(&self) -> bool {
        match self {
            Self::Step(_) => false,
            Self::Sequence(factors) => factors.iter().all(Self::is_nullable),
            Self::Union(alternatives) => alternatives.iter().any(Self::is_nullable),
            Self::Complement(body) => !body.is_nullable(),
            Self::Repeat { body, least, .. } => *least == 0 || body.is_nullable(),
        }
    }

    /// The derivative by any step on which all of `known` hold. The number of nodes that it visits
    /// or copies is added to `work`.
    pub fn derivative(&self, known: &[Wire], work: &mut usize) -> Result<Self, Undecided> {
        *work += 1;
        match self {
            Self::Step(wire) if known.contains(wire) => Ok(Self::EMPTY_WORD),
            Self::Step(wire) if known.contains(&!*wire) => Ok(Self::NO_WORD),
            Self::Step(wire) => Err(Undecided(*wire)),
            Self::Sequence(factors) => {
                let mut derivative = Self::NO_WORD;
                for (position, factor) in factors.iter().enumerate() {
                    *work += factors.len() - position;
                    let head = factor.derivative(known, work)?;
                    let tail = Self::Sequence(factors[position + 1..].to_vec());
                    derivative = derivative.union(head.followed_by(tail));
                    if !factor.is_nullable() {
                        break;
                    }
                }
                Ok(derivative)
            }
            Self::Union(alternatives) => {
                let mut derivative = Self::NO_WORD;
                for alternative in alternatives {
                    derivative = derivative.union(alternative.derivative(known, work)?);
                }
                Ok(derivative)
            }
            Self::Complement(body) => Ok(body.derivative(known, work)?.complement()),
            Self::Repeat { body, least, most } => match most {
                Some(0) => Ok(Self::NO_WORD),
                Some(1) => body.derivative(known, work),
                _ => {
                    let head = body.derivative(known, work)?;
                    Ok(head.followed_by(Self::Repeat {
                        body: Rc::clone(body),
                        least: least.saturating_sub(1),
                        most: most.map(|most| most - 1),
                    }))
                }
            },
        }
    }
}
