//! Gathers the values of one record, in a layout that has a line for each value.
//!
//! A record ends when the time changes, or with no time, when a name comes again.

use std::mem;

use crate::base::{Error, limits};
use crate::trace::read::builder::{Field, RecordBuilder};
use crate::trace::read::record::Omitted;

#[derive(Default)]
pub struct Gatherer {
    fields: Vec<Field<'static>>,
    /// The record's time, as the log spells it.
    time: Option<Field<'static>>,
    first_line: usize,
    /// Whether a controller has had the record already, since it has every input.
    is_answered: bool,
}

impl Gatherer {
    /// Adds the `values` of one line.
    pub fn add(
        &mut self,
        builder: &mut RecordBuilder,
        values: Vec<Field>,
        time: Option<Field>,
    ) -> Result<(), Error> {
        let starts_record = match (&time, &self.time) {
            (Some(time), Some(last)) => time.value != last.value,
            _ => {
                let is_repeated = |new: &Field| self.fields.iter().any(|old| old.name == new.name);
                values.iter().any(is_repeated)
            }
        };
        let mut earlier_outcome = Ok(());
        if starts_record || self.fields.len() > limits::FOREIGN_NAMES {
            earlier_outcome = self.end_record(builder);
        }
        if self.fields.is_empty() {
            self.time = time.map(Field::into_owned);
            self.first_line = builder.line;
        }
        self.fields
            .extend(values.into_iter().map(Field::into_owned));
        earlier_outcome?;
        // A whole line shows that the log did not break off at an earlier, broken one.
        builder.reset_record()?;
        if !self.is_answered && builder.can_answer(&self.fields) {
            self.is_answered = true;
            return self.pass_on(builder, self.fields.clone());
        }
        Ok(())
    }

    pub fn is_gathering(&self) -> bool {
        !self.fields.is_empty()
    }

    /// Passes on the record being gathered, if there is one.
    pub fn end_record(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        let fields = mem::take(&mut self.fields);
        if mem::take(&mut self.is_answered) || fields.is_empty() {
            return Ok(());
        }
        self.pass_on(builder, fields)
    }

    fn pass_on(&self, builder: &mut RecordBuilder, mut fields: Vec<Field>) -> Result<(), Error> {
        fields.extend(self.time.clone());
        builder.on_earlier_line(self.first_line, |builder| {
            builder.read_fields(&fields)?;
            // A log of changes has a step also at a time at which only other values change.
            if builder.options.holds_values && self.time.is_some() {
                return builder.end_record(Omitted::Unknown);
            }
            builder.end_whole_record(&fields)
        })
    }
}
