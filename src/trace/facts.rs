//! `holds_at(variable, time, trace).` and `not_holds_at(..)` facts, in any order.

use super::columns::{Column, Columns, check_length, is_comment};
use super::{Trace, UNKNOWN};
use crate::base::{Error, quoted};

pub fn is_fact(line: &str) -> bool {
    line.trim_start_matches("not_").strip_prefix("holds_at").is_some_and(|rest| rest.trim_start().starts_with('('))
}

/// A trace under construction, with the first line that speaks of each step.
struct Partial {
    name: String,
    trace: Trace,
    lines: Vec<u32>,
}

pub fn read(columns: &mut Columns, text: &str) -> Result<Vec<Trace>, Error> {
    let mut partials: Vec<Partial> = Vec::new();
    let mut positions = rustc_hash::FxHashMap::default();
    let (width, most_steps) = (columns.variables.len(), text.len() / "holds_at(a,0)".len());
    let mut steps_left = most_steps + 1;
    for (line, content) in (1..).zip(text.lines()).filter(|(_, content)| !is_comment(content.trim())) {
        let content = content.split('%').next().unwrap_or_default();
        for fact in content.split('.').map(str::trim).filter(|fact| !fact.is_empty()) {
            let malformed =
                || columns.error(line, format!("expected `holds_at(variable, time, trace).`, found {}", quoted(fact)));
            let (head, arguments) =
                fact.strip_suffix(')').and_then(|open| open.split_once('(')).ok_or_else(malformed)?;
            let arguments: Vec<&str> = arguments.split(',').map(|argument| argument.trim().trim_matches('"')).collect();
            let (subject, time, name) = match (head.trim(), &arguments[..]) {
                (head @ ("holds_at" | "not_holds_at"), [variable, time, name @ ..]) => {
                    (Some((head == "holds_at", *variable)), time, name)
                }
                ("loop", [time, name @ ..]) => (None, time, name),
                ("trace" | "timepoint" | "next", _) => continue,
                _ => return Err(malformed()),
            };
            let (Ok(time), [] | [_]) = (time.parse::<usize>(), name) else { return Err(malformed()) };
            check_length(columns, time, line)?;
            let name = name.first().copied().unwrap_or_default();
            let position = *positions.entry(name).or_insert(partials.len());
            if position == partials.len() {
                partials.push(Partial {
                    name: name.to_owned(),
                    trace: Trace::new(columns.file, width),
                    lines: Vec::new(),
                });
            }
            let Partial { trace, lines, .. } = &mut partials[position];
            if time >= lines.len() {
                let gap =
                    || columns.error(line, format!("a gap in time: the file has too few facts to reach step {time}"));
                steps_left = steps_left.checked_sub(time + 1 - lines.len()).ok_or_else(gap)?;
                lines.resize(time + 1, 0);
                trace.cells.resize((time + 1) * width, UNKNOWN);
            }
            match subject {
                Some((holds, variable)) => {
                    if lines[time] == 0 {
                        lines[time] = line as u32;
                    }
                    if let Column::Variable(index) = columns.resolve(variable, line)? {
                        let value = columns.value(index, if holds { "true" } else { "false" }, line)?;
                        columns.set(&mut trace.cells[time * width..], index, value, line)?;
                    }
                }
                None if trace.loop_start.replace(time).is_some() => {
                    return Err(columns.error(line, "a trace can have only one loop marker"));
                }
                None => {}
            }
        }
    }
    let several = partials.len() > 1;
    partials.into_iter().map(|partial| partial.finish(columns, several)).collect()
}

impl Partial {
    fn finish(mut self, columns: &Columns, several: bool) -> Result<Trace, Error> {
        if let Some(gap) = self.lines.iter().position(|&line| line == 0) {
            let line = self.lines[gap..].iter().find(|&&line| line != 0).map_or(1, |&line| line as usize);
            return Err(columns.error(line, format!("a gap in time: no fact speaks of step {gap}")));
        }
        if several {
            self.trace.name = format!("{}:{}", columns.file, self.name);
        }
        Ok(self.trace)
    }
}
