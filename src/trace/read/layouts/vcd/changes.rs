//! Makes records of the changes of a value change dump.
//!
//! With a clock, each rising edge is a step, with the values that stood just before it, as a
//! flip-flop would take them. Without one, each time stamp is a record, with its time and the values
//! after its changes.

use rustc_hash::FxHashMap;

use super::signals::Probe;
use crate::base::{Error, quoted};
use crate::spec::{Domain, Variable};
use crate::trace::read::builder::RecordBuilder;
use crate::trace::read::names::{ClockColumn, Column};
use crate::trace::read::record::Omitted;
use crate::trace::read::time::Ticks;

/// The levels that one bit can have, in Verilog or in VHDL.
const LEVELS: &[u8] = b"01xzuwlh-";

/// The new value of a signal.
#[derive(Clone, Copy)]
enum Value<'a> {
    /// Levels, the most significant first. Leading zeros may be left out.
    Bits(&'a str),
    /// A real number or a string.
    Text(&'a str),
}

/// What ends the changes of a time stamp.
#[derive(Clone, Copy, PartialEq)]
enum StampEnd {
    NextStamp,
    EndOfDump,
}

#[derive(Default)]
pub struct Changes {
    clock_code: Option<String>,
    probes: Vec<Probe>,
    /// For each signal's code, the positions of its probes.
    probes_by_code: FxHashMap<String, Vec<usize>>,
    /// The text of each probe's value before the current time stamp.
    earlier_values: Vec<String>,
    /// The same, after the changes so far.
    values: Vec<String>,
    /// A word such as `b101`, until the next word gives the code of its signal.
    pending_value: Option<String>,
    time: Option<f64>,
    /// As the dump writes it.
    time_text: String,
    timescale: Ticks,
    /// Whether any signal has changed at the current time stamp.
    has_changes: bool,
    /// `None` at the start and after a pause, when a high clock has not just risen.
    is_clock_high: Option<bool>,
    /// Whether the clock has risen at the current time stamp.
    has_clock_risen: bool,
    /// The line of a `$dumpoff` that is in force.
    paused_on_line: Option<usize>,
}

impl Changes {
    pub fn new(clock_code: Option<String>, probes: Vec<Probe>, timescale: Ticks) -> Self {
        let mut probes_by_code = FxHashMap::<String, Vec<usize>>::default();
        for (position, probe) in probes.iter().enumerate() {
            let positions = probes_by_code.entry(probe.code.clone()).or_default();
            positions.push(position);
        }
        Self {
            clock_code,
            timescale,
            probes_by_code,
            earlier_values: vec![String::new(); probes.len()],
            values: vec![String::new(); probes.len()],
            probes,
            ..Self::default()
        }
    }

    /// Whether the next word is the code of a signal, whatever it looks like.
    pub fn expects_code(&self) -> bool {
        self.pending_value.is_some()
    }

    /// `word` must not be empty.
    pub fn read_word(&mut self, builder: &mut RecordBuilder, word: &str) -> Result<(), Error> {
        if let Some(pending) = self.pending_value.take() {
            let value = match pending.split_at(1) {
                ("b" | "B", bits) => Value::Bits(bits),
                (_, text) => Value::Text(text),
            };
            self.apply_change(&builder.names.variables, word, value);
            return Ok(());
        }
        let first = word.as_bytes()[0].to_ascii_lowercase();
        let rest = word.get(1..).unwrap_or_default();
        match first {
            b'#' if let Ok(time) = rest.parse() => {
                self.advance_time(builder, time)?;
                rest.clone_into(&mut self.time_text);
            }
            b'$' if rest == "dumpoff" => self.paused_on_line = Some(builder.line),
            b'$' if rest == "dumpon" => self.resume(builder)?,
            // `$dumpvars` and its like only bracket ordinary changes.
            b'$' => {}
            // A vector, a real or a string.
            b'b' | b'r' | b's' => self.pending_value = Some(word.to_owned()),
            // One bit, with no space before its code.
            _ if LEVELS.contains(&first) && !rest.is_empty() => {
                self.apply_change(&builder.names.variables, rest, Value::Bits(&word[..1]));
            }
            _ => builder.defer_error(builder.error(format!(
                "invalid VCD: expected a change or a time, found {}",
                quoted(word)
            ))),
        }
        Ok(())
    }

    pub fn finish(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        let mut deferred_error = builder.reset_record().err();
        if deferred_error.is_none() && self.expects_code() {
            deferred_error = Some(builder.error("the last change names no signal"));
        }
        // If the dump breaks off, its last changes may be incomplete. The values before a clock's
        // edge are whole even so.
        if deferred_error.is_none() || self.clock_code.is_some() {
            self.end_stamp(builder, StampEnd::EndOfDump)?;
        }
        if let Some(error) = deferred_error {
            builder.defer_error(error);
        }
        Ok(())
    }

    fn apply_change(&mut self, variables: &[Variable], code: &str, value: Value) {
        self.has_changes = true;
        if self.clock_code.as_deref() == Some(code) {
            let is_high = matches!(value, Value::Bits(bits) if vector_value(bits) == Some(1));
            if is_high && self.is_clock_high == Some(false) {
                self.has_clock_risen = true;
            }
            self.is_clock_high = Some(is_high);
        }
        let Some(positions) = self.probes_by_code.get(code) else {
            return;
        };
        for &position in positions {
            self.values[position] = match value {
                Value::Bits(bits) => value_text(variables, &self.probes[position], bits),
                Value::Text(text) => text.to_owned(),
            };
        }
    }

    fn advance_time(&mut self, builder: &mut RecordBuilder, time: f64) -> Result<(), Error> {
        let Some(last_time) = self.time.replace(time) else {
            return Ok(());
        };
        if time < last_time {
            if !builder.is_at_end_of_input {
                return Err(builder.error(format!("time runs backwards, to {time}")));
            }
            // The dump breaks off in the middle of this stamp's digits.
            self.end_stamp(builder, StampEnd::EndOfDump)?;
        } else if time != last_time {
            self.end_stamp(builder, StampEnd::NextStamp)?;
        }
        Ok(())
    }

    fn resume(&mut self, builder: &RecordBuilder) -> Result<(), Error> {
        let Some(line) = self.paused_on_line.take() else {
            return Ok(());
        };
        self.is_clock_high = None;
        self.has_clock_risen = false;
        if builder.record_count > 0 && !builder.options.is_untimed {
            return Err(builder
                .error_on_line(line, "a gap in time: `$dumpoff` leaves steps out")
                .with_help("cut the dump there, or join the two sides with `--untimed`"));
        }
        Ok(())
    }

    fn end_stamp(&mut self, builder: &mut RecordBuilder, end: StampEnd) -> Result<(), Error> {
        let is_step = if self.clock_code.is_some() {
            self.has_clock_risen
        } else {
            // A last stamp with no changes only says how long the last values last.
            self.has_changes || end == StampEnd::NextStamp || builder.sampler.is_periodic()
        };
        if is_step && self.paused_on_line.is_none() {
            self.sample(builder)?;
        }
        if self.has_changes {
            self.earlier_values.clone_from(&self.values);
            // A clock that the first changes leave out counts as low from then on.
            self.is_clock_high.get_or_insert(false);
        }
        self.has_changes = false;
        self.has_clock_risen = false;
        Ok(())
    }

    fn sample(&self, builder: &mut RecordBuilder) -> Result<(), Error> {
        let values = if self.clock_code.is_some() {
            &self.earlier_values
        } else {
            &self.values
        };
        if self.clock_code.is_none() {
            let clock = Column::Clock(ClockColumn::built_in(self.timescale));
            builder.read_value(clock, &self.time_text)?;
        }
        for (probe, text) in self.probes.iter().zip(values) {
            // A loop signal may stay high through the loop.
            if probe.column == Column::Loop && builder.sampler.steps.trace.loop_start.is_some() {
                continue;
            }
            builder.read_value(probe.column, text)?;
        }
        builder.end_record(Omitted::Unchanged)
    }
}

/// What `probe` reads when its signal is `bits`, as a table would spell it.
fn value_text(variables: &[Variable], probe: &Probe, bits: &str) -> String {
    let number = match probe.bit {
        Some(place) => bit_value(bits, place),
        None => vector_value(bits),
    };
    let Some(number) = number else {
        // Any text but a word for false would start the loop.
        let unknown = if probe.column == Column::Loop {
            ""
        } else {
            "?"
        };
        return unknown.to_owned();
    };
    if let Column::Variable(variable) = probe.column
        && let Domain::Enum(values) = &variables[variable].domain
        && let Some(value) = values.get(number as usize)
    {
        return value.clone();
    }
    number.to_string()
}

/// `None` unless the level is low or high, be it weakly.
fn level_value(level: u8) -> Option<u64> {
    match level.to_ascii_lowercase() {
        b'0' | b'l' => Some(0),
        b'1' | b'h' => Some(1),
        _ => None,
    }
}

fn vector_value(bits: &str) -> Option<u64> {
    let mut number: u64 = 0;
    for level in bits.bytes() {
        number = number.saturating_mul(2).saturating_add(level_value(level)?);
    }
    Some(number)
}

/// The bit at `place`, counted from the least significant.
fn bit_value(bits: &str, place: usize) -> Option<u64> {
    if let Some(level) = bits.bytes().rev().nth(place) {
        return level_value(level);
    }
    // Bits that are left out are 0, unless the first one given is unknown.
    let first = bits.bytes().next()?;
    level_value(first).and(Some(0))
}
