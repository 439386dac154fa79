//! Which layout a line shows, if any.

use super::LogLayout;
use super::facts::{Facts, is_fact};
use super::json::Json;
use super::pairs::Pairs;
use super::rows::Rows;
use super::smv::{Smv, opens_state};
use super::table::{Table, is_header};
use super::values::is_comment;
use super::vcd::Vcd;
use super::yaml::{Yaml, is_yaml};
use crate::base::Error;

/// How a line of a layout that is not read begins, and the layout's name.
const REFUSED: [(&str, &str); 7] = [
    ("== Inputs ==", "a Kind 2 counterexample"),
    ("== Outputs ==", "a Kind 2 counterexample"),
    ("<?xml", "XML"),
    ("<html", "HTML"),
    ("<!DOCTYPE", "HTML"),
    ("State 1:", "a TLC error trace"),
    ("/\\ ", "a TLC error trace"),
];
const VCD_KEYWORDS: [&str; 7] = [
    "$date",
    "$version",
    "$timescale",
    "$scope",
    "$var",
    "$comment",
    "$enddefinitions",
];

fn is_json(text: &str) -> bool {
    let after = |bracket| {
        text.strip_prefix(bracket)
            .map(|rest: &str| rest.trim_start().chars().next())
    };
    matches!(after('['), Some(None | Some('{' | '[' | ']' | '"'))) || after('{').is_some()
}

pub fn recognise(rows: &Rows, text: &str) -> Result<Option<Box<dyn LogLayout>>, Error> {
    if let Some((_, layout)) = REFUSED.iter().find(|(start, _)| text.starts_with(start)) {
        return Err(rows
            .error(format!(
                "this is {layout}, a layout that Relent does not read"
            ))
            .with_help(
                "convert it to CSV, with a column for each variable and a row for each step",
            ));
    }
    let is_content = !is_comment(text);
    Ok(Some(match () {
        () if VCD_KEYWORDS.iter().any(|keyword| text.starts_with(keyword)) => Box::<Vcd>::default(),
        () if is_fact(text) => Box::<Facts>::default(),
        () if opens_state(text) => Box::<Smv>::default(),
        () if is_content && let Some(pairs) = Pairs::of(&rows.names, text) => Box::new(pairs),
        () if is_json(text) => Box::<Json>::default(),
        () if is_content && is_yaml(&rows.names, text) => Box::<Yaml>::default(),
        () if is_header(&rows.names, text) => Box::<Table>::default(),
        () => return Ok(None),
    }))
}
