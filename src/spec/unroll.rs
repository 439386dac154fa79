//! Turns a file's statements into named constraints, and lowers each.
//!
//! A statement with parameters, or a safety statement that starts with `forall`, becomes one
//! constraint for each value. One instance can then be weakened while the others stay as they are.

use rustc_hash::FxHashMap;

use super::ast::*;
use super::circuit::Circuit;
use super::constraint::Constraint;
use super::lower::{Lowering, Meaning};
use super::scope::{ParsedFile, Scope};
use crate::base::{Error, limits};

/// A `forall` is not split if that would give its statement more instances than this.
const MOST_SPLIT_INSTANCES: usize = 2_000;

/// Nor is it split if the number of instances times the statement's length would exceed this.
const MOST_SPLIT_BYTES: usize = limits::UNROLLED;

/// Parameters cannot be left unsplit, so they get more room, and it is an error to exceed it.
const MOST_PARAMETERISED_BYTES: usize = 4 * limits::UNROLLED;

/// The constraints of a file, with the meaning of each at the same position.
#[derive(Default)]
pub struct Unrolled {
    pub constraints: Vec<Constraint>,
    pub meanings: Vec<Meaning>,
}

/// Adds the main file's variables and formulas to `circuit`, checking their names and types.
pub fn unroll_and_lower(scope: &Scope, circuit: &mut Circuit) -> Result<Unrolled, Error> {
    let file = &scope.main;
    let statements = &file.document.statements;
    let mut lowering = Lowering::new(scope, circuit);
    lowering.declare_variables()?;

    let mut unrolled = Unrolled::default();
    let mut namer = Namer::new(statements);
    let mut line = 1;
    let mut previous_start = 0;
    for (position, statement) in statements.iter().enumerate() {
        let skipped_text = &file.text[previous_start..statement.span.start];
        line += skipped_text.matches('\n').count();
        previous_start = statement.span.start;
        let whole = Constraint {
            name: namer.assign_name(statement, line),
            side: statement.side,
            formula: statement.formula.clone(),
            line,
            statement: position,
            bindings: Vec::new(),
        };
        let mut instances = split_parameters(whole, statement, file, &mut lowering)?;
        while let Some(split) = split_leading_forall(&instances, statement, &mut lowering)? {
            instances = split;
        }
        for constraint in instances {
            let span = &statement.formula_span;
            let meaning = lowering.lower_formula(constraint.side, &constraint.formula, span)?;
            // A guard such as `i != j -> ..` makes many instances say nothing.
            if constraint.is_instance() && meaning.is_trivial() {
                continue;
            }
            unrolled.constraints.push(constraint);
            unrolled.meanings.push(meaning);
        }
    }
    lowering.check_unused_defines()?;
    Ok(unrolled)
}

/// Gives each statement a name of its own.
struct Namer {
    uses_of_name: FxHashMap<String, usize>,
}

impl Namer {
    /// Labels are reserved from the start, so that a name in an earlier comment cannot take one.
    fn new(statements: &[Statement]) -> Self {
        let uses_of_name = statements
            .iter()
            .filter_map(|statement| statement.label.as_ref())
            .map(|label| (label.text.clone(), 1))
            .collect();
        Self { uses_of_name }
    }

    fn assign_name(&mut self, statement: &Statement, line: usize) -> String {
        if let Some(label) = &statement.label {
            return label.text.clone();
        }
        let name = match (&statement.comment_name, &statement.place_name) {
            (Some(name), _) | (None, Some(name)) => name.clone(),
            (None, None) => match statement.side {
                Side::Assumption => format!("asm@{line}"),
                Side::Guarantee => format!("gar@{line}"),
            },
        };
        let uses = self.uses_of_name.entry(name.clone()).or_default();
        *uses += 1;
        if *uses == 1 {
            name
        } else {
            format!("{name}#{uses}")
        }
    }
}

/// One constraint for each combination of values of the statement's parameters.
fn split_parameters(
    whole: Constraint,
    statement: &Statement,
    file: &ParsedFile,
    lowering: &mut Lowering,
) -> Result<Vec<Constraint>, Error> {
    let mut instances = vec![whole];
    for parameter in &statement.parameters {
        let domain = lowering.binder_domain(parameter)?;
        let count = instances.len() * domain.size() as usize;
        if count > limits::INSTANCES || count * statement.span.len() > MOST_PARAMETERISED_BYTES {
            let message = "this constraint has too many instances to unroll";
            return Err(file.error(&parameter.name.span, message));
        }
        let mut split = Vec::new();
        for constraint in &instances {
            for code in 0..domain.size() {
                split.push(constraint.instantiated(&parameter.name.text, domain.constant(code)));
            }
        }
        instances = split;
    }
    Ok(instances)
}

/// Splits the outermost `forall` of all of `instances`. `None` if any of them must stay whole.
fn split_leading_forall(
    instances: &[Constraint],
    statement: &Statement,
    lowering: &mut Lowering,
) -> Result<Option<Vec<Constraint>>, Error> {
    let mut split = Vec::new();
    for constraint in instances {
        let Formula::Plain(temporal, expr) = &constraint.formula else {
            return Ok(None);
        };
        let ExprKind::Quantified {
            quantifier: Quantifier::Forall,
            binder,
            body,
        } = &expr.kind
        else {
            return Ok(None);
        };
        let domain = lowering.binder_domain(binder)?;
        let name = &binder.name.text;
        let count = split.len() + domain.size() as usize;
        let is_too_large =
            count > MOST_SPLIT_INSTANCES || count * statement.span.len() > MOST_SPLIT_BYTES;
        let is_shadowing = constraint.bindings.iter().any(|outer| outer.name == *name);
        // `GF(a & b)` asks more than `GF a & GF b`, so a justice formula stays whole.
        if *temporal == Temporal::Justice || is_shadowing || is_too_large {
            return Ok(None);
        }
        let unquantified = Constraint {
            formula: Formula::Plain(*temporal, Expr::clone(body)),
            ..constraint.clone()
        };
        for code in 0..domain.size() {
            split.push(unquantified.instantiated(name, domain.constant(code)));
        }
    }
    Ok(Some(split))
}
