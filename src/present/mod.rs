//! Outcomes in words: sentences, tables, JSON, reports and graphs.
//!
//! Most of this folder is methods on the engine's types, so that those types hold no wording.

mod adaptation;
mod changes;
mod diagnosis;
mod dot;
mod events;
mod hardening;
pub mod json;
mod labels;
mod markdown;
mod nodes;
mod plays;
mod report;
mod solutions;
mod stress;
pub mod tables;
mod unanswered;

pub use self::adaptation::adaptation_text;
pub use self::diagnosis::unchecked_sentence;
pub use self::dot::graph_dot;
pub use self::labels::UNCOVERED_RUN_HEADING;
pub use self::nodes::node_tag;
pub use self::unanswered::missing_input;
