//! Styles by role, and glyphs. Only the terminal's own palette is used, so that light and dark
//! backgrounds both work. Whatever a colour says, a glyph or a word says too.

use std::ops::RangeInclusive;

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};
use ratatui::text::Span;

use crate::base::inert;
use crate::record::Status;

pub const PLAIN: Style = Style::new();
pub const STRONG: Style = Style::new().add_modifier(Modifier::BOLD);
pub const FAINT: Style = Style::new().add_modifier(Modifier::DIM);
pub const GOOD: Style = Style::new().fg(Color::Green);
pub const BAD: Style = Style::new().fg(Color::Red);
pub const ACCENT: Style = Style::new().fg(Color::Cyan);
pub const KEYWORD: Style = Style::new().fg(Color::Magenta);
pub const SELECTED: Style = Style::new().add_modifier(Modifier::REVERSED);
pub const ADDED: Style = GOOD
    .add_modifier(Modifier::BOLD)
    .add_modifier(Modifier::UNDERLINED);
pub const REMOVED: Style = BAD
    .add_modifier(Modifier::BOLD)
    .add_modifier(Modifier::UNDERLINED);

/// Unicode's block of box-drawing characters.
const BOX_DRAWING: RangeInclusive<char> = '\u{2500}'..='\u{257f}';

/// Styles `text`, with its control characters made harmless. All text must reach the screen through
/// here, because names and values come from users' files.
pub fn span(text: impl AsRef<str>, style: Style) -> Span<'static> {
    Span::styled(inert(text.as_ref()).into_owned(), style)
}

pub fn glyph(status: Status) -> Span<'static> {
    match status {
        Status::Solution => span("★", GOOD.patch(STRONG)),
        Status::Realisable => span("●", GOOD),
        Status::Unrealisable => span("✗", BAD),
        Status::Queued => span("○", ACCENT),
        Status::Pruned => span("⊘", FAINT),
        Status::Redundant => span("≈", FAINT),
        Status::Unknown => span("?", KEYWORD),
    }
}

/// What the terminal cannot show. The default has no limits.
#[derive(Clone, Copy, Default)]
pub struct TerminalLimits {
    pub is_ascii: bool,
    pub is_colourless: bool,
}

fn in_ascii(symbol: &str) -> &'static str {
    match symbol {
        "─" | "━" => "-",
        "│" | "┃" => "|",
        "★" => "*",
        "●" | "✓" => "+",
        "✗" => "x",
        "○" => "o",
        "⊘" => "/",
        "≈" => "=",
        "▁" => "_",
        "▸" | "▶" | "›" => ">",
        "▾" | "↓" => "v",
        "↑" => "^",
        "‹" => "<",
        "·" | "…" => ".",
        "└" | "╰" => "`",
        _ if symbol.starts_with(|c| BOX_DRAWING.contains(&c)) => "+",
        _ => "?",
    }
}

impl TerminalLimits {
    /// Replaces the symbols and colours of a finished frame that the terminal cannot show.
    pub fn apply_to(self, buffer: &mut Buffer) {
        for cell in &mut buffer.content {
            if self.is_ascii && !cell.symbol().is_ascii() {
                cell.set_symbol(in_ascii(cell.symbol()));
            }
            if self.is_colourless {
                cell.set_fg(Color::Reset).set_bg(Color::Reset);
            }
        }
    }
}
