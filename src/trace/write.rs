//! Writes a trace as CSV.

use csv::QuoteStyle;

use super::Trace;
use super::read::could_open_other_layout;
use crate::spec::Variable;

/// The line that stands before the first step of a lasso's loop.
const LOOP_MARKER: &str = "#loop";

impl Trace {
    /// The trace as CSV that [`Trace::parse`] reads back: a header, then a row for each step.
    pub(crate) fn to_csv(&self, variables: &[Variable]) -> String {
        let mut bytes = Vec::new();
        self.write_csv(variables, &mut bytes)
            .expect("writing to memory cannot fail");
        String::from_utf8(bytes).expect("names and values are UTF-8")
    }

    fn write_csv(&self, variables: &[Variable], bytes: &mut Vec<u8>) -> csv::Result<()> {
        write_header(variables, bytes)?;
        // Rows may differ in length, because the loop marker has only one cell.
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(bytes);
        for (time, step) in self.steps().enumerate() {
            if self.loop_start == Some(time) {
                writer.write_record([LOOP_MARKER])?;
            }
            let cells = step.iter().zip(variables);
            writer.write_record(cells.map(|(&cell, variable)| variable.show(cell)))?;
        }
        writer.flush()?;
        Ok(())
    }
}

fn write_header(variables: &[Variable], bytes: &mut Vec<u8>) -> csv::Result<()> {
    let style = match variables.first() {
        Some(first) if could_open_other_layout(&first.name) => QuoteStyle::Always,
        _ => QuoteStyle::Necessary,
    };
    let mut writer = csv::WriterBuilder::new()
        .quote_style(style)
        .from_writer(bytes);
    writer.write_record(variables.iter().map(|variable| heading(&variable.name)))?;
    writer.flush()?;
    Ok(())
}

/// A spreadsheet would run a name such as `=f(x)`. After an apostrophe it is text.
fn heading(name: &str) -> String {
    if name.starts_with(['=', '+', '-', '@']) && name.contains(['(', '|']) {
        format!("'{name}")
    } else {
        name.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use crate::spec::Spec;
    use crate::trace::{Trace, UNKNOWN};

    fn assert_round_trip(spec: &str, trace: Trace, expected: &str) {
        let spec = Spec::parse("spec", spec).unwrap();
        let text = trace.to_csv(spec.variables());
        assert_eq!(text, expected);
        assert_eq!(Trace::parse(&spec, &trace.name, &text), Ok(vec![trace]));
    }

    #[test]
    fn ordinary_names_and_values_are_not_quoted() {
        let spec = "module M  env boolean[1] req;  env Int(1..4) level;  sys {STOP, GO} motion;";
        let steps = [vec![1, 0, 0], vec![UNKNOWN, 3, 1]];
        assert_round_trip(
            spec,
            Trace::from_steps("lasso", &steps, Some(1)),
            "req[0],level,motion\ntrue,1,STOP\n#loop\n?,4,GO\n",
        );
    }

    #[test]
    fn slugs_names_with_commas_or_quotes_read_back() {
        let spec = "[INPUT]\nat(1,2)\n\"bell\"\n[OUTPUT]\ngo\n[SYS_TRANS]\n| ! at(1,2) go\n";
        let steps = [vec![1, 0, 1], vec![0, 1, 0]];
        assert_round_trip(
            spec,
            Trace::from_steps("run", &steps, None),
            "\"at(1,2)\",\"\"\"bell\"\"\",go\ntrue,false,true\nfalse,true,false\n",
        );
    }

    #[test]
    fn a_first_name_that_looks_like_a_comment_or_json_is_quoted() {
        for name in ["%full", "//a", "--b", "{c}", "[[d"] {
            assert_round_trip(
                &format!("[INPUT]\n{name}\n[OUTPUT]\ngo\n"),
                Trace::from_steps("run", &[vec![1, 0]], None),
                &format!("\"{name}\",\"go\"\ntrue,false\n"),
            );
        }
    }

    #[test]
    fn a_name_is_no_formula_to_a_spreadsheet() {
        assert_round_trip(
            "[INPUT]\n=sum(1,2)\n@f(x)\nrobot:at\n",
            Trace::from_steps("run", &[vec![1, 0, 1]], None),
            "\"'=sum(1,2)\",'@f(x),robot:at\ntrue,false,true\n",
        );
    }
}
