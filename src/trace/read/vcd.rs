//! Value change dumps, sampled at a clock's rising edges or else at every time stamp.
//!
//! The crates for this format either refuse what GHDL and SystemVerilog simulators write, or need the whole file.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::LogLayout;
use super::names::Column;
use super::rows::Rows;
use super::signals::{Signal, Tap, clock, taps};
use super::values::clean;
use crate::base::{Error, limits, quoted};
use crate::spec::Domain;

const MOST_SCOPES: usize = 200;

#[derive(Default)]
pub struct Vcd {
    /// The command being read, with its words so far.
    command: Option<(String, Vec<String>)>,
    scope: Vec<String>,
    signals: Vec<Signal>,
    dump: Option<Dump>,
    /// The end of a fragment, which may be part of a word.
    unread: String,
}

/// The changes, once the declarations have ended.
#[derive(Default)]
struct Dump {
    clock: Option<String>,
    taps: Vec<Tap>,
    taps_by_code: FxHashMap<String, Vec<usize>>,
    /// The text of each tap's value: before the present time stamp, and as of now.
    before: Vec<String>,
    now: Vec<String>,
    /// A value that still lacks the code of its signal.
    pending: Option<String>,
    time: Option<f64>,
    has_changes: bool,
    /// The clock's level, if it has been given at an earlier time stamp or in this one.
    level: Option<bool>,
    has_risen: bool,
    /// The line of a `$dumpoff` that is in force.
    paused_at: Option<usize>,
}

/// `bits` come most significant first, and may lack leading zeros.
fn number(bits: &str, bit: Option<usize>) -> Option<u64> {
    let digit = |level: u8| match level.to_ascii_lowercase() {
        b'0' | b'l' => Some(0),
        b'1' | b'h' => Some(1),
        _ => None,
    };
    match bit {
        Some(bit) => bits
            .bytes()
            .rev()
            .nth(bit)
            .map_or_else(|| digit(bits.bytes().next()?).map(|_| 0), digit),
        None => bits.bytes().try_fold(0u64, |number, level| {
            Some(number.saturating_mul(2).saturating_add(digit(level)?))
        }),
    }
}

impl Dump {
    /// `value` is a vector, a real or a string, with the letter that says which.
    fn change(&mut self, rows: &Rows, value: &str, code: &str) {
        let bits = value.strip_prefix(['b', 'B']);
        self.has_changes = true;
        if self.clock.as_deref() == Some(code) {
            let is_high = bits.and_then(|bits| number(bits, None)) == Some(1);
            self.has_risen |= self.level.replace(is_high) == Some(false) && is_high;
        }
        for &position in self.taps_by_code.get(code).into_iter().flatten() {
            let Tap { column, bit, .. } = self.taps[position];
            self.now[position] = match (bits.map(|bits| number(bits, bit)), column) {
                (None, _) => value[1..].to_owned(),
                (Some(None), Column::Loop) => String::new(),
                (Some(None), _) => "?".to_owned(),
                (Some(Some(code)), Column::Variable(index))
                    if let Domain::Enum(values) = &rows.names.variables[index].domain
                        && let Some(value) = values.get(code as usize) =>
                {
                    value.clone()
                }
                (Some(Some(number)), _) => number.to_string(),
            };
        }
    }

    fn end_time(&mut self, rows: &mut Rows, is_last: bool) -> Result<(), Error> {
        // A flip-flop takes what stood before the edge; a last stamp without changes only ends the dump.
        let is_step = if self.clock.is_some() {
            self.has_risen
        } else {
            self.has_changes || !is_last
        };
        if is_step && self.paused_at.is_none() {
            for (tap, text) in self.taps.iter().zip(if self.clock.is_some() {
                &self.before
            } else {
                &self.now
            }) {
                // A loop signal may stay high through the loop.
                if tap.column != Column::Loop || rows.trace.loop_start.is_none() {
                    rows.field(tap.column, text)?;
                }
            }
            rows.end_step(true)?;
        }
        if self.has_changes {
            self.before.clone_from(&self.now);
            self.level.get_or_insert(false);
        }
        (self.has_changes, self.has_risen) = (false, false);
        Ok(())
    }

    fn word(&mut self, rows: &mut Rows, word: &str) -> Result<(), Error> {
        if let Some(value) = self.pending.take() {
            self.change(rows, &value, word);
            return Ok(());
        }
        match (
            word.as_bytes()[0].to_ascii_lowercase(),
            word.get(1..).unwrap_or_default(),
        ) {
            (b'#', digits) if let Ok(time) = digits.parse::<f64>() => match self.time.replace(time)
            {
                Some(last) if time < last && !rows.is_line_open => {
                    return Err(rows.error(format!("time runs backwards, to {time}")));
                }
                Some(last) if time != last => self.end_time(rows, time < last)?,
                _ => {}
            },
            (b'$', "dumpoff") => self.paused_at = Some(rows.line),
            (b'$', "dumpon") if let Some(line) = self.paused_at.take() => {
                (self.level, self.has_risen) = (None, false);
                if rows.steps > 0 && !rows.options.is_untimed {
                    return Err(Error::on_line(
                        &rows.names.file,
                        line,
                        "a gap in time: `$dumpoff` leaves steps out",
                    )
                    .with_help("cut the dump there, or join the two sides with `--untimed`"));
                }
            }
            (b'$', _) => {}
            (b'b' | b'r' | b's', _) => self.pending = Some(word.to_owned()),
            (level, code) if b"01xzuwlh-".contains(&level) && !code.is_empty() => {
                self.change(rows, &format!("b{}", level as char), code)
            }
            _ => rows.cast_doubt(rows.error(format!(
                "invalid VCD: expected a change or a time, found {}",
                quoted(word)
            ))),
        }
        Ok(())
    }
}

impl Vcd {
    fn declare(&mut self, rows: &mut Rows, command: &str, words: &[String]) -> Result<(), Error> {
        match command {
            "$scope" if self.scope.len() >= MOST_SCOPES => {
                return Err(rows.error(format!("scopes nest more than {MOST_SCOPES} deep")));
            }
            "$scope" => self.scope.push(words.get(1).cloned().unwrap_or_default()),
            "$upscope" => drop(self.scope.pop()),
            "$var" if self.signals.len() > limits::FOREIGN_NAMES => {
                return Err(rows.error(format!(
                    "a dump may have {} signals at most",
                    limits::FOREIGN_NAMES
                )));
            }
            "$var" => self
                .signals
                .push(Signal::new(&self.scope, words).ok_or_else(|| {
                    rows.error("invalid VCD: expected `$var TYPE WIDTH CODE NAME $end`")
                })?),
            "$enddefinitions" => {
                let clock = clock(rows, &self.signals)?;
                let taps = taps(rows, &self.signals, clock.as_deref())?;
                rows.names.check()?;
                let taps_by_code = taps
                    .iter()
                    .enumerate()
                    .map(|(position, tap)| (tap.code.clone(), position))
                    .into_grouping_map()
                    .collect::<Vec<_>>();
                let unknown = vec![String::new(); taps.len()];
                self.dump = Some(Dump {
                    clock,
                    taps,
                    taps_by_code: taps_by_code.into_iter().collect(),
                    before: unknown.clone(),
                    now: unknown,
                    ..Dump::default()
                });
            }
            _ => {}
        }
        Ok(())
    }

    fn word(&mut self, rows: &mut Rows, word: &str) -> Result<(), Error> {
        match (&mut self.command, &mut self.dump) {
            (Some(_), _) if word == "$end" => {
                return self.command.take().map_or(Ok(()), |(command, words)| {
                    self.declare(rows, &command, &words)
                });
            }
            (Some((_, words)), _) => words.extend((words.len() < 8).then(|| word.to_owned())),
            (None, Some(dump)) if word != "$comment" || dump.pending.is_some() => {
                dump.word(rows, word)?
            }
            (None, _) if word.starts_with('$') => {
                self.command = Some((word.to_owned(), Vec::new()))
            }
            (None, _) => rows.skip(word),
        }
        Ok(())
    }
}

impl LogLayout for Vcd {
    fn line(&mut self, rows: &mut Rows, text: &str) -> Result<(), Error> {
        clean(&(std::mem::take(&mut self.unread) + text))
            .split_whitespace()
            .try_for_each(|word| self.word(rows, word))
    }

    fn fragment(&mut self, rows: &mut Rows, text: &str) -> Result<bool, Error> {
        let Some((whole, rest)) = text.rsplit_once([' ', '\t']) else {
            return Ok(false);
        };
        self.line(rows, whole)?;
        rest.clone_into(&mut self.unread);
        Ok(true)
    }

    fn finish(&mut self, rows: &mut Rows) -> Result<(), Error> {
        self.line(rows, "")?;
        let Some(dump) = &mut self.dump else {
            return Err(rows.error("invalid VCD: it ends before `$enddefinitions`"));
        };
        let unfinished = dump
            .pending
            .is_some()
            .then(|| rows.error("the last change names no signal"));
        match rows.start_afresh().err().or(unfinished) {
            // The changes of the last time stamp may be incomplete, but what stood before an edge is whole.
            Some(doubt) if dump.clock.is_none() => rows.cast_doubt(doubt),
            doubt => {
                dump.end_time(rows, true)?;
                doubt.into_iter().for_each(|doubt| rows.cast_doubt(doubt));
            }
        }
        match &rows.options.clock {
            Some(name) if rows.steps == 0 => Err(rows
                .error(format!("the clock {} never rises", quoted(name)))
                .with_help("name another with `--clock`")),
            _ => Ok(()),
        }
    }
}
