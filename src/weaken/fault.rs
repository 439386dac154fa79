//! The fault of a safety assumption: a condition that holds in the steps where it is seen to break.
//!
//! ```text
//! assumption            fault
//! ini e                 !PREV(true) & !e
//! G e                   !e
//! G e, which has next   PREV(!e)
//! ```
//!
//! The paper has no such notion. Guarantees are excused near a fault: see [`super::Excuse`].

use crate::spec::ast::{Dialect, Expr, ExprKind, Formula, Temporal, Unary};
use crate::spec::{ConstraintId, Spec};

/// Whether there is one step to point at when `assumption` breaks.
pub fn has_fault(spec: &Spec, assumption: ConstraintId) -> bool {
    let meaning = &spec.meanings()[assumption];
    let formula = &spec.constraints()[assumption].formula;
    let is_pattern = formula
        .called_name()
        .is_some_and(|name| spec.is_pattern(name));
    matches!(formula, Formula::Plain(..))
        && meaning.justice.is_empty()
        && !meaning.reads_unchosen_values
        && !is_pattern
}

/// The fault of an assumption for which [`has_fault`] holds.
pub fn fault(spec: &Spec, assumption: ConstraintId) -> Expr {
    let Formula::Plain(temporal, body) = &spec.constraints()[assumption].formula else {
        return Expr::boolean(false);
    };
    if *temporal == Temporal::Initially {
        let is_first_step = Expr::unary(Unary::Prev, Expr::boolean(true)).negated();
        return Expr::all([is_first_step, body.negated()]);
    }
    // `PREV` costs a new output in slugs, so it is avoided if the state itself shows the fault.
    if spec.dialect() != Dialect::Spectra
        && let Some(entered) = without_next(body)
    {
        return entered.negated();
    }
    if spec.meanings()[assumption].uses_next {
        Expr::unary(Unary::Prev, body.negated())
    } else {
        body.negated()
    }
}

/// `body` with `next(x)` replaced by `x`, or `None` if it reads anything outside a `next`.
fn without_next(body: &Expr) -> Option<Expr> {
    let mut shifted = body.clone();
    let mut pending = vec![&mut shifted];
    while let Some(part) = pending.pop() {
        match &part.kind {
            ExprKind::Name(_) => return None,
            ExprKind::Unary(Unary::Next, operand) => *part = (**operand).clone(),
            _ => pending.extend(part.operands_mut()),
        }
    }
    Some(shifted)
}
