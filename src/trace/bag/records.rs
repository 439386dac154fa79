//! Splits an MCAP file into records, with those inside chunks, and checks their CRCs.
//!
//! The `mcap` crate does the reading. It is handed one outer record at a time, whose lengths are
//! checked first. That gives each error an offset, and keeps a record inside its chunk.

use std::io::Read;

use mcap::records::op;
use mcap::sans_io::{LinearReadEvent, LinearReader, LinearReaderOptions};
use mcap::{MAGIC, McapError};

use super::chunk::{ChunkHeader, Remainder};
use super::compression::ChunkDecompressor;
use super::record_fields::{RecordFields, check_size, too_large};
use super::source::{Source, Stop};
use crate::base::{limits, quoted};

/// The most that is read at once, so that memory follows the bytes that a file really has.
const PIECE_BYTES: usize = 256 << 10;
/// An opcode and a length.
const PREFIX_BYTES: usize = 9;
/// The length that a chunk has until its writer goes back to fill it in.
const UNFINISHED: u64 = u64::MAX;
const ENDS_IN_A_RECORD: &str = "the chunk is corrupt: it ends in the middle of a record";

fn describe(error: McapError) -> String {
    match error {
        McapError::BadChunkCrc { .. } => "the chunk is corrupt: its checksum is wrong".to_owned(),
        McapError::BadDataCrc { .. } => {
            "the data up to here is corrupt: its checksum is wrong".to_owned()
        }
        McapError::DecompressionError(cause) => format!("the chunk is corrupt: {cause}"),
        McapError::Io(cause) => format!("the chunk is corrupt: {cause}"),
        McapError::UnexpectedEoc => ENDS_IN_A_RECORD.to_owned(),
        McapError::RecordTooLarge { len, .. } => {
            too_large("a record", len, limits::BAG_RECORD_BYTES)
        }
        McapError::UnsupportedCompression(name) => format!(
            "the chunk is compressed with {}, and only zstd and lz4 are read",
            quoted(&name)
        ),
        other => format!("the record is corrupt: {other}"),
    }
}

/// The records of one file.
pub struct Records<'a> {
    source: Source<'a>,
    reader: LinearReader,
    remainder: Remainder,
    offset: u64,
}

impl<'a> Records<'a> {
    pub fn new(bytes: &'a mut dyn Read) -> Self {
        let options = LinearReaderOptions::default()
            .with_validate_chunk_crcs(true)
            .with_validate_data_section_crc(true)
            .with_record_length_limit(limits::BAG_RECORD_BYTES);
        let mut reader = LinearReader::new_with_options(options);
        reader
            .add_decompressor(ChunkDecompressor::default())
            .expect("the decompressor has a name");
        Self {
            source: Source::new(bytes),
            reader,
            remainder: Remainder::default(),
            offset: 0,
        }
    }

    /// Where the latest record starts in the file, or the chunk that it is in.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Calls `visit` with the opcode and the body of the next record.
    pub fn with_next<T>(&mut self, visit: impl FnOnce(u8, &[u8]) -> T) -> Result<T, Stop> {
        loop {
            match self.reader.next_event() {
                None => return Err(Stop::End),
                Some(Err(error)) => return Err(describe(error).into()),
                Some(Ok(LinearReadEvent::ReadRequest(_))) => self.feed()?,
                Some(Ok(LinearReadEvent::Record { opcode, data })) => {
                    let bytes = (PREFIX_BYTES + data.len()) as u64;
                    self.remainder.inner = self.remainder.inner.saturating_sub(bytes);
                    return match opcode {
                        0 => Err("the chunk is corrupt: a record has no type"
                            .to_owned()
                            .into()),
                        _ => Ok(visit(opcode, data)),
                    };
                }
            }
        }
    }

    /// Reads to the end of the latest record's chunk, and says what is wrong with it.
    pub fn damage_in_chunk(mut self) -> Option<String> {
        let chunk = self.offset;
        loop {
            let next = self.with_next(|_, _| ());
            match next {
                Ok(()) if self.offset == chunk => {}
                Err(Stop::Failed(cause)) if self.offset == chunk => return Some(cause),
                _ => return None,
            }
        }
    }

    /// Gives the crate more bytes.
    fn feed(&mut self) -> Result<(), Stop> {
        let mut available = self.remainder.stored;
        if self.remainder.inner > 0 {
            available -= self.remainder.padding;
            if available == 0 {
                return Err(ENDS_IN_A_RECORD.to_owned().into());
            }
        }
        if available == 0 {
            self.offset = self.source.offset();
            let start = self.start_of_record()?;
            self.reader.insert(start.len()).copy_from_slice(&start);
            self.reader.notify_read(start.len());
            return Ok(());
        }
        let buffer = self.reader.insert(PIECE_BYTES.min(available as usize));
        let count = self.source.read(buffer)?;
        self.reader.notify_read(count);
        self.remainder.stored -= count as u64;
        Ok(())
    }

    /// Reads as much of the next outer record as gives its lengths, and checks them.
    fn start_of_record(&mut self) -> Result<Vec<u8>, Stop> {
        if self.offset == 0 {
            return self.opening_magic();
        }
        let prefix = self.source.read_exactly(PREFIX_BYTES)?;
        let length = RecordFields(&prefix[1..]).u64()?;
        match prefix[0] {
            op::CHUNK => return self.start_of_chunk(length),
            op::FOOTER => {
                self.read_footer(length)?;
                return Err(Stop::End);
            }
            0 if self.source.has_only_zeros_left()? => return Err(Stop::CutOff),
            0 => return Err("the record is corrupt: it has no type".to_owned().into()),
            _ => {}
        }
        check_size("a record", length, limits::BAG_RECORD_BYTES)?;
        self.remainder = Remainder {
            stored: length,
            ..Remainder::default()
        };
        Ok(prefix)
    }

    fn opening_magic(&mut self) -> Result<Vec<u8>, Stop> {
        let magic = self.source.read_exactly(MAGIC.len())?;
        if magic != MAGIC {
            return Err("this is not an MCAP file".to_owned().into());
        }
        Ok(magic)
    }

    /// Reads the footer, of `length` bytes, and what follows it.
    fn read_footer(&mut self, length: u64) -> Result<(), Stop> {
        const FOOTER_BYTES: usize = 20;
        if length != FOOTER_BYTES as u64 {
            return Err("the footer is corrupt".to_owned().into());
        }
        let rest = self.source.read_exactly(FOOTER_BYTES + MAGIC.len())?;
        if !rest.ends_with(MAGIC) || !self.source.has_only_zeros_left()? {
            return Err("other data follows the file's footer".to_owned().into());
        }
        Ok(())
    }

    fn start_of_chunk(&mut self, length: u64) -> Result<Vec<u8>, Stop> {
        if length != UNFINISHED {
            check_size("a chunk", length, limits::BAG_CHUNK_BYTES)?;
        }
        let mut header = ChunkHeader::read(&mut self.source, length)?;
        if length == UNFINISHED {
            header.leave_open();
        }
        self.remainder = header.remainder()?;
        Ok(header.to_bytes())
    }
}
