//! Takes the messages of a ROS 2 bag as records.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Reader;
use super::builder::Field;
use super::names::{ClockColumn, Column};
use super::time::SECOND;
use crate::base::{Error, quoted};
use crate::spec::VariableId;
use crate::trace::{BagField, BagSink, BagSummary};

/// Every node writes these, and their fields have names such as `level` and `name`.
const TOPICS_OF_ROS: [&str; 2] = ["/rosout.", "/parameter_events."];

/// Feeds a [`Reader`] from a bag.
pub struct BagFeeder {
    reader: Reader,
    /// The field that stands for each variable by its name alone.
    implied_fields: BTreeMap<VariableId, String>,
    /// Two fields fit one variable.
    ambiguity: Option<Error>,
}

impl BagFeeder {
    pub fn new(mut reader: Reader) -> Self {
        reader.builder.line = 0;
        Self {
            reader,
            implied_fields: BTreeMap::new(),
            ambiguity: None,
        }
    }

    /// Checks the bag as a whole, and gives the reader back.
    pub fn finish(mut self, summary: BagSummary) -> Result<Reader, Error> {
        if let Some(error) = self.ambiguity {
            return Err(error);
        }
        let builder = &mut self.reader.builder;
        for note in summary.notes {
            builder.names.add_note(note);
        }
        let names = &builder.names;
        if let Some(setting) = names.first_missing_signal() {
            let mut topics = summary.topics.iter();
            let own_topic = topics.find(|topic| {
                let rest = setting.from.strip_prefix(&topic.name);
                rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
            });
            let others = match own_topic {
                Some(topic) => topic.fields.iter().map(String::as_str).collect_vec(),
                None => summary.topics.iter().map(|topic| &*topic.name).collect(),
            };
            return Err(names.missing_signal_error(setting, &others));
        }
        if names.lacks_all_inputs() || builder.record_count == 0 {
            let fields = summary.topics.iter().flat_map(|topic| &topic.fields);
            let unused = fields.filter(|path| is_users(path) && !path.contains("header."));
            let unused = unused.filter(|path| names.column(path).is_none());
            return Err(names.unread_measurements_error(&unused.map(String::as_str).collect_vec()));
        }
        builder.finish()?;
        Ok(self.reader)
    }
}

fn is_users(path: &str) -> bool {
    !TOPICS_OF_ROS.iter().any(|topic| path.starts_with(topic))
}

impl BagSink for BagFeeder {
    fn wants(&mut self, path: &str) -> bool {
        let names = &self.reader.builder.names;
        if let Some(column) = names.column(path) {
            return column.gives_values();
        }
        if names.source_named(path).is_some() || names.has_source_under(path) {
            return true;
        }
        if !is_users(path) || !names.is_known(path) {
            return false;
        }
        let [variable] = names.possible_variables(path)[..] else {
            return true;
        };
        // If the user says where a variable is, only a topic of its own name can stand in for that.
        if names.has_setting(variable) && !path.ends_with(".data") {
            return false;
        }
        let first = self
            .implied_fields
            .entry(variable)
            .or_insert(path.to_owned());
        if first != path {
            let name = &names.variables[variable].name;
            let message = format!(
                "{} and {} could each be `{name}`",
                quoted(first),
                quoted(path)
            );
            let help = "say which is meant under `[signals]` in the settings";
            self.ambiguity = Some(Error::in_file(&names.file, message).with_help(help));
        }
        true
    }

    fn message(&mut self, log_time: u64, fields: &[BagField]) -> Result<(), Error> {
        const NANOSECONDS: u64 = 1_000_000_000;
        if let Some(error) = self.ambiguity.take() {
            return Err(error);
        }
        let time = format!("{}.{:09}", log_time / NANOSECONDS, log_time % NANOSECONDS);
        let fields = fields
            .iter()
            .map(|field| Field::new(&*field.name, &field.value));
        let fields = fields.collect_vec();
        let builder = &mut self.reader.builder;
        builder.read_value(Column::Clock(ClockColumn::built_in(SECOND)), &time)?;
        let topic = fields
            .first()
            .and_then(|field| field.name.split('.').next());
        let place = || format!("{} at {time}", topic.unwrap_or_default());
        builder
            .read_fields(&fields)
            .map_err(|error| error.within(&place()))?;
        builder.end_whole_record(&fields)
    }
}
