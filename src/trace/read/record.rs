//! What a log says at one time: a row, a line or a message. It is a step only if the sampler says so.

use std::ops::Range;

use super::names::ClockColumn;
use crate::trace::{Cell, UNKNOWN};

/// A value that the record has not given, as against one that it calls unknown.
pub const ABSENT: Cell = UNKNOWN - 1;

/// What a layout means by leaving a variable out of a record.
#[derive(Clone, Copy, PartialEq)]
pub enum Omitted {
    /// Its value is unknown, unless the user has passed `--hold`.
    Unknown,
    Unchanged,
}

#[derive(Clone)]
pub struct Record {
    pub line: usize,
    /// One for each variable, which may be [`ABSENT`].
    pub cells: Vec<Cell>,
    /// For each variable, the measurement that its value was worked out from, if there is one.
    pub measurements: Vec<String>,
    pub omitted: Omitted,
    /// Whether it has a value under a name that is no variable's.
    pub has_foreign_value: bool,
    /// Whether the inputs and the outputs of one step may stand in two such records.
    pub may_be_half: bool,
    /// The day of its time stamp, if that stands in a column of its own.
    pub date: String,
    stamps: Vec<(ClockColumn, Range<usize>)>,
    /// The texts of all `stamps`, so that a record needs no new memory.
    stamp_texts: String,
}

impl Record {
    pub fn new(variable_count: usize) -> Self {
        Self {
            line: 0,
            cells: vec![ABSENT; variable_count],
            measurements: vec![String::new(); variable_count],
            omitted: Omitted::Unknown,
            has_foreign_value: false,
            may_be_half: false,
            date: String::new(),
            stamps: Vec::new(),
            stamp_texts: String::new(),
        }
    }

    pub fn clear(&mut self) {
        self.cells.fill(ABSENT);
        self.measurements.iter_mut().for_each(String::clear);
        self.has_foreign_value = false;
        self.may_be_half = false;
        self.date.clear();
        self.stamps.clear();
        self.stamp_texts.clear();
    }

    pub fn add_stamp(&mut self, column: ClockColumn, text: &str) {
        let start = self.stamp_texts.len();
        self.stamp_texts.push_str(text);
        self.stamps.push((column, start..self.stamp_texts.len()));
    }

    pub fn stamps(&self) -> impl Iterator<Item = (ClockColumn, &str)> {
        let stamps = self.stamps.iter();
        stamps.map(|(column, range)| (*column, &self.stamp_texts[range.clone()]))
    }

    /// The positions of the variables that it has a reading of.
    pub fn given(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|&position| self.cells[position] != ABSENT)
    }

    /// Takes over the readings of `other`.
    pub fn add_readings_of(&mut self, other: &Self) {
        for position in other.given() {
            self.cells[position] = other.cells[position];
            self.measurements[position].clone_from(&other.measurements[position]);
        }
    }
}
