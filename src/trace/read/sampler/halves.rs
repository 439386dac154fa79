//! Joins the two records of a step, in a log that gives the inputs and then the outputs.
//!
//! The first two records show whether a log does so. Later ones could not, since a log of changes may
//! well have a record of inputs and then one of outputs.

use crate::trace::read::Pace;
use crate::trace::read::names::{Names, NoteKind};
use crate::trace::read::record::Record;

#[derive(Clone, Copy, PartialEq)]
enum Habit {
    /// There has been no record.
    Unknown,
    /// The one record so far had only inputs.
    MaybeSplit,
    Split,
    Whole,
}

pub struct Halves {
    habit: Habit,
    /// Inputs that are waiting for their outputs.
    waiting: Option<Record>,
}

#[derive(PartialEq)]
enum Half {
    Inputs,
    Outputs,
}

fn half_of(record: &Record, names: &Names) -> Option<Half> {
    let is_input = |position: usize| names.variables[position].is_input;
    if !record.may_be_half || record.given().next().is_none() {
        None
    } else if record.given().all(is_input) {
        Some(Half::Inputs)
    } else if record.given().any(is_input) {
        None
    } else {
        Some(Half::Outputs)
    }
}

impl Halves {
    pub fn new(pace: Pace) -> Self {
        Self {
            // A controller is sent inputs alone, and must answer them at once.
            habit: match pace {
                Pace::Lockstep => Habit::Whole,
                Pace::Whole | Pace::Live => Habit::Unknown,
            },
            waiting: None,
        }
    }

    /// The earlier step that is whole now that `record` has come, if there is one.
    pub fn completed_by(&mut self, record: &Record, names: &Names) -> Option<Record> {
        let mut step = self.waiting.take()?;
        if half_of(record, names) == Some(Half::Outputs) {
            step.add_readings_of(record);
        }
        Some(step)
    }

    /// Whether `record` is only half of a step. This follows [`Self::completed_by`].
    pub fn absorbs(&mut self, record: &Record, names: &mut Names) -> bool {
        if self.habit == Habit::Whole {
            return false;
        }
        match (self.habit, half_of(record, names)) {
            (Habit::Unknown, Some(Half::Inputs)) => self.habit = Habit::MaybeSplit,
            (Habit::Split, Some(Half::Inputs)) => {}
            (Habit::MaybeSplit | Habit::Split, Some(Half::Outputs)) => {
                self.habit = Habit::Split;
                names.note_once(NoteKind::JoinedHalves, || {
                    let line = record.line;
                    format!("outputs, first at line {line}, are joined to the inputs before them")
                });
                return true;
            }
            (Habit::Split, None) => return false,
            _ => {
                self.habit = Habit::Whole;
                return false;
            }
        }
        self.waiting = Some(record.clone());
        true
    }

    pub fn give_up_waiting(&mut self) -> Option<Record> {
        self.waiting.take()
    }

    /// Whether outputs are sure to follow the inputs that are waiting.
    pub fn expects_outputs(&self) -> bool {
        self.habit == Habit::Split
    }
}
