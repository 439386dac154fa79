//! Parses a line in prefix notation, which is all that the `slugsin` format has.
//!
//! ```text
//! | ! highwater pump'             !highwater | pump'
//! $ 2 & a b | ? 0 ^ ? 0 c         (a & b) | ((a & b) ^ c)
//! ```
//!
//! `$ N` opens a *buffer* of N formulas, whose value is the last. Inside it, `? i` stands for its
//! formula i, counted from 0. Generated lines can be megabytes long and nest very deep, so the
//! parser does not recurse, and what a buffer shares stays shared.

use itertools::Itertools;

use super::declarations::{Declarations, Reference};
use super::lines::Line;
use super::tokens::{Rule, Token, tokenise};
use crate::base::{Error, quoted};
use crate::spec::Domain;
use crate::syntax::slugs::names::Step;

/// A position in [`TermGraph::terms`].
pub type TermIndex = usize;

/// A formula whose parts may be shared.
pub struct TermGraph {
    /// Each term comes after its operands.
    pub terms: Vec<Term>,
    pub root: TermIndex,
}

pub enum Term {
    Constant(bool),
    Variable(Reference, Step),
    Compound(Connective, Vec<TermIndex>),
}

impl Term {
    pub fn operands(&self) -> &[TermIndex] {
        match self {
            Self::Compound(_, operands) => operands,
            Self::Constant(_) | Self::Variable(..) => &[],
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Connective {
    Not,
    /// With two or more operands.
    And,
    /// With two or more operands.
    Or,
    Xor,
}

/// Whether a line is to be read as prefix. A structured file may have such lines too.
pub fn is_prefix(declarations: &Declarations, line: &str) -> bool {
    if is_literal(declarations, line) {
        return true;
    }
    let mut words = line.split_whitespace().skip_while(|word| *word == "!");
    match words.next() {
        // A numeral may also start an infix line, such as `1 < x`.
        Some("0" | "1") => words.next().is_none_or(|word| word.starts_with('#')),
        Some("&" | "|" | "^" | "$") => true,
        _ => false,
    }
}

/// Whether the line is one name, negated or not. That means the same in both notations, and so is
/// no sign of a structured file.
fn is_literal(declarations: &Declarations, line: &str) -> bool {
    let words = line.split_whitespace().filter(|word| *word != "!");
    let Ok(word) = words.exactly_one() else {
        return false;
    };
    let (name, _) = Step::split_off(word);
    declarations.contains(name)
}

pub fn parse_prefix(declarations: &Declarations, line: &Line) -> Result<TermGraph, Error> {
    let parser = Parser {
        declarations,
        line,
        words: tokenise(Rule::prefix, line).unwrap_or_default().into_iter(),
        terms: Vec::new(),
        pending: Vec::new(),
        open_buffers: Vec::new(),
    };
    parser.parse()
}

/// A connective or a buffer that still lacks operands.
struct Pending {
    operator: Operator,
    arity: usize,
    operands: Vec<TermIndex>,
}

#[derive(Clone, Copy, PartialEq)]
enum Operator {
    Connective(Connective),
    Buffer,
}

struct Parser<'a> {
    declarations: &'a Declarations<'a>,
    line: &'a Line<'a>,
    words: std::vec::IntoIter<Token<'a>>,
    terms: Vec<Term>,
    /// A stack, with the innermost last.
    pending: Vec<Pending>,
    /// The positions of the buffers in `pending`.
    open_buffers: Vec<usize>,
}

impl Parser<'_> {
    fn parse(mut self) -> Result<TermGraph, Error> {
        let root = loop {
            let term = self.read_up_to_operand()?;
            if let Some(root) = self.reduce(term) {
                break root;
            }
        };
        if let Some(extra) = self.words.next() {
            let message = format!("the formula has ended before {}", quoted(extra.text));
            return Err(self.declarations.error(&extra.span, message));
        }
        Ok(TermGraph {
            terms: self.terms,
            root,
        })
    }

    /// Opens connectives and buffers until a word is a whole term, and gives that term.
    fn read_up_to_operand(&mut self) -> Result<TermIndex, Error> {
        while let Some(word) = self.words.next() {
            match word.text {
                "!" => self.open(Operator::Connective(Connective::Not), 1),
                "^" => self.open(Operator::Connective(Connective::Xor), 2),
                "&" => self.open_associative(Connective::And),
                "|" => self.open_associative(Connective::Or),
                "$" => self.open_buffer(&word)?,
                "?" => return self.buffer_entry(&word),
                "0" => return Ok(self.add(Term::Constant(false))),
                "1" => return Ok(self.add(Term::Constant(true))),
                _ => return self.variable(&word),
            }
        }
        let end = self.line.span.end;
        let message = "the line ends while an operator still lacks an operand";
        Err(self.declarations.error(&(end..end), message))
    }

    /// Gives `term` to the innermost operator, and closes every operator that this completes. Once
    /// none is left, the result is the root of the formula.
    fn reduce(&mut self, mut term: TermIndex) -> Option<TermIndex> {
        while let Some(mut innermost) = self.pending.pop() {
            innermost.operands.push(term);
            if innermost.operands.len() < innermost.arity {
                self.pending.push(innermost);
                return None;
            }
            match innermost.operator {
                Operator::Connective(connective) => {
                    term = self.add(Term::Compound(connective, innermost.operands));
                }
                // The value of a buffer is its last formula, which is `term`.
                Operator::Buffer => {
                    self.open_buffers.pop();
                }
            }
        }
        Some(term)
    }

    fn add(&mut self, term: Term) -> TermIndex {
        self.terms.push(term);
        self.terms.len() - 1
    }

    fn open(&mut self, operator: Operator, arity: usize) {
        self.pending.push(Pending {
            operator,
            arity,
            operands: Vec::new(),
        });
    }

    /// Makes `& & a b c` one term with three operands, so that a long chain is not a deep one.
    fn open_associative(&mut self, connective: Connective) {
        let operator = Operator::Connective(connective);
        match self.pending.last_mut() {
            Some(chain) if chain.operator == operator => chain.arity += 1,
            _ => self.open(operator, 2),
        }
    }

    fn open_buffer(&mut self, sign: &Token) -> Result<(), Error> {
        let length = self.number_after(sign)?;
        if length == 0 {
            let message = "a buffer needs at least one formula";
            return Err(self.declarations.error(&sign.span, message));
        }
        self.open_buffers.push(self.pending.len());
        self.open(Operator::Buffer, length);
        Ok(())
    }

    /// Reads the number of `? i`, which refers to the innermost buffer.
    fn buffer_entry(&mut self, sign: &Token) -> Result<TermIndex, Error> {
        let index = self.number_after(sign)?;
        if let Some(&buffer) = self.open_buffers.last()
            && let Some(&term) = self.pending[buffer].operands.get(index)
        {
            return Ok(term);
        }
        let message = format!("no buffer has a formula {index} at this point");
        Err(self.declarations.error(&sign.span, message))
    }

    fn number_after(&mut self, sign: &Token) -> Result<usize, Error> {
        let number = self.words.next().and_then(|word| word.text.parse().ok());
        number.ok_or_else(|| {
            let message = format!("expected a number after `{}`", sign.text);
            self.declarations.error(&sign.span, message)
        })
    }

    fn variable(&mut self, word: &Token) -> Result<TermIndex, Error> {
        let (name, step) = Step::split_off(word.text);
        let reference = self
            .declarations
            .resolve(self.line, name, step, &word.span)?;
        let domain = &self.declarations.variable(reference.variable).domain;
        if reference.bit.is_none() && *domain != Domain::Boolean {
            let message = format!(
                "{} is an integer, and a prefix line can read only its bits",
                quoted(name)
            );
            return Err(self.declarations.error(&word.span, message));
        }
        Ok(self.add(Term::Variable(reference, step)))
    }
}
