//! Reads and writes one time stamp.
//!
//! These are read: `17`, `0,25 s`, `2024-05-01`, `01.05.2024 10:00`, `2024-05-01T10:00:00.5+02:00`
//! and `10:00:00 PM`. Logs are looser than any standard, so the parts are found here, and the calendar
//! is left to `jiff`.

use jiff::SignedDuration;
use jiff::civil::Date;

use super::{
    DAY, HOUR, MILLISECOND, MINUTE, NANOSECOND, Period, SECOND, Ticks, decimal, parse_duration,
    parse_scaled,
};

const EPOCH: Date = Date::constant(1970, 1, 1);
/// A number of seconds in this range is taken to count from [`EPOCH`]: the years 2001 to 2096.
const EPOCH_SECONDS: std::ops::Range<Ticks> = 1_000_000_000..4_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stamp {
    pub ticks: Ticks,
    pub kind: StampKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StampKind {
    Number,
    /// It counts from 1970 in UTC, and was written with this offset from that.
    Date {
        offset: Ticks,
    },
    /// It counts from midnight, likewise.
    OfDay {
        offset: Ticks,
    },
}

impl Stamp {
    /// `unit` is that of a bare number.
    pub fn parse(text: &str, unit: Ticks) -> Option<Self> {
        let number = |ticks| Self {
            ticks,
            kind: StampKind::Number,
        };
        if let Some(ticks) = parse_scaled(text, unit) {
            return Some(number(ticks));
        }
        let text = text.replace(',', ".");
        if let Some(ticks) = parse_scaled(&text, unit).or_else(|| parse_duration(&text)) {
            return Some(number(ticks));
        }
        if let Some(ticks) = parse_date(&text) {
            let kind = StampKind::Date { offset: 0 };
            return Some(Self { ticks, kind });
        }
        let (midnight, time) = match text.split_once(['T', ' ']) {
            Some((date, time)) if !date.contains(':') => (parse_date(date), time),
            _ => (None, text.as_str()),
        };
        let stamp = parse_time_of_day(time.trim())?;
        Some(midnight.map_or(stamp, |midnight| stamp.on_day(midnight)))
    }

    /// A time of day, on the day that begins at `midnight`. Any other stamp stays as it is.
    pub fn on_day(self, midnight: Ticks) -> Self {
        match self.kind {
            StampKind::OfDay { offset } => Self {
                ticks: midnight + self.ticks,
                kind: StampKind::Date { offset },
            },
            _ => self,
        }
    }

    /// The unit in which the bare number `text` would be a time of this century, if there is one.
    pub fn unit_since_1970(text: &str) -> Option<Ticks> {
        let units = [MILLISECOND, 1_000 * NANOSECOND, NANOSECOND];
        units.into_iter().find(|&unit| {
            parse_scaled(text, unit).is_some_and(|ticks| EPOCH_SECONDS.contains(&(ticks / SECOND)))
        })
    }

    /// Whether it is written as a time of day in UTC, although the log has a number.
    pub fn counts_from_1970(self) -> bool {
        self.kind == StampKind::Number && EPOCH_SECONDS.contains(&(self.ticks / SECOND))
    }

    /// The time that is `elapsed` after this one, no more exactly than `period` calls for. The date is
    /// given only if it is a later one.
    pub fn show_after(self, elapsed: Ticks, period: Period) -> String {
        let mut grain = SECOND;
        while period.ticks() % grain != 0 {
            grain /= 10;
        }
        let offset = match self.kind {
            StampKind::Date { offset } | StampKind::OfDay { offset } => offset,
            StampKind::Number => 0,
        };
        let start = (self.ticks + offset + grain / 2).div_euclid(grain) * grain;
        let time = start + elapsed;
        if self.kind == StampKind::Number && !self.counts_from_1970() {
            return format!("{} s", decimal(time, SECOND));
        }
        let of_day = time.rem_euclid(DAY);
        let seconds = of_day % MINUTE;
        let padding = if seconds < 10 * SECOND { "0" } else { "" };
        let clock = format!(
            "{:02}:{:02}:{padding}{}",
            of_day / HOUR,
            of_day % HOUR / MINUTE,
            decimal(seconds, SECOND)
        );
        let has_date = !matches!(self.kind, StampKind::OfDay { .. });
        if has_date
            && time.div_euclid(DAY) != start.div_euclid(DAY)
            && let Ok(seconds) = i64::try_from((time - of_day) / SECOND)
            && let Ok(date) = EPOCH.checked_add(SignedDuration::from_secs(seconds))
        {
            return format!("{date} {clock}");
        }
        clock
    }
}

fn three_numbers(text: &str, separator: char) -> Option<[i16; 3]> {
    let mut parts = text.split(separator).map(str::parse);
    let numbers = [
        parts.next()?.ok()?,
        parts.next()?.ok()?,
        parts.next()?.ok()?,
    ];
    if parts.next().is_some() {
        return None;
    }
    Some(numbers)
}

/// The midnight of a date that starts with its year, or of `day.month.year`. In any other, such as
/// `01/05/2024`, day and month could stand in either order.
pub fn parse_date(text: &str) -> Option<Ticks> {
    const LAST_DAY_OF_MONTH: i16 = 31;
    let mut separators = ['-', '/', '.'].into_iter();
    let mut numbers = separators.find_map(|separator| three_numbers(text, separator))?;
    if numbers[0] <= LAST_DAY_OF_MONTH {
        numbers = three_numbers(text, '.')?;
        numbers.reverse();
    }
    let [year, month, day] = numbers;
    let date = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    Some(Ticks::from(date.duration_since(EPOCH).as_secs()) * SECOND)
}

/// Reads `10:00` or `10:00:00.5`, perhaps with AM, PM or a time zone.
fn parse_time_of_day(text: &str) -> Option<Stamp> {
    let end = text
        .find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.')
        .unwrap_or(text.len());
    let (numerals, suffix) = text.split_at(end);
    let mut parts = numerals.split(':');
    let mut hours = parse_scaled(parts.next()?, HOUR)?;
    let minutes = parse_scaled(parts.next()?, MINUTE)?;
    let seconds = parse_scaled(parts.next().unwrap_or("0"), SECOND)?;
    if parts.next().is_some() {
        return None;
    }
    let mut offset = 0;
    match suffix.trim().to_uppercase().replace(':', "").as_str() {
        "AM" => hours %= 12 * HOUR,
        "PM" => hours = hours % (12 * HOUR) + 12 * HOUR,
        zone => offset = utc_offset(zone),
    }
    Some(Stamp {
        ticks: hours + minutes + seconds - offset,
        kind: StampKind::OfDay { offset },
    })
}

/// Reads `+02` or `+0230`. Anything else, such as `Z`, counts as UTC.
fn utc_offset(zone: &str) -> Ticks {
    let number = Ticks::from(zone.parse::<i16>().unwrap_or(0));
    let has_minutes = zone.len() > "+hh".len();
    if has_minutes {
        number / 100 * HOUR + number % 100 * MINUTE
    } else {
        number * HOUR
    }
}
