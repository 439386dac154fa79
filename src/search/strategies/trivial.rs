//! The paper's baseline, its algorithms "Trivial Degradation" and "Trivial Guarantee Degradation".
//!
//! It drops the assumptions that the traces break, and then each minimal set of guarantees whose
//! loss restores realisability. The paper finds all cores first, and then their minimal hitting
//! sets. Here `families` finds both one at a time, so the search can stop after a few.

use super::families::{FamilyCheck, accept_family, check_family};
use super::seeds::{dropped_seed, weaken_assumptions};
use crate::record::{Event, NodeId, Task};
use crate::search::context::Context;
use crate::search::strategy::Strategy;

pub struct Trivial;

impl Strategy for Trivial {
    fn start(&mut self, context: &mut Context) -> Event {
        weaken_assumptions(context, |context, way| {
            vec![dropped_seed(context, way.dropped)]
        })
    }

    /// Its only task is `FindFamily`.
    fn expand(&mut self, context: &mut Context, id: NodeId, _task: Task) -> Event {
        match check_family(context, id) {
            FamilyCheck::IsFamily => accept_family(context, id),
            FamilyCheck::Settled(event) => event,
        }
    }
}
