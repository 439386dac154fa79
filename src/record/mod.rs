//! What a search has found and a person has decided, as plain data.
//!
//! An [`Exploration`] holds a [`Record`], which only steps change, and [`Decisions`], which only a
//! person changes. The [`SearchView`] is a function of the two: `active` finds the nodes that the
//! decisions leave in play, `ranking` orders the solutions among them, and `queue` the work.

mod active;
mod decisions;
mod event;
mod exploration;
mod graph;
mod ids;
mod narrowing;
mod queue;
mod ranking;
mod view;

pub use self::decisions::{Answer, Decisions, History, Revision, Scenario};
pub use self::event::{Event, Redundancy, Rejection, Title};
pub use self::exploration::{Change, Exploration};
pub use self::graph::{Adaptation, Edge, Family, KnownCore, Node, Record, Task};
pub use self::ids::{NodeId, ROOT};
pub use self::narrowing::Narrowing;
pub use self::ranking::RankedFamily;
pub use self::view::{Completion, SearchView, Status};
