//! Parsers for the values of flags.

use std::ops::RangeInclusive;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};

const GREATEST_COUNT: u64 = 1_000_000_000;
const MEBIBYTE: usize = 1 << 20;
const GIBIBYTE: usize = 1 << 30;

pub fn number_in(range: RangeInclusive<u64>) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(range)
}

pub fn at_least_one() -> RangedU64ValueParser<usize> {
    number_in(1..=GREATEST_COUNT)
}

/// Accepts each name in `choices`, and gives the value beside it.
pub fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(&str, T)],
) -> impl TypedValueParser<Value = T> {
    let names = choices.iter().map(|(name, _)| *name);
    PossibleValuesParser::new(names).try_map(|given: String| {
        let choice = choices.iter().find(|(name, _)| *name == given);
        choice.map(|(_, value)| *value).ok_or("unknown value")
    })
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    const EXPECTED: &str = "expected a number of seconds, such as 30 or 0.5";
    let seconds = text.parse().map_err(|_| EXPECTED)?;
    Duration::try_from_secs_f64(seconds).map_err(|_| EXPECTED)
}

/// The bytes in a size such as `512`, `512M` or `2GiB`. A bare number counts MiB.
pub fn memory_size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a number of MiB, such as 512, or of GiB, such as 2G";
    let text = text.to_lowercase();
    let unit_start = text.find(char::is_alphabetic).unwrap_or(text.len());
    let (number, unit) = text.split_at(unit_start);
    let bytes_per_unit = match unit.trim_end_matches('b').trim_end_matches('i') {
        _ if unit.is_empty() => MEBIBYTE,
        "m" => MEBIBYTE,
        "g" => GIBIBYTE,
        _ => return Err(EXPECTED),
    };
    let number: usize = number.trim().parse().map_err(|_| EXPECTED)?;
    if number == 0 {
        return Err(EXPECTED);
    }
    number.checked_mul(bytes_per_unit).ok_or(EXPECTED)
}
