//! Reads the product's JSON into the oracle's terms.

use serde_json::Value;

use super::formula::{Body, Formula, Letter, NAMES};
use super::language::Word;

pub fn items(list: &Value) -> &[Value] {
    list.as_array()
        .unwrap_or_else(|| panic!("not a list: {list}"))
}

pub fn strings(list: &Value) -> Vec<String> {
    items(list)
        .iter()
        .map(|item| item.as_str().unwrap().to_owned())
        .collect()
}

pub fn letter(step: &Value) -> Letter {
    let true_places = (0..NAMES.len()).filter(|&place| step[NAMES[place]] == true);
    true_places.map(|place| 1 << place).sum()
}

pub fn word(run: &Value) -> Word {
    Word {
        letters: items(&run["steps"]).iter().map(letter).collect(),
        loop_start: run["loop"].as_u64().map(|start| start as usize),
    }
}

/// The formulas of `original` with the changes of `solution`.
pub fn applied(original: &[Formula], solution: &Value) -> Vec<Formula> {
    let changes = items(&solution["changes"]);
    let mut formulas = Vec::new();
    for formula in original {
        let Some(change) = changes.iter().find(|c| c["name"] == *formula.name) else {
            formulas.push(formula.clone());
            continue;
        };
        let defines = strings(&change["defines"]);
        for text in strings(&change["after"]) {
            formulas.push(formula.with_body(Body::parse(&expanded(text, &defines))));
        }
    }
    formulas
}

/// A define may use earlier ones, so the last is expanded first.
fn expanded(mut text: String, defines: &[String]) -> String {
    for define in defines.iter().rev() {
        let (name, body) = define.split_once(" := ").unwrap();
        text = text.replace(name, &format!("({body})"));
    }
    text
}
