//! Temporal formulas: the whole of what an assumption or a guarantee says.

use super::{Expr, ExprKind, Name, Span};

/// The temporal prefix of a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Temporal {
    /// `ini`, or no prefix.
    Initially,
    /// `G`: a condition on transitions. Without `next`, it tests the state that a step leaves.
    Trans,
    /// `alw`: an invariant, tested on each state as it is entered. It means `G` if it uses `next`,
    /// or if it is an assumption that reads a system variable.
    Always,
    /// `GF`.
    Justice,
}

#[derive(Clone, Debug)]
pub enum Formula {
    /// An expression under a prefix. A pattern instance is a call under `Initially`.
    Plain(Temporal, Expr),
    /// `G(trigger -> F reply)`. Relent reads this form, but the Spectra tool does not.
    Response(Expr, Expr),
    /// `trig cause |=> effect`.
    Trigger(Regex, Regex),
    /// `G regexp(..)` or `GF regexp(..)`.
    Repeated(Temporal, Regex),
    /// `GE` or `GEF`. It is not enforced, so only its text is kept.
    Existential(String),
}

/// A regular expression over steps, as triggers use them.
#[derive(Clone, Debug)]
pub enum Regex {
    /// `[condition]`: one step on which the condition holds.
    Step(Expr),
    /// `true` matches every word, and `false` none.
    Constant(bool),
    EmptyWord,
    /// A name from a `regexp` declaration.
    Named(Name),
    Complement(Box<Regex>),
    /// `body{least,most}`, or one of its short forms `*`, `+` and `?`.
    Repeat {
        body: Box<Regex>,
        least: Expr,
        most: Option<Expr>,
    },
    Sequence(Box<Regex>, Box<Regex>),
    Union(Box<Regex>, Box<Regex>),
    Intersection(Box<Regex>, Box<Regex>),
}

/// A formula that is nothing but `name(arguments)`.
#[derive(Clone, Copy, Debug)]
pub struct CallParts<'a> {
    pub name: &'a str,
    pub arguments: &'a [Expr],
    pub span: &'a Span,
}

/// The two operands of `G(trigger -> F reply)`.
#[derive(Clone, Copy, Debug)]
pub struct ResponseParts<'a> {
    pub trigger: &'a Expr,
    pub reply: &'a Expr,
}

impl Formula {
    pub fn pattern_instance(pattern: &str, arguments: Vec<Expr>) -> Self {
        let call = ExprKind::Call(pattern.to_owned(), arguments);
        Self::Plain(Temporal::Initially, Expr::new(call))
    }

    /// The call that makes up the whole formula. Only the specification's names can tell whether
    /// it is a pattern instance, or an initial condition that calls a predicate.
    pub fn as_call(&self) -> Option<CallParts<'_>> {
        let Self::Plain(Temporal::Initially, expr) = self else {
            return None;
        };
        let ExprKind::Call(name, arguments) = &expr.kind else {
            return None;
        };
        Some(CallParts {
            name,
            arguments,
            span: &expr.span,
        })
    }

    /// The name of the pattern or predicate that the whole formula calls.
    pub fn called_name(&self) -> Option<&str> {
        self.as_call().map(|call| call.name)
    }

    /// The trigger and the reply. Any call with two arguments is taken for a response, so the
    /// caller must know that it is one, as it is in the slugs formats.
    pub fn as_response(&self) -> Option<ResponseParts<'_>> {
        if let Self::Response(trigger, reply) = self {
            return Some(ResponseParts { trigger, reply });
        }
        match self.as_call()?.arguments {
            [trigger, reply] => Some(ResponseParts { trigger, reply }),
            _ => None,
        }
    }

    /// Whether the formula has the form of a pattern instance: a call, or a response.
    pub fn is_call_or_response(&self) -> bool {
        self.as_call().is_some() || matches!(self, Self::Response(..))
    }

    /// Its outermost expressions, the step conditions of regular expressions included.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Plain(_, expr) => vec![expr],
            Self::Response(trigger, reply) => vec![trigger, reply],
            Self::Trigger(cause, effect) => [cause.conditions(), effect.conditions()].concat(),
            Self::Repeated(_, regex) => regex.conditions(),
            Self::Existential(_) => Vec::new(),
        }
    }

    /// The same expressions as [`Self::expressions`].
    pub fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Self::Plain(_, expr) => vec![expr],
            Self::Response(trigger, reply) => vec![trigger, reply],
            Self::Trigger(cause, effect) => {
                let mut conditions = cause.conditions_mut();
                conditions.extend(effect.conditions_mut());
                conditions
            }
            Self::Repeated(_, regex) => regex.conditions_mut(),
            Self::Existential(_) => Vec::new(),
        }
    }

    /// Replaces each free occurrence of `name` by `value`.
    pub fn substitute(&mut self, name: &str, value: &Expr) {
        match self {
            Self::Plain(_, expr) => expr.substitute(name, value),
            Self::Response(trigger, reply) => {
                trigger.substitute(name, value);
                reply.substitute(name, value);
            }
            Self::Trigger(cause, effect) => {
                cause.substitute(name, value);
                effect.substitute(name, value);
            }
            Self::Repeated(_, regex) => regex.substitute(name, value),
            Self::Existential(_) => {}
        }
    }
}

impl Regex {
    /// The conditions of its steps, from left to right.
    fn conditions(&self) -> Vec<&Expr> {
        match self {
            Self::Step(condition) => vec![condition],
            Self::Constant(_) | Self::EmptyWord | Self::Named(_) => Vec::new(),
            Self::Complement(body) | Self::Repeat { body, .. } => body.conditions(),
            Self::Sequence(left, right)
            | Self::Union(left, right)
            | Self::Intersection(left, right) => [left.conditions(), right.conditions()].concat(),
        }
    }

    pub fn conditions_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Self::Step(condition) => vec![condition],
            Self::Constant(_) | Self::EmptyWord | Self::Named(_) => Vec::new(),
            Self::Complement(body) | Self::Repeat { body, .. } => body.conditions_mut(),
            Self::Sequence(left, right)
            | Self::Union(left, right)
            | Self::Intersection(left, right) => {
                let mut conditions = left.conditions_mut();
                conditions.extend(right.conditions_mut());
                conditions
            }
        }
    }

    fn substitute(&mut self, name: &str, value: &Expr) {
        match self {
            Self::Step(condition) => condition.substitute(name, value),
            Self::Constant(_) | Self::EmptyWord | Self::Named(_) => {}
            Self::Complement(body) => body.substitute(name, value),
            Self::Repeat { body, least, most } => {
                body.substitute(name, value);
                least.substitute(name, value);
                if let Some(most) = most {
                    most.substitute(name, value);
                }
            }
            Self::Sequence(left, right)
            | Self::Union(left, right)
            | Self::Intersection(left, right) => {
                left.substitute(name, value);
                right.substitute(name, value);
            }
        }
    }
}
