//! The languages and layouts that are read and written.

mod bags;
#[cfg(unix)]
mod c_programs;
mod circuits;
mod conversions;
mod exports;
mod language;
mod records;
mod settings;
mod slugs;
mod slugs_names;
mod traces;
