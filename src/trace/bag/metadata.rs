//! Reads the list of files from a bag's `metadata.yaml`.
//!
//! It follows the parser's events and builds no tree, in which aliases could multiply without end.

use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::ScanError;

use crate::base::Error;

const ROOT_KEY: &str = "rosbag2_bagfile_information";
const FILES_KEY: &str = "relative_file_paths";

/// The files that `text` lists, in its order. `name` stands for it in messages.
pub fn listed_bag_files(name: &str, text: &str) -> Result<Vec<String>, Error> {
    let mut events = Events {
        parser: Parser::new_from_str(text.trim_start_matches('\u{feff}')),
        line: 1,
    };
    match events.file_list() {
        Ok(Some(files)) => Ok(files),
        Ok(None) => {
            let message = format!("expected `{ROOT_KEY}` with a list of files in `{FILES_KEY}`");
            Err(Error::on_line(name, events.line, message))
        }
        Err(error) => {
            let message = format!("this is not YAML: {}", error.info());
            Err(Error::on_line(name, error.marker().line(), message))
        }
    }
}

struct Events<'a> {
    parser: Parser<std::str::Chars<'a>>,
    /// That of the latest event.
    line: usize,
}

impl Events<'_> {
    fn next(&mut self) -> Result<Event, ScanError> {
        loop {
            let (event, marker) = self.parser.next_token()?;
            self.line = marker.line();
            if !matches!(event, Event::StreamStart | Event::DocumentStart) {
                return Ok(event);
            }
        }
    }

    fn file_list(&mut self) -> Result<Option<Vec<String>>, ScanError> {
        let is_found = self.enter(ROOT_KEY)? && self.enter(FILES_KEY)?;
        if !is_found || !matches!(self.next()?, Event::SequenceStart(..)) {
            return Ok(None);
        }
        let mut files = Vec::new();
        loop {
            match self.next()? {
                Event::Scalar(file, ..) => files.push(file),
                Event::SequenceEnd => return Ok(Some(files)),
                _ => return Ok(None),
            }
        }
    }

    /// Whether the next value is a mapping with `key`. If so, that key's value comes next.
    fn enter(&mut self, key: &str) -> Result<bool, ScanError> {
        if !matches!(self.next()?, Event::MappingStart(..)) {
            return Ok(false);
        }
        while let Event::Scalar(found, ..) = self.next()? {
            if found == key {
                return Ok(true);
            }
            self.skip_value()?;
        }
        Ok(false)
    }

    fn skip_value(&mut self) -> Result<(), ScanError> {
        let mut depth = 0;
        loop {
            match self.next()? {
                Event::MappingStart(..) | Event::SequenceStart(..) => depth += 1,
                Event::MappingEnd | Event::SequenceEnd => depth -= 1,
                Event::StreamEnd => return Ok(()),
                _ => {}
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }
}
