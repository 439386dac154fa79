//! How the machine meets its limits.

use std::sync::Arc;

use itertools::Itertools;

use super::machine::SearchMachine;
use crate::base::{Budget, Stop, stoppable};
use crate::spec::Spec;
use crate::spec::ast::Expr;
use crate::trace::Trace;
use crate::weaken::{Options, Problem, Weakener};

/// How many more BDD steps each attempt at a task is given than the last.
const WORK_INCREMENT: u64 = 40;

fn minepump() -> SearchMachine {
    let spec = Spec::parse("s", include_str!("../../specs/minepump.spectra")).unwrap();
    let traces = Trace::parse(&spec, "t", include_str!("../../specs/minepump.csv")).unwrap();
    let problem = Problem::new(spec, traces, Options::default()).unwrap();
    SearchMachine::new(problem).unwrap()
}

fn solution_texts(search: &SearchMachine) -> Vec<&str> {
    search
        .record()
        .nodes()
        .filter_map(|(_, node)| node.adaptation.as_ref())
        .map(|adaptation| adaptation.text.as_str())
        .collect()
}

#[test]
fn a_task_that_is_stopped_anywhere_leaves_no_trace_in_the_graph() {
    let mut undisturbed = minepump();
    undisturbed.run();

    let mut search = minepump();
    let mut stops = 0;
    while let Some(id) = search.exploration.view().next_node() {
        let nodes_before = search.record().len();
        for attempt in 1.. {
            let manager = &search.oracle.store().manager;
            manager.limit_work(Some(WORK_INCREMENT * attempt));
            if search.expand(id).stopped.is_none() {
                break;
            }
            stops += 1;
            assert_eq!(search.record().len(), nodes_before);
        }
    }

    assert_eq!(solution_texts(&search), solution_texts(&undisturbed));
    for id in search.record().node_ids() {
        let children = search.record().child_ids(id);
        let mut candidates = children.into_iter().map(|child| search.candidate(child));
        assert!(candidates.all_unique());
    }
    assert!(stops > 20);
}

#[test]
fn recognising_a_response_is_within_the_budget() {
    let budget = Budget::default();
    budget.cancel();
    let text = "env boolean p; pattern later(a, b) { GF b; } gar later(p, p);";
    let spec = Spec::parse("s", text).unwrap();
    let problem = Problem::new(spec, Vec::new(), Options::default()).unwrap();
    let mut weakener = Weakener::new(Arc::new(problem), budget);
    let outcome = stoppable(|| weakener.is_response("later"));
    assert_eq!(outcome, Err(Stop::Cancelled));
}

#[test]
fn a_formula_that_cannot_be_lowered_is_not_the_memory_limit() {
    let undeclared = Expr::name("missing");
    let outcome = stoppable(|| minepump().weakener().steps_where(&undeclared).size());
    assert_eq!(outcome, Err(Stop::SizeLimit));
}
