//! Formulas over four Boolean variables, and the hidden choices that a solution may add.

pub const NAMES: [&str; 4] = ["a", "b", "x", "y"];
/// The first two variables are inputs.
pub const INPUTS: usize = 2;
pub const LETTERS: usize = 1 << NAMES.len();

/// The values of the variables in one step: bit `i` is the value of `NAMES[i]`. Any bits above
/// those are hidden choices of the system.
pub type Letter = usize;

pub fn bit(word: usize, place: usize) -> bool {
    (word >> place) & 1 == 1
}

/// Every choice of the inputs, as a letter whose outputs are false.
pub fn input_letters() -> std::ops::Range<Letter> {
    0..1 << INPUTS
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Assumption,
    Guarantee,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Connective {
    And,
    Or,
    Implies,
    Iff,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Const(bool),
    /// A place in the letter.
    Var(usize),
    Not(Box<Expr>),
    Next(Box<Expr>),
    Prev(Box<Expr>),
    /// `ONCE` and `SINCE`.
    Once(Box<Occurrence>),
    Binary(Connective, Box<Expr>, Box<Expr>),
}

/// `event` has held, and `ever_since` has in each step after that.
#[derive(Clone, Debug, PartialEq)]
pub struct Occurrence {
    pub event: Expr,
    pub ever_since: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Body {
    Initial(Expr),
    /// Spectra's `G`.
    Trans(Expr),
    /// Spectra's `alw`.
    Always(Expr),
    Justice(Expr),
    Response {
        trigger: Expr,
        reply: Expr,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    pub name: String,
    pub side: Side,
    pub body: Body,
}

impl Expr {
    pub fn binary(connective: Connective, left: Self, right: Self) -> Self {
        Self::Binary(connective, left.into(), right.into())
    }

    pub fn since(ever_since: Self, event: Self) -> Self {
        Self::Once(Occurrence { event, ever_since }.into())
    }

    pub fn negated(&self) -> Self {
        Self::Not(self.clone().into())
    }

    /// It holds now, and did in the steps before, for `steps` steps in all.
    pub fn in_a_row(&self, steps: usize) -> Self {
        let mut chain = self.clone();
        for _ in 1..steps {
            chain = Self::binary(Connective::And, self.clone(), Self::Prev(chain.into()));
        }
        chain
    }

    /// Every subformula, each after those that it contains.
    pub fn subformulas(&self) -> Vec<&Self> {
        let mut all = match self {
            Self::Const(_) | Self::Var(_) => Vec::new(),
            Self::Not(inner) | Self::Next(inner) | Self::Prev(inner) => inner.subformulas(),
            Self::Once(once) => [once.event.subformulas(), once.ever_since.subformulas()].concat(),
            Self::Binary(_, left, right) => [left.subformulas(), right.subformulas()].concat(),
        };
        all.push(self);
        all
    }

    pub fn uses_next(&self) -> bool {
        match self {
            Self::Next(_) => true,
            Self::Not(inner) => inner.uses_next(),
            Self::Binary(_, left, right) => left.uses_next() || right.uses_next(),
            _ => false,
        }
    }

    /// Past operators count too, because Spectra gives their monitors to the system.
    pub fn reads_system(&self) -> bool {
        self.subformulas()
            .iter()
            .any(|part| matches!(part, Self::Prev(_) | Self::Once(_) | Self::Var(INPUTS..)))
    }
}

impl Body {
    pub fn subformulas(&self) -> Vec<&Expr> {
        match self {
            Self::Initial(expr) | Self::Trans(expr) | Self::Always(expr) | Self::Justice(expr) => {
                expr.subformulas()
            }
            Self::Response { trigger, reply } => {
                [trigger.subformulas(), reply.subformulas()].concat()
            }
        }
    }
}

impl Formula {
    pub fn with_body(&self, body: Body) -> Self {
        Self {
            body,
            ..self.clone()
        }
    }

    pub fn is_liveness(&self) -> bool {
        matches!(self.body, Body::Justice(_) | Body::Response { .. })
    }
}

pub fn matching(formulas: &[Formula], is_wanted: impl Fn(&Formula) -> bool) -> Vec<Formula> {
    let wanted = formulas.iter().filter(|formula| is_wanted(formula));
    wanted.cloned().collect()
}

pub fn of_side(formulas: &[Formula], side: Side) -> Vec<Formula> {
    matching(formulas, |formula| formula.side == side)
}

pub fn assumptions(formulas: &[Formula]) -> Vec<Formula> {
    of_side(formulas, Side::Assumption)
}

pub fn guarantees(formulas: &[Formula]) -> Vec<Formula> {
    of_side(formulas, Side::Guarantee)
}

pub fn without(formulas: &[Formula], names: &[String]) -> Vec<Formula> {
    matching(formulas, |formula| !names.contains(&formula.name))
}

/// The places of the hidden choices that `formulas` read, as a letter.
pub fn choices_of<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Letter {
    let mut choices = 0;
    for formula in formulas {
        for part in formula.body.subformulas() {
            if let Expr::Var(place) = part
                && *place >= NAMES.len()
            {
                choices |= 1 << place;
            }
        }
    }
    choices
}
