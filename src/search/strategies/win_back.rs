//! Within a family, finds the maximal realisable sets of weakenings, one in each step.
//!
//! A *family* is a realisable node in which a minimal set of guarantees is dropped. A *weakening*
//! is a part of one of those guarantees, such as `G(a & c -> b)` of `G(a -> b)`. To demand it wins
//! that part back, and so makes the candidate stronger.
//!
//! This is steps 2 and 3 of `guided` in `docs/method.md`. `breadth_first` uses it too, to take
//! apart its final merge.
//!
//! A node demands some weakenings, and a step grows them greedily to a solution. Any other solution
//! has a weakening that this one lacks, so each such weakening makes a child that demands it. A
//! child leaves to its earlier siblings the solutions that have their weakenings, so that the
//! children share out the remaining solutions (Lawler's partition).

use super::pool::{Pool, Pools};
use super::weakenings::describe;
use crate::oracle::{Oracle, RequiredFairness, Verdict};
use crate::record::{Event, NodeId, Task};
use crate::search::context::{Child, Context};
use crate::spec::ast::Side;
use crate::weaken::{Candidate, ShapeKind, Weakener, Weakening};

/// How many of the weakenings that fail on their own are shown as nodes, in each family.
const SHOWN_REFUTATIONS: usize = 4;

/// The task that finds the first solution of a family.
pub fn first_task(family: NodeId) -> Task {
    Task::WinBack {
        family,
        excluded: Vec::new(),
    }
}

/// Does the task `WinBack` of node `id`, which is `family` itself or one of its descendants.
/// Solutions that have one of the `excluded` weakenings are left to other nodes.
pub fn win_back(
    context: &mut Context,
    pools: &mut Pools,
    id: NodeId,
    family: NodeId,
    excluded: Vec<Weakening>,
) -> Event {
    let pool = pools.get_or_build(context, family);
    let is_first_step_of_family = context.record().links_from(family).is_empty();
    if is_first_step_of_family {
        show_refutations(context, pool, family);
    }
    let base = context.candidate(id);
    if !context.oracle().is_realisable(&base) {
        context.settle(id, Verdict::Unrealisable);
        return Event::AsksTooMuch;
    }

    let (allowed, left_to_others): (Vec<Weakening>, Vec<Weakening>) = pool
        .promising
        .iter()
        .cloned()
        .partition(|weakening| !excluded.contains(weakening));
    let batches = if id == family {
        pool.first_batches(context, &base)
    } else {
        // The excluded weakenings come last, but are still tried so that the solution is maximal.
        // It may then be one that another node has found already.
        vec![[allowed.as_slice(), left_to_others.as_slice()].concat()]
    };
    let goes_beyond_paper = context.problem().goes_beyond_paper();
    let oracle = context.oracle();
    // Everything could be won back by a foul, so such a family has one solution: the first fair
    // one.
    let is_for_fair_play = goes_beyond_paper && oracle.gives_way_for_fair_play(&base);
    let mut grown = if is_for_fair_play {
        oracle.grow_fairly(base.clone(), &batches)
    } else {
        oracle.grow(base.clone(), &batches)
    };
    if goes_beyond_paper && id == family && !is_for_fair_play {
        grown = without_idling(oracle, &base, grown, &batches);
    }
    let simplified = context
        .weakener()
        .without_implied_eventualities(&grown, Side::Guarantee);
    let solution = context.reach_solution(id, family, simplified);
    if !is_for_fair_play {
        queue_alternatives(context, id, family, &grown, allowed, excluded);
    }
    context.settle(id, Verdict::Realisable);

    if !solution.is_new {
        Event::LeadsTo(solution.node)
    } else if grown == base {
        Event::NothingToWinBack
    } else {
        Event::WonBack {
            solution: solution.node,
            tried: pool.promising.len(),
        }
    }
}

/// `grown`, unless the controller could idle on a goal in it. Then the `family` is grown again,
/// from that goal being met by an input, if there is one that will do.
fn without_idling(
    oracle: &mut Oracle,
    family: &Candidate,
    mut grown: Candidate,
    batches: &[Vec<Weakening>],
) -> Candidate {
    let mut start = family.clone();
    for guarantee in oracle.weakener.problem.gives_way(family) {
        if oracle.shape(guarantee).kind != ShapeKind::Liveness
            || grown.excuse_of(guarantee).is_some()
        {
            continue;
        }
        let solved = oracle.solve(&grown);
        // A controller that may foul can idle whatever the guarantee says.
        if oracle.may_idle_on(&solved, guarantee) != Some(true) || !oracle.is_fair(&start) {
            continue;
        }
        if let Some(met) = oracle.met_by_an_input(RequiredFairness::FairPlay, &start, guarantee) {
            start = met;
            grown = oracle.grow(start.clone(), batches);
        }
    }
    grown
}

/// Adds a few dead ends to the graph, so that a person sees what could not be won back.
fn show_refutations(context: &mut Context, pool: &Pool, family: NodeId) {
    let base = context.candidate(family);
    for weakening in pool.refuted.iter().take(SHOWN_REFUTATIONS) {
        let child = child_demanding(context.weakener(), &base, weakening);
        context.add_refuted_child(family, child);
    }
}

/// Gives node `id` a child for each of `weakenings` that its solution `grown` lacks. Each
/// child excludes the weakenings of those before it, besides all that `id` excludes.
fn queue_alternatives(
    context: &mut Context,
    id: NodeId,
    family: NodeId,
    grown: &Candidate,
    weakenings: Vec<Weakening>,
    mut excluded: Vec<Weakening>,
) {
    let base = context.candidate(id);
    for weakening in weakenings {
        let oracle = context.oracle();
        if oracle.demands(grown, &weakening) {
            continue;
        }
        let stronger = base.with([&weakening]);
        let implies_excluded = excluded
            .iter()
            .any(|other| oracle.demands(&stronger, other));
        if !implies_excluded && !oracle.is_known_unrealisable(&stronger) {
            let child = child_demanding(context.weakener(), &base, &weakening);
            let task = Task::WinBack {
                family,
                excluded: excluded.clone(),
            };
            context.add_child(id, child, task);
        }
        excluded.push(weakening);
    }
}

fn child_demanding(weakener: &mut Weakener, base: &Candidate, weakening: &Weakening) -> Child {
    let description = describe(weakener, weakening);
    let candidate = weakener.normalised(base.with([weakening]));
    description.for_candidate(candidate)
}
