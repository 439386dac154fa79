//! Cuts a slugs file into lines, each with its section and the comment above it.
//!
//! ```text
//! [SYS_TRANS]
//! # water rule: pump when the water is high
//! highwater -> pump'
//! ```

use std::mem;

use itertools::Itertools;

use crate::base::{Error, closest_spelling, quoted};
use crate::spec::ast::Span;
use crate::syntax::slugs::sections::{
    DROPPED_COMMENT, HEADINGS, LIMITS_COMMENT, Section, WEAKENED_COMMENT,
};

const MAX_WORDS_IN_NAME: usize = 8;
/// Sections of plug-ins of slugs that solve other games than GR(1).
const PLUG_IN_HEADINGS: [&str; 4] = ["OUTPUT_F", "OUTPUT_S", "OUTPUT_A", "OUTPUT_B"];

/// A line that has a declaration or a formula.
pub struct Line<'a> {
    pub section: Section,
    /// Without its brackets.
    pub heading: &'a str,
    /// Counted from 1.
    pub number: usize,
    pub text: &'a str,
    pub span: Span,
    /// The comment right above it, or empty. One with a weakened line's old text does not count.
    pub comment: &'a str,
}

impl Line<'_> {
    /// The integer, primed or not, that this line keeps in range. The compiler of slugs writes
    /// `## Variable limits: 2<=x<=9` above such a line.
    pub fn limited_integer(&self) -> Option<&str> {
        self.comment
            .strip_prefix(LIMITS_COMMENT)?
            .split("<=")
            .nth(1)
    }

    /// A name made of the comment up to any colon, if that is a few words and no formula.
    pub fn comment_name(&self) -> Option<String> {
        if let Some(integer) = self.limited_integer() {
            return Some(format!("range_of_{}", integer.trim_end_matches('\'')));
        }
        let title = self.comment.trim_start_matches('#').split(':').next()?;
        let is_formula = title.contains(['&', '|', '!', '=', '>', '$', '^']);
        if is_formula || !title.contains(char::is_alphabetic) {
            return None;
        }
        let words = title
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .filter(|word| !word.is_empty())
            .collect_vec();
        if words.len() > MAX_WORDS_IN_NAME {
            return None;
        }
        Some(words.join("_"))
    }
}

/// Whether the first line that is no comment is a heading. No Spectra file starts so.
pub fn starts_with_heading(text: &str) -> bool {
    let first = text.lines().map(trim).find(|line| is_content(line));
    first.and_then(parse_heading).is_some_and(|name| {
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphabetic() || c == '_')
    })
}

/// All that stands above the first section, if the text has one. slugs skips it.
pub fn preamble(text: &str) -> Option<&str> {
    let heading = text.split_inclusive('\n').find(|line| {
        parse_heading(trim(line)).is_some_and(|name| Section::with_heading(name).is_some())
    })?;
    Some(&text[..span_within(text, heading).start])
}

/// The number of the first line that is skipped because it stands above the first section.
pub fn first_skipped_line(text: &str) -> Option<usize> {
    let index = preamble(text)?.lines().map(trim).position(is_content)?;
    Some(index + 1)
}

fn is_content(line: &str) -> bool {
    !line.is_empty() && !line.starts_with('#')
}

/// Every line in a section of `text` that is not blank or a comment.
pub fn split_lines<'a>(file: &str, text: &'a str) -> Result<Vec<Line<'a>>, Error> {
    let mut lines = Vec::new();
    let mut current_section = None;
    let mut last_comment = "";
    for (index, line) in text.lines().map(trim).enumerate() {
        if line.starts_with('#') {
            if line.starts_with(DROPPED_COMMENT) {
                // The comment before this one was that of the dropped line.
                last_comment = "";
            } else if !line.starts_with(WEAKENED_COMMENT) {
                last_comment = line;
            }
            continue;
        }
        let comment = mem::take(&mut last_comment);
        if line.is_empty() {
            continue;
        }
        let span = span_within(text, line);
        if let Some(heading) = parse_heading(line) {
            let Some(section) = Section::with_heading(heading) else {
                return Err(unknown_heading(file, text, span, heading));
            };
            current_section = Some((heading, section));
            continue;
        }
        let Some((heading, section)) = current_section else {
            continue;
        };
        lines.push(Line {
            section,
            heading,
            number: index + 1,
            text: line,
            span,
            comment,
        });
    }
    Ok(lines)
}

fn unknown_heading(file: &str, text: &str, line_span: Span, heading: &str) -> Error {
    if PLUG_IN_HEADINGS.contains(&heading) {
        let message =
            format!("[{heading}] belongs to a plug-in of slugs that plays another game than GR(1)");
        return Error::at(file, text, line_span, message);
    }
    let message = format!("unknown section {}", quoted(&text[line_span.clone()]));
    let near = closest_spelling(heading, HEADINGS.map(|(known, _)| known));
    Error::at(file, text, line_span, message).suggesting(near)
}

/// The name in `[NAME]`, which a comment may follow. A formula in square brackets is no heading.
fn parse_heading(line: &str) -> Option<&str> {
    let before_comment = line.split('#').next()?;
    let name = before_comment.trim().strip_prefix('[')?.strip_suffix(']')?;
    let is_words = name
        .chars()
        .all(|c| c.is_alphanumeric() || "_- ".contains(c));
    if is_words { Some(name) } else { None }
}

/// Also removes a byte-order mark.
fn trim(line: &str) -> &str {
    line.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}

/// Where `part` lies in `text`, of which it must be a slice.
fn span_within(text: &str, part: &str) -> Span {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    start..start + part.len()
}
