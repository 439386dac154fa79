//! The methods of search. Each sees the search only through a `Context`.
//!
//! The strategies are `trivial`, `breadth_first`, `guided` and `plain`. They are built from these
//! shared steps:
//!
//! - `seeds`: the first step, in which the assumptions that the traces break give way.
//! - `families`: which sets of guarantees must then give way. `fair_families` goes on where none
//!   must, but only by foul play.
//! - `win_back`: how much of those guarantees can stay, choosing from a `pool` of weakenings that
//!   `weakenings` lists and orders.
//!
//! A new strategy is a module here that implements [`Strategy`], a `Method` in
//! `weaken/options.rs`, and an arm in [`strategy_for`]. One that does not begin from a trace writes
//! its own `start`, and has no need of `seeds`. A new kind of step also needs a `Task`, an `Event`
//! and perhaps a `Title` in `record`, a priority in `record/queue.rs`, words in `present`, and a
//! stored form in `saved`. The explorer draws its queue and its graph from the record.
//!
//! All these strategies only weaken, and three things outside this folder rely on that. One that
//! adds a formula, such as a new assumption, must extend them:
//!
//! - A `weaken::Candidate` can only hold parts of the original's constraints.
//! - `context/certify.rs` withholds a solution that is stronger than the original on either side.
//! - `record/ranking.rs` and `record/queue.rs` measure cost by the guarantees that give way.
//!
//! "The paper" is Georgescu, Alrajeh and Uchitel, "Learning to adapt GR(1) specifications through
//! degradation". `docs/method.md` describes each method, and lists the departures from the paper.

mod breadth_first;
mod fair_families;
mod families;
mod guided;
mod plain;
mod pool;
mod seeds;
mod trivial;
mod weakenings;
mod win_back;

use self::breadth_first::BreadthFirst;
use self::guided::Guided;
use self::plain::Plain;
use self::trivial::Trivial;
use super::strategy::Strategy;
use crate::weaken::{Form, Method, Options};

pub fn strategy_for(options: &Options) -> Box<dyn Strategy> {
    match (options.method, options.form) {
        (Method::Guided, Form::Plain) => Box::new(Plain),
        (Method::Guided, Form::Tight) => Box::new(Guided::default()),
        (Method::Trivial, _) => Box::new(Trivial),
        (Method::BreadthFirst, _) => Box::new(BreadthFirst::default()),
    }
}
