//! The library, as a program uses it.

use std::fmt::Debug;
use std::thread;
use std::time::Duration;

use relent::{
    Adapting, Budget, Completion, Controller, Domain, ExportFormat, ExportOptions, Form,
    HardeningOptions, Options, ReadOptions, Refusal, Reply, Search, Side, Spec, Stop, Strength,
    Trace, Value, VariableKind, Verdict, harden,
};

use crate::support::{Lab, project_text};

const DRY: [(&str, bool); 2] = [("highwater", false), ("methane", false)];
const FLOODED: [(&str, bool); 2] = [("highwater", true), ("methane", false)];
const FLOODED_IN_GAS: [(&str, bool); 2] = [("highwater", true), ("methane", true)];

const TANK: &str = "env Int(3..6) level; env {AUTO, OFF} mode; sys boolean[2] open;
    asm calm: alwEv level = 3;
    gar shut{Int(0..1) i}: alw mode = OFF -> !open[i];";
const CONFLICT: &str =
    "sys boolean x; sys boolean y; gar on: alw x; gar idle: alw y; gar off: alw !x;";

fn parse(text: &str) -> Spec {
    Spec::parse("s", text).unwrap()
}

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
    let spec = parse(CONFLICT);
    let refusal = Controller::new(spec, Options::default(), &Budget::default()).err();
    let core = vec!["on".to_owned(), "off".to_owned()];
    assert_eq!(refusal, Some(Refusal::Unrealisable(core)));
}

#[test]
fn a_specification_lists_its_variables_and_formulas() {
    let spec = parse(TANK);
    let variables = spec.declared_variables().into_iter();
    let variables: Vec<_> = variables
        .map(|variable| (variable.name, variable.kind, variable.domain))
        .collect();
    let levels = Domain::Int { low: 3, high: 6 };
    let modes = Domain::Enum(vec!["AUTO".into(), "OFF".into()]);
    let expected = [
        ("level".into(), VariableKind::Input, levels),
        ("mode".into(), VariableKind::Input, modes),
        ("open[0]".into(), VariableKind::Output, Domain::Bool),
        ("open[1]".into(), VariableKind::Output, Domain::Bool),
    ];
    assert_eq!(variables, expected);

    let formulas = spec.formulas();
    let places: Vec<_> = formulas
        .iter()
        .map(|formula| (formula.name.as_str(), formula.side, formula.line))
        .collect();
    let expected = [
        ("calm", Side::Assumption, 2),
        ("shut[0]", Side::Guarantee, 3),
        ("shut[1]", Side::Guarantee, 3),
    ];
    assert_eq!(places, expected);
    assert_eq!(formulas[2].text, "alw (mode = OFF -> !open[1])");
}

#[test]
fn a_trace_from_values_is_the_trace_of_their_log() {
    let spec = parse(TANK);
    let steps = [
        vec![("level", 4.into()), ("mode", "OFF".into())],
        vec![("level", 6_u8.into()), ("open[1]", true.into())],
    ];
    let trace = Trace::from_values(&spec, "t", steps).unwrap();
    let log = "level,mode,open[1]\n4,OFF,?\n6,?,1\n";
    assert_eq!(trace, Trace::parse(&spec, "t", log).unwrap()[0]);

    // Only the lasso breaks the liveness assumption.
    assert!(trace.clone().looping_to(2).is_err());
    let lasso = trace.looping_to(1).unwrap();
    let mut search = Search::new(spec, vec![lasso], Options::default()).unwrap();
    search.run();
    assert_eq!(search.solutions()[0].changes[0].name, "calm");
}

#[test]
fn bad_values_make_no_trace() {
    let spec = parse(TANK);
    for (step, words) in [
        (vec![("depth", 3)], "there is no variable `depth`"),
        (vec![("level", 7)], "is not a value of `level`"),
        (vec![("mode", 0)], "is not a value of `mode`"),
        (vec![("level", 3), ("level", 4)], "`level` is given twice"),
    ] {
        let step = step.into_iter().map(|(name, value)| (name, value.into()));
        let error = Trace::from_values(&spec, "t", [vec![], step.collect()]).unwrap_err();
        assert!(error.message().starts_with("in step 1, "), "{error}");
        assert!(error.message().contains(words), "{error}");
    }
    let no_steps: [Vec<(&str, Value)>; 0] = [];
    assert!(Trace::from_values(&spec, "t", no_steps).is_err());
}

#[test]
fn a_log_is_read_with_options() {
    let spec = minepump();
    let mut options = ReadOptions::default();
    options.columns = vec![("w".into(), "highwater".into())];
    options.hold = true;
    let log = "w,methane,pump,operator\n0,0,0,a\n1,,,b\n";
    let parsed = Trace::parse_with_options(&spec, "t", log, &options).unwrap();
    let plain = Trace::parse(&spec, "t", "highwater,methane,pump\n0,0,0\n1,0,0\n");
    assert_eq!(parsed.traces, plain.unwrap());
    assert!(parsed.notes.concat().contains("operator"), "{parsed:?}");
}

#[test]
fn a_verdict_is_yes_or_a_core_or_unknown() {
    assert_eq!(minepump().check(&Budget::default()), Verdict::Realisable);
    let Verdict::Unrealisable(core) = parse(CONFLICT).check(&Budget::default()) else {
        panic!("it is unrealisable");
    };
    assert_eq!(core.guarantees, ["on", "off"]);
    assert!(core.minimal);
    let no_time = Budget::default().with_time_limit(Duration::ZERO);
    let verdict = minepump().check(&no_time);
    assert_eq!(verdict, Verdict::Unknown(Stop::TimeLimit));
}

#[test]
fn a_solution_has_its_changes_and_compares_as_weaker() {
    let spec = minepump();
    let trace = Trace::from_values(&spec, "t", [values(&DRY), values(&FLOODED_IN_GAS)]);
    let mut options = Options::for_controller();
    options.keep = vec!["guarantee2".into()];
    let mut search = Search::new(spec.clone(), vec![trace.unwrap()], options).unwrap();
    search.run();
    let solution = &search.solutions()[0];
    let [assumption, guarantee] = &solution.changes[..] else {
        panic!("{solution:?}");
    };
    assert_eq!(assumption.name, "assumption2");
    assert_eq!(assumption.side, Side::Assumption);
    assert!(assumption.after.is_empty());
    assert_eq!(guarantee.before, "alw (highwater -> next(pump))");
    let excused = "alw (highwater -> next(pump) | assumption2_broken)";
    assert_eq!(guarantee.after, [excused]);
    let define = "assumption2_broken := highwater & methane";
    assert_eq!(guarantee.defines, [define]);

    let comparison = spec.compare(&parse(&solution.text), &Budget::default());
    let comparison = comparison.unwrap();
    assert_eq!(comparison.preference, Strength::Stronger);
    assert_eq!(comparison.assumptions.only_first, None);
    let witness = comparison.assumptions.only_second.unwrap();
    assert_eq!(witness.breaks, "assumption2");
    assert_eq!(witness.steps[1]["highwater"], Value::Bool(true));
    assert_eq!(witness.steps[1]["methane"], Value::Bool(true));

    let clash = spec.compare(&parse("env Int(0..2) pump;"), &Budget::default());
    assert!(matches!(clash, Err(Refusal::BadInput(_))), "{clash:?}");
}

#[test]
fn exports_are_those_of_the_command() {
    let budget = Budget::default();
    let hardened = harden(minepump(), &HardeningOptions::default(), &budget).unwrap();
    let lab = Lab::new();
    lab.write("original.spectra", project_text("specs/minepump.spectra"));
    lab.write("hardened.spectra", &hardened.text);
    let spec = Spec::parse("hardened.spectra", &hardened.text).unwrap();
    let mut options = ExportOptions::default();
    options.original = Some(minepump());
    options.prefer = vec!["guarantee2".into()];

    let name = "Minepump".to_owned();
    let command = "export hardened.spectra --original original.spectra --prefer guarantee2";
    for (format, flag) in [
        (ExportFormat::C { name }, "c"),
        (ExportFormat::AsciiAiger, "aiger"),
        (ExportFormat::BinaryAiger, "aiger --binary"),
    ] {
        let exported = spec.export_controller(&format, &options, &budget).unwrap();
        let printed = lab.command(&format!("{command} --format {flag}")).output();
        assert_eq!(exported, printed.unwrap().stdout, "{format:?}");
    }

    let options = ExportOptions::default();
    let refusal = parse(CONFLICT).export_controller(&ExportFormat::AsciiAiger, &options, &budget);
    let core = vec!["on".into(), "off".into()];
    assert_eq!(refusal, Err(Refusal::Unrealisable(core)));
}

#[test]
fn a_controller_and_a_search_outlive_the_thread_that_made_them() {
    fn made_elsewhere<T: Send + Sync + Unpin + Debug + 'static>(make: fn() -> T) -> T {
        thread::spawn(make).join().unwrap()
    }
    let mut search = made_elsewhere(minepump_search);
    assert_eq!(search.run(), Completion::Complete);
    assert!(format!("{search:?}").contains("Complete"));

    let mut controller = made_elsewhere(|| controller_keeping(&[]));
    assert_eq!(controller.answer(values(&DRY)).unwrap().step, 0);
    assert!(format!("{controller:?}").contains("minepump"));
}

#[test]
fn a_refused_answer_names_the_broken_assumptions() {
    let mut controller = controller_keeping(&["guarantee1", "guarantee2"]);
    controller.answer(values(&DRY)).unwrap();
    let impossible = controller.answer(values(&FLOODED_IN_GAS)).unwrap_err();
    assert_eq!(impossible.broken_assumptions, ["assumption2"]);
    assert!(impossible.to_string().contains("no adaptation"));

    controller.reset();
    controller.set_adapting(Adapting::Never);
    let forbidden = controller.answer(values(&FLOODED_IN_GAS)).unwrap_err();
    let broken = ["initial_assumption", "assumption2"];
    assert_eq!(forbidden.broken_assumptions, broken);
    let released = controller.step(values(&FLOODED_IN_GAS), None);
    assert_eq!(forbidden.reason, released.unwrap_err());
}

#[test]
fn the_time_for_adapting_is_given_once_and_is_not_that_for_solving() {
    let mut controller = controller_keeping(&[]);
    controller.answer(values(&DRY)).unwrap();
    controller.set_adapting(Adapting::Within(Duration::ZERO));
    let late = controller.answer(values(&FLOODED_IN_GAS)).unwrap_err();
    assert_eq!(late.reason, Refusal::Stopped(Stop::TimeLimit));
    assert_eq!(controller.answer(values(&DRY)).unwrap().step, 1);

    controller.set_adapting(Adapting::Within(Duration::MAX));
    let reply = controller.answer(values(&FLOODED_IN_GAS)).unwrap();
    assert!(reply.adapted.is_some());
}

#[test]
fn a_cancelled_controller_refuses_every_step_and_survives_a_reset() {
    let budget = Budget::default();
    let mut controller = Controller::new(minepump(), Options::default(), &budget).unwrap();
    controller.answer(values(&DRY)).unwrap();
    budget.cancel();
    for _ in 0..2 {
        for _ in 0..40 {
            let refusal = step_or_adapt(&mut controller, &DRY).unwrap_err();
            assert_eq!(refusal, Refusal::Stopped(Stop::Cancelled));
        }
        controller.reset();
        assert!(controller.plays_fair());
    }
}

/// Calls every function that takes a budget, and gives the limit that each reports.
fn stops_under(budget: &Budget) -> Vec<Option<Stop>> {
    let spec = minepump();
    let mut stops = Vec::new();
    for spec in [&spec, &parse(CONFLICT)] {
        stops.push(match spec.check(budget) {
            Verdict::Unknown(stop) => Some(stop),
            _ => None,
        });
    }
    let mut search = minepump_search();
    search.set_budget(budget.clone());
    stops.push(match search.run() {
        Completion::Stopped(stop) => Some(stop),
        _ => None,
    });

    let other = parse("env boolean methane; asm alwEv methane;");
    let format = ExportFormat::AsciiAiger;
    let mut refusals = vec![
        spec.compare(&other, budget).err(),
        harden(minepump(), &HardeningOptions::default(), budget).err(),
        spec.export_controller(&format, &ExportOptions::default(), budget)
            .err(),
        Controller::new(parse(CONFLICT), Options::default(), budget).err(),
    ];
    match Controller::new(spec, Options::for_controller(), budget) {
        Ok(mut controller) => {
            let answer = controller.answer(values(&FLOODED_IN_GAS));
            refusals.push(answer.err().map(|refused| refused.reason));
            controller.reset();
        }
        Err(refusal) => refusals.push(Some(refusal)),
    }
    stops.extend(refusals.into_iter().map(|refusal| match refusal {
        Some(Refusal::Stopped(stop)) => Some(stop),
        _ => None,
    }));
    stops
}

#[test]
fn no_limit_unwinds_into_the_caller() {
    let cancelled = Budget::default();
    cancelled.cancel();
    assert_eq!(stops_under(&cancelled), [Some(Stop::Cancelled); 8]);
    let no_time = Budget::default().with_time_limit(Duration::ZERO);
    assert_eq!(stops_under(&no_time), [Some(Stop::TimeLimit); 8]);

    // A growing limit falls in each function in turn, until all of them finish.
    let mut limit = Duration::from_micros(50);
    while stops_under(&Budget::default().with_time_limit(limit)) != [None; 8] {
        assert!(
            limit < Duration::from_secs(3600),
            "one of them always stops"
        );
        limit += limit / 10;
    }
}
