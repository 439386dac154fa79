//! Choosing by example: the short run that splits the remaining solutions most evenly.

use crate::record::{NodeId, Scenario};
use crate::search::SearchMachine;
use crate::spec::Spec;
use crate::spec::ast::Expr;
use crate::symbolic::FormulaId;
use crate::trace::{Trace, UNKNOWN};

/// Each solution is set against this many others.
const RIVALS: usize = 4;

/// The values of `variables` in one step, in words.
fn describe(spec: &Spec, run: &Trace, time: usize, variables: &[usize]) -> String {
    let known = variables
        .iter()
        .map(|&index| (&spec.variables()[index], run.step(time)[index]))
        .filter(|pair| pair.1 != UNKNOWN);
    Expr::all(known.map(|(variable, cell)| variable.domain.test(variable.expr(), cell)))
        .in_english()
}

/// The telling part of `run`: the loop of a lasso, or else the last step or two. `window` is what matters now and next.
fn in_english(spec: &Spec, run: &Trace, window: &[Vec<usize>; 2], variables: &[usize]) -> String {
    let last = run.len() - 1;
    match run.loop_start {
        Some(start) => {
            let tell = |times: std::ops::Range<usize>| {
                let mut steps: Vec<String> = times
                    .map(|time| describe(spec, run, time, variables))
                    .collect();
                steps.dedup();
                steps.join("; next, ")
            };
            let opening = if start > 0 {
                format!("{}; then, ", tell(start.saturating_sub(2)..start))
            } else {
                String::new()
            };
            format!(
                "{opening}over and over for ever: {}",
                tell(start..run.len())
            )
        }
        None if last > 0 && !window[0].is_empty() && !window[1].is_empty() => {
            format!(
                "{}; next, {}",
                describe(spec, run, last - 1, &window[0]),
                describe(spec, run, last, &window[1])
            )
        }
        None => describe(spec, run, last, variables),
    }
}

fn solution_ids(search: &mut SearchMachine, id: NodeId) -> Vec<FormulaId> {
    search.oracle.weakener.ids(&search.candidate(id))
}

/// Extends `scenario` to the solutions that it does not know yet.
pub fn judge(search: &mut SearchMachine, scenario: &mut Scenario) {
    for id in search.exploration.view().solutions() {
        if !scenario.allowed.contains_key(&id) {
            let ids = solution_ids(search, id);
            scenario.allowed.insert(
                id,
                search
                    .oracle
                    .weakener
                    .store
                    .admits(&ids, std::slice::from_ref(&scenario.run)),
            );
        }
    }
}

/// A run that some of `remaining` allow and others forbid, or `None` if they all allow the same.
pub fn question(search: &mut SearchMachine, remaining: &[NodeId]) -> Option<Scenario> {
    let (count, mut best) = (remaining.len(), None::<(_, Scenario)>);
    let strides = (1..count).step_by(count.div_ceil(RIVALS).max(1));
    for (allowing, forbidding) in
        strides.flat_map(|stride| (0..count).map(move |first| (first, (first + stride) % count)))
    {
        let [strong, weak] =
            [allowing, forbidding].map(|which| solution_ids(search, remaining[which]));
        let store = &mut search.oracle.weakener.store;
        let Some((run, broken)) = store.distinguish(&strong, &weak) else {
            continue;
        };
        // What the broken formula reads, and the exceptions that let the other solution off.
        let mut window = store.window(weak[broken]);
        let is_near = |other: &[Vec<usize>; 2], own: &[Vec<usize>; 2]| {
            own.iter()
                .zip(other)
                .all(|(own, other)| own.iter().all(|v| other.contains(v)))
        };
        let excuses: Vec<_> = strong
            .iter()
            .filter(|id| !weak.contains(id))
            .map(|&id| store.window(id))
            .filter(|other| is_near(other, &window))
            .collect();
        for (time, variables) in window.iter_mut().enumerate() {
            variables.extend(excuses.iter().flat_map(|other| &other[time]));
            variables.sort_unstable();
            variables.dedup();
        }
        let variables: Vec<usize> = window
            .iter()
            .flatten()
            .copied()
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .collect();
        let english = in_english(&search.problem().spec, &run, &window, &variables);
        let mut scenario = Scenario {
            run,
            variables,
            english,
            allowed: Default::default(),
        };
        judge(search, &mut scenario);
        let allowing = remaining
            .iter()
            .filter(|id| scenario.allowed.get(id) == Some(&true))
            .count();
        let rank = (
            allowing.max(count - allowing),
            scenario.run.loop_start.is_some(),
            scenario.run.len(),
        );
        if rank.0 < count && best.as_ref().is_none_or(|best| rank < best.0) {
            best = Some((rank, scenario));
        }
    }
    best.map(|best| best.1)
}
