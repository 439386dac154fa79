//! Decoding users' files, and keeping their text inert wherever it is shown.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::Error;

/// Decodes UTF-8, UTF-16 or Windows-1252, and turns every line end into `\n`.
pub fn decode(file: &str, bytes: Vec<u8>) -> Result<String, Error> {
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (guess_encoding(&bytes), 0));
    let decoded = match encoding == UTF_8 {
        true => String::from_utf8(bytes).ok(),
        false => encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]).map(Cow::into_owned),
    };
    let Some(mut text) = decoded else {
        return Err(Error::in_file(file, format!("the file is marked as {} but is damaged", encoding.name())));
    };
    if text.contains('\0') {
        return Err(Error::in_file(file, "this is a binary file, or text in an encoding that Relent does not read")
            .with_help("save it as UTF-8"));
    }
    // Tools add marks on top of each other's, and Ctrl-Z ends old DOS files. A long trace is not copied for this.
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    text.truncate(text.trim_end_matches('\u{1a}').len());
    Ok(if text.contains('\r') { text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(256)];
    let zeros = |offset: usize| head.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0, odd) if odd > head.len() / 4 => UTF_16LE,
        (even, 0) if even > head.len() / 4 => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

fn acts_on_display(c: char) -> bool {
    c.is_control() || matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// One line of text that cannot move the cursor, change colours or reverse its direction.
pub fn inert(text: &str) -> Cow<'_, str> {
    if !text.contains(acts_on_display) {
        return Cow::Borrowed(text);
    }
    let visible = |c| match c {
        '\t' => ' ',
        c if acts_on_display(c) => '\u{fffd}',
        c => c,
    };
    Cow::Owned(text.chars().map(visible).collect())
}

/// Like [`inert`], but line breaks stay.
pub fn inert_lines(text: &str) -> String {
    text.split('\n').map(inert).collect::<Vec<_>>().join("\n")
}

/// The start of a user's word, short enough to quote in a message.
pub fn quoted(text: &str) -> String {
    let start: String = text.chars().take(60).collect();
    format!("`{}{}`", inert(&start), if start.len() < text.len() { "..." } else { "" })
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let allowed = (name.len() / 3).clamp(1, 3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed && name.len() < 200)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// `a`, `a and b`, `a, b and c`.
pub fn listed<S: AsRef<str>>(items: impl IntoIterator<Item = S>) -> String {
    let items: Vec<S> = items.into_iter().collect();
    match items.iter().map(AsRef::as_ref).collect::<Vec<_>>().split_last() {
        None => "nothing".to_owned(),
        Some((last, [])) => (*last).to_owned(),
        Some((last, rest)) => format!("{} and {last}", rest.join(", ")),
    }
}

/// `1 game`, `2 games`, `3 families`.
pub fn counted(count: usize, noun: &str) -> String {
    match noun.strip_suffix("ly") {
        _ if count == 1 => format!("1 {noun}"),
        Some(stem) => format!("{count} {stem}lies"),
        None => format!("{count} {noun}s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decodes_what_editors_save() {
        let utf16: Vec<u8> = "é,b\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let marked = [&[0xff, 0xfe][..], &utf16].concat();
        for bytes in [&utf16[..], &marked, b"\xe9,b\r", "\u{feff}é,b\n".as_bytes()] {
            assert_eq!(decode("f", bytes.to_vec()).unwrap(), "é,b\n");
        }
        assert!(decode("f", b"\x7fELF\0\0\0\x01".to_vec()).unwrap_err().to_string().contains("binary"));
    }

    #[test]
    fn escape_sequences_are_disarmed() {
        assert_eq!(inert("a\x1b[2J\u{202e}\tb"), "a\u{fffd}[2J\u{fffd} b");
    }
}
