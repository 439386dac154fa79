//! A step on each line, as names and values. A log keeps to one of four styles.
//!
//! ```text
//! <highwater:true, pump:false>
//! INFO state is {highwater=true, pump=false}
//! highwater=1 pump=0
//! highwater:1,pump:0

//! ```
//!
//! A logger may put its own words around the pairs, and a line may have both marks.

use itertools::Itertools;

use super::prefix::read_logger_time;
use super::{LogLayout, json};
use crate::base::Error;
use crate::trace::read::builder::{Field, RecordBuilder};

use crate::trace::read::names::Names;
use crate::trace::read::values::{is_comment, is_loop_marker, trim};

#[derive(Clone, Copy, PartialEq)]
pub enum Pairs {
    /// `<a:1, b:0>`, as a Spectra controller prints a state.
    Angled,
    /// `{a=1, b=0}`
    Braced,
    /// `a=1 b=0`
    Bare,
    /// `a:1,b:0`, as a sketch prints for the plotter of Arduino.
    Colons,
}

impl LogLayout for Pairs {
    fn read_line(&mut self, builder: &mut RecordBuilder, text: &str) -> Result<(), Error> {
        let text = trim(text);
        let mut fields = match self.step_fields(&builder.names, text) {
            Some(fields) if !is_comment(text) => fields,
            _ => return self.read_other_line(builder, text),
        };
        // Left in, a controller's own memory could be taken for a misspelt variable.
        fields.retain(|field| {
            !is_controller_memory(&field.name) || builder.names.is_known(&field.name)
        });
        let start = fields
            .iter()
            .find(|field| builder.names.gives_values(&field.name));
        let start = start.and_then(|first| text.find(&*first.name));
        read_logger_time(builder, &text[..start.unwrap_or(0)]);
        match builder.read_fields(&fields) {
            Ok(()) => builder.end_named_record(&fields),
            // With no closing bracket, nothing shows whether the log's last value is whole.
            Err(error)
                if builder.is_at_end_of_input && matches!(self, Self::Bare | Self::Colons) =>
            {
                builder.defer_error(error);
                Ok(())
            }
            Err(error) => Err(error),
        }
    }
}

impl Pairs {
    /// The style in which `text` gives a variable a value, if it does.
    pub fn recognise(names: &Names, text: &str) -> Option<Self> {
        let is_json = text.starts_with("{\"") || text.starts_with("[{");
        if is_json {
            return None;
        }
        [Self::Angled, Self::Braced, Self::Bare]
            .into_iter()
            .find(|style| style.step_fields(names, text).is_some())
    }

    /// Whether `text` has the style [`Self::Colons`], and is no title such as `Pump: 1, Site: north`.
    pub fn has_bare_colons(names: &Names, text: &str) -> bool {
        let values = values_after_colons(names, text).len();
        values > 1 || (values == 1 && !text.contains(' '))
    }

    /// The pairs in `text`, if it has this style and any of them names a variable.
    fn step_fields<'a>(self, names: &Names, text: &'a str) -> Option<Vec<Field<'a>>> {
        let fields = match self {
            Self::Angled => colon_pairs(between('<', '>', text)?)?,
            Self::Braced => mixed_pairs(names, between('{', '}', text)?),
            Self::Bare => mixed_pairs(names, text),
            Self::Colons => marked_pairs(text),
        };
        if !fields.iter().any(|field| names.is_known(&field.name)) {
            return None;
        }
        Some(fields)
    }

    /// Reads a line that is no whole step in this style.
    fn read_other_line(self, builder: &mut RecordBuilder, text: &str) -> Result<(), Error> {
        if is_loop_marker(text) {
            return builder.start_loop();
        }
        if text.starts_with("{\"") && text.ends_with('}') {
            return json::read_lone_object(builder, text);
        }
        if let Some(name) = self.first_name_in_brackets(text)
            && !is_comment(text)
            && builder.names.is_known(trim(name))
        {
            builder.defer_error(builder.error("this step is cut short"));
        } else {
            builder.skip_line(text);
        }
        Ok(())
    }

    fn first_name_in_brackets(self, text: &str) -> Option<&str> {
        let opening = match self {
            Self::Angled => '<',
            Self::Braced => '{',
            Self::Bare | Self::Colons => return None,
        };
        let (_, inside) = text.split_once(opening)?;
        inside.split([':', '=']).next()
    }
}

/// Whether a Spectra controller has such a name for its goal counter or an auxiliary variable.
fn is_controller_memory(name: &str) -> bool {
    name == "Zn" || name.contains("_aux_")
}

/// What stands between the first `opening` and the last `closing`.
fn between(opening: char, closing: char, text: &str) -> Option<&str> {
    let (_, rest) = text.split_once(opening)?;
    let (inside, _) = rest.rsplit_once(closing)?;
    Some(inside)
}

/// Reads `a:1, b=0`. `None` if some part is no such pair.
fn colon_pairs(text: &str) -> Option<Vec<Field<'_>>> {
    let mut fields = Vec::new();
    for pair in text.split(',') {
        if !pair.trim().is_empty() {
            let (name, value) = pair.split_once(':').or_else(|| pair.split_once('='))?;
            fields.push(trimmed_field(name, value));
        }
    }
    Some(fields)
}

/// Takes the words on both sides of each `=` as a name and a value.
fn equals_pairs(text: &str) -> Vec<Field<'_>> {
    let mut fields = Vec::new();
    for (before, after) in text.split('=').map(str::trim).tuple_windows() {
        let name = before.rsplit(is_separator).next().unwrap_or_default();
        let value = after.split(is_separator).next().unwrap_or_default();
        fields.push(trimmed_field(name, value));
    }
    fields
}

/// The pairs with `=`. If there are any, it adds the values of variables that stand after a colon.
fn mixed_pairs<'a>(names: &Names, text: &'a str) -> Vec<Field<'a>> {
    let mut fields = equals_pairs(text);
    if !fields.is_empty() && text.contains(':') {
        let mut others = values_after_colons(names, text);
        others.retain(|other| fields.iter().all(|field| field.name != other.name));
        fields.splice(0..0, others);
    }
    fields
}

fn values_after_colons<'a>(names: &Names, text: &'a str) -> Vec<Field<'a>> {
    let mut fields = marked_pairs(text);
    fields.retain(|field| names.is_value_of(&field.name, &field.value));
    fields
}

/// Takes the words on both sides of each `:` or `=` as a name and a value. That leaves out a time of
/// day, and a label such as `INFO:` that a pair follows.
fn marked_pairs(text: &str) -> Vec<Field<'_>> {
    let is_border = |c: char| is_separator(c) || "{}<>|".contains(c);
    let parts = text.split([':', '=']).map(str::trim).collect_vec();
    let mut fields = Vec::new();
    for (position, (before, after)) in parts.iter().tuple_windows().enumerate() {
        let name = before.rsplit(is_border).next().unwrap_or_default();
        let value = after.split(is_border).next().unwrap_or_default();
        let is_next_name = value == *after && position + 2 < parts.len();
        if name.starts_with(|c: char| c.is_alphabetic() || "/_".contains(c)) && !is_next_name {
            fields.push(trimmed_field(name, value));
        }
    }
    fields
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || c == ',' || c == ';'
}

fn trimmed_field<'a>(name: &'a str, value: &'a str) -> Field<'a> {
    Field::new(trim(name), trim(value).trim_matches(['"', '\'']))
}
