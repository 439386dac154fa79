//! Guesses from a guarantee's form what it is for, which decides how readily it should give way.

use super::ast::*;
use super::checked::Spec;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    /// Something must happen sooner or later.
    Goal,
    /// Something must never happen.
    SafetyRule,
    /// It only defines a helper variable in terms of others.
    Definition,
}

pub(super) fn purpose_of(spec: &Spec, formula: &Formula) -> Purpose {
    if let Some(call) = formula.as_call()
        && spec.is_pattern(call.name)
    {
        // In Spectra's library, the liveness patterns with two arguments are the responses.
        return match call.arguments {
            [_trigger, _reply] => Purpose::Goal,
            _ => Purpose::SafetyRule,
        };
    }
    match formula {
        Formula::Plain(Temporal::Justice, _) => Purpose::Goal,
        Formula::Plain(_, body) if is_definition(spec, body) => Purpose::Definition,
        Formula::Plain(..) => Purpose::SafetyRule,
        _ => Purpose::Goal,
    }
}

/// Whether `body` is an equation for a helper variable, or else constrains auxiliary variables and
/// no real output.
fn is_definition(spec: &Spec, body: &Expr) -> bool {
    if let ExprKind::Binary(Binary::Iff | Binary::Eq, left, right) = &body.kind
        && (defines_helper(spec, left, right) || defines_helper(spec, right, left))
    {
        return true;
    }
    mentions_variable_of(spec, body, Owner::Aux) && !mentions_variable_of(spec, body, Owner::Sys)
}

/// A helper is an auxiliary variable, or an output that only stores a previous value.
fn defines_helper(spec: &Spec, variable: &Expr, value: &Expr) -> bool {
    match owner_of(spec, variable) {
        Some(Owner::Aux) => true,
        Some(Owner::Sys) => matches!(value.kind, ExprKind::Unary(Unary::Prev, _)),
        Some(Owner::Env) | None => false,
    }
}

fn mentions_variable_of(spec: &Spec, body: &Expr, owner: Owner) -> bool {
    body.walk().any(|part| owner_of(spec, part) == Some(owner))
}

/// The owner of the variable `v`, if `expr` is `v`, `next(v)`, `v[i]`, `v = true` or the like.
fn owner_of(spec: &Spec, expr: &Expr) -> Option<Owner> {
    match &expr.kind {
        ExprKind::Unary(Unary::Next, inner) | ExprKind::Index(inner, _) => owner_of(spec, inner),
        ExprKind::Binary(Binary::Eq, inner, value) if matches!(value.kind, ExprKind::Bool(_)) => {
            owner_of(spec, inner)
        }
        ExprKind::Name(name)
            if let Some(Definition::Variable(owner, _)) = spec.definition(name) =>
        {
            Some(*owner)
        }
        _ => None,
    }
}
