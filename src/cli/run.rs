//! `relent run`.

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use itertools::Itertools;
use serde_json::{Value, json};

use super::args::Run;
use super::check::{refuse_unrealisable, warn_if_unfair};
use super::console::{Progress, note, print_json_line};
use super::signals::cancelled_by_signals;
use super::stream::{INPUT, Stream};
use super::watch::numbered;
use super::{Exit, Outcome, read_spec};
use crate::base::{Budget, Error, inert};
use crate::files;
use crate::monitor::{Answered, HandedOver, Runner, Unanswered};
use crate::present::{json, missing_input};
use crate::record::Exploration;
use crate::spec::Spec;
use crate::trace::{Cell, Pace, Reader, Trace, UNKNOWN};
use crate::weaken::{Form, Options, Problem};

struct Service<'a> {
    args: &'a Run,
    spec: Spec,
    runner: Runner,
    ending: Budget,
    /// It grows by whole rows, so that a crash leaves a trace of all that came before.
    log: Option<fs::File>,
}

impl Service<'_> {
    fn record(&mut self, row: String) -> Result<(), Error> {
        let (Some(file), Some(path)) = (&mut self.log, &self.args.log) else {
            return Ok(());
        };
        file.write_all((row + "\n").as_bytes())
            .map_err(|cause| files::failure(path, "write it", &cause))
    }

    fn record_step(&mut self, cells: &[Cell]) -> Result<(), Error> {
        let row = self.log.is_some().then(|| {
            self.spec
                .variables()
                .iter()
                .zip(cells)
                .map(|(variable, &cell)| variable.show(cell))
                .join(",")
        });
        row.map_or(Ok(()), |row| self.record(row))
    }

    /// A file that cannot be written must not stop the controller.
    fn adapted(
        &self,
        HandedOver {
            exploration,
            solution,
        }: &HandedOver,
    ) -> Value {
        let path = numbered(
            &self.args.out,
            &format!("{}-adapted", files::stem_of(&self.spec)),
            self.spec.extension(),
        );
        let text = exploration
            .record
            .adaptation(*solution)
            .map_or("", |adaptation| &adaptation.text);
        let written = files::write_solution(&self.spec, text, &path, false)
            .inspect_err(|error| note(&error.to_string()));
        let mut adapted = json::solution(exploration, *solution, written.ok().map(|()| &*path));
        json::add_diagnosis(
            &mut adapted,
            &exploration.problem,
            exploration.record.diagnosis.as_deref(),
        );
        warn_if_unfair(self.runner.controller());
        adapted
    }

    /// Answers one step. Gives how to exit, if the run cannot go on.
    fn answer(&mut self, cells: &[Cell]) -> Result<Option<Exit>, Error> {
        let (step, variables) = (self.runner.watch.log.steps, self.spec.variables());
        let adapting = || (!self.args.no_adapt).then(|| self.args.limits.on(self.ending.clone()));
        let (mut line, mut exit) = (json!({ "step": step }), None);
        match self.runner.step(cells, adapting) {
            Ok(Answered { cells, handed_over }) => {
                let outputs = variables
                    .iter()
                    .zip(&cells)
                    .filter(|(variable, _)| !variable.is_input);
                line["outputs"] = outputs
                    .map(|(variable, &cell)| (variable.name.clone(), json::value(variable, cell)))
                    .collect();
                handed_over
                    .iter()
                    .for_each(|found| line["adapted"] = self.adapted(found));
                self.record_step(&cells)?;
            }
            Err(failure) => {
                note(&format!(
                    "Step {step} has no answer: {}.",
                    failure.sentence()
                ));
                line["error"] = json!({ "message": failure.sentence() });
                if let Unanswered::Broken(found) | Unanswered::Refused(found) = &failure {
                    json::add_diagnosis(
                        &mut line,
                        &found.problem,
                        found.record.diagnosis.as_deref(),
                    );
                }
                let inputs = variables
                    .iter()
                    .zip(cells)
                    .map(|(variable, &cell)| if variable.is_input { cell } else { UNKNOWN });
                self.record_step(&inputs.collect_vec())?;
                exit = Some(if let Unanswered::Stopped(_) = failure {
                    Exit::Limit
                } else {
                    Exit::No
                });
            }
        }
        let has_reader = print_json_line(&line)?;
        Ok(exit.or((!has_reader).then_some(Exit::Yes)))
    }

    /// Answers what the reader has made of a line, or says why it is no step.
    fn serve(
        &mut self,
        reader: &mut Reader,
        outcome: Result<(), Error>,
    ) -> Result<Option<Exit>, Error> {
        reader
            .take_notes()
            .iter()
            .for_each(|text| note(&format!("note: {}", inert(text))));
        let (steps, width) = (reader.take_steps(), self.spec.variables().len());
        let missing = steps
            .chunks(width)
            .find_map(|cells| missing_input(self.spec.variables(), cells));
        if let Some(error) = outcome
            .err()
            .or(missing.map(|message| Error::on_line(INPUT, reader.last_line(), message)))
        {
            let mut line = json::error(&error);
            line["step"] = json!(self.runner.watch.log.steps);
            return Ok((!print_json_line(&line)?).then_some(Exit::Yes));
        }
        steps
            .chunks(width)
            .find_map(|cells| self.answer(cells).transpose())
            .transpose()
    }
}

pub fn run(args: &Run) -> Outcome {
    let (spec, options) = (
        read_spec(&args.spec)?,
        args.steering.over(Options {
            form: Form::Plain,
            variants: 1,
            ..Options::default()
        }),
    );
    let problem = Problem::new(spec.clone(), Vec::new(), options)?;
    // Bad names and folders are refused now, not at the first violation.
    Exploration::new(problem.clone())?;
    files::check_outputs(
        args.log.as_deref().as_slice(),
        &files::sources_of(&spec),
        args.force,
    )?;
    (!args.no_adapt)
        .then(|| files::check_writable(&args.out))
        .transpose()?;
    let mut reader = Reader::new(
        spec.variables(),
        INPUT,
        args.sampling.options(),
        Pace::Lockstep,
    )?;
    // The time limit is for each adaptation.
    let (ending, budget) = (
        cancelled_by_signals(),
        args.limits.start().without_deadline(),
    );
    let Some(runner) = Progress::during(&budget, "solving the game", || {
        Runner::new(problem, &budget)
    }) else {
        let core = refuse_unrealisable(&spec, &budget)?;
        print_json_line(
            &json!({ "error": { "message": "the specification is unrealisable" }, "core": core }),
        )?;
        return Ok(Exit::No);
    };
    warn_if_unfair(runner.controller());
    let open = |path: &PathBuf| {
        files::write(
            path,
            &Trace::new("", spec.variables().len()).to_csv(spec.variables()),
            args.force,
        )?;
        fs::File::options()
            .append(true)
            .open(path)
            .map_err(|cause| files::failure(path, "write it", &cause))
    };
    let (log, mut stream) = (args.log.as_ref().map(open).transpose()?, Stream::open()?);
    let mut service = Service {
        args,
        spec,
        runner,
        ending: ending.clone(),
        log,
    };
    let mut is_over = false;
    while !is_over {
        // A last line needs no line end.
        let text = stream.next(&ending)?;
        is_over = text.is_none();
        for line in text
            .as_deref()
            .unwrap_or("\n")
            .split_inclusive(['\n', '\r'])
            .take_while(|_| ending.exhausted().is_none())
        {
            let outcome = reader.feed(line);
            if let Some(exit) = service.serve(&mut reader, outcome)? {
                return Ok(exit);
            }
        }
    }
    Ok(Exit::Yes)
}
