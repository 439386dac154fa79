//! Value change dumps (VCD), as hardware simulators write them.
//!
//! ```text
//! $scope module top $end
//! $var wire 1 ! pump $end            a signal of one bit, with the code `!`
//! $var wire 2 " level [1:0] $end
//! $upscope $end
//! $enddefinitions $end
//! #0                                 a time stamp, and then the changes at that time
//! 0!
//! b10 "
//! #5
//! 1!
//! ```
//!
//! This file reads the declarations. `signals` matches them with the variables, and `changes`
//! makes records of the rest. The crates for this format either refuse what GHDL and
//! SystemVerilog simulators write, or need the whole file.

mod changes;
mod signals;

use std::mem;

use self::changes::Changes;
use self::signals::{Signal, choose_probes, find_clock};
use super::LogLayout;
use crate::base::{Error, limits, quoted};
use crate::trace::read::builder::RecordBuilder;
use crate::trace::read::time::{SECOND, Ticks, parse_duration};
use crate::trace::read::values::trim;

const DECLARATION_KEYWORDS: [&str; 7] = [
    "$date",
    "$version",
    "$timescale",
    "$scope",
    "$var",
    "$comment",
    "$enddefinitions",
];
const MAX_SCOPE_DEPTH: usize = 200;
/// Later words of a command are dropped, so that a long comment takes no memory.
const MAX_COMMAND_WORDS: usize = 8;

pub fn is_declaration(text: &str) -> bool {
    DECLARATION_KEYWORDS
        .iter()
        .any(|keyword| text.starts_with(keyword))
}

#[derive(Default)]
pub struct Vcd {
    /// The command whose `$end` has not come yet.
    command: Option<Command>,
    /// The names of the open scopes, outermost first.
    scopes: Vec<String>,
    signals: Vec<Signal>,
    /// The unit of the time stamps.
    timescale: Option<Ticks>,
    /// `None` until the declarations have ended.
    changes: Option<Changes>,
    /// The end of the last fragment, which may be only part of a word.
    partial_word: String,
}

struct Command {
    keyword: String,
    words: Vec<String>,
}

impl LogLayout for Vcd {
    fn read_line(&mut self, builder: &mut RecordBuilder, text: &str) -> Result<(), Error> {
        let text = mem::take(&mut self.partial_word) + text;
        for word in trim(&text).split_whitespace() {
            self.read_word(builder, word)?;
        }
        Ok(())
    }

    fn read_fragment(&mut self, builder: &mut RecordBuilder, text: &str) -> Result<bool, Error> {
        let Some((whole_words, rest)) = text.rsplit_once([' ', '\t']) else {
            return Ok(false);
        };
        self.read_line(builder, whole_words)?;
        rest.clone_into(&mut self.partial_word);
        Ok(true)
    }

    fn spans_lines(&self) -> bool {
        true
    }

    fn finish(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        // This reads any partial word.
        self.read_line(builder, "")?;
        let Some(changes) = &mut self.changes else {
            return Err(builder.error("invalid VCD: it ends before `$enddefinitions`"));
        };
        changes.finish(builder)?;
        if let Some(clock) = &builder.options.clock
            && builder.record_count == 0
        {
            return Err(builder
                .error(format!("the clock {} never rises", quoted(clock)))
                .with_help("name another with `--clock`"));
        }
        Ok(())
    }
}

impl Vcd {
    fn read_word(&mut self, builder: &mut RecordBuilder, word: &str) -> Result<(), Error> {
        if let Some(mut command) = self.command.take() {
            if word == "$end" {
                return self.run_command(builder, &command);
            }
            if command.words.len() < MAX_COMMAND_WORDS {
                command.words.push(word.to_owned());
            }
            self.command = Some(command);
            return Ok(());
        }
        // Among the changes, only a comment is a command whose words must be passed over.
        if let Some(changes) = &mut self.changes
            && (word != "$comment" || changes.expects_code())
        {
            return changes.read_word(builder, word);
        }
        if word.starts_with('$') {
            self.command = Some(Command {
                keyword: word.to_owned(),
                words: Vec::new(),
            });
        } else {
            builder.skip_line(word);
        }
        Ok(())
    }

    fn run_command(&mut self, builder: &mut RecordBuilder, command: &Command) -> Result<(), Error> {
        match command.keyword.as_str() {
            "$scope" => self.open_scope(builder, &command.words)?,
            "$upscope" => {
                self.scopes.pop();
            }
            "$timescale" => {
                let timescale = parse_duration(&command.words.concat());
                self.timescale = timescale.filter(|unit| (1..=100 * SECOND).contains(unit));
            }
            "$var" => self.declare_signal(builder, &command.words)?,
            "$enddefinitions" => {
                let clock_code = find_clock(builder, &self.signals)?;
                let probes = choose_probes(builder, &self.signals, clock_code.as_deref())?;
                builder.names.check()?;
                self.changes = Some(Changes::new(
                    clock_code,
                    probes,
                    self.timescale.unwrap_or(SECOND),
                ));
            }
            _ => {}
        }
        Ok(())
    }

    /// `words` are the kind of the scope and its name.
    fn open_scope(&mut self, builder: &RecordBuilder, words: &[String]) -> Result<(), Error> {
        if self.scopes.len() >= MAX_SCOPE_DEPTH {
            return Err(builder.error(format!("scopes nest more than {MAX_SCOPE_DEPTH} deep")));
        }
        self.scopes.push(words.get(1).cloned().unwrap_or_default());
        Ok(())
    }

    fn declare_signal(&mut self, builder: &RecordBuilder, words: &[String]) -> Result<(), Error> {
        if self.signals.len() > limits::FOREIGN_NAMES {
            let message = format!("a dump may have {} signals at most", limits::FOREIGN_NAMES);
            return Err(builder.error(message));
        }
        let Some(signal) = Signal::parse(&self.scopes, words) else {
            return Err(builder.error("invalid VCD: expected `$var TYPE WIDTH CODE NAME $end`"));
        };
        self.signals.push(signal);
        Ok(())
    }
}
