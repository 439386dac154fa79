//! `relent watch`: follows a running system on standard input, and adapts the specification
//! whenever a step breaks the assumptions in force. Each event is printed as a line of JSON.

use std::ops::ControlFlow;
use std::sync::Arc;

use serde_json::{Value, json};

use super::args::WatchArgs;
use super::console::{Delivery, note, print_json_line};
use super::inputs::print_reading_notes;
use super::progress::Progress;
use super::signals::begin_work;
use super::solution_files::{next_numbered_path, write_adopted_solution};
use super::stream::{Arrival, STREAM_NAME, Stream};
use super::{Exit, Outcome};
use crate::base::{Budget, Error};
use crate::files::{self, IfExists};
use crate::monitor::Watch;
use crate::present::{json, unchecked_sentence};
use crate::record::{Completion, Exploration, SearchView};
use crate::saved::to_saved;
use crate::spec::Spec;
use crate::spec::ast::Side;
use crate::trace::{Cell, Pace, Provenance, Reader};
use crate::weaken::{Options, Problem};

/// One run of the command.
struct WatchLoop<'a> {
    args: &'a WatchArgs,
    spec: &'a Spec,
    watch: Watch,
    signal_budget: Budget,
    adaptations: usize,
}

pub fn run(args: &WatchArgs) -> Outcome {
    let spec = args.spec.read()?;
    let options = args.search.options(Options {
        variants: 1,
        ..args.patience.options()
    });
    let problem = Problem::new(spec.clone(), Vec::new(), options)?;
    // Bad names and folders are refused here, and not at the first violation.
    Exploration::new(problem.clone())?;
    files::check_writable(&args.out)?;

    let signal_budget = begin_work();
    // Monitoring has no deadline. Nor does a signal cancel it, so that an adaptation that has been
    // found can still be adopted and reported.
    let monitoring_budget = Budget::default().with_memory_limit(args.limits.memory_limit);
    let mut watch_loop = WatchLoop {
        args,
        spec: &spec,
        watch: Watch::new(problem, &[Side::Assumption], monitoring_budget),
        signal_budget,
        adaptations: 0,
    };
    watch_loop.follow_input()
}

impl WatchLoop<'_> {
    fn follow_input(&mut self) -> Outcome {
        let variables = self.spec.variables();
        let options = self.args.sampling.options(self.spec);
        let mut reader = Reader::new(variables, STREAM_NAME, options, Pace::Live)?;
        let mut stream = Stream::open()?;
        let mut has_checked_columns = false;
        loop {
            let arrival = stream.read(&self.signal_budget)?;
            let read_outcome = match &arrival {
                Arrival::Text(text) => reader.feed(text),
                Arrival::Pause => reader.pause(),
                Arrival::End if self.is_signalled() => Ok(()),
                Arrival::End => reader.finish(),
            };
            print_reading_notes(&reader.take_notes());
            if !has_checked_columns && let Some(in_log) = reader.named_variables() {
                has_checked_columns = true;
                if let Some(sentence) = unchecked_sentence(self.spec, in_log) {
                    note(&format!("warning: {sentence}"));
                }
            }
            let steps = reader.take_steps();
            if let ControlFlow::Break(exit) = self.observe_steps(&steps, reader.provenance())? {
                return Ok(exit);
            }
            // A bad line ends the command only after the steps before it have been watched.
            read_outcome?;
            if matches!(arrival, Arrival::End) {
                break;
            }
        }
        print_json_line(&json!({
            "event": "end",
            "steps": self.watch.log.step_count,
            "adaptations": self.adaptations,
        }))?;
        Ok(Exit::Yes)
    }

    fn is_signalled(&self) -> bool {
        self.signal_budget.reason_to_stop().is_some()
    }

    /// `cells` has whole steps, one after another.
    fn observe_steps(
        &mut self,
        cells: &[Cell],
        provenance: Option<&Provenance>,
    ) -> Result<ControlFlow<Exit>, Error> {
        for step in cells.chunks(self.spec.variables().len()) {
            if self.is_signalled() {
                break;
            }
            let is_admitted = self.watch.observe(step);
            if is_admitted {
                continue;
            }
            let flow = self.adapt(provenance)?;
            if flow.is_break() {
                return Ok(flow);
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Searches for adaptations to the log so far, and goes on under the best if there is one.
    fn adapt(&mut self, provenance: Option<&Provenance>) -> Result<ControlFlow<Exit>, Error> {
        let provenance = provenance.cloned().map(Arc::new);
        let mut traces = self.watch.log.traces();
        for trace in &mut traces {
            trace.provenance.clone_from(&provenance);
        }
        let mut search = self.watch.search(traces)?;
        let budget = self.args.limits.apply_to(self.signal_budget.clone());
        search.set_budget(budget.clone());
        Progress::during(&budget, "adapting", || search.run());

        let view = search.exploration.view();
        let event = self.adopt_best_solution(&search.exploration, &view)?;
        let delivery = print_json_line(&event)?;
        if view.solutions().is_empty() {
            return Ok(ControlFlow::Break(Exit::of_search(&view)));
        }
        if delivery == Delivery::PipeClosed {
            return Ok(ControlFlow::Break(Exit::Yes));
        }
        self.adaptations += 1;
        Ok(ControlFlow::Continue(()))
    }

    /// Writes and adopts the best solution, if there is one. The exploration is saved too if a
    /// person should look at it. Returns the event that reports all this.
    fn adopt_best_solution(
        &mut self,
        exploration: &Exploration,
        view: &SearchView,
    ) -> Result<Value, Error> {
        let folder = &self.args.out;
        let best = view.solutions().first().copied();
        let mut solution_path = None;
        if let Some(best) = best {
            solution_path = Some(write_adopted_solution(exploration, best, folder)?);
            self.watch.adopt(exploration, best)?;
        }

        let is_choice = has_rival_to_best(exploration, view);
        let was_stopped = matches!(view.completion, Completion::Stopped(_));
        let mut exploration_path = None;
        if is_choice || best.is_none() || was_stopped {
            let path = next_numbered_path(folder, self.spec, "choice", "json");
            files::write(&path, &to_saved(exploration), IfExists::Refuse)?;
            exploration_path = Some(path);
        }

        Ok(json!({
            "event": if best.is_some() { "adapted" } else { "failed" },
            "step": self.watch.log.step_count - 1,
            "file": solution_path.as_ref().map(|path| path.to_string_lossy()),
            "choice": is_choice,
            "exploration": exploration_path.as_ref().map(|path| path.to_string_lossy()),
            "adaptation": json::adaptation(exploration, view, solution_path.as_slice()),
        }))
    }
}

/// Whether the priorities rank another solution as high as the best.
fn has_rival_to_best(exploration: &Exploration, view: &SearchView) -> bool {
    let decisions = exploration.decisions();
    let covers = |id| {
        exploration
            .record
            .adaptation(id)
            .and_then(|found| found.coverage.covers())
    };
    match view.families.as_slice() {
        // A solution that expects less of the fault is no rival to one that expects all of it.
        [first, second, ..]
            if first.members.len() == 1
                && covers(first.members[0]) != covers(second.members[0]) =>
        {
            false
        }
        [first, ..] if first.members.len() > 1 => true,
        [first, second, ..] => {
            decisions.ranked_losses(&first.gives_way) == decisions.ranked_losses(&second.gives_way)
        }
        _ => false,
    }
}
