//! The first step of an adaptation: the assumptions that the traces break give way.
//!
//! The paper lets only the violation set give way, which is the assumptions that a trace breaks on
//! their own. The rest may still rule a trace out together, so further ones give way here. There
//! can be several ways to choose those. The first is explored, and the others are offered.

use crate::oracle::Verdict;
use crate::record::{Event, ROOT, Redundancy, Task, Title};
use crate::search::context::{Child, Context, Seed};
use crate::spec::ConstraintId;
use crate::weaken::{Candidate, Operator};

/// One choice of the assumptions that give way.
pub struct WayToDrop<'a> {
    /// The original without those assumptions.
    pub dropped: &'a Candidate,
    /// Whether it is an alternative to the first choice, and so waits for a person to ask.
    pub is_offered: bool,
}

/// Expands the root. `make_seeds` gives a strategy's first candidates for each way to drop.
pub fn weaken_assumptions(
    context: &mut Context,
    make_seeds: impl Fn(&mut Context, &WayToDrop) -> Vec<Seed>,
) -> Event {
    let problem = context.problem();
    let diagnosis = context.diagnosis();
    if diagnosis.admits(&problem) {
        let verdict = context.check_original();
        // With no trace, the job is to make an unrealisable specification realisable.
        if verdict == Verdict::Realisable || !problem.traces.is_empty() {
            let traces = problem.traces.len();
            return context.mark_redundant(ROOT, Redundancy::NothingToAdapt { traces });
        }
    }
    let violation_set = diagnosis.violation_set(&problem);
    let ways_to_drop = context.weakener().ways_to_drop(&violation_set);
    let mut first_operator = None;
    for (position, dropped) in ways_to_drop.iter().enumerate() {
        let way = WayToDrop {
            dropped,
            is_offered: position > 0,
        };
        for seed in make_seeds(context, &way) {
            first_operator = first_operator.or(Some(seed.operator()));
            context.add_seed(seed, way.is_offered);
        }
    }
    if !problem.traces.is_empty()
        && let Some(dropped) = ways_to_drop.first()
        && let Some(operator) = first_operator
    {
        Event::AssumptionsGaveWay {
            assumptions: dropped.weakened.keys().copied().collect(),
            operator,
            has_offers: ways_to_drop.len() > 1,
        }
    } else {
        Event::MustDegrade
    }
}

/// Starts a search for families with the assumptions dropped altogether.
pub fn dropped_seed(context: &mut Context, dropped: &Candidate) -> Seed {
    let child = root_child(dropped.clone(), Operator::Drop, Title::Without);
    Seed::new(context.weakener(), child, Task::FindFamily)
}

/// Starts a search for families with every weakening of the assumptions that admits the traces.
pub fn merged_seed(context: &mut Context, dropped: &Candidate) -> Seed {
    let merged = merge_all_weakenings(context, dropped);
    let child = root_child(merged, Operator::Exception, Title::Admits);
    Seed::new(context.weakener(), child, Task::FindFamily)
}

/// `dropped`, with every weakening that admits the traces and is not waived.
pub fn merge_all_weakenings(context: &mut Context, dropped: &Candidate) -> Candidate {
    let waived = context.decisions().waived.clone();
    context.weakener().merged_assumptions(dropped, &waived)
}

/// `title` is given the assumptions that give way. If none does, the child says just that.
pub fn root_child(
    candidate: Candidate,
    operator: Operator,
    title: fn(Vec<ConstraintId>) -> Title,
) -> Child {
    if candidate.weakened.is_empty() {
        return Child {
            operator: Operator::AsIs,
            candidate,
            title: Title::SameAssumptions,
        };
    }
    Child {
        operator,
        title: title(candidate.weakened.keys().copied().collect()),
        candidate,
    }
}
