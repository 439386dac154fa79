//! Bad input, with its place and cause.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::text::inert;

/// Why an input was refused. It displays as the source line with a caret where there is one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Details {
    message: String,
    file: Option<String>,
    line: Option<usize>,
    excerpt: Option<(String, Range<usize>)>,
    help: Option<String>,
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

    /// An error at the bytes `span` of `source`.
    pub(crate) fn at(
        file: &str,
        source: &str,
        span: Range<usize>,
        message: impl Into<String>,
    ) -> Self {
        let start = source.floor_char_boundary(span.start);
        let line_start = source[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = source[start..]
            .find('\n')
            .map_or(source.len(), |at| start + at);
        let end = source.floor_char_boundary(span.end.clamp(start, line_end.min(start + 400)));
        let tail_end = source.floor_char_boundary(line_end.min(end + 200));
        let [before, marked, after] =
            [line_start..start, start..end, end..tail_end].map(|part| inert(&source[part]));
        let mut error = Self::on_line(file, line_of(source, start), message);
        error.0.excerpt = Some((
            format!("{before}{marked}{after}"),
            before.len()..before.len() + marked.len(),
        ));
        error
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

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

pub fn line_of(source: &str, offset: usize) -> usize {
    1 + source.as_bytes()[..offset]
        .iter()
        .filter(|&&byte| byte == b'\n')
        .count()
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details {
            message,
            file,
            line,
            excerpt,
            help,
        } = &*self.0;
        let message = inert(message);
        match (file.as_deref().map(inert), line, excerpt) {
            (Some(file), Some(line), Some((source, span))) => {
                let mark = AnnotationKind::Primary.span(span.clone());
                let snippet = Snippet::source(source)
                    .line_start(*line)
                    .path(&*file)
                    .annotation(mark);
                f.write_str(
                    &Renderer::plain()
                        .render(&[Level::ERROR.primary_title(&*message).element(snippet)]),
                )?;
            }
            (Some(file), Some(line), None) => write!(f, "error: {file}:{line}: {message}")?,
            (Some(file), None, _) => write!(f, "error: {file}: {message}")?,
            (None, ..) => write!(f, "error: {message}")?,
        }
        help.as_ref()
            .map_or(Ok(()), |help| write!(f, "\nhelp: {}", inert(help)))
    }
}

impl std::error::Error for Error {}
