//! Source files, places in them, and messages that point at those places.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde::{Deserialize, Serialize};

/// A range of bytes in one source.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Span {
    pub(crate) source: usize,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Span {
    pub(crate) fn new(source: usize, range: Range<usize>) -> Self {
        Self { source, start: range.start, end: range.end }
    }

    /// The smallest span that covers both.
    pub(crate) fn to(self, other: Self) -> Self {
        Self {
            source: self.source,
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// Shows no position, so that two trees that differ only in layout have the same `Debug` text.
impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Span")
    }
}

/// A script file, or a value given on the command line.
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) path: PathBuf,
    pub(crate) text: String,
    pub(crate) is_file: bool,
}

impl Source {
    /// The file that this source means by `name`.
    pub(crate) fn resolve(&self, name: &str) -> PathBuf {
        self.path.parent().map_or_else(|| name.into(), |folder| folder.join(name))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Diagnostic {
    pub(crate) severity: Severity,
    pub(crate) message: String,
    pub(crate) span: Option<Span>,
    /// Other places that bear on it, each with a label.
    pub(crate) related: Vec<(Span, String)>,
    pub(crate) notes: Vec<String>,
    pub(crate) hint: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(severity: Severity, span: Option<Span>, message: impl Into<String>) -> Self {
        Self {
            severity,
            message: message.into(),
            span,
            related: Vec::new(),
            notes: Vec::new(),
            hint: None,
        }
    }

    pub(crate) fn error(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, Some(span), message)
    }

    /// An error that belongs to no line of a script.
    pub(crate) fn general(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, None, message)
    }

    pub(crate) fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    pub(crate) fn maybe_hint(self, hint: Option<String>) -> Self {
        Self { hint, ..self }
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    pub(crate) fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The message with its lines of source, in the manner of rustc.
    pub(crate) fn render(&self, sources: &[Source], colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let mut group = Group::with_title(level.primary_title(&self.message));
        let mut shown: Vec<usize> = Vec::new();
        for index in self
            .span
            .iter()
            .chain(self.related.iter().map(|(span, _)| span))
            .map(|span| span.source)
        {
            let Some(source) = sources.get(index).filter(|_| !shown.contains(&index)) else {
                continue;
            };
            shown.push(index);
            let within =
                |span: &Span| span.source == index && source.text.get(span.range()).is_some();
            let primary =
                self.span.filter(within).map(|span| AnnotationKind::Primary.span(span.range()));
            let related = self.related.iter().filter(|(span, _)| within(span));
            let related = related
                .map(|(span, label)| AnnotationKind::Context.span(span.range()).label(label));
            let snippet = Snippet::source(&source.text).path(source.path.to_string_lossy());
            group = group.element(snippet.annotations(primary).annotations(related));
        }
        group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(printable(note))));
        group = group.elements(self.hint.iter().map(|hint| Level::HELP.message(printable(hint))));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group]) + "\n"
    }
}

/// Text that may quote a data file, without the characters that drive a terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}")
}

/// Each diagnostic, with an empty line after it.
pub(crate) fn render_all(diagnostics: &[Diagnostic], sources: &[Source], colour: bool) -> String {
    const MOST: usize = 100;
    let mut text: String =
        diagnostics.iter().take(MOST).map(|one| one.render(sources, colour) + "\n").collect();
    if diagnostics.len() > MOST {
        text += &format!("{} more messages are not shown\n\n", diagnostics.len() - MOST);
    }
    text
}
