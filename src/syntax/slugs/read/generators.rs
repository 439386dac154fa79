//! Recognises each output in which an export holds a generator: the state of a past operator,
//! pattern, monitor, counter or trigger.
//!
//! ```text
//! [OUTPUT]
//! # memory that Relent added: memory_2
//! memory_2
//! [SYS_TRANS]
//! # memory that Relent added: memory_2
//! $ 1 ! ^ fan memory_2'
//! ```
//!
//! Each such output is read as a monitor, with all the guarantees under the same comment for its
//! rules. So its values are worked out from a log, and not looked for there. The rules can have any
//! shape, and a monitor that nothing reads is dropped with its rules. They therefore stay hard
//! guarantees as well, and the game is that of slugs whatever the comments say.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::lines::Line;
use crate::spec::ast::*;
use crate::syntax::slugs::sections::{GENERATOR_COMMENT, OUTPUT, Section};

/// Turns each marked output into a monitor. `document` must have a statement for each formula of
/// `lines`.
pub fn hide_generators(document: &mut Document, lines: &[Line]) {
    let formula_lines = lines
        .iter()
        .filter(|line| matches!(line.section, Section::Formulas(..)));
    let mut rules_by_comment: FxHashMap<&str, Vec<BodyLine>> = FxHashMap::default();
    for (line, statement) in formula_lines.zip_eq(&mut document.statements) {
        if is_marked(line)
            && let Some(rule) = as_rule(statement)
        {
            rules_by_comment.entry(line.comment).or_default().push(rule);
            statement.is_fixed = true;
        }
    }

    let marked_outputs = lines
        .iter()
        .filter(|line| line.section == OUTPUT && is_marked(line));
    for line in marked_outputs {
        let mut definitions = document.definitions.iter_mut();
        if let Some((_, definition)) = definitions.find(|(name, _)| name.span == line.span)
            && let Definition::Variable(_, ty) = definition
        {
            let rules = rules_by_comment.remove(line.comment).unwrap_or_default();
            *definition = Definition::Monitor(ty.clone(), rules, None);
        }
    }
}

fn is_marked(line: &Line) -> bool {
    line.comment.starts_with(GENERATOR_COMMENT)
}

/// Only an initial or a safety guarantee can be the rule of a monitor.
fn as_rule(statement: &Statement) -> Option<BodyLine> {
    match &statement.formula {
        Formula::Plain(temporal @ (Temporal::Initially | Temporal::Trans), expr)
            if statement.side == Side::Guarantee =>
        {
            Some(BodyLine {
                temporal: *temporal,
                expr: expr.clone(),
            })
        }
        _ => None,
    }
}
