//! Two specifications side by side, with the runs that tell them apart.

use super::strength::{Strength, Strengths};
use crate::base::{Budget, Error, Stop};
use crate::spec::ast::Side;
use crate::spec::{Spec, Variable, VariableId};
use crate::symbolic::{DistinguishingRun, FormulaId, FormulaStore};
use crate::trace::Trace;

/// BDD steps that the search for a run within its premises may take, besides as many as the
/// comparison took. The order is known by then, and should not wait long for a better example.
const PREMISE_STEPS: u64 = 15_000_000;

/// A run that one specification allows and another forbids.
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
    /// Whether `only_first` keeps its premises, if there is such a run and [`compare`] made it.
    ///
    /// The *premises* of a difference in guarantees are the assumptions of both specifications.
    /// Those of a difference in assumptions are the guarantees of the one that allows the run.
    /// False means that no run which shows the difference keeps them.
    pub first_keeps_premises: Option<Result<bool, Stop>>,
    /// The same for `only_second`.
    pub second_keeps_premises: Option<Result<bool, Stop>>,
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
    let mut comparison = Comparison::new(&mut store, first, second);
    let mut search = PremiseSearch {
        steps: PREMISE_STEPS + store.work(),
        store: &mut store,
    };
    search.improve_both(&mut comparison.guarantees, Side::Guarantee, first, second);
    search.improve_both(&mut comparison.assumptions, Side::Assumption, first, second);
    Ok(comparison)
}

/// Replaces witnesses by runs that keep their premises, since no controller meets any other.
struct PremiseSearch<'a> {
    store: &'a mut FormulaStore,
    /// The BDD steps that each attempt may take.
    steps: u64,
}

impl AsRef<FormulaStore> for PremiseSearch<'_> {
    fn as_ref(&self) -> &FormulaStore {
        self.store
    }
}

impl PremiseSearch<'_> {
    fn improve_both(
        &mut self,
        difference: &mut Difference,
        side: Side,
        first: CompiledSpec,
        second: CompiledSpec,
    ) {
        if let Some(witness) = &mut difference.only_first {
            difference.first_keeps_premises = Some(self.improve(witness, side, first, second));
        }
        if let Some(witness) = &mut difference.only_second {
            difference.second_keeps_premises = Some(self.improve(witness, side, second, first));
        }
    }

    /// Returns whether `witness` then keeps its premises.
    fn improve(
        &mut self,
        witness: &mut Witness,
        side: Side,
        allowing: CompiledSpec,
        forbidding: CompiledSpec,
    ) -> Result<bool, Stop> {
        let mut kept = allowing.ids.to_vec();
        if side == Side::Guarantee {
            let mut further = self.store.on_side(forbidding.ids, Side::Assumption);
            further.retain(|id| !kept.contains(id));
            kept.extend(further);
        }
        if let Some(better) = self.find(&kept, side, forbidding)? {
            *witness = better;
            return Ok(true);
        }
        // The next best is a run that at least the specification which allows it expects.
        if kept != allowing.ids
            && let Ok(Some(better)) = self.find(allowing.ids, side, forbidding)
        {
            *witness = better;
        }
        Ok(false)
    }

    fn find(
        &mut self,
        kept: &[FormulaId],
        side: Side,
        forbidding: CompiledSpec,
    ) -> Result<Option<Witness>, Stop> {
        let steps = Some(self.steps);
        FormulaStore::with_work_limit(self, steps, |search| {
            find_witness(search.store, kept, side, forbidding)
        })
    }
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
        let first_ids = store.on_side(first.ids, side);
        let second_ids = store.on_side(second.ids, side);
        Self {
            only_first: find_witness(store, &first_ids, side, second),
            only_second: find_witness(store, &second_ids, side, first),
            first_keeps_premises: None,
            second_keeps_premises: None,
        }
    }

    /// How the first specification stands to the second.
    pub fn strength(&self) -> Strength {
        Strength::new(self.only_first.is_none(), self.only_second.is_none())
    }
}

/// A shortest run that keeps `kept`, and breaks one `side` of `forbidding`.
fn find_witness(
    store: &mut FormulaStore,
    kept: &[FormulaId],
    side: Side,
    forbidding: CompiledSpec,
) -> Option<Witness> {
    let forbidding_ids = store.on_side(forbidding.ids, side);
    let DistinguishingRun { run, broken } = store.distinguishing_run(kept, &forbidding_ids)?;
    let constraint = forbidding.spec.constraints_on(side).nth(broken)?;
    Some(Witness {
        run,
        breaks: forbidding.spec.constraints()[constraint].name.clone(),
        variables: store.variables_of(&[forbidding_ids[broken]]),
    })
}
