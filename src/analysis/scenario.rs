//! Choosing by example: finds the short run that splits the remaining solutions most evenly, so
//! that a person's yes or no rules out as many as possible.

use std::collections::BTreeMap;
use std::ops::Range;
use std::slice;

use itertools::Itertools;

use super::inspect::formula_ids;
use crate::record::{NodeId, Scenario};
use crate::search::SearchMachine;
use crate::spec::ast::Expr;
use crate::spec::{Spec, VariableId};
use crate::symbolic::{DistinguishingRun, FormulaId, FormulaStore, VariablesRead};
use crate::trace::{Trace, UNKNOWN};

/// Each solution is set against about this many others.
const RIVALS: usize = 4;
/// How many steps before its loop the description of a lasso gives.
const STEPS_BEFORE_LOOP: usize = 2;

/// Smaller makes a better question, and earlier fields weigh more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct QuestionRank {
    /// How many solutions remain after the less helpful answer.
    most_remaining: usize,
    has_loop: bool,
    length: usize,
}

/// A run that some of `remaining` allow and others forbid, or `None` if none was found.
pub fn best_question(search: &mut SearchMachine, remaining: &[NodeId]) -> Option<Scenario> {
    let count = remaining.len();
    let spacing = count.div_ceil(RIVALS).max(1);
    let mut questions = Vec::new();
    for offset in (1..count).step_by(spacing) {
        for (position, &allowing) in remaining.iter().enumerate() {
            let forbidding = remaining[(position + offset) % count];
            if let Some(scenario) = scenario_between(search, allowing, forbidding) {
                questions.push(scenario);
            }
        }
    }
    questions
        .into_iter()
        .filter(|scenario| rank(scenario, remaining).most_remaining < count)
        .min_by_key(|scenario| rank(scenario, remaining))
}

/// Notes in `scenario` whether each solution that it does not know yet allows its run.
pub fn judge_new_solutions(search: &mut SearchMachine, scenario: &mut Scenario) {
    for id in search.exploration.view().solutions() {
        if scenario.allowed.contains_key(&id) {
            continue;
        }
        let ids = formula_ids(search, id);
        let runs = slice::from_ref(&scenario.run);
        let is_allowed = search.oracle.store_mut().admits(&ids, runs);
        scenario.allowed.insert(id, is_allowed);
    }
}

fn rank(scenario: &Scenario, remaining: &[NodeId]) -> QuestionRank {
    let allowing = remaining
        .iter()
        .filter(|id| scenario.allowed.get(id) == Some(&true))
        .count();
    QuestionRank {
        most_remaining: allowing.max(remaining.len() - allowing),
        has_loop: scenario.run.loop_start.is_some(),
        length: scenario.run.len(),
    }
}

/// A shortest run that `allowing` allows and `forbidding` forbids, judged by every solution.
fn scenario_between(
    search: &mut SearchMachine,
    allowing: NodeId,
    forbidding: NodeId,
) -> Option<Scenario> {
    let allowing_ids = formula_ids(search, allowing);
    let forbidding_ids = formula_ids(search, forbidding);
    let store = search.oracle.store_mut();
    let DistinguishingRun { run, broken } =
        store.distinguishing_run(&allowing_ids, &forbidding_ids)?;
    let mut differing = allowing_ids;
    differing.retain(|id| !forbidding_ids.contains(id));
    let relevant = relevant_variables(store, forbidding_ids[broken], &differing);
    let variables = union(&relevant.now, &relevant.next);
    let english = describe_run(search.oracle.spec(), &run, &relevant, &variables);
    let mut scenario = Scenario {
        run,
        variables,
        english,
        allowed: BTreeMap::new(),
    };
    judge_new_solutions(search, &mut scenario);
    Some(scenario)
}

/// What the `broken` formula reads, and what the exceptions read that let the other solution off.
///
/// One of the `differing` formulas of that solution is taken to be a weakening of the broken one if
/// it reads all that the broken one does.
fn relevant_variables(
    store: &FormulaStore,
    broken: FormulaId,
    differing: &[FormulaId],
) -> VariablesRead {
    let own = store.variables_read(broken);
    let mut now = own.now.clone();
    let mut next = own.next.clone();
    for &id in differing {
        let other = store.variables_read(id);
        if is_subset(&own.now, &other.now) && is_subset(&own.next, &other.next) {
            now = union(&now, &other.now);
            next = union(&next, &other.next);
        }
    }
    VariablesRead { now, next }
}

fn is_subset(part: &[VariableId], whole: &[VariableId]) -> bool {
    part.iter().all(|variable| whole.contains(variable))
}

/// In ascending order.
fn union(first: &[VariableId], second: &[VariableId]) -> Vec<VariableId> {
    first
        .iter()
        .chain(second)
        .copied()
        .sorted()
        .dedup()
        .collect()
}

/// The part of `run` that matters, in words: the loop of a lasso, or else the last step or two.
/// `variables` are all those in `relevant`.
fn describe_run(
    spec: &Spec,
    run: &Trace,
    relevant: &VariablesRead,
    variables: &[VariableId],
) -> String {
    if let Some(start) = run.loop_start {
        let cycle = describe_steps(spec, run, start..run.len(), variables);
        let cycle = format!("over and over for ever: {cycle}");
        if start == 0 {
            return cycle;
        }
        let before_loop = start.saturating_sub(STEPS_BEFORE_LOOP)..start;
        let opening = describe_steps(spec, run, before_loop, variables);
        return format!("{opening}; then, {cycle}");
    }
    let last = run.len() - 1;
    let spans_two_steps = last > 0 && !relevant.now.is_empty() && !relevant.next.is_empty();
    if !spans_two_steps {
        return describe_step(spec, run, last, variables);
    }
    let first_step = describe_step(spec, run, last - 1, &relevant.now);
    let second_step = describe_step(spec, run, last, &relevant.next);
    format!("{first_step}; next, {second_step}")
}

/// Consecutive steps that read alike are given once.
fn describe_steps(
    spec: &Spec,
    run: &Trace,
    times: Range<usize>,
    variables: &[VariableId],
) -> String {
    times
        .map(|time| describe_step(spec, run, time, variables))
        .dedup()
        .join("; next, ")
}

/// The known values of `variables` in one step, in words.
fn describe_step(spec: &Spec, run: &Trace, time: usize, variables: &[VariableId]) -> String {
    let mut tests = Vec::new();
    for &id in variables {
        let variable = &spec.variables()[id];
        let cell = run.step(time)[id];
        if cell != UNKNOWN {
            tests.push(variable.domain.value_test(variable.expr(), cell));
        }
    }
    Expr::all(tests).in_english()
}
