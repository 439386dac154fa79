//! A line in prefix notation, read without recursion into terms that share what its buffers share.

use super::sections::Line;
use super::tokens::{Symbol, Token, tokens};
use super::variables::{Declarations, Reference};
use crate::base::{Error, quoted};
use crate::spec::Domain;

#[derive(Clone, Copy, PartialEq)]
pub enum Connective {
    Not,
    And,
    Or,
    Xor,
}

pub enum Term {
    Constant(bool),
    Read {
        reference: Reference,
        is_next: bool,
    },
    /// Its operands are earlier terms.
    Compound(Connective, Vec<usize>),
}

/// An operator, or with no connective a buffer, that still waits for operands.
struct Pending {
    connective: Option<Connective>,
    wanted: usize,
    operands: Vec<usize>,
}

/// Whether a line of a structured file is in prefix notation. A lone name, negated or not, reads the same in both.
pub fn is_prefix(line: &str) -> bool {
    let mut words = line.split_whitespace().skip_while(|word| *word == "!");
    match words.next() {
        Some("0" | "1") => words.next().is_none_or(|word| word.starts_with('#')),
        first => matches!(first, Some("&" | "|" | "^" | "$")),
    }
}

/// The terms of `line`, and the one that is its value.
pub fn prefix(declared: &Declarations, line: &Line) -> Result<(Vec<Term>, usize), Error> {
    let mut words = tokens(Symbol::prefix, line).unwrap_or_default().into_iter();
    let (mut terms, mut pending, mut buffers) =
        (Vec::new(), Vec::<Pending>::new(), Vec::<usize>::new());
    while let Some(word) = words.next() {
        let mut count = || {
            let number = words
                .next()
                .and_then(|number| number.text.parse::<usize>().ok());
            number.ok_or_else(|| {
                declared.error(
                    &word.span,
                    format!("expected a number after `{}`", word.text),
                )
            })
        };
        let mut done = match word.text {
            "!" | "&" | "|" | "^" => {
                open(&mut pending, word.text);
                continue;
            }
            "$" => {
                let wanted = Some(count()?).filter(|wanted| *wanted > 0);
                let wanted = wanted.ok_or_else(|| {
                    declared.error(&word.span, "a buffer needs at least one formula")
                })?;
                buffers.push(pending.len());
                pending.push(Pending {
                    connective: None,
                    wanted,
                    operands: Vec::new(),
                });
                continue;
            }
            "?" => {
                let index = count()?;
                let entry = buffers
                    .last()
                    .and_then(|&buffer| pending[buffer].operands.get(index));
                *entry.ok_or_else(|| {
                    declared.error(
                        &word.span,
                        format!("no buffer has a formula {index} at this point"),
                    )
                })?
            }
            _ => {
                terms.push(leaf(declared, line, &word)?);
                terms.len() - 1
            }
        };
        loop {
            let Some(last) = pending.last_mut() else {
                return match words.next() {
                    Some(extra) => Err(declared.error(
                        &extra.span,
                        format!("the formula has ended before {}", quoted(extra.text)),
                    )),
                    None => Ok((terms, done)),
                };
            };
            last.operands.push(done);
            match pending.pop_if(|last| last.operands.len() == last.wanted) {
                Some(Pending {
                    connective: Some(connective),
                    operands,
                    ..
                }) => {
                    terms.push(Term::Compound(connective, operands));
                    done = terms.len() - 1;
                }
                Some(_) => drop(buffers.pop()),
                None => break,
            }
        }
    }
    Err(declared.error(
        &(line.span.end..line.span.end),
        "the line ends while an operator still lacks an operand",
    ))
}

fn open(pending: &mut Vec<Pending>, operator: &str) {
    let (connective, wanted) = match operator {
        "!" => (Connective::Not, 1),
        "&" => (Connective::And, 2),
        "|" => (Connective::Or, 2),
        _ => (Connective::Xor, 2),
    };
    match pending.last_mut() {
        Some(chain)
            if chain.connective == Some(connective)
                && matches!(connective, Connective::And | Connective::Or) =>
        {
            chain.wanted += 1
        }
        _ => pending.push(Pending {
            connective: Some(connective),
            wanted,
            operands: Vec::new(),
        }),
    }
}

fn leaf(declared: &Declarations, line: &Line, word: &Token) -> Result<Term, Error> {
    if let "0" | "1" = word.text {
        return Ok(Term::Constant(word.text == "1"));
    }
    let (name, is_next) = word
        .text
        .strip_suffix('\'')
        .map_or((word.text, false), |name| (name, true));
    let reference = declared.read(line, name, is_next, &word.span)?;
    if reference.bit.is_none() && declared.variables[reference.variable].domain != Domain::Boolean {
        return Err(declared.error(
            &word.span,
            format!(
                "{} is an integer, and a prefix line can read only its bits",
                quoted(name)
            ),
        ));
    }
    Ok(Term::Read { reference, is_next })
}
