//! Parses a line of the structured format, by recursive descent.
//!
//! ```text
//! door & floor < 4 -> floor' = floor + 1
//! X (!moving) <-> () [stopped | broken]
//! ```
//!
//! `X`, `next` and `()` prime every variable in their operand. Unlike in Spectra, `->` groups to
//! the left, as all the other operators do.

use std::iter::Peekable;

use super::declarations::Declarations;
use super::lines::Line;
use super::tokens::{Rule, Token, tokenise};
use crate::base::{Error, limits, quoted, with_enough_stack};
use crate::spec::ast::*;
use crate::syntax::slugs::names::Step;

pub fn parse_infix(declarations: &Declarations, line: &Line) -> Result<Expr, Error> {
    let tokens = tokenise(Rule::infix, line).unwrap_or_default();
    let mut parser = Parser {
        declarations,
        line,
        tokens: tokens.into_iter().peekable(),
        consumed_end: line.span.start,
        depth: 0,
        step: Step::Current,
    };
    let expr = parser.formula()?;
    if parser.tokens.peek().is_some() {
        return Err(parser.expected("an operator"));
    }
    Ok(expr)
}

struct Parser<'a> {
    declarations: &'a Declarations<'a>,
    line: &'a Line<'a>,
    tokens: Peekable<std::vec::IntoIter<Token<'a>>>,
    /// Where the last token that was taken ends.
    consumed_end: usize,
    /// How deep the tree is at this point.
    depth: usize,
    /// The step that a variable with no prime is read in.
    step: Step,
}

impl<'a> Parser<'a> {
    fn formula(&mut self) -> Result<Expr, Error> {
        self.chain(Rule::iff)
    }

    /// Parses one operand of `operator`. This is the table of precedence, loosest first.
    fn operand_of(&mut self, operator: Rule) -> Result<Expr, Error> {
        match operator {
            Rule::iff => self.chain(Rule::implies),
            Rule::implies => self.chain(Rule::xor),
            Rule::xor => self.chain(Rule::or),
            Rule::or => self.chain(Rule::and),
            // The operand of a unary operator is a whole comparison: `! x = 1` is `!(x = 1)`.
            Rule::and => self.unary(),
            Rule::compare => self.chain(Rule::plus),
            _ => self.atom(),
        }
    }

    /// Parses one or more operands with `operator` between them.
    fn chain(&mut self, operator: Rule) -> Result<Expr, Error> {
        let start = match self.tokens.peek() {
            Some(token) => token.span.start,
            None => self.consumed_end,
        };
        let outer_depth = self.depth;
        let mut left = self.operand_of(operator)?;
        while let Some(token) = self.take(operator) {
            let right = self.operand_of(operator)?;
            let kind = match operator {
                Rule::and => conjunction(left, right),
                Rule::or => disjunction(left, right),
                _ => {
                    self.deepen(&token.span)?;
                    ExprKind::Binary(binary_operator(&token), left.into(), right.into())
                }
            };
            left = Expr {
                kind,
                span: start..self.consumed_end,
            };
        }
        self.depth = outer_depth;
        Ok(left)
    }

    fn unary(&mut self) -> Result<Expr, Error> {
        if let Some(not) = self.take(Rule::not) {
            let operand = self.nested(&not, Self::unary)?;
            return Ok(Expr {
                kind: ExprKind::Unary(Unary::Not, operand.into()),
                span: not.span.start..self.consumed_end,
            });
        }
        let declarations = self.declarations;
        let Some(next) = self.take_if(|token| is_next_operator(declarations, token)) else {
            return self.chain(Rule::compare);
        };
        if self.step == Step::Next {
            return Err(self.looks_too_far(&next.span));
        }
        self.step = Step::Next;
        let operand = self.nested(&next, Self::unary);
        self.step = Step::Current;
        operand
    }

    fn atom(&mut self) -> Result<Expr, Error> {
        if let Some(open) = self.take(Rule::open) {
            let inner = self.nested(&open, Self::formula)?;
            let closing = if open.text == "[" { "]" } else { ")" };
            return match self.take_if(|token| token.text == closing) {
                Some(_) => Ok(inner),
                None => Err(self.expected(&quoted(closing))),
            };
        }
        let Some(token) = self.take_if(|token| matches!(token.rule, Rule::name | Rule::number))
        else {
            return Err(self.expected("a variable, a constant or `(`"));
        };
        let kind = match token.text {
            _ if token.rule == Rule::number => self.number(&token)?,
            "TRUE" | "FALSE" if !self.declarations.contains(token.text) => {
                ExprKind::Bool(token.text == "TRUE")
            }
            _ => self.variable(&token)?,
        };
        Ok(Expr {
            kind,
            span: token.span,
        })
    }

    fn number(&self, token: &Token) -> Result<ExprKind, Error> {
        match token.text.parse::<u32>() {
            Ok(number) => Ok(ExprKind::Int(number.into())),
            Err(_) => Err(self
                .declarations
                .error(&token.span, "this number is too large")),
        }
    }

    /// Parses the primes after `name`.
    fn variable(&mut self, name: &Token) -> Result<ExprKind, Error> {
        let mut step = self.step;
        while let Some(_prime) = self.take(Rule::prime) {
            if step == Step::Next {
                return Err(self.looks_too_far(&name.span));
            }
            step = Step::Next;
        }
        let reference = self
            .declarations
            .resolve(self.line, name.text, step, &name.span)?;
        Ok(self.declarations.reference_expr(reference, step).kind)
    }

    /// Parses what follows a bracket or a unary operator. All recursion passes through here.
    fn nested(
        &mut self,
        opening: &Token,
        parse: impl FnOnce(&mut Self) -> Result<Expr, Error>,
    ) -> Result<Expr, Error> {
        self.deepen(&opening.span)?;
        let inner = with_enough_stack(|| parse(self));
        self.depth -= 1;
        inner
    }

    fn deepen(&mut self, span: &Span) -> Result<(), Error> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            let message = format!("this formula nests more than {} deep", limits::NESTING);
            return Err(self.declarations.error(span, message));
        }
        Ok(())
    }

    fn take(&mut self, rule: Rule) -> Option<Token<'a>> {
        self.take_if(|token| token.rule == rule)
    }

    fn take_if(&mut self, is_wanted: impl FnOnce(&Token) -> bool) -> Option<Token<'a>> {
        let token = self.tokens.next_if(is_wanted)?;
        self.consumed_end = token.span.end;
        Some(token)
    }

    fn expected(&mut self, what: &str) -> Error {
        match self.tokens.peek() {
            Some(token) => {
                let message = format!("expected {what}, found {}", quoted(token.text));
                self.declarations.error(&token.span, message)
            }
            None => {
                let message = format!("expected {what}, but the line ends");
                self.declarations.error(&self.line.span, message)
            }
        }
    }

    fn looks_too_far(&self, span: &Span) -> Error {
        self.declarations
            .error(span, "a formula can look only one step ahead")
    }
}

/// `X` and `next` are operators only if no variable has the name.
fn is_next_operator(declarations: &Declarations, token: &Token) -> bool {
    match token.text {
        "X" | "next" => !declarations.contains(token.text),
        _ => token.rule == Rule::next,
    }
}

/// `left & right`, in one flat list if `left` is a conjunction.
fn conjunction(left: Expr, right: Expr) -> ExprKind {
    let mut operands = match left.kind {
        ExprKind::And(operands) => operands,
        _ => vec![left],
    };
    operands.push(right);
    ExprKind::And(operands)
}

/// `left | right`, in one flat list if `left` is a disjunction.
fn disjunction(left: Expr, right: Expr) -> ExprKind {
    let mut operands = match left.kind {
        ExprKind::Or(operands) => operands,
        _ => vec![left],
    };
    operands.push(right);
    ExprKind::Or(operands)
}

fn binary_operator(token: &Token) -> Binary {
    match (token.rule, token.text) {
        (Rule::iff, _) => Binary::Iff,
        (Rule::implies, _) => Binary::Implies,
        (Rule::xor, _) => Binary::Xor,
        (Rule::plus, _) => Binary::Add,
        (_, "<") => Binary::Lt,
        (_, "<=") => Binary::Le,
        (_, ">") => Binary::Gt,
        (_, ">=") => Binary::Ge,
        (_, "!=") => Binary::Ne,
        _ => Binary::Eq,
    }
}
