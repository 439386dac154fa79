//! Evaluates the controllable predecessor (`cpre`), on which nearly all solving time is spent.
//!
//! `transitions` has the formula. This file adds three things that change only the speed: a cache
//! of the latest results, samples of partial products for sifting to look at, and, in a long game,
//! comparisons between ways to cluster the transition relation (see [`Plan`]). *Work* and *cost*
//! are counts of BDD steps.

use std::collections::VecDeque;

use super::compile::Game;
use super::structure::GameStructure;
use super::transitions::TransitionRelation;
use crate::bdd::Set;
use crate::symbolic::Plan;

/// How many partial products of one predecessor sifting sees. More make it slower, and no better.
const SAMPLED_PRODUCTS: usize = 4;
const CACHED_RESULTS: usize = 4;
/// From one comparison of plans to the next, the work done grows by this factor.
const REPLANNING_GROWTH: u64 = 4;
/// With a cold cache, the plan in use may take this many times what it took with a warm one.
const COLD_CACHE_FACTOR: u64 = 4;
/// Clustering by another plan may take the work of this many predecessors, plus a fixed allowance.
const CLUSTERING_FACTOR: u64 = 8;
const CLUSTERING_ALLOWANCE: u64 = 100_000;

/// Where the fixed point starts from.
#[derive(Clone, Copy, PartialEq)]
pub enum ZStart {
    /// From all states.
    Afresh,
    /// From the winning region of another game. Such games are short, and come in long series.
    Warm,
}

struct CachedResult {
    target: Set,
    predecessor: Set,
}

/// When to compare plans for a game. Times are readings of the manager's work.
#[derive(Clone, Copy)]
struct Replanning<'a> {
    game: &'a Game,
    /// The work since this time is what pays for a comparison.
    since: u64,
    due: u64,
}

/// The controllable predecessor of one game structure.
pub struct CpreEvaluator<'a> {
    pub(super) structure: &'a GameStructure,
    /// The structure's own, until a better plan is found.
    transitions: TransitionRelation,
    /// The most recently used result is first.
    cache: VecDeque<CachedResult>,
    replanning: Option<Replanning<'a>>,
    /// The manager's work when it was made, which tells its samples from those of other evaluators.
    started_at: u64,
    /// How many predecessors it has computed, and what they cost in all.
    computed_count: u64,
    total_cost: u64,
}

impl<'a> CpreEvaluator<'a> {
    /// An evaluator that keeps to the plan which `structure` has.
    pub fn new(structure: &'a GameStructure) -> Self {
        Self {
            structure,
            transitions: structure.transitions.clone(),
            cache: VecDeque::new(),
            replanning: None,
            started_at: structure.manager().work(),
            computed_count: 0,
            total_cost: 0,
        }
    }

    /// An evaluator that looks for a better plan from time to time.
    pub(super) fn with_replanning(game: &'a Game, start: ZStart) -> Self {
        let work = game.manager.work();
        let tuning = game.manager.tuning();
        let planned_at = game.planned_at.get();
        // Each game of a series may be too short to compare plans, so the series counts as one.
        let replanning = if start == ZStart::Warm && work > planned_at + tuning.plan_lifetime {
            Replanning {
                game,
                since: planned_at,
                due: work,
            }
        } else {
            Replanning {
                game,
                since: work,
                due: work + tuning.work_before_planning,
            }
        };
        Self {
            replanning: Some(replanning),
            ..Self::new(&game.structure)
        }
    }

    /// The game structure, clustered by the best plan that has been found.
    pub(super) fn replanned_structure(&self) -> GameStructure {
        GameStructure {
            transitions: self.transitions.clone(),
            ..self.structure.clone()
        }
    }

    /// The states from which the system can force the next state into `target`.
    pub fn controllable_predecessor(&mut self, target: &Set) -> Set {
        let result = match self.take_cached(target) {
            Some(result) => result,
            None => CachedResult {
                predecessor: self.compute(target),
                target: target.clone(),
            },
        };
        let predecessor = result.predecessor.clone();
        self.cache.truncate(CACHED_RESULTS - 1);
        self.cache.push_front(result);
        predecessor
    }

    fn take_cached(&mut self, target: &Set) -> Option<CachedResult> {
        let position = self
            .cache
            .iter()
            .position(|result| result.target == *target)?;
        self.cache.remove(position)
    }

    fn compute(&mut self, target: &Set) -> Set {
        let manager = target.manager();
        let work_before = manager.work();
        let stride = self.transitions.cluster_count().div_ceil(SAMPLED_PRODUCTS);
        let mut products_seen: usize = 0;
        let mut sample = Vec::new();
        let predecessor = self
            .transitions
            .controllable_predecessor(target, |partial| {
                if products_seen.is_multiple_of(stride) {
                    sample.push(partial.clone());
                }
                products_seen += 1;
            });
        let cost = manager.work() - work_before;
        manager.offer_sample(&sample, cost, self.started_at);
        self.computed_count += 1;
        self.total_cost += cost;
        if let Some(replanning) = self.replanning
            && self.should_compare_plans(replanning, cost)
        {
            self.compare_plans(replanning, target, cost);
        }
        predecessor
    }

    /// Whether to compare plans on the predecessor that has just taken `cost` steps.
    fn should_compare_plans(&self, replanning: Replanning, cost: u64) -> bool {
        let manager = &replanning.game.manager;
        let is_due = manager.work() >= replanning.due;
        let is_affordable =
            manager.work() >= replanning.since + manager.tuning().work_per_compared_step * cost;
        // A predecessor that costs under half of the mean says little about a plan.
        let is_typical = 2 * cost * self.computed_count >= self.total_cost;
        is_due && is_affordable && is_typical
    }

    /// Tries each change to the plan on `target`, whose predecessor has just taken `cost` steps,
    /// and keeps those that are clearly cheaper.
    fn compare_plans(&mut self, replanning: Replanning<'a>, target: &Set, cost: u64) {
        let game = replanning.game;
        let manager = &game.manager;
        let cold_limit = COLD_CACHE_FACTOR * cost;
        let clustering_limit = CLUSTERING_FACTOR * cost + CLUSTERING_ALLOWANCE;
        let mut best_cost = cold_cost(&self.transitions, target, cold_limit).unwrap_or(cold_limit);
        for change in Plan::CHANGES {
            let plan = change(game.plan.get());
            let clustered = manager.try_within(clustering_limit, || game.transitions_under(plan));
            let Some(clustered) = clustered else {
                continue;
            };
            let cost_to_beat = best_cost * manager.tuning().plan_switch_percent / 100;
            if let Some(cost) = cold_cost(&clustered.result, target, cost_to_beat) {
                best_cost = cost;
                self.transitions = clustered.result;
                game.plan.set(plan);
            }
        }
        let work = manager.work();
        game.planned_at.set(work);
        let wait = (REPLANNING_GROWTH - 1) * (work - replanning.since);
        self.replanning = Some(Replanning {
            due: work + wait.max(1),
            ..replanning
        });
    }
}

/// What the predecessor of `target` costs with an empty cache. `None` if that is over `limit`.
fn cold_cost(transitions: &TransitionRelation, target: &Set, limit: u64) -> Option<u64> {
    let manager = target.manager();
    manager.clear_cache();
    let outcome = manager.try_within(limit, || {
        transitions.controllable_predecessor(target, |_| {})
    })?;
    if outcome.cost > limit {
        return None;
    }
    Some(outcome.cost)
}
