//! Standard input as it arrives, for the commands that follow a running system.

use std::io;
use std::path::Path;
use std::time::Duration;

use crate::base::{Budget, Error};
use crate::files;
use crate::files::Decoder;

pub const INPUT: &str = "standard input";

/// How long a signal may go unnoticed while no text arrives.
const PATIENCE: Duration = Duration::from_millis(100);

type Piece = Result<Vec<u8>, Error>;

fn read() -> Piece {
    files::read_piece(&mut io::stdin(), Path::new(INPUT))
}

/// Gives the next piece, or nothing if none comes in time.
type Source = Box<dyn FnMut() -> Option<Piece>>;

/// Waking a second thread would take longer than a controller's step.
#[cfg(unix)]
fn source() -> Result<Source, Error> {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    let timeout = Timespec::try_from(PATIENCE).ok();
    Ok(Box::new(move || {
        match poll(
            &mut [PollFd::new(&io::stdin(), PollFlags::IN)],
            timeout.as_ref(),
        ) {
            Ok(0) | Err(rustix::io::Errno::INTR) => None,
            _ => Some(read()),
        }
    }))
}

#[cfg(not(unix))]
fn source() -> Result<Source, Error> {
    let (sender, pieces) = std::sync::mpsc::sync_channel(4);
    let forward = move || {
        let mut is_open = true;
        while is_open {
            let piece = read();
            is_open =
                piece.as_ref().is_ok_and(|bytes| !bytes.is_empty()) & sender.send(piece).is_ok();
        }
    };
    std::thread::Builder::new()
        .spawn(forward)
        .map_err(|cause| files::failure(Path::new(INPUT), "read it", &cause))?;
    Ok(Box::new(move || pieces.recv_timeout(PATIENCE).ok()))
}

pub struct Stream {
    source: Source,
    decoder: Decoder,
    has_ended: bool,
}

impl Stream {
    pub fn open() -> Result<Self, Error> {
        Ok(Self {
            source: source()?,
            decoder: Decoder::default(),
            has_ended: false,
        })
    }

    /// The next piece of text; `None` at the end, or once `ending` is cancelled.
    pub fn next(&mut self, ending: &Budget) -> Result<Option<String>, Error> {
        while !self.has_ended && ending.exhausted().is_none() {
            if let Some(piece) = (self.source)() {
                let piece = piece?;
                self.has_ended = piece.is_empty();
                return self.decoder.feed(INPUT, &piece).map(Some);
            }
        }
        Ok(None)
    }
}
