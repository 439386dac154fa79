//! Expressions and types, with the ways to build, traverse and negate them.

use std::sync::Arc;

use super::{Declaration, NO_SPAN, Name, Span};

/// A Boolean, integer, enum or array expression. Its type is checked when it is lowered.
#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Bool(bool),
    Int(i64),
    /// A variable, define, monitor, parameter or enum value.
    Name(String),
    /// `array[index]`.
    Index(Box<Expr>, Box<Expr>),
    /// A predicate or a pattern, with its arguments.
    Call(String, Vec<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    /// `forall i in T. body` or `exists i in T. body`.
    Quantified {
        quantifier: Quantifier,
        binder: Box<Binder>,
        body: Box<Expr>,
    },
    /// `subject in {..}` or `subject not in {..}`.
    In {
        is_negated: bool,
        subject: Box<Expr>,
        members: Vec<Member>,
    },
    /// A function of a whole array, such as `requests.any`.
    Reduce(Reduction, Box<Expr>),
    /// The body of an array-valued define: `{3, 1}`.
    Table(Vec<Expr>),
    /// A condition that a weakening introduces. It prints as its name, and the rewritten file
    /// gets a `define` for it.
    Defined(String, Box<Expr>),
    /// The value of a monitor or counter that a weakening introduces. It prints as its name.
    Declared(Arc<Declaration>),
    /// An expression that prints as the given text, so that the user's spelling is kept.
    Spelled(String, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Not,
    /// Arithmetic minus.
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
pub enum Quantifier {
    Forall,
    Exists,
}

/// One entry of the set in `subject in {..}`.
#[derive(Clone, Debug)]
pub enum Member {
    Value(Expr),
    /// `low-high`, both included.
    Range {
        low: Expr,
        high: Expr,
    },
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

/// Spectra's levels of operator precedence, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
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

/// A type as it is written: `Int(0..3)[2]` has a range for its base, and one array size.
#[derive(Clone, Debug)]
pub struct TypeExpr {
    pub base: BaseType,
    /// Outermost first. A scalar has none.
    pub sizes: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub enum BaseType {
    Boolean,
    /// `Int(low..high)`, both included.
    Range(Expr, Expr),
    Enum(Vec<Name>),
    /// A name from a `type` declaration.
    Named(Name),
}

/// A name with its type, as a quantifier, a parameter list or a pattern's `var` introduces it.
#[derive(Clone, Debug)]
pub struct Binder {
    pub ty: TypeExpr,
    pub name: Name,
}

impl Unary {
    pub fn is_past(self) -> bool {
        matches!(self, Self::Prev | Self::Once | Self::Historically)
    }
}

impl Binary {
    pub fn precedence(self) -> Precedence {
        match self {
            Self::Implies => Precedence::Implies,
            Self::Iff => Precedence::Iff,
            Self::Xor => Precedence::Or,
            Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge => Precedence::Compare,
            Self::Mod => Precedence::Mod,
            Self::Add | Self::Sub => Precedence::Sum,
            Self::Mul | Self::Div => Precedence::Product,
            Self::Since | Self::Triggered => Precedence::Since,
        }
    }

    pub fn is_comparison(self) -> bool {
        self.precedence() == Precedence::Compare
    }

    /// The comparison that holds exactly when this one fails. `None` for other operators.
    pub fn opposite_comparison(self) -> Option<Self> {
        match self {
            Self::Eq => Some(Self::Ne),
            Self::Ne => Some(Self::Eq),
            Self::Lt => Some(Self::Ge),
            Self::Le => Some(Self::Gt),
            Self::Gt => Some(Self::Le),
            Self::Ge => Some(Self::Lt),
            _ => None,
        }
    }
}

impl Expr {
    /// An expression that is not written in any file.
    pub fn new(kind: ExprKind) -> Self {
        Self {
            kind,
            span: NO_SPAN,
        }
    }

    pub fn boolean(value: bool) -> Self {
        Self::new(ExprKind::Bool(value))
    }

    pub fn integer(value: i64) -> Self {
        Self::new(ExprKind::Int(value))
    }

    pub fn name(name: &str) -> Self {
        Self::new(ExprKind::Name(name.to_owned()))
    }

    pub fn unary(operator: Unary, operand: Self) -> Self {
        Self::new(ExprKind::Unary(operator, Box::new(operand)))
    }

    pub fn binary(operator: Binary, left: Self, right: Self) -> Self {
        Self::new(ExprKind::Binary(operator, Box::new(left), Box::new(right)))
    }

    /// The conjunction of `operands`, leaving out any literal `true`.
    pub fn all(operands: impl IntoIterator<Item = Self>) -> Self {
        let mut operands: Vec<Self> = operands.into_iter().collect();
        operands.retain(|operand| !matches!(operand.kind, ExprKind::Bool(true)));
        match operands.len() {
            0 => Self::boolean(true),
            1 => operands.remove(0),
            _ => Self::new(ExprKind::And(operands)),
        }
    }

    /// The disjunction of `operands`, leaving out any literal `false`.
    pub fn any(operands: impl IntoIterator<Item = Self>) -> Self {
        let mut operands: Vec<Self> = operands.into_iter().collect();
        operands.retain(|operand| !matches!(operand.kind, ExprKind::Bool(false)));
        match operands.len() {
            0 => Self::boolean(false),
            1 => operands.remove(0),
            _ => Self::new(ExprKind::Or(operands)),
        }
    }

    /// The operands of `|`, with nested disjunctions flattened.
    pub fn disjuncts(&self) -> Vec<&Self> {
        match &self.kind {
            ExprKind::Or(operands) => operands.iter().flat_map(Self::disjuncts).collect(),
            _ => vec![self],
        }
    }

    /// The operands of `&`, with nested conjunctions flattened.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match &self.kind {
            ExprKind::And(operands) => operands.iter().flat_map(Self::conjuncts).collect(),
            _ => vec![self],
        }
    }

    /// The negation, pushed inwards as a person would write it: `!a | x >= 3` for `a & x < 3`.
    pub fn negated(&self) -> Self {
        match &self.kind {
            ExprKind::Bool(value) => Self::boolean(!value),
            ExprKind::Unary(Unary::Not, operand) => Self::clone(operand),
            ExprKind::Unary(Unary::Next, operand) => Self::unary(Unary::Next, operand.negated()),
            ExprKind::And(operands) => Self::any(operands.iter().map(Self::negated)),
            ExprKind::Or(operands) => Self::all(operands.iter().map(Self::negated)),
            ExprKind::Binary(Binary::Implies, left, right) => {
                Self::all([Self::clone(left), right.negated()])
            }
            ExprKind::Binary(Binary::Eq, left, right)
                if matches!(right.kind, ExprKind::Bool(_)) =>
            {
                Self::binary(Binary::Eq, Self::clone(left), right.negated())
            }
            ExprKind::Binary(operator, left, right)
                if let Some(opposite) = operator.opposite_comparison() =>
            {
                Self::binary(opposite, Self::clone(left), Self::clone(right))
            }
            _ => Self::unary(Unary::Not, self.clone()),
        }
    }

    /// The direct subexpressions. [`ExprKind::Defined`] and [`ExprKind::Spelled`] count as leaves,
    /// and neither a quantifier's type nor the members of a set are included.
    pub fn operands(&self) -> Vec<&Self> {
        match &self.kind {
            ExprKind::Bool(_)
            | ExprKind::Int(_)
            | ExprKind::Name(_)
            | ExprKind::Defined(..)
            | ExprKind::Declared(_)
            | ExprKind::Spelled(..) => Vec::new(),
            ExprKind::Unary(_, operand) | ExprKind::Reduce(_, operand) => vec![operand],
            ExprKind::In { subject, .. } => vec![subject],
            ExprKind::Quantified { body, .. } => vec![body],
            ExprKind::Index(left, right) | ExprKind::Binary(_, left, right) => vec![left, right],
            ExprKind::Call(_, list)
            | ExprKind::And(list)
            | ExprKind::Or(list)
            | ExprKind::Table(list) => list.iter().collect(),
        }
    }

    /// The same subexpressions as [`Self::operands`].
    pub fn operands_mut(&mut self) -> Vec<&mut Self> {
        match &mut self.kind {
            ExprKind::Bool(_)
            | ExprKind::Int(_)
            | ExprKind::Name(_)
            | ExprKind::Defined(..)
            | ExprKind::Declared(_)
            | ExprKind::Spelled(..) => Vec::new(),
            ExprKind::Unary(_, operand) | ExprKind::Reduce(_, operand) => vec![operand],
            ExprKind::In { subject, .. } => vec![subject],
            ExprKind::Quantified { body, .. } => vec![body],
            ExprKind::Index(left, right) | ExprKind::Binary(_, left, right) => vec![left, right],
            ExprKind::Call(_, list)
            | ExprKind::And(list)
            | ExprKind::Or(list)
            | ExprKind::Table(list) => list.iter_mut().collect(),
        }
    }

    /// This expression and its operands at every depth, in pre-order. It does not recurse.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let expr = pending.pop()?;
            pending.extend(expr.operands().into_iter().rev());
            Some(expr)
        })
    }

    /// Whether `next` is written in it, and not just in a define that it names.
    pub fn shows_next(&self) -> bool {
        self.walk()
            .any(|part| matches!(part.kind, ExprKind::Unary(Unary::Next, _)))
    }

    /// Replaces each free occurrence of `name` by `value`. The spans stay, for error messages.
    /// As in [`Self::operands`], the members of a set are not visited.
    pub fn substitute(&mut self, name: &str, value: &Self) {
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            if matches!(&expr.kind, ExprKind::Name(found) if found == name) {
                expr.kind = value.kind.clone();
            } else {
                pending.extend(expr.parts_where_free(name));
            }
        }
    }

    /// The direct subexpressions in which an occurrence of `name` would be free.
    fn parts_where_free(&mut self, name: &str) -> Vec<&mut Self> {
        let mut parts: Vec<&mut Self> = Vec::new();
        match self.kind {
            ExprKind::Quantified {
                ref mut binder,
                ref mut body,
                ..
            } => {
                if binder.name.text != name {
                    parts.push(body);
                }
                if let BaseType::Range(low, high) = &mut binder.ty.base {
                    parts.extend([low, high]);
                }
            }
            ExprKind::In {
                ref mut subject,
                ref mut members,
                ..
            } => {
                parts.push(subject);
                for member in members {
                    match member {
                        Member::Value(value) => parts.push(value),
                        Member::Range { low, high } => parts.extend([low, high]),
                    }
                }
            }
            _ => parts = self.operands_mut(),
        }
        parts
    }
}
