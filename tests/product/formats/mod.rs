//! The languages and layouts that are read and written.

mod exports;
mod language;
mod slugs;
mod traces;
