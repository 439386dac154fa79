//! Writes bags, reads them with a sink that collects, and holds the helpers for that.

mod containers;
mod messages;
mod mutations;

use std::collections::BTreeMap;
use std::io::Cursor;

use mcap::records::MessageHeader;
use mcap::{Compression, WriteOptions, Writer};

use super::{BagField, BagReader, BagSink, BagSummary};
use crate::base::Error;

const EVERY_TYPE: &[u8] = include_bytes!(concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/tests/fixtures/bags/every-type.mcap"
));
const SEPARATOR: &str = "\n================\nMSG: ";

/// Wants the paths that start with one of `wanted`, and the arrays that those lie in.
#[derive(Default)]
struct Collector {
    wanted: Vec<&'static str>,
    asked: Vec<String>,
    /// Each as `time name=value name=value`.
    messages: Vec<String>,
}

impl Collector {
    fn wanting(wanted: &[&'static str]) -> Self {
        Self {
            wanted: wanted.to_vec(),
            ..Self::default()
        }
    }

    fn read(&mut self, bag: &[u8]) -> Result<BagSummary, Error> {
        let mut reader = BagReader::new(self);
        reader.read_file("run.mcap", &mut Cursor::new(bag))?;
        reader.finish()
    }
}

impl BagSink for Collector {
    fn wants(&mut self, path: &str) -> bool {
        self.asked.push(path.to_owned());
        let array = format!("{path}[");
        let covers = |wanted: &&str| path.starts_with(wanted) || wanted.starts_with(&array);
        self.wanted.iter().any(covers)
    }

    fn message(&mut self, log_time: u64, fields: &[BagField]) -> Result<(), Error> {
        let mut line = log_time.to_string();
        for field in fields {
            line.push_str(&format!(" {}={}", field.name, field.value));
        }
        self.messages.push(line);
        Ok(())
    }
}

/// Every message of `bag`.
fn messages_of(bag: &[u8]) -> Vec<String> {
    let mut sink = Collector::wanting(&["/"]);
    sink.read(bag).unwrap();
    sink.messages
}

/// The error for `bag` when every field is wanted.
fn refusal_of(bag: &[u8]) -> String {
    let error = Collector::wanting(&["/"]).read(bag).unwrap_err();
    error.to_string()
}

#[track_caller]
fn assert_mentions(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in {text:?}");
}

struct TestBag {
    writer: Writer<Cursor<Vec<u8>>>,
}

impl TestBag {
    fn new(options: WriteOptions) -> Self {
        let writer = options.create(Cursor::default()).unwrap();
        Self { writer }
    }

    fn topic(&mut self, topic: &str, definition: &str) -> u16 {
        self.encoded_topic(topic, "ros2msg", definition, "cdr")
    }

    fn encoded_topic(&mut self, topic: &str, language: &str, text: &str, encoding: &str) -> u16 {
        let name = "plant/msg/Sample";
        let schema = self.writer.add_schema(name, language, text.as_bytes());
        let metadata = BTreeMap::new();
        self.writer
            .add_channel(schema.unwrap(), topic, encoding, &metadata)
            .unwrap()
    }

    fn write(&mut self, channel_id: u16, log_time: u64, message: &[u8]) {
        let header = MessageHeader {
            channel_id,
            sequence: 0,
            log_time,
            publish_time: 0,
        };
        self.writer
            .write_to_known_channel(&header, message)
            .unwrap();
    }

    fn finish(mut self) -> Vec<u8> {
        self.writer.finish().unwrap();
        self.writer.into_inner().into_inner()
    }
}

fn chunked(compression: Option<Compression>) -> WriteOptions {
    WriteOptions::new()
        .compression(compression)
        .compression_threads(0)
}

fn unchunked() -> WriteOptions {
    WriteOptions::new().use_chunks(false)
}

fn every_container() -> [WriteOptions; 4] {
    [
        unchunked(),
        chunked(None),
        chunked(Some(Compression::Zstd)),
        chunked(Some(Compression::Lz4)),
    ]
}

/// A message in little-endian CDR.
fn cdr(body: &[u8]) -> Vec<u8> {
    [&[0, 1, 0, 0], body].concat()
}

/// A bag with one message on `/t`, at time 1.
fn bag_with(definition: &str, message: &[u8]) -> Vec<u8> {
    let mut bag = TestBag::new(unchunked());
    let channel = bag.topic("/t", definition);
    bag.write(channel, 1, message);
    bag.finish()
}

/// A bag in which `/count.data` is each number below `messages`, at that time.
fn counting_bag(options: WriteOptions, messages: u32) -> Vec<u8> {
    let mut bag = TestBag::new(options);
    let channel = bag.topic("/count", "uint32 data");
    for count in 0..messages {
        bag.write(channel, count.into(), &cdr(&count.to_le_bytes()));
    }
    bag.finish()
}

fn counts(messages: usize) -> Vec<String> {
    let line = |count| format!("{count} /count.data={count}");
    (0..messages).map(line).collect()
}
