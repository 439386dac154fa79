//! Text to [`Document`]: declarations and statements.

mod expr;
mod syntax_error;

use pest::Parser as _;
use pest::iterators::Pair;

use crate::base::{Error, limits};
use crate::spec::ast::*;
use crate::spec::is_keyword;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/spectra/grammar.pest"]
struct Grammar;

type Node<'a> = Pair<'a, Rule>;

pub fn parse_document(file: &str, text: &str) -> Result<Document, Error> {
    read(file, text, Rule::document, |reader, root| {
        root.into_inner().try_for_each(|item| reader.item(item))?;
        Ok(std::mem::take(&mut reader.document))
    })
}

pub fn parse_expression(file: &str, text: &str) -> Result<Expr, Error> {
    read(file, text, Rule::expression, |reader, root| {
        reader.expr(child(&root, Rule::expr))
    })
}

fn read<'a, T>(
    file: &'a str,
    text: &'a str,
    rule: Rule,
    build: impl FnOnce(&mut Reader<'a>, Node<'a>) -> Result<T, Error>,
) -> Result<T, Error> {
    if text.len() > limits::SPEC_BYTES {
        return Err(Error::in_file(
            file,
            format!(
                "a specification may have {} MiB at most",
                limits::SPEC_BYTES >> 20
            ),
        ));
    }
    // pest and the reader both recurse once per bracket.
    let stack = (syntax_error::bracket_depth(file, text)? + 16) * (24 << 10);
    stacker::maybe_grow(stack, stack, || {
        let mut roots = Grammar::parse(rule, text)
            .map_err(|error| syntax_error::explain(file, text, &error))?;
        let root = roots.next().expect("a parse yields its start rule");
        build(
            &mut Reader {
                file,
                text,
                document: Document::default(),
            },
            root,
        )
    })
}

struct Reader<'a> {
    file: &'a str,
    text: &'a str,
    document: Document,
}

fn span(node: &Node) -> Span {
    node.as_span().start()..node.as_span().end()
}

fn children<'a>(node: &Node<'a>, rule: Rule) -> impl Iterator<Item = Node<'a>> + use<'a> {
    node.clone()
        .into_inner()
        .filter(move |inner| inner.as_rule() == rule)
}

fn child<'a>(node: &Node<'a>, rule: Rule) -> Node<'a> {
    children(node, rule)
        .next()
        .expect("the grammar requires this child")
}

fn temporal(node: &Node) -> Temporal {
    match children(node, Rule::temporal)
        .next()
        .map(|word| word.as_str())
    {
        None | Some("ini" | "initially") => Temporal::Initially,
        Some("G" | "trans") => Temporal::Trans,
        Some("alw" | "always") => Temporal::Always,
        Some(_) => Temporal::Justice,
    }
}

impl<'a> Reader<'a> {
    fn error(&self, span: Span, message: impl Into<String>) -> Error {
        Error::at(self.file, self.text, span, message)
    }

    fn name(&mut self, node: &Node) -> Name {
        let written = node.as_str();
        if is_keyword(written) {
            self.document
                .respellings
                .push((span(node), format!("^{written}")));
        }
        Name {
            text: written.trim_start_matches('^').to_owned(),
            span: span(node),
        }
    }

    fn exprs(&mut self, node: &Node) -> Result<Vec<Expr>, Error> {
        children(node, Rule::expr)
            .map(|expr| self.expr(expr))
            .collect()
    }

    fn binders(&mut self, node: &Node) -> Result<Vec<Binder>, Error> {
        children(node, Rule::binder)
            .map(|binder| self.binder(&binder))
            .collect()
    }

    fn binder(&mut self, node: &Node) -> Result<Binder, Error> {
        Ok(Binder {
            ty: self.ty(&child(node, Rule::ty))?,
            name: self.name(&child(node, Rule::name)),
        })
    }

    fn range(&mut self, node: &Node) -> Result<BaseType, Error> {
        let mut bounds = self.exprs(node)?;
        Ok(BaseType::Range(bounds.remove(0), bounds.remove(0)))
    }

    fn ty(&mut self, node: &Node) -> Result<TypeExpr, Error> {
        let first = node
            .clone()
            .into_inner()
            .next()
            .expect("a type starts with its base");
        let base = match first.as_rule() {
            Rule::boolean => BaseType::Boolean,
            Rule::range => self.range(&first)?,
            Rule::enumeration if let Some(numeral) = children(&first, Rule::number).next() => {
                return Err(self
                    .error(span(&numeral), "an enum of numerals is not supported")
                    .with_help("write a range, such as `Int(0..2)`"));
            }
            Rule::enumeration => {
                BaseType::Enum(first.into_inner().map(|value| self.name(&value)).collect())
            }
            _ => BaseType::Named(self.name(&first)),
        };
        Ok(TypeExpr {
            base,
            sizes: self.exprs(node)?,
        })
    }

    fn lines(&mut self, node: &Node) -> Result<Vec<(Temporal, Expr)>, Error> {
        children(node, Rule::line)
            .map(|line| Ok((temporal(&line), self.expr(child(&line, Rule::expr))?)))
            .collect()
    }

    fn item(&mut self, node: Node<'a>) -> Result<(), Error> {
        match node.as_rule() {
            Rule::import => {
                let path = child(&node, Rule::path);
                let text = path.as_str()[1..path.as_str().len() - 1].to_owned();
                self.document.imports.push(Name {
                    text,
                    span: span(&path),
                });
            }
            Rule::header => self.document.module = Some(self.name(&child(&node, Rule::name)).text),
            Rule::constraint => {
                let statement = self.statement(&node)?;
                self.document.statements.push(statement);
            }
            Rule::defines => {
                children(&node, Rule::define).try_for_each(|define| self.item(define))?
            }
            Rule::regexps => {
                children(&node, Rule::regexp).try_for_each(|regexp| self.item(regexp))?
            }
            Rule::weight => {
                let error = self.error(
                    span(&child(&node, Rule::kw_weight)),
                    "weights are not supported",
                );
                return Err(
                    error.with_help("a `weight` needs an energy bound that the file does not give")
                );
            }
            Rule::regtest | Rule::EOI => {}
            _ => {
                let definition = self.definition(&node)?;
                self.document.definitions.push(definition);
            }
        }
        Ok(())
    }

    fn definition(&mut self, node: &Node) -> Result<(Name, Definition), Error> {
        if let Rule::variable | Rule::monitor = node.as_rule() {
            let Binder { ty, name } = self.binder(&child(node, Rule::binder))?;
            let definition = match children(node, Rule::owner)
                .next()
                .map(|owner| owner.as_str())
            {
                None => Definition::Monitor(ty, self.lines(node)?, None),
                Some("env" | "envvar" | "in" | "input") => Definition::Variable(Owner::Env, ty),
                Some("aux" | "auxvar") => Definition::Variable(Owner::Aux, ty),
                Some(_) => Definition::Variable(Owner::Sys, ty),
            };
            return Ok((name, definition));
        }
        let mut names: Vec<Name> = children(node, Rule::name)
            .map(|name| self.name(&name))
            .collect();
        let name = names.remove(0);
        let definition = match node.as_rule() {
            Rule::alias => Definition::Alias(self.ty(&child(node, Rule::ty))?),
            Rule::define => {
                let mut sizes = self.exprs(node)?;
                let body = match children(node, Rule::table).next() {
                    Some(table) => self.table(table)?,
                    None => sizes.pop().expect("a define has a body"),
                };
                Definition::Define(sizes, body)
            }
            Rule::predicate => {
                Definition::Predicate(self.binders(node)?, self.expr(child(node, Rule::expr))?)
            }
            Rule::pattern => Definition::Pattern(Pattern {
                parameters: names,
                variables: self.binders(node)?,
                lines: self.lines(node)?,
            }),
            Rule::counter => {
                let ty = TypeExpr {
                    base: self.range(node)?,
                    sizes: Vec::new(),
                };
                Definition::Monitor(ty, self.lines(node)?, Some(self.counting(node)?))
            }
            _ => Definition::Regexp(self.regex(child(node, Rule::regex))?),
        };
        Ok((name, definition))
    }

    fn table(&mut self, node: Node) -> Result<Expr, Error> {
        let span = span(&node);
        let cell = |cell: Node| {
            if cell.as_rule() == Rule::table {
                self.table(cell)
            } else {
                self.expr(cell)
            }
        };
        Ok(Expr {
            kind: Kind::Table(node.into_inner().map(cell).collect::<Result<_, _>>()?),
            span,
        })
    }

    fn counting(&mut self, node: &Node) -> Result<Counting, Error> {
        let mut counting = Counting::default();
        for clause in children(node, Rule::on_event) {
            let event = match child(&clause, Rule::event).as_str() {
                "inc:" => Event::Inc,
                "dec:" => Event::Dec,
                _ => Event::Reset,
            };
            counting
                .events
                .push((event, self.expr(child(&clause, Rule::expr))?));
        }
        for clause in children(node, Rule::at_bound) {
            let policy = match child(&clause, Rule::policy).as_str() {
                "keep" => AtBound::Keep,
                "modulo" => AtBound::Modulo,
                _ => AtBound::Stuck,
            };
            match child(&clause, Rule::bound).as_str() {
                "overflow:" => counting.overflow = policy,
                _ => counting.underflow = policy,
            }
        }
        Ok(counting)
    }

    fn statement(&mut self, node: &Node) -> Result<Statement, Error> {
        let keyword = child(node, Rule::side);
        let (label, parameters) = match children(node, Rule::label).next() {
            Some(label) => (
                Some(self.name(&child(&label, Rule::name))),
                self.binders(&label)?,
            ),
            None => (None, Vec::new()),
        };
        let body = node
            .clone()
            .into_inner()
            .rev()
            .nth(1)
            .expect("a formula precedes the semicolon");
        let mut regexes = children(&body, Rule::regex)
            .map(|r| self.regex(r))
            .collect::<Result<Vec<_>, _>>()?;
        let formula = match body.as_rule() {
            Rule::trigger => Formula::Trigger(regexes.remove(0), regexes.remove(0)),
            Rule::repeated => Formula::Repeated(temporal(&body), regexes.remove(0)),
            Rule::existential => Formula::Existential(body.as_str().to_owned()),
            _ => Formula::Plain(temporal(&body), self.expr(child(&body, Rule::expr))?),
        };
        let comment = self.text[span(&keyword).end..]
            .trim_start_matches([' ', '\t'])
            .strip_prefix("--");
        let comment_name = comment
            .and_then(|rest| rest.lines().next())
            .map(str::trim)
            .filter(|word| {
                word.starts_with(|c: char| c.is_alphanumeric() || c == '_')
                    && word
                        .chars()
                        .all(|c| c.is_alphanumeric() || "_.-".contains(c))
            });
        Ok(Statement {
            place_name: None,
            is_fixed: false,
            side: if keyword.as_str().starts_with('a') {
                Side::Assumption
            } else {
                Side::Guarantee
            },
            label,
            comment_name: comment_name.map(str::to_owned),
            parameters,
            formula,
            span: span(node),
            formula_span: span(&body).start..span(node).end - 1,
        })
    }
}
