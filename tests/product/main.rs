//! Tests of the product from outside: the real binary, on files in a scratch folder.

mod controller;
mod decisions;
mod examples;
mod formats;
mod hardening;
mod layers;
mod library;
mod made_up_runs;
mod method;
mod oracle;
mod plain;
mod properties;
mod reference_data;
mod released;
mod robustness;
mod support;
#[cfg(unix)]
mod terminal;
mod waits;
mod whole_fault;
