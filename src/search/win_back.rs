//! Within a family, finds the maximal realisable sets of weakenings, one at a time.
//!
//! A node insists on some weakenings, and grows them greedily to a solution. Any other solution has one that this one
//! lacks, so each such weakening makes a child; a child leaves its elder siblings' to them (Lawler's partition).

use super::machine::SearchMachine;
use super::pool::Pool;
use super::solutions::reach_solution;
use crate::record::{Event, NodeId, Task};
use crate::spec::ast::Side;
use crate::weaken::Weakening;

/// How many of a family's hopeless weakenings are shown as nodes.
const SHOWN_REFUTATIONS: usize = 4;

/// A child of `parent` that demands `weakening` too.
fn insist(
    search: &mut SearchMachine,
    parent: NodeId,
    weakening: &Weakening,
    task: Option<Task>,
) -> NodeId {
    let (operator, title) = search.describe(weakening);
    let larger = search.candidate(parent).with([weakening]);
    let candidate = search.weakener().normalised(larger);
    let node = search.draft(candidate, title, task);
    search.attach(parent, operator.into(), node)
}

pub fn win_back(
    search: &mut SearchMachine,
    id: NodeId,
    family: NodeId,
    excluded: &[Weakening],
) -> Event {
    let (pool, base) = (Pool::of(search, family), search.candidate(id));
    if search.record().children(family).is_empty() {
        for weakening in pool.refuted.iter().take(SHOWN_REFUTATIONS) {
            let refuted = insist(search, family, weakening, None);
            search.settle(refuted, false);
            search.node_mut(refuted).story = Some(Event::TooStrongAlone);
        }
    }
    if !search.oracle.is_realisable(&base) {
        search.settle(id, false);
        return Event::AsksTooMuch;
    }
    let (allowed, others): (Vec<_>, Vec<_>) = pool
        .promising
        .iter()
        .cloned()
        .partition(|weakening| !excluded.contains(weakening));
    let batches = if id == family {
        pool.batches(search, &base)
    } else {
        vec![[&allowed[..], &others].concat()]
    };
    let best = search.oracle.grow(base.clone(), &batches);
    let tidy = search.weakener().tidied(&best, Side::Guarantee);
    let (solution, is_new) = reach_solution(search, id, family, tidy);
    let mut excluded = excluded.to_vec();
    for weakening in allowed {
        if search.weakener().demands(&best, &weakening) {
            continue;
        }
        let child = base.with([&weakening]);
        let is_void = excluded
            .iter()
            .any(|other| search.weakener().demands(&child, other));
        if !is_void && search.oracle.inferred(&child) != Some(false) {
            insist(
                search,
                id,
                &weakening,
                Some(Task::WinBack {
                    family,
                    excluded: excluded.clone(),
                }),
            );
        }
        excluded.push(weakening);
    }
    search.settle(id, true);
    match (is_new, best == base) {
        (false, _) => Event::LeadsTo(solution),
        (true, true) => Event::NothingToWinBack,
        (true, false) => Event::WonBack {
            solution,
            tried: pool.promising.len(),
        },
    }
}
