//! Seeded random specifications, as text for the product and as formulas for the oracle.

use fastrand::Rng;
use serde_json::Value;

use super::explicit::{Body, Formula, INPUTS, NAMES};

/// `RELENT_CASES=10` runs ten times as many.
pub fn cases(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("RELENT_CASES").map_or(1, |factor| factor.parse().unwrap())
}

/// A name, whether it is assumed, and the formula's text.
pub type Line = (String, bool, String);

pub fn literal(random: &mut Rng, variables: std::ops::Range<usize>) -> String {
    format!(
        "{}{}",
        ["", "!"][random.usize(..2)],
        NAMES[random.usize(variables)]
    )
}

pub fn random_formula(random: &mut Rng, is_assumed: bool) -> String {
    let own = if is_assumed { 0..INPUTS } else { INPUTS..4 };
    let [duty, other] = [0; 2].map(|_| literal(random, own.clone()));
    let [cause, second] = [0..4, 0..4].map(|range| literal(random, range));
    let cause = match random.u8(..8) {
        0 => format!("{cause} & {second}"),
        1 => format!("{cause} | {second}"),
        2 => format!("{cause} & PREV({second})"),
        _ => cause,
    };
    let always = ["alw", "alw", "G"][random.usize(..3)];
    match random.u8(..11) {
        0 => duty,
        1 | 2 => format!("GF ({duty})"),
        3 => format!("pRespondsToS({cause}, {duty})"),
        4 => format!("{always} ({duty} | {other})"),
        5 => format!("{always} ({second} <-> next({duty}))"),
        6 | 7 => format!("{always} ({cause} -> {duty})"),
        _ => format!("{always} ({cause} -> next({duty}))"),
    }
}

pub fn random_spec(random: &mut Rng, assumptions: usize, guarantees: usize) -> Vec<Line> {
    (0..assumptions + guarantees)
        .map(|index| {
            (
                format!("f{index}"),
                index < assumptions,
                random_formula(random, index < assumptions),
            )
        })
        .collect()
}

pub fn text_of(lines: &[Line]) -> String {
    let statements = lines.iter().map(|(name, is_assumed, text)| {
        format!(
            "{} {name}: {text};\n",
            if *is_assumed { "asm" } else { "gar" }
        )
    });
    "module Random\nenv boolean a; env boolean b; sys boolean x; sys boolean y;\n".to_owned()
        + &statements.collect::<String>()
}

pub fn parsed(lines: &[Line]) -> Vec<Formula> {
    lines
        .iter()
        .map(|(name, is_assumed, text)| Formula {
            name: name.clone(),
            is_assumed: *is_assumed,
            body: Body::parse(text),
        })
        .collect()
}

pub fn without(formulas: &[Formula], names: &[String]) -> Vec<Formula> {
    formulas
        .iter()
        .filter(|formula| !names.contains(&formula.name))
        .cloned()
        .collect()
}

pub fn letter(step: &Value) -> usize {
    NAMES
        .iter()
        .enumerate()
        .map(|(index, name)| usize::from(step[name] == true) << index)
        .sum()
}

pub fn run_of(run: &Value) -> (Vec<usize>, Option<usize>) {
    (
        items(&run["steps"]).iter().map(letter).collect(),
        run["loop"].as_u64().map(|start| start as usize),
    )
}

pub fn applied(original: &[Formula], solution: &Value) -> Vec<Formula> {
    let replace = |formula: &Formula| {
        let Some(change) = items(&solution["changes"])
            .iter()
            .find(|change| change["name"] == *formula.name)
        else {
            return vec![formula.clone()];
        };
        let expand = |text: String, define: &String| {
            let (name, body) = define.split_once(" := ").unwrap();
            text.replace(name, &format!("({body})"))
        };
        let body = |text: String| {
            Body::parse(&strings(&change["defines"]).iter().rev().fold(text, expand))
        };
        strings(&change["after"])
            .into_iter()
            .map(|text| Formula {
                body: body(text),
                ..formula.clone()
            })
            .collect()
    };
    original.iter().flat_map(replace).collect()
}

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

/// A specification with several goals, which the system has to visit in turn.
pub fn spec_with_goals(random: &mut Rng) -> Vec<Line> {
    let mut lines = random_spec(random, 2, 1);
    for index in 0..random.usize(2..6) {
        let variables = if random.u8(..5) == 0 { 0..INPUTS } else { 3..4 };
        let goal = format!(
            "GF ({} & {})",
            literal(random, 2..3),
            literal(random, variables)
        );
        lines.push((format!("goal{index}"), false, goal));
    }
    lines
}
