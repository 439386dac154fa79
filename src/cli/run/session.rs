//! The controller of one run, with the files and the JSON that its answers need.

use std::path::PathBuf;

use serde_json::{Map, json};

use super::lines::{Answer, Answerer, Attention, HandOverReport, without_outputs};
use super::logged_run::LoggedRun;
use crate::base::{Budget, Error, counted};
use crate::cli::args::Limits;
use crate::cli::console::note;
use crate::cli::solution_files::write_adopted_solution;
use crate::cli::synthesis::warn_of_shortcomings;
use crate::controller::Original;
use crate::monitor::{AdoptedSolution, Runner, StepFailure};
use crate::present::json;
use crate::record::Completion;
use crate::trace::Cell;
use crate::weaken::Problem;

/// All that it takes to start a session, on any thread.
#[derive(Clone)]
pub struct Setup {
    pub problem: Problem,
    pub original: Option<Original>,
    /// The run to carry on.
    pub logged_run: Option<LoggedRun>,
    pub may_adapt: bool,
    /// The folder for adapted specifications.
    pub out: PathBuf,
    pub limits: Limits,
    pub signal_budget: Budget,
}

impl Setup {
    /// The time limit is for each adaptation, and not for the first game or for a log.
    pub fn budget_for_starting(&self) -> Budget {
        self.budget_for_adapting().without_deadline()
    }

    fn budget_for_adapting(&self) -> Budget {
        self.limits.apply_to(self.signal_budget.clone())
    }

    fn if_adapting(&self, budget: Budget) -> Option<Budget> {
        if self.may_adapt { Some(budget) } else { None }
    }
}

pub struct Session {
    setup: Setup,
    runner: Runner,
}

impl Session {
    /// `None` if the specification is unrealisable.
    pub fn start(setup: Setup) -> Result<Option<Self>, Error> {
        let budget = setup.budget_for_starting();
        let Some(runner) = Runner::new(setup.problem.clone(), setup.original.clone(), &budget)
        else {
            return Ok(None);
        };
        let mut session = Self { setup, runner };
        if let Some(logged_run) = session.setup.logged_run.clone() {
            session.replay(&logged_run)?;
        }
        warn_of_shortcomings(session.runner.controller());
        Ok(Some(session))
    }

    /// Takes the steps of the log as they were played. Hand-overs are worked out again, and give what
    /// they gave, since their effort is counted in BDD steps.
    fn replay(&mut self, logged_run: &LoggedRun) -> Result<(), Error> {
        let mut foreign_steps = 0;
        logged_run.for_each_step(|step, attention| {
            if attention == Attention::Asked && self.propose_again(step)? != step {
                foreign_steps += 1;
            }
            self.runner.play(step);
            Ok(())
        })?;
        if foreign_steps > 0 {
            let steps = counted(foreign_steps, "step");
            note(&format!(
                "note: in {steps} of the log, the outputs are not this controller's own"
            ));
        }
        Ok(())
    }

    fn propose_again(&mut self, step: &[Cell]) -> Result<Vec<Cell>, Error> {
        let setup = &self.setup;
        let inputs = without_outputs(setup.problem.spec.variables(), step);
        let outcome = self
            .runner
            .propose(&inputs, || setup.if_adapting(setup.budget_for_starting()));
        match outcome {
            Ok(answer) => Ok(answer.cells),
            Err(StepFailure::Stopped(stop)) => stop.raise(),
            Err(failure) => {
                let help = "resume with the specification and the options that wrote the log, \
                    or move the log away to begin a new run";
                let message = format!("this step cannot be taken again: {}", failure.sentence());
                Err(Error::new(message).with_help(help))
            }
        }
    }

    /// The controller's answer to `inputs`. It counts only once it is played.
    pub fn propose(&mut self, inputs: &[Cell]) -> Result<Answer, StepFailure> {
        let setup = &self.setup;
        let step = self
            .runner
            .propose(inputs, || setup.if_adapting(setup.budget_for_adapting()))?;
        let mut remarks = Map::new();
        if let Some(names) = step.gave_way {
            remarks.insert("gave_way".to_owned(), json!(names));
        }
        if let Some(wait) = step.long_wait {
            let waiting = json!({
                "goal": wait.goal,
                "assumption": wait.assumption,
                "steps": wait.steps,
            });
            remarks.insert("waiting".to_owned(), waiting);
        }
        let mut hand_over = None;
        if let Some(adopted) = &step.handed_over {
            hand_over = Some(self.write_hand_over(adopted));
            warn_of_shortcomings(self.runner.controller());
        }
        Ok(Answer {
            cells: step.cells,
            remarks,
            hand_over,
            attention: Attention::Asked,
        })
    }

    /// Takes a step, whoever has answered it.
    pub fn play(&mut self, cells: &[Cell]) {
        self.runner.play(cells);
    }

    /// Writes the specification that has taken over, and describes it in JSON.
    fn write_hand_over(&self, hand_over: &AdoptedSolution) -> HandOverReport {
        let exploration = &hand_over.exploration;
        let solution = hand_over.solution;
        // A file that cannot be written must not stop the controller.
        let path = match write_adopted_solution(exploration, solution, &self.setup.out) {
            Ok(path) => Some(path),
            Err(error) => {
                note(&error.to_string());
                None
            }
        };
        let mut adapted = json::solution(exploration, solution, path.as_deref());
        let completion = exploration.view().completion;
        adapted["complete"] = json!(completion == Completion::Complete);
        adapted["completion"] = json!(completion);
        let diagnosis = exploration.record.diagnosis.as_deref();
        json::add_diagnosis(&mut adapted, &exploration.problem, diagnosis);
        HandOverReport {
            json: adapted,
            file: path,
        }
    }
}

impl Answerer for Session {
    fn step_count(&self) -> usize {
        self.runner.watch.log.step_count
    }

    fn answer(&mut self, inputs: &[Cell]) -> Result<Answer, StepFailure> {
        let answer = self.propose(inputs)?;
        self.play(&answer.cells);
        Ok(answer)
    }
}
