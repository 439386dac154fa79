//! The controller as programs see it.

use std::collections::BTreeMap;
use std::fmt;

use super::search::{Solution, solution_at};
use crate::analysis::Checker;
use crate::base::{Budget, Error, Stop, listed, quoted, stoppable};
use crate::monitor::{Answered, Runner, Unanswered};
use crate::present::missing_input;
use crate::record::Exploration;
use crate::spec::{Domain, Spec};
use crate::trace::{Cell, UNKNOWN};
use crate::weaken::{Options, Problem};

/// The value of a variable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// Of a `boolean`.
    Bool(bool),
    /// Of an `Int`.
    Int(i64),
    /// Of an enum, by its name.
    Enum(String),
}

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
}

/// Why there is no controller, or no answer to a step. After a refused step, the controller is where it was.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// An input is missing, unknown or of the wrong type, or an option names something that is not there.
    BadInput(Error),
    /// These guarantees cannot hold together.
    Unrealisable(Vec<String>),
    /// The inputs break an assumption, and the controller may not adapt or cannot; this says which, and why.
    Broken(String),
    /// A limit was reached.
    Stopped(Stop),
}

/// A controller for a specification, which adapts and carries on when its inputs break an assumption.
///
/// ```
/// use relent::{Budget, Controller, Form, Options, Spec, Value};
///
/// let spec = Spec::parse("door", "env boolean fire; env boolean night; sys boolean locked;
///     asm quiet: alw !(fire & night);  gar escape: alw fire -> !locked;  gar secure: alw night -> locked;")?;
/// let mut options = Options::default();
/// (options.form, options.keep) = (Form::Plain, vec!["escape".to_owned()]);
/// let mut controller = Controller::new(spec, options, &Budget::default())?;
///
/// let reply = controller.step([("fire", Value::Bool(true)), ("night", Value::Bool(true))], Some(Budget::default()))?;
/// assert_eq!(reply.outputs["locked"], Value::Bool(false));
/// assert_eq!(reply.adapted.unwrap().gives_way, ["secure"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Controller(Runner);

impl Controller {
    /// Solves the game within `budget`. `options` steer every later adaptation.
    pub fn new(spec: Spec, options: Options, budget: &Budget) -> Result<Self, Refusal> {
        let problem = Problem::new(spec, Vec::new(), options)
            .and_then(Exploration::new)
            .map_err(Refusal::BadInput)?
            .problem;
        if let Some(runner) =
            stoppable(|| Runner::new((*problem).clone(), budget)).map_err(Refusal::Stopped)?
        {
            return Ok(Self(runner));
        }
        let explanation = Checker::new(problem.clone(), budget.clone(), false)
            .explain()
            .ok()
            .flatten();
        Err(Refusal::Unrealisable(problem.spec.names(
            explanation.iter().flat_map(|found| &found.core.guarantees),
        )))
    }

    /// Starts a new run, under the original specification.
    pub fn reset(&mut self) {
        self.0.reset();
    }

    /// Whether it never wins by making an assumption fail.
    pub fn plays_fair(&self) -> bool {
        self.0.controller().is_fair
    }

    /// Answers one step. If `inputs` break an assumption, it adapts within the budget `adapting`; with none it refuses.
    pub fn step<'a>(
        &mut self,
        inputs: impl IntoIterator<Item = (&'a str, Value)>,
        adapting: Option<Budget>,
    ) -> Result<Reply, Refusal> {
        let (spec, step) = (self.0.watch.problem.spec.clone(), self.0.watch.log.steps);
        let cells = cells_of(&spec, inputs).map_err(Refusal::BadInput)?;
        let Answered { cells, handed_over } =
            self.0
                .step(&cells, || adapting)
                .map_err(|failure| match failure {
                    Unanswered::Stopped(stop) => Refusal::Stopped(stop),
                    Unanswered::Failed(error) => Refusal::BadInput(error),
                    other => Refusal::Broken(other.sentence()),
                })?;
        let value = |domain: &Domain, cell| match domain {
            Domain::Boolean => Value::Bool(cell == 1),
            Domain::Int { low, .. } => Value::Int(low + i64::from(cell)),
            Domain::Enum(_) => Value::Enum(domain.show(cell)),
        };
        let outputs = spec
            .variables()
            .iter()
            .zip(cells)
            .filter(|(variable, _)| !variable.is_input);
        Ok(Reply {
            step,
            outputs: outputs
                .map(|(variable, cell)| (variable.name.clone(), value(&variable.domain, cell)))
                .collect(),
            adapted: handed_over.and_then(|found| solution_at(&found.exploration, found.solution)),
        })
    }
}

fn cells_of<'a>(
    spec: &Spec,
    inputs: impl IntoIterator<Item = (&'a str, Value)>,
) -> Result<Vec<Cell>, Error> {
    let (variables, mut cells) = (spec.variables(), vec![UNKNOWN; spec.variables().len()]);
    for (name, value) in inputs {
        let index = spec
            .lowered()
            .0
            .variable_named(name)
            .filter(|&index| variables[index].is_input);
        let index =
            index.ok_or_else(|| Error::new(format!("there is no input {}", quoted(name))))?;
        let cell = match (&variables[index].domain, &value) {
            (Domain::Boolean, Value::Bool(holds)) => Some(Cell::from(*holds)),
            (Domain::Int { low, high }, Value::Int(number)) => (low..=high)
                .contains(&number)
                .then(|| (number - low) as Cell),
            (Domain::Enum(values), Value::Enum(own)) => values
                .iter()
                .position(|other| other == own)
                .map(|code| code as Cell),
            _ => None,
        };
        cells[index] = cell.ok_or_else(|| {
            Error::new(format!(
                "{value:?} is not a value of `{name}`, which is {}",
                variables[index].domain
            ))
        })?;
    }
    missing_input(variables, &cells).map_or(Ok(cells), |message| Err(Error::new(message)))
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::BadInput(error) => error.fmt(f),
            Self::Unrealisable(core) => write!(
                f,
                "the specification is unrealisable; its core is {}",
                listed(core)
            ),
            Self::Broken(sentence) => f.write_str(sentence),
            Self::Stopped(stop) => stop.fmt(f),
        }
    }
}

impl std::error::Error for Refusal {}
