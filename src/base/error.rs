//! The error for bad input, with its place and cause.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::text::inert;

/// An excerpt underlines at most this many bytes.
const MAX_UNDERLINED_BYTES: usize = 400;
/// After those, it shows at most this many more of the line.
const MAX_TRAILING_BYTES: usize = 200;

/// Why an input was refused. It displays as the source line with a caret where there is one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

/// Boxed, so that a `Result` with an error stays small.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Details {
    message: String,
    file: Option<String>,
    line: Option<usize>,
    excerpt: Option<SourceLine>,
    help: Option<String>,
    /// Lines of a file that the help offers.
    sample: Vec<String>,
}

/// The line of source on which an error starts, made safe to display.
#[derive(Clone, Debug, PartialEq, Eq)]
struct SourceLine {
    text: String,
    /// The bytes of `text` that are at fault.
    underlined: Range<usize>,
}

impl SourceLine {
    /// `span` is cut off at the end of its first line. It must start on a character boundary.
    fn around(source: &str, span: Range<usize>) -> Self {
        let start = span.start;
        let line_start = source[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = source[start..]
            .find('\n')
            .map_or(source.len(), |at| start + at);
        let latest_end = line_end.min(start + MAX_UNDERLINED_BYTES);
        let end = source.floor_char_boundary(span.end.clamp(start, latest_end));
        let shown_end = source.floor_char_boundary(line_end.min(end + MAX_TRAILING_BYTES));

        // Making text inert can change its length, so the parts are measured afterwards.
        let before = inert(&source[line_start..start]);
        let at_fault = inert(&source[start..end]);
        let after = inert(&source[end..shown_end]);
        Self {
            text: format!("{before}{at_fault}{after}"),
            underlined: before.len()..before.len() + at_fault.len(),
        }
    }

    /// `message` above this line, as a compiler would show it.
    fn render(&self, file: &str, line: usize, message: &str) -> String {
        let snippet = Snippet::source(&self.text)
            .line_start(line)
            .path(file)
            .annotation(AnnotationKind::Primary.span(self.underlined.clone()));
        let report = Level::ERROR.primary_title(message).element(snippet);
        Renderer::plain().render(&[report])
    }
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            message: message.into(),
            ..Details::default()
        }))
    }

    pub(crate) fn in_file(file: &str, message: impl Into<String>) -> Self {
        let mut error = Self::new(message);
        error.0.file = Some(file.to_owned());
        error
    }

    pub(crate) fn on_line(file: &str, line: usize, message: impl Into<String>) -> Self {
        let mut error = Self::in_file(file, message);
        error.0.line = Some(line);
        error
    }

    /// The same error, with this place.
    pub(crate) fn placed_on_line(mut self, file: &str, line: usize) -> Self {
        self.0.file = Some(file.to_owned());
        self.0.line = Some(line);
        self
    }

    /// An error at the bytes `span` of `source`.
    pub(crate) fn at(
        file: &str,
        source: &str,
        span: Range<usize>,
        message: impl Into<String>,
    ) -> Self {
        let start = source.floor_char_boundary(span.start);
        let mut error = Self::on_line(file, line_of(source, start), message);
        error.0.excerpt = Some(SourceLine::around(source, start..span.end));
        error
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn with_sample(mut self, lines: Vec<String>) -> Self {
        self.0.sample = lines;
        self
    }

    /// The same error, at a `place` in a file that has no lines.
    #[cfg(feature = "cli")]
    pub(crate) fn within(mut self, place: &str) -> Self {
        self.0.message = format!("{place}: {}", self.0.message);
        self
    }

    /// Asks whether `name` was meant, if there is one. That replaces any earlier help.
    pub(crate) fn suggesting(self, name: Option<&str>) -> Self {
        match name {
            Some(name) => self.with_help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// The cause, in one sentence.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file at fault, if there is one.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }
}

/// The line, counted from 1, that the byte at `offset` is on.
pub fn line_of(source: &str, offset: usize) -> usize {
    let before = &source.as_bytes()[..offset];
    1 + before.iter().filter(|&&byte| byte == b'\n').count()
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let details = &*self.0;
        let message = inert(&details.message);
        let file = details.file.as_deref().map(inert);
        match (file, details.line, &details.excerpt) {
            (Some(file), Some(line), Some(excerpt)) => {
                f.write_str(&excerpt.render(&file, line, &message))?;
            }
            (Some(file), Some(line), None) => write!(f, "error: {file}:{line}: {message}")?,
            (Some(file), None, _) => write!(f, "error: {file}: {message}")?,
            (None, ..) => write!(f, "error: {message}")?,
        }
        if let Some(help) = &details.help {
            write!(f, "\nhelp: {}", inert(help))?;
        }
        for line in &details.sample {
            write!(f, "\n    {}", inert(line))?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}
