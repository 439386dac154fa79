//! Checks that records which are taken as steps are evenly spaced in time.
//!
//! If they are not, the help suggests a period. That takes more stamps than those before the fault, so
//! the refusal of a whole file is held back for a while.

use super::time_of;
use crate::base::{Error, quoted};
use crate::trace::read::names::{ClockColumn, Names, NoteKind};
use crate::trace::read::record::Record;
use crate::trace::read::time::{
    Clock, ClockKind, Irregularity, Period, Stamp, StampKind, Ticks, parse_date,
};
use crate::trace::read::{Pace, ReadOptions};

/// The period that is suggested comes from this many records.
const SURVEYED_RECORDS: usize = 2_000;
const UNTIMED_HELP: &str = "`--untimed` takes each as one step, whatever its time";

pub struct Spacing {
    is_untimed: bool,
    pace: Pace,
    clocks: Vec<Clock>,
    record_count: usize,
    /// The variables that the first record has.
    first_given: Vec<usize>,
    /// For each variable, the times of its first readings.
    survey: Vec<Vec<Ticks>>,
    refusal: Option<Error>,
}

/// The stamp that `text` is, on the record's day if that is given apart.
pub fn read_stamp(
    clock: &mut Clock,
    column: ClockColumn,
    text: &str,
    record: &Record,
) -> Option<Stamp> {
    let stamp = clock.read(text, column.unit)?;
    if record.date.is_empty() {
        return Some(stamp);
    }
    Some(parse_date(&record.date).map_or(stamp, |midnight| stamp.on_day(midnight)))
}

/// Says so if the record has a date that could not be read.
pub fn note_ambiguous_date(stamp: Stamp, text: &str, record: &Record, names: &mut Names) {
    let is_of_day = matches!(stamp.kind, StampKind::OfDay { .. });
    if is_of_day && (text.contains('/') || !record.date.is_empty()) {
        names.note_once(NoteKind::AmbiguousDate, || {
            "day and month could stand in either order, so only the time of day is checked"
                .to_owned()
        });
    }
}

impl Spacing {
    pub fn new(options: &ReadOptions, pace: Pace) -> Self {
        Self {
            is_untimed: options.is_untimed,
            pace,
            clocks: Vec::new(),
            record_count: 0,
            first_given: Vec::new(),
            survey: Vec::new(),
            refusal: None,
        }
    }

    pub fn is_next_stamp(&self, column: ClockColumn, text: &str) -> bool {
        let mut clock = self.clocks.get(column.index).cloned().unwrap_or_default();
        let stamp = clock.read(text, column.unit);
        stamp.is_some_and(|now| clock.check_next(column.kind, now, text).is_ok())
    }

    pub fn check(&mut self, record: &Record, names: &mut Names) -> Result<(), Error> {
        if self.is_untimed {
            return Ok(());
        }
        let own_time = time_of(record).map(|(column, _)| column);
        for (column, text) in record.stamps() {
            if column.kind != ClockKind::Logger || Some(column) == own_time {
                self.check_stamp(record, column, text, names)?;
            }
        }
        self.record_count += 1;
        let may_wait = self.pace == Pace::Whole && self.record_count < SURVEYED_RECORDS;
        if self.refusal.is_some() && !may_wait {
            return self.end_run();
        }
        Ok(())
    }

    fn check_stamp(
        &mut self,
        record: &Record,
        column: ClockColumn,
        text: &str,
        names: &mut Names,
    ) -> Result<(), Error> {
        if self.clocks.len() <= column.index {
            self.clocks.resize(column.index + 1, Clock::default());
        }
        let clock = &mut self.clocks[column.index];
        let line = record.line;
        let now = match read_stamp(clock, column, text, record) {
            Some(now) if self.pace != Pace::Lockstep => now,
            _ => {
                names.note_once(NoteKind::UncheckedTime, || {
                    format!("time is not checked from {} on line {line}", quoted(text))
                });
                return Ok(());
            }
        };
        note_ambiguous_date(now, text, record, names);
        let with_date;
        let mut text = text;
        if !record.date.is_empty() && matches!(now.kind, StampKind::Date { .. }) {
            with_date = format!("{} {text}", record.date);
            text = &with_date;
        }
        let is_even = clock
            .interval_until(now)
            .is_none_or(|gap| clock.is_even(gap));
        let mut verdict = clock.check_next(column.kind, now, text);
        clock.advance(now, text);
        if column.kind == ClockKind::Logger && !is_even && verdict.is_ok() {
            names.note_once(NoteKind::UnevenLogger, || {
                format!(
                    "the logger's time is uneven, first at line {line}; each line is still a step"
                )
            });
        }
        if self.record_count < SURVEYED_RECORDS
            && time_of(record).is_some_and(|(own, _)| own == column)
        {
            verdict = self.survey_signals(record, now).and(verdict);
        }

        match verdict {
            Err(Irregularity::OutOfOrder(reason)) if self.refusal.is_none() => {
                let help = format!("the rows must stand oldest first; {UNTIMED_HELP}");
                return Err(names.error_on_line(line, reason).with_help(help));
            }
            Err(Irregularity::Uneven(reason)) if self.refusal.is_none() => {
                self.refusal = Some(names.error_on_line(line, reason));
            }
            _ => {}
        }
        Ok(())
    }

    /// Notes when each signal is read. Fails if the second record has none of the first one's.
    fn survey_signals(&mut self, record: &Record, now: Stamp) -> Result<(), Irregularity> {
        self.survey.resize(record.cells.len(), Vec::new());
        for position in record.given() {
            self.survey[position].push(now.ticks);
        }
        if self.record_count == 0 {
            self.first_given = record.given().collect();
        }
        let has_only_new_signals = record.given().next().is_some()
            && record.given().all(|own| !self.first_given.contains(&own));
        if self.record_count == 1 && !self.first_given.is_empty() && has_only_new_signals {
            let reason = "the signals come one at a time, so a record is not a step";
            return Err(Irregularity::Uneven(reason.to_owned()));
        }
        Ok(())
    }

    /// The usual interval of the signal that is read most often.
    fn likely_period(&self) -> Option<Period> {
        let mut medians = Vec::new();
        for times in &self.survey {
            let mut intervals: Vec<_> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
            intervals.retain(|&interval| interval > 0);
            intervals.sort_unstable();
            medians.extend(
                intervals
                    .get(intervals.len().saturating_sub(1) / 2)
                    .copied(),
            );
        }
        Some(Period::near(medians.into_iter().min()?, 2))
    }

    /// Raises the refusal that has been held back, if there is one, and forgets the run.
    pub fn end_run(&mut self) -> Result<(), Error> {
        let refusal = self.take_refusal();
        self.clocks.clear();
        self.survey.clear();
        self.record_count = 0;
        refusal.map_or(Ok(()), Err)
    }

    pub fn take_refusal(&mut self) -> Option<Error> {
        let refusal = self.refusal.take()?;
        let period = self.likely_period();
        let sampling = match period {
            Some(period) => format!("`--period {period}`, which fits its stamps"),
            None => "`--period`, such as `--period 1s`".to_owned(),
        };
        Some(refusal.with_help(format!(
            "sample the records with {sampling}; or {UNTIMED_HELP}"
        )))
    }
}
