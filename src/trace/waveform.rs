//! Value change dumps (VCD), sampled at a clock's rising edges or else at every time stamp.

use rustc_hash::FxHashMap;
use vcd::{Command, IdCode, ReferenceIndex, ScopeItem, Value};

use super::Trace;
use super::columns::{Column, Columns, Rows};
use crate::base::{Error, limits, nearest, quoted};
use crate::spec::Domain;

/// How deep scopes may nest; the parser recurses into each.
const MOST_SCOPES: usize = 200;

/// A signal, or one bit of it counted from the least significant, that feeds a column.
struct Tap {
    column: Column,
    bit: Option<usize>,
    text: String,
}

fn signals<'h>(items: &'h [ScopeItem], prefix: &str, found: &mut Vec<(String, &'h vcd::Var)>) {
    for item in items {
        match item {
            ScopeItem::Var(signal) => found.push((format!("{prefix}{}", signal.reference), signal)),
            ScopeItem::Scope(scope) => signals(&scope.items, &format!("{prefix}{}.", scope.identifier), found),
            _ => {}
        }
    }
}

fn taps(columns: &mut Columns, signal: &vcd::Var) -> Result<Vec<Tap>, Error> {
    let name = &signal.reference;
    let element = |index: i64| format!("{name}[{index}]");
    let is_array = !columns.matches(&element(0)).is_empty();
    let named = match signal.index {
        Some(ReferenceIndex::BitSelect(index)) if is_array => vec![(element(index.into()), None)],
        _ if is_array => {
            let (left, right) = match signal.index {
                Some(ReferenceIndex::Range(left, right)) => (i64::from(left), i64::from(right)),
                _ => (i64::from(signal.size) - 1, 0),
            };
            let bits = 0..(signal.size as usize).min(limits::BITS);
            bits.map(|bit| (element(right + bit as i64 * (left - right).signum()), Some(bit))).collect()
        }
        Some(ReferenceIndex::BitSelect(_)) if !columns.matches(name).is_empty() => {
            return Err(Error::in_file(
                columns.file,
                format!("{} is dumped bit by bit; dump it as one vector", quoted(name)),
            ));
        }
        _ => vec![(name.clone(), None)],
    };
    named
        .into_iter()
        .map(|(name, bit)| Ok(Tap { column: columns.resolve(&name, 1)?, bit, text: String::new() }))
        .collect()
}

impl Tap {
    /// `bits` come most significant first, and may lack leading zeros.
    fn take_bits(&mut self, columns: &Columns, bits: &[Value]) {
        let padding = bits.first().copied().filter(|first| *first != Value::V1).unwrap_or(Value::V0);
        let one = self.bit.map(|bit| [bits.iter().rev().nth(bit).copied().unwrap_or(padding)]);
        let number = one.as_ref().map_or(bits, |one| one).iter().try_fold(0u64, |number, bit| match bit {
            Value::V0 | Value::V1 => Some(number.saturating_mul(2).saturating_add((*bit == Value::V1).into())),
            Value::X | Value::Z => None,
        });
        self.text = match (number, self.column) {
            (None, _) => String::new(),
            (Some(code), Column::Variable(index))
                if let Domain::Enum(values) = &columns.variables[index].domain
                    && let Some(value) = values.get(code as usize) =>
            {
                value.clone()
            }
            (Some(number), _) => number.to_string(),
        };
    }
}

pub fn read(columns: &mut Columns, text: &str, clock: Option<&str>) -> Result<Trace, Error> {
    let mut depth = 0usize;
    for word in text.split_whitespace().take_while(|word| *word != "$enddefinitions") {
        depth = (depth + usize::from(word == "$scope")).saturating_sub(usize::from(word == "$upscope"));
        if depth > MOST_SCOPES {
            return Err(Error::in_file(columns.file, format!("scopes nest more than {MOST_SCOPES} deep")));
        }
    }
    // The parser needs white space after the last token.
    let mut parser = vcd::Parser::new(std::io::Read::chain(text.as_bytes(), &b"\n"[..]));
    let header = parser
        .parse_header()
        .map_err(|error| columns.error(parser.line() as usize, format!("invalid VCD: {error}")))?;
    let mut all = Vec::new();
    signals(&header.items, "", &mut all);
    let clock = clock.map(|name| find_clock(columns, &all, name)).transpose()?;
    if clock.is_none()
        && let Some((path, _)) = all.iter().find(|(_, signal)| {
            ["clk", "clock"].contains(&&*signal.reference.to_lowercase())
                && columns.matches(&signal.reference).is_empty()
        })
    {
        return Err(Error::in_file(columns.file, "this dump has a clock, so its time stamps are not steps")
            .with_help(format!("sample it with `--clock {path}`")));
    }
    let mut feeds = FxHashMap::<IdCode, Vec<Tap>>::default();
    for (_, signal) in all.iter().filter(|(_, signal)| Some(signal.code) != clock) {
        let used =
            taps(columns, signal)?.into_iter().filter(|tap| matches!(tap.column, Column::Variable(_) | Column::Loop));
        feeds.entry(signal.code).or_default().extend(used);
    }
    let mut rows = Rows::new(columns);
    let (mut changes, mut clock_level, mut is_due) = (Vec::new(), Value::X, false);
    let mut last_time = None;
    loop {
        let command = parser.next().transpose();
        let line = parser.line() as usize;
        match command.map_err(|error| columns.error(line, format!("invalid VCD: {error}")))? {
            Some(Command::Timestamp(time)) if last_time.is_some_and(|last| time < last) => {
                return Err(columns.error(line, format!("time runs backwards, to {time}")));
            }
            Some(Command::Timestamp(time)) if last_time.replace(time).is_none_or(|last| last == time) => {}
            ending @ (Some(Command::Timestamp(_)) | None) => {
                // A flip-flop takes what stood before the edge; a last stamp without changes only ends the dump.
                if std::mem::take(&mut is_due) {
                    sample(columns, &mut rows, &feeds, line)?;
                }
                let is_step = clock.is_none() && (ending.is_some() || !changes.is_empty());
                changes.drain(..).for_each(|change| apply(columns, &mut feeds, change));
                if is_step {
                    sample(columns, &mut rows, &feeds, line)?;
                }
                if ending.is_none() {
                    return rows.finish(columns);
                }
            }
            Some(Command::ChangeScalar(code, level)) if Some(code) == clock => {
                is_due |= level == Value::V1 && std::mem::replace(&mut clock_level, level) == Value::V0;
                clock_level = level;
            }
            Some(Command::Begin(_) | Command::End(_) | Command::Comment(_)) => {}
            Some(change) => changes.push(change),
        }
    }
}

fn find_clock(columns: &Columns, all: &[(String, &vcd::Var)], name: &str) -> Result<IdCode, Error> {
    let found =
        all.iter().find(|(path, _)| path == name).or_else(|| all.iter().find(|(_, signal)| signal.reference == name));
    found.map(|(_, signal)| signal.code).ok_or_else(|| {
        let near = nearest(name, all.iter().map(|(_, signal)| signal.reference.as_str()));
        Error::in_file(columns.file, format!("there is no signal {} to use as the clock", quoted(name)))
            .suggesting(near)
    })
}

fn apply(columns: &Columns, feeds: &mut FxHashMap<IdCode, Vec<Tap>>, change: Command) {
    let (code, bits, text) = match change {
        Command::ChangeScalar(code, bit) => (code, Some(vec![bit]), String::new()),
        Command::ChangeVector(code, bits) => (code, Some(bits.iter().collect()), String::new()),
        Command::ChangeReal(code, number) => (code, None, number.to_string()),
        Command::ChangeString(code, text) => (code, None, text),
        _ => return,
    };
    for tap in feeds.get_mut(&code).into_iter().flatten() {
        match &bits {
            Some(bits) => tap.take_bits(columns, bits),
            None => tap.text.clone_from(&text),
        }
    }
}

fn sample(columns: &Columns, rows: &mut Rows, feeds: &FxHashMap<IdCode, Vec<Tap>>, line: usize) -> Result<(), Error> {
    for tap in feeds.values().flatten() {
        // A loop signal may stay high through the loop.
        if tap.column != Column::Loop || rows.trace.loop_start.is_none() {
            rows.field(columns, tap.column, &tap.text, line)?;
        }
    }
    rows.end_step(columns, line)
}
