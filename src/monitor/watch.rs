//! Monitors the assumptions of a running system.
//!
//! Adaptations do not build on each other. Each starts from the original specification, with all
//! the incidents that the log has kept.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::fault_monitor::FaultMonitor;
use super::log::Log;
use crate::base::{Budget, Error};
use crate::record::{Exploration, NodeId};
use crate::search::SearchMachine;
use crate::spec::ast::Side;
use crate::spec::{ConstraintId, PatternKind};
use crate::symbolic::{FormulaId, FormulaStore, TraceMonitor, WaitMonitor};
use crate::trace::{Cell, Trace, UNKNOWN};
use crate::weaken::{Candidate, Form, Problem, classify_pattern, has_faulty_step, wait_monitors};

pub struct Watch {
    /// The original specification and the options, with no trace.
    pub problem: Problem,
    store: FormulaStore,
    /// The formula of each constraint of the original.
    original_ids: Vec<FormulaId>,
    pub log: Log,
    /// Follows the assumptions that are in force.
    assumption_monitor: TraceMonitor,
    /// One for each assumption that has given way.
    fault_monitors: BTreeMap<ConstraintId, FaultMonitor>,
    /// Those of each liveness assumption that has not been overdue yet. With no patience there are
    /// none.
    wait_monitors: BTreeMap<ConstraintId, Vec<WaitMonitor>>,
    previous_step: Vec<Cell>,
}

impl Watch {
    /// The log keeps track of the generated variables of the `observed` sides.
    pub fn new(problem: Problem, observed: &[Side], budget: Budget) -> Self {
        let (mut store, original_ids) = FormulaStore::new(&problem.spec, budget);
        let observed_formulas = observed
            .iter()
            .flat_map(|&side| store.on_side(&original_ids, side))
            .collect_vec();
        let assumptions = store.on_side(&original_ids, Side::Assumption);
        Self {
            log: Log::new(&mut store, &observed_formulas),
            assumption_monitor: store.trace_monitor(&assumptions),
            fault_monitors: BTreeMap::new(),
            wait_monitors: monitors_of_waits(&problem, &mut store, &original_ids),
            previous_step: vec![UNKNOWN; problem.spec.variables().len()],
            problem,
            store,
            original_ids,
        }
    }

    /// Takes one step, and says whether the assumptions in force admit it.
    pub fn observe(&mut self, step: &[Cell]) -> bool {
        self.log.push(step);
        let is_legal = self.assumption_monitor.advance(step);
        let is_in_time = self.advance_waits(step);
        let is_admitted = is_legal && is_in_time;
        let variables = self.problem.spec.variables();
        let mut is_new_fault = false;
        for monitor in self.fault_monitors.values_mut() {
            is_new_fault |= monitor.observe(variables, &self.previous_step, step);
        }
        if !is_admitted || is_new_fault {
            self.log.keep_incident();
        }
        step.clone_into(&mut self.previous_step);
        is_admitted
    }

    /// Takes one step, and says whether no wait has used up the patience with it.
    fn advance_waits(&mut self, step: &[Cell]) -> bool {
        let patience = self.problem.options.patience;
        let mut overdue = Vec::new();
        for (&assumption, monitors) in &mut self.wait_monitors {
            for monitor in monitors {
                monitor.advance(step);
                if Some(monitor.current) == patience {
                    overdue.push(assumption);
                }
            }
        }
        for &assumption in &overdue {
            self.wait_monitors.remove(&assumption);
            self.log.mark_overdue(assumption);
        }
        overdue.is_empty()
    }

    /// The search that adapts the original to `traces`.
    pub fn search(&self, traces: Vec<Trace>) -> Result<SearchMachine, Error> {
        SearchMachine::new(Problem {
            traces,
            ..self.problem.clone()
        })
    }

    /// Carries on under the assumptions of a `solution` of such a search.
    pub fn adopt(&mut self, exploration: &Exploration, solution: NodeId) -> Result<(), Error> {
        let spec = &self.problem.spec;
        let text = match exploration.record.adaptation(solution) {
            Some(adaptation) => &adaptation.text,
            None => &spec.source().text,
        };
        let formulas = self
            .store
            .add_spec(&spec.parse_version(&spec.source().name, text)?)?;
        let history = match self.log.traces().pop() {
            Some(latest) => latest,
            None => Trace::new("", self.previous_step.len()),
        };
        self.restart_assumption_monitor(&formulas, &history)?;
        self.add_fault_monitors(&exploration.record.node(solution).candidate, &history);
        Ok(())
    }

    fn restart_assumption_monitor(
        &mut self,
        formulas: &[FormulaId],
        history: &Trace,
    ) -> Result<(), Error> {
        let assumptions = self.store.on_side(formulas, Side::Assumption);
        let mut monitor = self.store.trace_monitor(&assumptions);
        for time in 0..history.len() {
            let is_admitted = monitor.advance_in_trace(history, time);
            // A controller that does not play fair may doom the assumptions with its last reply.
            let is_last = time + 1 == history.len();
            if !is_admitted && !is_last {
                return Err(Error::new(
                    "the adapted specification does not admit the log",
                ));
            }
        }
        self.assumption_monitor = monitor;
        Ok(())
    }

    fn add_fault_monitors(&mut self, candidate: &Candidate, history: &Trace) {
        for assumption in self.problem.weakened_on(candidate, Side::Assumption) {
            // A plain solution that drops an assumption has nothing more to learn of its faults.
            if self.problem.options.form == Form::Plain && candidate.drops(assumption) {
                self.fault_monitors.remove(&assumption);
            } else if has_faulty_step(&self.problem.spec, assumption) {
                let original = self.original_ids[assumption];
                self.fault_monitors
                    .entry(assumption)
                    .or_insert_with(|| FaultMonitor::new(&mut self.store, original, history));
            }
        }
    }
}

fn monitors_of_waits(
    problem: &Problem,
    store: &mut FormulaStore,
    ids: &[FormulaId],
) -> BTreeMap<ConstraintId, Vec<WaitMonitor>> {
    let mut monitors = BTreeMap::new();
    if problem.options.patience.is_none() {
        return monitors;
    }
    let spec = &problem.spec;
    for assumption in spec.constraints_on(Side::Assumption) {
        let formula = &spec.constraints()[assumption].formula;
        let pattern = match formula.called_name() {
            Some(name) => classify_pattern(spec, name, store.budget()),
            None => PatternKind::Other,
        };
        monitors.insert(
            assumption,
            wait_monitors(spec, store, formula, ids[assumption], pattern),
        );
    }
    monitors
}
