//! How a formula, as written, can be taken apart and weakened by one step.

use std::collections::BTreeSet;

use super::candidate::{GuardedClause, Literal, Operator, When};
use super::fault::{Excuse, LONGEST_REACH, Reach};
use super::options::Profile;
use super::patterns::{ArgumentPolarity, easings};
use super::problem::Problem;
use crate::spec::ast::{Binary, Expr, Formula, Kind, Side, Temporal};
use crate::spec::{Constraint, Domain};
use crate::symbolic::{FormulaId, FormulaStore};
use crate::trace::{Cell, UNKNOWN};

/// An integer with more values than this is compared only with the values that matter.
const MOST_LISTED_VALUES: u32 = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Initial,
    Invariant(Temporal),
    /// A justice formula or a response.
    Liveness,
    /// An instance of another pattern, which takes its exception in its arguments.
    Pattern,
    /// A trigger, which can give way only from a fault on: to end an effect early could start the next too soon.
    Trigger,
    /// No operator fits: it is kept or dropped whole.
    Opaque,
}

/// A formula read as "whenever one of the triggers holds, the duty does". Each trigger makes one clause.
pub struct Shape {
    pub mode: Mode,
    pub triggers: Vec<Expr>,
    pub duty: Expr,
    pub uses_next: bool,
    pub on_entry: bool,
    pub easings: Vec<ArgumentPolarity>,
    /// What a guard may say.
    pub literals: Vec<Literal>,
}

impl Shape {
    pub fn new(
        problem: &Problem,
        store: &mut FormulaStore,
        (constraint, id): (&Constraint, FormulaId),
        is_response: bool,
    ) -> Self {
        let (always, never, mut ways_in) = (Expr::all([]), Expr::any([]), None);
        let (mut mode, trigger, duty) = match &constraint.formula {
            Formula::Response(trigger, reply) => (Mode::Liveness, trigger, reply),
            Formula::Plain(
                Temporal::Initially,
                Expr {
                    kind: Kind::Call(name, arguments),
                    ..
                },
            ) if problem.spec.is_pattern(name) => match &arguments[..] {
                [trigger, reply] if is_response => (Mode::Liveness, trigger, reply),
                _ => {
                    ways_in = problem
                        .goes_beyond_paper()
                        .then(|| {
                            easings(
                                &problem.spec,
                                name,
                                arguments.len(),
                                constraint.side,
                                store.budget(),
                            )
                        })
                        .flatten();
                    (
                        if ways_in.is_some() {
                            Mode::Pattern
                        } else {
                            Mode::Opaque
                        },
                        &always,
                        &never,
                    )
                }
            },
            Formula::Plain(Temporal::Justice, goal) => (Mode::Liveness, &always, goal),
            Formula::Plain(temporal, body) => {
                let mode = if *temporal == Temporal::Initially {
                    Mode::Initial
                } else {
                    Mode::Invariant(*temporal)
                };
                match &body.kind {
                    Kind::Binary(Binary::Implies, trigger, duty) => (mode, &**trigger, &**duty),
                    _ => (mode, &always, body),
                }
            }
            Formula::Trigger(..) | Formula::Repeated(..) => (Mode::Trigger, &always, &never),
            Formula::Existential(_) => (Mode::Opaque, &always, &never),
        };
        let meaning = store.meaning(id).clone();
        if let (Formula::Plain(temporal, body), Mode::Initial | Mode::Invariant(_)) =
            (&constraint.formula, mode)
        {
            // Some formulas are legal only because Spectra does not look inside them, which a guard would change.
            let opened = Formula::Plain(*temporal, Expr::new(Kind::Or(vec![body.clone()])));
            if meaning.looks_too_far || store.add(&problem.spec, constraint.side, &opened).is_err()
            {
                mode = Mode::Opaque;
            }
        }
        let triggers = if mode == Mode::Opaque {
            vec![&always]
        } else {
            trigger.disjuncts()
        };
        let (uses_next, on_entry) = (meaning.uses_next, meaning.on_entry);
        let literals = literals(problem, constraint, mode, uses_next);
        Self {
            mode,
            triggers: triggers.into_iter().cloned().collect(),
            duty: duty.clone(),
            uses_next,
            on_entry,
            easings: ways_in.unwrap_or_default(),
            literals,
        }
    }

    /// The clauses that make up the whole formula.
    pub fn clauses(&self) -> impl Iterator<Item = GuardedClause> + use<> {
        let is_eventual = self.mode == Mode::Liveness;
        (0..self.triggers.len()).map(move |case| GuardedClause::whole(case, is_eventual))
    }

    /// Whether the formula is weakened by guards on the steps that break it, which can be pointed at.
    pub fn is_stepwise(&self) -> bool {
        matches!(self.mode, Mode::Initial | Mode::Invariant(_))
    }

    pub fn is_invariant(&self) -> bool {
        matches!(self.mode, Mode::Invariant(_))
    }

    pub fn case_count(&self) -> usize {
        self.triggers.len()
    }

    pub fn looks_ahead(&self) -> bool {
        self.uses_next && matches!(self.mode, Mode::Invariant(_))
    }

    /// How far from a fault the formula can give way, the narrowest first.
    pub fn reaches(&self) -> Vec<Reach> {
        let near = match self.mode {
            Mode::Opaque => return Vec::new(),
            Mode::Initial => return vec![Reach::Step],
            Mode::Trigger => return vec![Reach::Ever],
            _ if self.looks_ahead() => vec![Reach::Step, Reach::Entering, Reach::Within(0)],
            _ => vec![Reach::Step],
        };
        near.into_iter()
            .chain((1..=LONGEST_REACH).map(Reach::Within))
            .chain([Reach::Ever])
            .collect()
    }

    /// The whole formula, but for `excuse`.
    pub fn excused(&self, excuse: &Excuse) -> Vec<GuardedClause> {
        self.clauses()
            .map(|clause| GuardedClause {
                excuse: Some(excuse.clone()),
                ..clause
            })
            .collect()
    }

    /// Whether the operators can give `clause`.
    pub fn has(&self, clause: &GuardedClause) -> bool {
        let may_be_excused = clause
            .excuse
            .as_ref()
            .is_none_or(|excuse| self.reaches().contains(&excuse.reach));
        let may_be_timed_so = matches!(self.mode, Mode::Invariant(_))
            || clause.is_eventual == (self.mode == Mode::Liveness);
        clause.case < self.triggers.len()
            && may_be_timed_so
            && may_be_excused
            && clause
                .guards
                .iter()
                .all(|guard| self.literals.contains(guard))
    }

    /// Every way to weaken `clause` by one operator.
    pub fn weakenings(&self, clause: &GuardedClause) -> Vec<GuardedClause> {
        let is_new = |literal: &&Literal| {
            !clause.guards.contains(literal) && !clause.guards.contains(&literal.negated())
        };
        let mut clauses: Vec<GuardedClause> = self
            .literals
            .iter()
            .filter(is_new)
            .map(|&literal| clause.guarded(literal))
            .collect();
        if matches!(self.mode, Mode::Invariant(_)) && !clause.is_eventual {
            clauses.push(GuardedClause {
                is_eventual: true,
                ..clause.clone()
            });
        }
        clauses
    }

    /// Whether the conditions of one case read better as an exception after the duty than on the trigger.
    pub fn puts_in_consequent(&self, clauses: &[GuardedClause]) -> bool {
        let is_late = |clause: &GuardedClause| {
            clause.excuse.is_some() || clause.guards.iter().any(|guard| guard.when == When::Next)
        };
        matches!(self.triggers[clauses[0].case].kind, Kind::Bool(true))
            || clauses.len() > 1
            || clauses.iter().any(is_late)
    }

    /// The paper's name for the operator that gives `clause`.
    pub fn operator(&self, clause: &GuardedClause) -> Operator {
        match () {
            () if clause.excuse.is_some() => Operator::Excuse,
            () if clause.is_eventual && self.mode != Mode::Liveness => Operator::Eventually,
            () if clause.guards.is_empty() => Operator::Clause,
            () if !clause.is_eventual && self.puts_in_consequent(std::slice::from_ref(clause)) => {
                Operator::Consequent
            }
            () => Operator::Antecedent,
        }
    }
}

fn literals(
    problem: &Problem,
    constraint: &Constraint,
    mode: Mode,
    uses_next: bool,
) -> Vec<Literal> {
    let times = [
        (When::Now, !matches!(mode, Mode::Opaque | Mode::Trigger)),
        (When::Next, uses_next && matches!(mode, Mode::Invariant(_))),
        (
            When::Before,
            problem.options.history && matches!(mode, Mode::Invariant(_) | Mode::Liveness),
        ),
    ];
    let mut literals = Vec::new();
    for when in times
        .into_iter()
        .filter_map(|(when, is_in_window)| is_in_window.then_some(when))
    {
        let may_read_outputs = constraint.side == Side::Guarantee
            || problem.options.profile == Profile::Paper
                && when == When::Now
                && mode != Mode::Initial;
        for (variable, declared) in problem.spec.variables().iter().enumerate() {
            if problem.ignored.contains(&variable) || !(declared.is_input || may_read_outputs) {
                continue;
            }
            for value in telling_values(problem, constraint, variable) {
                let has_bound = matches!(declared.domain, Domain::Int { .. })
                    && value + 1 < declared.domain.size();
                for is_bound in [false, true]
                    .into_iter()
                    .filter(|&is_bound| has_bound || !is_bound)
                {
                    literals.extend([true, false].map(|holds| Literal {
                        when,
                        variable,
                        is_bound,
                        value,
                        holds,
                    }));
                }
            }
        }
    }
    literals
}

/// All values of a small type. Of a wide one: those at and just below its extremes in the traces, and the formula's numerals.
fn telling_values(problem: &Problem, constraint: &Constraint, variable: usize) -> Vec<Cell> {
    let domain = &problem.spec.variables()[variable].domain;
    match *domain {
        Domain::Boolean => vec![1],
        Domain::Int { low, high } if domain.size() > MOST_LISTED_VALUES => {
            let cells = problem
                .traces
                .iter()
                .flat_map(|trace| trace.steps())
                .map(|step| step[variable]);
            let seen: BTreeSet<Cell> = cells.filter(|&cell| cell != UNKNOWN).collect();
            let ends = MOST_LISTED_VALUES as usize / 4;
            let mut values: BTreeSet<Cell> = seen
                .iter()
                .take(ends)
                .chain(seen.iter().rev().take(ends))
                .copied()
                .collect();
            if let Formula::Plain(_, body) = &constraint.formula {
                let numeral = |expr: &Expr| {
                    if let Kind::Int(number) = expr.kind {
                        Some(number)
                    } else {
                        None
                    }
                };
                values.extend(
                    body.walk()
                        .filter_map(numeral)
                        .filter(|n| (low..=high).contains(n))
                        .map(|n| (n - low) as Cell),
                );
            }
            values
                .iter()
                .flat_map(|&value| [value.saturating_sub(1), value])
                .collect::<BTreeSet<_>>()
                .into_iter()
                .collect()
        }
        _ => (0..domain.size()).collect(),
    }
}
