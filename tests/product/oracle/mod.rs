//! A second opinion on small problems, which shares no code with the product.

pub mod circuit;
pub mod explicit;
pub mod model_check;
pub mod random;
