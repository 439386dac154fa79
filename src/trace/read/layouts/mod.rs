//! The layouts that logs come in, and how a line shows which one a log has.
//!
//! A new layout is a module that implements [`LogLayout`], and a branch in [`recognise`].

mod facts;
mod gather;
mod json;
mod pairs;
mod prefix;
mod smv;
mod table;
mod vcd;
mod yaml;

use self::facts::Facts;
use self::json::Json;
use self::pairs::Pairs;
pub use self::prefix::without_colours;
use self::smv::Smv;
pub use self::table::is_header;
use self::table::{Table, UnlabelledLongTable};
use self::vcd::Vcd;
use self::yaml::Yaml;
use super::Pace;
use super::builder::RecordBuilder;
use super::values::is_comment;
use crate::base::Error;

/// How a line of an unsupported layout begins, and what to call that layout.
const UNSUPPORTED: [(&str, &str); 7] = [
    ("== Inputs ==", "a Kind 2 counterexample"),
    ("== Outputs ==", "a Kind 2 counterexample"),
    ("<?xml", "XML"),
    ("<html", "HTML"),
    ("<!DOCTYPE", "HTML"),
    ("State 1:", "a TLC error trace"),
    ("/\\ ", "a TLC error trace"),
];

/// Finds the names, values and ends of records in one layout, and passes them to the builder.
pub trait LogLayout {
    /// Reads a line without its line end, or the rest of one whose start came in fragments.
    fn read_line(&mut self, builder: &mut RecordBuilder, text: &str) -> Result<(), Error>;

    /// Is offered the start of a long line, and says whether it has consumed it.
    fn read_fragment(&mut self, _builder: &mut RecordBuilder, _text: &str) -> Result<bool, Error> {
        Ok(false)
    }

    /// Whether a line may be only part of a record.
    fn spans_lines(&self) -> bool {
        false
    }

    /// Called after each line in lockstep, where a line that is cut short must fail at once.
    fn end_line(&mut self, _builder: &mut RecordBuilder) -> Result<(), Error> {
        Ok(())
    }

    /// Passes on whatever is pending at the end of the input.
    fn finish(&mut self, _builder: &mut RecordBuilder) -> Result<(), Error> {
        Ok(())
    }
}

/// The layout that a trimmed line shows, if any. Fails if it shows one that is not supported.
pub fn recognise(builder: &RecordBuilder, text: &str) -> Result<Option<Box<dyn LogLayout>>, Error> {
    for (start, layout) in UNSUPPORTED {
        if text.starts_with(start) {
            let message = format!("this is {layout}, a layout that Relent does not read");
            let help = "convert it to CSV, with a column for each variable and a row for each step";
            return Err(builder.error(message).with_help(help));
        }
    }
    // Order matters: `{pump=1}` starts like JSON, and any line that names a variable could be a
    // table's header.
    let names = &builder.names;
    let layout: Box<dyn LogLayout> = if vcd::is_declaration(text) {
        Box::new(Vcd::default())
    } else if facts::is_fact(text) {
        Box::new(Facts::default())
    } else if smv::opens_state(text) {
        Box::new(Smv::default())
    } else if !is_comment(text)
        && let Some(pairs) = Pairs::recognise(names, text)
    {
        Box::new(pairs)
    } else if json::opens_json(text) || json::prefixed_object(names, text).is_some() {
        Box::new(Json::default())
    } else if !is_comment(text) && yaml::is_variable_entry(names, text) {
        Box::new(Yaml::default())
    } else if builder.pace == Pace::Lockstep && yaml::opens_block(text) {
        // A controller cannot keep the lines before the first variable for later.
        Box::new(Yaml::default())
    } else if !is_comment(text) && Pairs::has_bare_colons(names, text) {
        Box::new(Pairs::Colons)
    } else if let Some(table) = UnlabelledLongTable::recognise(names, text) {
        Box::new(table)
    } else if is_header(names, text) {
        Box::new(Table::default())
    } else {
        return Ok(None);
    };
    Ok(Some(layout))
}
