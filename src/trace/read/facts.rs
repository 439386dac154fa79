//! `holds_at(variable, time, trace).` and `not_holds_at(..)` facts. They come in any order, so steps wait for the end.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::LogLayout;
use super::rows::Rows;
use super::values::{clean, is_comment};
use crate::base::{Error, limits, quoted};

pub fn is_fact(line: &str) -> bool {
    line.trim_start_matches("not_")
        .strip_prefix("holds_at")
        .is_some_and(|rest| rest.trim_start().starts_with('('))
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Fact {
    trace: u32,
    time: u32,
    line: u32,
    /// The variable's name and whether it holds; `None` marks the loop.
    claim: Option<(u32, bool)>,
}

/// Words, numbered as they first occur.
#[derive(Default)]
struct Words {
    list: Vec<String>,
    numbers: FxHashMap<String, u32>,
}

impl Words {
    fn number(&mut self, word: &str) -> u32 {
        self.numbers.get(word).copied().unwrap_or_else(|| {
            self.list.push(word.to_owned());
            *self
                .numbers
                .entry(word.to_owned())
                .or_insert(self.list.len() as u32 - 1)
        })
    }
}

#[derive(Default)]
pub struct Facts {
    all: Vec<Fact>,
    traces: Words,
    names: Words,
}

impl Facts {
    fn fact(&mut self, rows: &Rows, text: &str) -> Result<(), Error> {
        let malformed = || {
            rows.error(format!(
                "expected `holds_at(variable, time, trace).`, found {}",
                quoted(text)
            ))
        };
        let (head, arguments) = text
            .strip_suffix(')')
            .and_then(|open| open.split_once('('))
            .ok_or_else(malformed)?;
        let arguments: Vec<&str> = arguments
            .split(',')
            .map(|argument| argument.trim().trim_matches('"'))
            .collect();
        let (claim, time, trace) = match (head.trim(), &arguments[..]) {
            (head @ ("holds_at" | "not_holds_at"), [name, time, trace @ ..]) => (
                Some((self.names.number(name), head == "holds_at")),
                time,
                trace,
            ),
            ("loop", [time, trace @ ..]) => (None, time, trace),
            ("trace" | "timepoint" | "next", _) => return Ok(()),
            _ => return Err(malformed()),
        };
        let (Ok(time), [] | [_]) = (time.parse::<usize>(), trace) else {
            return Err(malformed());
        };
        if time >= limits::TRACE_STEPS
            || self.names.list.len().max(self.traces.list.len()) > limits::FOREIGN_NAMES
        {
            return Err(rows.error(format!(
                "a trace may have {} steps and {} names at most",
                limits::TRACE_STEPS,
                limits::FOREIGN_NAMES
            )));
        }
        self.all
            .try_reserve(1)
            .map_err(|_| rows.error("the trace does not fit in memory"))?;
        let trace = self.traces.number(trace.first().unwrap_or(&""));
        self.all.push(Fact {
            trace,
            time: time as u32,
            line: rows.line as u32,
            claim,
        });
        Ok(())
    }
}

impl LogLayout for Facts {
    fn line(&mut self, rows: &mut Rows, text: &str) -> Result<(), Error> {
        let content = Some(clean(text))
            .filter(|text| !is_comment(text))
            .and_then(|text| text.split('%').next())
            .unwrap_or_default();
        for fact in content
            .split('.')
            .map(str::trim)
            .filter(|fact| !fact.is_empty())
        {
            match self.fact(rows, fact) {
                Ok(()) => rows.start_afresh()?,
                Err(_) if self.all.is_empty() && !fact.contains('(') => rows.skip(fact),
                Err(fault) if !fact.ends_with(')') => rows.cast_doubt(fault),
                fault => fault?,
            }
        }
        Ok(())
    }

    fn finish(&mut self, rows: &mut Rows) -> Result<(), Error> {
        let (doubt, mut all) = (rows.start_afresh().err(), std::mem::take(&mut self.all));
        all.sort_unstable();
        rows.line = all.first().map_or(1, |fact| fact.line as usize);
        rows.admit(&self.names.list.iter().map(String::as_str).collect_vec())?;
        for (facts, name) in all
            .chunk_by(|a, b| a.trace == b.trace)
            .zip(&self.traces.list)
        {
            rows.start_trace(&if self.traces.list.len() > 1 {
                format!("{}:{name}", rows.names.file)
            } else {
                rows.names.file.clone()
            });
            for (time, step) in (0..).zip(facts.chunk_by(|a, b| a.time == b.time)) {
                rows.line = step[0].line as usize;
                if step[0].time != time || step.iter().all(|fact| fact.claim.is_none()) {
                    return Err(rows.error(format!("a gap in time: no fact speaks of step {time}")));
                }
                for fact in step {
                    rows.line = fact.line as usize;
                    match fact.claim {
                        Some((name, holds)) => rows.record(&[(
                            &self.names.list[name as usize],
                            if holds { "true" } else { "false" },
                        )])?,
                        None => rows.mark_loop()?,
                    }
                }
                rows.end_step(false)?;
            }
        }
        doubt.into_iter().for_each(|doubt| rows.cast_doubt(doubt));
        Ok(())
    }
}
