//! Builds regular expressions. Sequence, `|` and `&` have one precedence, and group to the left.

use super::node::{Node, all_children, children, has_child, optional_child, span, truth_value};
use super::{Rule, TreeBuilder};
use crate::base::Error;
use crate::spec::ast::{Expr, ExprKind, Regex};

impl TreeBuilder<'_> {
    pub(super) fn regex(&mut self, node: &Node) -> Result<Regex, Error> {
        // Each term and each `~` can add a level to the tree, so their number bounds its height.
        let size = all_children(node)
            .flatten()
            .filter(|part| matches!(part.as_rule(), Rule::regex_term | Rule::complement))
            .count();
        self.check_nesting(size, &span(node))?;

        let mut parts = all_children(node);
        let first = parts.next().expect("a regular expression has a term");
        let mut regex = self.regex_term(&first)?;
        let mut operator = None;
        for part in parts {
            if part.as_rule() == Rule::regex_infix {
                operator = Some(part.as_str());
                continue;
            }
            let left = Box::new(regex);
            let right = Box::new(self.regex_term(&part)?);
            regex = match operator {
                None => Regex::Sequence(left, right),
                Some("|") => Regex::Union(left, right),
                Some(_) => Regex::Intersection(left, right),
            };
            operator = None;
        }
        Ok(regex)
    }

    /// An atom with its `~`s, which bind tighter than its repetition.
    fn regex_term(&mut self, node: &Node) -> Result<Regex, Error> {
        let atom = all_children(node)
            .find(|part| part.as_rule() != Rule::complement)
            .expect("a term has an atom");
        let mut regex = match atom.as_rule() {
            Rule::index => Regex::Step(self.child_expr(&atom)?),
            Rule::truth => Regex::Constant(truth_value(&atom)),
            Rule::empty_word => Regex::EmptyWord,
            Rule::regex => self.regex(&atom)?,
            _ => Regex::Named(self.name(&atom)),
        };
        for _ in children(node, Rule::complement) {
            regex = Regex::Complement(Box::new(regex));
        }
        match optional_child(node, Rule::repeat) {
            Some(repeat) => self.repetition(regex, &repeat),
            None => Ok(regex),
        }
    }

    /// `body` under one of `*`, `+`, `?`, `{n}`, `{n,}` and `{n,m}`.
    fn repetition(&mut self, body: Regex, node: &Node) -> Result<Regex, Error> {
        let repeat = |least, most| Regex::Repeat {
            body: Box::new(body),
            least,
            most,
        };
        Ok(match self.child_exprs(node)?.as_slice() {
            [least, most] => repeat(least.clone(), Some(most.clone())),
            [least] if has_child(node, Rule::comma) => repeat(least.clone(), None),
            [count] => repeat(count.clone(), Some(count.clone())),
            _ => match node.as_str() {
                "*" => repeat(implied_count(0, node), None),
                "+" => repeat(implied_count(1, node), None),
                _ => repeat(implied_count(0, node), Some(implied_count(1, node))),
            },
        })
    }
}

fn implied_count(count: i64, operator: &Node) -> Expr {
    Expr {
        kind: ExprKind::Int(count),
        span: span(operator),
    }
}
