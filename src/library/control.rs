//! The controller as programs see it.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use super::refusal::{Refusal, RefusedStep};
use super::solution::{Solution, solution_at};
use super::value::{Value, decode_outputs, encode_inputs};
use super::verdict::core_names;
use super::worker::Worker;
use crate::base::{Budget, Stop, stoppable};
use crate::monitor::{LongWait, Runner, problem_with_original};
use crate::record::Exploration;
use crate::spec::Spec;
use crate::trace::Cell;
use crate::weaken::{Form, Options};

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
    /// What the controller has long been waiting for, if anything. Its other goals wait too.
    pub waiting: Option<LongWait>,
}

/// What [`Controller::answer`] does when the inputs break an assumption.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Adapting {
    /// It adapts, however long that takes.
    #[default]
    Unlimited,
    /// It adapts, and refuses the step if that takes longer than this. Each adaptation has the
    /// whole of the time.
    Within(Duration),
    /// It refuses the step.
    Never,
}

/// A controller for a specification, which adapts and carries on when its inputs break an
/// assumption.
///
/// It is `Send` and `Sync`. Its work is done on a thread of its own, which each call waits for, and
/// which ends when it is dropped. Here one is built on one thread, and stepped on another:
///
/// ```
/// use std::thread;
/// use std::time::Duration;
///
/// use relent::{Adapting, Budget, Controller, Options, Spec, Value};
///
/// let spec = Spec::parse("door", "
///     env boolean fire;  env boolean night;  sys boolean locked;
///     asm quiet: alw !(fire & night);
///     gar escape: alw fire -> !locked;
///     gar secure: alw night -> locked;
/// ")?;
/// let mut options = Options::for_controller();
/// options.keep = vec!["escape".to_owned()];
/// let mut controller = Controller::new(spec, options, &Budget::default())?;
/// controller.set_adapting(Adapting::Within(Duration::from_secs(60)));
///
/// let control_loop = thread::spawn(move || {
///     controller.answer([("fire", true.into()), ("night", true.into())])
/// });
/// let reply = control_loop.join().unwrap()?;
/// assert_eq!(reply.outputs["locked"], Value::Bool(false));
/// assert_eq!(reply.gave_way, ["secure"]);
/// assert_eq!(reply.adapted.unwrap().gives_way, ["secure"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Controller {
    spec: Spec,
    /// The budget that it was made with, without the deadline.
    budget: Budget,
    adapting: Adapting,
    /// Whether a limit stopped the last reset. No step may be answered from the old run then.
    is_reset_pending: bool,
    runner: Worker<Runner>,
}

impl Options {
    /// The defaults of `relent run`: plain solutions, and one of each family. Those of
    /// [`Options::default`] are tight, so a controller would adapt anew to each variant of a fault.
    pub fn for_controller() -> Self {
        Self {
            form: Form::Plain,
            variants: 1,
            ..Self::default()
        }
    }
}

impl Controller {
    /// Solves the game within `budget`. `options` steer every later adaptation; see
    /// [`Options::for_controller`].
    ///
    /// All of `budget` but its time limit goes on holding. Once it is cancelled, every step is
    /// refused.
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
        let runner = {
            let spec = spec.clone();
            let budget = budget.clone();
            Worker::start(move || new_runner(&spec, original, options, &budget))?
        };
        Ok(Self {
            spec,
            budget: budget.without_deadline(),
            adapting: Adapting::default(),
            is_reset_pending: false,
            runner,
        })
    }

    /// Sets whether [`Self::answer`] may adapt, and for how long. It lasts through a reset.
    pub fn set_adapting(&mut self, adapting: Adapting) {
        self.adapting = adapting;
    }

    /// Starts a new run, under the specification that it was made with.
    pub fn reset(&mut self) {
        self.is_reset_pending = self.try_reset().is_err();
    }

    fn try_reset(&self) -> Result<(), Stop> {
        self.runner.call(|runner| stoppable(|| runner.reset()))
    }

    /// Whether it never wins by making an assumption fail.
    pub fn plays_fair(&self) -> bool {
        self.runner.call(|runner| runner.controller().is_fair)
    }

    /// Answers one step. If `inputs` break an assumption, it does as [`Self::set_adapting`] said.
    pub fn answer<'a>(
        &mut self,
        inputs: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Result<Reply, RefusedStep> {
        let budget = match self.adapting {
            Adapting::Unlimited => Some(self.budget.clone()),
            Adapting::Within(limit) => Some(self.budget.clone().with_time_limit(limit)),
            Adapting::Never => None,
        };
        self.answer_within(inputs, budget)
    }

    /// Like [`Self::answer`], with a budget for this step alone. If `inputs` break an assumption,
    /// it adapts within `adapting`; with none it refuses. [`Self::set_adapting`] has no say.
    pub fn step<'a>(
        &mut self,
        inputs: impl IntoIterator<Item = (&'a str, Value)>,
        adapting: Option<Budget>,
    ) -> Result<Reply, Refusal> {
        self.answer_within(inputs, adapting)
            .map_err(|refused| refused.reason)
    }

    fn answer_within<'a>(
        &mut self,
        inputs: impl IntoIterator<Item = (&'a str, Value)>,
        adapting: Option<Budget>,
    ) -> Result<Reply, RefusedStep> {
        let cells = encode_inputs(&self.spec, inputs)
            .map_err(|error| RefusedStep::new(Refusal::BadInput(error)))?;
        self.prepare_for_step()
            .map_err(|stop| RefusedStep::new(Refusal::Stopped(stop)))?;
        self.runner
            .call(move |runner| reply_to(runner, &cells, adapting))
    }

    fn prepare_for_step(&mut self) -> Result<(), Stop> {
        // The engine looks at its budget only now and then, so some steps would get through.
        if let Some(stop) = self.budget.reason_to_stop() {
            return Err(stop);
        }
        if self.is_reset_pending {
            self.try_reset()?;
            self.is_reset_pending = false;
        }
        Ok(())
    }
}

impl fmt::Debug for Controller {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Controller")
            .field("spec", &self.spec.source().name)
            .field("adapting", &self.adapting)
            .finish_non_exhaustive()
    }
}

fn new_runner(
    spec: &Spec,
    original: Option<Spec>,
    options: Options,
    budget: &Budget,
) -> Result<Runner, Refusal> {
    let (problem, original) =
        problem_with_original(spec.clone(), original, options).map_err(Refusal::BadInput)?;
    // Setting up a search shows at once, and not at the first fault, if an option names no
    // guarantee.
    Exploration::new(problem.clone()).map_err(Refusal::BadInput)?;
    Runner::new(problem, original, budget)
        .ok_or_else(|| Refusal::Unrealisable(core_names(spec, budget)))
}

fn reply_to(
    runner: &mut Runner,
    cells: &[Cell],
    adapting: Option<Budget>,
) -> Result<Reply, RefusedStep> {
    let step = runner.watch.log.step_count;
    let answer = runner
        .step(cells, || adapting)
        .map_err(RefusedStep::of_failure)?;
    let adapted = answer
        .handed_over
        .and_then(|hand_over| solution_at(&hand_over.exploration, hand_over.solution));
    Ok(Reply {
        step,
        outputs: decode_outputs(&runner.watch.problem.spec, &answer.cells),
        adapted,
        gave_way: answer.gave_way.unwrap_or_default(),
        waiting: answer.long_wait,
    })
}
