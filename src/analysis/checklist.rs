//! The conditions in the weakened assumptions, which a person may waive one by one.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::inspect::ask_uncounted;
use crate::search::SearchMachine;
use crate::spec::ConstraintId;
use crate::spec::ast::{Expr, Side};
use crate::weaken::{Candidate, GuardedClause, Timing, Waiver, Weakener, Wording};

/// The conditions, and what the assumptions come to with the waived ones left out.
#[derive(Clone, Debug)]
pub struct Checklist {
    /// Every condition, waived or not, in the order of their assumptions.
    pub waivable: Vec<WaivableCondition>,
    /// Each assumption that gives way, and its new formulas.
    pub formulas: Vec<(ConstraintId, Vec<Wording>)>,
    /// Guarantees that cannot all hold any more; `None` if every guarantee can.
    pub conflict: Option<Vec<ConstraintId>>,
}

/// One condition in a weakened assumption.
#[derive(Clone, Debug)]
pub struct WaivableCondition {
    /// The decision that leaves it out.
    pub waiver: Waiver,
    /// What it asks of the faulty step. The condition that the fault ends has none.
    pub exception: Option<Expr>,
}

pub fn checklist(search: &mut SearchMachine) -> Checklist {
    let waived = search.exploration.decisions().waived.clone();
    let dropped = without_broken_assumptions(search);
    let weakener = search.weakener();
    let with_all = weakener.merged_assumptions(&dropped, &BTreeSet::new());
    let with_unwaived = weakener.merged_assumptions(&dropped, &waived);

    // A condition that others made needless can appear once those are waived.
    let mut waivable: Vec<WaivableCondition> = Vec::new();
    for (&assumption, clauses) in with_all.weakened.iter().chain(&with_unwaived.weakened) {
        for condition in conditions_of(weakener, assumption, clauses) {
            if waivable
                .iter()
                .all(|known| known.waiver != condition.waiver)
            {
                waivable.push(condition);
            }
        }
    }
    waivable.sort_by_key(|condition| condition.waiver.assumption());

    let mut formulas = weakener.wordings(&with_unwaived).into_iter().collect_vec();
    formulas.retain(|&(constraint, _)| weakener.side_of(constraint) == Side::Assumption);
    let core = ask_uncounted(search, |oracle| oracle.core(&with_unwaived));
    Checklist {
        waivable,
        formulas,
        conflict: core.map(|core| core.guarantees),
    }
}

fn without_broken_assumptions(search: &mut SearchMachine) -> Candidate {
    let violation_set = search.diagnosis().violation_set(&search.problem());
    let dropped = search.weakener().first_way_to_drop(&violation_set);
    dropped.unwrap_or_default()
}

/// The conditions that show when `clauses` are printed. A variable may come more than once.
fn conditions_of(
    weakener: &mut Weakener,
    assumption: ConstraintId,
    clauses: &[GuardedClause],
) -> Vec<WaivableCondition> {
    let formulas = weakener.residual_formulas(assumption, clauses);
    let guards = formulas
        .iter()
        .flat_map(|formula| &formula.cases)
        .flat_map(|case| &case.clauses)
        .flat_map(|clause| &clause.guards);
    let mut conditions = Vec::new();
    for guard in guards {
        conditions.push(WaivableCondition {
            waiver: Waiver::Variable {
                assumption,
                variable: guard.variable,
            },
            exception: Some(guard.negated().expr(weakener.spec().variables())),
        });
    }
    if formulas
        .iter()
        .any(|formula| formula.timing != Timing::AtOnce)
    {
        conditions.push(WaivableCondition {
            waiver: Waiver::Eventually { assumption },
            exception: None,
        });
    }
    conditions
}
