//! Makes expressions print in the infix notation of slugs.
//!
//! Expressions print as Spectra, which is nearly the same. Where the two differ, a part is replaced
//! by a [`ExprKind::Spelled`] that carries its own text.

use crate::base::with_enough_stack;
use crate::spec::ast::*;
use crate::syntax::slugs::names::Step;

/// The value of `name` in `step`, which prints as `name` or `name'`.
pub fn spelled_name(name: &str, step: Step) -> Expr {
    let meaning = match step {
        Step::Current => Expr::name(name),
        Step::Next => Expr::unary(Unary::Next, Expr::name(name)),
    };
    Expr::new(ExprKind::Spelled(step.spell(name), meaning.into()))
}

/// A copy of `expr` with `change` applied to each operand of its outermost operator.
pub fn map_operands(expr: &Expr, mut change: impl FnMut(&Expr) -> Expr) -> Expr {
    with_enough_stack(|| {
        Expr::new(match &expr.kind {
            ExprKind::And(operands) => ExprKind::And(operands.iter().map(change).collect()),
            ExprKind::Or(operands) => ExprKind::Or(operands.iter().map(change).collect()),
            ExprKind::Unary(operator, operand) => {
                ExprKind::Unary(*operator, change(operand).into())
            }
            ExprKind::Binary(operator, left, right) => {
                ExprKind::Binary(*operator, change(left).into(), change(right).into())
            }
            other => other.clone(),
        })
    })
}

/// A formula as it is shown to a user of slugs: with primes for `next`, but still with any past
/// operators.
pub fn show_with_primes(formula: &Formula) -> String {
    if let Some(response) = formula.as_response() {
        let trigger = with_primes(response.trigger, Step::Current);
        let reply = with_primes(response.reply, Step::Current);
        return Formula::Response(trigger, reply).to_string();
    }
    if let Formula::Plain(temporal, expr) = formula {
        return Formula::Plain(*temporal, with_primes(expr, Step::Current)).to_string();
    }
    formula.to_string()
}

/// The value of `expr` in `step`, with each `next` pushed down to the variables.
fn with_primes(expr: &Expr, step: Step) -> Expr {
    match (&expr.kind, step) {
        (ExprKind::Name(name) | ExprKind::Defined(name, _), _) => spelled_name(name, step),
        (ExprKind::Declared(declaration), _) => spelled_name(&declaration.name, step),
        (ExprKind::Unary(Unary::Next, inner), _) => with_primes(inner, Step::Next),
        (ExprKind::Unary(Unary::Prev, inner), Step::Next) => with_primes(inner, Step::Current),
        // This one keeps its `next`, since it is about all steps so far and not only the last.
        (ExprKind::Unary(Unary::Once, _), Step::Next) => {
            Expr::unary(Unary::Next, with_primes(expr, Step::Current))
        }
        _ => map_operands(expr, |operand| with_primes(operand, step)),
    }
}

/// A line of the structured format, for an expression whose variables are spelled already.
pub fn structured_line(expr: &Expr) -> String {
    with_structured_operators(expr).to_string()
}

fn with_structured_operators(expr: &Expr) -> Expr {
    match &expr.kind {
        ExprKind::Bool(true) => spelled_name("TRUE", Step::Current),
        ExprKind::Bool(false) => spelled_name("FALSE", Step::Current),
        // The compiler of slugs fails on `^`.
        ExprKind::Binary(Binary::Xor, left, right) => {
            let left = with_structured_operators(left);
            let right = with_structured_operators(right);
            Expr::unary(Unary::Not, Expr::binary(Binary::Iff, left, right))
        }
        _ => map_operands(expr, with_structured_operators),
    }
}
