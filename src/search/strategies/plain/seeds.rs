//! The assumptions that plain solutions start from.
//!
//! One log cannot tell a cause from a bystander. So the first seed expects the fault in any
//! circumstances. The *narrow* seeds come after it: a looser number, and the circumstances that
//! were seen. The queue explores those only when nothing else is left.

use std::collections::BTreeSet;

use crate::oracle::Coverage;
use crate::record::{Task, Title};
use crate::search::context::{Context, Seed};
use crate::search::strategies::seeds::{WayToDrop, dropped_seed, root_child};
use crate::spec::{ConstraintId, Domain};
use crate::weaken::{Candidate, Operator, Waiver};

pub fn plain_seeds(context: &mut Context, way: &WayToDrop) -> Vec<Seed> {
    let dropped = way.dropped;
    // Very often the assumption was never needed.
    let is_free = context.oracle().is_fair(dropped);
    let mut seeds = vec![if is_free {
        dropped_seed(context, dropped)
    } else {
        whole_fault_seed(context, dropped)
    }];
    let is_enough = is_free && context.decisions().variants == 1;
    if is_enough || context.problem().options.whole_fault_only {
        return seeds;
    }

    let mut waived = context.decisions().waived.clone();
    if let Some(looser) = context.weakener().with_looser_numbers(dropped) {
        waive_integers(context, &looser, &mut waived);
        seeds.push(family_seed(context, looser, Title::LooserNumber));
    }
    if !is_free {
        let merged = context.weakener().merged_assumptions(dropped, &waived);
        if context.problem().is_narrow(&merged) {
            seeds.push(family_seed(context, merged, Title::Admits));
        }
    }
    seeds
}

/// Keeps the promise that the fault ends, unless that rules out some way for it to begin. Phrasing
/// gives the promise up again if it saves nothing.
fn whole_fault_seed(context: &mut Context, dropped: &Candidate) -> Seed {
    let waived = context.decisions().waived.clone();
    let promised = context.weakener().with_promises(dropped, &waived);
    if promised == *dropped {
        return dropped_seed(context, dropped);
    }
    let ids = context.weakener().formula_ids(&promised);
    let broken: Vec<ConstraintId> = dropped.weakened.keys().copied().collect();
    if context.oracle().coverage(&ids, &broken) != Coverage::Whole {
        return dropped_seed(context, dropped);
    }
    let child = root_child(promised, Operator::Eventually, Title::FaultEnds);
    Seed::new(context.weakener(), child, Task::FindFamily)
}

fn family_seed(
    context: &mut Context,
    candidate: Candidate,
    title: fn(Vec<ConstraintId>) -> Title,
) -> Seed {
    let child = root_child(candidate, Operator::Exception, title);
    Seed::new(context.weakener(), child, Task::FindFamily)
}

/// Where a looser number is on offer, no exception lists the values of an integer.
fn waive_integers(context: &Context, looser: &Candidate, waived: &mut BTreeSet<Waiver>) {
    let problem = context.problem();
    for &assumption in looser.weakened.keys() {
        if looser.drops(assumption) {
            continue;
        }
        for variable in problem.spec.variables_of(assumption) {
            if matches!(
                problem.spec.variables()[variable].domain,
                Domain::Int { .. }
            ) {
                waived.insert(Waiver::Variable {
                    assumption,
                    variable,
                });
            }
        }
    }
}
