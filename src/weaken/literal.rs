//! The literals that guard a clause: as data, as expressions, and as observed in a trace.

use crate::spec::ast::{Binary, Expr, Unary};
use crate::spec::{Domain, Variable, VariableId};
use crate::trace::{Cell, Trace, UNKNOWN};

/// The step in which a literal reads its variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum When {
    Now,
    Next,
    Before,
}

/// `variable = value` or `variable <= value`, or the negation of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal {
    pub when: When,
    pub variable: VariableId,
    /// Whether the comparison is `<=`, and not `=`.
    pub is_bound: bool,
    /// It is always 1 for a Boolean variable.
    pub value: Cell,
    /// False if the comparison is negated.
    pub is_positive: bool,
}

/// One step of a trace.
#[derive(Clone, Copy)]
pub struct TraceStep<'a> {
    pub trace: &'a Trace,
    pub time: usize,
}

impl Literal {
    pub fn negated(self) -> Self {
        Self {
            is_positive: !self.is_positive,
            ..self
        }
    }

    pub fn expr(self, variables: &[Variable]) -> Expr {
        let variable = &variables[self.variable];
        match self.when {
            When::Now => self.comparison(variable),
            When::Next => Expr::unary(Unary::Next, self.comparison(variable)),
            When::Before if self.is_positive => Expr::unary(Unary::Prev, self.comparison(variable)),
            // `PREV` is false in the first step, so a negation cannot move inside it.
            When::Before => Expr::unary(Unary::Not, self.negated().expr(variables)),
        }
    }

    /// The literal as a test of the current step.
    fn comparison(self, variable: &Variable) -> Expr {
        let domain = &variable.domain;
        let subject = variable.expr();
        match domain {
            Domain::Boolean => domain.value_test(subject, Cell::from(self.is_positive)),
            // Naming the other value reads better than `!=`.
            Domain::Enum(values) if values.len() == 2 && !self.is_positive => {
                domain.value_test(subject, 1 - self.value)
            }
            _ => Expr::binary(self.operator(), subject, domain.constant(self.value)),
        }
    }

    fn operator(self) -> Binary {
        if self.is_bound {
            if self.is_positive {
                Binary::Le
            } else {
                Binary::Gt
            }
        } else if self.is_positive {
            Binary::Eq
        } else {
            Binary::Ne
        }
    }

    /// Whether the literal is true at `step`, or `None` if the trace does not show that.
    pub(super) fn observed_at(self, step: TraceStep) -> Option<bool> {
        let TraceStep { trace, time } = step;
        let time_read = match self.when {
            When::Now => time,
            When::Next => trace.time_after(time)?,
            When::Before if time > 0 => time - 1,
            // An excerpt has an unknown past. At the start of a run, `PREV` is false.
            When::Before if trace.excerpt.is_some() => return None,
            When::Before => return Some(!self.is_positive),
        };
        let cell = trace.step(time_read)[self.variable];
        if cell == UNKNOWN {
            return None;
        }
        let comparison = if self.is_bound {
            cell <= self.value
        } else {
            cell == self.value
        };
        Some(comparison == self.is_positive)
    }
}
