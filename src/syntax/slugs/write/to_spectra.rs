//! Converts a slugs specification to plain Spectra.

use itertools::Itertools;

use super::exprs::map_operands;
use super::goals::goal_on_states;
use super::identifiers::{Identifiers, choose_identifiers};
use crate::base::Error;
use crate::spec::ast::*;
use crate::spec::{Source, Spec};
use crate::syntax::slugs::checked;
use crate::syntax::spectra::Corrector;

pub fn to_spectra(spec: &Spec) -> Result<String, Error> {
    let definitions = &spec.document().definitions;
    let names = definitions
        .iter()
        .map(|(name, _)| name.text.as_str())
        .collect_vec();
    let identifiers = choose_identifiers(&names, &[]);
    let mut document = Document {
        dialect: spec.dialect(),
        definitions: definitions.clone(),
        ..Document::default()
    };
    for (name, definition) in &mut document.definitions {
        name.text = identifiers[name.text.as_str()].clone();
        rename_in_definition(definition, &identifiers);
    }
    let renamed_spec = checked(Source::clone(spec.source()), document.clone())?;

    for (constraint, meaning) in spec.constraints().iter().zip(spec.meanings()) {
        let Formula::Plain(temporal, expr) = &constraint.formula else {
            continue;
        };
        let mut expr = renamed(expr, &identifiers);
        if *temporal == Temporal::Justice && meaning.uses_next {
            expr = goal_on_states(&renamed_spec, expr);
        }
        document.statements.push(Statement {
            comment_name: Some(constraint.name.replace(['@', '#'], "_")),
            ..Statement::new(constraint.side, Formula::Plain(*temporal, expr))
        });
    }
    Corrector::new(&renamed_spec).correct_document(&mut document);
    Ok(document.to_string())
}

fn rename_in_definition(definition: &mut Definition, identifiers: &Identifiers) {
    match definition {
        Definition::Define(_, body) => *body = renamed(body, identifiers),
        // The slugs reader makes a monitor with no rules of an output that is hidden but free.
        Definition::Monitor(ty, rules, _) if rules.is_empty() => {
            *definition = Definition::Variable(Owner::Aux, ty.clone());
        }
        Definition::Monitor(_, rules, _) => {
            for BodyLine { expr: rule, .. } in rules {
                *rule = renamed(rule, identifiers);
            }
        }
        _ => {}
    }
}

fn renamed(expr: &Expr, identifiers: &Identifiers) -> Expr {
    match &expr.kind {
        ExprKind::Name(name) => Expr::name(&identifiers[name.as_str()]),
        _ => map_operands(expr, |operand| renamed(operand, identifiers)),
    }
}
