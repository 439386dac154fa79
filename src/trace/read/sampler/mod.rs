//! Makes steps of records, for every layout and every pace alike.
//!
//! If there is a period, and the log has time stamps, `periodic` takes a step at each multiple of the
//! period. Otherwise each record is a step, once `halves` has joined inputs with their outputs, and
//! `spacing` checks that no step is missing.

mod halves;
mod periodic;
mod spacing;
mod steps;

use self::halves::Halves;
use self::periodic::Periodic;
use self::spacing::Spacing;
pub use self::steps::Steps;
use super::names::{ClockColumn, Names, NoteKind};
use super::record::Record;
use super::time::{ClockKind, Period};
use super::{Pace, ReadOptions};
use crate::base::Error;

pub struct Sampler {
    period: Option<Period>,
    /// `None` until the first record of a run has shown whether it has time stamps.
    mode: Option<Mode>,
    halves: Halves,
    spacing: Spacing,
    pub steps: Steps,
}

enum Mode {
    StepPerRecord,
    Periodic(Box<Periodic>),
}

/// The stamp that gives a record its time. One of the record's own goes before a logger's.
fn time_of(record: &Record) -> Option<(ClockColumn, &str)> {
    let of_kind = |kind| record.stamps().find(|(column, _)| column.kind == kind);
    of_kind(ClockKind::Time).or_else(|| of_kind(ClockKind::Logger))
}

impl Sampler {
    pub fn new(names: &Names, options: &ReadOptions, pace: Pace) -> Self {
        Self {
            period: options.period,
            mode: None,
            halves: Halves::new(pace),
            spacing: Spacing::new(options, pace),
            steps: Steps::new(names, options, pace),
        }
    }

    /// Whether several records may go into one step, so that a later reading replaces an earlier.
    pub fn may_sample(&self) -> bool {
        self.period.is_some() && !matches!(self.mode, Some(Mode::StepPerRecord))
    }

    pub fn is_periodic(&self) -> bool {
        matches!(self.mode, Some(Mode::Periodic(_)))
    }

    pub fn take(&mut self, record: &Record, names: &mut Names) -> Result<(), Error> {
        if self.mode.is_none() {
            self.mode = Some(self.mode_for(record, names));
        }
        if let Some(Mode::Periodic(periodic)) = &mut self.mode {
            return periodic.take(record, &mut self.steps, names);
        }
        if let Some(whole) = self.halves.completed_by(record, names) {
            self.take_step(&whole, names)?;
        }
        if self.halves.absorbs(record, names) {
            return Ok(());
        }
        self.take_step(record, names)
    }

    fn mode_for(&self, first_record: &Record, names: &mut Names) -> Mode {
        let Some(period) = self.period else {
            return Mode::StepPerRecord;
        };
        if time_of(first_record).is_none() {
            names.note_once(NoteKind::UnusedPeriod, || {
                "it has no time stamps, so each record is a step, whatever the period".to_owned()
            });
            return Mode::StepPerRecord;
        }
        Mode::Periodic(Box::new(Periodic::new(period, names.variables.len())))
    }

    fn take_step(&mut self, record: &Record, names: &mut Names) -> Result<(), Error> {
        self.spacing.check(record, names)?;
        let time = time_of(record).map_or("", |(_, text)| text);
        self.steps.push(record, time, names)
    }

    /// Whether `text` is a stamp that can be the next in its column.
    pub fn is_next_stamp(&self, column: ClockColumn, text: &str) -> bool {
        match &self.mode {
            Some(Mode::Periodic(periodic)) => periodic.is_next_stamp(column, text),
            _ => self.spacing.is_next_stamp(column, text),
        }
    }

    /// Whether the log has shown that a record of outputs follows each one of inputs.
    pub fn expects_outputs(&self) -> bool {
        self.halves.expects_outputs()
    }

    /// Passes on inputs that are waiting for their outputs.
    pub fn flush(&mut self, names: &mut Names) -> Result<(), Error> {
        match self.halves.give_up_waiting() {
            Some(inputs) => self.take_step(&inputs, names),
            None => Ok(()),
        }
    }

    /// Passes on all that is pending. The next record begins another run.
    pub fn end_run(&mut self, names: &mut Names) -> Result<(), Error> {
        self.flush(names)?;
        if let Some(Mode::Periodic(periodic)) = self.mode.take() {
            periodic.finish(&mut self.steps, names)?;
        }
        self.spacing.end_run()
    }

    /// The error for uneven time that is held back while a period is looked for, if there is one.
    pub fn take_refusal(&mut self) -> Option<Error> {
        self.spacing.take_refusal()
    }
}
