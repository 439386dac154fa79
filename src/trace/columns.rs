//! What all formats share: matching names to variables, reading values, time stamps and the loop marker.

use rustc_hash::FxHashMap;

use super::{Cell, Trace, UNKNOWN};
use crate::base::{Error, limits, listed, nearest, quoted};
use crate::spec::{Domain, Variable};

/// What a name in a trace file stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    Variable(usize),
    /// A count of steps, which must have no gaps.
    Step,
    /// A clock reading, which must not run backwards.
    Time,
    Loop,
    Ignored,
}

pub struct Columns<'a> {
    pub variables: &'a [Variable],
    pub file: &'a str,
    resolved: FxHashMap<String, Column>,
    /// Ignored names, with the line of their first use.
    ignored: Vec<(String, usize)>,
    seen: Vec<bool>,
    notes: Vec<String>,
}

pub fn is_comment(line: &str) -> bool {
    // `#DIV/0!`, `#NAME?` and `#N/A` are a spreadsheet's cells.
    let word = line.split([',', ';', '\t', ' ']).next().unwrap_or_default();
    let is_cell = word == "#N/A" || word.ends_with(['!', '?']) && !word.contains(char::is_lowercase);
    ["#", "%", "//", "--"].iter().any(|mark| line.starts_with(mark)) && !is_loop_marker(line) && !is_cell
}

/// `loop` alone on a line, in any of the ways that people decorate it.
pub fn is_loop_marker(line: &str) -> bool {
    line.trim_matches(|c: char| !c.is_alphanumeric() && c != '?').eq_ignore_ascii_case("loop")
}

/// Spaces, letter case and the way an index is written do not tell names apart.
fn loosely(name: &str) -> String {
    name.to_lowercase().replace(['[', '(', ' ', '-'], "_").replace([']', ')'], "")
}

fn truth(text: &str) -> Option<bool> {
    let is_any = |words: [&str; 6]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    match text {
        _ if is_any(["1", "true", "yes", "on", "t", "y"]) => Some(true),
        _ if is_any(["0", "false", "no", "off", "f", "n"]) => Some(false),
        _ => whole_number(text).filter(|number| (0..=1).contains(number)).map(|number| number == 1),
    }
}

/// Spreadsheets write 3 as `3.0`, `3,00` or `3E+00`. Three zeros could be thousands, and are refused.
fn whole_number(text: &str) -> Option<i64> {
    match text.split_once(['.', ',']) {
        Some((whole, zeros)) if zeros.len() != 3 && zeros.bytes().all(|digit| digit == b'0') => whole.parse().ok(),
        _ if text.contains(['e', 'E']) => {
            text.parse().ok().filter(|n: &f64| n.fract() == 0.0 && n.abs() < 1e15).map(|n| n as i64)
        }
        _ => text.parse().ok(),
    }
}

pub fn clean(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'))
}

impl<'a> Columns<'a> {
    pub fn new(variables: &'a [Variable], file: &'a str) -> Self {
        let resolved =
            variables.iter().enumerate().map(|(index, v)| (v.name.clone(), Column::Variable(index))).collect();
        Self { variables, file, resolved, ignored: Vec::new(), seen: vec![false; variables.len()], notes: Vec::new() }
    }

    pub fn error(&self, line: usize, message: impl Into<String>) -> Error {
        Error::on_line(self.file, line, message)
    }

    pub fn note(&mut self, note: String) {
        self.notes.push(format!("{}: {note}", self.file));
    }

    /// The variables that `name` could mean.
    pub fn matches(&self, name: &str) -> Vec<usize> {
        if let Some(Column::Variable(index)) = self.resolved.get(name) {
            return vec![*index];
        }
        let name = loosely(name);
        (0..self.variables.len()).filter(|&index| loosely(&self.variables[index].name) == name).collect()
    }

    pub fn resolve(&mut self, name: &str, line: usize) -> Result<Column, Error> {
        let name = clean(name);
        let column = match self.resolved.get(name) {
            Some(column) => *column,
            None => {
                let column = self.classify(name, line)?;
                self.resolved.insert(name.to_owned(), column);
                column
            }
        };
        if let Column::Variable(index) = column {
            self.seen[index] = true;
        }
        Ok(column)
    }

    fn classify(&mut self, name: &str, line: usize) -> Result<Column, Error> {
        Ok(match (&self.matches(name)[..], loosely(name).as_str()) {
            ([index], _) => Column::Variable(*index),
            ([], "step" | "steps" | "tick" | "cycle" | "index") => Column::Step,
            ([], "t" | "time" | "timestamp" | "time_s" | "time_ms") => Column::Time,
            ([], "loop") => Column::Loop,
            ([], _) => {
                self.ignored.push((name.to_owned(), line));
                Column::Ignored
            }
            (several, _) => {
                let names = listed(several.iter().map(|&index| &self.variables[index].name));
                return Err(self.error(line, format!("{} is ambiguous: there are {names}", quoted(name))));
            }
        })
    }

    pub fn value(&self, index: usize, text: &str, line: usize) -> Result<Cell, Error> {
        let (Variable { name, domain, .. }, text) = (&self.variables[index], clean(text));
        let code = match domain {
            Domain::Boolean => truth(text).map(Cell::from),
            Domain::Int { low, high } => {
                whole_number(text).filter(|n| (low..=high).contains(&n)).map(|n| (n - low) as Cell)
            }
            Domain::Enum(values) => {
                let mut alike = (0..values.len()).filter(|&code| values[code].eq_ignore_ascii_case(text));
                let only = alike.next().filter(|_| alike.next().is_none());
                values.iter().position(|value| value == text).or(only).map(|code| code as Cell)
            }
        };
        match code {
            Some(code) => Ok(code),
            None if ["", "?", "#n/a", "na", "n/a", "nan", "null"].iter().any(|gap| gap.eq_ignore_ascii_case(text)) => {
                Ok(UNKNOWN)
            }
            None => Err(self.error(line, format!("{} is not a value of `{name}`, which is {domain}", quoted(text)))),
        }
    }

    /// Records a value, unless the step already has another.
    pub fn set(&self, step: &mut [Cell], index: usize, value: Cell, line: usize) -> Result<(), Error> {
        let variable = &self.variables[index];
        if step[index] != UNKNOWN && value != UNKNOWN && step[index] != value {
            let (old, new) = (variable.show(step[index]), variable.show(value));
            return Err(
                self.error(line, format!("contradiction: `{}` is both {old} and {new} in one step", variable.name))
            );
        }
        step[index] = step[index].min(value);
        Ok(())
    }

    /// Refuses an ignored name that looks like a variable which the file otherwise lacks.
    pub fn check_names(&self) -> Result<(), Error> {
        let missing = || self.variables.iter().zip(&self.seen).filter(|pair| !pair.1).map(|pair| pair.0.name.as_str());
        for (name, line) in &self.ignored {
            let unadorned = name
                .split([' ', '(', '['])
                .next()
                .and_then(|word| missing().find(|other| other.eq_ignore_ascii_case(word)));
            if let Some(near) = nearest(name, missing()).or(unadorned) {
                return Err(self.error(*line, format!("unknown variable {}", quoted(name))).suggesting(Some(near)));
            }
        }
        if !self.seen.contains(&true) {
            let names = listed(self.variables.iter().take(5).map(|variable| &variable.name));
            return Err(Error::in_file(self.file, "the trace names no variable of the specification")
                .with_help(format!("the specification has {names}")));
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Vec<String>, Error> {
        self.check_names()?;
        if !self.ignored.is_empty() {
            let names = listed(self.ignored.iter().take(12).map(|(name, _)| quoted(name)));
            self.note(format!("ignored, as no variable has the name: {names}"));
        }
        let missing: Vec<&String> =
            self.variables.iter().zip(&self.seen).filter(|pair| !pair.1).map(|pair| &pair.0.name).collect();
        if !missing.is_empty() {
            self.note(format!("no values for {}: taken as unknown", listed(missing)));
        }
        Ok(self.notes)
    }
}

/// Assembles a trace from one record after another.
pub struct Rows {
    pub trace: Trace,
    step: Vec<Cell>,
    last_count: Option<i64>,
    last_time: Option<f64>,
    /// The interval between the first two time stamps.
    period: Option<f64>,
}

impl Rows {
    pub fn new(columns: &Columns) -> Self {
        let width = columns.variables.len();
        let (trace, step) = (Trace::new(columns.file, width), vec![UNKNOWN; width]);
        Self { trace, step, last_count: None, last_time: None, period: None }
    }

    pub fn field(&mut self, columns: &Columns, column: Column, text: &str, line: usize) -> Result<(), Error> {
        let text = clean(text);
        match column {
            Column::Variable(index) => columns.set(&mut self.step, index, columns.value(index, text, line)?, line),
            Column::Loop if truth(text).unwrap_or(!text.is_empty()) => self.mark_loop(columns, line),
            Column::Step if let Some(count) = whole_number(text) => match self.last_count.replace(count) {
                Some(last) if last.checked_add(1) != Some(count) => {
                    Err(columns.error(line, format!("a gap in time: step {count} follows step {last}")))
                }
                _ => Ok(()),
            },
            Column::Time if let Ok(time) = text.replace(',', ".").parse() => self.stamp(columns, time, line),
            _ => Ok(()),
        }
    }

    /// A real clock may jitter, by less than half a step.
    fn stamp(&mut self, columns: &Columns, time: f64, line: usize) -> Result<(), Error> {
        let Some(last) = self.last_time.replace(time) else { return Ok(()) };
        if time <= last {
            return Err(columns.error(line, format!("time does not advance: {time} follows {last}")));
        }
        let (interval, period) = (time - last, *self.period.get_or_insert(time - last));
        if interval > 1.5 * period || period > 1.5 * interval {
            let message = format!("a gap in time: {time} follows {last}, but the first two steps are {period} apart");
            return Err(columns
                .error(line, message)
                .with_help("if each row is one step, remove or rename the time column"));
        }
        Ok(())
    }

    /// The step being read is the first of the loop.
    pub fn mark_loop(&mut self, columns: &Columns, line: usize) -> Result<(), Error> {
        match self.trace.loop_start.replace(self.trace.len()) {
            Some(_) => Err(columns.error(line, "a trace can have only one loop marker")),
            None => Ok(()),
        }
    }

    pub fn end_step(&mut self, columns: &Columns, line: usize) -> Result<(), Error> {
        check_length(columns, self.trace.len(), line)?;
        self.trace
            .cells
            .try_reserve(self.step.len())
            .map_err(|_| columns.error(line, "the trace does not fit in memory"))?;
        self.trace.push(&self.step);
        self.step.fill(UNKNOWN);
        Ok(())
    }

    pub fn finish(self, columns: &Columns) -> Result<Trace, Error> {
        if self.trace.loop_start.is_some_and(|start| start >= self.trace.len()) {
            return Err(Error::in_file(columns.file, "no step follows the loop marker")
                .with_help("put the marker before the first step that repeats"));
        }
        Ok(self.trace)
    }
}

pub fn check_length(columns: &Columns, steps: usize, line: usize) -> Result<(), Error> {
    if steps >= limits::TRACE_STEPS || steps * columns.variables.len() >= limits::TRACE_CELLS {
        let message =
            format!("a trace may have {} steps and {} values at most", limits::TRACE_STEPS, limits::TRACE_CELLS);
        return Err(columns.error(line, message));
    }
    Ok(())
}
