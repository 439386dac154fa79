//! Converts a specification to the structured format of slugs.
//!
//! A constraint keeps its infix form where the format can say it. Enums become integers, and
//! defines are written out. What has no infix form, such as a pattern or a product, is written in
//! prefix notation over bits.

use itertools::Itertools;

use super::exprs::{map_operands, spelled_name, structured_line};
use super::generators::ExportedGenerators;
use super::identifiers::{Identifiers, choose_identifiers};
use super::to_slugsin::{check_env_init, enum_legend};
use super::wires::{WirePrinter, in_structured_file};
use crate::base::{Error, with_enough_stack};
use crate::spec::ast::*;
use crate::spec::circuit::{Circuit, Wire};
use crate::spec::{ConstraintId, Domain, Spec, Variable};
use crate::syntax::Conversion;
use crate::syntax::slugs::names::Step;
use crate::syntax::slugs::sections::{Entry, INPUT, OUTPUT, Section, print_sections};

/// Words of the structured format that a variable cannot be called.
const RESERVED: [&str; 10] = ["X", "next", "TRUE", "FALSE", "F", "G", "U", "W", "A", "E"];
/// A formula that needs this many defines written out is written in bits, which keeps the sharing.
const INLINING_LIMIT: usize = 200;

/// The specification in the structured format. Fails if slugs would understand it differently.
pub fn to_structured_slugs(spec: &Spec) -> Result<Conversion, Error> {
    check_env_init(spec)?;
    let names = spec
        .variables()
        .iter()
        .map(|variable| variable.name.as_str())
        .collect_vec();
    let identifiers = choose_identifiers(&names, &RESERVED);
    let variables = spec
        .variables()
        .iter()
        .map(|variable| renamed(variable, &identifiers))
        .collect_vec();
    let generators = ExportedGenerators::new(spec, &variables);
    let mut converter = Converter {
        spec,
        circuit: spec.circuit().clone(),
        identifiers,
        bit_names: generators.bit_names(spec, &variables),
        inlined_defines: 0,
    };

    let mut declarations = Vec::new();
    for variable in &variables {
        let section = if variable.is_input { INPUT } else { OUTPUT };
        declarations.push(Entry::new(section, declaration(variable)));
    }
    let mut formulas = Vec::new();
    for constraint in spec.constraint_ids() {
        formulas.extend(converter.constraint_entries(constraint));
    }
    for entry in generators.entries(declaration, |rule| converter.line_over_bits(rule)) {
        if entry.section == OUTPUT {
            declarations.push(entry);
        } else {
            formulas.push(entry);
        }
    }
    let text = print_sections(&declarations) + &print_sections(&formulas);
    Ok(Conversion {
        text: text.trim_start().to_owned(),
        notes: Vec::from_iter(generators.note()),
    })
}

fn renamed(variable: &Variable, identifiers: &Identifiers) -> Variable {
    Variable {
        name: identifiers[variable.name.as_str()].clone(),
        is_element: false,
        ..variable.clone()
    }
}

fn declaration(variable: &Variable) -> String {
    let name = &variable.name;
    match &variable.domain {
        Domain::Boolean => name.clone(),
        Domain::Int { low, high } => format!("{name}:{low}...{high}"),
        Domain::Enum(values) => format!("{}\n{name}:0...{}", enum_legend(values), values.len() - 1),
    }
}

struct Converter<'a> {
    spec: &'a Spec,
    /// A copy of the specification's, which grows when the type of an expression is tested.
    circuit: Circuit,
    identifiers: Identifiers<'a>,
    bit_names: Vec<String>,
    /// How many defines have been written out in the current formula.
    inlined_defines: usize,
}

impl<'a> Converter<'a> {
    /// One constraint may need several lines: `alw` binds both the start and every step.
    fn constraint_entries(&mut self, id: ConstraintId) -> Vec<Entry> {
        let meaning = &self.spec.meanings()[id];
        let mut entries = Vec::new();
        if meaning.initial != Wire::TRUE {
            entries.push(self.constraint_entry(id, Temporal::Initially, meaning.initial));
        }
        if meaning.step != Wire::TRUE {
            entries.push(self.constraint_entry(id, Temporal::Trans, meaning.step));
        }
        for &goal in &meaning.justice {
            entries.push(self.constraint_entry(id, Temporal::Justice, goal));
        }
        entries
    }

    /// The line for one part of a constraint, whose meaning is `wire`.
    fn constraint_entry(&mut self, id: ConstraintId, temporal: Temporal, wire: Wire) -> Entry {
        let line = match self.constraint_as_infix(id, temporal) {
            Some(expr) => structured_line(&expr),
            None => self.line_over_bits(wire),
        };
        let constraint = &self.spec.constraints()[id];
        let section = Section::Formulas(constraint.side, temporal);
        Entry::new(section, format!("# {}\n{line}", constraint.name))
    }

    fn line_over_bits(&self, wire: Wire) -> String {
        let printer = WirePrinter {
            circuit: &self.circuit,
            bit_names: &self.bit_names,
        };
        match printer.unbuffered(wire) {
            Some(prefix) => in_structured_file(&prefix),
            None => printer.buffered(wire),
        }
    }

    fn constraint_as_infix(&mut self, id: ConstraintId, temporal: Temporal) -> Option<Expr> {
        let Formula::Plain(_, expr) = &self.spec.constraints()[id].formula else {
            return None;
        };
        let meaning = &self.spec.meanings()[id];
        if meaning.reads_unchosen_values || !meaning.generators.is_empty() {
            return None;
        }
        // An invariant is tested on the state that a step enters.
        let is_invariant_step = meaning.is_checked_on_entry && temporal == Temporal::Trans;
        let step = if is_invariant_step {
            Step::Next
        } else {
            Step::Current
        };
        self.inlined_defines = 0;
        self.infix(expr, step)
    }

    /// The value of `expr` in `step`. `None` if the structured format cannot say it as it stands.
    fn infix(&mut self, expr: &Expr, step: Step) -> Option<Expr> {
        with_enough_stack(|| match &expr.kind {
            ExprKind::Bool(_) | ExprKind::Int(0..) => Some(expr.clone()),
            ExprKind::Name(_) | ExprKind::Index(..) => self.infix_name(expr, step),
            ExprKind::Unary(Unary::Next, inner) => self.infix(inner, Step::Next),
            ExprKind::Binary(operator @ (Binary::Eq | Binary::Ne), left, right) => {
                self.infix_equation(*operator, left, right, step)
            }
            ExprKind::Binary(operator, _, right) if !has_infix_form(*operator, right) => None,
            ExprKind::And(_)
            | ExprKind::Or(_)
            | ExprKind::Unary(Unary::Not, _)
            | ExprKind::Binary(..) => self.infix_operands(expr, step),
            _ => None,
        })
    }

    /// A variable under its identifier, or the body of a define.
    fn infix_name(&mut self, expr: &Expr, step: Step) -> Option<Expr> {
        if let Some(variable) = self.variable(expr) {
            return Some(spelled_name(
                &self.identifiers[variable.name.as_str()],
                step,
            ));
        }
        let ExprKind::Name(name) = &expr.kind else {
            return None;
        };
        let Definition::Define(_, body) = self.spec.definition(name)? else {
            return None;
        };
        self.inlined_defines += 1;
        if self.inlined_defines >= INLINING_LIMIT {
            return None;
        }
        self.infix(body, step)
    }

    /// The same operator, with each operand converted.
    fn infix_operands(&mut self, expr: &Expr, step: Step) -> Option<Expr> {
        let mut converted = Vec::new();
        for operand in expr.operands() {
            converted.push(self.infix(operand, step)?);
        }
        let mut converted = converted.into_iter();
        Some(map_operands(expr, |_| {
            converted.next().expect("each operand has been converted")
        }))
    }

    /// In slugs, `=` and `!=` compare only integers.
    fn infix_equation(
        &mut self,
        operator: Binary,
        left: &Expr,
        right: &Expr,
        step: Step,
    ) -> Option<Expr> {
        if let Some(code) = self.enum_code(left, right) {
            let left = self.infix(left, step)?;
            return Some(Expr::binary(
                operator,
                left,
                Expr::new(ExprKind::Int(code as i64)),
            ));
        }
        let is_boolean = self.spec.lower_condition(&mut self.circuit, left).is_ok();
        let operator = match operator {
            Binary::Eq if is_boolean => Binary::Iff,
            Binary::Ne if is_boolean => Binary::Xor,
            _ => operator,
        };
        let left = self.infix(left, step)?;
        let right = self.infix(right, step)?;
        Some(Expr::binary(operator, left, right))
    }

    /// The number of `value`, if `subject` is an enum variable and that is one of its values.
    fn enum_code(&self, subject: &Expr, value: &Expr) -> Option<usize> {
        let Domain::Enum(values) = &self.variable(subject)?.domain else {
            return None;
        };
        let ExprKind::Name(name) = &value.kind else {
            return None;
        };
        values.iter().position(|known| known == name)
    }

    /// The variable that `expr` is, in either step.
    fn variable(&self, expr: &Expr) -> Option<&'a Variable> {
        match &expr.kind {
            ExprKind::Unary(Unary::Next, inner) => self.variable(inner),
            ExprKind::Name(_) | ExprKind::Index(..) => {
                // A name that is a keyword of Spectra prints with a `^` before it.
                let name = expr.to_string().replace('^', "");
                let id = self.circuit.variable_named(&name)?;
                Some(&self.spec.variables()[id])
            }
            _ => None,
        }
    }
}

/// The structured format has no past operators, and its only arithmetic is a sum with no brackets.
fn has_infix_form(operator: Binary, right: &Expr) -> bool {
    match operator {
        Binary::Add => !matches!(right.kind, ExprKind::Binary(..)),
        Binary::Mod | Binary::Sub | Binary::Mul | Binary::Div => false,
        Binary::Since | Binary::Triggered => false,
        _ => true,
    }
}
