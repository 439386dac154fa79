//! Edits the text of a Spectra file, following its indentation and keeping its comments in place.

use crate::base::inert;
use crate::spec::ast::{Formula, Name, Span, Statement, TextEdit};

/// Why a piece of the old text has become a comment.
#[derive(Clone, Copy)]
pub enum Reason {
    /// It means the same as its replacement, but Spectra cannot read it.
    Translated,
    Changed,
    Dropped,
}

impl Reason {
    fn label(self) -> &'static str {
        match self {
            Self::Translated => "as written:",
            Self::Changed => "was:",
            Self::Dropped => "dropped:",
        }
    }
}

/// Collects edits, all in terms of offsets in the original text, and applies them at the end.
pub struct Editor<'a> {
    text: &'a str,
    /// Edits that start at the same offset are applied in this order.
    edits: Vec<TextEdit>,
}

impl<'a> Editor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            edits: Vec::new(),
        }
    }

    pub fn replace(&mut self, span: Span, replacement: String) {
        self.edits.push(TextEdit::replace(span, replacement));
    }

    fn insert(&mut self, offset: usize, text: String) {
        self.edits.push(TextEdit::insert(offset, text));
    }

    /// Gives `statement` another formula, and puts the old one in a comment above it.
    pub fn replace_formula(&mut self, statement: &Statement, formula: &Formula, reason: Reason) {
        let surroundings = self.surroundings(statement);
        let old_formula = &self.text[statement.formula_span.clone()];
        self.insert(
            statement.span.start,
            surroundings.comment(reason, old_formula),
        );
        self.replace(statement.formula_span.clone(), formula.to_string());
    }

    pub fn comment_out(&mut self, statement: &Statement, reason: Reason) {
        let surroundings = self.surroundings(statement);
        let mut comment = surroundings.comment(reason, &self.text[statement.span.clone()]);
        if surroundings.ends_line() {
            comment.truncate(comment.trim_end().len());
        }
        self.replace(statement.span.clone(), comment);
    }

    /// Puts each of `added` on a new line, with the indentation of `statement` and its style of
    /// keyword.
    pub fn insert_statements_after(&mut self, statement: &Statement, added: &[Statement]) {
        let surroundings = self.surroundings(statement);
        let keyword = self.text[statement.span.start..]
            .split(|c: char| !c.is_alphabetic())
            .next()
            .unwrap_or_default();
        let mut lines = String::new();
        for new in added {
            let keyword = match keyword {
                _ if new.side == statement.side => keyword,
                "asm" => "gar",
                _ => "guarantee",
            };
            lines += &format!("\n{}{}", surroundings.indent(), new.to_text(keyword));
        }
        let mut offset = statement.span.end;
        if surroundings.ends_line() {
            // A comment at the end of the line stays with the old statement.
            offset += surroundings.after.len();
        }
        self.insert(offset, lines);
    }

    /// Inserts `text` before `statement`, and before the comment lines directly above it.
    pub fn insert_above(&mut self, statement: &Statement, text: String) {
        let surroundings = self.surroundings(statement);
        let mut offset = statement.span.start;
        if surroundings.starts_line() {
            offset -= surroundings.before.len();
            for line in self.text[..offset].split_inclusive('\n').rev() {
                // A line with `*/` may be the end of a block comment.
                if !is_line_comment(line) || line.contains("*/") {
                    break;
                }
                offset -= line.len();
            }
        }
        self.insert(offset, text);
    }

    /// Inserts `header` below the last of `imports`, ahead of anything else that goes there.
    pub fn insert_header(&mut self, imports: &[Name], header: &str) {
        let mut offset = 0;
        if let Some(path) = imports.last()
            && let Some(rest_of_line) = self.text[path.span.end..].find('\n')
        {
            offset = path.span.end + rest_of_line + 1;
        }
        self.edits.insert(0, TextEdit::insert(offset, header));
    }

    /// Adds the respellings that lie outside all replaced text. One at the very end of such text,
    /// which is a closing bracket, counts as inside it.
    pub fn add_respellings(&mut self, respellings: &[TextEdit]) {
        let replaced: Vec<Span> = self
            .edits
            .iter()
            .map(|edit| edit.span.clone())
            .filter(|span| !span.is_empty())
            .collect();
        for respelling in respellings {
            if !replaced.iter().any(|span| encloses(span, &respelling.span)) {
                self.edits.push(respelling.clone());
            }
        }
    }

    /// The edited text. An edit that starts inside text that another has replaced is skipped.
    pub fn finish(mut self) -> String {
        self.edits.sort_by_key(|edit| edit.span.start);
        let mut edited = String::new();
        let mut consumed = 0;
        for TextEdit { span, replacement } in &self.edits {
            if span.start >= consumed {
                edited += &self.text[consumed..span.start];
                edited += replacement;
                consumed = span.end;
            }
        }
        edited + &self.text[consumed..]
    }

    fn surroundings(&self, statement: &Statement) -> Surroundings<'a> {
        let Span { start, end } = statement.span;
        Surroundings {
            before: self.text[..start].rsplit('\n').next().unwrap_or_default(),
            after: self.text[end..].lines().next().unwrap_or_default(),
        }
    }
}

/// The text that shares a line with a statement.
struct Surroundings<'a> {
    /// What precedes it on its first line.
    before: &'a str,
    /// What follows it on its last line.
    after: &'a str,
}

impl Surroundings<'_> {
    fn starts_line(&self) -> bool {
        self.before.trim().is_empty()
    }

    /// Whether no code follows on the same line.
    fn ends_line(&self) -> bool {
        self.after.trim().is_empty() || is_line_comment(self.after)
    }

    fn indent(&self) -> &str {
        if self.starts_line() { self.before } else { "" }
    }

    /// `old_text` as comment lines, to go where the statement starts. They end with a line break
    /// and the indentation, so that code can follow.
    fn comment(&self, reason: Reason, old_text: &str) -> String {
        let mut comment = String::new();
        if !self.starts_line() {
            comment.push('\n');
        }
        let label = reason.label();
        let padding = " ".repeat(label.len());
        for (position, line) in old_text.trim().lines().enumerate() {
            let margin = if position == 0 { label } else { &padding };
            comment += &format!("// {margin} {}\n{}", inert(line.trim()), self.indent());
        }
        comment
    }
}

fn is_line_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with("//") || line.starts_with("--")
}

pub fn encloses(outer: &Span, inner: &Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}
