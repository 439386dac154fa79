//! JSON: an array of steps, one step after another, or an object with its `steps`, as ITF has its `states`.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::Value;
use serde_json::value::RawValue;

use super::names::Column;
use super::pairs::Pairs;
use super::rows::Rows;
use super::values::{clean, is_loop_marker};
use super::{LogLayout, Pace};
use crate::base::{Error, limits, quoted};

const LISTS: [&str; 3] = ["steps", "trace", "states"];
const LOOPS: [&str; 4] = ["loop", "loop_start", "loopStart", "loop_index"];
/// Keys beside the steps that say nothing about the run.
const HARMLESS: [&str; 3] = ["#meta", "vars", "params"];
const DEEPEST: usize = 64;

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

fn parse<'a, T: Deserialize<'a>>(rows: &Rows, text: &'a str) -> Result<T, Error> {
    serde_json::from_str(text).map_err(|error| {
        let (cause, line) = (error.to_string(), rows.line + error.line().max(1) - 1);
        Error::on_line(
            &rows.names.file,
            line,
            format!(
                "invalid JSON: {}",
                cause.split(" at line ").next().unwrap_or_default()
            ),
        )
    })
}

/// Adds the values under `name`, each by its path.
fn flatten<'a>(
    rows: &Rows,
    name: String,
    value: &'a str,
    fields: &mut Vec<(String, Cow<'a, str>)>,
) -> Result<(), Error> {
    match value.as_bytes().first() {
        Some(b'[') => {
            let mut cells = parse::<Vec<&RawValue>>(rows, value)?
                .into_iter()
                .enumerate();
            return cells.try_for_each(|(index, cell)| {
                flatten(rows, format!("{name}[{index}]"), cell.get(), fields)
            });
        }
        Some(b'{') => {
            for (key, value) in parse::<Entries>(rows, value)?.0 {
                match key.as_str() {
                    "#meta" => {}
                    "#bigint" | "#tup" => flatten(rows, name.clone(), value.get(), fields)?,
                    "tag" if rows.names.is_known(&name) => {
                        return flatten(rows, name, value.get(), fields);
                    }
                    "#map" => {
                        for (index, cell) in parse::<Vec<(Value, &RawValue)>>(rows, value.get())? {
                            let index = index
                                .get("#bigint")
                                .unwrap_or(&index)
                                .to_string()
                                .replace('"', "");
                            flatten(rows, format!("{name}[{index}]"), cell.get(), fields)?;
                        }
                    }
                    _ => flatten(
                        rows,
                        if name.is_empty() {
                            key
                        } else {
                            format!("{name}.{key}")
                        },
                        value.get(),
                        fields,
                    )?,
                }
            }
        }
        Some(b'"') => fields.push((
            name,
            clean(&parse::<String>(rows, value)?).to_owned().into(),
        )),
        Some(b'n') => fields.push((name, "?".into())),
        _ => fields.push((name, value.into())),
    }
    Ok(())
}

/// Reads one step: an object, or the loop marker.
pub fn step(rows: &mut Rows, text: &str) -> Result<(), Error> {
    if is_loop_marker(text) {
        return rows.mark_loop();
    } else if !text.starts_with('{') {
        return parse::<Entries>(rows, text).map(drop);
    }
    let mut fields = Vec::new();
    flatten(rows, String::new(), text, &mut fields)?;
    fields.retain(|(name, value)| value != "?" || rows.names.is_known(name));
    rows.record(&fields)?;
    let is_marker =
        matches!(&fields[..], [(name, _)] if rows.names.column(name) == Some(Column::Loop));
    if is_marker {
        Ok(())
    } else {
        rows.end_step(false)
    }
}

/// Cuts the text into steps, so that no more than one is ever held.
#[derive(Default)]
pub struct Json {
    /// The value being read, its first line, and how many brackets are open in it.
    value: String,
    first_line: usize,
    depth: usize,
    is_in_string: bool,
    is_escaped: bool,
    is_in_list: bool,
    /// The text so far of the object whose list is being read.
    wrapper: Option<String>,
    has_wrapper: bool,
    /// Whether the start of the line at hand has come as a fragment.
    is_mid_line: bool,
}

impl Json {
    /// Whether the `[` that comes now opens the list of steps in an object.
    fn opens_steps(&self, rows: &Rows) -> bool {
        let key = self
            .value
            .trim_end()
            .strip_suffix(':')
            .and_then(|rest| rest.trim_end().strip_suffix('"')?.rsplit('"').next());
        self.depth == 1
            && !self.is_in_list
            && !self.has_wrapper
            && key.is_some_and(|key| LISTS.contains(&key) && !rows.names.is_known(key))
    }

    fn end_value(&mut self, rows: &mut Rows) -> Result<(), Error> {
        let (text, line) = (
            std::mem::take(&mut self.value),
            std::mem::replace(&mut rows.line, self.first_line),
        );
        let outcome = match !self.is_in_list && std::mem::take(&mut self.has_wrapper) {
            true => Self::wrapper(rows, &text),
            false => step(rows, &text),
        };
        rows.line = line;
        outcome
    }

    fn wrapper(rows: &mut Rows, text: &str) -> Result<(), Error> {
        for (key, value) in parse::<Entries>(rows, text)?.0 {
            if LOOPS.contains(&&*key) {
                parse::<Option<usize>>(rows, value.get())?
                    .map_or(Ok(()), |start| rows.loop_at(start))?;
            } else if !LISTS.contains(&&*key) && !HARMLESS.contains(&&*key) {
                rows.names.note(format!(
                    "the key {} beside the steps is ignored; a loop's start goes under `loop`",
                    quoted(&key)
                ));
            }
        }
        Ok(())
    }

    fn take(&mut self, rows: &mut Rows, c: char) -> Result<(), Error> {
        let is_between = self.value.is_empty();
        match c {
            _ if self.is_in_string => {
                (self.is_in_string, self.is_escaped) =
                    (self.is_escaped || c != '"', !self.is_escaped && c == '\\')
            }
            ',' if is_between => return Ok(()),
            _ if is_between && clean(c.encode_utf8(&mut [0; 4])).is_empty() => return Ok(()),
            '[' if is_between && !self.is_in_list || self.opens_steps(rows) => {
                self.wrapper = (!is_between).then(|| std::mem::take(&mut self.value) + "[]");
                (self.has_wrapper, self.is_in_list, self.depth) = (!is_between, true, 0);
                if rows.steps > 0 {
                    rows.start_trace(&format!("{}:{}", rows.names.file, rows.line));
                }
                return Ok(());
            }
            ']' if is_between && self.is_in_list => {
                (self.value, self.is_in_list) = (self.wrapper.take().unwrap_or_default(), false);
                self.depth = usize::from(self.has_wrapper);
                return Ok(());
            }
            '"' => self.is_in_string = true,
            '{' | '[' => self.depth += 1,
            '}' | ']' if !is_between => self.depth -= 1,
            _ if is_between => {
                return Err(rows.error(format!("invalid JSON: expected an object, found `{c}`")));
            }
            _ => {}
        }
        if is_between {
            self.first_line = rows.line;
        }
        self.value.push(c);
        if self.depth > DEEPEST || self.value.len() > limits::LINE_BYTES {
            return Err(
                rows.error("invalid JSON: this step is too deep or too long, or never closes")
            );
        }
        if self.depth == 0 && !self.is_in_string {
            self.end_value(rows)
        } else {
            Ok(())
        }
    }
}

impl LogLayout for Json {
    fn line(&mut self, rows: &mut Rows, text: &str) -> Result<(), Error> {
        let is_new_line = !std::mem::take(&mut self.is_mid_line);
        if is_new_line
            && self.value.is_empty()
            && !self.is_in_list
            && !clean(text).starts_with(['{', '[', '"'])
        {
            if is_loop_marker(text) {
                return rows.mark_loop();
            } else if let Some(mut pairs) = Pairs::of(&rows.names, text) {
                return pairs.line(rows, text);
            }
            rows.skip(text);
            return Ok(());
        } else if is_new_line
            && (self.is_in_string
                || self.depth == 1
                    && text.starts_with('{')
                    && !self.value.trim_end().ends_with(':'))
        {
            // The line before was cut off, and no later one can mend it.
            self.finish(rows)?;
        }
        text.chars()
            .chain((rows.pace != Pace::Lockstep).then_some('\n'))
            .try_for_each(|c| self.take(rows, c))
    }

    fn fragment(&mut self, rows: &mut Rows, text: &str) -> Result<bool, Error> {
        text.chars().try_for_each(|c| self.take(rows, c))?;
        self.is_mid_line = true;
        Ok(true)
    }

    fn finish(&mut self, rows: &mut Rows) -> Result<(), Error> {
        let Self {
            value,
            first_line,
            is_in_list,
            ..
        } = std::mem::take(self);
        if !value.is_empty() || is_in_list {
            let line = if value.is_empty() {
                rows.line
            } else {
                first_line
            };
            rows.cast_doubt(Error::on_line(
                &rows.names.file,
                line,
                "invalid JSON: this value is cut short",
            ));
        }
        Ok(())
    }
}
