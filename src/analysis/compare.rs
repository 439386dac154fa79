//! Two specifications side by side, with the runs that tell them apart.

use super::strength::{Strength, Strengths};
use crate::base::{Budget, Error};
use crate::spec::ast::Side;
use crate::spec::{Spec, Variable, VariableId};
use crate::symbolic::{DistinguishingRun, FormulaId, FormulaStore};
use crate::trace::Trace;

/// A shortest run that one specification allows and another forbids.
#[derive(Clone, Debug)]
pub struct Witness {
    pub run: Trace,
    /// The name of the constraint that forbids it.
    pub breaks: String,
    /// The variables that matter in it.
    pub variables: Vec<VariableId>,
}

/// How the assumptions of two specifications differ, or how their guarantees do.
pub struct Difference {
    /// A run that only the first allows.
    pub only_first: Option<Witness>,
    /// A run that only the second allows.
    pub only_second: Option<Witness>,
}

pub struct Comparison {
    pub assumptions: Difference,
    pub guarantees: Difference,
    /// The variables of both specifications, which the runs are over.
    pub variables: Vec<Variable>,
}

/// A specification that has been added to a store.
#[derive(Clone, Copy)]
pub(super) struct CompiledSpec<'a> {
    pub spec: &'a Spec,
    /// The formula of each constraint.
    pub ids: &'a [FormulaId],
}

pub fn compare(first: &Spec, second: &Spec, budget: Budget) -> Result<Comparison, Error> {
    let (mut store, first_ids) = FormulaStore::new(first, budget);
    let second_ids = store.add_spec(second)?;
    let first = CompiledSpec {
        spec: first,
        ids: &first_ids,
    };
    let second = CompiledSpec {
        spec: second,
        ids: &second_ids,
    };
    Ok(Comparison::new(&mut store, first, second))
}

impl Comparison {
    pub(super) fn new(store: &mut FormulaStore, first: CompiledSpec, second: CompiledSpec) -> Self {
        let assumptions = Difference::new(store, Side::Assumption, first, second);
        let guarantees = Difference::new(store, Side::Guarantee, first, second);
        let variables = store
            .variables()
            .iter()
            .map(|encoded| encoded.variable.clone())
            .collect();
        Self {
            assumptions,
            guarantees,
            variables,
        }
    }

    pub fn on(&self, side: Side) -> &Difference {
        match side {
            Side::Assumption => &self.assumptions,
            Side::Guarantee => &self.guarantees,
        }
    }

    /// How the first specification stands to the second.
    pub fn strengths(&self) -> Strengths {
        Strengths {
            assumptions: self.assumptions.strength(),
            guarantees: self.guarantees.strength(),
        }
    }
}

impl Difference {
    fn new(
        store: &mut FormulaStore,
        side: Side,
        first: CompiledSpec,
        second: CompiledSpec,
    ) -> Self {
        Self {
            only_first: find_witness(store, side, first, second),
            only_second: find_witness(store, side, second, first),
        }
    }

    /// How the first specification stands to the second.
    pub fn strength(&self) -> Strength {
        Strength::new(self.only_first.is_none(), self.only_second.is_none())
    }
}

fn find_witness(
    store: &mut FormulaStore,
    side: Side,
    allowing: CompiledSpec,
    forbidding: CompiledSpec,
) -> Option<Witness> {
    let allowing_ids = store.on_side(allowing.ids, side);
    let forbidding_ids = store.on_side(forbidding.ids, side);
    let DistinguishingRun { run, broken } =
        store.distinguishing_run(&allowing_ids, &forbidding_ids)?;
    let constraint = forbidding.spec.constraints_on(side).nth(broken)?;
    Some(Witness {
        run,
        breaks: forbidding.spec.constraints()[constraint].name.clone(),
        variables: store.variables_of(&[forbidding_ids[broken]]),
    })
}
