//! A line of the structured format.

use std::iter::Peekable;

use super::sections::Line;
use super::tokens::{Symbol, Token, tokens};
use super::variables::Declarations;
use crate::base::{Error, limits, quoted};
use crate::spec::ast::*;

/// The infix operators, loosest first. All group to the left.
const LEVELS: [Symbol; 7] = [
    Symbol::iff,
    Symbol::implies,
    Symbol::xor,
    Symbol::or,
    Symbol::and,
    Symbol::compare,
    Symbol::plus,
];
/// `!` and `X` bind tighter than the levels before this one, and looser than the rest.
const COMPARISONS: usize = 5;

struct Reader<'a> {
    declared: &'a Declarations<'a>,
    line: &'a Line<'a>,
    tokens: Peekable<std::vec::IntoIter<Token<'a>>>,
    /// Where the last token that was taken ends.
    end: usize,
    depth: usize,
    is_next: bool,
}

pub fn infix(declared: &Declarations, line: &Line) -> Result<Expr, Error> {
    let tokens = tokens(Symbol::infix, line)
        .unwrap_or_default()
        .into_iter()
        .peekable();
    let mut reader = Reader {
        declared,
        line,
        tokens,
        end: line.span.start,
        depth: 0,
        is_next: false,
    };
    let expr = reader.level(0)?;
    if reader.tokens.peek().is_some() {
        Err(reader.expected("an operator"))
    } else {
        Ok(expr)
    }
}

fn operator(token: &Token) -> Binary {
    match (token.symbol, token.text) {
        (Symbol::iff, _) => Binary::Iff,
        (Symbol::implies, _) => Binary::Implies,
        (Symbol::xor, _) => Binary::Xor,
        (Symbol::plus, _) => Binary::Add,
        (_, "<") => Binary::Lt,
        (_, "<=") => Binary::Le,
        (_, ">") => Binary::Gt,
        (_, ">=") => Binary::Ge,
        (_, "!=") => Binary::Ne,
        _ => Binary::Eq,
    }
}

impl<'a> Reader<'a> {
    fn take_if(&mut self, is_wanted: impl FnOnce(&Token) -> bool) -> Option<Token<'a>> {
        self.tokens
            .next_if(is_wanted)
            .inspect(|token| self.end = token.span.end)
    }

    fn take(&mut self, symbol: Symbol) -> Option<Token<'a>> {
        self.take_if(|token| token.symbol == symbol)
    }

    fn expected(&mut self, what: &str) -> Error {
        match self.tokens.peek() {
            Some(token) => self.declared.error(
                &token.span,
                format!("expected {what}, found {}", quoted(token.text)),
            ),
            None => self.declared.error(
                &self.line.span,
                format!("expected {what}, but the line ends"),
            ),
        }
    }

    fn deepen(&mut self, span: &Span) -> Result<(), Error> {
        self.depth += 1;
        if self.depth <= limits::NESTING {
            return Ok(());
        }
        Err(self.declared.error(
            span,
            format!("this formula nests more than {} deep", limits::NESTING),
        ))
    }

    fn level(&mut self, level: usize) -> Result<Expr, Error> {
        let Some(&symbol) = LEVELS.get(level) else {
            return self.atom();
        };
        let (start, outer) = (
            self.tokens
                .peek()
                .map_or(self.end, |token| token.span.start),
            self.depth,
        );
        let operand = |this: &mut Self| {
            if level + 1 == COMPARISONS {
                this.unary()
            } else {
                this.level(level + 1)
            }
        };
        let mut left = operand(self)?;
        while let Some(token) = self.take(symbol) {
            let right = operand(self)?;
            let kind = match (symbol, left.kind) {
                (Symbol::and, Kind::And(earlier)) => Kind::And(pushed(earlier, right)),
                (Symbol::or, Kind::Or(earlier)) => Kind::Or(pushed(earlier, right)),
                (Symbol::and, kind) => Kind::And(vec![
                    Expr {
                        kind,
                        span: left.span,
                    },
                    right,
                ]),
                (Symbol::or, kind) => Kind::Or(vec![
                    Expr {
                        kind,
                        span: left.span,
                    },
                    right,
                ]),
                (_, kind) => {
                    self.deepen(&token.span)?;
                    Kind::Binary(
                        operator(&token),
                        Expr {
                            kind,
                            span: left.span,
                        }
                        .into(),
                        right.into(),
                    )
                }
            };
            left = Expr {
                kind,
                span: start..self.end,
            };
        }
        self.depth = outer;
        Ok(left)
    }

    fn inside(
        &mut self,
        opening: &Token,
        read: impl FnOnce(&mut Self) -> Result<Expr, Error>,
    ) -> Result<Expr, Error> {
        self.deepen(&opening.span)?;
        let inner = stacker::maybe_grow(128 << 10, 2 << 20, || read(self));
        self.depth -= 1;
        inner
    }

    fn unary(&mut self) -> Result<Expr, Error> {
        let declared = self.declared;
        let is_next = |token: &Token| {
            token.symbol == Symbol::later
                || ["X", "next"].contains(&token.text) && !declared.has(token.text)
        };
        if let Some(not) = self.take(Symbol::not) {
            let operand = self.inside(&not, Self::unary)?;
            return Ok(Expr {
                span: not.span.start..self.end,
                ..Expr::unary(Unary::Not, operand)
            });
        }
        let Some(next) = self.take_if(is_next) else {
            return self.level(COMPARISONS);
        };
        if std::mem::replace(&mut self.is_next, true) {
            return Err(self.too_far(&next.span));
        }
        let operand = self.inside(&next, Self::unary);
        self.is_next = false;
        operand
    }

    fn too_far(&self, span: &Span) -> Error {
        self.declared
            .error(span, "a formula can look only one step ahead")
    }

    fn atom(&mut self) -> Result<Expr, Error> {
        if let Some(open) = self.take(Symbol::open) {
            let inner = self.inside(&open, |this| this.level(0))?;
            return self
                .take(Symbol::close)
                .map(|_| inner)
                .ok_or_else(|| self.expected("`)`"));
        }
        let Some(Token { symbol, text, span }) =
            self.take_if(|token| matches!(token.symbol, Symbol::name | Symbol::number))
        else {
            return Err(self.expected("a variable, a constant or `(`"));
        };
        let kind = match (symbol, text) {
            (Symbol::number, _) => Kind::Int(
                text.parse::<u32>()
                    .map_err(|_| self.declared.error(&span, "this number is too large"))?
                    .into(),
            ),
            (_, "TRUE" | "FALSE") if !self.declared.has(text) => Kind::Bool(text == "TRUE"),
            _ => {
                let is_primed = self.take(Symbol::prime).is_some();
                if is_primed && (self.is_next || self.take(Symbol::prime).is_some()) {
                    return Err(self.too_far(&span));
                }
                let is_next = is_primed || self.is_next;
                self.declared
                    .expr(
                        self.declared.read(self.line, text, is_next, &span)?,
                        is_next,
                    )
                    .kind
            }
        };
        Ok(Expr { kind, span })
    }
}

fn pushed(mut operands: Vec<Expr>, last: Expr) -> Vec<Expr> {
    operands.push(last);
    operands
}
