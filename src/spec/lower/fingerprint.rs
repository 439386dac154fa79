//! Tells when two patterns or two monitors have the same rules, so that they can share a generator
//! even if they come from different specifications.

use std::collections::BTreeSet;

use crate::spec::ast::Definition;
use crate::spec::scope::{ParsedFile, Scope};

/// The text of a definition, followed by that of each definition that it depends on, directly or
/// not. Any word that is a declared name counts as a dependency.
pub fn fingerprint(
    scope: &Scope,
    file: &ParsedFile,
    name: &str,
    definition: &Definition,
) -> String {
    let is_pattern = matches!(definition, Definition::Pattern(_));
    let mut text = definition.to_text(name);
    let mut seen_words = BTreeSet::new();
    let mut scanned_length = 0;
    while scanned_length < text.len() {
        let unscanned = text[scanned_length..].to_owned();
        scanned_length = text.len();
        for word in unscanned.split(|c: char| !c.is_ascii_alphanumeric() && c != '_') {
            let is_new = seen_words.insert(word.to_owned());
            if !is_new {
                continue;
            }
            if let Some(alias) = scope.resolve_type(file, word) {
                text += &format!("\n{word} = {}", alias.item);
            }
            let Some(dependency) = scope.resolve(file, word) else {
                continue;
            };
            // A pattern cannot see variables or monitors, so such a word means something local.
            let is_hidden = is_pattern && dependency.item.is_state();
            if !is_hidden {
                text += &format!("\n{}", dependency.item.to_text(word));
            }
        }
    }
    text
}
