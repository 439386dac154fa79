//! Writes slugs: a solution as the user's own file with some lines changed, and whole
//! specifications converted to or from the slugs formats.

mod exprs;
mod formulas;
mod generators;
mod goals;
mod identifiers;
mod rewrite;
mod to_slugsin;
mod to_spectra;
mod to_structured;
mod wires;

pub use self::exprs::show_with_primes;
pub use self::rewrite::rewrite;
pub use self::to_slugsin::to_slugsin;
pub use self::to_spectra::to_spectra;
pub use self::to_structured::to_structured_slugs;
