//! Prints the syntax tree as text that the Spectra tool reads, mostly through `Display`.

mod document;
mod expr;
mod formula;
