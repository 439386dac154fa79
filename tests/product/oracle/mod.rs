//! A second opinion on small problems, which shares no code with the product.
//!
//! It has its own parser, and decides games and languages by listing every state.

pub mod cells;
pub mod circuit;
pub mod explicit;
pub mod formula;
pub mod game;
pub mod json;
pub mod labels;
pub mod language;
pub mod model_check;
pub mod parser;
pub mod random;
mod recovery;
