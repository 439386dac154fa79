//! Reads the product's JSON into the oracle's terms.

use serde_json::Value;

use super::formula::{Formula, Letter, NAMES, Side};
use super::language::Word;
use super::parser::Additions;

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
    let mut additions = Additions::default();
    for change in changes {
        for define in strings(&change["defines"]) {
            additions.define(&define);
        }
        for statement in strings(&change["declarations"]) {
            additions.declare(&statement);
        }
    }
    let mut formulas = Vec::new();
    for formula in original {
        let Some(change) = changes.iter().find(|c| c["name"] == *formula.name) else {
            formulas.push(formula.clone());
            continue;
        };
        for text in strings(&change["after"]) {
            formulas.push(formula.with_body(additions.parse(&text)));
        }
    }
    for (name, text) in &additions.guarantees {
        formulas.push(Formula {
            name: name.clone(),
            side: Side::Guarantee,
            body: additions.parse(text),
        });
    }
    formulas
}
