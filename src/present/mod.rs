//! Outcomes in words: sentences, tables, JSON, reports and graphs.

mod adaptation;
mod diagnosis;
mod dot;
mod events;
pub mod json;
mod plays;
mod report;
mod solutions;
mod stress;
pub mod tables;

pub use self::adaptation::adaptation_text;
pub use self::diagnosis::{missing_input, unchecked_sentence};
pub use self::dot::graph_dot;
