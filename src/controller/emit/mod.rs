//! Writes a controller in the formats of other tools.

mod aiger;
mod c;
mod explicit;

use std::ops::RangeInclusive;

pub use self::aiger::{AigerEncoding, to_aiger};
pub use self::c::{CProgram, to_c};
pub use self::explicit::to_slugs_json;
use crate::spec::Domain;

/// The integers that stand for the values of `domain`. The values of an enum count from 0.
fn integer_range(domain: &Domain) -> RangeInclusive<i64> {
    let low = match domain {
        Domain::Int { low, .. } => *low,
        Domain::Boolean | Domain::Enum(_) => 0,
    };
    low..=low + i64::from(domain.size()) - 1
}
