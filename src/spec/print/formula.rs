//! Prints temporal formulas and regular expressions.

use std::fmt::{self, Display, Formatter};

use crate::base::with_enough_stack;
use crate::spec::ast::{Expr, ExprKind, Formula, Precedence, Regex, Temporal};

/// `expr` under its temporal prefix.
pub(super) fn prefixed_text(temporal: Temporal, expr: &Expr) -> String {
    match temporal {
        Temporal::Initially => expr.to_string(),
        Temporal::Trans => format!("G ({expr})"),
        Temporal::Always => format!("alw ({expr})"),
        Temporal::Justice => format!("GF ({expr})"),
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Plain(temporal, expr) => f.write_str(&prefixed_text(*temporal, expr)),
            Self::Response(trigger, reply) => {
                let trigger = trigger.bracketed_up_to(Precedence::Iff);
                write!(f, "G ({trigger} -> F({reply}))")
            }
            Self::Trigger(cause, effect) => write!(f, "trig {cause} |=> {effect}"),
            Self::Repeated(Temporal::Justice, regex) => write!(f, "GF regexp({regex})"),
            Self::Repeated(_, regex) => write!(f, "G regexp({regex})"),
            Self::Existential(text) => f.write_str(text),
        }
    }
}

/// Every compound gets brackets, since Spectra gives sequence, `|` and `&` the same precedence.
impl Display for Regex {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        with_enough_stack(|| match self {
            Self::Step(condition) => write!(f, "[{}]", condition.bracketed_if_quantified()),
            Self::Constant(value) => write!(f, "({value})"),
            Self::EmptyWord => f.write_str("()"),
            Self::Named(name) => name.fmt(f),
            Self::Complement(body) => write!(f, "(~{body})"),
            Self::Repeat { body, least, most } => match most {
                Some(most) => write!(f, "({body}{{{least},{most}}})"),
                None if matches!(least.kind, ExprKind::Int(0)) => write!(f, "({body}*)"),
                None => write!(f, "({body}{{{least},}})"),
            },
            Self::Sequence(left, right) => write!(f, "({left} {right})"),
            Self::Union(left, right) => write!(f, "({left} | {right})"),
            Self::Intersection(left, right) => write!(f, "({left} & {right})"),
        })
    }
}
