//! Recognises the memory outputs that a solution has added in place of past operators.
//!
//! ```text
//! [SYS_INIT]
//! # memory for a weakened line: just_before_1
//! ! just_before_1
//! [SYS_TRANS]
//! # memory for a weakened line: just_before_1
//! just_before_1' <-> methane
//! ```
//!
//! Such an output is read as a monitor, so that logs and comparisons need not know of it. The
//! comment alone is not trusted: the two lines must have this shape, which cannot restrict anything
//! else.

use std::mem;

use itertools::Itertools;

use super::lines::Line;
use crate::spec::ast::*;
use crate::syntax::slugs::sections::MEMORY_COMMENT;

/// A guarantee whose comment says that it defines a memory output.
pub struct MemoryRule<'a> {
    output: &'a str,
    /// Its position in the document.
    statement: usize,
}

impl<'a> MemoryRule<'a> {
    pub fn of_line(line: &Line<'a>, statement: usize) -> Option<Self> {
        if !line.comment.starts_with(MEMORY_COMMENT) {
            return None;
        }
        let output = line.comment.rsplit(' ').next()?;
        Some(Self { output, statement })
    }
}

/// Turns each memory output into a monitor, and moves its two guarantees into that as its rules.
pub fn absorb_memories(document: &mut Document, rules: &[MemoryRule]) {
    let mut absorbed = Vec::new();
    for (name, definition) in &mut document.definitions {
        let Definition::Variable(Owner::Sys, ty) = &*definition else {
            continue;
        };
        let positions = rules
            .iter()
            .filter(|rule| rule.output == name.text)
            .map(|rule| rule.statement);
        let Some((first, second)) = positions.collect_tuple() else {
            continue;
        };
        let formulas = [first, second].map(|position| &document.statements[position].formula);
        if let Some(initial) = find_formula(&formulas, Temporal::Initially)
            && let Some(update) = find_formula(&formulas, Temporal::Trans)
            && is_name(&initial.negated(), &name.text)
            && defines_next_value(update, &name.text)
        {
            let monitor_rules = vec![
                BodyLine {
                    temporal: Temporal::Initially,
                    expr: initial.clone(),
                },
                BodyLine {
                    temporal: Temporal::Trans,
                    expr: update.clone(),
                },
            ];
            *definition = Definition::Monitor(ty.clone(), monitor_rules, None);
            absorbed.extend([first, second]);
        }
    }
    for (position, statement) in mem::take(&mut document.statements).into_iter().enumerate() {
        if !absorbed.contains(&position) {
            document.statements.push(statement);
        }
    }
}

fn find_formula<'a>(formulas: &[&'a Formula], wanted: Temporal) -> Option<&'a Expr> {
    formulas.iter().find_map(|formula| match formula {
        Formula::Plain(temporal, expr) if *temporal == wanted => Some(expr),
        _ => None,
    })
}

/// Whether `expr` is `name' <-> ..` or the like, which some next value of `name` always meets.
fn defines_next_value(expr: &Expr, name: &str) -> bool {
    match &expr.kind {
        ExprKind::Unary(Unary::Not, inner) => defines_next_value(inner, name),
        ExprKind::Binary(Binary::Iff | Binary::Xor, left, right) => {
            is_next_value(left, name) && !right.walk().any(|part| is_next_value(part, name))
        }
        _ => false,
    }
}

fn is_next_value(expr: &Expr, name: &str) -> bool {
    matches!(&expr.kind, ExprKind::Unary(Unary::Next, inner) if is_name(inner, name))
}

fn is_name(expr: &Expr, name: &str) -> bool {
    matches!(&expr.kind, ExprKind::Name(found) if found == name)
}
