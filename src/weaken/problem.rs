//! The input of a search: the paper's adaptation problem, with any number of traces.

use std::collections::BTreeSet;

use super::candidate::{Candidate, GuardedClause};
use super::name_lookup::{constraints_named, variables_named};
use super::options::{Form, LONGEST_PATIENCE, Method, Options, Profile};
use crate::base::Error;
use crate::spec::ast::Side;
use crate::spec::{ConstraintId, Spec, VariableId};
use crate::trace::{Trace, UNKNOWN};

/// A specification, and the traces that its assumptions are to admit.
///
/// With no trace, the task is to weaken the guarantees of an unrealisable specification.
#[derive(Clone, Debug)]
pub struct Problem {
    pub spec: Spec,
    pub traces: Vec<Trace>,
    pub options: Options,
    /// The variables that `options.ignore` names.
    pub ignored: BTreeSet<VariableId>,
}

impl Problem {
    pub fn new(spec: Spec, traces: Vec<Trace>, options: Options) -> Result<Self, Error> {
        if let Some(trace) = traces
            .iter()
            .find(|trace| !trace.is_valid_for(spec.variables()))
        {
            return Err(Error::in_file(
                &trace.name,
                "the trace is not over the variables of the specification",
            ));
        }
        if options
            .patience
            .is_some_and(|patience| !(1..=LONGEST_PATIENCE).contains(&patience))
        {
            return Err(Error::new(format!(
                "the patience must be from 1 to {LONGEST_PATIENCE} steps"
            )));
        }
        if options.form == Form::Plain && options.method != Method::Guided {
            return Err(Error::new("only the guided method gives plain solutions")
                .with_help("use `--form tight` with this method"));
        }
        let ignored = variables_named(&spec, &options.ignore)?
            .into_iter()
            .collect();
        Ok(Self {
            spec,
            traces,
            options,
            ignored,
        })
    }

    /// The constraints of one side that have these names, in the order of the names.
    pub fn constraints_named(
        &self,
        side: Side,
        names: &[String],
    ) -> Result<Vec<ConstraintId>, Error> {
        constraints_named(&self.spec, side, names)
    }

    /// The constraints of one side that give way in `candidate`, in ascending order.
    pub fn weakened_on<'a>(
        &'a self,
        candidate: &'a Candidate,
        side: Side,
    ) -> impl Iterator<Item = ConstraintId> {
        let weakened = candidate.weakened.keys().copied();
        weakened.filter(move |&constraint| self.spec.constraints()[constraint].side == side)
    }

    /// The guarantees that give way in `candidate`, in ascending order.
    pub fn gives_way(&self, candidate: &Candidate) -> Vec<ConstraintId> {
        self.weakened_on(candidate, Side::Guarantee).collect()
    }

    /// Whether `candidate` keeps more of some broken assumption than the promise that its fault
    /// ends.
    pub fn is_narrow(&self, candidate: &Candidate) -> bool {
        let mut clauses = self
            .weakened_assumptions(candidate)
            .flat_map(|(_, clauses)| clauses);
        clauses.any(|clause| !clause.is_eventual || !clause.guards.is_empty())
    }

    /// Whether the same assumptions give way in both candidates, with the same clauses left.
    pub fn same_assumptions(&self, a: &Candidate, b: &Candidate) -> bool {
        self.weakened_assumptions(a)
            .eq(self.weakened_assumptions(b))
    }

    fn weakened_assumptions<'a>(
        &'a self,
        candidate: &'a Candidate,
    ) -> impl Iterator<Item = (&'a ConstraintId, &'a Vec<GuardedClause>)> {
        let constraints = self.spec.constraints();
        let weakened = candidate.weakened.iter();
        weakened.filter(|&(&constraint, _)| constraints[constraint].side == Side::Assumption)
    }

    /// For each variable, whether every trace has a value for it in some step.
    pub fn observed_variables(&self) -> Vec<bool> {
        let variables = self.spec.variable_ids();
        variables
            .map(|variable| self.is_observed(variable))
            .collect()
    }

    fn is_observed(&self, variable: VariableId) -> bool {
        self.traces
            .iter()
            .all(|trace| trace.steps().any(|step| step[variable] != UNKNOWN))
    }

    /// Whether the search may use what the paper lacks: excuses, exceptions in patterns, simplified
    /// assumptions, and the finer ranking of families.
    pub fn goes_beyond_paper(&self) -> bool {
        let Options {
            method,
            profile,
            form,
            ..
        } = self.options;
        form == Form::Plain || (method == Method::Guided && profile != Profile::Paper)
    }
}
