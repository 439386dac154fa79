//! Reads a constraint as an implication, and applies the paper's weakening operators to its cases.
//!
//! ```text
//! G(a_1 | ... | a_n -> b)       an invariant
//! G(a_1 | ... | a_n -> F b)     a response; GF b has the one case `true`
//! a_1 | ... | a_n -> b          an initial formula
//! ```
//!
//! The paper ("Syntactic Formula Weakening") puts both sides into disjunctive normal form. We take
//! the disjuncts as they are written, because the normal form of a mutual exclusion is huge.

use super::candidate::{GuardedClause, Operator};
use super::excuse::{Excuse, LONGEST_REACH, Reach};
use super::guards::possible_guards;
use super::literal::{Literal, When};
use super::patterns::{ArgumentPolarity, argument_polarities};
use super::problem::Problem;
use crate::spec::ast::{Binary, Expr, ExprKind, Formula, Temporal};
use crate::spec::{Constraint, PatternKind, Spec};
use crate::symbolic::{FormulaId, FormulaStore};

/// The kinds of formula that are weakened in different ways.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ShapeKind {
    Initial,
    /// A safety formula, with the keyword that it is written with.
    Invariant(Temporal),
    /// A justice formula or a response.
    Liveness,
    /// An instance of another pattern, which takes an exception in its arguments.
    Pattern,
    /// A Spectra trigger. It can give way only from a fault on, because an effect that ended early
    /// could start the next one too soon.
    Trigger,
    /// No operator fits, so it is kept or dropped whole.
    Opaque,
}

impl ShapeKind {
    fn is_stepwise(self) -> bool {
        matches!(self, Self::Initial | Self::Invariant(_))
    }
}

/// A constraint, read as "whenever one of the cases holds, so does the consequent".
pub struct Shape {
    pub kind: ShapeKind,
    /// The disjuncts of the antecedent. A formula with no antecedent has the one case `true`.
    pub cases: Vec<Expr>,
    pub(super) consequent: Expr,
    pub(super) uses_next: bool,
    /// See [`crate::spec::Meaning::is_checked_on_entry`].
    pub(super) is_checked_on_entry: bool,
    /// For an instance of a pattern, how an exception enters each argument.
    pub(super) polarities: Vec<ArgumentPolarity>,
    /// The literals that may guard a clause.
    pub possible_guards: Vec<Literal>,
}

/// A formula split at its implication.
struct Parts {
    kind: ShapeKind,
    antecedent: Expr,
    consequent: Expr,
    polarities: Vec<ArgumentPolarity>,
}

impl Parts {
    fn new(kind: ShapeKind, antecedent: &Expr, consequent: &Expr) -> Self {
        Self {
            kind,
            antecedent: antecedent.clone(),
            consequent: consequent.clone(),
            polarities: Vec::new(),
        }
    }

    /// For a formula that cannot be split. It is read as `true -> false`, which makes every step
    /// open, so that only a clause with no guard or excuse covers all of it.
    fn indivisible(kind: ShapeKind) -> Self {
        Self::new(kind, &Expr::boolean(true), &Expr::boolean(false))
    }

    fn of_plain(temporal: Temporal, body: &Expr) -> Self {
        let kind = match temporal {
            Temporal::Justice => return Self::new(ShapeKind::Liveness, &Expr::boolean(true), body),
            Temporal::Initially => ShapeKind::Initial,
            _ => ShapeKind::Invariant(temporal),
        };
        match &body.kind {
            ExprKind::Binary(Binary::Implies, antecedent, consequent) => {
                Self::new(kind, antecedent, consequent)
            }
            _ => Self::new(kind, &Expr::boolean(true), body),
        }
    }

    fn of(
        problem: &Problem,
        store: &FormulaStore,
        constraint: &Constraint,
        pattern: PatternKind,
    ) -> Self {
        let spec = &problem.spec;
        match &constraint.formula {
            Formula::Response(trigger, reply) => Self::new(ShapeKind::Liveness, trigger, reply),
            Formula::Plain(Temporal::Initially, body)
                if let ExprKind::Call(name, arguments) = &body.kind
                    && spec.is_pattern(name) =>
            {
                if pattern == PatternKind::Response
                    && let [trigger, reply] = &arguments[..]
                {
                    Self::new(ShapeKind::Liveness, trigger, reply)
                } else if problem.goes_beyond_paper()
                    && let Some(polarities) = argument_polarities(
                        spec,
                        name,
                        arguments.len(),
                        constraint.side,
                        store.budget(),
                    )
                {
                    Self {
                        polarities,
                        ..Self::indivisible(ShapeKind::Pattern)
                    }
                } else {
                    Self::indivisible(ShapeKind::Opaque)
                }
            }
            Formula::Plain(temporal, body) => Self::of_plain(*temporal, body),
            Formula::Trigger(..) | Formula::Repeated(..) => Self::indivisible(ShapeKind::Trigger),
            Formula::Existential(_) => Self::indivisible(ShapeKind::Opaque),
        }
    }
}

/// Whether a safety formula is still legal as one operand of a larger one.
///
/// Spectra accepts some formulas only because it does not look inside them, and a guard would make
/// it look.
fn stays_legal_with_guard(
    spec: &Spec,
    store: &mut FormulaStore,
    constraint: &Constraint,
    id: FormulaId,
) -> bool {
    let Formula::Plain(temporal, body) = &constraint.formula else {
        return true;
    };
    if store.meaning(id).reads_unchosen_values {
        return false;
    }
    let nested = Formula::Plain(*temporal, Expr::new(ExprKind::Or(vec![body.clone()])));
    store.add(spec, constraint.side, &nested).is_ok()
}

impl Shape {
    /// `id` is the constraint's formula in `store`, and `pattern` is what its pattern means.
    pub(super) fn new(
        problem: &Problem,
        store: &mut FormulaStore,
        constraint: &Constraint,
        id: FormulaId,
        pattern: PatternKind,
    ) -> Self {
        let mut parts = Parts::of(problem, store, constraint, pattern);
        if parts.kind.is_stepwise() && !stays_legal_with_guard(&problem.spec, store, constraint, id)
        {
            parts.kind = ShapeKind::Opaque;
            parts.antecedent = Expr::boolean(true);
        }
        let meaning = store.meaning(id);
        Self {
            kind: parts.kind,
            cases: parts.antecedent.disjuncts().into_iter().cloned().collect(),
            consequent: parts.consequent,
            uses_next: meaning.uses_next,
            is_checked_on_entry: meaning.is_checked_on_entry,
            polarities: parts.polarities,
            possible_guards: possible_guards(problem, constraint, parts.kind, meaning),
        }
    }

    pub fn case_count(&self) -> usize {
        self.cases.len()
    }

    pub fn is_invariant(&self) -> bool {
        matches!(self.kind, ShapeKind::Invariant(_))
    }

    /// Whether the formula is broken by single steps, which a guard can then leave out.
    pub fn is_stepwise(&self) -> bool {
        self.kind.is_stepwise()
    }

    /// Whether it is a liveness formula with no trigger.
    pub fn is_goal(&self) -> bool {
        let has_no_trigger =
            matches!(&self.cases[..], [case] if matches!(case.kind, ExprKind::Bool(true)));
        self.kind == ShapeKind::Liveness && has_no_trigger
    }

    /// Whether it is an invariant that reads the next step.
    pub(super) fn looks_ahead(&self) -> bool {
        self.uses_next && self.is_invariant()
    }

    /// The clauses whose conjunction is the whole formula: one for each case.
    pub fn whole_clauses(&self) -> impl Iterator<Item = GuardedClause> + use<> {
        let is_eventual = self.kind == ShapeKind::Liveness;
        (0..self.case_count()).map(move |case| GuardedClause {
            is_eventual,
            ..GuardedClause::whole(case)
        })
    }

    /// The clauses that demand the whole formula except where `excuse` holds.
    pub fn excused_clauses(&self, excuse: &Excuse) -> Vec<GuardedClause> {
        self.whole_clauses()
            .map(|clause| GuardedClause {
                excuse: Some(excuse.clone()),
                ..clause
            })
            .collect()
    }

    /// The reaches that an excuse of this formula can have, the narrowest first.
    pub fn reaches(&self) -> Vec<Reach> {
        match self.kind {
            ShapeKind::Opaque => Vec::new(),
            ShapeKind::Initial => vec![Reach::Step],
            ShapeKind::Trigger => vec![Reach::Ever],
            ShapeKind::Invariant(_) | ShapeKind::Liveness | ShapeKind::Pattern => {
                let mut reaches = vec![Reach::Step];
                if self.looks_ahead() {
                    reaches.extend([Reach::Entering, Reach::Within(0)]);
                }
                reaches.extend((1..=LONGEST_REACH).map(Reach::Within));
                reaches.extend([Reach::Recovery, Reach::Ever]);
                reaches
            }
        }
    }

    /// Every clause that one operator derives from `clause`.
    pub fn weaker_clauses(&self, clause: &GuardedClause) -> Vec<GuardedClause> {
        let mut weaker = Vec::new();
        for &guard in &self.possible_guards {
            if !clause.guards.contains(&guard) && !clause.guards.contains(&guard.negated()) {
                weaker.push(clause.with_guard(guard));
            }
        }
        if self.is_invariant() && !clause.is_eventual {
            weaker.push(clause.clone().eventual());
        }
        weaker
    }

    /// Whether the operators can derive `clause` from this formula.
    pub fn can_derive(&self, clause: &GuardedClause) -> bool {
        let has_valid_timing =
            self.is_invariant() || clause.is_eventual == (self.kind == ShapeKind::Liveness);
        let has_valid_excuse = match &clause.excuse {
            Some(excuse) if excuse.reach == Reach::Waiting => self.is_goal(),
            Some(excuse) => self.reaches().contains(&excuse.reach),
            None => true,
        };
        let has_valid_guards = clause
            .guards
            .iter()
            .all(|guard| self.possible_guards.contains(guard));
        clause.case < self.case_count() && has_valid_timing && has_valid_excuse && has_valid_guards
    }

    /// Whether some clauses of one case read better as `a -> b | !guards` than `a & guards -> b`.
    pub(super) fn puts_in_consequent(&self, clauses: &[GuardedClause]) -> bool {
        let [clause] = clauses else {
            return true;
        };
        let has_no_antecedent = matches!(self.cases[clause.case].kind, ExprKind::Bool(true));
        let reads_next_step = clause.guards.iter().any(|guard| guard.when == When::Next);
        has_no_antecedent || reads_next_step || clause.excuse.is_some()
    }

    /// The operator that derives `clause`, judged by how the clause is printed.
    pub fn operator(&self, clause: &GuardedClause) -> Operator {
        if clause.excuse.is_some() {
            Operator::Excuse
        } else if clause.is_eventual && self.kind != ShapeKind::Liveness {
            Operator::Eventually
        } else if clause.guards.is_empty() {
            Operator::Clause
        } else if !clause.is_eventual && self.puts_in_consequent(std::slice::from_ref(clause)) {
            Operator::Consequent
        } else {
            Operator::Antecedent
        }
    }
}
