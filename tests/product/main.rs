//! Tests of the product from outside: the real binary, on files in a scratch folder.

mod circuit;
mod controller;
mod decisions;
mod examples;
mod explicit;
mod exports;
mod language;
mod layers;
mod library;
mod method;
mod plain;
mod properties;
mod random;
mod reference_data;
mod released;
mod robustness;
mod slugs;
mod support;
#[cfg(unix)]
mod terminal;
mod traces;
