//! Merges the clauses of one constraint into the formulas that a person reads, and that the game is built from.

use std::cmp::Reverse;
use std::rc::Rc;

use itertools::Itertools;

use super::candidate::{Candidate, GuardedClause, Literal};
use super::coverage::Timing;
use super::patterns::with_exception;
use super::shape::{Mode, Shape};
use super::weakener::{Rendered, Weakener};
use crate::base::Stop;
use crate::bdd::Set;
use crate::spec::ast::{Binary, Expr, Formula, Kind, Side, Temporal};
use crate::spec::{RESPONSE_PATTERN, SPARE_RESPONSE_PATTERN, Spec};
use crate::symbolic::FormulaId;

/// One case of a formula, demanded wherever any of `clauses` is. With none it is demanded whole.
pub struct GuardedCase {
    pub case: usize,
    pub clauses: Vec<GuardedClause>,
}

/// What is left of a formula in one manner.
pub struct ResidualFormula {
    pub manner: Timing,
    pub demands: Vec<GuardedCase>,
}

impl GuardedCase {
    /// Where the case is demanded.
    fn condition(&self, spec: &Spec, shape: &Shape) -> Expr {
        let holds = |clause: &GuardedClause| {
            let unexcused = clause
                .excuse
                .iter()
                .map(|excuse| excuse.expr(spec, shape.looks_ahead()).negated());
            Expr::all(
                clause
                    .guards
                    .iter()
                    .map(|guard| guard.expr(spec.variables()))
                    .chain(unexcused),
            )
        };
        if self.clauses.is_empty() {
            Expr::all([])
        } else {
            Expr::any(self.clauses.iter().map(holds))
        }
    }

    /// Where it is not.
    pub fn exception(&self, spec: &Spec, shape: &Shape) -> Expr {
        let fails = |clause: &GuardedClause| {
            let excused = clause
                .excuse
                .iter()
                .map(|excuse| excuse.expr(spec, shape.looks_ahead()));
            Expr::any(
                clause
                    .guards
                    .iter()
                    .map(|guard| guard.negated().expr(spec.variables()))
                    .chain(excused),
            )
        };
        Expr::all(self.clauses.iter().map(fails))
    }
}

impl ResidualFormula {
    /// The one demand that stands for all, if every case has the same excuse or there is but one.
    pub fn uniform(&self) -> Option<&GuardedCase> {
        let excuse = |demand: &GuardedCase| {
            demand
                .clauses
                .iter()
                .exactly_one()
                .ok()
                .and_then(|clause| clause.excuse.clone())
        };
        let first = self.demands.first()?;
        let is_shared = excuse(first).is_some()
            && self
                .demands
                .iter()
                .all(|other| excuse(other) == excuse(first));
        Some(first)
            .filter(|first| !first.clauses.is_empty() && (self.demands.len() == 1 || is_shared))
    }

    /// When the duty is owed, if no exception follows it.
    pub fn trigger(&self, spec: &Spec, shape: &Shape) -> Expr {
        Expr::any(self.demands.iter().map(|demand| {
            Expr::all([
                shape.triggers[demand.case].clone(),
                demand.condition(spec, shape),
            ])
        }))
    }

    fn bare_trigger(&self, shape: &Shape) -> Expr {
        Expr::any(
            self.demands
                .iter()
                .map(|demand| shape.triggers[demand.case].clone()),
        )
    }
}

/// Long and narrow guards come first and so go first: the exception then reads `level = 3`, and lists no other values.
fn narrowness(clause: &GuardedClause) -> (Reverse<usize>, Option<u8>) {
    let breadth = |literal: &Literal| {
        2 * u8::from(!literal.is_bound && !literal.holds) + u8::from(literal.is_bound)
    };
    (
        Reverse(clause.guards.len() + 2 * clause.excuse.iter().count()),
        clause.guards.first().map(breadth),
    )
}

impl Weakener {
    /// A formula for each of [`Self::remnants`].
    pub(super) fn lower_clauses(
        &mut self,
        constraint: usize,
        clauses: &[GuardedClause],
    ) -> Rendered {
        if clauses.is_empty() {
            return Rc::new([]);
        }
        let key = (constraint, clauses.to_vec());
        if let Some(known) = self.rendered.get(&key) {
            return known.clone();
        }
        let mut formulas = vec![(
            self.problem.spec.constraints()[constraint].formula.clone(),
            self.originals[constraint],
        )];
        if !self.is_whole(constraint, clauses) {
            let (shape, remnants) = (self.shape(constraint), self.remnants(constraint, clauses));
            let express = |remnant: &ResidualFormula| match remnant.manner {
                Timing::AtOnce => self.immediate(constraint, &shape, remnant),
                _ => self.eventual(constraint, &shape, remnant),
            };
            formulas = remnants.iter().map(express).collect();
        }
        self.rendered.entry(key).or_insert(formulas.into()).clone()
    }

    /// What `clauses` demand in each manner, without those that change nothing.
    pub fn remnants(
        &mut self,
        constraint: usize,
        clauses: &[GuardedClause],
    ) -> Vec<ResidualFormula> {
        let cover = self.cover(constraint, clauses);
        let remnant = |manner| {
            let demand = |(case, covered): (usize, &[Set; 3])| {
                let own = clauses
                    .iter()
                    .filter(|clause| clause.case == case && Timing::of(clause) == manner);
                self.demand(
                    constraint,
                    &own.sorted_by_key(|clause| narrowness(clause)).collect_vec(),
                    covered,
                )
            };
            ResidualFormula {
                manner,
                demands: cover.iter().enumerate().filter_map(demand).collect(),
            }
        };
        Timing::ALL
            .map(remnant)
            .into_iter()
            .filter(|remnant| !remnant.demands.is_empty())
            .collect()
    }

    /// `clauses` are of one case and one manner, and `covered` is what all of that case's cover.
    fn demand(
        &mut self,
        constraint: usize,
        clauses: &[&GuardedClause],
        covered: &[Set; 3],
    ) -> Option<GuardedCase> {
        let (case, manner) = (clauses.first()?.case, Timing::of(clauses[0]));
        let ground = self.ground(constraint, case, manner);
        let sets = clauses
            .iter()
            .map(|clause| self.guarded(&ground, constraint, clause))
            .collect_vec();
        let mut later = vec![self.store.nothing()];
        sets.iter()
            .rev()
            .for_each(|set| later.push(&later[later.len() - 1] | set));
        let all = &later[sets.len()];
        let adds_nothing = match manner {
            Timing::AtOnce => all.is_empty() && !ground.is_empty(),
            Timing::Eventually => all.is_subset(&covered[Timing::AtOnce as usize]),
            Timing::EventuallyOrExcused => {
                all.is_empty()
                    || covered[Timing::Eventually as usize] == self.open_steps(constraint)[case]
            }
        };
        let (mut needed, mut so_far) = (Vec::new(), self.store.nothing());
        for ((clause, set), later) in clauses.iter().zip(&sets).zip(later.iter().rev().skip(1)) {
            if *all != ground && !set.is_subset(&(&so_far | later)) {
                so_far = &so_far | set;
                needed.push((*clause).clone());
            }
        }
        needed.sort();
        (!adds_nothing).then_some(GuardedCase {
            case,
            clauses: needed,
        })
    }

    fn lowered(&mut self, constraint: usize, formula: Formula) -> (Formula, FormulaId) {
        let id = self
            .store
            .add(&self.problem.spec, self.side_of(constraint), &formula);
        // A shape allows only legal formulas, so only the limit on bits can intervene.
        (formula, id.unwrap_or_else(|_| Stop::SizeLimit.raise()))
    }

    fn immediate(
        &mut self,
        constraint: usize,
        shape: &Shape,
        remnant: &ResidualFormula,
    ) -> (Formula, FormulaId) {
        let spec = &self.problem.clone().spec;
        let (trigger, duty) = match remnant.uniform() {
            Some(demand) if !shape.is_stepwise() => {
                let original = &spec.constraints()[constraint].formula;
                return self.lowered(
                    constraint,
                    with_exception(original, &shape.easings, &demand.exception(spec, shape)),
                );
            }
            Some(demand) if shape.puts_in_consequent(&demand.clauses) => {
                let exception = demand.exception(spec, shape);
                // An exception from an earlier round may lie inside this one.
                let (excepted, in_range) = (self.set(&exception), self.store.in_range());
                let kept = shape.duty.disjuncts().into_iter().enumerate();
                let kept = kept.filter(|(place, disjunct)| {
                    *place == 0 || !(&self.set(disjunct) & &in_range).is_subset(&excepted)
                });
                (
                    remnant.bare_trigger(shape),
                    Expr::any(
                        kept.map(|pair| pair.1.clone())
                            .chain([exception])
                            .collect_vec(),
                    ),
                )
            }
            _ => (remnant.trigger(spec, shape), shape.duty.clone()),
        };
        let body = if let Kind::Bool(true) = trigger.kind {
            duty
        } else {
            Expr::binary(Binary::Implies, trigger, duty)
        };
        let temporal = if let Mode::Invariant(temporal) = shape.mode {
            temporal
        } else {
            Temporal::Initially
        };
        let rendered = self.lowered(constraint, Formula::Plain(temporal, body.clone()));
        // Losing its last `next` would make an `alw` bite one step earlier than the original did.
        let bites_earlier = self.store.meaning(rendered.1).on_entry && !shape.on_entry;
        if bites_earlier {
            self.lowered(constraint, Formula::Plain(Temporal::Trans, body))
        } else {
            rendered
        }
    }

    fn eventual(
        &mut self,
        constraint: usize,
        shape: &Shape,
        remnant: &ResidualFormula,
    ) -> (Formula, FormulaId) {
        let spec = &self.problem.clone().spec;
        let (trigger, reply) = match remnant
            .demands
            .iter()
            .find(|demand| !demand.clauses.is_empty())
        {
            Some(demand) if remnant.manner == Timing::EventuallyOrExcused => (
                remnant.bare_trigger(shape),
                Expr::any([shape.duty.clone(), demand.exception(spec, shape)]),
            ),
            _ => (remnant.trigger(spec, shape), shape.duty.clone()),
        };
        let justice = Formula::Plain(Temporal::Justice, reply.clone());
        // Spectra refuses `next` under `GF`, even inside `PREV`, but takes it in a pattern's argument.
        if matches!(trigger.kind, Kind::Bool(true))
            && !shape.uses_next
            && let Ok(id) = self.store.add(spec, self.side_of(constraint), &justice)
        {
            return (justice, id);
        }
        let usual = if self.is_response(RESPONSE_PATTERN) {
            RESPONSE_PATTERN
        } else {
            SPARE_RESPONSE_PATTERN
        };
        let own = spec.constraints()[constraint]
            .formula
            .pattern()
            .filter(|name| spec.is_pattern(name));
        self.lowered(
            constraint,
            Formula::instance(own.unwrap_or(usual), vec![trigger, reply]),
        )
    }

    /// `candidate` without the eventual forms that the rest of their side implies. That changes no play's outcome.
    pub fn tidied(&mut self, candidate: &Candidate, side: Side) -> Candidate {
        let mut tidy = self.normalised(candidate.clone());
        for (constraint, clauses) in tidy.weakened.clone() {
            if self.side_of(constraint) != side
                || !clauses
                    .iter()
                    .any(|clause| Timing::of(clause) == Timing::Eventually)
            {
                continue;
            }
            let mut plainer = tidy.clone();
            plainer.weakened.insert(
                constraint,
                clauses
                    .into_iter()
                    .filter(|clause| Timing::of(clause) != Timing::Eventually)
                    .collect(),
            );
            let (strong, weak) = (self.ids_on(&plainer, side), self.ids_on(&tidy, side));
            if self.store.implies(&strong, &weak) {
                tidy = plainer;
            }
        }
        tidy
    }

    /// The most conditions that `candidate` adds to any one formula.
    pub fn longest_exception(&mut self, candidate: &Candidate) -> usize {
        let remnants = candidate
            .weakened
            .iter()
            .flat_map(|(&constraint, clauses)| self.remnants(constraint, clauses));
        let conditions = |remnant: ResidualFormula| {
            remnant
                .demands
                .iter()
                .flat_map(|demand| &demand.clauses)
                .map(|clause| clause.guards.len())
                .sum()
        };
        remnants.map(conditions).max().unwrap_or(0)
    }
}
