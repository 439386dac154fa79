//! How a formula, as written, can be taken apart and weakened by one step.

use std::collections::BTreeSet;

use super::piece::{Literal, Piece, When};
use super::problem::{Problem, Profile};
use crate::game::{Arena, Budget, FormulaId};
use crate::spectra::ast::{Binary, Expr, Formula, Kind, Side, Temporal};
use crate::spectra::{Constraint, Domain, Spec};
use crate::trace::{Cell, UNKNOWN};

/// An integer with more values than this is compared only with the values that matter.
const MOST_LISTED_VALUES: u32 = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Initial,
    Invariant(Temporal),
    /// A justice formula or a response.
    Liveness,
    /// No operator fits: it is kept or dropped whole.
    Opaque,
}

/// A formula read as "whenever one of the triggers holds, the duty does". Each trigger makes one clause.
pub struct Shape {
    pub form: Form,
    pub triggers: Vec<Expr>,
    pub duty: Expr,
    pub uses_next: bool,
    pub on_entry: bool,
    /// What a guard may say.
    pub literals: Vec<Literal>,
}

/// Whether the pattern `name` means `G(first -> F second)`, whatever automaton it uses for that.
pub fn is_response(spec: &Spec, name: &str) -> bool {
    let Some(probe) = spec.probe_of_response(name) else { return false };
    let (mut arena, ids) = Arena::new(&probe, Budget::default());
    arena.implies(&ids[..1], &ids[1..]) && arena.implies(&ids[1..], &ids[..1])
}

impl Shape {
    pub fn new(
        problem: &Problem,
        arena: &mut Arena,
        (constraint, id): (&Constraint, FormulaId),
        is_response: bool,
    ) -> Self {
        let always = Expr::all([]);
        let (mut form, trigger, duty) = match &constraint.formula {
            Formula::Response(trigger, reply) => (Form::Liveness, trigger, reply),
            Formula::Plain(Temporal::Initially, Expr { kind: Kind::Call(name, arguments), .. })
                if problem.spec.is_pattern(name) =>
            {
                match &arguments[..] {
                    [trigger, reply] if is_response => (Form::Liveness, trigger, reply),
                    _ => (Form::Opaque, &always, &always),
                }
            }
            Formula::Plain(Temporal::Justice, goal) => (Form::Liveness, &always, goal),
            Formula::Plain(temporal, body) => {
                let form = if *temporal == Temporal::Initially { Form::Initial } else { Form::Invariant(*temporal) };
                match &body.kind {
                    Kind::Binary(Binary::Implies, trigger, duty) => (form, &**trigger, &**duty),
                    _ => (form, &always, body),
                }
            }
            _ => (Form::Opaque, &always, &always),
        };
        let meaning = arena.meaning(id).clone();
        if let (Formula::Plain(temporal, body), Form::Initial | Form::Invariant(_)) = (&constraint.formula, form) {
            // Some formulas are legal only because Spectra does not look inside them, which a guard would change.
            let opened = Formula::Plain(*temporal, Expr::new(Kind::Or(vec![body.clone()])));
            if meaning.looks_too_far || arena.add(&problem.spec, constraint.side, &opened).is_err() {
                form = Form::Opaque;
            }
        }
        let triggers = if form == Form::Opaque { vec![&always] } else { trigger.disjuncts() };
        let (uses_next, on_entry) = (meaning.uses_next, meaning.on_entry);
        let literals = literals(problem, constraint, form, uses_next);
        Self {
            form,
            triggers: triggers.into_iter().cloned().collect(),
            duty: duty.clone(),
            uses_next,
            on_entry,
            literals,
        }
    }

    /// The pieces that make up the whole formula.
    pub fn clauses(&self) -> impl Iterator<Item = Piece> + use<> {
        let is_eventual = self.form == Form::Liveness;
        (0..self.triggers.len()).map(move |clause| Piece::whole(clause, is_eventual))
    }

    /// Every way to weaken `piece` by one operator.
    pub fn weakenings(&self, piece: &Piece) -> Vec<Piece> {
        let is_new = |literal: &&Literal| !piece.guards.contains(literal) && !piece.guards.contains(&literal.negated());
        let mut pieces: Vec<Piece> =
            self.literals.iter().filter(is_new).map(|&literal| piece.guarded(literal)).collect();
        if matches!(self.form, Form::Invariant(_)) && !piece.is_eventual {
            pieces.push(Piece { is_eventual: true, ..piece.clone() });
        }
        pieces
    }

    /// Whether `guards` read better as an exception after the duty than as a condition on the trigger.
    pub fn puts_in_consequent(&self, clause: usize, guards: &[Vec<Literal>]) -> bool {
        let looks_ahead = guards.iter().flatten().any(|literal| literal.when == When::Next);
        matches!(self.triggers[clause].kind, Kind::Bool(true)) || guards.len() > 1 || looks_ahead
    }

    /// The paper's name for the operator that gives `piece`.
    pub fn operator(&self, piece: &Piece) -> &'static str {
        match () {
            () if piece.is_eventual && self.form != Form::Liveness => "eventually",
            () if piece.guards.is_empty() => "clause",
            () if !piece.is_eventual && self.puts_in_consequent(piece.clause, std::slice::from_ref(&piece.guards)) => {
                "consequent"
            }
            () => "antecedent",
        }
    }
}

fn literals(problem: &Problem, constraint: &Constraint, form: Form, uses_next: bool) -> Vec<Literal> {
    let times = [
        (When::Now, form != Form::Opaque),
        (When::Next, uses_next && matches!(form, Form::Invariant(_))),
        (When::Before, problem.options.history && matches!(form, Form::Invariant(_) | Form::Liveness)),
    ];
    let mut literals = Vec::new();
    for when in times.into_iter().filter_map(|(when, is_in_window)| is_in_window.then_some(when)) {
        let may_read_outputs = constraint.side == Side::Guarantee
            || problem.options.profile == Profile::Paper && when == When::Now && form != Form::Initial;
        for (variable, declared) in problem.spec.variables().iter().enumerate() {
            if problem.ignored.contains(&variable) || !(declared.is_input || may_read_outputs) {
                continue;
            }
            for value in telling_values(problem, constraint, variable) {
                let has_bound = matches!(declared.domain, Domain::Int { .. }) && value + 1 < declared.domain.size();
                for is_bound in [false, true].into_iter().filter(|&is_bound| has_bound || !is_bound) {
                    literals.extend([true, false].map(|holds| Literal { when, variable, is_bound, value, holds }));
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
            let cells = problem.traces.iter().flat_map(|trace| trace.steps()).map(|step| step[variable]);
            let seen: BTreeSet<Cell> = cells.filter(|&cell| cell != UNKNOWN).collect();
            let ends = MOST_LISTED_VALUES as usize / 4;
            let mut values: BTreeSet<Cell> =
                seen.iter().take(ends).chain(seen.iter().rev().take(ends)).copied().collect();
            if let Formula::Plain(_, body) = &constraint.formula {
                let numeral = |expr: &Expr| if let Kind::Int(number) = expr.kind { Some(number) } else { None };
                values.extend(
                    body.walk().filter_map(numeral).filter(|n| (low..=high).contains(n)).map(|n| (n - low) as Cell),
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
