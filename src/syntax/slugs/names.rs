//! How slugs names a variable and its next value, and what the name of an integer's first bit
//! tells. [`Variable::slugs_bit_name`](crate::spec::Variable::slugs_bit_name) spells the bits.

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

/// Whether a variable of this name can stand in an infix line. A prefix line takes any word.
pub fn is_infix_name(name: &str) -> bool {
    let is_letter = |c: char| c.is_alphabetic() || c.is_ascii_digit() || "_@.".contains(c);
    name.chars().all(is_letter) && !name.chars().all(|c| c.is_ascii_digit())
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
