//! Builds the expressions of a residual formula, in the way that reads best.
//!
//! The clauses `a & r1 -> b` and `a & r2 -> b` can be written in two ways:
//!
//! ```text
//! a & (r1 | r2) -> b        with a condition in the antecedent
//! a -> b | (!r1 & !r2)      with an exception in the consequent
//! ```

use super::candidate::GuardedClause;
use super::coverage::Timing;
use super::excuse::Excuse;
use super::fault::Faults;
use super::residual::{GuardedCase, ResidualFormula};
use super::shape::Shape;
use crate::spec::ast::{Binary, Expr, ExprKind};

pub struct Implication {
    pub antecedent: Expr,
    pub consequent: Expr,
}

impl Implication {
    pub fn is_unconditional(&self) -> bool {
        matches!(self.antecedent.kind, ExprKind::Bool(true))
    }

    pub fn into_expr(self) -> Expr {
        if self.is_unconditional() {
            self.consequent
        } else {
            Expr::binary(Binary::Implies, self.antecedent, self.consequent)
        }
    }
}

impl GuardedClause {
    /// Holds where the clause is demanded.
    fn condition(&self, faults: &Faults, shape: &Shape) -> Expr {
        let mut conjuncts = Vec::new();
        for guard in &self.guards {
            conjuncts.push(guard.expr(faults.spec.variables()));
        }
        if let Some(excuse) = &self.excuse {
            conjuncts.push(excuse.expr(faults, shape).negated());
        }
        Expr::all(conjuncts)
    }

    /// Holds where the clause is not demanded.
    fn exception(&self, faults: &Faults, shape: &Shape) -> Expr {
        let mut disjuncts = Vec::new();
        for guard in &self.guards {
            disjuncts.push(guard.negated().expr(faults.spec.variables()));
        }
        if let Some(excuse) = &self.excuse {
            disjuncts.push(excuse.expr(faults, shape));
        }
        Expr::any(disjuncts)
    }
}

impl GuardedCase {
    pub(super) fn is_whole(&self) -> bool {
        self.clauses.is_empty()
    }

    /// Holds where the case is demanded.
    fn condition(&self, faults: &Faults, shape: &Shape) -> Expr {
        if self.is_whole() {
            return Expr::boolean(true);
        }
        Expr::any(
            self.clauses
                .iter()
                .map(|clause| clause.condition(faults, shape)),
        )
    }

    /// Holds where the case is not demanded. The case must not be whole.
    pub(super) fn exception(&self, faults: &Faults, shape: &Shape) -> Expr {
        Expr::all(
            self.clauses
                .iter()
                .map(|clause| clause.exception(faults, shape)),
        )
    }

    /// The excuse of its clause, if it has exactly one clause.
    fn sole_excuse(&self) -> Option<&Excuse> {
        match &self.clauses[..] {
            [clause] => clause.excuse.as_ref(),
            _ => None,
        }
    }
}

impl ResidualFormula {
    /// A case whose exception can stand for the whole formula's: the only case, or the first if all
    /// have the same excuse.
    pub(super) fn representative_case(&self) -> Option<&GuardedCase> {
        let (first, others) = self.cases.split_first()?;
        if first.is_whole() {
            return None;
        }
        let excuse = first.sole_excuse();
        let is_representative = others
            .iter()
            .all(|other| excuse.is_some() && other.sole_excuse() == excuse);
        if is_representative { Some(first) } else { None }
    }

    /// The disjunction of the cases, each with its condition.
    pub(super) fn guarded_antecedent(&self, faults: &Faults, shape: &Shape) -> Expr {
        Expr::any(self.cases.iter().map(|guarded| {
            let case = shape.cases[guarded.case].clone();
            Expr::all([case, guarded.condition(faults, shape)])
        }))
    }

    /// The formula with each case's condition in the antecedent.
    pub(super) fn with_conditions(&self, faults: &Faults, shape: &Shape) -> Implication {
        Implication {
            antecedent: self.guarded_antecedent(faults, shape),
            consequent: shape.consequent.clone(),
        }
    }

    /// The formula with no conditions in the antecedent, for a `consequent` that has the exception.
    pub(super) fn with_consequent(&self, shape: &Shape, consequent: Expr) -> Implication {
        let cases = self
            .cases
            .iter()
            .map(|guarded| shape.cases[guarded.case].clone());
        Implication {
            antecedent: Expr::any(cases),
            consequent,
        }
    }

    /// The two sides of `G(antecedent -> F consequent)`, for a timing other than "at once".
    pub(super) fn as_response(&self, faults: &Faults, shape: &Shape) -> Implication {
        // An excuse must also end a wait that began before the fault, so it goes under the `F`.
        if self.timing == Timing::EventuallyOrExcused
            && let Some(excused) = self.cases.iter().find(|case| !case.is_whole())
        {
            let consequent =
                Expr::any([shape.consequent.clone(), excused.exception(faults, shape)]);
            return self.with_consequent(shape, consequent);
        }
        self.with_conditions(faults, shape)
    }
}
