//! Names for what a solution adds to the user's file. Each starts with that of an assumption.

use crate::spec::ast::{Declaration, Expr, ExprKind, Unary};
use crate::spec::{ConstraintId, Spec};

/// An expression of at most this many nodes, such as `!x`, is as short as a name for it would be.
const LARGEST_UNNAMED: usize = 2;

/// `body` as a `define` named after `assumption`, unless it is short or cannot stand in one.
///
/// A `PREV` over `next` has to get a name, since Spectra refuses a visible `next` in a goal or an
/// initial formula. If it cannot be a define, it becomes a monitor.
pub fn as_define(spec: &Spec, assumption: ConstraintId, suffix: &str, body: Expr) -> Expr {
    let is_short = body.walk().count() <= LARGEST_UNNAMED
        && !matches!(body.kind, ExprKind::Unary(Unary::Prev, _));
    if is_short {
        return body;
    }
    let name = unused_name(spec, assumption, suffix);
    if body.walk().all(is_allowed_in_define) {
        return Expr::new(ExprKind::Defined(name, body.into()));
    }
    match &body.kind {
        ExprKind::Unary(Unary::Prev, condition) if condition.shows_next() => {
            Declaration::previous_value(name, Expr::clone(condition)).into_expr()
        }
        _ => body,
    }
}

fn is_allowed_in_define(part: &Expr) -> bool {
    match &part.kind {
        ExprKind::Index(_, index) => matches!(index.kind, ExprKind::Int(_)),
        ExprKind::In { .. } | ExprKind::Reduce(..) | ExprKind::Quantified { .. } => false,
        _ => true,
    }
}

/// An identifier like `ASSUMPTION_suffix`, which neither the file nor another assumption uses.
pub fn unused_name(spec: &Spec, assumption: ConstraintId, suffix: &str) -> String {
    let stem = identifier_stem(spec, assumption);
    let mut name = format!("{stem}_{suffix}");
    if stem.starts_with(|c: char| c.is_ascii_digit()) {
        name.insert(0, '_');
    }
    let mut earlier = spec.constraint_ids().take(assumption.index());
    if earlier.any(|other| identifier_stem(spec, other) == stem) {
        name += &format!("_{}", assumption.index());
    }
    free_name(spec, name)
}

/// `name`, made longer if the file uses it already.
pub fn free_name(spec: &Spec, mut name: String) -> String {
    while spec.is_name_taken(&name) {
        name += "_again";
    }
    name
}

/// The name of `constraint` in letters, digits and underscores: `safe[2]` gives `safe_2`.
fn identifier_stem(spec: &Spec, constraint: ConstraintId) -> String {
    spec.constraints()[constraint]
        .name
        .replace(']', "")
        .replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}
