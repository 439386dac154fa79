//! What is to be hardened, and by which priorities.

use std::sync::Arc;

use itertools::Itertools;

use crate::base::Error;
use crate::record::Exploration;
use crate::spec::ast::{Formula, Side, Temporal};
use crate::spec::{ConstraintId, Purpose, Spec};
use crate::weaken::{Form, Options, Problem};

/// Settings of hardening. Start from `HardeningOptions::default()` and change the fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct HardeningOptions {
    /// Guarantees that must not be excused.
    pub keep: Vec<String>,
    /// Guarantees, the most important first.
    pub prefer: Vec<String>,
    /// Assumptions that cannot break, and so stay.
    pub assume: Vec<String>,
    /// With a number, liveness assumptions go too, and a wait of that many steps is their fault.
    pub patience: Option<usize>,
}

#[derive(Clone)]
pub struct HardeningRequest {
    /// It has no trace.
    pub problem: Arc<Problem>,
    /// The guarantees that must not give way: those that the user keeps, and the hard ones.
    pub keep: Vec<ConstraintId>,
    /// The ranked guarantees, the most important first.
    pub prefer: Vec<ConstraintId>,
    /// The assumptions that the user says cannot break.
    pub assume: Vec<ConstraintId>,
}

impl HardeningRequest {
    /// It fails if `options` names something that `spec` lacks.
    pub fn new(spec: Spec, options: &HardeningOptions) -> Result<Self, Error> {
        let search_options = Options {
            form: Form::Plain,
            keep: options.keep.clone(),
            prefer: options.prefer.clone(),
            patience: options.patience,
            ..Options::default()
        };
        let exploration = Exploration::new(Problem::new(spec, Vec::new(), search_options)?)?;
        let decisions = exploration.decisions();
        let problem = Arc::clone(&exploration.problem);
        Ok(Self {
            keep: decisions.keep.iter().copied().collect(),
            prefer: decisions.prefer.clone(),
            assume: problem.constraints_named(Side::Assumption, &options.assume)?,
            problem,
        })
    }

    pub fn spec(&self) -> &Spec {
        &self.problem.spec
    }

    /// The same request, in which only the file itself keeps guarantees.
    pub(super) fn without_keep(&self) -> Self {
        let mut request = self.clone();
        request.keep.retain(|&kept| self.spec().is_fixed(kept));
        request
    }

    /// The definitions of auxiliary variables, but for those that the user has ranked. They give
    /// way only if nothing else will do, since an excuse would let the controller rewrite its own
    /// bookkeeping.
    pub fn definitions(&self) -> Vec<ConstraintId> {
        let spec = self.spec();
        let mut definitions = spec.constraints_on(Side::Guarantee).collect_vec();
        definitions.retain(|&guarantee| {
            spec.purpose(guarantee) == Purpose::Definition && !self.prefer.contains(&guarantee)
        });
        definitions
    }

    /// Those of [`Self::excusable_guarantees`] that are neither definitions nor ranked by the user.
    pub(super) fn ordinary_guarantees(&self) -> Vec<ConstraintId> {
        let definitions = self.definitions();
        let mut guarantees = self.excusable_guarantees();
        guarantees.retain(|id| !definitions.contains(id) && !self.prefer.contains(id));
        guarantees
    }

    /// The guarantees that may give way, the most important first: definitions, ranked guarantees,
    /// initial ones, safety rules and goals.
    pub(super) fn excusable_guarantees(&self) -> Vec<ConstraintId> {
        let spec = self.spec();
        let by_kind = spec
            .constraints_on(Side::Guarantee)
            .sorted_by_key(|&guarantee| Kind::of(spec, guarantee));
        itertools::chain!(self.definitions(), self.prefer.iter().copied(), by_kind)
            .unique()
            .filter(|guarantee| !self.keep.contains(guarantee))
            .collect()
    }
}

/// The earlier kind is kept first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Initial,
    SafetyRule,
    Goal,
}

impl Kind {
    fn of(spec: &Spec, guarantee: ConstraintId) -> Self {
        let formula = &spec.constraints()[guarantee].formula;
        let has_no_goal = spec.meanings()[guarantee].justice.is_empty();
        if has_no_goal && matches!(formula, Formula::Plain(Temporal::Initially, _)) {
            return Self::Initial;
        }
        let is_trigger = matches!(formula, Formula::Trigger(..));
        if spec.purpose(guarantee) == Purpose::Goal && !is_trigger {
            Self::Goal
        } else {
            Self::SafetyRule
        }
    }
}
