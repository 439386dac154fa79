//! Builds the top-level items of a file, its definitions, and the types in them.

use super::node::{Node, all_children, child, children, optional_child, span};
use super::statement::temporal_prefix;
use super::{Rule, TreeBuilder};
use crate::base::Error;
use crate::spec::ast::*;

impl TreeBuilder<'_> {
    pub(super) fn add_item(&mut self, node: &Node) -> Result<(), Error> {
        match node.as_rule() {
            Rule::import => self.document.imports.push(imported_path(node)),
            Rule::header => self.document.module = Some(self.child_name(node).text),
            Rule::constraint => {
                let statement = self.statement(node)?;
                self.document.statements.push(statement);
            }
            Rule::defines => {
                for define in children(node, Rule::define) {
                    self.add_definition(&define)?;
                }
            }
            Rule::regexps => {
                for regexp in children(node, Rule::regexp) {
                    self.add_definition(&regexp)?;
                }
            }
            Rule::variable | Rule::monitor => self.add_variable_or_monitor(node)?,
            Rule::weight => {
                let keyword = child(node, Rule::kw_weight);
                return Err(self
                    .error(span(&keyword), "weights are not supported")
                    .with_help("a `weight` needs an energy bound that the file does not give"));
            }
            Rule::regtest | Rule::EOI => {}
            _ => self.add_definition(node)?,
        }
        Ok(())
    }

    fn add_variable_or_monitor(&mut self, node: &Node) -> Result<(), Error> {
        let Binder { ty, name } = self.binder(&child(node, Rule::binder))?;
        let definition = match optional_child(node, Rule::owner) {
            Some(keyword) => Definition::Variable(owner(&keyword), ty),
            None => Definition::Monitor(ty, self.body_lines(node)?, None),
        };
        self.document.definitions.push((name, definition));
        Ok(())
    }

    /// Adds any of the definitions that start with their name.
    fn add_definition(&mut self, node: &Node) -> Result<(), Error> {
        let name = self.child_name(node);
        let definition = match node.as_rule() {
            Rule::alias => Definition::Alias(self.type_expr(&child(node, Rule::ty))?),
            Rule::define => self.define(node)?,
            Rule::predicate => {
                let parameters = self.child_binders(node)?;
                Definition::Predicate(parameters, self.child_expr(node)?)
            }
            Rule::pattern => Definition::Pattern(self.pattern(node)?),
            Rule::counter => self.counter(node)?,
            Rule::regexp => Definition::Regexp(self.regex(&child(node, Rule::regex))?),
            rule => unreachable!("{rule:?} is not a definition"),
        };
        self.document.definitions.push((name, definition));
        Ok(())
    }

    fn define(&mut self, node: &Node) -> Result<Definition, Error> {
        let mut sizes = self.child_exprs(node)?;
        let body = match optional_child(node, Rule::table) {
            Some(table) => self.table(&table)?,
            None => sizes.pop().expect("the last expression is the body"),
        };
        Ok(Definition::Define(sizes, body))
    }

    fn table(&mut self, node: &Node) -> Result<Expr, Error> {
        let mut cells = Vec::new();
        for cell in all_children(node) {
            cells.push(match cell.as_rule() {
                Rule::table => self.table(&cell)?,
                _ => self.expr(&cell)?,
            });
        }
        Ok(Expr {
            kind: ExprKind::Table(cells),
            span: span(node),
        })
    }

    fn pattern(&mut self, node: &Node) -> Result<Pattern, Error> {
        // The first name is the pattern's own.
        let parameters = children(node, Rule::name)
            .skip(1)
            .map(|parameter| self.name(&parameter))
            .collect();
        Ok(Pattern {
            parameters,
            variables: self.child_binders(node)?,
            lines: self.body_lines(node)?,
        })
    }

    fn body_lines(&mut self, node: &Node) -> Result<Vec<BodyLine>, Error> {
        let mut lines = Vec::new();
        for line in children(node, Rule::line) {
            lines.push(BodyLine {
                temporal: temporal_prefix(&line),
                expr: self.child_expr(&line)?,
            });
        }
        Ok(lines)
    }

    fn counter(&mut self, node: &Node) -> Result<Definition, Error> {
        let ty = TypeExpr {
            base: self.range(node)?,
            sizes: Vec::new(),
        };
        let lines = self.body_lines(node)?;
        let rules = self.counter_rules(node)?;
        Ok(Definition::Monitor(ty, lines, Some(rules)))
    }

    fn counter_rules(&mut self, node: &Node) -> Result<CounterRules, Error> {
        let mut rules = CounterRules::default();
        for clause in children(node, Rule::on_event) {
            let action = match child(&clause, Rule::event).as_str() {
                "inc:" => CounterAction::Increment,
                "dec:" => CounterAction::Decrement,
                _ => CounterAction::Reset,
            };
            let condition = self.child_expr(&clause)?;
            rules.events.push(CounterEvent { action, condition });
        }
        for clause in children(node, Rule::at_bound) {
            let policy = match child(&clause, Rule::policy).as_str() {
                "keep" => BoundPolicy::Keep,
                "modulo" => BoundPolicy::Modulo,
                _ => BoundPolicy::Stuck,
            };
            match child(&clause, Rule::bound).as_str() {
                "overflow:" => rules.overflow = policy,
                _ => rules.underflow = policy,
            }
        }
        Ok(rules)
    }

    pub(super) fn child_binders(&mut self, node: &Node) -> Result<Vec<Binder>, Error> {
        children(node, Rule::binder)
            .map(|binder| self.binder(&binder))
            .collect()
    }

    /// Reads the type and the name in `node`, which may also be a quantifier.
    pub(super) fn binder(&mut self, node: &Node) -> Result<Binder, Error> {
        Ok(Binder {
            ty: self.type_expr(&child(node, Rule::ty))?,
            name: self.child_name(node),
        })
    }

    fn type_expr(&mut self, node: &Node) -> Result<TypeExpr, Error> {
        let first = all_children(node).next().expect("a type has a base");
        let base = match first.as_rule() {
            Rule::boolean => BaseType::Boolean,
            Rule::range => self.range(&first)?,
            Rule::enumeration => self.enumeration(&first)?,
            _ => BaseType::Named(self.name(&first)),
        };
        let sizes = self.child_exprs(node)?;
        Ok(TypeExpr { base, sizes })
    }

    /// Reads the two bounds in `node`, which is an `Int(..)` or a counter.
    fn range(&mut self, node: &Node) -> Result<BaseType, Error> {
        let mut bounds = self.child_exprs(node)?;
        let low = bounds.remove(0);
        let high = bounds.remove(0);
        Ok(BaseType::Range(low, high))
    }

    fn enumeration(&mut self, node: &Node) -> Result<BaseType, Error> {
        if let Some(numeral) = optional_child(node, Rule::number) {
            return Err(self
                .error(span(&numeral), "an enum of numerals is not supported")
                .with_help("write a range, such as `Int(0..2)`"));
        }
        let values = all_children(node).map(|value| self.name(&value)).collect();
        Ok(BaseType::Enum(values))
    }
}

fn imported_path(import: &Node) -> Name {
    let path = child(import, Rule::path);
    let quoted = path.as_str();
    Name {
        text: quoted[1..quoted.len() - 1].to_owned(),
        span: span(&path),
    }
}

fn owner(keyword: &Node) -> Owner {
    match keyword.as_str() {
        "env" | "envvar" | "in" | "input" => Owner::Env,
        "aux" | "auxvar" => Owner::Aux,
        _ => Owner::Sys,
    }
}
