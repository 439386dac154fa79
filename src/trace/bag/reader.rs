//! Takes the files of a bag from records to the sink, and words the errors and the notes.

use std::io::Read;

use mcap::records::op;

use super::channels::{Channels, Treatment};
use super::compression::MessageDecompressor;
use super::order::Sorter;
use super::record_fields::RecordFields;
use super::records::Records;
use super::selection::Selector;
use super::source::Stop;
use super::{BagSink, BagSummary, cdr, in_seconds};
use crate::base::{Error, counted, quoted};

/// This many topics that cannot be decoded get a note each.
const NOTED_TOPICS: usize = 3;

fn error_at_byte(file: &str, offset: u64, cause: &str) -> Error {
    Error::in_file(file, format!("at byte {offset}: {cause}"))
}

/// How many messages the current file has had, and how many it says that it has.
#[derive(Default)]
struct MessageCounts {
    read: usize,
    stated: u64,
}

/// Reads the MCAP files of one bag, one after another.
pub struct BagReader<'a> {
    selector: Selector<'a>,
    channels: Channels,
    decompressor: MessageDecompressor,
    sorter: Sorter,
    counts: MessageCounts,
    notes: Vec<String>,
}

impl<'a> BagReader<'a> {
    pub fn new(sink: &'a mut dyn BagSink) -> Self {
        Self::with_sorter(sink, Sorter::default())
    }

    pub(super) fn with_sorter(sink: &'a mut dyn BagSink, sorter: Sorter) -> Self {
        Self {
            selector: Selector::new(sink),
            channels: Channels::default(),
            decompressor: MessageDecompressor::default(),
            sorter,
            counts: MessageCounts::default(),
            notes: Vec::new(),
        }
    }

    /// Reads the next file. `name` stands for it in messages.
    pub fn read_file(&mut self, name: &str, bytes: &mut dyn Read) -> Result<(), Error> {
        self.channels.start_file();
        self.counts = MessageCounts::default();
        let mut records = Records::new(bytes);
        let stop = loop {
            match records.with_next(|opcode, body| self.take_record(opcode, body)) {
                Ok(Ok(())) => self.sorter.deliver_excess(self.selector.sink)?,
                Ok(Err(cause)) => {
                    let offset = records.offset();
                    // What is wrong with a record may only follow from damage to its chunk.
                    let cause = records.damage_in_chunk().unwrap_or(cause);
                    return Err(error_at_byte(name, offset, &cause));
                }
                Err(stop) => break stop,
            }
        };

        let read = counted(self.counts.read, "whole message");
        let stated = self.counts.stated;
        match stop {
            Stop::Failed(cause) => return Err(error_at_byte(name, records.offset(), &cause)),
            Stop::CutOff => self.notes.push(format!(
                "{name} was cut off, and is read up to there: {read}"
            )),
            // With no checksum, this is the only sign of a record whose type was spoilt.
            Stop::End if stated > self.counts.read as u64 => self.notes.push(format!(
                "{name} has {read}, but its summary counts {stated}"
            )),
            Stop::End => {}
        }
        Ok(())
    }

    /// Delivers the messages that are still held back.
    pub fn finish(mut self) -> Result<BagSummary, Error> {
        self.note_unread_topics();
        self.sorter.deliver_all(self.selector.sink)?;
        Ok(BagSummary {
            topics: self.channels.topics(),
            notes: self.notes,
        })
    }

    fn take_record(&mut self, opcode: u8, body: &[u8]) -> Result<(), String> {
        match opcode {
            op::SCHEMA => self.channels.add_schema(body)?,
            op::CHANNEL => self.channels.add_channel(body, &mut self.selector)?,
            op::MESSAGE => self.take_message(body)?,
            op::STATISTICS => self.counts.stated = RecordFields(body).u64()?,
            _ => {}
        }
        Ok(())
    }

    fn take_message(&mut self, body: &[u8]) -> Result<(), String> {
        let mut header = RecordFields(body);
        let channel = self.channels.numbered(header.u16()?)?;
        let _sequence_number = header.u32()?;
        let log_time = header.u64()?;
        let _publish_time = header.u64()?;
        let RecordFields(stored) = header;
        channel.has_messages = true;
        self.counts.read += 1;

        let topic = &channel.topic;
        let (message_type, selection) = match &mut channel.treatment {
            Treatment::Skip | Treatment::Mention(_) => return Ok(()),
            Treatment::Refuse(reason) => {
                return Err(format!("cannot read the topic {}: {reason}", quoted(topic)));
            }
            Treatment::Decode {
                message_type,
                selection,
            } => (message_type, selection),
        };
        let placed = |cause| {
            let topic = quoted(topic);
            let time = in_seconds(log_time);
            format!("cannot read the message on {topic} at {time}: {cause}")
        };
        let message = self.decompressor.open(stored).map_err(placed)?;
        let fields =
            cdr::decode(&message, message_type, selection, &mut self.selector).map_err(placed)?;
        if !fields.is_empty() {
            self.sorter.hold(log_time, fields).map_err(placed)?;
        }
        Ok(())
    }

    fn note_unread_topics(&mut self) {
        let mut unread = 0;
        for channel in self.channels.iter().filter(|channel| channel.has_messages) {
            let Treatment::Mention(reason) = &channel.treatment else {
                continue;
            };
            unread += 1;
            if unread <= NOTED_TOPICS {
                let topic = quoted(&channel.topic);
                self.notes
                    .push(format!("the topic {topic} is left out: {reason}"));
            }
        }
        if unread > NOTED_TOPICS {
            self.notes
                .push(format!("in all, {unread} topics cannot be decoded"));
        }
    }
}
