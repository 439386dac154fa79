//! Turns a failed parse into a sentence.

use pest::error::{ErrorVariant, InputLocation};

use super::Rule;
use crate::base::{Error, limits, quoted};
use crate::spec::is_keyword;

/// The deepest nesting of brackets outside comments, refused past the limit before the parser recurses into it.
pub fn bracket_depth(file: &str, text: &str) -> Result<usize, Error> {
    let (mut depth, mut deepest, mut at) = (0usize, 0, 0);
    let bytes = text.as_bytes();
    while at < bytes.len() {
        match &bytes[at..] {
            [b'/', b'/', ..] | [b'-', b'-', ..] => {
                at += text[at..].find('\n').unwrap_or(text.len())
            }
            [b'/', b'*', ..] => match text[at + 2..].find("*/") {
                Some(length) => at += length + 3,
                None => {
                    return Err(Error::at(
                        file,
                        text,
                        at..at + 2,
                        "syntax error: this comment is never closed",
                    ));
                }
            },
            [quote @ (b'"' | b'\''), rest @ ..] => {
                at += rest
                    .iter()
                    .position(|byte| byte == quote || *byte == b'\n')
                    .map_or(0, |length| length + 1);
            }
            [b'(' | b'[' | b'{', ..] => depth += 1,
            [b')' | b']' | b'}', ..] => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > limits::NESTING {
            return Err(Error::at(
                file,
                text,
                at..at + 1,
                format!("brackets nest more than {} deep", limits::NESTING),
            ));
        }
        deepest = deepest.max(depth);
        at += 1;
    }
    Ok(deepest)
}

pub fn explain(file: &str, text: &str, error: &pest::error::Error<Rule>) -> Error {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let rest = &text[at..];
    let word = rest
        .find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .unwrap_or(rest.len());
    let found = &rest[..word.max(rest.chars().next().map_or(0, char::len_utf8))];
    let rules = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => &positives[..],
        ErrorVariant::CustomError { .. } => &[],
    };
    let wanted = [
        (&[Rule::semi][..], "`;`"),
        (&[Rule::close], "`)`"),
        (&[Rule::infix], "an operator"),
        (
            &[
                Rule::operand,
                Rule::expr,
                Rule::formula,
                Rule::truth,
                Rule::line,
            ],
            "a formula",
        ),
        (&[Rule::regex, Rule::regex_term], "a regular expression"),
        (&[Rule::ty, Rule::binder], "a type"),
        (
            &[Rule::side, Rule::EOI, Rule::document, Rule::constraint],
            "a declaration, assumption or guarantee",
        ),
    ];
    let mut expected: Vec<&str> = wanted
        .iter()
        .filter(|(any, _)| any.iter().any(|rule| rules.contains(rule)))
        .map(|want| want.1)
        .collect();
    if expected.is_empty() {
        expected.push(if rules.contains(&Rule::name) {
            "a name"
        } else {
            "something else"
        });
    }
    let seen = if found.is_empty() {
        "the end of the file".to_owned()
    } else {
        quoted(found)
    };
    let message = format!(
        "syntax error: expected {}, found {seen}",
        expected.join(" or ")
    );
    let before = text[..at].trim_end();
    let place = if found.is_empty() {
        before.len()..before.len()
    } else {
        at..at + found.len()
    };
    let error = Error::at(file, text, place, message);
    match found {
        "&" | "|" | "=" if before.ends_with(found) => {
            error.with_help(format!("Spectra writes a single `{found}`"))
        }
        "G" | "GF" | "alw" | "alwEv" => {
            error.with_help(format!("`{found}` comes once, before the whole formula"))
        }
        _ if rules.contains(&Rule::semi) && text[before.len()..at].contains('\n') => {
            error.with_help("the statement above may lack its `;`")
        }
        _ if is_keyword(found) && rules.contains(&Rule::name) => error.with_help(format!(
            "`{found}` is a keyword; as a name it is written `^{found}`"
        )),
        _ => error,
    }
}
