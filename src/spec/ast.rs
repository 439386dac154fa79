//! A specification as its author wrote it.

use std::ops::Range;

use serde::{Deserialize, Serialize};

pub type Span = Range<usize>;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Bool(bool),
    Int(i64),
    Name(String),
    Index(Box<Expr>, Box<Expr>),
    Call(String, Vec<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Quantified {
        universal: bool,
        binder: Box<Binder>,
        body: Box<Expr>,
    },
    In {
        negated: bool,
        subject: Box<Expr>,
        members: Vec<(Expr, Option<Expr>)>,
    },
    Reduce(Reduction, Box<Expr>),
    Table(Vec<Expr>),
    /// A condition that a weakening introduces, and that the written file defines under this name.
    Defined(String, Box<Expr>),
    /// An expression as the user spelled it.
    Spelled(String, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Not,
    Negate,
    Next,
    Prev,
    Once,
    Historically,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Implies,
    Iff,
    Xor,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Mod,
    Add,
    Sub,
    Mul,
    Div,
    Since,
    Triggered,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    All,
    Any,
    Sum,
    Prod,
    Min,
    Max,
}

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tightness {
    Quantifier,
    Implies,
    Iff,
    Or,
    And,
    Compare,
    Mod,
    Sum,
    Product,
    Since,
    Past,
    Not,
    Atom,
}

impl Binary {
    pub fn tightness(self) -> Tightness {
        match self {
            Self::Implies => Tightness::Implies,
            Self::Iff => Tightness::Iff,
            Self::Xor => Tightness::Or,
            Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge => Tightness::Compare,
            Self::Mod => Tightness::Mod,
            Self::Add | Self::Sub => Tightness::Sum,
            Self::Mul | Self::Div => Tightness::Product,
            Self::Since | Self::Triggered => Tightness::Since,
        }
    }
}

#[derive(Clone, Debug)]
pub struct TypeExpr {
    pub base: BaseType,
    pub sizes: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub enum BaseType {
    Boolean,
    Range(Expr, Expr),
    Enum(Vec<Name>),
    Named(Name),
}

#[derive(Clone, Debug)]
pub struct Binder {
    pub ty: TypeExpr,
    pub name: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Temporal {
    Initially,
    /// `G`: tested on the state that a step leaves.
    Trans,
    /// `alw`: tested on every state entered, where the formula allows it.
    Always,
    Justice,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    Assumption,
    Guarantee,
}

/// What a constraint demands.
#[derive(Clone, Debug)]
pub enum Formula {
    /// A pattern instance is an `Initially` whose expression is a call.
    Plain(Temporal, Expr),
    /// The paper's `G(trigger -> F reply)`.
    Response(Expr, Expr),
    Trigger(Regex, Regex),
    /// `G regexp(..)` or `GF regexp(..)`.
    Repeated(Temporal, Regex),
    /// `GE` and `GEF`, kept as text since they are not enforced.
    Existential(String),
}

#[derive(Clone, Debug)]
pub enum Regex {
    Step(Expr),
    Constant(bool),
    EmptyWord,
    Named(Name),
    Complement(Box<Regex>),
    Repeat(Box<Regex>, Expr, Option<Expr>),
    Sequence(Box<Regex>, Box<Regex>),
    Union(Box<Regex>, Box<Regex>),
    Intersection(Box<Regex>, Box<Regex>),
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub side: Side,
    pub label: Option<Name>,
    /// The word in `assumption -- name`.
    pub comment_name: Option<String>,
    /// A name by section and line, in a language that has sections.
    pub place_name: Option<String>,
    /// Whether the file says that it must not be weakened.
    pub is_fixed: bool,
    pub parameters: Vec<Binder>,
    pub formula: Formula,
    pub span: Span,
    pub formula_span: Span,
}

impl Statement {
    /// With no name, and no place in a file.
    pub fn new(side: Side, formula: Formula) -> Self {
        Self {
            side,
            label: None,
            comment_name: None,
            place_name: None,
            is_fixed: false,
            parameters: Vec::new(),
            formula,
            span: 0..0,
            formula_span: 0..0,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub parameters: Vec<Name>,
    pub variables: Vec<Binder>,
    pub lines: Vec<(Temporal, Expr)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AtBound {
    #[default]
    Stuck,
    Keep,
    Modulo,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Inc,
    Dec,
    Reset,
}

#[derive(Clone, Debug, Default)]
pub struct Counting {
    pub events: Vec<(Event, Expr)>,
    pub overflow: AtBound,
    pub underflow: AtBound,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Env,
    Sys,
    Aux,
}

#[derive(Clone, Debug)]
pub enum Definition {
    Variable(Owner, TypeExpr),
    Alias(TypeExpr),
    Define(Vec<Expr>, Expr),
    Predicate(Vec<Binder>, Expr),
    Pattern(Pattern),
    /// A monitor, or with `Counting` a counter.
    Monitor(TypeExpr, Vec<(Temporal, Expr)>, Option<Counting>),
    Regexp(Regex),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Dialect {
    #[default]
    Spectra,
    StructuredSlugs,
    Slugsin,
}

#[derive(Clone, Debug, Default)]
pub struct Document {
    pub dialect: Dialect,
    /// What the reader has passed over.
    pub notes: Vec<String>,
    /// Each path, with the span of its quoted text.
    pub imports: Vec<Name>,
    pub module: Option<String>,
    pub definitions: Vec<(Name, Definition)>,
    pub statements: Vec<Statement>,
    /// Edits that turn what only Relent reads into what Spectra reads.
    pub respellings: Vec<(Span, String)>,
}

impl Expr {
    pub fn new(kind: Kind) -> Self {
        Self { kind, span: 0..0 }
    }

    pub fn boolean(value: bool) -> Self {
        Self::new(Kind::Bool(value))
    }

    pub fn name(name: &str) -> Self {
        Self::new(Kind::Name(name.to_owned()))
    }

    pub fn unary(operator: Unary, operand: Self) -> Self {
        Self::new(Kind::Unary(operator, Box::new(operand)))
    }

    pub fn binary(operator: Binary, left: Self, right: Self) -> Self {
        Self::new(Kind::Binary(operator, Box::new(left), Box::new(right)))
    }

    pub fn all(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::chain(operands, true, Kind::And)
    }

    pub fn any(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::chain(operands, false, Kind::Or)
    }

    fn chain(
        operands: impl IntoIterator<Item = Self>,
        neutral: bool,
        kind: fn(Vec<Self>) -> Kind,
    ) -> Self {
        let mut operands: Vec<_> = operands
            .into_iter()
            .filter(|e| !matches!(e.kind, Kind::Bool(value) if value == neutral))
            .collect();
        match operands.len() {
            0 => Self::new(Kind::Bool(neutral)),
            1 => operands.remove(0),
            _ => Self::new(kind(operands)),
        }
    }

    /// The operands of `|`, through any brackets.
    pub fn disjuncts(&self) -> Vec<&Self> {
        match &self.kind {
            Kind::Or(operands) => operands.iter().flat_map(Self::disjuncts).collect(),
            _ => vec![self],
        }
    }

    /// The operands of `&`, through any brackets.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match &self.kind {
            Kind::And(operands) => operands.iter().flat_map(Self::conjuncts).collect(),
            _ => vec![self],
        }
    }

    /// The opposite, as a person would write it.
    pub fn negated(&self) -> Self {
        let compared = |operator, a: &Self, b: &Self| Self::binary(operator, a.clone(), b.clone());
        match &self.kind {
            Kind::Bool(value) => Self::new(Kind::Bool(!value)),
            Kind::Unary(Unary::Not, operand) => (**operand).clone(),
            Kind::Unary(Unary::Next, operand) => Self::unary(Unary::Next, operand.negated()),
            Kind::And(operands) => Self::any(operands.iter().map(Self::negated)),
            Kind::Or(operands) => Self::all(operands.iter().map(Self::negated)),
            Kind::Binary(Binary::Implies, a, b) => Self::all([(**a).clone(), b.negated()]),
            Kind::Binary(Binary::Eq, a, b) if matches!(b.kind, Kind::Bool(_)) => {
                compared(Binary::Eq, a, &b.negated())
            }
            Kind::Binary(Binary::Eq, a, b) => compared(Binary::Ne, a, b),
            Kind::Binary(Binary::Ne, a, b) => compared(Binary::Eq, a, b),
            Kind::Binary(Binary::Lt, a, b) => compared(Binary::Ge, a, b),
            Kind::Binary(Binary::Le, a, b) => compared(Binary::Gt, a, b),
            Kind::Binary(Binary::Gt, a, b) => compared(Binary::Le, a, b),
            Kind::Binary(Binary::Ge, a, b) => compared(Binary::Lt, a, b),
            _ => Self::unary(Unary::Not, self.clone()),
        }
    }

    pub fn operands_mut(&mut self) -> Vec<&mut Self> {
        match &mut self.kind {
            Kind::Bool(_)
            | Kind::Int(_)
            | Kind::Name(_)
            | Kind::Defined(..)
            | Kind::Spelled(..) => Vec::new(),
            Kind::Index(a, b) | Kind::Binary(_, a, b) => vec![a, b],
            Kind::Call(_, all) | Kind::And(all) | Kind::Or(all) | Kind::Table(all) => {
                all.iter_mut().collect()
            }
            Kind::Unary(_, a) | Kind::Reduce(_, a) | Kind::In { subject: a, .. } => vec![a],
            Kind::Quantified { body, .. } => vec![body],
        }
    }

    pub fn operands(&self) -> Vec<&Self> {
        match &self.kind {
            Kind::Bool(_)
            | Kind::Int(_)
            | Kind::Name(_)
            | Kind::Defined(..)
            | Kind::Spelled(..) => Vec::new(),
            Kind::Index(a, b) | Kind::Binary(_, a, b) => vec![a, b],
            Kind::Call(_, all) | Kind::And(all) | Kind::Or(all) | Kind::Table(all) => {
                all.iter().collect()
            }
            Kind::Unary(_, a) | Kind::Reduce(_, a) | Kind::In { subject: a, .. } => vec![a],
            Kind::Quantified { body, .. } => vec![body],
        }
    }

    /// This expression and everything inside it.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending
                .pop()
                .inspect(|next| pending.extend(next.operands().into_iter().rev()))
        })
    }

    /// Puts `value` wherever `name` occurs free.
    pub fn substitute(&mut self, name: &str, value: &Self) {
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            match &mut expr.kind {
                Kind::Name(found) if found == name => expr.kind = value.kind.clone(),
                Kind::Quantified { .. } => {
                    let Kind::Quantified { binder, body, .. } = &mut expr.kind else {
                        continue;
                    };
                    pending.extend((binder.name.text != name).then_some(&mut **body));
                    if let BaseType::Range(low, high) = &mut binder.ty.base {
                        pending.extend([low, high]);
                    }
                }
                _ => pending.extend(expr.operands_mut()),
            }
        }
    }
}

/// The two operands of `G(trigger -> F reply)`.
#[derive(Clone, Copy, Debug)]
pub struct ResponseParts<'a> {
    pub trigger: &'a Expr,
    pub reply: &'a Expr,
}

impl Formula {
    pub fn instance(pattern: &str, arguments: Vec<Expr>) -> Self {
        Self::Plain(
            Temporal::Initially,
            Expr::new(Kind::Call(pattern.to_owned(), arguments)),
        )
    }

    /// The name that the whole formula calls: a pattern, or else a predicate.
    pub fn pattern(&self) -> Option<&str> {
        match self {
            Self::Plain(
                Temporal::Initially,
                Expr {
                    kind: Kind::Call(name, _),
                    ..
                },
            ) => Some(name),
            _ => None,
        }
    }

    /// The trigger and the reply, in a language whose only pattern is the response.
    pub fn as_response(&self) -> Option<ResponseParts<'_>> {
        let [trigger, reply] = self.response()?;
        Some(ResponseParts { trigger, reply })
    }

    #[deprecated(note = "use `as_response`")]
    pub fn response(&self) -> Option<[&Expr; 2]> {
        match self {
            Self::Response(trigger, reply) => Some([trigger, reply]),
            Self::Plain(
                Temporal::Initially,
                Expr {
                    kind: Kind::Call(_, arguments),
                    ..
                },
            ) if let [trigger, reply] = &arguments[..] => Some([trigger, reply]),
            _ => None,
        }
    }

    pub fn is_instance(&self) -> bool {
        self.pattern().is_some() || matches!(self, Self::Response(..))
    }

    /// Its expressions, those in regular expressions included.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Plain(_, expr) => vec![expr],
            Self::Response(trigger, reply) => vec![trigger, reply],
            Self::Trigger(cause, effect) => [cause.steps(), effect.steps()].concat(),
            Self::Repeated(_, regex) => regex.steps(),
            Self::Existential(_) => Vec::new(),
        }
    }

    pub fn substitute(&mut self, name: &str, value: &Expr) {
        match self {
            Self::Plain(_, expr) => expr.substitute(name, value),
            Self::Response(trigger, reply) => [trigger, reply]
                .into_iter()
                .for_each(|e| e.substitute(name, value)),
            Self::Trigger(cause, effect) => [cause, effect]
                .into_iter()
                .for_each(|r| r.substitute(name, value)),
            Self::Repeated(_, regex) => regex.substitute(name, value),
            Self::Existential(_) => {}
        }
    }
}

impl Regex {
    fn steps(&self) -> Vec<&Expr> {
        match self {
            Self::Step(expr) => vec![expr],
            Self::Constant(_) | Self::EmptyWord | Self::Named(_) => Vec::new(),
            Self::Complement(inner) | Self::Repeat(inner, ..) => inner.steps(),
            Self::Sequence(a, b) | Self::Union(a, b) | Self::Intersection(a, b) => {
                [a.steps(), b.steps()].concat()
            }
        }
    }

    fn substitute(&mut self, name: &str, value: &Expr) {
        match self {
            Self::Step(expr) => expr.substitute(name, value),
            Self::Constant(_) | Self::EmptyWord | Self::Named(_) => {}
            Self::Complement(inner) => inner.substitute(name, value),
            Self::Repeat(inner, least, most) => {
                inner.substitute(name, value);
                [least]
                    .into_iter()
                    .chain(most)
                    .for_each(|count| count.substitute(name, value));
            }
            Self::Sequence(a, b) | Self::Union(a, b) | Self::Intersection(a, b) => {
                [a, b]
                    .into_iter()
                    .for_each(|part| part.substitute(name, value));
            }
        }
    }
}
