//! The tokens of one line, each with its place in the file.

use pest::Parser;

use super::sections::Line;
use crate::spec::ast::Span;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/slugs/grammar.pest"]
struct Grammar;

pub type Symbol = Rule;

#[derive(Clone)]
pub struct Token<'a> {
    pub symbol: Symbol,
    pub text: &'a str,
    pub span: Span,
}

/// `None` if the line is not of this `kind`.
pub fn tokens<'a>(kind: Symbol, line: &Line<'a>) -> Option<Vec<Token<'a>>> {
    let pairs = Grammar::parse(kind, line.text)
        .ok()?
        .filter(|pair| pair.as_rule() != Rule::EOI);
    let token = |pair: pest::iterators::Pair<'a, Rule>| {
        let span = line.span.start + pair.as_span().start()..line.span.start + pair.as_span().end();
        Token {
            symbol: pair.as_rule(),
            text: pair.as_str(),
            span,
        }
    };
    Some(pairs.map(token).collect())
}
