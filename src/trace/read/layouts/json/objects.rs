//! What one JSON object is: a record, a message on a topic, or a whole table with a list for each name.
//!
//! ```text
//! {"high": true, "pump": false}
//! {"topic": "/high", "data": true, "time": 1.5}
//! {"high": [false, true], "pump": [false, false]}
//! ```

use std::collections::BTreeMap;

use itertools::Itertools;

use super::lenient::as_strict_json;
use super::parse::{UNKNOWN_TEXT, check_is_object, fields_of};
use crate::base::Error;
use crate::trace::read::builder::{Field, RecordBuilder};
use crate::trace::read::layouts::gather::Gatherer;
use crate::trace::read::layouts::prefix::read_logger_time;
use crate::trace::read::layouts::table::{is_name_heading, is_value_heading};
use crate::trace::read::layouts::yaml::with_joined_stamp;
use crate::trace::read::names::{Column, Names, is_step_count_name, is_time_name};
use crate::trace::read::record::Omitted;
use crate::trace::read::values::is_loop_marker;

/// The keys under which a message may have its contents.
const PAYLOAD_KEYS: [&str; 4] = ["msg", "message", "data", "value"];

/// Reads an object, or a loop marker: `"loop"` or `{"loop": true}`. A logger has put `prefix` before it.
pub fn read_object(
    builder: &mut RecordBuilder,
    topics: &mut Gatherer,
    text: &str,
    prefix: &str,
) -> Result<(), Error> {
    if is_loop_marker(text) {
        topics.end_record(builder)?;
        return builder.start_loop();
    }
    check_is_object(builder, text)?;
    let strict_text;
    let fields = match fields_of(builder, text) {
        Ok(fields) => fields,
        Err(error) => {
            strict_text = as_strict_json(text);
            fields_of(builder, &strict_text).map_err(|_| error)?
        }
    };
    let names = &builder.names;
    let names_a_variable = fields.iter().any(|field| names.gives_values(&field.name));
    if !names_a_variable {
        if let Some(columns) = as_columns(names, &fields) {
            return read_columns(builder, columns);
        }
        if let Some(position) = topic_position(builder, &fields) {
            return read_message(builder, topics, fields, position);
        }
    }
    read_logger_time(builder, prefix);
    read_record(builder, with_joined_stamp(fields))
}

/// The position of the field that names a topic. A foreign record may have a key such as `name` too,
/// so the topic must be of use, or else be called a topic.
fn topic_position(builder: &RecordBuilder, fields: &[Field]) -> Option<usize> {
    fields.iter().position(|field| {
        is_name_heading(&field.name)
            && (field.name == "topic"
                || builder.names.is_known(&field.value)
                || fields.iter().any(|other| is_value_heading(&other.name)))
    })
}

fn read_record(builder: &mut RecordBuilder, mut fields: Vec<Field>) -> Result<(), Error> {
    // A null under some other name is as good as absent, and needs no note.
    fields.retain(|field| field.value != UNKNOWN_TEXT || builder.names.is_known(&field.name));
    builder.read_fields(&fields)?;
    if let [only] = &fields[..]
        && builder.names.column(&only.name) == Some(Column::Loop)
    {
        return Ok(());
    }
    builder.end_named_record(&fields)
}

/// Names each value by the topic, which is the field at `position`.
fn read_message(
    builder: &mut RecordBuilder,
    topics: &mut Gatherer,
    mut fields: Vec<Field>,
    position: usize,
) -> Result<(), Error> {
    let topic = fields.remove(position).value;
    let mut fields = with_joined_stamp(fields);
    let is_clock = |field: &Field| is_time_name(&field.name) || is_step_count_name(&field.name);
    let outermost_clock = fields
        .iter()
        .positions(is_clock)
        .min_by_key(|&position| fields[position].name.matches('.').count());
    let time = outermost_clock.map(|position| fields.remove(position));
    fields.retain(|field| !is_clock(field));
    for field in &mut fields {
        let mut payloads = PAYLOAD_KEYS.into_iter();
        let within = payloads.find_map(|key| {
            let rest = field.name.strip_prefix(key)?;
            if rest.is_empty() || rest.starts_with(['.', '[']) {
                Some(rest)
            } else {
                None
            }
        });
        field.name = match within {
            Some(rest) => format!("{topic}{rest}").into(),
            None => format!("{topic}.{}", field.name).into(),
        };
    }
    topics.add(builder, fields, time)
}

/// The values of each name, in the order of the steps.
type Columns<'a> = BTreeMap<&'a str, Vec<&'a str>>;

/// `None` unless a variable that is no array has a list of values, or an object with numbers for keys.
fn as_columns<'a>(names: &Names, fields: &'a [Field]) -> Option<Columns<'a>> {
    let mut columns = Columns::new();
    for field in fields {
        let path = field.name.strip_suffix(']').unwrap_or(&field.name);
        if let Some((name, index)) = path.rsplit_once(['[', '.'])
            && index.parse::<usize>().is_ok()
        {
            columns.entry(name).or_default().push(&field.value);
        }
    }
    if columns.keys().any(|name| names.is_variable(name)) {
        Some(columns)
    } else {
        None
    }
}

fn read_columns(builder: &mut RecordBuilder, mut columns: Columns) -> Result<(), Error> {
    let of_variables = columns
        .iter()
        .filter(|(name, _)| builder.names.is_variable(name));
    let Ok(length) = of_variables
        .map(|(_, values)| values.len())
        .all_equal_value()
    else {
        return Err(builder.error("these lists of values differ in length"));
    };
    columns.retain(|_, values| values.len() == length);
    for step in 0..length {
        let fields = columns
            .iter()
            .map(|(&name, values)| Field::new(name, values[step]));
        builder.read_fields(&fields.collect_vec())?;
        builder.end_record(Omitted::Unknown)?;
    }
    Ok(())
}
