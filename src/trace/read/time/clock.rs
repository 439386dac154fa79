//! Follows one column of step counts or time stamps, to see whether a log has lost or reordered steps.

use std::mem;

use super::{DAY, SECOND, Stamp, StampKind, Ticks};

/// A logger's stamps show a gap if they are this many times further apart than ever before.
const GAP_FACTOR: Ticks = 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClockKind {
    /// Must go up by exactly one in each step.
    StepCount,
    /// Must advance evenly, give or take half a step.
    Time,
    /// When a logger wrote the line. It may be coarse or uneven, and only a long gap counts.
    Logger,
}

/// Why a stamp cannot be the next, in words.
pub enum Irregularity {
    OutOfOrder(String),
    /// Sampling with a period would mend it.
    Uneven(String),
}

#[derive(Clone, Debug, Default)]
pub struct Clock {
    /// That of bare numbers. It is settled by the first stamp.
    unit: Option<Ticks>,
    last: Option<Stamp>,
    last_text: String,
    /// The interval between the first two stamps.
    first_interval: Option<Ticks>,
    longest_interval: Ticks,
}

impl Clock {
    /// Reads a stamp of this clock. `named_unit` is the one that its heading gives, if any.
    pub fn read(&mut self, text: &str, named_unit: Option<Ticks>) -> Option<Stamp> {
        let unit = self
            .unit
            .or(named_unit)
            .or_else(|| Stamp::unit_since_1970(text));
        let unit = unit.unwrap_or(SECOND);
        let stamp = Stamp::parse(text, unit)?;
        self.unit = Some(unit);
        Some(stamp)
    }

    pub fn last_text(&self) -> &str {
        &self.last_text
    }

    /// `None` if there is no earlier stamp of the same kind.
    pub fn interval_until(&self, now: Stamp) -> Option<Ticks> {
        let last = self.last?;
        if mem::discriminant(&last.kind) != mem::discriminant(&now.kind) {
            return None;
        }
        let interval = now.ticks - last.ticks;
        Some(match now.kind {
            // The shorter way round the day, so that a log may pass midnight.
            StampKind::OfDay { .. } => (interval + DAY / 2).rem_euclid(DAY) - DAY / 2,
            _ => interval,
        })
    }

    /// Fails if `now`, which is written as `text`, cannot be the stamp of the next step.
    pub fn check_next(&self, kind: ClockKind, now: Stamp, text: &str) -> Result<(), Irregularity> {
        let Some(interval) = self.interval_until(now) else {
            return Ok(());
        };
        let last = &self.last_text;
        match kind {
            ClockKind::StepCount if Some(interval) == self.unit => Ok(()),
            ClockKind::StepCount => Err(Irregularity::OutOfOrder(format!(
                "a gap in time: step {text} follows step {last}"
            ))),
            ClockKind::Time => self.check_even(interval, now, text),
            ClockKind::Logger => {
                let usual = self.longest_interval;
                if usual > 0 && interval > SECOND && interval / GAP_FACTOR > usual {
                    let reason = format!("a gap in time: {text} follows {last}");
                    return Err(Irregularity::Uneven(reason));
                }
                Ok(())
            }
        }
    }

    /// Whether a step that is `interval` after the last would be neither early nor late.
    pub fn is_even(&self, interval: Ticks) -> bool {
        let period = self.first_interval.unwrap_or(interval);
        2 * (interval - period).abs() <= period
    }

    fn check_even(&self, interval: Ticks, now: Stamp, text: &str) -> Result<(), Irregularity> {
        let last = &self.last_text;
        if interval < 0 {
            return Err(Irregularity::OutOfOrder(format!(
                "time runs backwards, and does not advance: {text} follows {last}"
            )));
        }
        if interval == 0 {
            let reason = format!("time does not advance: {text} follows {last}");
            return Err(Irregularity::Uneven(reason));
        }
        if self.is_even(interval) {
            return Ok(());
        }
        let period = self.first_interval.unwrap_or(interval);
        let fault = if interval > period {
            "a gap in time"
        } else {
            "a step comes early"
        };
        let unit = match now.kind {
            StampKind::Number => self.unit.unwrap_or(SECOND),
            _ => SECOND,
        };
        let period = super::decimal(period, unit);
        Err(Irregularity::Uneven(format!(
            "{fault}: {text} follows {last}, but the first two steps are {period} apart"
        )))
    }

    pub fn advance(&mut self, now: Stamp, text: &str) {
        let interval = self.interval_until(now);
        self.first_interval = self.first_interval.or(interval);
        self.longest_interval = self.longest_interval.max(interval.unwrap_or(0));
        self.last = Some(now);
        text.clone_into(&mut self.last_text);
    }
}
