//! Time stamps and periods. Times are whole numbers, so that no rounding moves a reading into another
//! step.

mod clock;
mod stamp;

use std::fmt;
use std::str::FromStr;

pub use self::clock::{Clock, ClockKind, Irregularity};
pub use self::stamp::{Stamp, StampKind, parse_date};

/// Femtoseconds, the least unit that a simulator has.
pub type Ticks = i128;

pub const NANOSECOND: Ticks = 1_000_000;
pub const MILLISECOND: Ticks = 1_000_000 * NANOSECOND;
pub const SECOND: Ticks = 1_000 * MILLISECOND;
const MINUTE: Ticks = 60 * SECOND;
const HOUR: Ticks = 60 * MINUTE;
const DAY: Ticks = 24 * HOUR;
/// No time is further from zero, so that sums and small multiples cannot overflow.
const LATEST: Ticks = Ticks::MAX / 16;

/// The largest first. Of several names for a unit, the first is the one that is written.
const UNITS: [(&str, Ticks); 14] = [
    ("h", HOUR),
    ("min", MINUTE),
    ("s", SECOND),
    ("sec", SECOND),
    ("secs", SECOND),
    ("seconds", SECOND),
    ("ms", MILLISECOND),
    ("millis", MILLISECOND),
    ("us", 1_000 * NANOSECOND),
    ("µs", 1_000 * NANOSECOND),
    ("micros", 1_000 * NANOSECOND),
    ("ns", NANOSECOND),
    ("ps", 1_000),
    ("fs", 1),
];

pub fn unit_named(name: &str) -> Option<Ticks> {
    let mut units = UNITS.iter();
    let (_, unit) = units.find(|(own, _)| own.eq_ignore_ascii_case(name))?;
    Some(*unit)
}

/// `text` times `unit`, where `text` is a number such as `17`, `-0.25` or `1e-3`.
fn parse_scaled(text: &str, unit: Ticks) -> Option<Ticks> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let is_plain = fraction.bytes().all(|digit| digit.is_ascii_digit());
    let ticks = if is_plain && let Ok(whole) = whole.parse::<u64>() {
        const MOST_DIGITS: usize = 18;
        let fraction = &fraction[..fraction.len().min(MOST_DIGITS)];
        let mut ticks = Ticks::from(whole).checked_mul(unit)?;
        if let Ok(numerator) = fraction.parse::<u64>() {
            let denominator = Ticks::pow(10, fraction.len() as u32);
            ticks = ticks.checked_add(Ticks::from(numerator) * unit / denominator)?;
        }
        if text.starts_with('-') { -ticks } else { ticks }
    } else {
        let number: f64 = text.parse().ok()?;
        if !number.is_finite() {
            return None;
        }
        (number * unit as f64).round() as Ticks
    };
    if (-LATEST..=LATEST).contains(&ticks) {
        Some(ticks)
    } else {
        None
    }
}

/// A number with a unit, such as `250ms` or `0,25 s`.
pub fn parse_duration(text: &str) -> Option<Ticks> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = unit_named(&text[number.len()..])?;
    parse_scaled(&number.trim_end().replace(',', "."), unit)
}

/// `ticks` in `unit`, with as many decimals as it needs.
fn decimal(ticks: Ticks, unit: Ticks) -> String {
    const MOST_DECIMALS: usize = 15;
    let sign = if ticks < 0 { "-" } else { "" };
    let mut text = format!("{sign}{}.", ticks.abs() / unit);
    let mut rest = ticks.abs() % unit;
    for _ in 0..MOST_DECIMALS {
        rest *= 10;
        text += &(rest / unit).to_string();
        rest %= unit;
    }
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// The time from one step to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period(Ticks);

impl Period {
    /// `None` for zero.
    pub fn of_nanoseconds(count: u128) -> Option<Self> {
        let ticks = Ticks::try_from(count).ok()?.checked_mul(NANOSECOND)?;
        if ticks > 0 { Some(Self(ticks)) } else { None }
    }

    /// A positive length of time, to `digits` significant digits of its unit.
    pub fn near(ticks: Ticks, digits: u32) -> Self {
        let unit = Self(ticks.max(1)).unit().1;
        let whole_digits = (ticks.max(1) / unit).ilog10() + 1;
        let grain = (unit * Ticks::pow(10, whole_digits) / Ticks::pow(10, digits)).max(1);
        Self(((ticks + grain / 2) / grain * grain).max(1))
    }

    pub fn ticks(self) -> Ticks {
        self.0
    }

    fn unit(self) -> (&'static str, Ticks) {
        let fitting = UNITS.into_iter().find(|&(_, unit)| {
            // Ninety seconds read better than one minute and a half.
            unit <= self.0 && (unit <= SECOND || self.0 == unit || self.0 >= 2 * unit)
        });
        fitting.expect("a period is at least one tick")
    }
}

impl FromStr for Period {
    type Err = &'static str;

    /// A bare number counts seconds.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        match parse_scaled(text, SECOND).or_else(|| parse_duration(text)) {
            Some(ticks) if ticks > 0 => Ok(Self(ticks)),
            _ => Err("expected a length of time above zero, such as 250ms, 1s or 5min"),
        }
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (name, unit) = self.unit();
        write!(f, "{}{name}", decimal(self.0, unit))
    }
}
