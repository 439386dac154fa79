//! Walks formulas and definitions, notes each rule that they break, and rewrites what it can.

use std::sync::Arc;

use super::past_bits::PastBits;
use super::place::{Host, Place};
use super::rewrite::{comparison_of_sum, vary_operand, with_negation_inside, written_out};
use super::{Objection, Rule};
use crate::base::with_enough_stack;
use crate::spec::Spec;
use crate::spec::ast::*;

/// What the names of the monitors that stand for a `PREV` start with.
const MONITOR_STEM: &str = "in_last_step";

/// Corrects the formulas of one file. Their meanings stay as they are.
pub struct Corrector<'a> {
    /// Declares the names that the formulas use.
    spec: &'a Spec,
    past_bits: PastBits<'a>,
    monitors: Vec<AddedMonitor>,
    objections: Vec<Objection>,
    /// That of the statement or definition at hand.
    span: Span,
    /// How many parts have been rewritten so far.
    rewrites: usize,
}

struct AddedMonitor {
    /// The text of the operand of the `PREV` that it stands for.
    condition: String,
    declaration: Arc<Declaration>,
}

impl<'a> Corrector<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        Self {
            spec,
            past_bits: PastBits::new(spec),
            monitors: Vec::new(),
            objections: Vec::new(),
            span: NO_SPAN,
            rewrites: 0,
        }
    }

    /// A corrector for formulas that will stand among those of `spec`.
    pub fn for_additions_to(spec: &'a Spec) -> Self {
        let mut corrector = Self::new(spec);
        // The file's own past formulas have the first claim to their bits.
        corrector.correct_document(&mut spec.document().clone());
        corrector
    }

    /// The rules that were broken before anything was rewritten, once for each statement.
    pub(super) fn into_objections(self) -> Vec<Objection> {
        self.objections
    }

    /// Also declares the monitors that the corrections need.
    pub fn correct_document(&mut self, document: &mut Document) {
        for (name, definition) in &mut document.definitions {
            self.span = name.span.clone();
            self.correct_definition(definition);
        }
        for statement in &mut document.statements {
            self.span = statement.span.clone();
            self.correct_formula(&mut statement.formula, &statement.parameters);
        }
        for AddedMonitor { declaration, .. } in &self.monitors {
            let name = Name::generated(declaration.name.clone());
            document
                .definitions
                .push((name, declaration.definition.clone()));
        }
    }

    /// A monitor that a correction needs is among the formula's [`Formula::additions`].
    pub fn correct_formula(&mut self, formula: &mut Formula, parameters: &[Binder]) {
        // A correction can change the top of a goal, and with that what the tool checks in it.
        loop {
            let mut place = Place::of_formula(formula);
            for parameter in parameters {
                place = place.with_quantified(self.spec, parameter);
            }
            let earlier_rewrites = self.rewrites;
            for expr in formula.expressions_mut() {
                self.correct(expr, &place);
            }
            if self.rewrites == earlier_rewrites {
                return;
            }
        }
    }

    fn correct_definition(&mut self, definition: &mut Definition) {
        match definition {
            Definition::Define(_, body) => self.correct(body, &Place::top_of(Host::Define)),
            Definition::Predicate(parameters, body) => {
                let mut place = Place::top_of(Host::Predicate);
                for parameter in parameters {
                    place = place.with_local(&parameter.name, None);
                }
                self.correct(body, &place);
            }
            Definition::Monitor(_, lines, counter_rules) => {
                let place = Place::top_of(Host::Monitor);
                for line in lines {
                    self.correct(&mut line.expr, &place);
                }
                for event in counter_rules.iter_mut().flat_map(|rules| &mut rules.events) {
                    self.correct(&mut event.condition, &place);
                }
            }
            Definition::Regexp(regex) => {
                for condition in regex.conditions_mut() {
                    self.correct(condition, &Place::top_of(Host::Trigger));
                }
            }
            // Relent writes no pattern but its own, which is legal.
            Definition::Pattern(_) | Definition::Variable(..) | Definition::Alias(_) => {}
        }
    }

    fn correct_declaration(&mut self, declaration: &mut Declaration) {
        self.correct_definition(&mut declaration.definition);
        for guarantee in &mut declaration.guarantees {
            self.correct_formula(&mut guarantee.formula, &[]);
        }
    }

    fn correct(&mut self, expr: &mut Expr, place: &Place) {
        let earlier_rewrites = self.rewrites;
        while let Some(mut rewritten) = self.rewritten(expr, place) {
            forget_spans(&mut rewritten);
            *expr = rewritten;
            self.rewrites += 1;
        }
        with_enough_stack(|| self.correct_operands(expr, place));
        while is_past_formula(expr) && !self.past_bits.claim(expr, place) {
            self.object(Rule::SharedPastBit);
            vary_operand(expr);
            self.rewrites += 1;
        }
        if self.rewrites > earlier_rewrites {
            // The text at its span is no longer what it says.
            expr.span = NO_SPAN;
        }
    }

    fn correct_operands(&mut self, expr: &mut Expr, place: &Place) {
        match &mut expr.kind {
            ExprKind::Defined(_, body) => self.correct(body, &Place::top_of(Host::Define)),
            ExprKind::Declared(declaration) => self.correct_declaration(Arc::make_mut(declaration)),
            _ => {
                let inside = place.inside(self.spec, expr);
                for operand in expr.operands_mut() {
                    self.correct(operand, &inside);
                }
            }
        }
    }

    /// Another way to write `expr`, if its outermost operator breaks a rule and there is one.
    fn rewritten(&mut self, expr: &Expr, place: &Place) -> Option<Expr> {
        // This keeps the quantifier, and so reads better than its cases written out.
        if place.takes_quantifier()
            && !place.is_top_of_state_formula
            && let Some(dual) = with_negation_inside(expr)
        {
            self.object(Rule::MisplacedQuantifier);
            return Some(dual);
        }
        let rule = place.broken_rule(self.spec, expr)?;
        self.object(rule);
        match &expr.kind {
            ExprKind::Binary(..) => Some(comparison_of_sum(self.spec, expr, place)),
            ExprKind::Unary(Unary::Prev, condition) => self.monitor_for(condition, place),
            _ => written_out(self.spec, expr, place),
        }
    }

    /// The value of a monitor that stands for `PREV(condition)`. `None` if the condition reads a
    /// quantified variable, which a monitor cannot see.
    fn monitor_for(&mut self, condition: &Expr, place: &Place) -> Option<Expr> {
        let reads_local = condition
            .walk()
            .any(|part| matches!(&part.kind, ExprKind::Name(name) if place.local(name).is_some()));
        if reads_local {
            return None;
        }
        let text = condition.to_string();
        if let Some(known) = self.monitors.iter().find(|known| known.condition == text) {
            return Some(Expr::new(ExprKind::Declared(Arc::clone(
                &known.declaration,
            ))));
        }
        // The condition may need monitors of its own, which then take the earlier names.
        let mut condition = condition.clone();
        self.correct(&mut condition, &Place::top_of(Host::Monitor));
        let mut name = format!("{MONITOR_STEM}_{}", self.monitors.len() + 1);
        while self.spec.is_name_taken(&name) {
            name.push('_');
        }
        let declaration = Arc::new(Declaration::previous_value(name, condition));
        self.monitors.push(AddedMonitor {
            condition: text,
            declaration: Arc::clone(&declaration),
        });
        Some(Expr::new(ExprKind::Declared(declaration)))
    }

    fn object(&mut self, rule: Rule) {
        let span = self.span.clone();
        let objection = Objection { rule, span };
        if !self.objections.contains(&objection) {
            self.objections.push(objection);
        }
    }
}

fn is_past_formula(expr: &Expr) -> bool {
    match expr.kind {
        ExprKind::Unary(operator, _) => operator.is_past(),
        ExprKind::Binary(operator, ..) => matches!(operator, Binary::Since | Binary::Triggered),
        _ => false,
    }
}

/// Keeps the user's spelling from being put back into a rewritten expression.
fn forget_spans(expr: &mut Expr) {
    let mut pending = vec![expr];
    while let Some(part) = pending.pop() {
        part.span = NO_SPAN;
        pending.extend(part.operands_mut());
    }
}
