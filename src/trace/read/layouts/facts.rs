//! Facts of a logic program, each with a variable, a time and optionally the name of a trace.
//!
//! ```text
//! holds_at(pump,0,run1).
//! not_holds_at(pump,1,run1).
//! loop(1,run1).
//! ```
//!
//! Facts come in any order, so no step is built until the input ends.

use std::mem;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::LogLayout;
use crate::base::{Error, limits, quoted};
use crate::trace::read::builder::{Field, RecordBuilder};
use crate::trace::read::record::Omitted;
use crate::trace::read::values::{is_comment, trim};

pub fn is_fact(line: &str) -> bool {
    line.trim_start_matches("not_")
        .strip_prefix("holds_at")
        .is_some_and(|rest| rest.trim_start().starts_with('('))
}

/// Sorts by trace and then by time. It is small, because all facts of a log are held at once.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Fact {
    /// A number in [`Facts::traces`].
    trace: u32,
    time: u32,
    line: u32,
    claim: Claim,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    LoopStart,
    Value {
        /// A number in [`Facts::names`].
        name: u32,
        holds: bool,
    },
}

/// Numbers words in the order in which they first occur.
#[derive(Default)]
struct Interner {
    words: Vec<String>,
    numbers: FxHashMap<String, u32>,
}

impl Interner {
    fn intern(&mut self, word: &str) -> u32 {
        if let Some(&number) = self.numbers.get(word) {
            return number;
        }
        let number = self.words.len() as u32;
        self.words.push(word.to_owned());
        self.numbers.insert(word.to_owned(), number);
        number
    }
}

#[derive(Default)]
pub struct Facts {
    facts: Vec<Fact>,
    traces: Interner,
    names: Interner,
}

impl LogLayout for Facts {
    fn read_line(&mut self, builder: &mut RecordBuilder, text: &str) -> Result<(), Error> {
        let text = trim(text);
        if is_comment(text) {
            return Ok(());
        }
        let before_comment = text.split('%').next().unwrap_or_default();
        for fact in before_comment.split('.').map(str::trim) {
            if fact.is_empty() {
                continue;
            }
            match self.read_fact(builder, fact) {
                // A whole fact shows that the log did not break off at an earlier, broken one.
                Ok(()) => builder.reset_record()?,
                Err(_) if self.facts.is_empty() && !fact.contains('(') => builder.skip_line(fact),
                Err(error) if !fact.ends_with(')') => builder.defer_error(error),
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn spans_lines(&self) -> bool {
        true
    }

    fn finish(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        // A broken last fact does not concern the steps, so its error is set aside meanwhile.
        let deferred_error = builder.reset_record().err();
        let mut facts = mem::take(&mut self.facts);
        facts.sort_unstable();

        builder.line = facts.first().map_or(1, |fact| fact.line as usize);
        let names = self.names.words.iter().map(String::as_str).collect_vec();
        builder.resolve_names(&names)?;

        let traces = facts.chunk_by(|a, b| a.trace == b.trace);
        for (trace_facts, trace_name) in traces.zip(&self.traces.words) {
            let mut name = builder.names.file.clone();
            if self.traces.words.len() > 1 {
                name = format!("{name}:{trace_name}");
            }
            builder.start_trace(&name)?;
            let steps = trace_facts.chunk_by(|a, b| a.time == b.time);
            for (time, step_facts) in (0..).zip(steps) {
                self.build_step(builder, time, step_facts)?;
            }
        }
        if let Some(error) = deferred_error {
            builder.defer_error(error);
        }
        Ok(())
    }
}

impl Facts {
    /// Stores one fact, which is given without its full stop.
    fn read_fact(&mut self, builder: &RecordBuilder, text: &str) -> Result<(), Error> {
        let call = text.strip_suffix(')').and_then(|open| open.split_once('('));
        let Some((predicate, arguments)) = call else {
            return Err(malformed(builder, text));
        };
        let arguments = arguments
            .split(',')
            .map(|argument| argument.trim().trim_matches('"'))
            .collect_vec();
        let (claim, time_and_trace) = match (predicate.trim(), &arguments[..]) {
            (predicate @ ("holds_at" | "not_holds_at"), [name, rest @ ..]) if !rest.is_empty() => {
                let name = self.names.intern(name);
                let holds = predicate == "holds_at";
                (Claim::Value { name, holds }, rest)
            }
            ("loop", arguments) => (Claim::LoopStart, arguments),
            // These only declare what the other facts imply.
            ("trace" | "timepoint" | "next", _) => return Ok(()),
            _ => return Err(malformed(builder, text)),
        };
        let (time, trace) = match *time_and_trace {
            [time] => (time, ""),
            [time, trace] => (time, trace),
            _ => return Err(malformed(builder, text)),
        };
        let time: usize = time.parse().map_err(|_| malformed(builder, text))?;
        self.reserve_fact(builder, time)?;
        self.facts.push(Fact {
            trace: self.traces.intern(trace),
            time: time as u32,
            line: builder.line as u32,
            claim,
        });
        Ok(())
    }

    /// Makes room for a fact about `time`, if the limits allow it.
    fn reserve_fact(&mut self, builder: &RecordBuilder, time: usize) -> Result<(), Error> {
        let word_count = self.names.words.len().max(self.traces.words.len());
        if time >= limits::TRACE_STEPS || word_count > limits::FOREIGN_NAMES {
            return Err(builder.error(format!(
                "a trace may have {} steps and {} names at most",
                limits::TRACE_STEPS,
                limits::FOREIGN_NAMES
            )));
        }
        self.facts
            .try_reserve(1)
            .map_err(|_| builder.error("the trace does not fit in memory"))
    }

    /// Builds step `time` from the facts about the next time that has any.
    fn build_step(
        &self,
        builder: &mut RecordBuilder,
        time: u32,
        facts: &[Fact],
    ) -> Result<(), Error> {
        builder.line = facts[0].line as usize;
        let has_values = facts.iter().any(|fact| fact.claim != Claim::LoopStart);
        if facts[0].time != time || !has_values {
            return Err(builder.error(format!("a gap in time: no fact speaks of step {time}")));
        }
        for fact in facts {
            builder.line = fact.line as usize;
            match fact.claim {
                Claim::LoopStart => builder.start_loop()?,
                Claim::Value { name, holds } => {
                    let name = &self.names.words[name as usize];
                    let value = if holds { "true" } else { "false" };
                    builder.read_fields(&[Field::new(name, value)])?;
                }
            }
        }
        builder.end_record(Omitted::Unknown)
    }
}

fn malformed(builder: &RecordBuilder, text: &str) -> Error {
    builder.error(format!(
        "expected `holds_at(variable, time, trace).`, found {}",
        quoted(text)
    ))
}
