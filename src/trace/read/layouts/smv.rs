//! Counterexamples of NuSMV and nuXmv, in which a state lists only what has changed.
//!
//! ```text
//! Trace Description: LTL Counterexample
//!   -> State: 1.1 <-
//!     highwater = FALSE
//!     pump = FALSE
//!   -> Input: 1.2 <-
//!     highwater = TRUE
//!   -- Loop starts here
//!   -> State: 1.2 <-
//!     pump = TRUE
//!   -> State: 1.3 <-
//! ```

use super::LogLayout;
use crate::base::Error;
use crate::trace::read::builder::{Field, Omitted, TraceBuilder};
use crate::trace::read::values::{is_comment, trim};

const STATE_HEADING: &str = "-> State";
const INPUT_HEADING: &str = "-> Input";

pub fn opens_state(text: &str) -> bool {
    text.starts_with(STATE_HEADING) || text.starts_with(INPUT_HEADING)
}

#[derive(Default)]
pub struct Smv {
    /// The state being read.
    state: Option<State>,
    /// Whether the last heading was one of inputs. They make one step with the state that follows.
    is_in_inputs: bool,
}

struct State {
    first_line: usize,
    fields: Vec<Field<'static>>,
}

impl LogLayout for Smv {
    fn read_line(&mut self, builder: &mut TraceBuilder, text: &str) -> Result<(), Error> {
        let text = trim(text);
        if opens_state(text) {
            let continues_step = self.is_in_inputs;
            self.is_in_inputs = text.starts_with(INPUT_HEADING);
            if !continues_step {
                self.end_state(builder)?;
                self.state = Some(State {
                    first_line: builder.line,
                    fields: Vec::new(),
                });
            }
        } else if text.starts_with("-- Loop starts here") {
            if !self.is_in_inputs {
                self.end_state(builder)?;
            }
            // Of several markers, the last is that of the loop that closes.
            builder.trace.loop_start = None;
            builder.start_loop()?;
        } else if text.starts_with("Trace Description") {
            self.end_trace(builder)?;
            if builder.step_count > 0 {
                builder.start_trace_on_line(builder.line);
            }
        } else if let Some(state) = &mut self.state
            && let Some((name, value)) = text.split_once(" = ")
            && !is_comment(text)
        {
            let value = word_digits(value).unwrap_or(value);
            state
                .fields
                .push(Field::new(name.to_owned(), value.to_owned()));
        } else if !text.starts_with("Trace Type") && !text.starts_with("***") {
            builder.skip_line(text);
        }
        Ok(())
    }

    fn finish(&mut self, builder: &mut TraceBuilder) -> Result<(), Error> {
        self.end_trace(builder)
    }
}

impl Smv {
    fn end_state(&mut self, builder: &mut TraceBuilder) -> Result<(), Error> {
        let Some(state) = self.state.take() else {
            return Ok(());
        };
        builder.read_earlier_step(state.first_line, &state.fields, Omitted::Unchanged)
    }

    fn end_trace(&mut self, builder: &mut TraceBuilder) -> Result<(), Error> {
        self.end_state(builder)?;
        // The first state of a loop is printed again to close it, and is no further step.
        let trace = &mut builder.trace;
        if let Some(start) = trace.loop_start
            && start + 1 < trace.len()
            && trace.step(start) == trace.step(trace.len() - 1)
        {
            trace.cells.truncate(trace.cells.len() - trace.width);
        }
        Ok(())
    }
}

/// The digits of an unsigned word: `0ud4_7` is 7, in four bits.
fn word_digits(value: &str) -> Option<&str> {
    let (_width, digits) = value.strip_prefix("0ud")?.split_once('_')?;
    Some(digits)
}
