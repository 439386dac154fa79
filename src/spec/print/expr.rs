//! Prints expressions and types, with the brackets that Spectra or a reader needs.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;

use crate::base::with_enough_stack;
use crate::spec::ast::*;
use crate::spec::keywords::escaped;

impl Expr {
    fn precedence(&self) -> Precedence {
        match &self.kind {
            ExprKind::Quantified { .. } | ExprKind::In { .. } => Precedence::Quantifier,
            ExprKind::Binary(operator, ..) => operator.precedence(),
            ExprKind::Spelled(_, expr) => expr.precedence(),
            ExprKind::Or(_) => Precedence::Or,
            ExprKind::And(_) => Precedence::And,
            ExprKind::Unary(operator, _) if operator.is_past() => Precedence::Past,
            ExprKind::Unary(Unary::Not | Unary::Negate, _) => Precedence::Not,
            _ => Precedence::Atom,
        }
    }

    /// Prints in brackets, unless the expression binds tighter than `level`.
    pub(super) fn bracketed_up_to(&self, level: Precedence) -> impl Display {
        fmt::from_fn(move |f| {
            if self.precedence() > level {
                self.fmt(f)
            } else {
                write!(f, "({self})")
            }
        })
    }

    /// Spectra takes a bare quantifier only at the top of a constraint or a definition.
    pub(super) fn bracketed_if_quantified(&self) -> impl Display {
        self.bracketed_up_to(Precedence::Quantifier)
    }

    pub(super) fn bracketed_unless_atom(&self) -> impl Display {
        self.bracketed_up_to(Precedence::Not)
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        with_enough_stack(|| match &self.kind {
            ExprKind::Bool(value) => value.fmt(f),
            ExprKind::Int(value) => value.fmt(f),
            ExprKind::Name(name) | ExprKind::Defined(name, _) => f.write_str(&escaped(name)),
            ExprKind::Declared(declaration) => f.write_str(&escaped(&declaration.name)),
            ExprKind::Spelled(text, _) => f.write_str(text),
            ExprKind::Index(array, index) => {
                write!(f, "{}[{index}]", array.bracketed_unless_atom())
            }
            ExprKind::Call(name, arguments) => {
                let mut arguments = arguments.iter().map(Expr::bracketed_if_quantified);
                write!(f, "{}({})", escaped(name), arguments.join(", "))
            }
            ExprKind::Unary(operator, operand) => write_unary(f, *operator, operand),
            ExprKind::Binary(operator, left, right) => write_binary(f, *operator, left, right),
            ExprKind::And(_) => write_chain(f, &self.conjuncts(), " & "),
            ExprKind::Or(_) => write_chain(f, &self.disjuncts(), " | "),
            ExprKind::Quantified {
                quantifier,
                binder,
                body,
            } => write!(f, "{quantifier} {} in {}. {body}", binder.name, binder.ty),
            ExprKind::In {
                is_negated,
                subject,
                members,
            } => {
                let subject = subject.bracketed_up_to(Precedence::Compare);
                let keyword = if *is_negated { "not in" } else { "in" };
                write!(f, "{subject} {keyword} {{{}}}", members.iter().join(", "))
            }
            ExprKind::Reduce(reduction, array) => {
                write!(f, "{}.{reduction}", array.bracketed_unless_atom())
            }
            ExprKind::Table(cells) => write!(f, "{{{}}}", cells.iter().join(", ")),
        })
    }
}

fn write_unary(f: &mut Formatter, operator: Unary, operand: &Expr) -> fmt::Result {
    match operator {
        Unary::Not => write!(f, "!{}", operand.bracketed_unless_atom()),
        Unary::Negate => write!(f, "-{}", operand.bracketed_unless_atom()),
        Unary::Next => write!(f, "next({operand})"),
        Unary::Prev => write!(f, "PREV({operand})"),
        Unary::Once => write!(f, "ONCE({operand})"),
        Unary::Historically => write!(f, "HISTORICALLY({operand})"),
    }
}

fn write_binary(f: &mut Formatter, operator: Binary, left: &Expr, right: &Expr) -> fmt::Result {
    // Spectra's precedence is unusual, so brackets also go where a reader could be in doubt.
    let level = match operator.precedence() {
        Precedence::Implies => Precedence::Iff,
        Precedence::Iff | Precedence::Or => Precedence::And,
        Precedence::Mod => Precedence::Product,
        level => level,
    };
    let is_left_associative_chain =
        left.precedence() == level && matches!(level, Precedence::Sum | Precedence::Product);
    if is_left_associative_chain {
        left.fmt(f)?;
    } else {
        left.bracketed_up_to(level).fmt(f)?;
    }
    write!(f, " {operator} {}", right.bracketed_up_to(level))
}

/// Writes the operands of `&` or `|`. A conjunction within a disjunction gets brackets.
fn write_chain(f: &mut Formatter, operands: &[&Expr], separator: &str) -> fmt::Result {
    let mut operands = operands
        .iter()
        .map(|operand| operand.bracketed_up_to(Precedence::And));
    operands.join(separator).fmt(f)
}

impl Display for Binary {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Implies => "->",
            Self::Iff => "<->",
            Self::Xor => "xor",
            Self::Eq => "=",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
            Self::Mod => "mod",
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Since => "SINCE",
            Self::Triggered => "TRIGGERED",
        })
    }
}

impl Display for Quantifier {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Forall => "forall",
            Self::Exists => "exists",
        })
    }
}

impl Display for Reduction {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::All => "all",
            Self::Any => "any",
            Self::Sum => "sum",
            Self::Prod => "prod",
            Self::Min => "min",
            Self::Max => "max",
        })
    }
}

impl Display for Member {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Value(value) => value.fmt(f),
            Self::Range { low, high } => write!(f, "{low}-{high}"),
        }
    }
}

impl Display for Name {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(&escaped(&self.text))
    }
}

impl Display for TypeExpr {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match &self.base {
            BaseType::Boolean => f.write_str("boolean")?,
            BaseType::Range(low, high) => write!(f, "Int({})", range_text(low, high))?,
            BaseType::Enum(values) => write!(f, "{{{}}}", values.iter().join(", "))?,
            BaseType::Named(name) => name.fmt(f)?,
        }
        f.write_str(&sizes_text(&self.sizes))
    }
}

impl Display for Binder {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{} {}", self.ty, self.name)
    }
}

/// `low..high`. Spectra wants brackets around a bound that is neither a numeral nor a name.
pub(super) fn range_text(low: &Expr, high: &Expr) -> String {
    let low = low.bracketed_unless_atom();
    let high = high.bracketed_unless_atom();
    format!("{low}..{high}")
}

/// An array's sizes, as in `[2][(N + 1)]`.
pub(super) fn sizes_text(sizes: &[Expr]) -> String {
    sizes
        .iter()
        .map(|size| format!("[{}]", size.bracketed_unless_atom()))
        .collect()
}
