//! The fault of a safety assumption, and the stretch of steps around it in which a guarantee is excused.

use crate::spec::Spec;
use crate::spec::ast::{Dialect, Expr, Formula, Kind, Temporal, Unary};

/// An excuse that has to last longer than this lasts for ever.
pub const LONGEST_REACH: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Reach {
    /// The guarantee's own step is faulty.
    Step,
    /// The step after it is, for a guarantee that uses `next`.
    Entering,
    /// Either is, or one of this many steps before.
    Within(usize),
    Ever,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Excuse {
    /// The assumptions whose faults count.
    pub faults: Vec<usize>,
    pub reach: Reach,
}

/// Whether a broken assumption has a faulty step to point at.
pub fn has_fault(spec: &Spec, assumption: usize) -> bool {
    let meaning = &spec.lowered().1[assumption];
    let formula = &spec.constraints()[assumption].formula;
    let is_pattern = formula.pattern().is_some_and(|name| spec.is_pattern(name));
    matches!(formula, Formula::Plain(..))
        && meaning.justice.is_empty()
        && !meaning.looks_too_far
        && !is_pattern
}

/// What `body` says of the state that a step enters, if that is all that it reads.
fn unprimed(body: &Expr) -> Option<Expr> {
    let mut entered = body.clone();
    let mut pending = vec![&mut entered];
    while let Some(part) = pending.pop() {
        match &part.kind {
            Kind::Name(_) => return None,
            Kind::Unary(Unary::Next, variable) => *part = (**variable).clone(),
            _ => pending.extend(part.operands_mut()),
        }
    }
    Some(entered)
}

/// Holds in the steps at which `assumption` is seen to break.
pub fn fault(spec: &Spec, assumption: usize) -> Expr {
    match &spec.constraints()[assumption].formula {
        Formula::Plain(Temporal::Initially, body) => Expr::all([
            Expr::unary(Unary::Prev, Expr::all([])).negated(),
            body.negated(),
        ]),
        // slugs would need a new output to remember what can be seen in the state itself.
        Formula::Plain(_, body)
            if spec.dialect() != Dialect::Spectra
                && let Some(entered) = unprimed(body) =>
        {
            entered.negated()
        }
        Formula::Plain(_, body) if spec.lowered().1[assumption].uses_next => {
            Expr::unary(Unary::Prev, body.negated())
        }
        Formula::Plain(_, body) => body.negated(),
        _ => Expr::any([]),
    }
}

/// `body` under a new name that begins with that of `assumption`, unless it is short or no `define` can hold it.
fn defined(spec: &Spec, assumption: usize, suffix: &str, body: Expr) -> Expr {
    let is_refused = |part: &Expr| match &part.kind {
        Kind::Index(_, index) => !matches!(index.kind, Kind::Int(_)),
        kind => matches!(
            kind,
            Kind::In { .. } | Kind::Reduce(..) | Kind::Quantified { .. }
        ),
    };
    if body.walk().count() <= 2 && !matches!(body.kind, Kind::Unary(Unary::Prev, _))
        || body.walk().any(is_refused)
    {
        return body;
    }
    let stem = |index: usize| {
        spec.constraints()[index]
            .name
            .replace(']', "")
            .replace(|c: char| !c.is_ascii_alphanumeric(), "_")
    };
    let lead = if stem(assumption).starts_with(|c: char| c.is_ascii_digit()) {
        "_"
    } else {
        ""
    };
    let mut name = format!("{lead}{}_{suffix}", stem(assumption));
    if (0..assumption).any(|earlier| stem(earlier) == stem(assumption)) {
        name += &format!("_{assumption}");
    }
    while spec.has_name(&name) {
        name += "_again";
    }
    Expr::new(Kind::Defined(name, body.into()))
}

impl Excuse {
    /// The condition, for a guarantee that `looks_ahead` or not.
    pub fn expr(&self, spec: &Spec, looks_ahead: bool) -> Expr {
        let near = |&assumption: &usize| {
            let fault = defined(spec, assumption, "broken", fault(spec, assumption));
            let ahead = looks_ahead.then(|| Expr::unary(Unary::Next, fault.clone()));
            let so_far = match self.reach {
                Reach::Step => return fault,
                Reach::Entering => None,
                Reach::Within(steps) => {
                    let earlier = std::iter::successors(Some(fault), |later| {
                        Some(Expr::unary(Unary::Prev, later.clone()))
                    });
                    let lately = Expr::any(earlier.take(steps + 1));
                    Some(if steps > 1 {
                        defined(spec, assumption, &format!("broken_within_{steps}"), lately)
                    } else {
                        lately
                    })
                }
                Reach::Ever => Some(Expr::unary(Unary::Once, fault)),
            };
            Expr::any(so_far.into_iter().chain(ahead))
        };
        Expr::any(self.faults.iter().map(near))
    }
}
