//! Where an expression stands, and which forms the Spectra tool does not take there.

use std::rc::Rc;

use super::Rule;
use super::lookup::{is_bare_variable, numerals, state_type};
use crate::spec::ast::*;
use crate::spec::{Domain, Spec};

/// What an expression is a part of.
#[derive(Clone, Copy, PartialEq)]
pub enum Host {
    /// An assumption or a guarantee, outside any call.
    Constraint,
    /// An argument of a pattern or a predicate.
    Argument,
    Trigger,
    Define,
    Predicate,
    /// A monitor or a counter.
    Monitor,
}

/// A quantified variable or a parameter.
#[derive(Clone)]
pub struct Local {
    name: String,
    /// The constants that it takes in turn. `None` for the parameter of a predicate.
    pub values: Option<Domain>,
}

#[derive(Clone)]
pub struct Place {
    host: Host,
    /// Innermost last.
    locals: Rc<[Local]>,
    is_under_negation: bool,
    is_under_next: bool,
    /// Whether it is in a `GF` formula that the tool searches for `next`.
    is_in_checked_goal: bool,
    /// Whether it is the whole of an initial or a `GF` formula, where a `!` turns checks off.
    pub is_top_of_state_formula: bool,
}

impl Place {
    pub fn top_of(host: Host) -> Self {
        Self {
            host,
            locals: Rc::new([]),
            is_under_negation: false,
            is_under_next: false,
            is_in_checked_goal: false,
            is_top_of_state_formula: false,
        }
    }

    /// The place of the outermost expressions of `formula`.
    pub fn of_formula(formula: &Formula) -> Self {
        match formula {
            Formula::Plain(temporal, body) => Self {
                is_in_checked_goal: *temporal == Temporal::Justice && !is_opaque(body),
                is_top_of_state_formula: matches!(
                    temporal,
                    Temporal::Initially | Temporal::Justice
                ),
                ..Self::top_of(Host::Constraint)
            },
            Formula::Response(..) => Self::top_of(Host::Argument),
            Formula::Trigger(..) | Formula::Repeated(..) | Formula::Existential(_) => {
                Self::top_of(Host::Trigger)
            }
        }
    }

    pub fn with_local(mut self, name: &Name, values: Option<Domain>) -> Self {
        let name = name.text.clone();
        let outer = self.locals.iter().cloned();
        self.locals = outer.chain([Local { name, values }]).collect();
        self
    }

    pub fn with_quantified(self, spec: &Spec, binder: &Binder) -> Self {
        let values = spec.evaluate_type(&binder.ty).map(|ty| ty.domain);
        self.with_local(&binder.name, values)
    }

    pub fn local(&self, name: &str) -> Option<&Local> {
        self.locals.iter().rfind(|local| local.name == name)
    }

    /// The place of the operands of `expr`, which stands here.
    pub fn inside(&self, spec: &Spec, expr: &Expr) -> Self {
        let mut place = self.clone();
        place.is_top_of_state_formula = false;
        match &expr.kind {
            ExprKind::Unary(Unary::Not, _) => place.is_under_negation = true,
            ExprKind::Unary(Unary::Next, _) => place.is_under_next = true,
            ExprKind::Call(..) => place.host = Host::Argument,
            ExprKind::Quantified { binder, .. } => return place.with_quantified(spec, binder),
            _ => {}
        }
        place
    }

    /// The rule that the outermost operator of `expr` breaks here, if any.
    pub fn broken_rule(&self, spec: &Spec, expr: &Expr) -> Option<Rule> {
        let is_directly_in_constraint = self.host == Host::Constraint && self.locals.is_empty();
        match &expr.kind {
            ExprKind::Quantified { .. } if !self.takes_quantifier() => {
                Some(Rule::MisplacedQuantifier)
            }
            ExprKind::In { .. } if !is_directly_in_constraint => Some(Rule::MisplacedMembership),
            ExprKind::Reduce(Reduction::Min | Reduction::Max, _) => Some(Rule::Extremum),
            ExprKind::Reduce(..) if !is_directly_in_constraint => Some(Rule::MisplacedReduction),
            ExprKind::Index(_, index)
                if self.host == Host::Define && self.reads_state(spec, index) =>
            {
                Some(Rule::VariableIndexInDefine)
            }
            ExprKind::Binary(operator, left, right)
                if self.is_outside_range(spec, *operator, left, right)
                    || self.is_outside_range(spec, *operator, right, left) =>
            {
                Some(Rule::OutsideRange)
            }
            ExprKind::Unary(Unary::Next, _) => self.broken_rule_of_next(spec, expr),
            // It is the `PREV` that can be written in another way, so it answers for its operand.
            ExprKind::Unary(Unary::Prev, operand) => operand
                .walk()
                .find_map(|part| self.broken_rule_of_next(spec, part)),
            _ => None,
        }
    }

    pub fn takes_quantifier(&self) -> bool {
        let is_unrolled_by_tool =
            matches!(self.host, Host::Constraint | Host::Define | Host::Predicate);
        is_unrolled_by_tool && !self.is_under_negation && !self.is_under_next
    }

    fn broken_rule_of_next(&self, spec: &Spec, expr: &Expr) -> Option<Rule> {
        let ExprKind::Unary(Unary::Next, operand) = &expr.kind else {
            return None;
        };
        if self.is_under_next {
            Some(Rule::NestedNext)
        } else if self.is_in_checked_goal && is_bare_variable(spec, operand, self) {
            Some(Rule::NextInGoal)
        } else {
            None
        }
    }

    fn reads_state(&self, spec: &Spec, expr: &Expr) -> bool {
        expr.walk()
            .any(|part| state_type(spec, part, self).is_some())
    }

    /// The tool refuses `n = k` for a `k` that `n` cannot be. In an ordering it subtracts the
    /// lowest value of `n` from `k`, and a negative result can wrap round.
    fn is_outside_range(
        &self,
        spec: &Spec,
        operator: Binary,
        subject: &Expr,
        other: &Expr,
    ) -> bool {
        if operator.is_comparison()
            && let Some(numerals) = numerals(spec, other, self)
            && let Some(ty) = state_type(spec, subject, self)
            && let Domain::Int { low, high } = ty.domain
        {
            let is_equation = matches!(operator, Binary::Eq | Binary::Ne);
            return *numerals.start() < low || (is_equation && *numerals.end() > high);
        }
        false
    }
}

/// The tool does not look into a goal whose top, below any quantifiers, is `!`, `next` or a call.
fn is_opaque(goal: &Expr) -> bool {
    match &goal.kind {
        ExprKind::Quantified { body, .. } => is_opaque(body),
        ExprKind::Unary(Unary::Next, operand) => {
            !matches!(operand.kind, ExprKind::Name(_) | ExprKind::Index(..))
        }
        ExprKind::Unary(Unary::Not, _) | ExprKind::Call(..) => true,
        _ => false,
    }
}
