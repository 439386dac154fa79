//! The user's own file with some constraints replaced, as text that the Spectra tool reads.

use std::collections::{BTreeMap, BTreeSet};

use super::BUILT_IN_TEXT;
use super::parse::parse_document;
use crate::base::inert;
use crate::spec::ast::*;
use crate::spec::{Constraint, RESPONSE_PATTERN, SPARE_RESPONSE_PATTERN, Spec};

type Edit = (Span, String);

/// Applies the edits; one that starts inside an earlier replacement is already covered by it.
fn apply(text: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|(span, _)| span.start);
    let (mut result, mut copied) = (String::new(), 0);
    for (span, replacement) in edits {
        if span.start >= copied {
            result.extend([&text[copied..span.start], &replacement]);
            copied = span.end;
        }
    }
    result + &text[copied..]
}

/// `text` with each imported path replaced for which `relocate` has another.
pub fn with_import_paths(text: &str, relocate: impl Fn(&str) -> Option<String>) -> String {
    let imports = parse_document("", text)
        .map(|document| document.imports)
        .unwrap_or_default();
    apply(
        text,
        imports
            .into_iter()
            .filter_map(|path| Some((path.span, format!("\"{}\"", relocate(&path.text)?))))
            .collect(),
    )
}

fn comment(lead: &str, text: &str, indent: &str) -> String {
    let padding = " ".repeat(lead.len());
    let leads = std::iter::once(lead).chain(std::iter::repeat(padding.as_str()));
    text.trim()
        .lines()
        .zip(leads)
        .map(|(line, lead)| format!("// {lead} {}\n{indent}", inert(line.trim())))
        .collect()
}

struct Rewriter<'a> {
    spec: &'a Spec,
    text: &'a str,
    edits: Vec<Edit>,
    taken_names: BTreeSet<String>,
    patterns_used: BTreeSet<String>,
    /// The conditions that have been given a `define`.
    defined: BTreeSet<String>,
}

impl Rewriter<'_> {
    fn legal(&mut self, formula: &Formula) -> Formula {
        let formula = legal(self.spec, formula);
        self.patterns_used
            .extend(formula.pattern().map(str::to_owned));
        formula
    }

    fn statement(
        &mut self,
        statement: &Statement,
        instances: &[(&Constraint, Option<&Vec<Formula>>)],
    ) {
        let changed: Vec<&Constraint> = instances
            .iter()
            .filter(|pair| pair.1.is_some())
            .map(|pair| pair.0)
            .collect();
        if changed.is_empty() {
            let legal = self.legal(&statement.formula);
            if let Formula::Response(..) = statement.formula {
                self.replace(statement, "as written:", Some(legal), Vec::new());
            }
            return;
        }
        let formulas = instances.iter().filter_map(|pair| pair.1).flatten();
        formulas
            .flat_map(Formula::expressions)
            .for_each(|expr| self.define(expr, statement.span.start));
        let is_whole = changed[0].binding.is_empty();
        let mut in_place = if is_whole {
            None
        } else {
            self.except(statement, &changed)
        };
        let (is_guarded, mut added) = (in_place.is_some(), Vec::new());
        for (constraint, replacement) in instances {
            let unchanged = if is_guarded {
                &[]
            } else {
                std::slice::from_ref(&constraint.formula)
            };
            for (position, formula) in replacement
                .map_or(unchanged, Vec::as_slice)
                .iter()
                .enumerate()
            {
                let mut formula = self.legal(formula);
                if let (Formula::Plain(_, body), true) = (&mut formula, is_whole) {
                    self.respell(body, &statement.formula_span);
                }
                if is_whole && position == 0 {
                    in_place = Some(formula);
                } else {
                    added.push(self.extra(statement, constraint, formula, position > 0));
                }
            }
        }
        self.replace(statement, "was:", in_place, added);
    }

    /// A quantified or parameterised formula that skips the `changed` instances, where that can be written.
    fn except(&self, statement: &Statement, changed: &[&Constraint]) -> Option<Formula> {
        let Formula::Plain(temporal, expr) = &statement.formula else {
            return None;
        };
        // A guard would expose these to checks that Spectra does not apply at the top of a formula.
        if matches!(&expr.kind, Kind::Call(name, _) if self.spec.is_pattern(name))
            || *temporal == Temporal::Justice
        {
            return None;
        }
        let mut guarded = expr.clone();
        let mut body = &mut guarded;
        for _ in statement.parameters.len()..changed[0].binding.len() {
            let Kind::Quantified { body: inner, .. } = &mut body.kind else {
                return None;
            };
            body = inner;
        }
        let differs = |(name, value): &(String, Expr)| {
            Expr::binary(Binary::Ne, Expr::name(name), value.clone())
        };
        let others = Expr::all(
            changed
                .iter()
                .map(|instance| Expr::any(instance.binding.iter().map(differs))),
        );
        *body = Expr::binary(Binary::Implies, others, body.clone());
        Some(Formula::Plain(*temporal, guarded))
    }

    /// Defines the conditions that `expr` names for the first time, above the statement at `start` and its comments.
    fn define(&mut self, expr: &Expr, start: usize) {
        for part in expr.walk() {
            if let Kind::Defined(name, body) = &part.kind
                && self.defined.insert(name.clone())
            {
                self.define(body, start);
                let (lead, mut at) = (
                    self.text[..start].rsplit('\n').next().unwrap_or_default(),
                    start,
                );
                let is_comment = |line: &&str| {
                    ["//", "--"]
                        .iter()
                        .any(|mark| line.trim_start().starts_with(mark))
                        && !line.contains("*/")
                };
                if lead.trim().is_empty() {
                    let comments = self.text[..start - lead.len()]
                        .split_inclusive('\n')
                        .rev()
                        .take_while(is_comment);
                    at -= lead.len() + comments.map(str::len).sum::<usize>();
                }
                self.edits
                    .push((at..at, format!("define {name} := {body};\n\n")));
            }
        }
    }

    /// Gives the simple parts of `expr` that come from the formula at `within` the spelling that they have there.
    fn respell(&self, expr: &mut Expr, within: &Span) {
        let span = expr.span.clone();
        let is_own = !span.is_empty() && within.start <= span.start && span.end <= within.end;
        let is_simple = matches!(&expr.kind, Kind::Binary(operator, ..) if operator.tightness() == Tightness::Compare);
        let mut respellings = self.spec.scope.main.document.respellings.iter();
        match self.text.get(span.clone()).filter(|_| is_own && is_simple) {
            Some(text)
                if !text.contains(['(', ')', '/', '\n'])
                    && !respellings.any(|edit| span.contains(&edit.0.start)) =>
            {
                expr.kind = Kind::Spelled(text.to_owned(), Box::new(expr.clone()));
            }
            _ => expr
                .operands_mut()
                .into_iter()
                .for_each(|operand| self.respell(operand, within)),
        }
    }

    /// A further statement, named in the manner of `beside`.
    fn extra(
        &mut self,
        beside: &Statement,
        constraint: &Constraint,
        formula: Formula,
        is_eventual: bool,
    ) -> Statement {
        let stem = constraint.name.replace(['[', '#'], "_").replace(']', "")
            + if is_eventual { "_eventually" } else { "" };
        let mut names =
            std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}_{number}")));
        let name = names
            .find(|name| !self.spec.declares(name) && self.taken_names.insert(name.clone()))
            .unwrap_or(stem);
        Statement {
            label: beside.label.as_ref().map(|_| Name {
                text: name.clone(),
                span: 0..0,
            }),
            comment_name: beside.comment_name.as_ref().map(|_| name),
            ..Statement::new(beside.side, formula)
        }
    }

    fn replace(
        &mut self,
        statement: &Statement,
        lead: &str,
        in_place: Option<Formula>,
        added: Vec<Statement>,
    ) {
        let Span { start, end } = statement.span;
        let before = &self.text[self.text[..start].rfind('\n').map_or(0, |at| at + 1)..start];
        let (opening, indent) = if before.trim().is_empty() {
            ("", before)
        } else {
            ("\n", "")
        };
        let after = self.text[end..].lines().next().unwrap_or_default();
        let ends_line = after.trim().is_empty()
            || ["//", "--"]
                .iter()
                .any(|mark| after.trim().starts_with(mark));
        if let Some(formula) = in_place {
            let old = comment(lead, &self.text[statement.formula_span.clone()], indent);
            self.edits.push((start..start, format!("{opening}{old}")));
            self.edits
                .push((statement.formula_span.clone(), formula.to_string()));
        } else {
            let old = comment(
                if added.is_empty() { "dropped:" } else { lead },
                &self.text[start..end],
                indent,
            );
            self.edits.push((
                start..end,
                format!("{opening}{}", if ends_line { old.trim_end() } else { &old }),
            ));
        }
        let keyword = self.text[start..]
            .split(|c: char| !c.is_alphabetic())
            .next()
            .unwrap_or_default();
        let at = if ends_line { end + after.len() } else { end };
        self.edits.push((
            at..at,
            added
                .iter()
                .map(|added| format!("\n{indent}{}", added.to_text(keyword)))
                .collect(),
        ));
    }

    fn finish(mut self) -> String {
        let document = &self.spec.scope.main.document;
        if document.module.is_none() {
            let starts = document
                .imports
                .last()
                .and_then(|path| Some(path.span.end + self.text[path.span.end..].find('\n')? + 1));
            self.edits.insert(
                0,
                (
                    starts.unwrap_or(0)..starts.unwrap_or(0),
                    "module Unnamed\n".to_owned(),
                ),
            );
        }
        // A formula that is written afresh needs no respelling, not even a bracket at its very end.
        let replaced: Vec<Span> = self
            .edits
            .iter()
            .map(|edit| edit.0.clone())
            .filter(|span| !span.is_empty())
            .collect();
        let is_covered = |span: &Span| {
            replaced
                .iter()
                .any(|outer| outer.start <= span.start && span.end <= outer.end)
        };
        self.edits.extend(
            document
                .respellings
                .iter()
                .filter(|edit| !is_covered(&edit.0))
                .cloned(),
        );
        let mut text = apply(self.text, self.edits);
        if !text.ends_with('\n') {
            text.push('\n');
        }
        for name in [RESPONSE_PATTERN, SPARE_RESPONSE_PATTERN] {
            if self.patterns_used.contains(name) && !self.spec.declares(name) {
                let (_, definition) = BUILT_IN_TEXT.split_once('\n').unwrap_or_default();
                text.push_str(&definition.replace(RESPONSE_PATTERN, name));
            }
        }
        text
    }
}

/// The file with each constraint in `changes` replaced by its formulas; none drops it.
pub fn rewritten(spec: &Spec, changes: &BTreeMap<usize, Vec<Formula>>) -> String {
    let taken_names = spec
        .constraints()
        .iter()
        .map(|constraint| constraint.stem().to_owned())
        .collect();
    let text = &spec.source().text;
    let mut rewriter = Rewriter {
        spec,
        text,
        edits: Vec::new(),
        taken_names,
        patterns_used: BTreeSet::new(),
        defined: BTreeSet::new(),
    };
    let mut first = 0;
    for instances in spec
        .constraints()
        .chunk_by(|a, b| a.statement == b.statement)
    {
        let replacements: Vec<_> = (first..)
            .zip(instances)
            .map(|(index, c)| (c, changes.get(&index)))
            .collect();
        rewriter.statement(
            &spec.scope.main.document.statements[instances[0].statement],
            &replacements,
        );
        first += instances.len();
    }
    rewriter.finish()
}

/// `formula` in a form that the Spectra tool reads.
pub fn legal(spec: &Spec, formula: &Formula) -> Formula {
    let Formula::Response(trigger, reply) = formula else {
        return formula.clone();
    };
    let name = if spec.declares(RESPONSE_PATTERN) {
        SPARE_RESPONSE_PATTERN
    } else {
        RESPONSE_PATTERN
    };
    Formula::instance(name, vec![trigger.clone(), reply.clone()])
}

/// The whole specification printed afresh, without its comments.
pub fn printed(spec: &Spec) -> String {
    let legal = rewritten(spec, &BTreeMap::new());
    parse_document("", &legal).map_or(legal, |document| document.to_string())
}
