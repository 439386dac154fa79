//! Standard input as it arrives, for the commands that follow a running system.

use std::io;
use std::path::Path;
use std::time::Duration;

use crate::base::{Budget, Error};
use crate::files;
use crate::files::Decoder;

pub const INPUT: &str = "standard input";

/// The text comes from another thread, so that a signal is noticed while none arrives.
pub struct Stream {
    pieces: std::sync::mpsc::Receiver<Result<Vec<u8>, Error>>,
    decoder: Decoder,
    has_ended: bool,
}

impl Stream {
    pub fn open() -> Result<Self, Error> {
        let (sender, pieces) = std::sync::mpsc::sync_channel(4);
        let read = move || {
            let mut is_open = true;
            while is_open {
                let piece = files::read_piece(&mut io::stdin(), Path::new(INPUT));
                is_open = piece.as_ref().is_ok_and(|bytes| !bytes.is_empty()) & sender.send(piece).is_ok();
            }
        };
        std::thread::Builder::new().spawn(read).map_err(|cause| files::failure(Path::new(INPUT), "read it", &cause))?;
        Ok(Self { pieces, decoder: Decoder::default(), has_ended: false })
    }

    /// The next piece of text; `None` at the end, or once `ending` is cancelled.
    pub fn next(&mut self, ending: &Budget) -> Result<Option<String>, Error> {
        while !self.has_ended && ending.exhausted().is_none() {
            if let Ok(piece) = self.pieces.recv_timeout(Duration::from_millis(100)) {
                let piece = piece?;
                self.has_ended = piece.is_empty();
                return self.decoder.feed(INPUT, &piece).map(Some);
            }
        }
        Ok(None)
    }
}
