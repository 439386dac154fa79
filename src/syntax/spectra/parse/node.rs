//! Finds the parts of a node in pest's parse tree.

use pest::iterators::{Pair, Pairs};

use super::Rule;
use crate::spec::ast::Span;

pub type Node<'a> = Pair<'a, Rule>;

pub fn span(node: &Node) -> Span {
    node.as_span().start()..node.as_span().end()
}

pub fn all_children<'a>(node: &Node<'a>) -> Pairs<'a, Rule> {
    node.clone().into_inner()
}

pub fn children<'a>(node: &Node<'a>, rule: Rule) -> impl Iterator<Item = Node<'a>> + use<'a> {
    all_children(node).filter(move |child| child.as_rule() == rule)
}

pub fn optional_child<'a>(node: &Node<'a>, rule: Rule) -> Option<Node<'a>> {
    children(node, rule).next()
}

pub fn has_child(node: &Node, rule: Rule) -> bool {
    optional_child(node, rule).is_some()
}

/// The first child of this rule, where the grammar requires one.
pub fn child<'a>(node: &Node<'a>, rule: Rule) -> Node<'a> {
    optional_child(node, rule).expect("the grammar requires this child")
}

/// The value of a [`Rule::truth`].
pub fn truth_value(node: &Node) -> bool {
    node.as_str().eq_ignore_ascii_case("true")
}
