//! Reads measurements, which may have a decimal comma or marks between thousands.

use std::cell::Cell;

/// Remembers which decimal mark a log has shown.
#[derive(Clone, Default)]
pub struct NumberReader {
    decimal_mark: Cell<Option<char>>,
}

/// Whether `text` is a number that no Boolean would be logged as.
pub fn is_measurement(text: &str) -> bool {
    let readings = NumberReader::default().read(text);
    readings.is_some_and(|[number, _]| number != 0.0 && number != 1.0)
}

/// Whether `text` is a whole number with `mark` between its thousands.
fn is_grouped(text: &str, mark: char) -> bool {
    let mut groups = text.trim_start_matches(['-', '+']).split(mark);
    let is_digits = |group: &str| group.bytes().all(|digit| digit.is_ascii_digit());
    let first = groups.next().unwrap_or_default();
    (1..=3).contains(&first.len())
        && is_digits(first)
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

impl NumberReader {
    /// The two numbers that `text` may be. They differ only if it is like `12,500`, and the log has
    /// not shown its decimal mark.
    pub fn read(&self, text: &str) -> Option<[f64; 2]> {
        let parse = |text: &str| text.parse::<f64>().ok().filter(|number| !number.is_nan());
        let Some(position) = text.rfind([',', '.']) else {
            return parse(text).map(|number| [number; 2]);
        };
        let mark = if text[position..].starts_with(',') {
            ','
        } else {
            '.'
        };
        let other_mark = if mark == ',' { '.' } else { ',' };
        let whole = &text[..position];
        if whole.contains(other_mark) && !is_grouped(whole, other_mark) {
            return None;
        }
        let as_decimal = parse(&text.replace(other_mark, "").replace(mark, "."));
        if !is_grouped(text, mark) {
            let number = as_decimal?;
            self.decimal_mark.set(Some(mark));
            return Some([number; 2]);
        }
        let as_thousands = parse(&text.replace(mark, ""))?;
        Some(match (as_decimal, self.decimal_mark.get()) {
            (None, _) => [as_thousands; 2],
            (_, Some(known)) if known != mark => [as_thousands; 2],
            (Some(number), None) if mark == ',' => [number, as_thousands],
            (Some(number), _) => [number; 2],
        })
    }
}
