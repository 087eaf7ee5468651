//! Errors, warnings and notes that point at a place in a script, and how a terminal shows them.
//!
//! The parser, the checker (which finds mistakes before a run) and the interpreter all report
//! through [`Diagnostic`]. The texts that a study is read from are kept in one list of
//! [`ScriptSource`]s: its script, any imported scripts, and any values that `--set name=value`
//! gives on the command line. A [`Span`] is a range of bytes in one of them.
//!
//! A warning about a result has a *caution*, the name of its kind. A script can *accept* a caution,
//! and warnings of that kind are then stored with the results but not shown. A warning may apply to
//! only some *cells* of a *grid*: a grid is the result of a loop (a `for` or `simulate` block), and
//! a cell is one combination of the values of its loop variables.
//!
//! The module `digest` groups the warnings of a run, and `listing` writes all its messages.

mod digest;
mod listing;

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde::{Deserialize, Serialize};

pub(crate) use self::digest::{FEW_GROUPS, WarningGroup, WarningText, is_worded_alike, topics};
pub(crate) use self::listing::{WarningDetail, render_all};
use crate::caution::{Caution, Cautions};

/// The characters that the names of a warning's cells may take on one line of a terminal.
const CELLS_WIDTH: usize = 100;

/// A range of bytes in one source.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Span {
    /// The index of the source in the study's list. The main script is 0.
    pub(crate) source: usize,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Span {
    pub(crate) fn new(source: usize, range: Range<usize>) -> Self {
        Self { source, start: range.start, end: range.end }
    }

    /// The smallest span that covers this one and `other`, which must be in the same source.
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

/// Shows no position, so that the syntax trees of two scripts that differ only in spacing have the
/// same `Debug` text.
impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Span")
    }
}

/// A script file, or a value given on the command line.
#[derive(Debug)]
pub(crate) struct ScriptSource {
    /// The file's path, or for a value the label that messages show in its place, as `--set n`.
    pub(crate) path: PathBuf,
    /// The contents of the file, or the value as it was written.
    pub(crate) text: String,
    pub(crate) is_file: bool,
    /// For a value, the path of the main script, to which any file that it names is relative.
    pub(crate) script: Option<PathBuf>,
}

impl ScriptSource {
    /// The path of the file that this source calls `name`, which is relative to the script's
    /// folder.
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

/// A message for the user, with the places in the script that it is about.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Diagnostic {
    pub(crate) severity: Severity,
    pub(crate) message: String,
    /// The place that the message is mainly about, if it has one.
    pub(crate) span: Option<Span>,
    /// Other places that bear on the message, each with a label.
    pub(crate) related: Vec<(Span, String)>,
    pub(crate) notes: Vec<String>,
    /// Advice on how to mend the fault, which is shown after "help:".
    pub(crate) hint: Option<String>,
    /// Set for a warning about a result, which is stored with the results.
    pub(crate) warning_details: Option<Box<WarningDetails>>,
}

/// The details of a warning about a result: its kind, which result it is about, and whether the
/// script accepts it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct WarningDetails {
    pub(crate) caution: Caution,
    /// The name of the top-level variable whose computation gave the warning. It is `report` for
    /// the script's report, and `expect` for one of its assertions.
    pub(crate) binding: String,
    /// The cells of a grid that the warning applies to, such as `k: 3, m: 30`. If there are very
    /// many, only the first are listed.
    pub(crate) cells: Vec<String>,
    /// The message of each of the `cells`, with the figures of that cell.
    pub(crate) cell_messages: Vec<String>,
    /// The number of cells that the warning applies to, whether listed or not.
    pub(crate) count: usize,
    /// True if the script accepts the warning, which is then stored but not shown.
    pub(crate) is_accepted: bool,
}

impl WarningDetails {
    /// Counts the cells and names the first few, as in "in 2 cells: [k: 0] and [k: 1]", or gives
    /// `None` outside a grid. Any numbers in the warning's message are those of the first cell.
    pub(crate) fn describe_cells(&self) -> Option<String> {
        digest::describe_cells(&Vec::from_iter(&self.cells), self.count, CELLS_WIDTH)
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
            warning_details: None,
        }
    }

    pub(crate) fn error(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, Some(span), message)
    }

    /// Makes a warning about a result, of the kind `caution`. Its top-level name and its cells are
    /// left empty, for the interpreter to fill in.
    pub(crate) fn warning(caution: Caution, span: Span, message: impl Into<String>) -> Self {
        let details = WarningDetails {
            caution,
            binding: String::new(),
            cells: Vec::new(),
            cell_messages: Vec::new(),
            count: 0,
            is_accepted: false,
        };
        Self {
            warning_details: Some(Box::new(details)),
            ..Self::new(Severity::Warning, Some(span), message)
        }
    }

    /// Records the top-level name whose computation gave this warning. Other messages are
    /// unchanged.
    pub(crate) fn of_binding(mut self, name: &str) -> Self {
        self.warning_details.iter_mut().for_each(|details| name.clone_into(&mut details.binding));
        self
    }

    /// Marks a warning as accepted if its kind is in `accepted`.
    pub(crate) fn accepted_if_in(mut self, accepted: Cautions) -> Self {
        self.warning_details
            .iter_mut()
            .for_each(|details| details.is_accepted |= accepted.contains(details.caution));
        self
    }

    /// The details of a warning about a result. A note about some draws of a simulation has a kind
    /// too, but gives `None`.
    pub(crate) fn as_warning(&self) -> Option<&WarningDetails> {
        self.warning_details.as_deref().filter(|_| self.severity == Severity::Warning)
    }

    pub(crate) fn is_accepted(&self) -> bool {
        self.warning_details.as_ref().is_some_and(|details| details.is_accepted)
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

    /// Points at a further place, with a label.
    pub(crate) fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    /// Points at the calls of the script's functions in which the message arose, innermost first.
    pub(crate) fn within_calls(self, calls: &[Span]) -> Self {
        calls.iter().fold(self, |diagnostic, call| diagnostic.related(*call, "in this call"))
    }

    pub(crate) fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    fn level(&self) -> Level<'static> {
        match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        }
    }

    /// Writes the message with its lines of source, in the manner of rustc.
    pub(crate) fn render(&self, sources: &[ScriptSource], colour: bool) -> String {
        let mut group = Group::with_title(self.level().primary_title(&self.message));
        // One snippet for each source that the message points into.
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
        let name = self.warning_details.iter().map(|details| details.caution.name());
        group = group.elements(name.map(|name| {
            Level::NOTE
                .message(format!("`fracpipe help {name}` explains this, and how to accept it"))
        }));
        renderer(colour).render(&[group]) + "\n"
    }
}

/// Replaces the control characters in a text, since it may quote a data file, and they could drive
/// the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}")
}

fn renderer(colour: bool) -> Renderer {
    if colour { Renderer::styled() } else { Renderer::plain() }
}

/// Whether two messages differ at most in their numbers, that is, in digits, points, minus signs
/// and the letter `e`.
pub(crate) fn differ_only_in_numbers(a: &str, b: &str) -> bool {
    let is_word = |byte: &u8| !matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'e');
    a == b || a.bytes().filter(is_word).eq(b.bytes().filter(is_word))
}
