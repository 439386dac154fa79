//! How programs make traces: from values, or from a log with options.

use std::time::Duration;

use super::value::{Value, encode_step};
use crate::base::Error;
use crate::spec::Spec;
use crate::trace::{self, Pace, Period, Reader, Trace};

/// What a program can say about a log where guessing cannot work. Start from
/// `ReadOptions::default()` and change the fields. They are the command line's flags for logs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Pairs of a name in the log and the variable that it stands for, or `-` to ignore the name.
    pub columns: Vec<(String, String)>,
    /// Whether a value that is blank or left out is unchanged, and not unknown.
    pub hold: bool,
    /// Whether each row is one step, whatever its time.
    pub untimed: bool,
    /// The signal of a value change dump whose rising edges are the steps.
    pub clock: Option<String>,
    /// The scope of a value change dump that has the variables.
    pub scope: Option<String>,
    /// The time between steps, for a log whose signals come at their own times.
    pub period: Option<Duration>,
}

/// What was read from a log.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParsedLog {
    /// One for each run in the log.
    pub traces: Vec<Trace>,
    /// What was skipped or guessed, in sentences for the user.
    pub notes: Vec<String>,
}

impl Trace {
    /// A finite trace with these steps, each of which gives values to variables of `spec` by name.
    /// A variable that a step leaves out is unknown in it. `name` stands for the trace in messages.
    ///
    /// ```
    /// use relent::{Spec, Trace};
    ///
    /// let spec = Spec::parse("tank", "env Int(0..9) level;  sys boolean pump;")?;
    /// let steps = [
    ///     vec![("level", 3.into()), ("pump", false.into())],
    ///     vec![("level", 9.into())],
    /// ];
    /// let trace = Trace::from_values(&spec, "incident", steps)?;
    /// assert_eq!(Trace::parse(&spec, "incident", "level,pump\n3,0\n9,?\n")?, [trace]);
    /// # Ok::<(), relent::Error>(())
    /// ```
    pub fn from_values<'a>(
        spec: &Spec,
        name: &str,
        steps: impl IntoIterator<Item = impl IntoIterator<Item = (&'a str, Value)>>,
    ) -> Result<Self, Error> {
        let mut trace = Self::new(name, spec.variables().len());
        for (time, values) in steps.into_iter().enumerate() {
            let cells = encode_step(spec, values).map_err(|error| {
                Error::in_file(name, format!("in step {time}, {}", error.message()))
            })?;
            trace.push(&cells);
        }
        if trace.len() == 0 {
            return Err(Error::in_file(name, "the trace has no steps"));
        }
        Ok(trace)
    }

    /// The lasso in which `step`, counted from 0, follows the last step, and so on for ever.
    pub fn looping_to(mut self, step: usize) -> Result<Self, Error> {
        if step >= self.len() {
            let message = format!("the trace has no step {step} to loop to");
            return Err(Error::in_file(&self.name, message));
        }
        self.loop_start = Some(step);
        Ok(self)
    }

    /// Like [`Self::parse`], with `options`. It also tells how the log was read.
    pub fn parse_with_options(
        spec: &Spec,
        name: &str,
        text: &str,
        options: &ReadOptions,
    ) -> Result<ParsedLog, Error> {
        let options = trace::ReadOptions {
            columns: options.columns.clone(),
            holds_values: options.hold,
            is_untimed: options.untimed,
            clock: options.clock.clone(),
            scope: options.scope.clone(),
            period: options.period.map(period_of).transpose()?,
            ..trace::ReadOptions::default()
        };
        let mut reader = Reader::new(spec.variables(), name, options, Pace::Whole)?;
        reader.feed(text)?;
        reader.finish()?;
        Ok(ParsedLog {
            notes: reader.take_notes(),
            traces: reader.into_traces(),
        })
    }
}

fn period_of(duration: Duration) -> Result<Period, Error> {
    Period::of_nanoseconds(duration.as_nanos())
        .ok_or_else(|| Error::new("a period must be above zero"))
}
