//! Tests of the product from outside: the real binary, on files in a scratch folder.

mod decisions;
mod examples;
mod explicit;
mod language;
mod layers;
mod library;
mod method;
mod plain;
mod properties;
mod reference_data;
mod released;
mod robustness;
mod support;
#[cfg(unix)]
mod terminal;
mod traces;
