//! Turns pest's list of expected rules into a message, with a hint for common mistakes.

use pest::error::{ErrorVariant, InputLocation};

use super::Rule;
use crate::base::{Error, quoted};
use crate::spec::is_keyword;

/// What a message calls a group of rules.
struct Expectation {
    description: &'static str,
    rules: &'static [Rule],
}

/// In the order in which a message lists them.
const EXPECTATIONS: &[Expectation] = &[
    Expectation {
        description: "`;`",
        rules: &[Rule::semi],
    },
    Expectation {
        description: "`)`",
        rules: &[Rule::close],
    },
    Expectation {
        description: "an operator",
        rules: &[Rule::infix],
    },
    Expectation {
        description: "a formula",
        rules: &[
            Rule::operand,
            Rule::expr,
            Rule::formula,
            Rule::truth,
            Rule::line,
        ],
    },
    Expectation {
        description: "a regular expression",
        rules: &[Rule::regex, Rule::regex_term],
    },
    Expectation {
        description: "a type",
        rules: &[Rule::ty, Rule::binder],
    },
    Expectation {
        description: "a declaration, assumption or guarantee",
        rules: &[Rule::side, Rule::EOI, Rule::document, Rule::constraint],
    },
];

pub fn explain(file_name: &str, text: &str, error: &pest::error::Error<Rule>) -> Error {
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
    let expected_rules: &[Rule] = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives,
        ErrorVariant::CustomError { .. } => &[],
    };
    let (before, rest) = text.split_at(offset);
    let token = first_token(rest);
    let expected = describe_expected(expected_rules);
    let error = if token.is_empty() {
        let end = before.trim_end().len();
        let message = format!("syntax error: expected {expected}, found the end of the file");
        Error::at(file_name, text, end..end, message)
    } else {
        let message = format!("syntax error: expected {expected}, found {}", quoted(token));
        Error::at(file_name, text, offset..offset + token.len(), message)
    };
    match hint(before, token, expected_rules) {
        Some(hint) => error.with_help(hint),
        None => error,
    }
}

/// The word that `text` starts with, or else its first character.
fn first_token(text: &str) -> &str {
    let word_length = text
        .find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .unwrap_or(text.len());
    let character_length = text.chars().next().map_or(0, char::len_utf8);
    &text[..word_length.max(character_length)]
}

fn describe_expected(expected_rules: &[Rule]) -> String {
    let mut descriptions = Vec::new();
    for Expectation { description, rules } in EXPECTATIONS {
        if rules.iter().any(|rule| expected_rules.contains(rule)) {
            descriptions.push(*description);
        }
    }
    if !descriptions.is_empty() {
        descriptions.join(" or ")
    } else if expected_rules.contains(&Rule::name) {
        "a name".to_owned()
    } else {
        "something else".to_owned()
    }
}

/// `before` is all the text that precedes the unexpected `token`.
fn hint(before: &str, token: &str, expected_rules: &[Rule]) -> Option<String> {
    let (previous_text, gap) = before.split_at(before.trim_end().len());
    if matches!(token, "&" | "|" | "=") && previous_text.ends_with(token) {
        return Some(format!("Spectra writes a single `{token}`"));
    }
    if matches!(token, "G" | "GF" | "alw" | "alwEv") {
        return Some(format!("`{token}` comes once, before the whole formula"));
    }
    if expected_rules.contains(&Rule::semi) && gap.contains('\n') {
        return Some("the statement above may lack its `;`".to_owned());
    }
    if expected_rules.contains(&Rule::name) && is_keyword(token) {
        return Some(format!(
            "`{token}` is a keyword; as a name it is written `^{token}`"
        ));
    }
    None
}
