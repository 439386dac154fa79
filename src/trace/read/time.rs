//! Step counts and time stamps, each checked against its own earlier values.

const DAY: f64 = 86_400.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stamp {
    /// In the log's own unit, or for a date, in seconds.
    Absolute(f64),
    /// Seconds since midnight.
    OfDay(f64),
}

fn numbers<const N: usize>(text: &str, separator: char) -> Option<[f64; N]> {
    text.split(separator)
        .map(|part| part.parse().ok().filter(|n: &f64| n.is_finite()))
        .collect::<Option<Vec<f64>>>()?
        .try_into()
        .ok()
}

/// The days since a fixed day, if the order of day and month is beyond doubt.
fn day(text: &str) -> Option<f64> {
    let year_first = numbers(text, '-')
        .or(numbers(text, '/'))
        .or(numbers(text, '.'))
        .filter(|[year, _, _]| *year > 31.0);
    let [year, month, day] =
        year_first.or(numbers(text, '.').map(|[day, month, year]| [year, month, day]))?;
    let (year, month) = if month < 3.0 {
        (year - 1.0, month + 9.0)
    } else {
        (year, month - 3.0)
    };
    let leap_days = (year / 4.0).floor() - (year / 100.0).floor() + (year / 400.0).floor();
    Some(365.0 * year + leap_days + ((153.0 * month + 2.0) / 5.0).floor() + day)
}

/// `10:00:00.5`, perhaps with AM, PM or an offset from UTC.
fn time_of_day(text: &str) -> Option<f64> {
    let (clock, rest) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit() && !":.".contains(c))
            .unwrap_or(text.len()),
    );
    let [hours, minutes, seconds] =
        numbers(clock, ':').or(numbers(clock, ':').map(|[hours, minutes]| [hours, minutes, 0.0]))?;
    let (hours, offset) = match rest.trim().to_uppercase().replace(':', "").as_str() {
        "AM" => (hours % 12.0, 0),
        "PM" => (hours % 12.0 + 12.0, 0),
        zone => (
            hours,
            zone.parse::<i32>().map_or(
                0,
                |offset| if zone.len() > 3 { offset } else { offset * 100 },
            ),
        ),
    };
    Some(
        3_600.0 * (hours - f64::from(offset / 100))
            + 60.0 * (minutes - f64::from(offset % 100))
            + seconds,
    )
}

pub fn stamp(text: &str) -> Option<Stamp> {
    if let Ok(number) = text.parse::<f64>() {
        return number.is_finite().then_some(Stamp::Absolute(number));
    }
    let text = text.replace(',', ".");
    let number = text
        .trim_end_matches(['s', ' '])
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite());
    let (date, time) = text
        .split_once(['T', ' '])
        .filter(|(date, _)| !date.contains(':'))
        .unwrap_or(("", &text));
    number
        .or(day(&text).map(|day| DAY * day))
        .map(Stamp::Absolute)
        .or_else(|| {
            let seconds = time_of_day(time.trim())?;
            Some(day(date).map_or(Stamp::OfDay(seconds), |day| {
                Stamp::Absolute(DAY * day + seconds)
            }))
        })
}

/// What one column of counts or of times has shown so far.
#[derive(Clone, Debug, Default)]
pub struct Clock {
    last: Option<Stamp>,
    last_text: String,
    /// The interval between the first two stamps.
    period: Option<f64>,
}

impl Clock {
    fn interval(&self, now: Stamp) -> Option<f64> {
        match (self.last?, now) {
            (Stamp::Absolute(last), Stamp::Absolute(now)) => Some(now - last),
            (Stamp::OfDay(last), Stamp::OfDay(now)) => {
                Some((now - last + 1.5 * DAY) % DAY - DAY / 2.0)
            }
            _ => None,
        }
    }

    /// Why the reading `text` cannot be the next. A real clock may jitter, by less than half a step.
    pub fn objection(&self, now: Stamp, text: &str, is_count: bool) -> Option<String> {
        let (interval, last) = (self.interval(now)?, &self.last_text);
        let period = self.period.unwrap_or(interval);
        match interval {
            _ if is_count => {
                (interval != 1.0).then(|| format!("a gap in time: step {text} follows step {last}"))
            }
            ..0.0 => Some(format!(
                "time runs backwards, and does not advance: {text} follows {last}"
            )),
            0.0 => Some(format!("time does not advance: {text} follows {last}")),
            _ if interval > 1.5 * period || period > 1.5 * interval => {
                let period = format!("{period:.4e}").parse().unwrap_or(period);
                Some(format!(
                    "a gap in time: {text} follows {last}, but the first two steps are {period} apart"
                ))
            }
            _ => None,
        }
    }

    pub fn advance(&mut self, now: Stamp, text: &str) {
        self.period = self.period.or(self.interval(now));
        self.last = Some(now);
        text.clone_into(&mut self.last_text);
    }
}
