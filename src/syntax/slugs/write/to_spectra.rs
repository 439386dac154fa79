//! Converts a slugs specification to plain Spectra.

use itertools::Itertools;

use super::exprs::map_operands;
use super::identifiers::{Identifiers, choose_identifiers};
use crate::spec::ast::*;
use crate::spec::{Domain, Spec};

pub fn to_spectra(spec: &Spec) -> String {
    let definitions = &spec.document().definitions;
    let names = definitions
        .iter()
        .map(|(name, _)| name.text.as_str())
        .collect_vec();
    let converter = Converter {
        spec,
        identifiers: choose_identifiers(&names, &[]),
    };
    let mut document = Document {
        definitions: definitions.clone(),
        ..Document::default()
    };
    for (name, definition) in &mut document.definitions {
        name.text = converter.identifiers[name.text.as_str()].clone();
        converter.convert_definition(definition);
    }
    for (constraint, meaning) in spec.constraints().iter().zip(spec.meanings()) {
        let Formula::Plain(temporal, expr) = &constraint.formula else {
            continue;
        };
        let mut expr = converter.convert(expr);
        // A goal with primes is met by a transition. Spectra's goals are met by states, so this one
        // is tested a step later.
        if *temporal == Temporal::Justice && meaning.uses_next {
            expr = Expr::unary(Unary::Prev, expr);
        }
        document.statements.push(Statement {
            comment_name: Some(constraint.name.replace(['@', '#'], "_")),
            ..Statement::new(constraint.side, Formula::Plain(*temporal, expr))
        });
    }
    document.to_string()
}

struct Converter<'a> {
    spec: &'a Spec,
    identifiers: Identifiers<'a>,
}

impl Converter<'_> {
    fn convert_definition(&self, definition: &mut Definition) {
        match definition {
            Definition::Define(_, body) => *body = self.convert(body),
            Definition::Monitor(_, rules, _) => {
                for BodyLine { expr: rule, .. } in rules {
                    *rule = self.convert(rule);
                }
            }
            _ => {}
        }
    }

    fn convert(&self, expr: &Expr) -> Expr {
        match &expr.kind {
            ExprKind::Name(name) => Expr::name(&self.identifiers[name.as_str()]),
            // Spectra refuses to compare a variable with a value that it cannot have.
            ExprKind::Binary(operator @ (Binary::Eq | Binary::Ne), a, b)
                if self.is_out_of_range(a, b) || self.is_out_of_range(b, a) =>
            {
                Expr::boolean(*operator == Binary::Ne)
            }
            _ => map_operands(expr, |operand| self.convert(operand)),
        }
    }

    /// Whether `subject` is an integer variable, and `value` a number outside its range.
    fn is_out_of_range(&self, subject: &Expr, value: &Expr) -> bool {
        if let ExprKind::Name(name) = &subject.kind
            && let ExprKind::Int(number) = value.kind
            && let Some(variable) = self.spec.circuit().variable_named(name)
            && let Domain::Int { low, high } = self.spec.variables()[variable].domain
        {
            return !(low..=high).contains(&number);
        }
        false
    }
}
