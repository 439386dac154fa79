//! Step counts and time stamps, which show whether a log has lost or reordered steps.
//!
//! These are read: `17`, `0,25 s`, `2024-05-01`, `01.05.2024 10:00`, `2024-05-01T10:00:00.5+02:00`
//! and `10:00:00 PM`. Only the differences between stamps matter, and not the time that they name.

const MINUTE: f64 = 60.0;
const HOUR: f64 = 3_600.0;
const DAY: f64 = 86_400.0;
/// A real clock jitters. An interval may be this many times longer or shorter than the first.
const MAX_JITTER_RATIO: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stamp {
    /// In the log's own unit, or for a date, in seconds.
    Absolute(f64),
    /// Seconds since midnight.
    OfDay(f64),
}

impl Stamp {
    pub fn parse(text: &str) -> Option<Self> {
        if let Some(number) = parse_finite(text) {
            return Some(Self::Absolute(number));
        }
        // Allow a decimal comma, and then a unit of seconds.
        let text = text.replace(',', ".");
        if let Some(number) = parse_finite(text.trim_end_matches(['s', ' '])) {
            return Some(Self::Absolute(number));
        }
        if let Some(date) = Date::parse(&text) {
            return Some(Self::Absolute(DAY * date.day_number()));
        }
        let (date, time) = match text.split_once(['T', ' ']) {
            Some((date, time)) if !date.contains(':') => (Date::parse(date), time),
            _ => (None, text.as_str()),
        };
        let seconds = parse_time_of_day(time.trim())?;
        Some(match date {
            Some(date) => Self::Absolute(DAY * date.day_number() + seconds),
            None => Self::OfDay(seconds),
        })
    }
}

fn parse_finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// Exactly `N` numbers with `separator` between them.
fn parse_numbers<const N: usize>(text: &str, separator: char) -> Option<[f64; N]> {
    let mut parts = text.split(separator);
    let mut numbers = [0.0; N];
    for number in &mut numbers {
        *number = parse_finite(parts.next()?)?;
    }
    if parts.next().is_some() {
        return None;
    }
    Some(numbers)
}

struct Date {
    year: f64,
    month: f64,
    day: f64,
}

impl Date {
    /// Reads a date that starts with its year, or `day.month.year`. In any other, such as
    /// `01/05/2024`, day and month could stand in either order.
    fn parse(text: &str) -> Option<Self> {
        const LAST_DAY_OF_MONTH: f64 = 31.0;
        let numbers = ['-', '/', '.']
            .into_iter()
            .find_map(|separator| parse_numbers(text, separator));
        let [year, month, day] = numbers?;
        if year > LAST_DAY_OF_MONTH {
            return Some(Self { year, month, day });
        }
        let [day, month, year] = parse_numbers(text, '.')?;
        Some(Self { year, month, day })
    }

    /// The days since a fixed day of the Gregorian calendar.
    fn day_number(&self) -> f64 {
        // With years that start in March, a leap day is the last day of its year.
        let (year, months_since_march) = if self.month < 3.0 {
            (self.year - 1.0, self.month + 9.0)
        } else {
            (self.year, self.month - 3.0)
        };
        let leap_days = (year / 4.0).floor() - (year / 100.0).floor() + (year / 400.0).floor();
        // From March on, the months' lengths repeat 31, 30, 31, 30, 31, which is 153 days in five.
        let days_before_month = ((153.0 * months_since_march + 2.0) / 5.0).floor();
        365.0 * year + leap_days + days_before_month + self.day
    }
}

/// The seconds since midnight of `10:00` or `10:00:00.5`, perhaps with AM, PM or a time zone.
fn parse_time_of_day(text: &str) -> Option<f64> {
    let end = text
        .find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.')
        .unwrap_or(text.len());
    let (numerals, suffix) = text.split_at(end);
    let [mut hours, mut minutes, seconds] = match parse_numbers(numerals, ':') {
        Some([hours, minutes]) => [hours, minutes, 0.0],
        None => parse_numbers(numerals, ':')?,
    };
    match suffix.trim().to_uppercase().replace(':', "").as_str() {
        "AM" => hours %= 12.0,
        "PM" => hours = hours % 12.0 + 12.0,
        zone => {
            let offset = utc_offset(zone);
            hours -= f64::from(offset / 100);
            minutes -= f64::from(offset % 100);
        }
    }
    Some(HOUR * hours + MINUTE * minutes + seconds)
}

/// `+02` or `+0230` as the decimal number `hhmm`. Anything else, such as `Z`, counts as UTC.
fn utc_offset(zone: &str) -> i32 {
    let number = zone.parse().unwrap_or(0);
    let has_minutes = zone.len() > "+hh".len();
    if has_minutes { number } else { number * 100 }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClockKind {
    /// Must go up by exactly one in each step.
    StepCount,
    /// Must advance evenly, give or take some jitter.
    Time,
}

/// What one column of step counts or time stamps has shown so far.
#[derive(Clone, Debug, Default)]
pub struct Clock {
    last: Option<Stamp>,
    last_text: String,
    /// The interval between the first two stamps.
    period: Option<f64>,
}

impl Clock {
    /// `None` if there is no earlier stamp of the same kind.
    fn interval_until(&self, now: Stamp) -> Option<f64> {
        match (self.last?, now) {
            (Stamp::Absolute(last), Stamp::Absolute(now)) => Some(now - last),
            // The shorter way round the day, so that a log may pass midnight.
            (Stamp::OfDay(last), Stamp::OfDay(now)) => {
                // Adding a day and a half keeps the dividend positive, and centres the result on 0.
                Some((now - last + 1.5 * DAY) % DAY - DAY / 2.0)
            }
            _ => None,
        }
    }

    /// Fails with the reason if `now`, which is written as `text`, cannot be the next stamp.
    pub fn check_next(&self, kind: ClockKind, now: Stamp, text: &str) -> Result<(), String> {
        let Some(interval) = self.interval_until(now) else {
            return Ok(());
        };
        let last = &self.last_text;
        if kind == ClockKind::StepCount {
            if interval != 1.0 {
                return Err(format!("a gap in time: step {text} follows step {last}"));
            }
            return Ok(());
        }
        if interval < 0.0 {
            return Err(format!(
                "time runs backwards, and does not advance: {text} follows {last}"
            ));
        }
        if interval == 0.0 {
            return Err(format!("time does not advance: {text} follows {last}"));
        }
        let period = self.period.unwrap_or(interval);
        if interval > MAX_JITTER_RATIO * period || period > MAX_JITTER_RATIO * interval {
            // Five significant digits hide the rounding error of the subtraction.
            let period = format!("{period:.4e}").parse().unwrap_or(period);
            return Err(format!(
                "a gap in time: {text} follows {last}, but the first two steps are {period} apart"
            ));
        }
        Ok(())
    }

    pub fn advance(&mut self, now: Stamp, text: &str) {
        if self.period.is_none() {
            self.period = self.interval_until(now);
        }
        self.last = Some(now);
        text.clone_into(&mut self.last_text);
    }
}
