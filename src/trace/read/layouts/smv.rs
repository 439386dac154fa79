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

use std::collections::BTreeSet;

use itertools::Itertools;

use super::LogLayout;
use crate::base::Error;
use crate::spec::VariableId;
use crate::trace::read::builder::{Field, RecordBuilder};
use crate::trace::read::record::Omitted;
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
    /// The variables that have stood under such a heading.
    input_variables: BTreeSet<VariableId>,
}

struct State {
    first_line: usize,
    fields: Vec<Field<'static>>,
}

impl LogLayout for Smv {
    fn read_line(&mut self, builder: &mut RecordBuilder, text: &str) -> Result<(), Error> {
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
            builder.sampler.steps.trace.loop_start = None;
            builder.start_loop()?;
        } else if text.starts_with("Trace Description") {
            self.end_trace(builder)?;
            if builder.record_count > 0 {
                builder.start_trace_on_line(builder.line)?;
            }
        } else if let Some(state) = &mut self.state
            && let Some((name, value)) = text.split_once(" = ")
            && !is_comment(text)
        {
            let value = word_digits(value).unwrap_or(value);
            if self.is_in_inputs {
                self.input_variables
                    .extend(builder.names.possible_variables(name));
            }
            state
                .fields
                .push(Field::new(name.to_owned(), value.to_owned()));
        } else if !text.starts_with("Trace Type") && !text.starts_with("***") {
            builder.skip_line(text);
        }
        Ok(())
    }

    fn spans_lines(&self) -> bool {
        true
    }

    fn finish(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        self.end_trace(builder)
    }
}

impl Smv {
    fn end_state(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        let Some(state) = self.state.take() else {
            return Ok(());
        };
        builder.on_earlier_line(state.first_line, |builder| {
            builder.read_fields(&state.fields)?;
            builder.end_record(Omitted::Unchanged)
        })
    }

    fn end_trace(&mut self, builder: &mut RecordBuilder) -> Result<(), Error> {
        self.end_state(builder)?;
        // The first state of a loop is printed again to close it. If the inputs that lead to the two
        // are the same, it is no further step. If not, the loop goes on from the step after the first.
        let trace = &mut builder.sampler.steps.trace;
        let Some(start) = trace.loop_start.filter(|start| start + 1 < trace.len()) else {
            return Ok(());
        };
        let pairs = trace.step(start).iter().zip(trace.step(trace.len() - 1));
        let differing = pairs.positions(|(first, last)| first != last).collect_vec();
        let is_input =
            |&position: &usize| self.input_variables.contains(&VariableId::new(position));
        if differing.is_empty() {
            trace.cells.truncate(trace.cells.len() - trace.width);
        } else if differing.iter().all(is_input) {
            trace.loop_start = Some(start + 1);
        }
        Ok(())
    }
}

/// The digits of an unsigned word: `0ud4_7` is 7, in four bits.
fn word_digits(value: &str) -> Option<&str> {
    let (_width, digits) = value.strip_prefix("0ud")?.split_once('_')?;
    Some(digits)
}
