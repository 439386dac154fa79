//! The library, as a program uses it.

use std::time::Duration;

use relent::{
    Budget, Completion, Controller, Form, Options, Refusal, Reply, Search, Spec, Stop, Trace, Value,
};

use crate::support::project_text;

const DRY: [(&str, bool); 2] = [("highwater", false), ("methane", false)];
const FLOODED: [(&str, bool); 2] = [("highwater", true), ("methane", false)];
const FLOODED_IN_GAS: [(&str, bool); 2] = [("highwater", true), ("methane", true)];

fn minepump() -> Spec {
    Spec::parse("minepump", &project_text("specs/minepump.spectra")).unwrap()
}

fn minepump_search() -> Search {
    let spec = minepump();
    let traces = Trace::parse(&spec, "trace", &project_text("specs/minepump.csv")).unwrap();
    Search::new(spec, traces, Options::default()).unwrap()
}

fn texts(search: &Search) -> Vec<String> {
    let solutions = search.solutions().into_iter();
    solutions.map(|solution| solution.text).collect()
}

fn controller_keeping(guarantees: &[&str]) -> Controller {
    let mut options = Options::default();
    options.form = Form::Plain;
    options.keep = guarantees.iter().map(|&name| name.to_owned()).collect();
    Controller::new(minepump(), options, &Budget::default()).unwrap()
}

fn values<'a>(inputs: &[(&'a str, bool)]) -> Vec<(&'a str, Value)> {
    let inputs = inputs.iter();
    inputs
        .map(|&(name, value)| (name, Value::Bool(value)))
        .collect()
}

fn step_or_adapt(controller: &mut Controller, inputs: &[(&str, bool)]) -> Result<Reply, Refusal> {
    controller.step(values(inputs), Some(Budget::default()))
}

#[test]
fn a_stopped_search_goes_on_under_a_new_budget() {
    let mut whole = minepump_search();
    assert_eq!(whole.run(), Completion::Complete);

    let mut stopped = minepump_search();
    stopped.step();
    stopped.set_budget(Budget::default().with_time_limit(Duration::ZERO));
    assert_eq!(stopped.run(), Completion::Stopped(Stop::TimeLimit));
    stopped.set_budget(Budget::default());
    assert_eq!(stopped.run(), Completion::Complete);
    assert_eq!(texts(&stopped), texts(&whole));
}

#[test]
fn a_controller_adapts_by_its_priorities_and_starts_afresh_when_reset() {
    for (kept, lost, pumps) in [
        ("guarantee1", "guarantee2", true),
        ("guarantee2", "guarantee1", false),
    ] {
        let mut controller = controller_keeping(&[kept]);
        assert!(controller.plays_fair());
        for _ in 0..2 {
            let first = step_or_adapt(&mut controller, &DRY).unwrap();
            assert_eq!(first.step, 0);
            assert!(first.adapted.is_none());
            let faulty = step_or_adapt(&mut controller, &FLOODED_IN_GAS).unwrap();
            assert_eq!(faulty.adapted.unwrap().gives_way, [lost]);
            let following = step_or_adapt(&mut controller, &DRY).unwrap();
            assert_eq!(following.outputs["pump"], Value::Bool(pumps));
            controller.reset();
        }
    }
}

#[test]
fn a_refused_step_says_why_and_leaves_the_controller_where_it_was() {
    let mut controller = controller_keeping(&["guarantee1", "guarantee2"]);
    step_or_adapt(&mut controller, &DRY).unwrap();
    step_or_adapt(&mut controller, &FLOODED).unwrap();

    for (inputs, words) in [
        (values(&DRY[..1]), "methane"),
        (values(&[("pump", true)]), "there is no input `pump`"),
        (vec![("methane", Value::Int(1))], "is not a value of"),
    ] {
        let refusal = controller.step(inputs, None).unwrap_err();
        assert!(matches!(refusal, Refusal::BadInput(_)), "{refusal:?}");
        assert!(refusal.to_string().contains(words), "{refusal}");
    }
    let unadapted = controller.step(values(&FLOODED_IN_GAS), None);
    assert!(matches!(unadapted, Err(Refusal::Broken(_))));
    let conflicting = step_or_adapt(&mut controller, &FLOODED_IN_GAS);
    assert!(matches!(conflicting, Err(Refusal::Broken(_))));
    let no_time = Budget::default().with_time_limit(Duration::ZERO);
    let stopped = controller.step(values(&FLOODED_IN_GAS), Some(no_time));
    assert_eq!(stopped.unwrap_err(), Refusal::Stopped(Stop::TimeLimit));

    let reply = step_or_adapt(&mut controller, &DRY).unwrap();
    assert_eq!(reply.step, 2);
    assert_eq!(reply.outputs["pump"], Value::Bool(true));
}

#[test]
fn a_controller_reads_and_gives_integers_and_enums() {
    let text =
        "env Int(3..6) level; env {AUTO, OFF} mode; sys Int(10..20) flow; sys {OPEN, SHUT} valve;
        gar alw flow = level + 10;  gar alw mode = OFF <-> valve = SHUT;";
    let spec = Spec::parse("tank", text).unwrap();
    let mut controller = Controller::new(spec, Options::default(), &Budget::default()).unwrap();
    let off = Value::Enum("OFF".to_owned());
    let reply = controller.step([("level", Value::Int(5)), ("mode", off.clone())], None);
    let outputs = reply.unwrap().outputs;
    assert_eq!(outputs["flow"], Value::Int(15));
    assert_eq!(outputs["valve"], Value::Enum("SHUT".to_owned()));
    let out_of_range = controller.step([("level", Value::Int(7)), ("mode", off)], None);
    assert!(matches!(out_of_range, Err(Refusal::BadInput(_))));
}

#[test]
fn an_unrealisable_specification_has_no_controller_but_a_core() {
    let text = "sys boolean x; sys boolean y; gar on: alw x; gar idle: alw y; gar off: alw !x;";
    let spec = Spec::parse("s", text).unwrap();
    let refusal = Controller::new(spec, Options::default(), &Budget::default()).err();
    let core = vec!["on".to_owned(), "off".to_owned()];
    assert_eq!(refusal, Some(Refusal::Unrealisable(core)));
}
