//! What a search has found and a person has decided, as plain data.

mod agenda;
mod decisions;
mod event;
mod exploration;
mod graph;
mod ids;
mod ranking;
mod scene;
mod view;

pub use self::decisions::{Answer, Decisions, History, Scenario};
pub use self::event::{Event, Redundancy, Rejection, Title};
pub use self::exploration::Exploration;
pub use self::graph::{Adaptation, Edge, Family, KnownCore, Link, Node, Record, Task};
pub use self::ids::{NodeId, ROOT};
pub use self::ranking::RankedFamily;
pub use self::view::{Completion, SearchView, Status};
