//! A controller as a sequential circuit, which the exports to C and AIGER write out.

mod aig;
mod builder;
mod extract;
mod monitors;
mod stages;

pub use self::aig::{Aig, NamedSignal, Port, Signal};
pub use self::extract::extract_circuit;
pub use self::monitors::Claim;
