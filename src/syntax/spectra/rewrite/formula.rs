//! Prepares formulas for being written into the user's file.

use super::text::encloses;
use crate::spec::ast::*;
use crate::spec::{Binding, Constraint, FALLBACK_RESPONSE_PATTERN, RESPONSE_PATTERN, Spec};

/// Spectra has no `F`, so a response becomes an instance of the built-in pattern. Any other formula
/// stays as it is.
pub fn with_response_as_pattern(spec: &Spec, formula: &Formula) -> Formula {
    let Formula::Response(trigger, reply) = formula else {
        return formula.clone();
    };
    let pattern = if spec.declares(RESPONSE_PATTERN) {
        FALLBACK_RESPONSE_PATTERN
    } else {
        RESPONSE_PATTERN
    };
    Formula::pattern_instance(pattern, vec![trigger.clone(), reply.clone()])
}

/// The formula of a quantified or parameterised statement, with a guard such as `i != 2 -> ..` that
/// leaves out the `excluded` instances, of which there must be some. `None` if no guard will do.
pub fn excluding_instances(
    spec: &Spec,
    statement: &Statement,
    excluded: &[&Constraint],
) -> Option<Formula> {
    let Formula::Plain(temporal, expr) = &statement.formula else {
        return None;
    };
    // A pattern instance has to be the whole formula. In a `GF`, a guard would expose the body to
    // checks that Spectra skips at the top of a formula.
    let is_pattern_instance =
        matches!(&expr.kind, ExprKind::Call(name, _) if spec.is_pattern(name));
    if is_pattern_instance || *temporal == Temporal::Justice {
        return None;
    }

    // The guard goes inside the `forall`s that were split, since it uses their variables.
    let split_quantifiers = excluded[0].bindings.len() - statement.parameters.len();
    let mut guarded = expr.clone();
    let mut body = &mut guarded;
    for _ in 0..split_quantifiers {
        let ExprKind::Quantified { body: inner, .. } = &mut body.kind else {
            return None;
        };
        body = inner;
    }
    let guard = Expr::all(excluded.iter().copied().map(differs_from_instance));
    *body = Expr::binary(Binary::Implies, guard, body.clone());
    Some(Formula::Plain(*temporal, guarded))
}

/// The condition that some parameter or quantified variable has another value than in `instance`.
fn differs_from_instance(instance: &Constraint) -> Expr {
    let differences = instance
        .bindings
        .iter()
        .map(|Binding { name, value }| Expr::binary(Binary::Ne, Expr::name(name), value.clone()));
    Expr::any(differences)
}

/// Makes the comparisons that `expr` has taken from the formula at `original` print as they are
/// written there, so that `x=1` does not turn into `x = 1`.
pub fn restore_spelling(spec: &Spec, expr: &mut Expr, original: &Span) {
    if let Some(spelling) = original_spelling(spec, expr, original) {
        expr.kind = ExprKind::Spelled(spelling.to_owned(), Box::new(expr.clone()));
        return;
    }
    for operand in expr.operands_mut() {
        restore_spelling(spec, operand, original);
    }
}

/// The text of `expr`, if it is a comparison within `original` that can be copied as it stands.
fn original_spelling<'a>(spec: &'a Spec, expr: &Expr, original: &Span) -> Option<&'a str> {
    let is_comparison =
        matches!(expr.kind, ExprKind::Binary(operator, ..) if operator.is_comparison());
    if !is_comparison || expr.span.is_empty() || !encloses(original, &expr.span) {
        return None;
    }
    let text = spec.source().text.get(expr.span.clone())?;
    // A span can hold an unmatched bracket, and a `/` or a line break can belong to a comment.
    if text.contains(['(', ')', '/', '\n']) {
        return None;
    }
    let mut respellings = spec.document().respellings.iter();
    if respellings.any(|edit| expr.span.contains(&edit.span.start)) {
        return None;
    }
    Some(text)
}
