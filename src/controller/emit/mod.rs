//! A controller in the formats of other tools.

mod aiger;
mod c;
mod explicit;

pub use self::aiger::{to_aiger, to_ascii_aiger, to_binary_aiger};
pub use self::c::to_c;
pub use self::explicit::to_slugs_json;
