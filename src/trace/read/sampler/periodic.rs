//! Samples readings that come at their own times.
//!
//! With the period `p`, and the first reading at `t0`, step `k` has each signal's last reading before
//! `t0 + (k + ½) p`. So jitter of up to half a period moves no reading into another step.

use super::spacing::{note_ambiguous_date, read_stamp};
use super::{Steps, time_of};
use crate::base::{Error, counted, limits, quoted};
use crate::trace::read::names::{ClockColumn, Names};
use crate::trace::read::record::{ABSENT, Omitted, Record};
use crate::trace::read::time::{Clock, Period, Stamp, Ticks};
use crate::trace::{Cell, UNKNOWN};

pub struct Periodic {
    period: Period,
    clock: Clock,
    /// `t0`. All other times count from it. `None` until the first reading.
    start: Option<Stamp>,
    /// The time of the last record.
    now: Ticks,
    /// The number of the step that is being filled.
    step: Ticks,
    /// The last reading of each signal.
    held: Record,
    signals: Vec<SignalHistory>,
    lost_changes: usize,
    /// The first step that lacks a change, and the variable.
    first_loss: Option<(Ticks, usize)>,
    longest_silence: Ticks,
    start_of_longest_silence: Ticks,
}

#[derive(Clone)]
struct SignalHistory {
    last_read_at: Ticks,
    /// Its value in the step before, or else in its first reading.
    value_before: Cell,
    /// How often its value has changed since.
    changes: usize,
}

impl Periodic {
    pub fn new(period: Period, variable_count: usize) -> Self {
        let mut held = Record::new(variable_count);
        held.omitted = Omitted::Unchanged;
        let unread = SignalHistory {
            last_read_at: Ticks::MIN,
            value_before: ABSENT,
            changes: 0,
        };
        Self {
            period,
            clock: Clock::default(),
            start: None,
            now: 0,
            step: 0,
            held,
            signals: vec![unread; variable_count],
            lost_changes: 0,
            first_loss: None,
            longest_silence: 0,
            start_of_longest_silence: 0,
        }
    }

    pub fn is_next_stamp(&self, column: ClockColumn, text: &str) -> bool {
        let mut clock = self.clock.clone();
        let stamp = clock.read(text, column.unit);
        stamp.is_some_and(|now| clock.interval_until(now) > Some(0))
    }

    /// The step that takes a reading at `time`.
    fn step_at(&self, time: Ticks) -> Ticks {
        let period = self.period.ticks();
        (2 * time + period).div_euclid(2 * period)
    }

    pub fn take(
        &mut self,
        record: &Record,
        steps: &mut Steps,
        names: &mut Names,
    ) -> Result<(), Error> {
        // A record of the time alone lets time pass. One of other signals says nothing.
        let has_readings = record.given().next().is_some();
        let is_tick =
            self.start.is_some() && !record.has_foreign_value && time_of(record).is_some();
        if !has_readings && !is_tick {
            return Ok(());
        }
        self.advance_to(record, names)?;
        self.held.line = record.line;
        while self.step < self.step_at(self.now) {
            self.end_step(steps, names)?;
        }
        for position in record.given() {
            let signal = &mut self.signals[position];
            // Within a step, readings may come a little out of order.
            if self.now < signal.last_read_at {
                continue;
            }
            signal.last_read_at = self.now;
            let value = record.cells[position];
            if signal.value_before == ABSENT {
                signal.value_before = value;
            } else if value != self.held.cells[position] {
                signal.changes += 1;
            }
            self.held.cells[position] = value;
            self.held.measurements[position].clone_from(&record.measurements[position]);
        }
        Ok(())
    }

    /// Moves `now` to the record's time. After an error it is where it was.
    fn advance_to(&mut self, record: &Record, names: &mut Names) -> Result<(), Error> {
        let error = |names: &Names, message| names.error_on_line(record.line, message);
        let Some((column, text)) = time_of(record) else {
            let message = "this record has no time stamp, so it cannot be sampled";
            return Err(error(names, message.to_owned()));
        };
        let stamp = read_stamp(&mut self.clock, column, text, record);
        let interval = match (stamp, self.start) {
            (Some(stamp), Some(_)) => self.clock.interval_until(stamp),
            _ => Some(0),
        };
        let (Some(stamp), Some(interval)) = (stamp, interval) else {
            let message = format!(
                "{} is no time stamp that Relent can sample by",
                quoted(text)
            );
            return Err(error(names, message));
        };
        note_ambiguous_date(stamp, text, record, names);

        let last = self.clock.last_text();
        let steps_passed = self.step_at(self.now + interval) - self.step;
        if steps_passed < 0 {
            let message = format!("time runs backwards: {text} follows {last}");
            return Err(error(names, message).with_help("the records must stand oldest first"));
        }
        let most_steps = limits::TRACE_STEPS.min(limits::TRACE_CELLS / record.cells.len().max(1));
        if steps_passed > most_steps as Ticks {
            let message = format!("{text} follows {last}, which is over {most_steps} steps later");
            let help = "check the period and the stamps' unit: a bare number counts seconds, \
                unless its heading says otherwise, as `time_ms` does";
            return Err(error(names, message).with_help(help));
        }
        if interval > self.longest_silence {
            self.longest_silence = interval;
            self.start_of_longest_silence = self.now;
        }
        self.start.get_or_insert(stamp);
        self.now += interval;
        self.clock.advance(stamp, text);
        Ok(())
    }

    fn time_of_step(&self, step: Ticks) -> String {
        let elapsed = step * self.period.ticks();
        let time = self
            .start
            .map(|start| start.show_after(elapsed, self.period));
        time.unwrap_or_default()
    }

    fn end_step(&mut self, steps: &mut Steps, names: &mut Names) -> Result<(), Error> {
        for (position, signal) in self.signals.iter_mut().enumerate() {
            let value = self.held.cells[position];
            let lost = signal.changes - usize::from(value != signal.value_before);
            if lost > 0 && value != UNKNOWN {
                self.lost_changes += lost;
                self.first_loss.get_or_insert((self.step, position));
            }
            signal.value_before = value;
            signal.changes = 0;
        }
        steps.record_provenance(names);
        steps.push(&self.held, &self.time_of_step(self.step), names)?;
        self.step += 1;
        Ok(())
    }

    pub fn finish(mut self, steps: &mut Steps, names: &mut Names) -> Result<(), Error> {
        let Some(start) = self.start else {
            return Ok(());
        };
        self.end_step(steps, names)?;
        let zone = if start.counts_from_1970() { " UTC" } else { "" };
        let mut summary = format!(
            "sampled every {} from {}{zone}, which gives {}",
            self.period,
            self.time_of_step(0),
            counted(self.step as usize, "step")
        );
        if self.longest_silence > 0 {
            let silence = Period::near(self.longest_silence, 3);
            let step = self.step_at(self.start_of_longest_silence);
            summary += &format!("; the longest silence lasts {silence}, from step {step}");
        }
        names.note(summary);
        if let Some((step, variable)) = self.first_loss {
            names.note(format!(
                "{} lost between two steps, first of {} at step {step}; \
                 a shorter period would show more",
                counted(self.lost_changes, "change"),
                names.variables[variable].name
            ));
        }
        Ok(())
    }
}
