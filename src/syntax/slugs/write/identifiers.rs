//! Respells names as identifiers, which both Spectra and the structured format accept.

use rustc_hash::{FxHashMap, FxHashSet};

/// The identifier that stands for each name.
pub type Identifiers<'a> = FxHashMap<&'a str, String>;

/// Gives each name its own identifier, of letters, digits and `_`. A name that is an identifier
/// already stays as it is, unless it is reserved.
pub fn choose_identifiers<'a>(names: &[&'a str], reserved: &[&str]) -> Identifiers<'a> {
    let mut taken: FxHashSet<String> = names
        .iter()
        .chain(reserved)
        .map(|&name| name.to_owned())
        .collect();
    let mut identifiers = Identifiers::default();
    for &name in names {
        let mut identifier = to_identifier(name);
        if identifier != name || reserved.contains(&name) {
            while taken.contains(&identifier) {
                identifier.push('_');
            }
            taken.insert(identifier.clone());
        }
        identifiers.insert(name, identifier);
    }
    identifiers
}

/// `req[0]` becomes `req_0`.
fn to_identifier(name: &str) -> String {
    let mut identifier = name
        .replace(']', "")
        .replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if identifier.is_empty() || identifier.starts_with(|c: char| c.is_ascii_digit()) {
        identifier.insert(0, '_');
    }
    identifier
}
