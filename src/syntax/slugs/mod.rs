//! The formats of the slugs synthesiser.

mod export;

pub use self::export::to_slugs;
