//! The controller as programs see it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::refusal::Refusal;
use super::solution::{Solution, solution_at};
use super::value::{Value, decode_outputs, encode_inputs};
use super::verdict::core_names;
use crate::base::{Budget, Error, stoppable};
use crate::monitor::{Runner, StepFailure, problem_with_original};
use crate::record::Exploration;
use crate::spec::Spec;
use crate::weaken::{Options, Problem};

/// The answer to one step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reply {
    /// Counted from 0.
    pub step: usize,
    /// Every output, by name. An array's elements are `name[0]`, `name[1]`, and so on.
    pub outputs: BTreeMap<String, Value>,
    /// The adaptation that took over in this step, if one did.
    pub adapted: Option<Solution>,
    /// The original's guarantees that this step breaks, in the order of its file. The original is
    /// the one given to [`Controller::with_original`], or else the specification itself.
    pub gave_way: Vec<String>,
}

/// A controller for a specification, which adapts and carries on when its inputs break an
/// assumption.
///
/// ```
/// use relent::{Budget, Controller, Form, Options, Spec, Value};
///
/// let spec = Spec::parse("door", "
///     env boolean fire;  env boolean night;  sys boolean locked;
///     asm quiet: alw !(fire & night);
///     gar escape: alw fire -> !locked;
///     gar secure: alw night -> locked;
/// ")?;
/// let mut options = Options::default();
/// options.form = Form::Plain;
/// options.keep = vec!["escape".to_owned()];
/// let mut controller = Controller::new(spec, options, &Budget::default())?;
///
/// let inputs = [("fire", Value::Bool(true)), ("night", Value::Bool(true))];
/// let reply = controller.step(inputs, Some(Budget::default()))?;
/// assert_eq!(reply.outputs["locked"], Value::Bool(false));
/// assert_eq!(reply.gave_way, ["secure"]);
/// assert_eq!(reply.adapted.unwrap().gives_way, ["secure"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Controller {
    runner: Runner,
}

impl Controller {
    /// Solves the game within `budget`. `options` steer every later adaptation.
    pub fn new(spec: Spec, options: Options, budget: &Budget) -> Result<Self, Refusal> {
        Self::start(spec, None, options, budget)
    }

    /// Like [`Self::new`], for a `spec` that was adapted or hardened from `original`. Of the replies
    /// that `spec` allows, it takes those that keep the original's guarantees, which `options` rank.
    pub fn with_original(
        spec: Spec,
        original: Spec,
        options: Options,
        budget: &Budget,
    ) -> Result<Self, Refusal> {
        Self::start(spec, Some(original), options, budget)
    }

    fn start(
        spec: Spec,
        original: Option<Spec>,
        options: Options,
        budget: &Budget,
    ) -> Result<Self, Refusal> {
        let (problem, original) =
            problem_with_original(spec, original, options).map_err(Refusal::BadInput)?;
        let problem = checked_problem(problem).map_err(Refusal::BadInput)?;
        match stoppable(|| Runner::new(Problem::clone(&problem), original, budget)) {
            Ok(Some(runner)) => Ok(Self { runner }),
            Ok(None) => Err(Refusal::Unrealisable(core_names(&problem.spec, budget))),
            Err(stop) => Err(Refusal::Stopped(stop)),
        }
    }

    /// Starts a new run, under the specification that it was made with.
    pub fn reset(&mut self) {
        self.runner.reset();
    }

    /// Whether it never wins by making an assumption fail.
    pub fn plays_fair(&self) -> bool {
        self.runner.controller().is_fair
    }

    /// Answers one step. If `inputs` break an assumption, it adapts within the budget `adapting`;
    /// with none it refuses.
    pub fn step<'a>(
        &mut self,
        inputs: impl IntoIterator<Item = (&'a str, Value)>,
        adapting: Option<Budget>,
    ) -> Result<Reply, Refusal> {
        let spec = self.runner.watch.problem.spec.clone();
        let step = self.runner.watch.log.step_count;
        let cells = encode_inputs(&spec, inputs).map_err(Refusal::BadInput)?;
        let answer = self.runner.step(&cells, || adapting).map_err(refusal_of)?;
        let adapted = answer
            .handed_over
            .and_then(|hand_over| solution_at(&hand_over.exploration, hand_over.solution));
        Ok(Reply {
            step,
            outputs: decode_outputs(&spec, &answer.cells),
            adapted,
            gave_way: answer.gave_way.unwrap_or_default(),
        })
    }
}

/// Setting up a search shows now, and not at the first fault, if an option names no guarantee.
fn checked_problem(problem: Problem) -> Result<Arc<Problem>, Error> {
    Ok(Exploration::new(problem)?.problem)
}

fn refusal_of(failure: StepFailure) -> Refusal {
    match failure {
        StepFailure::Stopped(stop) => Refusal::Stopped(stop),
        StepFailure::Failed(error) => Refusal::BadInput(error),
        broken => Refusal::Broken(broken.sentence()),
    }
}
