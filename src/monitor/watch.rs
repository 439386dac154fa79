//! Monitors the assumptions of a running system. Each adaptation starts from the original and all incidents so far.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::log::Log;
use crate::base::{Budget, Error};
use crate::record::{Exploration, NodeId};
use crate::search::Search;
use crate::spec::Variable;
use crate::spec::ast::Side;
use crate::symbolic::{FormulaId, FormulaStore, TraceMonitor};
use crate::trace::{Cell, Trace, UNKNOWN};
use crate::weaken::{Problem, has_fault};

/// Of a type with more values, only the extremes that incidents have had are told apart.
const MOST_DISTINGUISHED: u32 = 32;

/// Sees the faults of an assumption that has given way, which the adapted specification lets pass.
struct FaultMonitor {
    follower: TraceMonitor,
    /// For each variable, in the step before a fault and in its own: the values that it has had.
    seen: Vec<BTreeSet<Cell>>,
}

pub struct Watch {
    /// The original, with no trace.
    pub problem: Problem,
    store: FormulaStore,
    originals: Vec<FormulaId>,
    pub log: Log,
    /// Follows the assumptions in force.
    follower: TraceMonitor,
    sentries: BTreeMap<usize, FaultMonitor>,
    previous: Vec<Cell>,
}

impl FaultMonitor {
    /// Whether the step is a fault that could widen an exception.
    fn is_new_fault(&mut self, variables: &[Variable], previous: &[Cell], step: &[Cell]) -> bool {
        if !self.follower.is_broken_by(step) {
            return false;
        }
        let is_new = |((&cell, seen), variable): ((&Cell, &mut BTreeSet<Cell>), &Variable)| {
            let is_between =
                seen.range(..cell).next().is_some() && seen.range(cell..UNKNOWN).next().is_some();
            (variable.domain.size() <= MOST_DISTINGUISHED || !is_between) && seen.insert(cell)
        };
        previous
            .iter()
            .chain(step)
            .zip(&mut self.seen)
            .zip(variables.iter().cycle())
            .map(is_new)
            .filter(|&is_new| is_new)
            .count()
            > 0
    }
}

impl Watch {
    /// `observed` are the sides whose generated variables are kept track of.
    pub fn new(problem: Problem, observed: &[Side], budget: Budget) -> Self {
        let (mut store, originals) = FormulaStore::new(&problem.spec, budget);
        let observed = observed
            .iter()
            .flat_map(|&side| store.on_side(&originals, side))
            .collect_vec();
        Self {
            log: Log::new(&mut store, &observed),
            follower: store.follower(&store.on_side(&originals, Side::Assumption)),
            sentries: BTreeMap::new(),
            previous: vec![UNKNOWN; problem.spec.variables().len()],
            problem,
            store,
            originals,
        }
    }

    /// Takes one step. False if the assumptions in force rule it out.
    pub fn observe(&mut self, step: &[Cell]) -> bool {
        self.log.push(step);
        let is_admitted = self.follower.advance(step);
        let mut is_incident = !is_admitted;
        for sentry in self.sentries.values_mut() {
            is_incident |= sentry.is_new_fault(self.problem.spec.variables(), &self.previous, step);
        }
        if is_incident {
            self.log.keep_incident();
        }
        step.clone_into(&mut self.previous);
        is_admitted
    }

    /// The search that adapts the original to `traces`.
    pub fn search(&self, traces: Vec<Trace>) -> Result<Search, Error> {
        Search::new(Problem {
            traces,
            ..self.problem.clone()
        })
    }

    /// Carries on under a solution of such a search.
    pub fn adopt(&mut self, exploration: &Exploration, solution: NodeId) -> Result<(), Error> {
        let spec = &self.problem.spec;
        let text = exploration
            .record
            .adaptation(solution)
            .map_or(&spec.source().text, |adaptation| &adaptation.text);
        let ids = self
            .store
            .add_spec(&spec.sibling(&spec.source().name, text)?)?;
        let latest = self
            .log
            .traces()
            .pop()
            .unwrap_or_else(|| Trace::new("", self.previous.len()));
        self.follower = self
            .store
            .follower(&self.store.on_side(&ids, Side::Assumption));
        // A controller that does not play fair may have doomed the assumptions in its last reply.
        if !(0..latest.len())
            .all(|time| self.follower.enter(&latest, time) || time + 1 == latest.len())
        {
            return Err(Error::new(
                "the adapted specification does not admit the log",
            ));
        }
        let weakened = self.problem.weakened_on(
            &exploration.record.node(solution).candidate,
            Side::Assumption,
        );
        for assumption in weakened
            .filter(|index| has_fault(spec, *index) && !self.sentries.contains_key(index))
            .collect_vec()
        {
            let mut follower = self.store.sentinel(&[], self.originals[assumption]);
            (0..latest.len()).for_each(|time| {
                _ = follower.enter(&latest, time) || follower.is_broken_by(latest.step(time))
            });
            self.sentries.insert(
                assumption,
                FaultMonitor {
                    follower,
                    seen: vec![BTreeSet::new(); 2 * self.previous.len()],
                },
            );
        }
        Ok(())
    }
}
