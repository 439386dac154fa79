//! A goal with primes is met by a transition, but Spectra's goals are met by states. So such a goal
//! is tested a step later, in the state that the transition enters:
//!
//! ```text
//! lamp' & !lamp        GF (lamp & PREV(!lamp))
//! ```

use super::exprs::map_operands;
use crate::base::with_enough_stack;
use crate::spec::Spec;
use crate::spec::ast::*;

/// Each `PREV` costs a bit of state, and the whole goal under one `PREV` costs only one.
const MAX_REMEMBERED_PARTS: usize = 2;

/// A condition on states that holds just after each transition that meets `goal`. It may also hold
/// in the first state, which a goal cannot tell.
pub fn goal_on_states(spec: &Spec, goal: Expr) -> Expr {
    // A define may hide primes.
    let has_define = goal.walk().any(|part| is_define(spec, part));
    if !has_define
        && let Some(later) = read_a_step_later(&goal)
        && later.walk().filter(|part| is_prev(part)).count() <= MAX_REMEMBERED_PARTS
    {
        return later;
    }
    // Spectra refuses `next` even here, so this is then corrected to a monitor.
    Expr::unary(Unary::Prev, goal)
}

/// `expr` with its primes dropped, and its parts that have none under `PREV`. `None` if it compares
/// integers of both steps, as `PREV` takes only a Boolean.
fn read_a_step_later(expr: &Expr) -> Option<Expr> {
    if !reads_current_step(expr) {
        return Some(without_primes(expr));
    }
    if !expr.shows_next() {
        return Some(Expr::unary(Unary::Prev, expr.clone()));
    }
    with_enough_stack(|| match &expr.kind {
        ExprKind::And(_) => chain_a_step_later(expr.conjuncts(), Expr::all),
        ExprKind::Or(_) => chain_a_step_later(expr.disjuncts(), Expr::any),
        ExprKind::Unary(Unary::Not, operand) => {
            Some(Expr::unary(Unary::Not, read_a_step_later(operand)?))
        }
        ExprKind::Binary(operator @ (Binary::Implies | Binary::Iff | Binary::Xor), left, right) => {
            let left = read_a_step_later(left)?;
            let right = read_a_step_later(right)?;
            Some(Expr::binary(*operator, left, right))
        }
        _ => None,
    })
}

/// The operands that have no prime share one `PREV`. `join` makes a chain of `&` or of `|`.
fn chain_a_step_later(operands: Vec<&Expr>, join: fn(Vec<Expr>) -> Expr) -> Option<Expr> {
    let mut later = Vec::new();
    let mut unprimed = Vec::new();
    for operand in operands {
        if operand.shows_next() {
            later.push(read_a_step_later(operand)?);
        } else {
            unprimed.push(operand.clone());
        }
    }
    if !unprimed.is_empty() {
        later.push(read_a_step_later(&join(unprimed))?);
    }
    Some(join(later))
}

fn without_primes(expr: &Expr) -> Expr {
    match &expr.kind {
        ExprKind::Unary(Unary::Next, variable) => Expr::clone(variable),
        _ => map_operands(expr, without_primes),
    }
}

fn reads_current_step(expr: &Expr) -> bool {
    let mut pending = vec![expr];
    while let Some(part) = pending.pop() {
        match part.kind {
            ExprKind::Name(_) => return true,
            ExprKind::Unary(Unary::Next, _) => {}
            _ => pending.extend(part.operands()),
        }
    }
    false
}

fn is_prev(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Unary(Unary::Prev, _))
}

fn is_define(spec: &Spec, expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Name(name)
        if matches!(spec.definition(name), Some(Definition::Define(..))))
}
