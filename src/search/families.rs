//! Finds the families: the minimal sets of guarantees that must give way. Cores branch, and routes merge.

use super::machine::SearchMachine;
use super::solutions::enter_solution;
use crate::record::{Event, Family, KnownCore, NodeId, ROOT, Redundancy, Task, Title};
use crate::weaken::{Candidate, Operator};

/// A core of node `id`, by its position in the record. It lies within the kept guarantees if any does.
fn find_core(search: &mut SearchMachine, id: NodeId) -> Option<usize> {
    let (problem, candidate) = (search.problem(), search.candidate(id));
    let keep: Vec<usize> = search
        .exploration
        .decisions()
        .keep
        .iter()
        .copied()
        .collect();
    let kept_alone = Some(search.oracle.only(&candidate, &keep)).filter(|_| !keep.is_empty());
    let suspect = kept_alone
        .filter(|alone| !search.oracle.is_realisable(alone))
        .unwrap_or(candidate);
    let applies = |known: &KnownCore| {
        problem.same_assumptions(&search.record().node(known.under).candidate, &suspect)
            && !known
                .core
                .guarantees
                .iter()
                .any(|guarantee| suspect.weakened.contains_key(guarantee))
    };
    search
        .record()
        .cores
        .iter()
        .position(|known| applies(known))
        .or_else(|| {
            let core = search.oracle.core(&suspect)?;
            search
                .exploration
                .record
                .cores
                .push(KnownCore { under: id, core }.into());
            Some(search.record().cores.len() - 1)
        })
}

/// Settles a node that is no family, and says why it is none. `None` leaves a family to the caller.
pub fn find_family(search: &mut SearchMachine, id: NodeId) -> Option<Event> {
    let (problem, candidate) = (search.problem(), search.candidate(id));
    let is_smaller = |other: &Candidate| {
        problem.same_assumptions(other, &candidate)
            && other
                .weakened
                .keys()
                .all(|constraint| candidate.weakened.contains_key(constraint))
    };
    let smaller = search
        .record()
        .nodes()
        .find(|(other, node)| *other != id && node.family.is_some() && is_smaller(&node.candidate));
    if let Some((smaller, _)) = smaller {
        return Some(search.skip(id, Redundancy::SmallerFamily(smaller)));
    }
    search.recall_cores();
    let Some(position) = find_core(search, id) else {
        return restore_needless(search, id);
    };
    search.original_is_realisable();
    let core = search.record().cores[position].core.guarantees.clone();
    let is_further = !problem.gives_way(&candidate).is_empty();
    for &guarantee in &core {
        let title = Title::GivesWay {
            guarantee,
            is_further,
        };
        search.reach(
            id,
            Operator::Drop,
            candidate.without([guarantee]),
            title,
            Task::FindFamily,
        );
    }
    search.node_mut(id).core = Some(position);
    search.settle(id, false);
    Some(Event::Conflict { core })
}

/// Node `id` is realisable: it is a family unless one of the guarantees that give way can come back.
fn restore_needless(search: &mut SearchMachine, id: NodeId) -> Option<Event> {
    let (mut minimal, mut gives_way) = (search.candidate(id), search.exploration.gives_way(id));
    let prefer = &search.exploration.decisions().prefer;
    gives_way.sort_by_key(|guarantee| {
        prefer
            .iter()
            .position(|ranked| ranked == guarantee)
            .unwrap_or(usize::MAX)
    });
    for guarantee in gives_way {
        if search.oracle.is_realisable(&minimal.restoring(guarantee)) {
            minimal = minimal.restoring(guarantee);
        }
    }
    if minimal == search.candidate(id) {
        search.node_mut(id).family = Some(Family {
            games: search.oracle.games,
            pool: None,
        });
        return None;
    }
    let title = Title::Costs(search.problem().gives_way(&minimal));
    let smaller = search.reach(id, Operator::Restore, minimal, title, Task::FindFamily);
    Some(search.skip(id, Redundancy::SmallerFamily(smaller)))
}

/// Takes a family as a solution, as it stands.
pub fn accept_family(search: &mut SearchMachine, id: NodeId) -> Event {
    let gives_way = search.exploration.gives_way(id);
    if gives_way.is_empty() {
        // Stronger assumptions never hurt, so the original needs no game of its own.
        search.node_mut(ROOT).is_realisable = Some(true);
    }
    enter_solution(search, id, id);
    Event::Family {
        gives_way,
        is_solution: true,
    }
}

/// Leaves a family in the queue, for its guarantees to be won back.
pub fn queue_family(search: &mut SearchMachine, id: NodeId) -> Event {
    let node = search.node_mut(id);
    (node.is_realisable, node.task) = (
        Some(true),
        Some(Task::WinBack {
            family: id,
            excluded: Vec::new(),
        }),
    );
    Event::Family {
        gives_way: search.exploration.gives_way(id),
        is_solution: false,
    }
}
