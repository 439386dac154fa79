//! Turns what is left of a constraint into formulas, and adds them to the store.
//!
//! The same formulas are printed and played, so the game of a candidate is always that of its text.

use std::rc::Rc;

use super::candidate::GuardedClause;
use super::coverage::Timing;
use super::fault::Faults;
use super::loosen::shifted;
use super::patterns::with_exception;
use super::phrase::Implication;
use super::residual::ResidualFormula;
use super::shape::{Shape, ShapeKind};
use super::weakener::{ClauseList, Weakener};
use crate::base::Stop;
use crate::spec::ast::{Addition, Expr, Formula, Temporal};
use crate::spec::{ConstraintId, FALLBACK_RESPONSE_PATTERN, RESPONSE_PATTERN};
use crate::symbolic::FormulaId;

/// A formula, with the id of its meaning in the store.
pub struct LoweredFormula {
    pub formula: Formula,
    pub id: FormulaId,
    /// Whether it is a guarantee of a [`Declaration`](crate::spec::ast::Declaration), and is
    /// written with that. Those come last.
    pub is_declared: bool,
}

impl Weakener {
    /// The formulas that stand for `constraint` when only `clauses` are left of it.
    ///
    /// That is the original formula if they add up to it, and else one for each residual formula.
    pub(super) fn lower_clauses(
        &mut self,
        constraint: ConstraintId,
        clauses: &[GuardedClause],
    ) -> Rc<[LoweredFormula]> {
        if clauses.is_empty() {
            return Rc::new([]);
        }
        let key = ClauseList {
            constraint,
            clauses: clauses.to_vec(),
        };
        if let Some(known) = self.lowered.get(&key) {
            return Rc::clone(known);
        }
        let mut formulas = Vec::new();
        if self.is_whole(constraint, clauses) {
            formulas.push(LoweredFormula {
                formula: self.spec().constraints()[constraint].formula.clone(),
                id: self.original_ids[constraint],
                is_declared: false,
            });
        } else if !clauses[0].shifts.is_empty()
            && let Formula::Plain(temporal, body) = &self.spec().constraints()[constraint].formula
        {
            let loosened = Formula::Plain(*temporal, shifted(body, &clauses[0].shifts));
            formulas.push(self.lower(constraint, loosened));
        } else {
            let shape = self.shape(constraint);
            let faults = self.faults_of(clauses);
            for residual in self.residual_formulas(constraint, clauses) {
                formulas.push(self.lower_residual(constraint, &shape, &faults, &residual));
            }
            formulas = self.with_declared_guarantees(constraint, formulas);
        }
        let formulas: Rc<[LoweredFormula]> = formulas.into();
        self.lowered.insert(key, Rc::clone(&formulas));
        formulas
    }

    /// `formulas`, followed by the guarantees of the state that they add to the file.
    pub(super) fn with_declared_guarantees(
        &mut self,
        constraint: ConstraintId,
        mut formulas: Vec<LoweredFormula>,
    ) -> Vec<LoweredFormula> {
        for formula in declared_guarantees(&formulas) {
            formulas.push(LoweredFormula {
                is_declared: true,
                ..self.lower(constraint, formula)
            });
        }
        formulas
    }

    fn lower_residual(
        &mut self,
        constraint: ConstraintId,
        shape: &Shape,
        faults: &Faults,
        residual: &ResidualFormula,
    ) -> LoweredFormula {
        if residual.timing != Timing::AtOnce {
            return self.lower_liveness(constraint, shape, residual.as_response(faults, shape));
        }
        let implication = match residual.representative_case() {
            // A pattern instance or a trigger is no implication, so the exception goes inside it.
            Some(case) if !shape.is_stepwise() => {
                let original = &faults.spec.constraints()[constraint].formula;
                let exception = case.exception(faults, shape);
                let formula = with_exception(original, &shape.polarities, &exception);
                return self.lower(constraint, formula);
            }
            Some(case) if shape.puts_in_consequent(&case.clauses) => {
                let consequent = self.consequent_or(shape, case.exception(faults, shape));
                residual.with_consequent(shape, consequent)
            }
            _ => residual.with_conditions(faults, shape),
        };
        self.lower_safety(constraint, shape, implication.into_expr())
    }

    /// `consequent | exception`, without the later disjuncts that `exception` contains.
    ///
    /// Such a disjunct is usually the exception from an earlier adaptation of the same file.
    fn consequent_or(&mut self, shape: &Shape, exception: Expr) -> Expr {
        let excepted = self.steps_where(&exception);
        let in_range = self.store.steps_in_range();
        let mut disjuncts = Vec::new();
        for (position, disjunct) in shape.consequent.disjuncts().into_iter().enumerate() {
            if position == 0 || !(&self.steps_where(disjunct) & &in_range).is_subset(&excepted) {
                disjuncts.push(disjunct.clone());
            }
        }
        disjuncts.push(exception);
        Expr::any(disjuncts)
    }

    pub(super) fn lower_safety(
        &mut self,
        constraint: ConstraintId,
        shape: &Shape,
        body: Expr,
    ) -> LoweredFormula {
        let temporal = match shape.kind {
            ShapeKind::Invariant(temporal) => temporal,
            _ => Temporal::Initially,
        };
        let lowered = self.lower(constraint, Formula::Plain(temporal, body.clone()));
        // An `alw` that has lost its last `next` is tested on entering a state, which is a step
        // earlier than the original was. As a transition formula it keeps the original's timing.
        let is_tested_earlier =
            self.store.meaning(lowered.id).is_checked_on_entry && !shape.is_checked_on_entry;
        if is_tested_earlier {
            self.lower(constraint, Formula::Plain(Temporal::Trans, body))
        } else {
            lowered
        }
    }

    /// Writes `G(antecedent -> F consequent)` as `GF` if possible, and else as a response pattern.
    pub(super) fn lower_liveness(
        &mut self,
        constraint: ConstraintId,
        shape: &Shape,
        response: Implication,
    ) -> LoweredFormula {
        // Spectra refuses `next` under `GF`, even inside `PREV`, but takes it in an argument.
        if response.is_unconditional() && !shape.uses_next {
            let formula = Formula::Plain(Temporal::Justice, response.consequent.clone());
            let side = self.side_of(constraint);
            if let Ok(id) = self.store.add(&self.problem.spec, side, &formula) {
                return LoweredFormula {
                    formula,
                    id,
                    is_declared: false,
                };
            }
        }
        let arguments = vec![response.antecedent, response.consequent];
        let formula = Formula::pattern_instance(self.response_pattern(constraint), arguments);
        self.lower(constraint, formula)
    }

    /// The pattern to write a response with: the constraint's own, if it is an instance of one.
    fn response_pattern(&mut self, constraint: ConstraintId) -> &str {
        // The file may have given the usual name to a pattern that means something else.
        let built_in = if self.is_response(RESPONSE_PATTERN) {
            RESPONSE_PATTERN
        } else {
            FALLBACK_RESPONSE_PATTERN
        };
        let spec = self.spec();
        match spec.constraints()[constraint].formula.called_name() {
            Some(own) if spec.is_pattern(own) => own,
            _ => built_in,
        }
    }

    pub(super) fn lower(&mut self, constraint: ConstraintId, formula: Formula) -> LoweredFormula {
        let side = self.side_of(constraint);
        // A shape allows only legal formulas, so only the limit on bits can make this fail.
        let id = self
            .store
            .add(&self.problem.spec, side, &formula)
            .unwrap_or_else(|_| Stop::SizeLimit.raise());
        LoweredFormula {
            formula,
            id,
            is_declared: false,
        }
    }
}

/// The guarantees that come with the state which `formulas` add to the file.
fn declared_guarantees(formulas: &[LoweredFormula]) -> Vec<Formula> {
    let mut guarantees = Vec::new();
    for addition in formulas
        .iter()
        .flat_map(|lowered| lowered.formula.additions())
    {
        if let Addition::State(declaration) = addition {
            guarantees.extend(
                declaration
                    .guarantees
                    .iter()
                    .map(|named| named.formula.clone()),
            );
        }
    }
    guarantees
}
