//! The user's own slugs file, with some lines replaced.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::sections::Section;
use super::write::Writer;
use crate::spec::Spec;
use crate::spec::ast::*;

/// A line that is longer is not repeated in full as a comment.
const LONGEST_QUOTE: usize = 400;

/// A formula that stays in its section takes the place of the old line, and the others go to the end of the file.
pub fn rewritten(spec: &Spec, changes: &BTreeMap<usize, Vec<Formula>>) -> String {
    let (source, mut writer) = (&spec.source().text, Writer::new(spec));
    let (mut text, mut copied, mut moved) = (String::new(), 0, Vec::new());
    for (&index, formulas) in changes {
        let constraint = &spec.constraints()[index];
        let Formula::Plain(temporal, _) = constraint.formula else {
            continue;
        };
        let span = &spec.scope.main.document.statements[constraint.statement].span;
        let lines = formulas
            .iter()
            .map(|formula| writer.line(constraint.side, formula));
        let (here, elsewhere): (Vec<_>, Vec<_>) =
            lines.partition(|line| line.0 == Section::Formulas(constraint.side, temporal));
        let old = &source[span.clone()];
        let quote = &old[..old.floor_char_boundary(LONGEST_QUOTE)];
        text += &source[copied..span.start];
        text += &format!(
            "# {}: {quote}{}",
            if here.is_empty() { "dropped" } else { "was" },
            if quote == old { "" } else { " ..." }
        );
        text.extend(here.iter().map(|line| format!("\n{}", line.1)));
        let title = constraint.name.replace(['@', '#'], "_");
        moved.extend(elsewhere.into_iter().map(|(section, line)| {
            (
                section,
                format!("# {title}_eventually: in place of {quote}\n{line}"),
            )
        }));
        copied = span.end;
    }
    text += &source[copied..];
    if !text.ends_with('\n') {
        text.push('\n');
    }
    // slugs wants a variable declared before a line uses it, and so at the top.
    let (outputs, rules): (Vec<_>, Vec<_>) = writer
        .memory_lines()
        .into_iter()
        .partition(|line| matches!(line.0, Section::Variables(_)));
    let first_heading = text
        .split_inclusive('\n')
        .take_while(|line| !line.trim_start().starts_with('['))
        .map(str::len)
        .sum();
    if !outputs.is_empty() {
        text.insert_str(
            first_heading,
            &format!("{}\n", in_sections(outputs).trim_start()),
        );
    }
    moved.extend(rules);
    text += &in_sections(moved);
    if source.contains("\r\n") {
        text.replace("\r\n", "\n").replace('\n', "\r\n")
    } else {
        text
    }
}

pub fn in_sections(lines: Vec<(Section, String)>) -> String {
    let sections = lines
        .iter()
        .map(|line| line.0)
        .unique_by(|section| section.heading());
    let body = |section: Section| {
        lines
            .iter()
            .filter(|line| line.0 == section)
            .map(|line| &line.1)
            .join("\n")
    };
    sections
        .map(|section| format!("\n[{}]\n{}\n", section.heading(), body(section)))
        .collect()
}
