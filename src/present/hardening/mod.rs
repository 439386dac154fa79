//! A hardened specification, for people and for programs. `sentences` and `table` have the words
//! that the text, the report and the JSON share.

mod json;
mod report;
mod sentences;
mod table;
mod text;
