//! Excuses: the steps around an assumption's fault in which a guarantee is not demanded.
//!
//! This operator is not in the paper. No fault occurs while the old assumptions hold, so a
//! guarantee that gives way only by an excuse is unchanged on the runs that they allow.
//!
//! ```text
//! reach       the guarantee is excused where
//! Step        fault
//! Entering    next(fault)
//! Within(n)   fault | PREV(fault) | ... | PREV^n(fault)
//! Ever        ONCE(fault)
//! ```
//!
//! For an invariant that uses `next`, the last two also excuse it where `next(fault)` holds.
//!
//! An excuse is only an expression. If it has to remember something, it uses a past operator, and
//! `spec` generates the bit for that. The slugs writer can express only `PREV` and `ONCE`.

use super::fault::fault;
use super::shape::Shape;
use crate::spec::ast::{Expr, ExprKind, Unary};
use crate::spec::{ConstraintId, Spec};

/// An excuse that has to last for more steps than this lasts for ever.
pub const LONGEST_REACH: usize = 6;

/// An expression of at most this many nodes, such as `!x`, is as short as a name for it would be.
const LARGEST_UNNAMED: usize = 2;

/// How far from a fault an excuse extends.
///
/// The search takes the derived order to run from narrow to wide. It tries only the reaches that
/// [`Shape::reaches`] lists, and a saved file may hold only those. Covers can show that one reach
/// contains another only if its set of steps does: see `excused_steps` in `coverage`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Reach {
    /// The guarantee's own step is faulty.
    Step,
    /// The next step is faulty. This is only for an invariant that uses `next`.
    Entering,
    /// The guarantee's own step is faulty, or one of this many before it. For an invariant that
    /// uses `next`, the next step counts too.
    Within(usize),
    /// From the first fault on.
    Ever,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Excuse {
    /// The assumptions whose faults count.
    pub faults: Vec<ConstraintId>,
    pub reach: Reach,
}

impl Excuse {
    /// Holds in the steps where a guarantee of this shape is excused.
    pub(super) fn expr(&self, spec: &Spec, shape: &Shape) -> Expr {
        let faults = self.faults.iter();
        Expr::any(faults.map(|&assumption| near_fault(spec, shape, assumption, self.reach)))
    }
}

fn near_fault(spec: &Spec, shape: &Shape, assumption: ConstraintId, reach: Reach) -> Expr {
    let fault = as_define(spec, assumption, "broken", fault(spec, assumption));
    let mut disjuncts = Vec::new();
    match reach {
        Reach::Step => return fault,
        // Only a shape that looks ahead has this reach, so `next(fault)` is added below.
        Reach::Entering => {}
        Reach::Within(steps) => disjuncts.push(recent_fault(spec, assumption, &fault, steps)),
        Reach::Ever => disjuncts.push(Expr::unary(Unary::Once, fault.clone())),
    }
    if shape.looks_ahead() {
        disjuncts.push(Expr::unary(Unary::Next, fault));
    }
    Expr::any(disjuncts)
}

/// Holds if `fault` does now, or did at most `steps` steps ago.
fn recent_fault(spec: &Spec, assumption: ConstraintId, fault: &Expr, steps: usize) -> Expr {
    let mut delayed = fault.clone();
    let mut disjuncts = vec![delayed.clone()];
    for _ in 0..steps {
        delayed = Expr::unary(Unary::Prev, delayed);
        disjuncts.push(delayed.clone());
    }
    let recent = Expr::any(disjuncts);
    if steps > 1 {
        as_define(spec, assumption, &format!("broken_within_{steps}"), recent)
    } else {
        recent
    }
}

/// `body` as a `define` named after `assumption`, unless it is short or cannot stand in one.
fn as_define(spec: &Spec, assumption: ConstraintId, suffix: &str, body: Expr) -> Expr {
    let is_short = body.walk().count() <= LARGEST_UNNAMED
        && !matches!(body.kind, ExprKind::Unary(Unary::Prev, _));
    if is_short || !body.walk().all(is_allowed_in_define) {
        return body;
    }
    let name = unused_name(spec, assumption, suffix);
    Expr::new(ExprKind::Defined(name, body.into()))
}

fn is_allowed_in_define(part: &Expr) -> bool {
    match &part.kind {
        ExprKind::Index(_, index) => matches!(index.kind, ExprKind::Int(_)),
        ExprKind::In { .. } | ExprKind::Reduce(..) | ExprKind::Quantified { .. } => false,
        _ => true,
    }
}

/// An identifier like `ASSUMPTION_suffix`, which neither the file nor another assumption uses.
fn unused_name(spec: &Spec, assumption: ConstraintId, suffix: &str) -> String {
    let stem = identifier_stem(spec, assumption);
    let mut name = format!("{stem}_{suffix}");
    if stem.starts_with(|c: char| c.is_ascii_digit()) {
        name.insert(0, '_');
    }
    let mut earlier = spec.constraint_ids().take(assumption.index());
    if earlier.any(|other| identifier_stem(spec, other) == stem) {
        name += &format!("_{}", assumption.index());
    }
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
