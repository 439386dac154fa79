//! Which parts of a topic's messages are wanted. The sink is asked about each path once.

use std::fmt::Write;
use std::rc::Rc;

use super::BagSink;
use super::definition::{Count, MessageType, Type};
use crate::base::limits;

/// What is wanted of a value. One of which nothing is wanted has no selection.
pub enum Selection {
    /// The scalar, under this full path.
    Scalar(Rc<str>),
    Fields(Vec<Part>),
    Elements(Elements),
}

/// A wanted field or element. A list of them is in order of position.
pub struct Part {
    pub position: usize,
    pub selection: Selection,
}

/// The wanted elements of an array, among as many as its longest value has had.
pub struct Elements {
    path: String,
    considered: usize,
    pub parts: Vec<Part>,
}

/// Makes selections from the sink's answers, and holds their number to the limits.
pub struct Selector<'a> {
    pub sink: &'a mut dyn BagSink,
    considered: usize,
    used: usize,
}

impl<'a> Selector<'a> {
    pub fn new(sink: &'a mut dyn BagSink) -> Self {
        Self {
            sink,
            considered: 0,
            used: 0,
        }
    }

    pub fn select_topic(
        &mut self,
        topic: &str,
        message_type: &MessageType,
    ) -> Result<Option<Selection>, String> {
        self.select_fields(&mut topic.to_owned(), message_type)
    }

    /// Whether a topic is wanted whose fields are not known.
    pub fn wants_unknown_topic(&mut self, topic: &str) -> bool {
        self.sink.wants(topic) || self.sink.wants(&format!("{topic}.data"))
    }

    /// Asks about those of an array's first `length` elements that are new.
    pub fn extend(
        &mut self,
        elements: &mut Elements,
        element: &Type,
        length: usize,
    ) -> Result<(), String> {
        let path = &mut elements.path;
        let array_end = path.len();
        for position in elements.considered..length {
            write!(path, "[{position}]").expect("a string takes any text");
            let selection = self.select_value(path, element)?;
            self.keep(&mut elements.parts, position, selection)?;
            path.truncate(array_end);
        }
        elements.considered = elements.considered.max(length);
        Ok(())
    }

    fn select_value(
        &mut self,
        path: &mut String,
        value_type: &Type,
    ) -> Result<Option<Selection>, String> {
        match value_type {
            Type::Message(inner) => self.select_fields(path, inner),
            _ if self.sink.wants(path) => Ok(Some(Selection::Scalar(path.as_str().into()))),
            _ => Ok(None),
        }
    }

    fn select_fields(
        &mut self,
        path: &mut String,
        message_type: &MessageType,
    ) -> Result<Option<Selection>, String> {
        let mut parts = Vec::new();
        let owner_end = path.len();
        for (position, field) in message_type.fields.iter().enumerate() {
            path.push('.');
            path.push_str(&field.name);
            let selection = match field.count {
                Count::One => self.select_value(path, &field.element)?,
                _ => self.select_array(path),
            };
            self.keep(&mut parts, position, selection)?;
            path.truncate(owner_end);
        }
        if parts.is_empty() {
            return Ok(None);
        }
        Ok(Some(Selection::Fields(parts)))
    }

    fn select_array(&mut self, path: &str) -> Option<Selection> {
        if !self.sink.wants(path) {
            return None;
        }
        Some(Selection::Elements(Elements {
            path: path.to_owned(),
            considered: 0,
            parts: Vec::new(),
        }))
    }

    /// Counts a field or element, and adds it to `parts` if it has a selection.
    fn keep(
        &mut self,
        parts: &mut Vec<Part>,
        position: usize,
        selection: Option<Selection>,
    ) -> Result<(), String> {
        self.considered += 1;
        if self.considered > limits::BAG_PATHS {
            let limit = limits::BAG_PATHS;
            return Err(format!("the bag has over {limit} fields to choose from"));
        }
        let Some(selection) = selection else {
            return Ok(());
        };
        self.used += 1;
        if self.used > limits::BAG_USED_PATHS {
            let limit = limits::BAG_USED_PATHS;
            return Err(format!("over {limit} fields of the bag are used"));
        }
        parts.push(Part {
            position,
            selection,
        });
        Ok(())
    }
}
