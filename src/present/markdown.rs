//! Pieces of Markdown. Text from users' files is escaped, so that it cannot become markup.

use crate::base::inert;

/// The characters that can be markup wherever they stand.
const ALWAYS_ESCAPED: &str = "\\`*[]<>&|#~$!";

/// Text that Markdown shows as it is.
pub fn escape(text: &str) -> String {
    let characters: Vec<char> = inert(text).chars().collect();
    let mut escaped = String::new();
    for (position, &character) in characters.iter().enumerate() {
        // Leading spaces could indent the line into a code block.
        if position == 0 && character == ' ' {
            escaped += "&#32;";
            continue;
        }
        let before = &characters[..position];
        let next = characters.get(position + 1).copied();
        if is_markup(before, character, next) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

/// Whether `character` could be read as markup between the text `before` it and the `next` one.
fn is_markup(before: &[char], character: char, next: Option<char>) -> bool {
    match character {
        // Emphasis, unless it is inside a word.
        '_' => {
            let follows_letter = before.last().is_some_and(|c| c.is_alphanumeric());
            let precedes_letter = next.is_some_and(char::is_alphanumeric);
            !(follows_letter && precedes_letter)
        }
        // An item of a numbered list.
        '.' | ')' => !before.is_empty() && before.iter().all(|&c| c.is_ascii_digit() || c == ' '),
        // A bullet, or the line under a heading.
        '-' | '+' | '=' => before.iter().all(|&c| c == ' '),
        // A URL, which would become a link.
        ':' => next == Some('/'),
        _ => ALWAYS_ESCAPED.contains(character),
    }
}

/// `text` as inline code. A backtick in it would end the code, so it becomes an apostrophe.
pub fn code(text: &str) -> String {
    format!("`{}`", inert(text).replace('`', "'"))
}

pub fn section(heading: &str, body: &str) -> String {
    format!("## {heading}\n\n{body}")
}

/// A list of `items`, which are Markdown already.
pub fn bullets(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    items
        .into_iter()
        .map(|item| format!("- {}\n", item.as_ref()))
        .collect()
}

/// A table's row of `cells`, which are Markdown already.
pub fn table_row(cells: &[String]) -> String {
    format!("| {} |\n", cells.join(" | "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_is_escaped() {
        assert_eq!(
            ["1. x.csv", "- x", "v1.2"].map(escape),
            ["1\\. x.csv", "\\- x", "v1.2"]
        );
        assert_eq!(
            escape("a_b _c_ <b>[x](http://y)|\n"),
            "a_b \\_c\\_ \\<b\\>\\[x\\](http\\://y)\\|\u{fffd}"
        );
    }
}
