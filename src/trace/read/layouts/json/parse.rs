//! Reads one whole JSON value: a step, or the wrapper around a list of steps.
//!
//! Nested values are named by their paths, and ITF's encodings are undone:
//!
//! ```text
//! {"tank": {"level": 3}}                 tank.level = 3
//! {"req": [true, false]}                 req[0] = true, req[1] = false
//! {"level": {"#bigint": "3"}}            level = 3
//! {"req": {"#map": [[1, true]]}}         req[1] = true
//! {"mode": {"tag": "GO", "value": {}}}   mode = GO
//! ```

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::Value;
use serde_json::value::RawValue;

use crate::base::{Error, quoted};
use crate::trace::read::builder::{Field, RecordBuilder};

use crate::trace::read::values::trim;

/// How deep brackets may nest in one step, which is parsed by recursion.
pub const MAX_DEPTH: usize = 64;
/// The keys under which a wrapper may have its steps.
pub const STEP_LIST_KEYS: [&str; 3] = ["steps", "trace", "states"];
const LOOP_KEYS: [&str; 4] = ["loop", "loop_start", "loopStart", "loop_index"];
/// Keys of an ITF wrapper that say nothing about the run.
const METADATA_KEYS: [&str; 3] = ["#meta", "vars", "params"];
/// What `null` is read as.
pub const UNKNOWN_TEXT: &str = "?";

/// Fails unless `text` starts as an object does, and says what stands in its place.
pub fn check_is_object(builder: &RecordBuilder, text: &str) -> Result<(), Error> {
    if !text.starts_with('{') {
        parse::<Entries>(builder, text)?;
    }
    Ok(())
}

/// The scalars inside the object `text`.
pub fn fields_of<'a>(builder: &RecordBuilder, text: &'a str) -> Result<Vec<Field<'a>>, Error> {
    let mut flattener = Flattener {
        builder,
        fields: Vec::new(),
        depth: 1,
    };
    flattener.add_object(String::new(), text)?;
    Ok(flattener.fields)
}

/// Reads what a wrapper has beside its steps.
pub fn read_wrapper(builder: &mut RecordBuilder, text: &str) -> Result<(), Error> {
    let Entries(entries) = parse(builder, text)?;
    for (key, value) in entries {
        let key = key.as_str();
        if LOOP_KEYS.contains(&key) {
            if let Some(start) = parse::<Option<usize>>(builder, value.get())? {
                builder.start_loop_at(start)?;
            }
        } else if !STEP_LIST_KEYS.contains(&key) && !METADATA_KEYS.contains(&key) {
            builder.names.note(format!(
                "the key {} beside the steps is ignored; a loop's start goes under `loop`",
                quoted(key)
            ));
        }
    }
    Ok(())
}

/// Collects the scalars inside a JSON value, each named by its path.
struct Flattener<'b, 'a> {
    builder: &'b RecordBuilder,
    fields: Vec<Field<'a>>,
    /// How many objects and arrays are being read, one inside another.
    depth: usize,
}

impl<'a> Flattener<'_, 'a> {
    fn add_value(&mut self, path: String, value: &'a RawValue) -> Result<(), Error> {
        let text = value.get();
        match text.as_bytes().first() {
            Some(b'{' | b'[') => self.add_nested(path, text)?,
            Some(b'"') => {
                let string: String = parse(self.builder, text)?;
                self.fields.push(Field::new(path, trim(&string).to_owned()));
            }
            _ if text == "null" => self.fields.push(Field::new(path, UNKNOWN_TEXT)),
            _ => self.fields.push(Field::new(path, text)),
        }
        Ok(())
    }

    /// All recursion passes through here, so the limit holds whichever layout found the step.
    fn add_nested(&mut self, path: String, text: &'a str) -> Result<(), Error> {
        if self.depth >= MAX_DEPTH {
            return Err(self.builder.error("invalid JSON: this step is too deep"));
        }
        self.depth += 1;
        if text.starts_with('{') {
            self.add_object(path, text)?;
        } else {
            self.add_array(&path, text)?;
        }
        self.depth -= 1;
        Ok(())
    }

    fn add_object(&mut self, path: String, text: &'a str) -> Result<(), Error> {
        let Entries(entries) = parse(self.builder, text)?;
        for (key, value) in entries {
            match key.as_str() {
                "#meta" => {}
                "#bigint" | "#tup" => self.add_value(path.clone(), value)?,
                "#map" => self.add_map(&path, value.get())?,
                // The tag of a variant is an enum's value, and its payload does not matter.
                "tag" if self.builder.names.is_known(&path) => return self.add_value(path, value),
                _ if path.is_empty() => self.add_value(key, value)?,
                _ => self.add_value(format!("{path}.{key}"), value)?,
            }
        }
        Ok(())
    }

    fn add_array(&mut self, path: &str, text: &'a str) -> Result<(), Error> {
        let elements: Vec<&RawValue> = parse(self.builder, text)?;
        for (index, element) in elements.into_iter().enumerate() {
            self.add_value(format!("{path}[{index}]"), element)?;
        }
        Ok(())
    }

    /// Adds ITF's list of `[key, value]` pairs as the elements of an array.
    fn add_map(&mut self, path: &str, text: &'a str) -> Result<(), Error> {
        let pairs: Vec<(Value, &RawValue)> = parse(self.builder, text)?;
        for (key, element) in pairs {
            let key = key.get("#bigint").unwrap_or(&key);
            let index = key.to_string().replace('"', "");
            self.add_value(format!("{path}[{index}]"), element)?;
        }
        Ok(())
    }
}

/// Parses `text`, which starts on the builder's line.
fn parse<'a, T: Deserialize<'a>>(builder: &RecordBuilder, text: &'a str) -> Result<T, Error> {
    serde_json::from_str(text).map_err(|error| {
        // The position in the message counts from the start of `text`, and not of the file.
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        let line = builder.line + error.line().saturating_sub(1);
        builder.error_on_line(line, format!("invalid JSON: {cause}"))
    })
}

/// An object's keys and unparsed values. A map would lose a repeated key, and with it a
/// contradiction.
struct Entries<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Entries<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(EntriesVisitor)
    }
}

struct EntriesVisitor;

impl<'a> Visitor<'a> for EntriesVisitor {
    type Value = Entries<'a>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object that gives each variable its value")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Entries<'a>, A::Error> {
        let mut entries = Vec::new();
        while let Some(entry) = map.next_entry()? {
            entries.push(entry);
        }
        Ok(Entries(entries))
    }
}
