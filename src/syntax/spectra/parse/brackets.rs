//! Measures how deeply brackets nest before pest runs, since pest recurses into them with no limit.

use crate::base::{Error, limits};

/// The deepest nesting of brackets outside comments and quotes. It is an error if that is past the
/// limit, or if a comment is never closed.
pub fn deepest_nesting(file_name: &str, text: &str) -> Result<usize, Error> {
    let bytes = text.as_bytes();
    let mut depth: usize = 0;
    let mut deepest = 0;
    let mut offset = 0;
    while offset < bytes.len() {
        let token_length = match &bytes[offset..] {
            [b'/', b'/', ..] | [b'-', b'-', ..] => line_comment_length(&text[offset..]),
            [b'/', b'*', ..] => block_comment_length(&text[offset..]).ok_or_else(|| {
                let message = "syntax error: this comment is never closed";
                Error::at(file_name, text, offset..offset + 2, message)
            })?,
            [quote @ (b'"' | b'\''), after_quote @ ..] => quotation_length(*quote, after_quote),
            [b'(' | b'[' | b'{', ..] => {
                depth += 1;
                1
            }
            [b')' | b']' | b'}', ..] => {
                depth = depth.saturating_sub(1);
                1
            }
            _ => 1,
        };
        if depth > limits::NESTING {
            let message = format!("brackets nest more than {} deep", limits::NESTING);
            return Err(Error::at(file_name, text, offset..offset + 1, message));
        }
        deepest = deepest.max(depth);
        offset += token_length;
    }
    Ok(deepest)
}

fn line_comment_length(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

/// `None` if the comment that `text` starts with is never closed.
fn block_comment_length(text: &str) -> Option<usize> {
    let body_length = text.strip_prefix("/*")?.find("*/")?;
    Some("/*".len() + body_length + "*/".len())
}

/// A quotation ends at the same quote, or at the end of the line. A quote that meets neither stands
/// for itself alone.
fn quotation_length(quote: u8, after_quote: &[u8]) -> usize {
    let body_length = after_quote
        .iter()
        .position(|&byte| byte == quote || byte == b'\n');
    match body_length {
        Some(body_length) => body_length + 2,
        None => 1,
    }
}
