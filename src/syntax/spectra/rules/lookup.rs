//! What the Spectra tool sees in an operand once it has expanded the defines: a variable, a
//! numeral, or something else.

use std::ops::RangeInclusive;

use super::place::Place;
use crate::spec::ast::*;
use crate::spec::{Domain, Spec, Type};

/// `expr`, or what it stands for if it is the name of a define.
fn expanded<'a>(spec: &'a Spec, mut expr: &'a Expr, place: &Place) -> &'a Expr {
    loop {
        expr = match &expr.kind {
            ExprKind::Defined(_, body) => body,
            ExprKind::Name(name) if place.local(name).is_none() => match spec.definition(name) {
                Some(Definition::Define(sizes, body)) if sizes.is_empty() => body,
                _ => return expr,
            },
            _ => return expr,
        };
    }
}

/// The type of `expr`, if it is a variable, a monitor, a counter, or a part of an array of those.
/// It may stand under `next`.
pub fn state_type(spec: &Spec, expr: &Expr, place: &Place) -> Option<Type> {
    let definition = match &expanded(spec, expr, place).kind {
        ExprKind::Unary(Unary::Next, operand) => return state_type(spec, operand, place),
        ExprKind::Index(array, _) => {
            let Type { domain, sizes } = state_type(spec, array, place)?;
            let sizes = sizes.get(1..)?.to_vec();
            return Some(Type { domain, sizes });
        }
        ExprKind::Declared(declaration) => &declaration.definition,
        ExprKind::Name(name) if place.local(name).is_none() => spec.definition(name)?,
        _ => return None,
    };
    match definition {
        Definition::Variable(_, ty) | Definition::Monitor(ty, ..) => spec.evaluate_type(ty),
        _ => None,
    }
}

/// The numerals that `expr` may become, if it is one or is a quantified integer.
pub fn numerals(spec: &Spec, expr: &Expr, place: &Place) -> Option<RangeInclusive<i64>> {
    match &expanded(spec, expr, place).kind {
        ExprKind::Int(number) => Some(*number..=*number),
        ExprKind::Name(name) => match place.local(name)?.values {
            Some(Domain::Int { low, high }) => Some(low..=high),
            _ => None,
        },
        _ => None,
    }
}

/// Whether `expr` is a declared variable or an element of one, as it is written.
pub fn is_bare_variable(spec: &Spec, expr: &Expr, place: &Place) -> bool {
    match &expr.kind {
        ExprKind::Index(array, _) => is_bare_variable(spec, array, place),
        ExprKind::Name(name) if place.local(name).is_none() => {
            spec.definition(name).is_some_and(is_written_as_variable)
        }
        ExprKind::Declared(declaration) => is_written_as_variable(&declaration.definition),
        _ => false,
    }
}

fn is_written_as_variable(definition: &Definition) -> bool {
    matches!(definition, Definition::Variable(..)) || definition.choice_type().is_some()
}
