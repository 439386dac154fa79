//! Puts messages in order of time, in bounded memory.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{BagField, BagSink, in_mib, in_seconds};
use crate::base::{Error, limits};

/// About what the allocator adds to each allocation.
const ALLOCATION_BYTES: usize = 24;

/// It is ordered by time, and then by arrival.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Held {
    log_time: u64,
    arrival: u64,
    fields: Box<[BagField]>,
}

impl Held {
    fn bytes(&self) -> usize {
        let of_field =
            |field: &BagField| size_of::<BagField>() + ALLOCATION_BYTES + field.value.len();
        size_of::<Self>() + ALLOCATION_BYTES + self.fields.iter().map(of_field).sum::<usize>()
    }
}

/// Holds messages back until they pass a limit, and then gives up the earliest.
pub struct Sorter {
    held: BinaryHeap<Reverse<Held>>,
    held_bytes: usize,
    limit: usize,
    arrivals: u64,
    /// The time of the last message that the sink has had.
    delivered_time: u64,
}

impl Default for Sorter {
    fn default() -> Self {
        Self::with_limit(limits::BAG_SORTING_BYTES)
    }
}

impl Sorter {
    pub fn with_limit(limit: usize) -> Self {
        Self {
            held: BinaryHeap::new(),
            held_bytes: 0,
            limit,
            arrivals: 0,
            delivered_time: 0,
        }
    }

    /// Takes a message, unless a later one has been delivered.
    pub fn hold(&mut self, log_time: u64, mut fields: Vec<BagField>) -> Result<(), String> {
        if log_time < self.delivered_time {
            return Err(format!(
                "it is stored after one at {}, and over {} of values would have to be sorted",
                in_seconds(self.delivered_time),
                in_mib(self.limit)
            ));
        }
        // Shrinking the vector in place would leave gaps that double the memory.
        let fields = fields.drain(..).collect();
        let message = Held {
            log_time,
            arrival: self.arrivals,
            fields,
        };
        self.arrivals += 1;
        self.held_bytes += message.bytes();
        self.held.push(Reverse(message));
        Ok(())
    }

    /// Delivers the earliest messages until the rest are within the limit.
    pub fn deliver_excess(&mut self, sink: &mut dyn BagSink) -> Result<(), Error> {
        while self.held_bytes > self.limit
            && let Some(Reverse(message)) = self.held.pop()
        {
            self.held_bytes -= message.bytes();
            self.delivered_time = message.log_time;
            sink.message(message.log_time, &message.fields)?;
        }
        Ok(())
    }

    pub fn deliver_all(mut self, sink: &mut dyn BagSink) -> Result<(), Error> {
        self.limit = 0;
        self.deliver_excess(sink)
    }
}
