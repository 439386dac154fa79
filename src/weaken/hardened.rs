//! The formula of a guarantee that several faults excuse, each with a scope of its own.
//!
//! ```text
//! scope          a rule g becomes         a goal or a response becomes
//! step 0         g | broken
//! step 1         g | PREV(broken)
//! delayed                                 GF (goal | broken), GF (!waiting | broken)
//! forgiven                                pRespondsToS(p, q | broken)
//! recovery       g | recovering           pRespondsToS(p, q | recovering)
//! lost           g | ONCE(broken)         GF (goal | ONCE(broken)), and likewise q
//! ```
//!
//! A rule that uses `next` is judged in the later of its two steps, so its excuses are read there.

use itertools::Itertools;

use super::excuse::{fault_condition, recovering};
use super::fault::{Fault, Faults};
use super::lower::LoweredFormula;
use super::names::as_define;
use super::patterns::with_exception;
use super::phrase::Implication;
use super::scope::{ExcuseScope, Excuses, LONGEST_WINDOW};
use super::shape::{Shape, ShapeKind};
use super::waiting::goal_or_response_waits;
use super::weakener::Weakener;
use crate::base::Stop;
use crate::spec::ast::{Expr, ExprKind, Formula, Side, Unary};
use crate::spec::{ConstraintId, PatternKind};
use crate::symbolic::FormulaId;

/// All that decides the formula of one guarantee in a hardened specification.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ExcusedGuarantee {
    pub guarantee: ConstraintId,
    /// There is at least one.
    pub excuses: Excuses,
    /// The name of the bit for the faults that excuse it until recovery, if any do.
    pub recovery_bit: Option<String>,
}

/// Builds the conditions under which one guarantee is excused.
struct Conditions<'a> {
    excused: &'a ExcusedGuarantee,
    faults: Faults,
    patience: usize,
    /// Whether the guarantee is judged in the next step.
    looks_ahead: bool,
}

impl Conditions<'_> {
    fn faults_with(&self, has_scope: impl Fn(ExcuseScope) -> bool) -> Vec<ConstraintId> {
        let excuses = self.excused.excuses.iter();
        excuses
            .filter(|&(_, &scope)| has_scope(scope))
            .map(|(&assumption, _)| assumption)
            .collect()
    }

    /// One of `assumptions` is seen to break in the current step.
    fn broken(&self, assumptions: &[ConstraintId]) -> Expr {
        Expr::any(
            assumptions
                .iter()
                .map(|&assumption| fault_condition(&self.faults, assumption, self.patience)),
        )
    }

    /// `assumption` is seen to break in the next step. If it uses `next`, that needs no memory.
    fn breaks_next(&self, assumption: ConstraintId) -> Expr {
        let spec = &self.faults.spec;
        if let Fault::Step(fault) = self.faults.of(assumption)
            && let ExprKind::Unary(Unary::Prev, faulty_step) = &fault.kind
            && spec.meanings()[assumption].uses_next
        {
            return as_define(spec, assumption, "breaks", Expr::clone(faulty_step));
        }
        Expr::unary(Unary::Next, self.broken(&[assumption]))
    }

    /// One of `assumptions` was seen to break `steps` steps before the guarantee is judged.
    fn broken_before(&self, assumptions: &[ConstraintId], steps: usize) -> Expr {
        if assumptions.is_empty() {
            return Expr::boolean(false);
        }
        if self.looks_ahead && steps == 0 {
            return Expr::any(assumptions.iter().map(|&each| self.breaks_next(each)));
        }
        let steps_back = if self.looks_ahead { steps - 1 } else { steps };
        let mut condition = self.broken(assumptions);
        for _ in 0..steps_back {
            condition = Expr::unary(Unary::Prev, condition);
        }
        condition
    }

    /// Where the guarantee is excused, apart from the faults that only delay it.
    fn exception(&self) -> Expr {
        let forgiving = self.faults_with(|scope| scope == ExcuseScope::Forgiven);
        let mut disjuncts = vec![self.broken(&forgiving)];
        for step in 0..=LONGEST_WINDOW {
            let in_window = self.faults_with(|scope| {
                matches!(scope, ExcuseScope::Steps { first, last } if (first..=last).contains(&step))
            });
            disjuncts.push(self.broken_before(&in_window, step));
        }
        if let Some(name) = &self.excused.recovery_bit {
            let assumptions = self.faults_with(|scope| scope == ExcuseScope::Recovery);
            let mut bit = recovering(&self.faults.spec, name, &self.broken(&assumptions));
            if self.looks_ahead {
                bit = Expr::unary(Unary::Next, bit);
            }
            disjuncts.push(bit);
        }
        let losing = self.faults_with(|scope| scope == ExcuseScope::Lost);
        if !losing.is_empty() {
            disjuncts.push(Expr::unary(Unary::Once, self.broken(&losing)));
            if self.looks_ahead {
                disjuncts.push(self.broken_before(&losing, 0));
            }
        }
        either(disjuncts)
    }
}

/// The disjunction of `operands`, with no brackets around those that are disjunctions themselves.
fn either(operands: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::any(Expr::any(operands).disjuncts().into_iter().cloned())
}

impl Weakener {
    /// The guarantee's new formula, and then the guarantees of its recovery bit if it has one.
    pub fn lower_excused(&mut self, excused: &ExcusedGuarantee) -> Vec<LoweredFormula> {
        let guarantee = excused.guarantee;
        let shape = self.shape(guarantee);
        let conditions = Conditions {
            excused,
            faults: self.faults_of_assumptions(excused.excuses.keys().copied()),
            patience: self.problem.options.patience.unwrap_or_default(),
            looks_ahead: shape.looks_ahead(),
        };
        let lowered = match shape.kind {
            ShapeKind::Liveness => {
                let response = self.excused_response(&shape, &conditions);
                self.lower_liveness(guarantee, &shape, response)
            }
            ShapeKind::Initial | ShapeKind::Invariant(_) => {
                let rule = Implication {
                    antecedent: Expr::any(shape.cases.clone()),
                    consequent: either([shape.consequent.clone(), conditions.exception()]),
                };
                self.lower_safety(guarantee, &shape, rule.into_expr())
            }
            ShapeKind::Pattern | ShapeKind::Trigger | ShapeKind::Opaque => {
                let original = &self.spec().constraints()[guarantee].formula;
                let formula = with_exception(original, &shape.polarities, &conditions.exception());
                self.lower(guarantee, formula)
            }
        };
        self.with_declared_guarantees(guarantee, vec![lowered])
    }

    /// The formula of `assumption`, as a duty of the system.
    pub fn as_guarantee(&mut self, assumption: ConstraintId) -> FormulaId {
        let spec = &self.problem.spec;
        let formula = &spec.constraints()[assumption].formula;
        // A guarantee may read all that an assumption may, so only a limit can make this fail.
        self.store
            .add(spec, Side::Guarantee, formula)
            .unwrap_or_else(|_| Stop::SizeLimit.raise())
    }

    fn excused_response(&mut self, shape: &Shape, conditions: &Conditions) -> Implication {
        let trigger = Expr::any(shape.cases.clone());
        let reply = either([shape.consequent.clone(), conditions.exception()]);
        let delaying = conditions.faults_with(|scope| scope == ExcuseScope::Delayed);
        let delay = conditions.broken(&delaying);
        if shape.is_goal() {
            let to_be_met = conditions.faults_with(|scope| scope == ExcuseScope::WhenMet);
            let are_met = to_be_met
                .iter()
                .map(|&assumption| conditions.faults.waiting(assumption).negated())
                .collect_vec();
            return Implication {
                antecedent: Expr::all(are_met),
                consequent: either([reply, delay]),
            };
        }
        if delaying.is_empty() {
            return Implication {
                antecedent: trigger,
                consequent: reply,
            };
        }
        // The request is remembered through the faults, and must be answered once they stop.
        let spec = &conditions.faults.spec;
        let response = Formula::Response(trigger, reply);
        let waiting =
            goal_or_response_waits(spec, &mut self.store, &response, PatternKind::Response)
                .expect("a response waits");
        let waiting = as_define(spec, conditions.excused.guarantee, "waiting", waiting);
        Implication {
            antecedent: Expr::boolean(true),
            consequent: either([waiting.negated(), delay]),
        }
    }
}
