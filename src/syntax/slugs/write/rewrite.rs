//! Writes a solution as the user's own slugs file, with some lines replaced.
//!
//! A formula that stays in its section takes the place of the old line, under a comment with the
//! old text. One that moves to another section goes to the end of the file.

use std::collections::BTreeMap;

use super::formulas::FormulaWriter;
use crate::spec::ast::Formula;
use crate::spec::{ConstraintId, Replacement, Spec};
use crate::syntax::slugs::read::preamble;
use crate::syntax::slugs::sections::{
    DROPPED_COMMENT, Entry, OUTPUT, Section, WEAKENED_COMMENT, print_sections,
};

/// A comment repeats no more of an old line than this.
const MAX_QUOTED_BYTES: usize = 400;

/// The user's file with each constraint in `changes`  replaced.
pub fn rewrite(spec: &Spec, changes: &BTreeMap<ConstraintId, Replacement>) -> String {
    let source = &spec.source().text;
    let mut writer = FormulaWriter::new(spec);
    let mut text = String::new();
    let mut copied_to = 0;
    let mut appended = Vec::new();
    for (&id, replacement) in changes {
        let Some(line) = replace_line(spec, &mut writer, id, replacement) else {
            continue;
        };
        let span = &spec.statement(id).span;
        text += &source[copied_to..span.start];
        text += &line.in_place;
        copied_to = span.end;
        appended.extend(line.moved);
    }
    text += &source[copied_to..];
    if !text.ends_with('\n') {
        text.push('\n');
    }

    let (outputs, rules): (Vec<_>, Vec<_>) = writer
        .into_memory_entries()
        .into_iter()
        .partition(|entry| entry.section == OUTPUT);
    // slugs wants a variable declared before any line uses it.
    if !outputs.is_empty() {
        let section = format!("{}\n", print_sections(&outputs).trim_start());
        let first_heading = preamble(&text).map_or(0, str::len);
        text.insert_str(first_heading, &section);
    }
    appended.extend(rules);
    text += &print_sections(&appended);

    if source.contains("\r\n") {
        text = text.replace("\r\n", "\n").replace('\n', "\r\n");
    }
    text
}

/// What becomes of one line.
struct RewrittenLine {
    /// A comment with its old text, and the formulas that stay in its section.
    in_place: String,
    /// The formulas that belong in another section.
    moved: Vec<Entry>,
}

/// `None` if the constraint is not a plain formula, as all in a slugs file are.
fn replace_line(
    spec: &Spec,
    writer: &mut FormulaWriter,
    id: ConstraintId,
    replacement: &Replacement,
) -> Option<RewrittenLine> {
    let constraint = &spec.constraints()[id];
    let Formula::Plain(temporal, _) = constraint.formula else {
        return None;
    };
    let old_line = &spec.source().text[spec.statement(id).span.clone()];
    let quote = &old_line[..old_line.floor_char_boundary(MAX_QUOTED_BYTES)];
    let mut name = constraint.name.replace(['@', '#'], "_");
    if replacement.side == constraint.side {
        name += "_eventually";
    }

    let mut staying = String::new();
    let mut moved = Vec::new();
    for formula in &replacement.formulas {
        let Entry { section, text } = writer.write(replacement.side, formula);
        if section == Section::Formulas(constraint.side, temporal) {
            staying += &format!("\n{text}");
        } else {
            // When the file is read again, this comment gives the line its name.
            let text = format!("# {name}: in place of {quote}\n{text}");
            moved.push(Entry::new(section, text));
        }
    }
    let comment = if staying.is_empty() {
        DROPPED_COMMENT
    } else {
        WEAKENED_COMMENT
    };
    let ellipsis = if quote == old_line { "" } else { " ..." };
    Some(RewrittenLine {
        in_place: format!("{comment} {quote}{ellipsis}{staying}"),
        moved,
    })
}
