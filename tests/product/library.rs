//! The library, as a program uses it.

use std::time::Duration;

use relent::{Budget, Completion, Options, Search, Spec, Stop, Trace};

use crate::support::project;

fn search(name: &str, options: Options) -> Search {
    let read =
        |extension| std::fs::read_to_string(project(&format!("specs/{name}.{extension}"))).unwrap();
    let spec = Spec::parse(name, &read("spectra")).unwrap();
    let traces = Trace::parse(&spec, "trace", &read("csv")).unwrap();
    Search::new(spec, traces, options).unwrap()
}

fn texts(search: &Search) -> Vec<String> {
    search
        .solutions()
        .into_iter()
        .map(|solution| solution.text)
        .collect()
}

#[test]
fn a_stopped_search_goes_on_under_a_new_budget() {
    let [mut whole, mut stopped] = [0; 2].map(|_| search("minepump", Options::default()));
    stopped.step();
    stopped.set_budget(Budget::default().with_time_limit(Duration::ZERO));
    assert_eq!(stopped.run(), Completion::Stopped(Stop::TimeLimit));
    stopped.set_budget(Budget::default());
    assert_eq!([whole.run(), stopped.run()], [Completion::Complete; 2]);
    assert_eq!(texts(&stopped), texts(&whole));
}
