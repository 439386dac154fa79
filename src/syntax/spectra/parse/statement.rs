//! Builds assumptions and guarantees.

use super::node::{Node, all_children, child, children, optional_child, span};
use super::{Rule, TreeBuilder};
use crate::base::Error;
use crate::spec::ast::{Formula, Regex, Side, Statement, Temporal};

impl TreeBuilder<'_> {
    pub(super) fn statement(&mut self, node: &Node) -> Result<Statement, Error> {
        let keyword = child(node, Rule::side);
        let side = match keyword.as_str() {
            "asm" | "assumption" => Side::Assumption,
            _ => Side::Guarantee,
        };
        let mut label = None;
        let mut parameters = Vec::new();
        if let Some(heading) = optional_child(node, Rule::label) {
            label = Some(self.child_name(&heading));
            parameters = self.child_binders(&heading)?;
        }
        let mut last_parts = all_children(node).rev();
        let semicolon = last_parts.next().expect("a statement ends in a semicolon");
        let body = last_parts.next().expect("a formula precedes the semicolon");
        let formula = self.formula(&body)?;
        let after_keyword = &self.text[span(&keyword).end..];
        Ok(Statement {
            label,
            comment_name: name_in_comment(after_keyword).map(str::to_owned),
            parameters,
            span: span(node),
            formula_span: span(&body).start..span(&semicolon).start,
            ..Statement::new(side, formula)
        })
    }

    fn formula(&mut self, node: &Node) -> Result<Formula, Error> {
        // The regular expression of a `GEF` is not kept, but it is checked like any other.
        let mut regexes: Vec<Regex> = children(node, Rule::regex)
            .map(|regex| self.regex(&regex))
            .collect::<Result<_, _>>()?;
        Ok(match node.as_rule() {
            Rule::trigger => {
                let cause = regexes.remove(0);
                let effect = regexes.remove(0);
                Formula::Trigger(cause, effect)
            }
            Rule::repeated => Formula::Repeated(temporal_prefix(node), regexes.remove(0)),
            Rule::existential => Formula::Existential(node.as_str().to_owned()),
            _ => Formula::Plain(temporal_prefix(node), self.child_expr(node)?),
        })
    }
}

/// The prefix of a formula, or of a line in a body.
pub fn temporal_prefix(node: &Node) -> Temporal {
    let Some(keyword) = optional_child(node, Rule::temporal) else {
        return Temporal::Initially;
    };
    match keyword.as_str() {
        "ini" | "initially" => Temporal::Initially,
        "G" | "trans" => Temporal::Trans,
        "alw" | "always" => Temporal::Always,
        _ => Temporal::Justice,
    }
}

/// The name in `assumption -- name`. A comment counts as a name only if it is a single word.
fn name_in_comment(after_keyword: &str) -> Option<&str> {
    let comment = after_keyword
        .trim_start_matches([' ', '\t'])
        .strip_prefix("--")?;
    let word = comment.lines().next()?.trim();
    let is_name = word.starts_with(|c: char| c.is_alphanumeric() || c == '_')
        && word
            .chars()
            .all(|c| c.is_alphanumeric() || "_.-".contains(c));
    if is_name { Some(word) } else { None }
}
