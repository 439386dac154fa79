//! Reads a slugs file, in either format, as a document.

mod comparisons;
mod declarations;
mod generators;
mod infix;
mod lines;
mod memories;
mod prefix;
mod recover;
mod tokens;

use itertools::Itertools;

use self::declarations::Declarations;
use self::generators::hide_generators;
use self::infix::parse_infix;
use self::lines::{Line, first_skipped_line, split_lines};
pub use self::lines::{preamble, starts_with_heading};
use self::memories::{MemoryRule, absorb_memories};
use self::prefix::{is_prefix, parse_prefix};
use self::recover::Recovery;
use super::sections::Section;
use crate::base::Error;
use crate::spec::ast::*;

/// `file` stands for the text in messages. Its extension may settle the dialect.
pub fn read_document(file: &str, text: &str) -> Result<Document, Error> {
    let lines = split_lines(file, text)?;
    let declarations = Declarations::read(file, text, &lines)?;

    let mut recovery = Recovery::new(&declarations);
    let mut has_infix_line = false;
    let mut statements = Vec::new();
    let mut memory_rules = Vec::new();
    for line in &lines {
        let Section::Formulas(side, temporal) = line.section else {
            continue;
        };
        let expr = if is_prefix(&declarations, line.text) {
            let formula = parse_prefix(&declarations, line)?;
            recovery.recover(formula, &line.span)
        } else {
            has_infix_line = true;
            parse_infix(&declarations, line)?
        };
        if side == Side::Guarantee
            && let Some(rule) = MemoryRule::of_line(line, statements.len())
        {
            memory_rules.push(rule);
        }
        statements.push(statement(line, side, Formula::Plain(temporal, expr)));
    }

    let is_structured =
        has_infix_line || declarations.has_ranges || file.ends_with(".structuredslugs");
    let mut document = Document {
        dialect: if is_structured {
            Dialect::StructuredSlugs
        } else {
            Dialect::Slugsin
        },
        definitions: declarations.definitions(),
        statements,
        notes: skipped_text_notes(text, &lines),
        ..Document::default()
    };
    hide_generators(&mut document, &lines);
    absorb_memories(&mut document, &memory_rules);
    document.definitions.extend(recovery.into_defines());
    Ok(document)
}

fn statement(line: &Line, side: Side, formula: Formula) -> Statement {
    Statement {
        comment_name: line.comment_name(),
        place_name: Some(format!("{}@{}", line.heading, line.number)),
        is_fixed: line.heading.ends_with("_HARD") || line.limited_integer().is_some(),
        span: line.span.clone(),
        formula_span: line.span.clone(),
        ..Statement::new(side, formula)
    }
}

fn skipped_text_notes(text: &str, lines: &[Line]) -> Vec<String> {
    let mut notes = Vec::new();
    if let Some(number) = first_skipped_line(text) {
        notes.push(format!(
            "the text above the first section, from line {number} on, is skipped"
        ));
    }
    notes.extend(skipped_section_notes(lines));
    notes
}

fn skipped_section_notes(lines: &[Line]) -> Vec<String> {
    lines
        .iter()
        .filter(|line| line.section == Section::Skipped)
        .unique_by(|line| line.heading)
        .map(|line| {
            format!(
                "[{}] (line {}) concerns the repair of robot skills, and is skipped",
                line.heading, line.number
            )
        })
        .collect()
}
