//! The comparison of two specifications as programs see it.

use std::collections::BTreeMap;

use super::refusal::{Refusal, refusing_at_limits};
use super::value::{Value, decode_step};
use crate::analysis;
use crate::base::Budget;
use crate::spec::{Spec, Variable};

/// How one specification stands to another.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// How their assumptions differ.
    pub assumptions: Difference,
    /// How their guarantees differ.
    pub guarantees: Difference,
    /// [`Strength::Stronger`] if the first is preferred: it is at least as strong on both sides,
    /// and stronger on one.
    pub preference: Strength,
}

/// How the assumptions of two specifications differ, or how their guarantees do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// How the first stands to the second.
    pub order: Strength,
    /// A run that only the first allows.
    pub only_first: Option<Witness>,
    /// A run that only the second allows.
    pub only_second: Option<Witness>,
}

/// How the first of two sets of formulas stands to the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strength {
    /// They allow the same runs.
    Equivalent,
    /// The first allows only some of the runs of the second.
    Stronger,
    /// The second allows only some of the runs of the first.
    Weaker,
    /// Each allows a run that the other forbids.
    Incomparable,
}

/// A run that one specification allows and another forbids.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// The name of the formula that forbids it.
    pub breaks: String,
    /// The values in each step, by name.
    pub steps: Vec<BTreeMap<String, Value>>,
    /// If the run repeats for ever, the step that follows the last one.
    pub loop_start: Option<usize>,
}

impl Spec {
    /// Compares this specification, the first, with `second`, as `relent compare` does. Variables
    /// with the same name are the same variable.
    ///
    /// ```
    /// use relent::{Budget, Spec, Strength};
    ///
    /// let always = Spec::parse("always", "sys boolean lit;  gar shines: alw lit;")?;
    /// let often = Spec::parse("often", "sys boolean lit;  gar shines: alwEv lit;")?;
    /// let guarantees = always.compare(&often, &Budget::default())?.guarantees;
    /// assert_eq!(guarantees.order, Strength::Stronger);
    /// assert_eq!(guarantees.only_second.unwrap().breaks, "shines");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn compare(&self, second: &Self, budget: &Budget) -> Result<Comparison, Refusal> {
        let comparison = refusing_at_limits(|| {
            analysis::compare(self, second, budget.clone()).map_err(Refusal::BadInput)
        })?;
        Ok(Comparison {
            assumptions: Difference::new(&comparison.variables, &comparison.assumptions),
            guarantees: Difference::new(&comparison.variables, &comparison.guarantees),
            preference: Strength::new(comparison.strengths().preference()),
        })
    }
}

impl Difference {
    fn new(variables: &[Variable], difference: &analysis::Difference) -> Self {
        let only_first = difference.only_first.as_ref();
        let only_second = difference.only_second.as_ref();
        Self {
            order: Strength::new(difference.strength()),
            only_first: only_first.map(|witness| Witness::new(variables, witness)),
            only_second: only_second.map(|witness| Witness::new(variables, witness)),
        }
    }
}

impl Strength {
    fn new(strength: analysis::Strength) -> Self {
        match strength {
            analysis::Strength::Equivalent => Self::Equivalent,
            analysis::Strength::Stronger => Self::Stronger,
            analysis::Strength::Weaker => Self::Weaker,
            analysis::Strength::Incomparable => Self::Incomparable,
        }
    }
}

impl Witness {
    fn new(variables: &[Variable], witness: &analysis::Witness) -> Self {
        let steps = witness.run.steps();
        Self {
            breaks: witness.breaks.clone(),
            steps: steps.map(|cells| decode_step(variables, cells)).collect(),
            loop_start: witness.run.loop_start,
        }
    }
}
