//! The uses of zstd that the `mcap` crate does not cover.

use std::borrow::Cow;
use std::io::Read;

use mcap::sans_io::decompressor::{DecompressResult, Decompressor};
use mcap::{McapError, McapResult};
use zstd::zstd_safe::{self, DCtx, InBuffer, OutBuffer, ResetDirective};

use super::in_mib;
use crate::base::limits;

/// Undoes rosbag2's compression of single messages.
#[derive(Default)]
pub struct MessageDecompressor {
    context: DCtx<'static>,
}

impl MessageDecompressor {
    /// `stored` itself, unless it is a zstd frame. CDR never starts as one does.
    pub fn open<'a>(&mut self, stored: &'a [u8]) -> Result<Cow<'a, [u8]>, String> {
        if !stored.starts_with(&zstd_safe::MAGICNUMBER.to_le_bytes()) {
            return Ok(Cow::Borrowed(stored));
        }
        let limit = limits::BAG_RECORD_BYTES;
        let too_large = || format!("it decompresses to over {}", in_mib(limit));
        if let Ok(Some(stated)) = zstd_safe::get_frame_content_size(stored)
            && stated > limit as u64
        {
            return Err(too_large());
        }
        let mut message = Vec::new();
        let mut decoder = zstd::Decoder::with_context(stored, &mut self.context);
        let failed = |cause| format!("it cannot be decompressed: {cause}");
        let mut allowed = decoder.by_ref().take(limit as u64);
        allowed.read_to_end(&mut message).map_err(failed)?;
        if decoder.read(&mut [0]).map_err(failed)? > 0 {
            return Err(too_large());
        }
        Ok(Cow::Owned(message))
    }
}

/// Decompresses chunks, and gives out all that it has before it asks for more input. The crate's
/// own decompressor asks first, which loses the last whole block of a file that was cut off.
#[derive(Default)]
pub struct ChunkDecompressor {
    context: DCtx<'static>,
    /// Bytes of input that are used but not yet reported. The crate only calls a decompressor for
    /// which it has input, so one is held back while there may be more output.
    unreported: usize,
}

fn zstd_error(code: usize) -> McapError {
    McapError::DecompressionError(zstd_safe::get_error_name(code).to_owned())
}

impl Decompressor for ChunkDecompressor {
    fn name(&self) -> &'static str {
        "zstd"
    }

    /// Zero stands for any amount.
    fn next_read_size(&self) -> usize {
        0
    }

    fn decompress(&mut self, source: &[u8], target: &mut [u8]) -> McapResult<DecompressResult> {
        let mut input = InBuffer::around(source);
        input.set_pos(self.unreported);
        let mut output = OutBuffer::around(target);
        self.context
            .decompress_stream(&mut output, &mut input)
            .map_err(zstd_error)?;
        let may_have_more = output.pos() == output.capacity();
        self.unreported = if may_have_more { input.pos().min(1) } else { 0 };
        Ok(DecompressResult {
            consumed: input.pos() - self.unreported,
            wrote: output.pos(),
        })
    }

    fn reset(&mut self) -> McapResult<()> {
        self.unreported = 0;
        self.context
            .reset(ResetDirective::SessionOnly)
            .map_err(zstd_error)?;
        Ok(())
    }
}
