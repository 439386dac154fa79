//! Makes the user's words safe in C.

use std::collections::BTreeSet;

/// C's keywords, and what every compiler defines.
const RESERVED: &str = include_str!("../../../../assets/reserved-in-c.txt");
const KEYWORDS_OF_CPP: &str = include_str!("../../../../assets/keywords-of-cpp.txt");
/// What the standard headers, and those of Arduino, define.
const COMMON_MACROS: &str = include_str!("../../../../assets/common-macros.txt");

fn is_listed(list: &str, identifier: &str) -> bool {
    list.split_whitespace().any(|word| word == identifier)
}

/// The identifiers that are in use in one C scope.
#[derive(Default)]
pub struct Namespace(BTreeSet<String>);

impl Namespace {
    /// Takes a free, legal identifier that is as close to `name` as can be.
    pub fn declare(&mut self, name: &str) -> String {
        let mut identifier = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if !identifier.starts_with(|c: char| c.is_ascii_alphabetic()) {
            identifier.insert(0, 'v');
        }
        while is_listed(RESERVED, &identifier) || self.0.contains(&identifier) {
            identifier.push('_');
        }
        self.0.insert(identifier.clone());
        identifier
    }
}

/// For an identifier that only some programs can use: the preprocessor's test that this one can.
pub fn condition_for_use(identifier: &str) -> Option<String> {
    if is_listed(KEYWORDS_OF_CPP, identifier) {
        return Some("#ifndef __cplusplus".to_owned());
    }
    if is_listed(COMMON_MACROS, identifier) {
        return Some(format!("#ifndef {identifier}"));
    }
    None
}

fn is_harmless(c: char) -> bool {
    c.is_ascii_alphanumeric() || " _.@[]()+-".contains(c)
}

/// `text`, with nothing in it that could end a comment.
pub fn comment_text(text: &str) -> String {
    text.replace(|c| !is_harmless(c), "_")
}

pub fn string_literal(text: &str) -> String {
    let mut literal = String::from('"');
    for byte in text.bytes() {
        if is_harmless(char::from(byte)) {
            literal.push(char::from(byte));
        } else {
            literal += &format!("\\{byte:03o}");
        }
    }
    literal + "\""
}
