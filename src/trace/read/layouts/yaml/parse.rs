//! Reads one message. A value is named by its path, such as `header.stamp.sec` or `req[1]`.

use std::borrow::Cow;

use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::ScanError;

use crate::trace::read::builder::Field;
use crate::trace::read::layouts::json::MAX_DEPTH;
use crate::trace::read::names::Names;

/// A mapping or a list that is being read.
enum Container {
    /// With the key whose value is being read, once it has come.
    Mapping(Option<String>),
    /// With the index of the item being read.
    List(usize),
}

fn path_of(containers: &[Container]) -> String {
    let mut path = String::new();
    for container in containers {
        match container {
            Container::Mapping(key) => {
                if !path.is_empty() {
                    path.push('.');
                }
                path += key.as_deref().unwrap_or_default();
            }
            // A list at the top is one of messages.
            Container::List(_) if path.is_empty() => {}
            Container::List(index) => path += &format!("[{index}]"),
        }
    }
    path
}

fn end_value(containers: &mut [Container]) {
    match containers.last_mut() {
        Some(Container::Mapping(key)) => *key = None,
        Some(Container::List(index)) => *index += 1,
        None => {}
    }
}

/// A line of prose that looks like an entry, such as `WARNING: topic: not yet published`, is left out
/// unless its key is a variable.
pub fn fields_of(text: &str, names: &Names) -> Result<Vec<Field<'static>>, ScanError> {
    const MOST_STRAY_LINES: usize = 8;
    let mut text = Cow::Borrowed(text);
    let mut stray_lines = 0;
    loop {
        let error = match scalars_of(&text) {
            Ok(fields) => return Ok(with_joined_stamp(fields)),
            Err(error) => error,
        };
        let mut lines: Vec<&str> = text.lines().collect();
        let position = error.marker().line().saturating_sub(1);
        let is_stray = lines.get(position).is_some_and(|line| {
            let key = line.split(':').next().unwrap_or_default();
            !line.is_empty() && !names.is_known(key.trim_matches([' ', '-']))
        });
        if !is_stray || stray_lines == MOST_STRAY_LINES {
            return Err(error);
        }
        lines[position] = "";
        text = Cow::Owned(lines.join("\n"));
        stray_lines += 1;
    }
}

/// Aliases are not followed, so the work is in proportion to the text.
fn scalars_of(text: &str) -> Result<Vec<Field<'static>>, ScanError> {
    let mut parser = Parser::new_from_str(text);
    let mut containers = Vec::new();
    let mut fields = Vec::new();
    loop {
        let (event, marker) = parser.next_token()?;
        match event {
            Event::StreamEnd => return Ok(fields),
            Event::MappingStart(..) => containers.push(Container::Mapping(None)),
            Event::SequenceStart(..) => containers.push(Container::List(0)),
            Event::MappingEnd | Event::SequenceEnd => {
                containers.pop();
                end_value(&mut containers);
            }
            Event::Scalar(text, ..) => {
                if let Some(Container::Mapping(key @ None)) = containers.last_mut() {
                    *key = Some(text);
                    continue;
                }
                if !text.is_empty() {
                    fields.push(Field::new(path_of(&containers), text));
                }
                end_value(&mut containers);
            }
            Event::Alias(_) => end_value(&mut containers),
            _ => {}
        }
        if containers.len() > MAX_DEPTH {
            return Err(ScanError::new(marker, "this message is too deep"));
        }
    }
}

/// Replaces the seconds and nanoseconds of a message's stamp by one field `stamp`.
pub fn with_joined_stamp(mut fields: Vec<Field<'_>>) -> Vec<Field<'_>> {
    let ros2_seconds = remove_field(&mut fields, "stamp.sec");
    let ros1_seconds = remove_field(&mut fields, "stamp.secs");
    let ros2_nanoseconds = remove_field(&mut fields, "stamp.nanosec");
    let ros1_nanoseconds = remove_field(&mut fields, "stamp.nsecs");
    if let Some(seconds) = ros2_seconds.or(ros1_seconds)
        && let Some(nanoseconds) = ros2_nanoseconds.or(ros1_nanoseconds)
    {
        // A publisher that sets no stamp leaves it 0.
        if seconds != "0" || nanoseconds != "0" {
            fields.push(Field::new("stamp", format!("{seconds}.{nanoseconds:0>9}")));
        }
    }
    fields
}

/// Removes the first field whose name has this ending, and gives its value.
fn remove_field<'a>(fields: &mut Vec<Field<'a>>, ending: &str) -> Option<Cow<'a, str>> {
    let position = fields
        .iter()
        .position(|field| field.name.ends_with(ending))?;
    Some(fields.remove(position).value)
}
