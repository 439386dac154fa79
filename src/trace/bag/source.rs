//! The bytes of an MCAP file, and whether it was cut off.

use std::io::{self, BufRead, BufReader, Read};

use mcap::MAGIC;

/// Why there is no next record.
pub enum Stop {
    /// The file is whole, and has been read.
    End,
    /// The file ends early.
    CutOff,
    Failed(String),
}

impl From<String> for Stop {
    fn from(cause: String) -> Self {
        Self::Failed(cause)
    }
}

/// The bytes of a file.
pub struct Source<'a> {
    bytes: BufReader<&'a mut dyn Read>,
    offset: u64,
    /// The last bytes that were read.
    tail: [u8; MAGIC.len()],
}

impl<'a> Source<'a> {
    pub fn new(bytes: &'a mut dyn Read) -> Self {
        Self {
            bytes: BufReader::new(bytes),
            offset: 0,
            tail: [0; MAGIC.len()],
        }
    }

    /// How many bytes have been read.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Reads at least one byte.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Stop> {
        let count = loop {
            match self.bytes.read(buffer) {
                Ok(count) => break count,
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                // A compressed file that was cut off ends so.
                Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => break 0,
                Err(cause) => return Err(format!("cannot read: {cause}").into()),
            }
        };
        if count == 0 {
            return Err(self.early_end());
        }
        self.offset += count as u64;
        let kept = self.tail.len().saturating_sub(count);
        let renewed = self.tail.len() - kept;
        self.tail.rotate_left(renewed);
        self.tail[kept..].copy_from_slice(&buffer[count - renewed..count]);
        Ok(count)
    }

    /// A file that ends with the closing magic was not cut off, so a length in it is wrong.
    fn early_end(&self) -> Stop {
        if self.tail == MAGIC && self.offset > MAGIC.len() as u64 {
            Stop::Failed("the record is corrupt: it runs past the end of the file".to_owned())
        } else {
            Stop::CutOff
        }
    }

    pub fn read_exactly(&mut self, count: usize) -> Result<Vec<u8>, Stop> {
        let mut bytes = vec![0; count];
        let mut filled = 0;
        while filled < count {
            filled += self.read(&mut bytes[filled..])?;
        }
        Ok(bytes)
    }

    /// Whether all that is left is zeros, with which a file system fills a file after a crash.
    pub fn has_only_zeros_left(&mut self) -> Result<bool, Stop> {
        loop {
            let piece = match self.bytes.fill_buf() {
                Ok(piece) => piece,
                Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => &[],
                Err(cause) => return Err(format!("cannot read: {cause}").into()),
            };
            if piece.is_empty() || piece.iter().any(|&byte| byte != 0) {
                return Ok(piece.is_empty());
            }
            let count = piece.len();
            self.bytes.consume(count);
        }
    }
}
