//! The formulas that the labels are defined by. No solution contains them.

use std::sync::Arc;

use super::excuse::fault_condition;
use super::fault::Fault;
use super::shape::ShapeKind;
use super::weakener::Weakener;
use crate::spec::ConstraintId;
use crate::spec::ast::{Binary, Expr, Formula, Side, Temporal};
use crate::symbolic::FormulaId;

impl Weakener {
    /// The guarantee that the system never does what `guarantee` asks: `G(a -> !b)` for `G(a ->
    /// b)`, and `G !b` for a goal or a reply `b`. `None` for a formula that cannot be taken apart.
    pub fn never_met(&mut self, guarantee: ConstraintId) -> Option<FormulaId> {
        let shape = self.shape(guarantee);
        let unmet = shape.consequent.negated();
        let refused = Expr::binary(
            Binary::Implies,
            Expr::any(shape.cases.clone()),
            unmet.clone(),
        );
        let formula = match shape.kind {
            ShapeKind::Initial => Formula::Plain(Temporal::Initially, refused),
            ShapeKind::Invariant(temporal) => Formula::Plain(temporal, refused),
            ShapeKind::Liveness => Formula::Plain(Temporal::Always, unmet),
            ShapeKind::Pattern | ShapeKind::Trigger | ShapeKind::Opaque => return None,
        };
        self.store
            .add(&self.problem.spec, Side::Guarantee, &formula)
            .ok()
    }

    /// For each liveness assumption among `assumptions`, that it never waits for `steps` steps in a
    /// row.
    pub fn never_overdue(&mut self, assumptions: &[ConstraintId], steps: usize) -> Vec<FormulaId> {
        let problem = Arc::clone(&self.problem);
        let mut waiting = assumptions.to_vec();
        waiting.retain(|&assumption| {
            matches!(self.fault(assumption).as_deref(), Some(Fault::Wait { .. }))
        });
        let faults = self.faults_of_assumptions(waiting.iter().copied());
        let mut ids = Vec::new();
        for assumption in waiting {
            let overdue = fault_condition(&faults, assumption, steps);
            let formula = Formula::Plain(Temporal::Always, overdue.negated());
            if let Ok(id) = self.store.add(&problem.spec, Side::Guarantee, &formula) {
                ids.push(id);
            }
        }
        ids
    }
}
