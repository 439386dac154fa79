//! Entering a solution in the record: its last check, its labels, and its place among the others.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::machine::SearchMachine;
use crate::controller::resumes;
use crate::record::{Adaptation, NodeId, Title};
use crate::weaken::{Candidate, Operator};

/// Makes the realisable node `id` a solution of `family`, or withholds it.
pub fn enter_solution(search: &mut SearchMachine, id: NodeId, family: NodeId) {
    search.settle(id, true);
    let candidate = search.candidate(id);
    let (solved, text) = (
        search.oracle.solved(&candidate, false),
        search.weakener().text(&candidate),
    );
    if let Err(rejection) = search
        .certifier
        .check(&search.oracle.weakener, &text, solved.winning())
    {
        search.node_mut(id).rejected = Some(rejection);
        return;
    }
    let names = search.weakener().names(&candidate);
    let foul = search.oracle.foul_play(&solved, &names);
    if foul.is_some() {
        original_fouls(search);
    }
    let (is_conservative, loss) = (
        search.weakener().is_conservative(&candidate),
        search.weakener().loss(&candidate),
    );
    let mut matched_by = BTreeSet::new();
    for other in search
        .record()
        .solutions()
        .map(|(other, _)| other)
        .collect_vec()
    {
        let rival = search.candidate(other);
        matched_by.extend(
            search
                .weakener()
                .is_as_preferred(&rival, &candidate)
                .then_some(other),
        );
        if search.weakener().is_as_preferred(&candidate, &rival)
            && let Some(matched) = &mut search.node_mut(other).adaptation
        {
            matched.matched_by.insert(id);
        }
    }
    let longest_exception = search.weakener().longest_exception(&candidate);
    let is_resumable = resumes(
        &mut search.oracle.weakener.store,
        &solved,
        &search.exploration.problem.traces,
    );
    search.node_mut(id).adaptation = Some(Adaptation {
        longest_exception,
        is_resumable,
        text,
        family,
        foul,
        is_conservative,
        loss,
        matched_by,
    });
}

/// Whether the original wins only by a foul; worked out once.
pub fn original_fouls(search: &mut SearchMachine) -> bool {
    let fouls = search.record().original_fouls.unwrap_or_else(|| {
        let original = search.oracle.solved(&Candidate::default(), false);
        let names = search.weakener().names(&Candidate::default());
        original.is_realisable && search.oracle.foul_play(&original, &names).is_some()
    });
    *search.exploration.record.original_fouls.insert(fouls)
}

/// The node that holds the solution `best`, linked from `id`, and whether it is new.
pub fn reach_solution(
    search: &mut SearchMachine,
    id: NodeId,
    family: NodeId,
    best: Candidate,
) -> (NodeId, bool) {
    let weakener = &mut search.oracle.weakener;
    let signature = weakener.signature(&best);
    let known = search
        .exploration
        .record
        .solutions()
        .find(|(_, node)| weakener.signature(&node.candidate) == signature);
    if let Some((known, _)) = known {
        search
            .exploration
            .record
            .link(id, known, Operator::Merge.into());
        return (known, known == id);
    }
    let mut solution = id;
    if best != search.candidate(id) {
        let gives_way = search.problem().gives_way(&best);
        let title = if gives_way.is_empty() {
            Title::Costs(gives_way)
        } else {
            Title::Weakened(gives_way)
        };
        let node = search.draft(best, title, None);
        solution = search.attach(id, Operator::Merge.into(), node);
    }
    enter_solution(search, solution, family);
    (solution, true)
}

/// Enters a realisable candidate that was found outside the search, as a solution under the node `near`.
pub fn enter_outside(
    search: &mut SearchMachine,
    near: NodeId,
    candidate: Candidate,
) -> Option<NodeId> {
    let (solution, _) = reach_solution(search, near, near, candidate);
    search.record().adaptation(solution).map(|_| solution)
}
