//! JSON: an array of steps, `{"steps": [..], "loop": n}`, or one step on each line.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::Trace;
use super::columns::{Column, Columns, Rows, is_loop_marker};
use crate::base::Error;

/// An object's entries, unparsed. A map would lose a repeated key, and with it a contradiction.
struct Entries<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Entries<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Entries(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Entries<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object that gives each variable its value")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

fn parse<'a, T: Deserialize<'a>>(columns: &Columns, text: &'a str, line: usize) -> Result<T, Error> {
    serde_json::from_str(text).map_err(|error| invalid(columns, &error, line))
}

fn invalid(columns: &Columns, error: &serde_json::Error, first_line: usize) -> Error {
    let cause = error.to_string();
    columns.error(
        first_line + error.line().max(1) - 1,
        format!("invalid JSON: {}", cause.split(" at line ").next().unwrap_or_default()),
    )
}

/// Reads one step: an object, or the loop marker.
pub fn step(columns: &mut Columns, rows: &mut Rows, text: &str, line: usize) -> Result<(), Error> {
    if is_loop_marker(text) {
        return rows.mark_loop(columns, line);
    }
    let Entries(entries) = parse(columns, text, line)?;
    let is_marker = matches!(&entries[..], [(name, _)] if columns.resolve(name, line)? == Column::Loop);
    entries.iter().try_for_each(|(name, value)| field(columns, rows, name, value.get(), (line, 0)))?;
    if is_marker { Ok(()) } else { rows.end_step(columns, line) }
}

fn field(
    columns: &mut Columns,
    rows: &mut Rows,
    name: &str,
    value: &str,
    (line, depth): (usize, usize),
) -> Result<(), Error> {
    match value.as_bytes().first() {
        Some(b'[') if depth < 16 => {
            let cells: Vec<&RawValue> = parse(columns, value, line)?;
            let mut cells = cells.iter().enumerate();
            cells.try_for_each(|(index, cell)| {
                field(columns, rows, &format!("{name}[{index}]"), cell.get(), (line, depth + 1))
            })
        }
        // Groups such as "inputs" and "outputs".
        Some(b'{') if depth == 0 && columns.matches(name).is_empty() => {
            let Entries(entries) = parse(columns, value, line)?;
            entries.iter().try_for_each(|(name, value)| field(columns, rows, name, value.get(), (line, 1)))
        }
        first => {
            let column = columns.resolve(name, line)?;
            match first {
                Some(b'"') => rows.field(columns, column, &parse::<String>(columns, value, line)?, line),
                Some(b'n') => Ok(()),
                _ => rows.field(columns, column, value, line),
            }
        }
    }
}

pub fn read(columns: &mut Columns, text: &str) -> Result<Trace, Error> {
    let mut rows = Rows::new(columns);
    let (mut line, mut counted_to) = (1, 0);
    // Values borrow from `text` and come in order, so lines are counted in one pass.
    let mut line_of = |value: &RawValue| {
        let offset = value.get().as_ptr() as usize - text.as_ptr() as usize;
        line += text[std::mem::replace(&mut counted_to, offset)..offset].matches('\n').count();
        line
    };
    for value in serde_json::Deserializer::from_str(text).into_iter::<&RawValue>() {
        let value = value.map_err(|error| invalid(columns, &error, 1))?;
        let line = line_of(value);
        let mut steps = value.get().starts_with('[').then_some(value);
        if rows.trace.len() == 0 && value.get().starts_with('{') {
            let Entries(entries) = parse(columns, value.get(), line)?;
            let entry = |key: &str| {
                entries.iter().find(|entry| entry.0 == key && columns.matches(key).is_empty()).map(|entry| entry.1)
            };
            steps = entry("steps").or(entry("trace")).filter(|steps| steps.get().starts_with('['));
            if let (Some(_), Some(start)) = (steps, entry("loop")) {
                rows.trace.loop_start = parse(columns, start.get(), line)?;
            }
        }
        match steps {
            Some(steps) => {
                let steps: Vec<&RawValue> = parse(columns, steps.get(), line)?;
                steps.into_iter().try_for_each(|value| step(columns, &mut rows, value.get(), line_of(value)))?;
            }
            None => step(columns, &mut rows, value.get(), line)?,
        }
    }
    rows.finish(columns)
}
