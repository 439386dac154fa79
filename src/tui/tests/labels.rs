//! The labels of solutions, and what the tabs say of a solution's limits.

use super::harness::{Harness, LARGE, MINEPUMP, example, new_problem};
use crate::present::UNCOVERED_RUN_HEADING;
use crate::spec::Spec;
use crate::trace::Trace;
use crate::tui::Start;
use crate::weaken::{Form, Options};

fn plain_problem(text: &str, log: &str, patience: Option<usize>) -> Start {
    let spec = Spec::parse("plant.spectra", text).unwrap();
    let traces = Trace::parse(&spec, "log.csv", log).unwrap();
    let options = Options {
        form: Form::Plain,
        patience,
        ..Options::default()
    };
    new_problem(spec, traces, options)
}

/// Its last solution keeps every guarantee, since `manual` happens to be true at the fault.
pub fn vent() -> Start {
    let text = "module Vent
        env boolean hot; env boolean rain; env boolean manual; sys boolean vent;
        asm never_both: alw !(hot & rain);
        gar cool: alw (hot & !manual -> next(vent));
        gar dry: alw (rain -> next(!vent));";
    plain_problem(text, "hot,rain,manual,vent\n0,0,0,0\n1,1,1,0\n", None)
}

/// In its last solution a rule gives way once the wait has lasted 7 steps.
pub fn dock() -> Start {
    let text = "module Dock
        env boolean docked; sys boolean charge;
        asm docks: GF docked;
        gar only_docked: alw charge -> docked;
        gar charged: GF charge;";
    let log = format!("docked,charge\n{}", "0,0\n".repeat(8));
    plain_problem(text, &log, Some(7))
}

/// Checks that the Choose tab shows `words` after `keys`, and the Search tab for the same solution.
#[track_caller]
fn assert_both_tabs_show(start: Start, keys: &str, words: &[&str]) {
    let mut harness = Harness::with_size(start, LARGE);
    for keys in [keys, "2"] {
        harness.press(keys);
        for words in words {
            harness.assert_shows(words);
        }
    }
}

#[test]
fn a_narrow_solution_says_what_it_leaves_out() {
    let words = [
        "does not cover the fault",
        "only in these circumstances",
        UNCOVERED_RUN_HEADING,
        "manual ▁▁0▁▁",
    ];
    assert_both_tabs_show(vent(), "r 4 G", &words);
}

#[test]
fn a_solution_for_the_whole_fault_leaves_nothing_out() {
    let mut harness = Harness::with_size(vent(), LARGE);
    harness.press("r 4").assert_shows("covers the fault");
    assert!(!harness.screen().contains(UNCOVERED_RUN_HEADING));
}

#[test]
fn a_solution_that_waits_says_for_how_long_nothing_changes() {
    let words = ["conservative within 7 steps", "no wait lasts 7 steps"];
    assert_both_tabs_show(dock(), "r 4 G", &words);
}

#[test]
fn a_solution_that_may_idle_is_warned_of() {
    let words = ["may idle", "never do what guarantee1 asks"];
    assert_both_tabs_show(example(MINEPUMP), "r 4 z j", &words);
}
