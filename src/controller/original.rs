//! The specification that an adaptation was made from, with its guarantees in order of rank.

use itertools::Itertools;

use crate::base::{Error, quoted};
use crate::spec::ast::Side;
use crate::spec::{ConstraintId, Purpose, Spec, Variable};
use crate::symbolic::{FormulaId, FormulaStore};

#[derive(Clone)]
pub struct Original {
    pub spec: Spec,
    /// All its guarantees, the most important first.
    ranked: Vec<ConstraintId>,
}

/// An original whose formulas are in a store.
pub struct StoredOriginal {
    /// The formula of each constraint.
    pub formulas: Vec<FormulaId>,
    pub(super) ranked: Vec<ConstraintId>,
}

/// All guarantees, the most important first: the `preferred` ones, and then the rest in the order
/// of the file, with the goals last.
pub fn ranked_guarantees(spec: &Spec, preferred: &[ConstraintId]) -> Vec<ConstraintId> {
    let goals_last = spec
        .constraints_on(Side::Guarantee)
        .sorted_by_key(|&guarantee| spec.purpose(guarantee) == Purpose::Goal);
    let ranked = preferred.iter().copied().chain(goals_last);
    ranked.unique().collect()
}

fn variable_only_in<'a>(spec: &'a Spec, other: &Spec) -> Option<&'a Variable> {
    let mut variables = spec.variables().iter();
    variables.find(|variable| !other.variables().contains(variable))
}

fn check_variables(original: &Spec, adapted: &Spec) -> Result<(), Error> {
    // This refuses a variable with another type or owner, and points at its declaration.
    original.lower_into(&mut adapted.circuit().clone())?;
    let without_helpers = adapted.hiding_additions_to(original)?;
    let message = if let Some(variable) = variable_only_in(original, adapted) {
        let name = quoted(&variable.name);
        format!("this original declares {name}, but the adapted specification does not")
    } else if let Some(variable) = variable_only_in(&without_helpers, original) {
        let name = quoted(&variable.name);
        format!("the adapted specification declares {name}, but this original does not")
    } else {
        return Ok(());
    };
    let help = "an adaptation has the variables of its original, \
                and may add only `aux` variables, or in slugs outputs";
    Err(Error::in_file(&original.source().name, message).with_help(help))
}

impl Original {
    /// `spec` as the original of `adapted`. It is an error if their variables do not match.
    pub fn new(spec: Spec, adapted: &Spec, preferred: &[ConstraintId]) -> Result<Self, Error> {
        check_variables(&spec, adapted)?;
        Ok(Self {
            ranked: ranked_guarantees(&spec, preferred),
            spec,
        })
    }

    /// `store` must have just been made for the adapted specification. The original's generated
    /// bits then get the same numbers in every such store, so their values carry over between them.
    pub fn add_to(&self, store: &mut FormulaStore) -> StoredOriginal {
        let formulas = store.add_spec(&self.spec);
        StoredOriginal {
            formulas: formulas.expect("the two were lowered together when this was made"),
            ranked: self.ranked.clone(),
        }
    }
}
