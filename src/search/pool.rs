//! The weakenings that are worth trying in a family, and the order to try them in.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::machine::SearchMachine;
use crate::base::{Stop, limits};
use crate::oracle::narrowest;
use crate::record::{KnownCore, NodeId, Record};
use crate::weaken::{Candidate, GuardedClause, Literal, Weakening, When};

pub struct Pool {
    pub promising: Vec<Weakening>,
    /// Those that were seen to fail on their own.
    pub refuted: Vec<Weakening>,
    /// Those that give way only near the fault, which hold together and keep a solution conservative.
    pub near_fault: Vec<Weakening>,
}

/// Smaller is tried first, and earlier fields weigh more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Promise {
    depth: usize,
    /// Guards on inputs tend to be conservative.
    reads_outputs: bool,
    /// Initial formulas are kept together, since changing only them needs no new fixed point.
    is_initial: bool,
    /// Those that admit the counter-play tend to hold together, so they are won back in bulk.
    contradicts_play: bool,
    latest: Option<When>,
    rank: usize,
    /// Of weakenings that say the same the first is kept, and the guard `v != c` makes the plainest exception.
    is_awkward: bool,
}

/// The one-step weakenings that admit a counter-play in which `guarantee` is the only one at fault that gives way in `base`.
fn admitting_play(
    search: &mut SearchMachine,
    base: &Candidate,
    guarantee: usize,
) -> Vec<Weakening> {
    let (problem, record, mut found) = (search.problem(), search.record(), Vec::new());
    let explains = |known: &&Arc<KnownCore>| {
        problem.same_assumptions(&record.node(known.under).candidate, base)
            && known
                .core
                .guarantees
                .iter()
                .filter(|other| base.weakened.contains_key(other))
                .eq([&guarantee])
    };
    let completions = record
        .cores
        .iter()
        .find(explains)
        .map(|known| known.core.play.completions())
        .unwrap_or_default();
    let weakener = search.weakener();
    for whole in weakener
        .shape(guarantee)
        .clauses()
        .map(|clause| clause.of(guarantee))
    {
        if let Some(broken) = completions
            .chunks(1)
            .find(|completion| !weakener.clause_admits(&whole, &[], completion))
        {
            found.extend(
                weakener
                    .excusing(&whole, &[], broken, 1)
                    .into_iter()
                    .map(|clause| clause.of(guarantee)),
            );
        }
    }
    found
}

/// Every weakening of the guarantees that give way in `base` that says something new, the most promising first.
fn all_weakenings(search: &mut SearchMachine, base: &Candidate) -> Vec<Weakening> {
    let (problem, mut all) = (search.problem(), Vec::new());
    let (variables, prefer) = (
        problem.spec.variables(),
        search.exploration.decisions().prefer.clone(),
    );
    let is_plain = |guard: &Literal| {
        !guard.is_bound && (!guard.holds || variables[guard.variable].domain.size() == 2)
    };
    for guarantee in problem.gives_way(base) {
        let admitting: BTreeSet<Weakening> = admitting_play(search, base, guarantee)
            .into_iter()
            .collect();
        let weakener = search.weakener();
        let (shape, is_initial) = (
            weakener.shape(guarantee),
            weakener.store.is_initial(weakener.originals[guarantee]),
        );
        let mut layer: BTreeSet<GuardedClause> = shape.clauses().collect();
        for depth in 0..=problem.options.depth {
            if depth > 0 {
                layer = layer
                    .iter()
                    .flat_map(|clause| shape.weakenings(clause))
                    .collect();
            }
            if all.len() + layer.len() > limits::POOL {
                Stop::MemoryLimit.raise();
            }
            for weakening in layer.iter().map(|clause| clause.clone().of(guarantee)) {
                let guards = &weakening.clause.guards;
                let promise = Promise {
                    depth,
                    reads_outputs: guards
                        .iter()
                        .any(|guard| !variables[guard.variable].is_input),
                    is_initial,
                    contradicts_play: !admitting.contains(&weakening),
                    latest: guards.iter().map(|guard| guard.when).max(),
                    rank: prefer
                        .iter()
                        .position(|&ranked| ranked == guarantee)
                        .unwrap_or(usize::MAX),
                    is_awkward: !guards.iter().all(is_plain),
                };
                all.push((promise, weakening));
            }
        }
    }
    all.sort_by(|a, b| a.0.cmp(&b.0));
    let (weakener, mut seen) = (search.weakener(), BTreeSet::new());
    let is_new = |weakening: &Weakening| {
        !weakener.demands(base, weakening)
            && seen.insert(weakener.signature(&base.with([weakening])))
    };
    all.into_iter()
        .map(|(_, weakening)| weakening)
        .filter(is_new)
        .collect()
}

/// The narrowest excuses of a family. One that says the same as a weakening of `known` is given as that, which is shorter.
fn near_fault(search: &mut SearchMachine, base: &Candidate, known: &[Weakening]) -> Vec<Weakening> {
    let excused = narrowest(&mut search.oracle, base).candidate;
    let mut signature =
        |weakening: &Weakening| search.weakener().signature(&base.with([weakening]));
    let shortest = |excused: Weakening| {
        let own = signature(&excused);
        known
            .iter()
            .find(|other| other.constraint == excused.constraint && signature(other) == own)
            .cloned()
            .unwrap_or(excused)
    };
    excused
        .weakenings()
        .filter(|weakening| weakening.clause.excuse.is_some())
        .map(shortest)
        .collect()
}

/// What the last solution that weakened `guarantee` kept of it.
fn precedent(record: &Record, guarantee: usize) -> Option<&Vec<GuardedClause>> {
    record
        .solutions()
        .filter_map(|(_, node)| node.candidate.weakened.get(&guarantee))
        .last()
}

/// In a large pool, a guard whose opposite survives is rarely wanted: the two together are the whole clause.
fn screen_in_pairs(search: &mut SearchMachine, base: &Candidate, doubtful: &[Weakening]) {
    let opposite = |Weakening { constraint, clause }: &Weakening| {
        GuardedClause {
            guards: vec![clause.guards[0].negated()],
            ..clause.clone()
        }
        .of(*constraint)
    };
    let mut seen = FxHashSet::default();
    let (mut leading, mut trailing): (Vec<Weakening>, Vec<Weakening>) =
        doubtful.iter().cloned().partition(|weakening| {
            seen.insert(weakening.clone()) && !seen.contains(&opposite(weakening))
        });
    leading.retain(|weakening| {
        precedent(search.record(), weakening.constraint)
            .is_none_or(|kept| !kept.contains(&weakening.clause))
    });
    search.oracle.screen(base, &leading);
    trailing.retain(|weakening| {
        search.oracle.inferred(&base.with([&opposite(weakening)])) == Some(false)
    });
    search.oracle.screen(base, &trailing);
}

impl Pool {
    /// The pool of a family, which is screened once.
    pub fn of(search: &mut SearchMachine, family: NodeId) -> Rc<Self> {
        if let Some(known) = search.pools.get(&family) {
            return known.clone();
        }
        let base = search.candidate(family);
        search.recall_cores();
        let given = search
            .record()
            .node(family)
            .family
            .as_ref()
            .and_then(|family| family.pool.clone());
        let mut promising = given.unwrap_or_else(|| all_weakenings(search, &base));
        let near_fault = if search.problem().goes_beyond_paper() {
            near_fault(search, &base, &promising)
        } else {
            Vec::new()
        };
        promising = near_fault
            .iter()
            .cloned()
            .chain(promising)
            .unique()
            .collect();
        // Whole clauses that can stay make their own weakenings needless for now.
        let whole = promising
            .iter()
            .filter(|weakening| weakening.clause.distance() == 0)
            .cloned()
            .collect();
        let with_whole = search.oracle.grow(base.clone(), &[whole]);
        let is_doubtful = |weakening: &&Weakening| {
            let clause = &weakening.clause;
            !clause.is_eventual
                && clause.guards.len() == 1
                && !search.weakener().demands(&with_whole, weakening)
        };
        let mut refuted: Vec<Weakening> = promising.iter().filter(is_doubtful).cloned().collect();
        match refuted.len() > search.weakener().store.tuning().screened_in_pairs {
            true => screen_in_pairs(search, &base, &refuted),
            false => search.oracle.screen(&base, &refuted),
        }
        promising
            .retain(|weakening| search.oracle.inferred(&base.with([weakening])) != Some(false));
        refuted.retain(|weakening| !promising.contains(weakening));
        search
            .pools
            .entry(family)
            .or_insert(
                Self {
                    promising,
                    refuted,
                    near_fault,
                }
                .into(),
            )
            .clone()
    }

    /// Families that share a guarantee tend to win back the same of it. In a large pool, that is tried first and in
    /// bulk, and what was left out before is tried last and singly.
    pub fn batches(&self, search: &SearchMachine, base: &Candidate) -> Vec<Vec<Weakening>> {
        if self.promising.len() <= search.oracle.weakener.store.tuning().led_by_precedent {
            return vec![self.near_fault.clone(), self.promising.clone()];
        }
        let precedents: BTreeMap<usize, &Vec<GuardedClause>> = base
            .weakened
            .keys()
            .filter_map(|&constraint| Some((constraint, precedent(search.record(), constraint)?)))
            .collect();
        let fate_of = |weakening: &Weakening| {
            precedents
                .get(&weakening.constraint)
                .map(|kept| kept.contains(&weakening.clause))
        };
        let [kept, new, left_out] = [Some(true), None, Some(false)].map(|fate| {
            self.promising
                .iter()
                .filter(|weakening| fate_of(weakening) == fate)
                .cloned()
                .collect_vec()
        });
        let kept_of = |&constraint| {
            kept.iter()
                .filter(|weakening| weakening.constraint == constraint)
                .cloned()
                .collect()
        };
        [self.near_fault.clone()]
            .into_iter()
            .chain(base.weakened.keys().map(kept_of))
            .chain([new])
            .chain(left_out.into_iter().map(|weakening| vec![weakening]))
            .collect()
    }
}
