//! Standard input as it arrives, for the commands that follow a running system. Waiting for it
//! never keeps a signal from being noticed.

use std::io;
use std::path::Path;
use std::time::Duration;

use crate::base::{Budget, Error};
use crate::files::{self, Decoder};

/// What messages call the stream.
pub const STREAM_NAME: &str = "standard input";

/// How long a signal may go unnoticed while no text arrives.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

pub enum Arrival {
    Text(String),
    /// Nothing has come for a while.
    Pause,
    /// The input has ended, or a signal has come.
    End,
}

pub struct Stream {
    source: Source,
    decoder: Decoder,
    has_ended: bool,
}

impl Stream {
    pub fn open() -> Result<Self, Error> {
        Ok(Self {
            source: Source::open()?,
            decoder: Decoder::default(),
            has_ended: false,
        })
    }

    /// Waits a moment for more text, which may end anywhere in a line.
    pub fn read(&mut self, signal_budget: &Budget) -> Result<Arrival, Error> {
        if self.has_ended || signal_budget.reason_to_stop().is_some() {
            return Ok(Arrival::End);
        }
        let Some(bytes) = self.source.poll()? else {
            return Ok(Arrival::Pause);
        };
        self.has_ended = bytes.is_empty();
        self.decoder.feed(STREAM_NAME, &bytes).map(Arrival::Text)
    }

    /// Waits for more text, in which a zero byte is no error. `None` at the end of the input, or once
    /// `signal_budget` is cancelled.
    pub fn read_with_zero_bytes(
        &mut self,
        signal_budget: &Budget,
    ) -> Result<Option<String>, Error> {
        let bytes = self.read_piece(signal_budget)?;
        Ok(bytes.map(|bytes| self.decoder.feed_with_zero_bytes(&bytes)))
    }

    /// The last piece of the input is empty.
    fn read_piece(&mut self, signal_budget: &Budget) -> Result<Option<Vec<u8>>, Error> {
        while !self.has_ended && signal_budget.reason_to_stop().is_none() {
            if let Some(bytes) = self.source.poll()? {
                self.has_ended = bytes.is_empty();
                return Ok(Some(bytes));
            }
        }
        Ok(None)
    }
}

/// Blocks until some bytes have arrived. There are none at the end of the input.
fn read_bytes() -> Result<Vec<u8>, Error> {
    files::read_piece(&mut io::stdin(), Path::new(STREAM_NAME))
}

/// Reads on the calling thread, because waking another would take longer than a controller's step.
#[cfg(unix)]
struct Source;

#[cfg(unix)]
impl Source {
    fn open() -> Result<Self, Error> {
        Ok(Self)
    }

    /// `None` if nothing arrives within [`POLL_INTERVAL`].
    fn poll(&mut self) -> Result<Option<Vec<u8>>, Error> {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};

        let stdin = io::stdin();
        let timeout = Timespec::try_from(POLL_INTERVAL).ok();
        match poll(&mut [PollFd::new(&stdin, PollFlags::IN)], timeout.as_ref()) {
            Ok(0) | Err(rustix::io::Errno::INTR) => Ok(None),
            _ => read_bytes().map(Some),
        }
    }
}

/// Reads on a thread of its own, since standard input cannot be polled here.
#[cfg(not(unix))]
struct Source {
    reads: std::sync::mpsc::Receiver<Result<Vec<u8>, Error>>,
}

#[cfg(not(unix))]
impl Source {
    const MOST_READS_AHEAD: usize = 4;

    fn open() -> Result<Self, Error> {
        let (sender, reads) = std::sync::mpsc::sync_channel(Self::MOST_READS_AHEAD);
        let spawned = std::thread::Builder::new().spawn(move || {
            loop {
                let read = read_bytes();
                let may_have_more = read.as_ref().is_ok_and(|bytes| !bytes.is_empty());
                let was_sent = sender.send(read).is_ok();
                if !may_have_more || !was_sent {
                    break;
                }
            }
        });
        spawned.map_err(|cause| files::io_error(Path::new(STREAM_NAME), "read it", &cause))?;
        Ok(Self { reads })
    }

    /// `None` if nothing arrives within [`POLL_INTERVAL`].
    fn poll(&mut self) -> Result<Option<Vec<u8>>, Error> {
        self.reads.recv_timeout(POLL_INTERVAL).ok().transpose()
    }
}
