//! Merges the clauses of one constraint into the formulas that a person reads, and that the game is built from.

use std::rc::Rc;

use super::candidate::{Candidate, GuardedClause, Literal};
use super::shape::{Mode, Shape};
use super::weakener::{Rendered, Weakener};
use crate::base::Stop;
use crate::bdd::Set;
use crate::spec::ast::{Binary, Expr, Formula, Kind, Side, Temporal};
use crate::spec::{RESPONSE_PATTERN, SPARE_RESPONSE_PATTERN};
use crate::symbolic::FormulaId;

/// A clause's position, and the guards under any one of which it is demanded. One empty guard demands it whole.
type Demand = (usize, Vec<Vec<Literal>>);

impl Weakener {
    /// At most two formulas: what is demanded at once, and what is demanded eventually.
    pub fn render(&mut self, constraint: usize, clauses: &[GuardedClause]) -> Rendered {
        if clauses.is_empty() {
            return Rc::new([]);
        }
        let key = (constraint, clauses.to_vec());
        if let Some(known) = self.rendered.get(&key) {
            return known.clone();
        }
        let original = &self.problem.spec.constraints()[constraint];
        let mut formulas = vec![(original.formula.clone(), self.originals[constraint])];
        if !self.is_whole(constraint, clauses) {
            let shape = self.shape(constraint);
            let [at_once, eventually] =
                [false, true].map(|is_eventual| self.demands_of(constraint, clauses, is_eventual));
            formulas.clear();
            formulas.extend((!at_once.is_empty()).then(|| self.immediate(constraint, &shape, &at_once)));
            formulas.extend((!eventually.is_empty()).then(|| self.eventual(constraint, &shape, &eventually)));
        }
        self.rendered.entry(key).or_insert(formulas.into()).clone()
    }

    /// The clauses that the clauses of one kind demand, without the guards that change nothing.
    pub fn demands_of(&mut self, constraint: usize, clauses: &[GuardedClause], is_eventual: bool) -> Vec<Demand> {
        let (open, cover) = (self.open_steps(constraint), self.cover(constraint, clauses));
        let mut demands = Vec::new();
        for (case, open) in open.iter().enumerate() {
            let own = clauses.iter().filter(|clause| clause.case == case && clause.is_eventual == is_eventual);
            let mut guards: Vec<(&[Literal], Set)> =
                own.map(|clause| (&clause.guards[..], self.guarded(open, &clause.guards))).collect();
            let all = guards.iter().fold(self.store.nothing(), |all, guard| &all | &guard.1);
            if guards.is_empty() || all.is_empty() && !open.is_empty() || is_eventual && all.is_subset(&cover[case][0])
            {
                continue;
            }
            if all == *open {
                demands.push((case, vec![Vec::new()]));
                continue;
            }
            // Long and narrow guards go first, so that the exception reads `level = 3` and not as a list of other values.
            guards.sort_by_key(|(literals, _)| {
                let breadth = literals.first().map(|literal| (!literal.is_bound && !literal.holds, literal.is_bound));
                (
                    std::cmp::Reverse(literals.len()),
                    breadth.map(|(is_unequal, is_bound)| 2 * u8::from(is_unequal) + u8::from(is_bound)),
                )
            });
            let mut later = vec![self.store.nothing()];
            guards.iter().rev().for_each(|guard| later.push(&later[later.len() - 1] | &guard.1));
            let (mut needed, mut so_far) = (Vec::new(), self.store.nothing());
            for ((literals, set), later) in guards.iter().zip(later.iter().rev().skip(1)) {
                if !set.is_subset(&(&so_far | later)) {
                    so_far = &so_far | set;
                    needed.push(literals.to_vec());
                }
            }
            needed.sort();
            demands.push((case, needed));
        }
        demands
    }

    fn trigger(&self, shape: &Shape, demands: &[Demand]) -> Expr {
        let variables = self.problem.spec.variables();
        let guard = |literals: &Vec<Literal>| Expr::all(literals.iter().map(|literal| literal.expr(variables)));
        Expr::any(
            demands
                .iter()
                .map(|(case, guards)| Expr::all([shape.triggers[*case].clone(), Expr::any(guards.iter().map(guard))])),
        )
    }

    fn lowered(&mut self, constraint: usize, formula: Formula) -> (Formula, FormulaId) {
        let id = self.store.add(&self.problem.spec, self.side_of(constraint), &formula);
        // A shape allows only legal formulas, so only the limit on bits can intervene.
        (formula, id.unwrap_or_else(|_| Stop::SizeLimit.raise()))
    }

    fn immediate(&mut self, constraint: usize, shape: &Shape, demands: &[Demand]) -> (Formula, FormulaId) {
        let (trigger, duty) = match demands {
            [(case, guards)] if !guards[0].is_empty() && shape.puts_in_consequent(*case, guards) => {
                let variables = self.problem.spec.variables();
                let unguarded = |literals: &Vec<Literal>| {
                    Expr::any(literals.iter().map(|literal| literal.negated().expr(variables)))
                };
                let exception = Expr::all(guards.iter().map(unguarded));
                // An exception from an earlier round may lie inside this one.
                let (excepted, in_range) = (self.set(&exception), self.store.in_range());
                let kept = shape.duty.disjuncts().into_iter().enumerate();
                let kept = kept
                    .filter(|(place, disjunct)| *place == 0 || !(&self.set(disjunct) & &in_range).is_subset(&excepted));
                (
                    shape.triggers[*case].clone(),
                    Expr::any(kept.map(|pair| pair.1.clone()).chain([exception]).collect::<Vec<_>>()),
                )
            }
            _ => (self.trigger(shape, demands), shape.duty.clone()),
        };
        let body =
            if let Kind::Bool(true) = trigger.kind { duty } else { Expr::binary(Binary::Implies, trigger, duty) };
        let temporal = if let Mode::Invariant(temporal) = shape.mode { temporal } else { Temporal::Initially };
        let rendered = self.lowered(constraint, Formula::Plain(temporal, body.clone()));
        // Losing its last `next` would make an `alw` bite one step earlier than the original did.
        let bites_earlier = self.store.meaning(rendered.1).on_entry && !shape.on_entry;
        if bites_earlier { self.lowered(constraint, Formula::Plain(Temporal::Trans, body)) } else { rendered }
    }

    fn eventual(&mut self, constraint: usize, shape: &Shape, demands: &[Demand]) -> (Formula, FormulaId) {
        let (trigger, problem) = (self.trigger(shape, demands), self.problem.clone());
        let justice = Formula::Plain(Temporal::Justice, shape.duty.clone());
        // Spectra refuses `next` under `GF`, even inside `PREV`, but takes it in a pattern's argument.
        if matches!(trigger.kind, Kind::Bool(true))
            && !shape.uses_next
            && let Ok(id) = self.store.add(&problem.spec, self.side_of(constraint), &justice)
        {
            return (justice, id);
        }
        let usual = if self.is_response(RESPONSE_PATTERN) { RESPONSE_PATTERN } else { SPARE_RESPONSE_PATTERN };
        let own = problem.spec.constraints()[constraint].formula.pattern().filter(|name| problem.spec.is_pattern(name));
        self.lowered(constraint, Formula::instance(own.unwrap_or(usual), vec![trigger, shape.duty.clone()]))
    }

    /// `candidate` without the eventual forms that the rest of their side implies. That changes no play's outcome.
    pub fn tidied(&mut self, candidate: &Candidate, side: Side) -> Candidate {
        let mut tidy = self.normalised(candidate.clone());
        for (constraint, clauses) in tidy.weakened.clone() {
            if self.side_of(constraint) != side || !clauses.iter().any(|clause| clause.is_eventual) {
                continue;
            }
            let mut plainer = tidy.clone();
            plainer.weakened.insert(constraint, clauses.into_iter().filter(|clause| !clause.is_eventual).collect());
            let (strong, weak) = (self.ids_on(&plainer, side), self.ids_on(&tidy, side));
            if self.store.implies(&strong, &weak) {
                tidy = plainer;
            }
        }
        tidy
    }
}
