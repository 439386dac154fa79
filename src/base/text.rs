//! Keeping users' text inert wherever it is shown, and small turns of phrase.

use std::borrow::Cow;
use std::fmt;

fn acts_on_display(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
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
    format!(
        "`{}{}`",
        inert(&start),
        if start.len() < text.len() { "..." } else { "" }
    )
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let allowed = (name.len() / 3).clamp(1, 3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed && name.len() < 200)
        .map(|candidate| {
            (
                strsim::osa_distance(&name, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// `a`, `a and b`, `a, b and c`.
pub fn listed(items: impl IntoIterator<Item = impl fmt::Display>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        None => "nothing".to_owned(),
        Some((last, [])) => last.clone(),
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
    fn escape_sequences_are_disarmed() {
        assert_eq!(inert("a\x1b[2J\u{202e}\tb"), "a\u{fffd}[2J\u{fffd} b");
    }
}
