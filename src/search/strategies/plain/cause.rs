//! A second plain solution, which expects the fault only where its likely cause holds.

use crate::record::{Event, NodeId, Task, Title};
use crate::search::context::{Child, Context};
use crate::spec::ast::Side;
use crate::weaken::{Candidate, Operator};

/// Queues a variant of `solution` for the likely causes, if it differs and admits the traces.
pub fn offer_cause_variant(context: &mut Context, solution: NodeId) {
    let problem = context.problem();
    let general = context.candidate(solution);
    let variant = narrowed_to_causes(context, &general);
    let weakener = context.weakener();
    let assumptions = weakener.formula_ids_on(&variant, Side::Assumption);
    let differs = weakener.signature(&variant) != weakener.signature(&general);
    if differs && weakener.store.admits(&assumptions, &problem.traces) {
        let child = Child {
            operator: Operator::Exception,
            candidate: variant,
            title: Title::LikelyCause,
        };
        context.reach_child(solution, child, Task::Check);
    }
}

/// Enters the variant `id` in the family of the solution that it was made from. It differs from
/// that only by stronger assumptions, so it is realisable.
pub fn accept_cause_variant(context: &mut Context, id: NodeId) -> Event {
    let record = context.record();
    let parent = record.first_parent(id);
    let general = parent.and_then(|parent| record.adaptation(parent));
    let family = general.map_or(id, |general| general.family);
    context.enter_solution(id, family);
    Event::Phrased { solution: id }
}

/// `general`, with each weakened assumption demanded again wherever a part of its cause is false.
fn narrowed_to_causes(context: &mut Context, general: &Candidate) -> Candidate {
    let mut guarded_clauses = Vec::new();
    for cause in &context.diagnosis().causes {
        if !general.weakened.contains_key(&cause.assumption) {
            continue;
        }
        for clause in context.oracle().shape(cause.assumption).whole_clauses() {
            for literal in &cause.literals {
                let guarded = clause.with_guard(literal.negated());
                guarded_clauses.push(guarded.weakening_of(cause.assumption));
            }
        }
    }
    general.with(&guarded_clauses)
}
