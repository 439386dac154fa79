//! Constraints before and after, as text, JSON and Markdown.

use std::collections::BTreeSet;

use itertools::Itertools;
use serde_json::{Value, json};

use super::markdown::{code, escape};
use crate::record::Change;
use crate::weaken::Wording;

/// A define is given where it is first used. `why_dropped` goes under each constraint that is
/// dropped.
pub fn as_text(changes: &[Change], why_dropped: Option<&str>) -> String {
    let mut text = String::new();
    let mut defines_given = BTreeSet::new();
    for change in changes {
        text += &format!("  {} {}\n", change.constraint.side, change.constraint.name);
        text += &format!("    before: {}\n", change.before.formula);
        for wording in change.after {
            text += &format!("    after:  {}\n", wording.formula);
            text += &format!("            {}\n", wording.english);
        }
        if change.after.is_empty() {
            text += "    after:  dropped\n";
            if let Some(reason) = why_dropped {
                text += &format!("            {reason}\n");
            }
        }
        for define in change.after.iter().flat_map(Wording::additions) {
            let is_new = defines_given.insert(define);
            if is_new {
                text += &format!("    where:  {define}\n");
            }
        }
    }
    text
}

pub fn as_json(changes: &[Change]) -> Value {
    let mut objects = Vec::new();
    for change in changes {
        let formulas = change.after.iter().map(|wording| &wording.formula);
        let defines = change.after.iter().flat_map(|wording| &wording.defines);
        let declarations = change
            .after
            .iter()
            .flat_map(|wording| &wording.declarations);
        let english = change.after.iter().map(|wording| &wording.english);
        objects.push(json!({
            "name": change.constraint.name,
            "side": change.constraint.side,
            "before": change.before.formula,
            "after": formulas.collect_vec(),
            "defines": defines.unique().collect_vec(),
            "declarations": declarations.unique().collect_vec(),
            "before_english": change.before.english,
            "after_english": english.collect_vec(),
        }));
    }
    Value::Array(objects)
}

pub fn as_markdown(changes: &[Change]) -> String {
    let mut text = String::new();
    for change in changes {
        let name = escape(&change.constraint.name);
        text += &format!("- The {} {name}\n", change.constraint.side);
        text += &wording_item("was", &change.before);
        for wording in change.after {
            text += &wording_item("now", wording);
        }
        if change.after.is_empty() {
            text += "  - now: dropped\n";
        }
    }
    text
}

/// A nested bullet for a formula, with its defines under it.
fn wording_item(label: &str, wording: &Wording) -> String {
    let english = escape(&wording.english);
    let mut text = format!("  - {label}: {english} {}\n", code(&wording.formula));
    for define in wording.additions() {
        text += &format!("    - where {}\n", code(define));
    }
    text
}
