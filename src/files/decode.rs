//! Decoding the encodings that editors and loggers save in.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::Error;

/// Decodes UTF-8, UTF-16 or Windows-1252, and turns every line end into `\n`.
pub fn decode(file: &str, bytes: Vec<u8>) -> Result<String, Error> {
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (guess_encoding(&bytes), 0));
    let decoded = match encoding == UTF_8 {
        true => String::from_utf8(bytes).ok(),
        false => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .map(Cow::into_owned),
    };
    let Some(mut text) = decoded else {
        return Err(Error::in_file(
            file,
            format!("the file is marked as {} but is damaged", encoding.name()),
        ));
    };
    if text.contains('\0') {
        return Err(binary(file));
    }
    // Tools add marks on top of each other's, and Ctrl-Z ends old DOS files. A long trace is not copied for this.
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    text.truncate(text.trim_end_matches('\u{1a}').len());
    Ok(if text.contains('\r') {
        text.replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n")
    } else {
        text
    })
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(256)];
    let zeros = |offset: usize| {
        head.iter()
            .skip(offset)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    match (zeros(0), zeros(1)) {
        (0, odd) if odd > head.len() / 4 => UTF_16LE,
        (even, 0) if even > head.len() / 4 => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// Decodes a stream that arrives in arbitrary pieces. Bytes that are not UTF-8 are read as Windows-1252.
#[derive(Default)]
pub struct Decoder {
    pending: Vec<u8>,
    /// Once it is known: the decoder of UTF-16, or none for bytes.
    wide: Option<Option<encoding_rs::Decoder>>,
}

impl Decoder {
    /// The text that is whole so far. No bytes mean the end of the stream.
    pub fn feed(&mut self, file: &str, bytes: &[u8]) -> Result<String, Error> {
        self.pending.extend(bytes);
        if self.wide.is_none() && self.pending.len() < 2 && !bytes.is_empty() {
            return Ok(String::new());
        }
        let wide = self.wide.get_or_insert_with(|| match self.pending[..] {
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => Some(UTF_16LE.new_decoder()),
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => Some(UTF_16BE.new_decoder()),
            _ => None,
        });
        let mut text = String::with_capacity(2 * self.pending.len() + 8);
        let whole = match wide {
            Some(decoder) => {
                decoder
                    .decode_to_string(&self.pending, &mut text, bytes.is_empty())
                    .1
            }
            None => {
                let open = self
                    .pending
                    .iter()
                    .rev()
                    .take(3)
                    .position(|&byte| byte >= 0xc0)
                    .filter(|_| !bytes.is_empty() && bytes[bytes.len() - 1] >= 0x80);
                let whole = self.pending.len() - open.map_or(0, |back| back + 1);
                for chunk in self.pending[..whole].utf8_chunks() {
                    text.extend([
                        chunk.valid(),
                        &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0,
                    ]);
                }
                whole
            }
        };
        self.pending.drain(..whole);
        if text.contains('\0') {
            Err(binary(file))
        } else {
            Ok(text)
        }
    }
}

fn binary(file: &str) -> Error {
    Error::in_file(
        file,
        "this is a binary file, or text in an encoding that Relent does not read",
    )
    .with_help("save or export it as UTF-8 text")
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
