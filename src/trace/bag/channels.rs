//! The channels of a bag. Each is a topic with an encoding and a schema, which defines its type.
//!
//! Each file numbers its channels and schemas anew, and may repeat them. Equal ones are kept once.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use super::definition::{Count, MessageType, Type};
use super::record_fields::RecordFields;
use super::selection::{Selection, Selector};
use super::{BagTopic, in_mib};
use crate::base::{limits, quoted};

/// A summary lists this many fields of a topic, and the second number in all.
const LISTED_FIELDS_OF_TOPIC: usize = 1_000;
const LISTED_FIELDS: usize = 100_000;
/// The schema number of a channel that has none.
const NO_SCHEMA: u16 = 0;
const NO_DEFINITION: &str = "the bag does not define its type";

/// What is done with a channel's messages.
pub enum Treatment {
    Skip,
    Decode {
        message_type: Rc<MessageType>,
        selection: Selection,
    },
    /// They are wanted, but cannot be decoded for this reason.
    Refuse(String),
    /// They cannot be decoded for this reason, so it is not known whether they have a wanted field.
    Mention(String),
}

pub struct Channel {
    pub topic: String,
    pub treatment: Treatment,
    pub has_messages: bool,
    schema: Option<usize>,
}

#[derive(PartialEq, Eq, Hash)]
struct SchemaKey {
    name: String,
    encoding: String,
    /// Empty in an encoding that is not read.
    definition: Vec<u8>,
}

impl SchemaKey {
    fn message_type(&self) -> Result<Rc<MessageType>, String> {
        match self.encoding.as_str() {
            "ros2msg" => {
                let text = String::from_utf8_lossy(&self.definition);
                MessageType::parse(&self.name, &text).map_err(|cause| {
                    format!("in the definition of {}, {cause}", quoted(&self.name))
                })
            }
            "" | "unknown" => Err(NO_DEFINITION.to_owned()),
            other => Err(format!(
                "its type is defined in {}, and only `ros2msg` is read",
                quoted(other)
            )),
        }
    }
}

#[derive(PartialEq, Eq, Hash)]
struct ChannelKey {
    topic: String,
    encoding: String,
    schema: Option<usize>,
}

#[derive(Default)]
pub struct Channels {
    /// Each schema's type, or why it has none.
    schemas: Vec<Result<Rc<MessageType>, String>>,
    channels: Vec<Channel>,
    schema_positions: HashMap<SchemaKey, usize>,
    channel_positions: HashMap<ChannelKey, usize>,
    definition_bytes: usize,
    /// The position for each number that the current file uses.
    schemas_of_file: BTreeMap<u16, usize>,
    channels_of_file: BTreeMap<u16, usize>,
}

impl Channels {
    pub fn start_file(&mut self) {
        self.schemas_of_file.clear();
        self.channels_of_file.clear();
    }

    pub fn add_schema(&mut self, record: &[u8]) -> Result<(), String> {
        let mut fields = RecordFields(record);
        let number = fields.u16()?;
        let name = fields.name()?;
        let encoding = fields.name()?;
        let mut definition = fields.bytes()?;
        if encoding != "ros2msg" {
            definition = &[];
        }
        check_definition_bytes(definition.len())?;
        let position = self.schema_position(SchemaKey {
            name,
            encoding,
            definition: definition.to_vec(),
        })?;
        if *self.schemas_of_file.entry(number).or_insert(position) != position {
            return Err(format!("two schemas have the number {number}"));
        }
        Ok(())
    }

    fn schema_position(&mut self, key: SchemaKey) -> Result<usize, String> {
        if let Some(&known) = self.schema_positions.get(&key) {
            return Ok(known);
        }
        let position = self.schemas.len();
        if position == limits::BAG_CHANNELS {
            return Err(format!("the bag has over {position} schemas"));
        }
        self.definition_bytes += key.definition.len();
        check_definition_bytes(self.definition_bytes)?;
        self.schemas.push(key.message_type());
        self.schema_positions.insert(key, position);
        Ok(position)
    }

    pub fn add_channel(&mut self, record: &[u8], selector: &mut Selector) -> Result<(), String> {
        let mut fields = RecordFields(record);
        let number = fields.u16()?;
        let schema_number = fields.u16()?;
        let topic = fields.name()?;
        let encoding = fields.name()?;
        let schema = self.schemas_of_file.get(&schema_number).copied();
        if schema.is_none() && schema_number != NO_SCHEMA {
            return Err(format!("the schema of {} is missing", quoted(&topic)));
        }
        let key = ChannelKey {
            topic,
            encoding,
            schema,
        };
        let position = self.channel_position(key, selector)?;
        if *self.channels_of_file.entry(number).or_insert(position) != position {
            return Err(format!("two channels have the number {number}"));
        }
        Ok(())
    }

    fn channel_position(
        &mut self,
        key: ChannelKey,
        selector: &mut Selector,
    ) -> Result<usize, String> {
        if let Some(&known) = self.channel_positions.get(&key) {
            return Ok(known);
        }
        let position = self.channels.len();
        if position == limits::BAG_CHANNELS {
            return Err(format!("the bag has over {position} channels"));
        }
        self.channels.push(Channel {
            topic: key.topic.clone(),
            treatment: self.treatment(&key, selector)?,
            has_messages: false,
            schema: key.schema,
        });
        self.channel_positions.insert(key, position);
        Ok(position)
    }

    fn treatment(&self, key: &ChannelKey, selector: &mut Selector) -> Result<Treatment, String> {
        let is_cdr = key.encoding == "cdr";
        let other_encoding = || {
            let encoding = quoted(&key.encoding);
            format!("it is encoded in {encoding}, and only `cdr` is read")
        };
        let reason = match key.schema.map(|position| &self.schemas[position]) {
            Some(Ok(message_type)) => {
                return Ok(match selector.select_topic(&key.topic, message_type)? {
                    None => Treatment::Skip,
                    Some(selection) if is_cdr => Treatment::Decode {
                        message_type: Rc::clone(message_type),
                        selection,
                    },
                    Some(_) => Treatment::Refuse(other_encoding()),
                });
            }
            _ if !is_cdr => other_encoding(),
            Some(Err(reason)) => reason.clone(),
            None => NO_DEFINITION.to_owned(),
        };
        if selector.wants_unknown_topic(&key.topic) {
            Ok(Treatment::Refuse(reason))
        } else {
            Ok(Treatment::Mention(reason))
        }
    }

    /// The channel that has this number in the current file.
    pub fn numbered(&mut self, number: u16) -> Result<&mut Channel, String> {
        match self.channels_of_file.get(&number) {
            Some(&position) => Ok(&mut self.channels[position]),
            None => Err(format!(
                "a message is on channel {number}, which is missing"
            )),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Channel> {
        self.channels.iter()
    }

    /// Each topic, with the fields of its first type that is known.
    pub fn topics(&self) -> Vec<BagTopic> {
        let mut topics: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        let mut room = LISTED_FIELDS;
        for channel in &self.channels {
            let paths = topics.entry(&channel.topic).or_default();
            if paths.is_empty()
                && let Some(position) = channel.schema
                && let Ok(message_type) = &self.schemas[position]
            {
                let most = room.min(LISTED_FIELDS_OF_TOPIC);
                list_scalars(&channel.topic, message_type, most, paths);
                room -= paths.len();
            }
        }
        let to_topic = |(name, fields): (&str, _)| BagTopic {
            name: name.to_owned(),
            fields,
        };
        topics.into_iter().map(to_topic).collect()
    }
}

fn check_definition_bytes(bytes: usize) -> Result<(), String> {
    if bytes > limits::BAG_DEFINITION_BYTES {
        let limit = in_mib(limits::BAG_DEFINITION_BYTES);
        return Err(format!("the bag has over {limit} of message definitions"));
    }
    Ok(())
}

/// Adds the paths of the scalars under `owner` to `paths`, until there are `most`.
fn list_scalars(owner: &str, message_type: &MessageType, most: usize, paths: &mut Vec<String>) {
    for field in &message_type.fields {
        if paths.len() == most {
            return;
        }
        let path = match field.count {
            Count::One => format!("{owner}.{}", field.name),
            _ => format!("{owner}.{}[0]", field.name),
        };
        match &field.element {
            Type::Message(inner) => list_scalars(&path, inner, most, paths),
            _ => paths.push(path),
        }
    }
}
