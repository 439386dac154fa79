//! How slugs names a variable's next value, and the bits of an integer.
//!
//! The integer `x:2...9` has the bits `x@0.2.9`, `x@1` and `x@2`. They count from the least
//! significant, and hold the value less the lower bound.

use crate::base::limits;
use crate::spec::Domain;

/// The step in which a variable is read: `x'` is its next value, and `x` its current one.
///
/// `Next` sorts first, so that a recovered comparison reads `x' = x + 1`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    Next,
    Current,
}

impl Step {
    /// Splits `x` or `x'` into the name and the step.
    pub fn split_off(word: &str) -> (&str, Self) {
        match word.strip_suffix('\'') {
            Some(name) => (name, Self::Next),
            None => (word, Self::Current),
        }
    }

    /// How to write the value that `name` has in this step.
    pub fn spell(self, name: &str) -> String {
        match self {
            Self::Next => format!("{name}'"),
            Self::Current => name.to_owned(),
        }
    }
}

/// The name of the bit at `place` of a variable. An enum is taken as an integer from 0.
pub fn bit_name(name: &str, domain: &Domain, place: usize) -> String {
    match domain {
        Domain::Boolean => name.to_owned(),
        _ if place > 0 => format!("{name}@{place}"),
        Domain::Int { low, high } => format!("{name}@0.{low}.{high}"),
        Domain::Enum(values) => format!("{name}@0.0.{}", values.len() - 1),
    }
}

/// The name and the range of the integer whose bit 0 is called `bit_name`.
pub fn parse_first_bit(bit_name: &str) -> Option<(&str, Domain)> {
    let (name, range) = bit_name.rsplit_once("@0.")?;
    let (low, high) = range.split_once('.')?;
    let low = i64::from(low.parse::<u32>().ok()?);
    let high = i64::from(high.parse::<u32>().ok()?);
    if low >= high || high >= limits::INTEGER_VALUES {
        return None;
    }
    Some((name, Domain::Int { low, high }))
}
