//! Formulas over four Boolean variables, and a parser for the part of Spectra that they need.

pub const NAMES: [&str; 4] = ["a", "b", "x", "y"];
/// The first two variables are inputs.
pub const INPUTS: usize = 2;
pub const LETTERS: usize = 1 << NAMES.len();

/// The values of the variables in one step: bit `i` is the value of `NAMES[i]`.
pub type Letter = usize;

pub fn bit(word: usize, place: usize) -> bool {
    (word >> place) & 1 == 1
}

/// Every choice of the inputs, as a letter whose outputs are false.
pub fn input_letters() -> std::ops::Range<Letter> {
    0..1 << INPUTS
}

/// The letters that share the inputs of `letter`.
pub fn replies(letter: Letter) -> impl Iterator<Item = Letter> {
    let inputs = letter % (1 << INPUTS);
    (inputs..LETTERS).step_by(1 << INPUTS)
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
    Var(usize),
    Not(Box<Expr>),
    Next(Box<Expr>),
    Prev(Box<Expr>),
    Once(Box<Expr>),
    Binary(Connective, Box<Expr>, Box<Expr>),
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

    /// Every subformula, each after those that it contains.
    pub fn subformulas(&self) -> Vec<&Self> {
        let mut all = match self {
            Self::Const(_) | Self::Var(_) => Vec::new(),
            Self::Not(inner) | Self::Next(inner) | Self::Prev(inner) | Self::Once(inner) => {
                inner.subformulas()
            }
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
    pub fn parse(text: &str) -> Self {
        let mut parser = Parser { rest: text };
        let body = parser.body();
        assert_eq!(parser.rest, "");
        body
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

/// From the loosest to the tightest.
const CONNECTIVES: [(&str, Connective); 4] = [
    ("->", Connective::Implies),
    ("<->", Connective::Iff),
    ("|", Connective::Or),
    ("&", Connective::And),
];

struct Parser<'a> {
    rest: &'a str,
}

impl Parser<'_> {
    /// Moves past `token` if it comes next, and says whether it did.
    fn accept(&mut self, token: &str) -> bool {
        let Some(rest) = self.rest.trim_start().strip_prefix(token) else {
            return false;
        };
        self.rest = rest;
        true
    }

    fn expect(&mut self, token: &str) {
        assert!(self.accept(token), "no {token} at {}", self.rest);
    }

    fn body(&mut self) -> Body {
        if self.accept("pRespondsToS(") {
            let trigger = self.expr();
            self.expect(",");
            let reply = self.expr();
            self.expect(")");
            Body::Response { trigger, reply }
        } else if self.accept("GF ") {
            Body::Justice(self.expr())
        } else if self.accept("G ") {
            Body::Trans(self.expr())
        } else if self.accept("alw ") {
            Body::Always(self.expr())
        } else {
            Body::Initial(self.expr())
        }
    }

    fn expr(&mut self) -> Expr {
        self.binary(0)
    }

    /// Reads an expression whose connectives are `CONNECTIVES[level..]`.
    fn binary(&mut self, level: usize) -> Expr {
        let Some(&(token, connective)) = CONNECTIVES.get(level) else {
            return self.atom();
        };
        let left = self.binary(level + 1);
        if !self.accept(token) {
            return left;
        }
        Expr::binary(connective, left, self.binary(level))
    }

    fn atom(&mut self) -> Expr {
        if self.accept("!") {
            Expr::Not(self.atom().into())
        } else if self.accept("next") {
            Expr::Next(self.atom().into())
        } else if self.accept("PREV") {
            Expr::Prev(self.atom().into())
        } else if self.accept("ONCE") {
            Expr::Once(self.atom().into())
        } else if self.accept("(") {
            let inner = self.expr();
            self.expect(")");
            inner
        } else if self.accept("true") {
            Expr::Const(true)
        } else if self.accept("false") {
            Expr::Const(false)
        } else {
            self.variable()
        }
    }

    fn variable(&mut self) -> Expr {
        for (index, name) in NAMES.iter().enumerate() {
            if self.accept(name) {
                return Expr::Var(index);
            }
        }
        panic!("no variable at {}", self.rest)
    }
}
