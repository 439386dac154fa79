//! Parses Spectra text into a [`Document`].
//!
//! pest parses the text by `grammar.pest`. A [`TreeBuilder`] then converts pest's nodes to the
//! syntax tree, and reports the errors that the grammar does not catch.

mod brackets;
mod declaration;
mod expr;
mod node;
mod regex;
mod statement;
mod syntax_error;

use pest::Parser as _;

use self::node::{Node, child, span};
use crate::base::{Error, limits};
use crate::spec::ast::{Document, Expr, Name, Span, TextEdit};
use crate::spec::is_keyword;

/// pest and the tree builder both recurse once for each open bracket, and take this much stack.
const STACK_BYTES_PER_BRACKET: usize = 24 << 10;

/// The stack that is needed outside all brackets.
const BASE_STACK_BYTES: usize = 16 * STACK_BYTES_PER_BRACKET;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/spectra/grammar.pest"]
struct Grammar;

/// Error messages call the text `file_name`.
pub fn parse_document(file_name: &str, text: &str) -> Result<Document, Error> {
    parse(file_name, text, Rule::document, |mut builder, root| {
        for item in root.into_inner() {
            builder.add_item(&item)?;
        }
        Ok(builder.document)
    })
}

/// Parses a text that is one expression. Error messages call it `file_name`.
pub fn parse_expression(file_name: &str, text: &str) -> Result<Expr, Error> {
    parse(file_name, text, Rule::expression, |mut builder, root| {
        builder.child_expr(&root)
    })
}

/// Parses `text` as `start_rule` and runs `build` on the result, with enough stack for both.
fn parse<'a, T>(
    file_name: &'a str,
    text: &'a str,
    start_rule: Rule,
    build: impl FnOnce(TreeBuilder<'a>, Node<'a>) -> Result<T, Error>,
) -> Result<T, Error> {
    if text.len() > limits::SPEC_BYTES {
        let mebibytes = limits::SPEC_BYTES >> 20;
        let message = format!("a specification may have {mebibytes} MiB at most");
        return Err(Error::in_file(file_name, message));
    }
    let depth = brackets::deepest_nesting(file_name, text)?;
    let stack_bytes = BASE_STACK_BYTES + depth * STACK_BYTES_PER_BRACKET;
    stacker::maybe_grow(stack_bytes, stack_bytes, || {
        let mut roots = Grammar::parse(start_rule, text)
            .map_err(|error| syntax_error::explain(file_name, text, &error))?;
        let root = roots.next().expect("a parse yields its start rule");
        let builder = TreeBuilder {
            file_name,
            text,
            document: Document::default(),
        };
        build(builder, root)
    })
}

struct TreeBuilder<'a> {
    file_name: &'a str,
    text: &'a str,
    /// What has been built so far.
    document: Document,
}

impl TreeBuilder<'_> {
    fn error(&self, span: Span, message: impl Into<String>) -> Error {
        Error::at(self.file_name, self.text, span, message)
    }

    fn check_nesting(&self, depth: usize, span: &Span) -> Result<(), Error> {
        if depth > limits::NESTING {
            let message = format!("operators nest more than {} deep", limits::NESTING);
            return Err(self.error(span.clone(), message));
        }
        Ok(())
    }

    /// Notes an edit that the text needs before the Spectra tool will read it.
    fn add_respelling(&mut self, edit: TextEdit) {
        self.document.respellings.push(edit);
    }

    /// Reads a name without its `^`. A keyword that lacks the `^` gets one when it is written back.
    fn name(&mut self, node: &Node) -> Name {
        let written = node.as_str();
        if is_keyword(written) {
            self.add_respelling(TextEdit::replace(span(node), format!("^{written}")));
        }
        Name {
            text: written.trim_start_matches('^').to_owned(),
            span: span(node),
        }
    }

    fn child_name(&mut self, node: &Node) -> Name {
        self.name(&child(node, Rule::name))
    }
}
