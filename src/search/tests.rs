use itertools::Itertools;

use super::machine::SearchMachine;
use crate::base::{Budget, Stop, stoppable};
use crate::spec::Spec;
use crate::spec::ast::Expr;
use crate::trace::Trace;
use crate::weaken::{Options, Problem, Weakener};

fn minepump() -> SearchMachine {
    let spec = Spec::parse("s", include_str!("../../specs/minepump.spectra")).unwrap();
    let traces = Trace::parse(&spec, "t", include_str!("../../specs/minepump.csv")).unwrap();
    SearchMachine::new(Problem::new(spec, traces, Options::default()).unwrap()).unwrap()
}

#[test]
fn a_task_that_is_stopped_anywhere_leaves_no_trace_in_the_graph() {
    let (mut whole, mut stopped, mut stops) = (minepump(), minepump(), 0);
    whole.run();
    while let Some(id) = stopped.exploration.view().next() {
        let nodes = stopped.record().len();
        for steps in (1..).map(|round| 40 * round) {
            stopped.weakener().store.manager.limit_work(Some(steps));
            if stopped.expand(id).stopped.is_none() {
                break;
            }
            stops += 1;
            assert_eq!(stopped.record().len(), nodes);
        }
    }
    let texts = |search: &SearchMachine| {
        search
            .record()
            .nodes()
            .filter_map(|(_, node)| Some(node.adaptation.clone()?.text))
            .collect_vec()
    };
    assert_eq!(texts(&stopped), texts(&whole));
    let children = |id| {
        stopped
            .record()
            .children(id)
            .into_iter()
            .map(|child| stopped.candidate(child.0))
    };
    assert!((0..stopped.record().len()).all(|id| children(id).all_unique()));
    assert!(stops > 20);
}

#[test]
fn recognising_a_response_is_within_the_budget() {
    let budget = Budget::default();
    budget.cancel();
    let spec = Spec::parse(
        "s",
        "env boolean p; pattern later(a, b) { GF b; } gar later(p, p);",
    )
    .unwrap();
    let mut weakener = Weakener::new(
        Problem::new(spec, Vec::new(), Options::default())
            .unwrap()
            .into(),
        budget,
    );
    assert_eq!(
        stoppable(|| weakener.is_response("later")),
        Err(Stop::Cancelled)
    );
}

#[test]
fn a_formula_that_cannot_be_lowered_is_not_the_memory_limit() {
    assert_eq!(
        stoppable(|| minepump().weakener().set(&Expr::name("missing")).size()),
        Err(Stop::SizeLimit)
    );
}
