//! Splits a specification's text into tokens, and highlights its keywords and comments.

use ratatui::text::Span;

use crate::spec::is_keyword;
use crate::tui::theme::{FAINT, KEYWORD, PLAIN, span};

const BLOCK_OPENER: &str = "/*";
const BLOCK_CLOSER: &str = "*/";
const COMMENT_OPENERS: [&str; 3] = ["//", "--", BLOCK_OPENER];

/// A run of characters of one class is one token.
#[derive(Clone, Copy, PartialEq)]
enum CharClass {
    Name,
    Space,
    Arrow,
}

fn class_of(character: char) -> Option<CharClass> {
    match character {
        '_' => Some(CharClass::Name),
        ' ' => Some(CharClass::Space),
        '-' | '<' | '>' | '=' => Some(CharClass::Arrow),
        _ if character.is_alphanumeric() => Some(CharClass::Name),
        _ => None,
    }
}

/// Names, runs of spaces, arrows, and single other characters. Together they make up `text`.
pub(super) fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let length = match class_of(first) {
            Some(class) => rest
                .find(|character| class_of(character) != Some(class))
                .unwrap_or(rest.len()),
            None => first.len_utf8(),
        };
        let (token, remainder) = rest.split_at(length);
        tokens.push(token);
        rest = remainder;
    }
    tokens
}

/// One list of spans for each line of a Spectra file.
pub fn highlighted(text: &str) -> Vec<Vec<Span<'static>>> {
    let mut highlighter = Highlighter::default();
    let mut lines = Vec::new();
    for line in text.lines() {
        lines.push(highlighter.highlight_line(line));
    }
    lines
}

/// What one line leaves for the next.
#[derive(Default)]
struct Highlighter {
    is_in_block_comment: bool,
}

impl Highlighter {
    fn highlight_line(&mut self, line: &str) -> Vec<Span<'static>> {
        let mut spans = Vec::new();
        let mut rest = line;
        while !rest.is_empty() {
            let (code, after_code) = rest.split_at(self.code_length(rest));
            for token in tokens(code) {
                let style = if is_keyword(token) { KEYWORD } else { PLAIN };
                spans.push(span(token, style));
            }
            let (comment, after_comment) = self.take_comment(after_code);
            spans.push(span(comment, FAINT));
            rest = after_comment;
        }
        spans
    }

    /// How many bytes of `text` come before the first comment.
    fn code_length(&self, text: &str) -> usize {
        if self.is_in_block_comment {
            return 0;
        }
        let openings = COMMENT_OPENERS
            .iter()
            .filter_map(|opener| text.find(opener));
        openings.min().unwrap_or(text.len())
    }

    /// Splits `text`, which starts with a comment, into that comment and what follows it.
    fn take_comment<'a>(&mut self, text: &'a str) -> (&'a str, &'a str) {
        if text.starts_with(BLOCK_OPENER) {
            self.is_in_block_comment = true;
        }
        if self.is_in_block_comment
            && let Some(position) = text.find(BLOCK_CLOSER)
        {
            self.is_in_block_comment = false;
            return text.split_at(position + BLOCK_CLOSER.len());
        }
        (text, "")
    }
}
