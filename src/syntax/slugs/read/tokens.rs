//! The tokens of one line, each with its place in the file.

use pest::Parser;

use super::lines::Line;
use crate::spec::ast::Span;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/slugs/read/grammar.pest"]
struct Grammar;

#[derive(Clone)]
pub struct Token<'a> {
    pub rule: Rule,
    pub text: &'a str,
    pub span: Span,
}

/// `None` if the line does not match `line_rule`. Every line matches `prefix` and `infix`.
pub fn tokenise<'a>(line_rule: Rule, line: &Line<'a>) -> Option<Vec<Token<'a>>> {
    let pairs = Grammar::parse(line_rule, line.text).ok()?;
    let offset = line.span.start;
    let tokens = pairs
        .filter(|pair| pair.as_rule() != Rule::EOI)
        .map(|pair| Token {
            rule: pair.as_rule(),
            text: pair.as_str(),
            span: offset + pair.as_span().start()..offset + pair.as_span().end(),
        });
    Some(tokens.collect())
}
