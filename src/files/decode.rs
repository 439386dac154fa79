//! Decoding the encodings that editors and loggers save in.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::Error;

const BYTE_ORDER_MARK: char = '\u{feff}';
/// Ctrl-Z, which ends old DOS files.
const DOS_END: char = '\u{1a}';
/// How much of a file is looked at to recognise UTF-16 that has no byte order mark.
const SAMPLE_BYTES: usize = 256;

/// Decodes UTF-8, UTF-16 or Windows-1252, and turns every line end into `\n`.
pub fn decode(file: &str, bytes: Vec<u8>) -> Result<String, Error> {
    let (encoding, mark_length) =
        Encoding::for_bom(&bytes).unwrap_or_else(|| (guess_encoding(&bytes), 0));
    let decoded = if encoding == UTF_8 {
        String::from_utf8(bytes).ok()
    } else {
        encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark_length..])
            .map(Cow::into_owned)
    };
    let Some(mut text) = decoded else {
        let message = format!("the file is marked as {} but is damaged", encoding.name());
        return Err(Error::in_file(file, message));
    };
    check_not_binary(file, &text)?;

    // Some tools add a mark to a file that has one. Trimming in place spares a copy of the text.
    let marks = text.len() - text.trim_start_matches(BYTE_ORDER_MARK).len();
    text.drain(..marks);
    text.truncate(text.trim_end_matches(DOS_END).len());
    if text.contains('\r') {
        text = text
            .replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n");
    }
    Ok(text)
}

/// In UTF-16, the high byte of each ASCII character is zero.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let zeros_from = |offset: usize| {
        let every_other = sample.iter().skip(offset).step_by(2);
        every_other.filter(|&&byte| byte == 0).count()
    };
    let even_zeros = zeros_from(0);
    let odd_zeros = zeros_from(1);
    if even_zeros == 0 && odd_zeros > sample.len() / 4 {
        UTF_16LE
    } else if odd_zeros == 0 && even_zeros > sample.len() / 4 {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Decodes a stream that arrives in arbitrary pieces.
#[derive(Default)]
pub struct Decoder {
    /// Bytes that have arrived and are not decoded yet.
    pending: Vec<u8>,
    /// Known from the first few bytes.
    encoding: Option<StreamEncoding>,
}

/// In bytes. Noise is not this long.
const LONGEST_FIRST_LINE: usize = 1 << 16;

enum StreamEncoding {
    Utf16(encoding_rs::Decoder),
    /// Bytes that are not valid UTF-8 are read as Windows-1252.
    Utf8,
}

impl StreamEncoding {
    /// Goes by a byte order mark, or by the zero bytes of two first characters in ASCII. One zero
    /// byte is not enough, since a serial line may give that when it is opened. `None` if more bytes
    /// are needed, which they never are once a line has ended.
    fn guess(start: &[u8]) -> Option<Self> {
        let has_line_end = start.iter().any(|byte| b"\r\n".contains(byte));
        Some(match start {
            [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Self::Utf16(UTF_16LE.new_decoder()),
            [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Self::Utf16(UTF_16BE.new_decoder()),
            _ if start.len() < 4 && !has_line_end => return None,
            _ => Self::Utf8,
        })
    }

    /// As [`Self::guess`], for a stream that may begin with noise. It is UTF-16 only if its first line
    /// also ends in that encoding.
    fn guess_from_first_line(start: &[u8]) -> Option<Self> {
        let guess = Self::guess(start)?;
        let Self::Utf16(decoder) = &guess else {
            return Some(guess);
        };
        let Some(end) = start.iter().position(|byte| b"\r\n".contains(byte)) else {
            let may_wait = start.len() < LONGEST_FIRST_LINE;
            return if may_wait { None } else { Some(guess) };
        };
        let pair = &start[end - end % 2..];
        let ends_in_utf16 = if decoder.encoding() == UTF_16LE {
            matches!(pair, [b'\r' | b'\n', 0, ..])
        } else {
            matches!(pair, [0, b'\r' | b'\n', ..])
        };
        Some(if ends_in_utf16 { guess } else { Self::Utf8 })
    }
}

impl Decoder {
    /// The text that is whole so far. No bytes mean the end of the stream.
    pub fn feed(&mut self, file: &str, bytes: &[u8]) -> Result<String, Error> {
        let text = self.decode_more(bytes, StreamEncoding::guess);
        check_not_binary(file, &text)?;
        Ok(text)
    }

    /// As [`Self::feed`], for a caller to whom a zero byte spoils only its line.
    pub fn feed_with_zero_bytes(&mut self, bytes: &[u8]) -> String {
        self.decode_more(bytes, StreamEncoding::guess_from_first_line)
    }

    fn decode_more(&mut self, bytes: &[u8], guess: fn(&[u8]) -> Option<StreamEncoding>) -> String {
        let is_end = bytes.is_empty();
        self.pending.extend(bytes);
        if self.encoding.is_none() {
            self.encoding = guess(&self.pending);
        }
        if self.encoding.is_none() && is_end {
            self.encoding = StreamEncoding::guess(&self.pending);
        }
        if self.encoding.is_none() && !is_end {
            return String::new();
        }
        let encoding = self.encoding.get_or_insert(StreamEncoding::Utf8);
        // `decode_to_string` does not grow the string, so there must be room for all it may write.
        let mut text = String::with_capacity(2 * self.pending.len() + 8);
        let consumed = match encoding {
            StreamEncoding::Utf16(decoder) => {
                let (_, consumed, _) = decoder.decode_to_string(&self.pending, &mut text, is_end);
                consumed
            }
            StreamEncoding::Utf8 => {
                let whole = if is_end {
                    &self.pending
                } else {
                    without_open_character(&self.pending)
                };
                push_utf8_or_windows_1252(whole, &mut text);
                whole.len()
            }
        };
        self.pending.drain(..consumed);
        text
    }
}

/// Leaves out a last character of UTF-8 that the next piece may continue.
fn without_open_character(bytes: &[u8]) -> &[u8] {
    if bytes.last().is_none_or(u8::is_ascii) {
        return bytes;
    }
    let is_leading_byte = |byte: &u8| *byte >= 0xc0;
    match bytes.iter().rev().take(3).position(is_leading_byte) {
        Some(from_end) => &bytes[..bytes.len() - from_end - 1],
        None => bytes,
    }
}

fn push_utf8_or_windows_1252(bytes: &[u8], text: &mut String) {
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        let (others, _) = WINDOWS_1252.decode_without_bom_handling(chunk.invalid());
        text.push_str(&others);
    }
}

fn check_not_binary(file: &str, text: &str) -> Result<(), Error> {
    if text.contains('\0') {
        let message = "this is a binary file, or text in an encoding that Relent does not read";
        return Err(Error::in_file(file, message).with_help("save or export it as UTF-8 text"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decodes_what_editors_save() {
        let utf16: Vec<u8> = "é,b\r\n"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        let marked = [&[0xff, 0xfe][..], &utf16].concat();
        for bytes in [&utf16[..], &marked, b"\xe9,b\r", "\u{feff}é,b\n".as_bytes()] {
            assert_eq!(decode("f", bytes.to_vec()).unwrap(), "é,b\n");
        }
        assert!(
            decode("f", b"\x7fELF\0\0\0\x01".to_vec())
                .unwrap_err()
                .to_string()
                .contains("binary")
        );
    }
}
