//! Source files, places in them, and messages that point at those places.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde::{Deserialize, Serialize};

use crate::caution::{Caution, Cautions};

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
    /// For a value, the script that it is given to.
    pub(crate) script: Option<PathBuf>,
}

impl Source {
    /// The file that this source means by `name`.
    pub(crate) fn resolve(&self, name: &str) -> PathBuf {
        let path = self.script.as_ref().unwrap_or(&self.path);
        path.parent().map_or_else(|| name.into(), |folder| folder.join(name))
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
    pub(crate) doubt: Option<Box<Doubt>>,
}

/// What makes a warning part of a result.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Doubt {
    pub(crate) caution: Caution,
    /// The top-level name that it arose under, or `report` or `expect`.
    pub(crate) binding: String,
    /// The cells of a grid that it applies to, such as `k: 3, m: 30`; of very many, the first ones.
    pub(crate) cells: Vec<String>,
    /// How many cells there are in all.
    pub(crate) count: usize,
    /// An accepted warning is stored, and not shown.
    pub(crate) is_accepted: bool,
}

impl Doubt {
    /// "in the cell [k: 0], and likewise in [k: 1]". The figures of a message are the first cell's.
    pub(crate) fn some_cells(&self) -> Option<String> {
        const MOST: usize = 3;
        let (first, others) = self.cells.split_first()?;
        let shown = others.iter().take(MOST).map(|cell| format!("[{cell}]"));
        let more = (self.count > MOST + 1).then(|| format!("{} more", self.count - MOST - 1));
        let likewise = if others.is_empty() { "" } else { ", and likewise in " };
        Some(format!(
            "in the cell [{first}]{likewise}{}",
            crate::suggest::listing(shown.chain(more), "and")
        ))
    }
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
            doubt: None,
        }
    }

    pub(crate) fn error(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, Some(span), message)
    }

    pub(crate) fn warning(caution: Caution, span: Span, message: impl Into<String>) -> Self {
        let (binding, cells) = (String::new(), Vec::new());
        let doubt = Doubt { caution, binding, cells, count: 0, is_accepted: false };
        Self { doubt: Some(Box::new(doubt)), ..Self::new(Severity::Warning, Some(span), message) }
    }

    pub(crate) fn of_binding(mut self, name: &str) -> Self {
        self.doubt.iter_mut().for_each(|doubt| name.clone_into(&mut doubt.binding));
        self
    }

    /// Marks a warning as accepted, if it is one of these.
    pub(crate) fn unless(mut self, accepted: Cautions) -> Self {
        self.doubt.iter_mut().for_each(|own| own.is_accepted |= accepted.contains(own.caution));
        self
    }

    pub(crate) fn is_accepted(&self) -> bool {
        self.doubt.as_ref().is_some_and(|doubt| doubt.is_accepted)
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

    /// Points at the calls, the innermost first, of the functions that it arose in.
    pub(crate) fn within(self, calls: &[Span]) -> Self {
        calls.iter().fold(self, |said, call| said.related(*call, "in this call"))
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
        let name = self.doubt.iter().map(|doubt| doubt.caution.name());
        group = group.elements(name.map(|name| {
            Level::NOTE
                .message(format!("`fracpipe help {name}` explains this, and how to accept it"))
        }));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group]) + "\n"
    }
}

/// Text that may quote a data file, without the characters that drive a terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}")
}

/// Each diagnostic that is not accepted, with an empty line after it.
pub(crate) fn render_all(diagnostics: &[Diagnostic], sources: &[Source], colour: bool) -> String {
    const MOST: usize = 100;
    let diagnostics: Vec<_> = diagnostics.iter().filter(|one| !one.is_accepted()).collect();
    let mut text: String =
        diagnostics.iter().take(MOST).map(|one| one.render(sources, colour) + "\n").collect();
    if diagnostics.len() > MOST {
        text += &format!("{} more messages are not shown\n\n", diagnostics.len() - MOST);
    }
    text
}
