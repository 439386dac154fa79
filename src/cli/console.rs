//! Writing to standard output and standard error. Text may quote a user's files, so characters
//! that would act on a terminal are made inert here.

use std::io::{self, Write};

use serde_json::Value;

use crate::base::{Error, inert, inert_lines};
use crate::files;

const DELETE: char = '\x7f';

/// What became of some output. A closed pipe is no error, so that a command still writes its files.
#[derive(Clone, Copy, PartialEq)]
pub enum Delivery {
    Delivered,
    PipeClosed,
}

fn write_to_stdout(bytes: &[u8]) -> Result<Delivery, Error> {
    let mut stdout = io::stdout();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Ok(()) => Ok(Delivery::Delivered),
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(Delivery::PipeClosed),
        Err(cause) => {
            let name = "standard output".as_ref();
            Err(files::io_error(name, "write to it", &cause))
        }
    }
}

/// Prints `bytes` as they are, for output that another program reads.
pub fn print_verbatim(bytes: &[u8]) -> Result<(), Error> {
    write_to_stdout(bytes)?;
    Ok(())
}

pub fn print(text: &str) -> Result<(), Error> {
    print_verbatim(inert_lines(text).as_bytes())
}

/// Prints a line on standard error.
pub fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{}", inert_lines(text));
}

/// Prints `value` indented, over many lines.
pub fn print_json(value: &Value) -> Result<(), Error> {
    write_json(&format!("{value:#}"))?;
    Ok(())
}

pub fn print_json_line(value: &Value) -> Result<Delivery, Error> {
    write_json(&value.to_string())
}

/// JSON has escaped the ASCII controls. The other characters that act on a terminal are escaped
/// here.
fn write_json(text: &str) -> Result<Delivery, Error> {
    let mut escaped = String::with_capacity(text.len() + 1);
    for character in text.chars() {
        if is_safe_in_json(character) {
            escaped.push(character);
        } else {
            escaped += &format!("\\u{:04x}", u32::from(character));
        }
    }
    escaped.push('\n');
    write_to_stdout(escaped.as_bytes())
}

fn is_safe_in_json(character: char) -> bool {
    if character.is_ascii() && character != DELETE {
        return true;
    }
    let mut buffer = [0; 4];
    inert(character.encode_utf8(&mut buffer)).starts_with(character)
}
