//! The labels of a solution, worked out from their definitions.

use super::formula::{
    Body, Connective, Expr, Formula, Side, assumptions, guarantees, matching, without,
};
use super::game::is_realisable;
use super::language::{Word, allows_steps, implies, includes_prefixes, is_satisfiable};

/// A solution, and what it adapts.
pub struct Adaptation<'a> {
    pub original: &'a [Formula],
    /// The assumptions that the trace broke.
    pub violated: &'a [String],
    pub solution: &'a [Formula],
}

impl Adaptation<'_> {
    /// Whether the new assumptions admit every finite run that breaks only what the trace broke. No
    /// finite run breaks a liveness assumption, so those are tried on infinite runs.
    pub fn covers(&self) -> bool {
        let old = assumptions(self.original);
        let new = assumptions(self.solution);
        let but_for_liveness = matching(&old, |formula| {
            !formula.is_liveness() || !self.violated.contains(&formula.name)
        });
        let has_liveness_fault = but_for_liveness.len() < old.len();
        includes_prefixes(&without(&old, self.violated), &new)
            && (!has_liveness_fault || implies(&but_for_liveness, &new))
    }

    /// Whether the solution stays realisable when the system never does what some weakened
    /// guarantee asked.
    pub fn may_idle(&self) -> bool {
        self.weakened_guarantees()
            .iter()
            .any(|lost| is_realisable(&[self.solution, &[never_met(lost)]].concat()))
    }

    pub fn is_conservative(&self) -> bool {
        self.changes_nothing_given(&[]) || self.follows_from_changes_alone()
    }

    /// Whether the weakened guarantees follow from their new wording and the violated assumptions,
    /// which some run satisfies. That rests on no contradiction in the rest of the specification.
    fn follows_from_changes_alone(&self) -> bool {
        let weakened = self.weakened_guarantees();
        let mut premises = matching(self.original, |formula| {
            self.violated.contains(&formula.name)
        });
        premises.extend(matching(&guarantees(self.solution), |formula| {
            !self.original.contains(formula)
        }));
        weakened.is_empty() || (is_satisfiable(&premises) && implies(&premises, &weakened))
    }

    /// Whether nothing changes as long as no violated assumption waits for `steps` steps in a row.
    pub fn is_conservative_within(&self, steps: usize) -> bool {
        let short_waits: Vec<Formula> = self
            .original
            .iter()
            .filter(|formula| self.violated.contains(&formula.name))
            .filter_map(|formula| never_overdue(formula, steps))
            .collect();
        self.changes_nothing_given(&short_waits)
    }

    /// Whether some run satisfies `extra`, the old assumptions and the new guarantees, and every
    /// such run satisfies the old guarantees.
    fn changes_nothing_given(&self, extra: &[Formula]) -> bool {
        let mut premises = assumptions(self.original);
        premises.extend(guarantees(self.solution));
        premises.extend_from_slice(extra);
        is_satisfiable(&premises) && implies(&premises, &self.weakened_guarantees())
    }

    fn weakened_guarantees(&self) -> Vec<Formula> {
        matching(&guarantees(self.original), |formula| {
            !self.solution.contains(formula)
        })
    }
}

/// Whether `word` is finite, and keeps `assumption` waiting for `steps` steps in a row.
pub fn is_overdue(assumption: &Formula, word: &Word, steps: usize) -> bool {
    word.loop_start.is_none()
        && never_overdue(assumption, steps)
            .is_some_and(|bound| !allows_steps(&[bound], &word.letters))
}

/// That `assumption` never waits for `steps` steps in a row. None for a safety formula.
fn never_overdue(assumption: &Formula, steps: usize) -> Option<Formula> {
    let overdue = waiting(&assumption.body)?.in_a_row(steps);
    Some(Formula {
        name: assumption.name.clone(),
        // A guarantee is checked on the state that is entered, whatever it reads.
        side: Side::Guarantee,
        body: Body::Always(overdue.negated()),
    })
}

fn waiting(body: &Body) -> Option<Expr> {
    match body {
        Body::Initial(_) | Body::Trans(_) | Body::Always(_) => None,
        Body::Justice(goal) => Some(goal.negated()),
        Body::Response { trigger, reply } => {
            let goes_on = reply.negated();
            let begins = Expr::binary(Connective::And, trigger.clone(), reply.negated());
            if begins.uses_next() {
                return Some(Expr::since(
                    Expr::Prev(goes_on.into()),
                    Expr::Prev(begins.into()),
                ));
            }
            Some(Expr::since(goes_on, begins))
        }
    }
}

/// That the system never does what `guarantee` asks.
fn never_met(guarantee: &Formula) -> Formula {
    guarantee.with_body(match &guarantee.body {
        Body::Initial(expr) => Body::Initial(refused(expr)),
        Body::Trans(expr) => Body::Trans(refused(expr)),
        Body::Always(expr) => Body::Always(refused(expr)),
        Body::Justice(goal) | Body::Response { reply: goal, .. } => Body::Always(goal.negated()),
    })
}

/// `a -> !b` for `a -> b`, and the negation of anything else.
fn refused(demand: &Expr) -> Expr {
    match demand {
        Expr::Binary(Connective::Implies, cause, effect) => {
            Expr::binary(Connective::Implies, (**cause).clone(), effect.negated())
        }
        _ => demand.negated(),
    }
}
