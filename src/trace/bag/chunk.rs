//! The header of a chunk, which is a record that holds other records, perhaps compressed.

use mcap::records::op;

use super::record_fields::{RecordFields, check_name_length, check_size};
use super::source::{Source, Stop};
use crate::base::limits;

/// A chunk's two times, decompressed size and CRC, and the length of its compression's name.
const CHUNK_START_BYTES: usize = 32;

/// What is left of the outer record that is being read.
#[derive(Default)]
pub struct Remainder {
    /// Its bytes that the crate has not been given.
    pub stored: u64,
    /// In a chunk, the bytes of records that the crate has not given back.
    pub inner: u64,
    /// In a chunk, the bytes that follow its records.
    pub padding: u64,
}

/// All that comes before a chunk's records.
pub struct ChunkHeader {
    /// Of the whole record, without its prefix.
    length: u64,
    times: [u8; 16],
    decompressed_bytes: u64,
    crc: u32,
    compression: Vec<u8>,
    stored_bytes: u64,
}

impl ChunkHeader {
    pub fn read(source: &mut Source, length: u64) -> Result<Self, Stop> {
        let start = source.read_exactly(CHUNK_START_BYTES)?;
        let mut fields = RecordFields(&start);
        let times = fields.array()?;
        let decompressed_bytes = fields.u64()?;
        let crc = fields.u32()?;
        let name_length = fields.u32()? as usize;
        check_name_length(name_length)?;
        let compression = source.read_exactly(name_length)?;
        let stored_bytes = RecordFields(&source.read_exactly(size_of::<u64>())?).u64()?;
        Ok(Self {
            length,
            times,
            decompressed_bytes,
            crc,
            compression,
            stored_bytes,
        })
    }

    fn own_bytes(&self) -> u64 {
        (CHUNK_START_BYTES + self.compression.len() + size_of::<u64>()) as u64
    }

    /// Gives an unfinished chunk the greatest size and no CRC, so that it runs to the file's end.
    pub fn leave_open(&mut self) {
        self.stored_bytes = limits::BAG_CHUNK_BYTES as u64;
        self.decompressed_bytes = self.stored_bytes;
        self.length = self.own_bytes() + self.stored_bytes;
        self.crc = 0;
    }

    /// What follows this header, if its sizes agree.
    pub fn remainder(&self) -> Result<Remainder, String> {
        let inner = self.decompressed_bytes;
        check_size("a decompressed chunk", inner, limits::BAG_CHUNK_BYTES)?;
        let disagreement = || "the chunk is corrupt: its sizes disagree".to_owned();
        if self.compression.is_empty() && inner != self.stored_bytes {
            return Err(disagreement());
        }
        let stored = self.length.checked_sub(self.own_bytes());
        let stored = stored.ok_or_else(disagreement)?;
        let padding = stored.checked_sub(self.stored_bytes);
        Ok(Remainder {
            stored,
            inner,
            padding: padding.ok_or_else(disagreement)?,
        })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = vec![op::CHUNK];
        bytes.extend(self.length.to_le_bytes());
        bytes.extend(self.times);
        bytes.extend(self.decompressed_bytes.to_le_bytes());
        bytes.extend(self.crc.to_le_bytes());
        bytes.extend((self.compression.len() as u32).to_le_bytes());
        bytes.extend(&self.compression);
        bytes.extend(self.stored_bytes.to_le_bytes());
        bytes
    }
}
