//! A whole slugs file as a document.

use itertools::Itertools;

use super::infix::infix;
use super::prefix::{is_prefix, prefix};
use super::recover::Recovery;
use super::sections::{Line, MEMORY_MARK, Section, lines};
use super::variables::Declarations;
use crate::base::Error;
use crate::spec::ast::*;

pub fn read_document(file: &str, text: &str) -> Result<Document, Error> {
    let lines = lines(file, text)?;
    let declared = Declarations::new(file, text, &lines)?;
    let (mut recovery, mut is_structured) = (Recovery::new(&declared), declared.has_ranges);
    let (mut statements, mut memories) = (Vec::new(), Vec::new());
    for line in &lines {
        let Section::Formulas(side, temporal) = line.section else {
            continue;
        };
        let literal = line
            .text
            .split_whitespace()
            .filter(|word| *word != "!")
            .exactly_one()
            .ok();
        let is_literal =
            literal.is_some_and(|word| declared.has(word.strip_suffix('\'').unwrap_or(word)));
        let expr = if is_literal || is_prefix(line.text) {
            let (terms, root) = prefix(&declared, line)?;
            recovery.formula(terms, root, &line.span)
        } else {
            is_structured = true;
            infix(&declared, line)?
        };
        let statement = Statement {
            comment_name: line.title(),
            place_name: Some(format!("{}@{}", line.heading, line.number)),
            is_fixed: line.heading.ends_with("_HARD") || line.limited().is_some(),
            span: line.span.clone(),
            formula_span: line.span.clone(),
            ..Statement::new(side, Formula::Plain(temporal, expr))
        };
        let is_memory = line.comment.starts_with(MEMORY_MARK) && side == Side::Guarantee;
        memories.extend(is_memory.then_some((line, statements.len())));
        statements.push(statement);
    }
    let mut definitions = (0..declared.variables.len())
        .map(|index| declared.definition(index))
        .collect_vec();
    let absorbed = absorb_memories(&mut definitions, &statements, &memories);
    let statements = statements
        .into_iter()
        .enumerate()
        .filter(|(index, _)| !absorbed.contains(index))
        .map(|pair| pair.1)
        .collect();
    definitions.append(&mut recovery.defines);
    let skipped = lines
        .iter()
        .filter(|line| line.section == Section::Skipped)
        .unique_by(|line| line.heading);
    let notes = skipped.map(|line| {
        format!(
            "[{}] (line {}) concerns the repair of robot skills, and is skipped",
            line.heading, line.number
        )
    });
    let dialect = if is_structured || file.ends_with(".structuredslugs") {
        Dialect::StructuredSlugs
    } else {
        Dialect::Slugsin
    };
    Ok(Document {
        definitions,
        statements,
        dialect,
        notes: notes.collect(),
        ..Document::default()
    })
}

/// Whether `expr` fixes the next value of `name`, and so can always be met.
fn sets_next(name: &str, expr: &Expr) -> bool {
    let is_next = |part: &Expr| matches!(&part.kind, Kind::Unary(Unary::Next, inner) if matches!(&inner.kind, Kind::Name(read) if read == name));
    match &expr.kind {
        Kind::Unary(Unary::Not, inner) => sets_next(name, inner),
        Kind::Binary(Binary::Iff | Binary::Xor, left, right) => {
            is_next(left) && !right.walk().any(is_next)
        }
        _ => false,
    }
}

/// Makes a monitor of each output that a solution has added to remember, so that logs and comparisons need not know it.
/// Gives the statements that have become its rules.
fn absorb_memories(
    definitions: &mut [(Name, Definition)],
    statements: &[Statement],
    marked: &[(&Line, usize)],
) -> Vec<usize> {
    let mut absorbed = Vec::new();
    for (name, definition) in definitions {
        let own = marked
            .iter()
            .filter(|(line, _)| line.comment.rsplit(' ').next() == Some(&name.text))
            .map(|pair| pair.1);
        if let Some((start, step)) = own
            .sorted_by_key(|&index| {
                !matches!(
                    statements[index].formula,
                    Formula::Plain(Temporal::Initially, _)
                )
            })
            .collect_tuple()
            && let Definition::Variable(Owner::Sys, ty) = &*definition
            && let Formula::Plain(Temporal::Initially, first) = &statements[start].formula
            && let Formula::Plain(Temporal::Trans, later) = &statements[step].formula
            && matches!(&first.negated().kind, Kind::Name(read) if *read == name.text)
            && sets_next(&name.text, later)
        {
            let rules = vec![
                (Temporal::Initially, first.clone()),
                (Temporal::Trans, later.clone()),
            ];
            *definition = Definition::Monitor(ty.clone(), rules, None);
            absorbed.extend([start, step]);
        }
    }
    absorbed
}
