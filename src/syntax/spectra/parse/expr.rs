//! Builds expressions.
//!
//! The grammar reads infix operators as a flat chain, so that a long formula does not make pest
//! recurse. The shunting-yard algorithm then groups the chain by [`Precedence`]. `->` groups to the
//! right, comparisons and `mod` do not chain, and all other operators group to the left.

use super::node::{
    Node, all_children, child, children, has_child, optional_child, span, truth_value,
};
use super::{Rule, TreeBuilder};
use crate::base::{Error, limits};
use crate::spec::ast::*;
use crate::syntax::spectra::EVENTUALLY;

/// An expression with its height, which is limited so that later passes may recurse over it.
struct Tree {
    expr: Expr,
    height: usize,
}

/// `&` and `|` are apart from the others, because a chain of either becomes one node.
#[derive(Clone, Copy, PartialEq)]
enum Infix {
    And,
    Or,
    Binary(Binary),
}

impl Infix {
    fn from_spelling(spelling: &str) -> Self {
        Self::Binary(match spelling {
            "&" | "and" => return Self::And,
            "|" | "or" => return Self::Or,
            "->" | "implies" => Binary::Implies,
            "<->" | "iff" => Binary::Iff,
            "xor" => Binary::Xor,
            "=" => Binary::Eq,
            "!=" => Binary::Ne,
            "<" => Binary::Lt,
            "<=" => Binary::Le,
            ">" => Binary::Gt,
            ">=" => Binary::Ge,
            "mod" | "%" => Binary::Mod,
            "+" => Binary::Add,
            "-" => Binary::Sub,
            "*" => Binary::Mul,
            "/" => Binary::Div,
            "S" | "SINCE" => Binary::Since,
            _ => Binary::Triggered,
        })
    }

    fn precedence(self) -> Precedence {
        match self {
            Self::And => Precedence::And,
            Self::Or => Precedence::Or,
            Self::Binary(operator) => operator.precedence(),
        }
    }

    /// Whether `a self b later c` means `(a self b) later c`.
    fn applies_before(self, later: Self) -> bool {
        if self.precedence() == later.precedence() {
            self.precedence() != Precedence::Implies
        } else {
            self.precedence() > later.precedence()
        }
    }

    /// Whether `a self b later c` is an error without brackets.
    fn clashes_with(self, later: Self) -> bool {
        self.precedence() == later.precedence()
            && matches!(self.precedence(), Precedence::Compare | Precedence::Mod)
    }
}

impl TreeBuilder<'_> {
    pub(super) fn expr(&mut self, node: &Node) -> Result<Expr, Error> {
        Ok(self.tree(node)?.expr)
    }

    pub(super) fn child_expr(&mut self, node: &Node) -> Result<Expr, Error> {
        self.expr(&child(node, Rule::expr))
    }

    pub(super) fn child_exprs(&mut self, node: &Node) -> Result<Vec<Expr>, Error> {
        children(node, Rule::expr)
            .map(|expr| self.expr(&expr))
            .collect()
    }

    /// Makes a node whose tallest operand has `operand_height`, unless it would be too tall.
    fn new_tree(&self, kind: ExprKind, span: Span, operand_height: usize) -> Result<Tree, Error> {
        let height = operand_height + 1;
        self.check_nesting(height, &span)?;
        Ok(Tree {
            expr: Expr { kind, span },
            height,
        })
    }

    /// Builds a [`Rule::expr`]: a chain, within an `in {..}`, within any quantifiers.
    fn tree(&mut self, node: &Node) -> Result<Tree, Error> {
        let mut tree = self.infix_chain(node)?;
        if let Some(membership) = optional_child(node, Rule::membership) {
            tree = self.apply_membership(&membership, tree, span(node))?;
        }
        let quantifiers: Vec<Node> = children(node, Rule::quantifier).collect();
        for quantifier in quantifiers.iter().rev() {
            tree = self.apply_quantifier(quantifier, tree, span(node).end)?;
        }
        Ok(tree)
    }

    fn apply_membership(&mut self, node: &Node, subject: Tree, span: Span) -> Result<Tree, Error> {
        let mut members = Vec::new();
        for member in children(node, Rule::member) {
            members.push(self.member(&member)?);
        }
        let kind = ExprKind::In {
            is_negated: has_child(node, Rule::negated),
            subject: Box::new(subject.expr),
            members,
        };
        self.new_tree(kind, span, subject.height)
    }

    fn member(&mut self, node: &Node) -> Result<Member, Error> {
        let mut parts = all_children(node);
        let first = parts.next().expect("a member has a value");
        let first = self.primary(&first)?.expr;
        Ok(match parts.next() {
            None => Member::Value(first),
            Some(last) => Member::Range {
                low: first,
                high: self.primary(&last)?.expr,
            },
        })
    }

    fn apply_quantifier(&mut self, node: &Node, body: Tree, end: usize) -> Result<Tree, Error> {
        let quantifier = match child(node, Rule::quantity).as_str() {
            "forall" => Quantifier::Forall,
            _ => Quantifier::Exists,
        };
        let kind = ExprKind::Quantified {
            quantifier,
            binder: Box::new(self.binder(node)?),
            body: Box::new(body.expr),
        };
        self.new_tree(kind, span(node).start..end, body.height)
    }

    fn infix_chain(&mut self, node: &Node) -> Result<Tree, Error> {
        let mut operands: Vec<Tree> = Vec::new();
        let mut operators: Vec<Infix> = Vec::new();
        for part in all_children(node) {
            match part.as_rule() {
                Rule::operand => operands.push(self.operand(&part)?),
                Rule::infix => {
                    let later = Infix::from_spelling(part.as_str());
                    while let Some(earlier) = operators.pop_if(|top| top.applies_before(later)) {
                        if earlier.clashes_with(later) {
                            let message = "these operators do not chain: add brackets";
                            return Err(self.error(span(&part), message));
                        }
                        self.apply_infix(earlier, &mut operands)?;
                    }
                    operators.push(later);
                }
                _ => {}
            }
        }
        while let Some(operator) = operators.pop() {
            self.apply_infix(operator, &mut operands)?;
        }
        Ok(operands.pop().expect("the operators leave one operand"))
    }

    /// Replaces the last two `operands` by `operator` applied to them.
    fn apply_infix(&mut self, operator: Infix, operands: &mut Vec<Tree>) -> Result<(), Error> {
        let right = operands.pop().expect("an operator has a right operand");
        let mut left = operands.pop().expect("an operator has a left operand");
        if let Infix::Binary(Binary::Eq | Binary::Ne) = operator {
            self.respell_compared_truth(&left.expr);
            self.respell_compared_truth(&right.expr);
        }
        let span = left.expr.span.start..right.expr.span.end;
        let mut operand_height = left.height.max(right.height);
        let kind = match (operator, &mut left.expr.kind) {
            (Infix::And, ExprKind::And(chain)) | (Infix::Or, ExprKind::Or(chain)) => {
                // The right operand joins those of the left one, so the left one gets no parent.
                operand_height = right.height.max(left.height - 1);
                chain.push(right.expr);
                left.expr.kind
            }
            (Infix::And, _) => ExprKind::And(vec![left.expr, right.expr]),
            (Infix::Or, _) => ExprKind::Or(vec![left.expr, right.expr]),
            (Infix::Binary(operator), _) => {
                ExprKind::Binary(operator, Box::new(left.expr), Box::new(right.expr))
            }
        };
        operands.push(self.new_tree(kind, span, operand_height)?);
        Ok(())
    }

    /// The Spectra tool reads `x = true`, but refuses `x = TRUE`.
    fn respell_compared_truth(&mut self, operand: &Expr) {
        if let ExprKind::Bool(value) = operand.kind
            && matches!(&self.text[operand.span.clone()], "TRUE" | "FALSE")
        {
            self.add_respelling(TextEdit::replace(operand.span.clone(), value.to_string()));
        }
    }

    /// Builds a primary with its suffixes, and then its prefixes, which bind less tightly.
    fn operand(&mut self, node: &Node) -> Result<Tree, Error> {
        let mut parts = all_children(node).skip_while(|part| part.as_rule() == Rule::prefix);
        let primary = parts.next().expect("an operand has a primary");
        let Span { start, mut end } = span(&primary);
        let mut tree = self.primary(&primary)?;
        for suffix in parts {
            end = span(&suffix).end;
            tree = self.apply_suffix(&suffix, tree, start..end)?;
        }
        self.apply_prefixes(node, tree, end)
    }

    fn apply_suffix(&mut self, suffix: &Node, array: Tree, span: Span) -> Result<Tree, Error> {
        if suffix.as_rule() == Rule::reduction {
            let kind = ExprKind::Reduce(reduction(suffix), Box::new(array.expr));
            return self.new_tree(kind, span, array.height);
        }
        let index = self.tree(&child(suffix, Rule::expr))?;
        let kind = ExprKind::Index(Box::new(array.expr), Box::new(index.expr));
        self.new_tree(kind, span, array.height.max(index.height))
    }

    /// Applies the prefixes of `operand` to the rest of it, which is `tree` and stops at `end`.
    fn apply_prefixes(
        &mut self,
        operand: &Node,
        mut tree: Tree,
        end: usize,
    ) -> Result<Tree, Error> {
        let prefixes: Vec<Node> = children(operand, Rule::prefix).collect();
        // Where the prefix applied last starts, if it is a past operator.
        let mut past_operator_start = None;
        for prefix in prefixes.iter().rev() {
            let start = span(prefix).start;
            let operator = unary_operator(prefix);
            if operator == Some(Unary::Not)
                && let Some(past_start) = past_operator_start
            {
                // The Spectra tool reads `!(PREV(x))`, but refuses `!PREV(x)`.
                self.add_respelling(TextEdit::insert(past_start, "("));
                self.add_respelling(TextEdit::insert(end, ")"));
            }
            past_operator_start = match operator {
                Some(operator) if operator.is_past() => Some(start),
                _ => None,
            };
            let kind = match operator {
                Some(operator) => ExprKind::Unary(operator, Box::new(tree.expr)),
                None => ExprKind::Call(EVENTUALLY.to_owned(), vec![tree.expr]),
            };
            tree = self.new_tree(kind, start..end, tree.height)?;
        }
        Ok(tree)
    }

    /// Builds a literal, a name, a call, a `next(..)` or an expression in brackets.
    fn primary(&mut self, node: &Node) -> Result<Tree, Error> {
        if node.as_rule() == Rule::group {
            return self.tree(&child(node, Rule::expr));
        }
        let mut arguments = Vec::new();
        let mut argument_height = 0;
        for argument in children(node, Rule::expr) {
            let tree = self.tree(&argument)?;
            argument_height = argument_height.max(tree.height);
            arguments.push(tree.expr);
        }
        let kind = match node.as_rule() {
            Rule::next => ExprKind::Unary(Unary::Next, Box::new(arguments.remove(0))),
            Rule::call => ExprKind::Call(self.child_name(node).text, arguments),
            Rule::truth => ExprKind::Bool(truth_value(node)),
            Rule::number => ExprKind::Int(self.number(node)?),
            _ => ExprKind::Name(self.name(node).text),
        };
        self.new_tree(kind, span(node), argument_height)
    }

    fn number(&self, node: &Node) -> Result<i64, Error> {
        match node.as_str().parse() {
            Ok(value) if value <= limits::INTEGER_MAGNITUDE => Ok(value),
            _ => Err(self.error(span(node), "this number is larger than 2^60")),
        }
    }
}

/// `None` for `F`, which is no operator of Spectra.
fn unary_operator(prefix: &Node) -> Option<Unary> {
    match prefix.as_str() {
        EVENTUALLY => None,
        "!" => Some(Unary::Not),
        "-" => Some(Unary::Negate),
        "Y" | "PREV" => Some(Unary::Prev),
        "O" | "ONCE" => Some(Unary::Once),
        _ => Some(Unary::Historically),
    }
}

fn reduction(suffix: &Node) -> Reduction {
    match suffix.as_str() {
        ".all" => Reduction::All,
        ".any" => Reduction::Any,
        ".sum" => Reduction::Sum,
        ".prod" => Reduction::Prod,
        ".min" => Reduction::Min,
        _ => Reduction::Max,
    }
}
