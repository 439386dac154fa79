//! Reads ROS 2 bags in the MCAP format, as values with times. It knows nothing of steps.
//!
//! 1. `records` splits a file into records, and opens its chunks.
//! 2. `channels` keeps each channel's topic and type, which `definition` parses.
//! 3. `selection` asks the [`BagSink`] which fields it wants, and `cdr` decodes those.
//! 4. `order` sorts the messages by time on their way to the sink.
//!
//! An error that is a `String` is a cause. `reader` adds the place.

mod cdr;
mod channels;
mod chunk;
mod compression;
mod definition;
mod metadata;
mod order;
mod reader;
mod record_fields;
mod records;
mod selection;
mod source;
#[cfg(test)]
mod tests;

use std::rc::Rc;

pub use self::metadata::listed_bag_files;
pub use self::reader::BagReader;
use crate::base::Error;

/// The value of one scalar field of a message.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BagField {
    /// The topic and the field's path, as in `/air.ppm[1]`.
    pub name: Rc<str>,
    /// As a log would spell it: `true`, `3.4`, `17`, `NaN`, or a string's text.
    pub value: String,
}

/// Chooses fields of a bag, and takes their values.
pub trait BagSink {
    /// Whether anything at or under `path` is needed. A topic with no wanted field is not decoded.
    ///
    /// It is asked about each scalar (`/air.fan.on`) and each array (`/air.ppm`), and about the
    /// elements of a wanted array (`/air.ppm[1]`) when a message first has them. Where a topic's
    /// fields cannot be known, it is asked about the topic (`/air`) and `/air.data`, and a yes is
    /// an error once the topic has a message.
    fn wants(&mut self, path: &str) -> bool;

    /// Takes one message that has a wanted field. Messages come in the order of `log_time`, which
    /// is in nanoseconds since 1970, and those of one time in the order in which they are stored.
    fn message(&mut self, log_time: u64, fields: &[BagField]) -> Result<(), Error>;
}

/// A topic that a bag has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BagTopic {
    pub name: String,
    /// The full paths of its first scalar fields, with `[0]` for an array's elements.
    pub fields: Vec<String>,
}

/// What a bag turned out to hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BagSummary {
    /// In the order of their names.
    pub topics: Vec<BagTopic>,
    /// What a user should know of how it was read.
    pub notes: Vec<String>,
}

/// A log time as ROS prints it: seconds since 1970, with nine decimals.
fn in_seconds(log_time: u64) -> String {
    const NANOSECONDS: u64 = 1_000_000_000;
    format!("{}.{:09}", log_time / NANOSECONDS, log_time % NANOSECONDS)
}

/// A limit on bytes, for a message.
fn in_mib(bytes: usize) -> String {
    format!("{} MiB", bytes >> 20)
}
