//! Writes all the messages of a run for a terminal, more briefly the more warnings there are.
//!
//! A *group* is the warnings of one kind in one *binding* (a top-level `name = value`), and a
//! *topic* is the groups with the same kind and advice; see `digest.rs`. A *cell* is one
//! combination of the values of loop variables. There are three forms:
//!
//! - With few groups, each is shown like an error, with its lines of the script.
//! - With more, each topic has one message, one line for each group, and one piece of advice.
//! - With `--all-warnings`, every warning is shown by itself, with the message of each cell.

use annotate_snippets::{Group, Level};

use super::digest::{FEW_GROUPS, WarningGroup, WarningText, is_worded_alike, partition, topics};
use super::{CELLS_WIDTH, Diagnostic, ScriptSource, Span, printable, renderer};
use crate::suggest::counted;

/// At most this many messages are shown in full, unless the user asks for all the warnings.
const MOST_SHOWN: usize = 100;
/// If the brief form has more lines than this, which is two screens, several groups share a line.
/// If it is still too long, each kind of warning has only one message and one piece of advice.
const MOST_BRIEF_LINES: usize = 72;
/// The characters that the groups on a shared line may take.
const SHARED_LINE_WIDTH: usize = 130;

/// How much is shown of a run's warnings.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum WarningDetail {
    /// Each kind of warning once for a binding.
    #[default]
    Grouped,
    /// Every warning, with each of its cells.
    All,
}

/// Renders the diagnostics that are not accepted, with an empty line after each.
pub(crate) fn render_all(
    diagnostics: &[Diagnostic],
    sources: &[ScriptSource],
    detail: WarningDetail,
    colour: bool,
) -> String {
    let shown: Vec<&Diagnostic> =
        diagnostics.iter().filter(|diagnostic| !diagnostic.is_accepted()).collect();
    let listing = Listing { shown: &shown, sources, colour };
    if detail == WarningDetail::All {
        let all: Vec<Diagnostic> = shown.iter().copied().map(with_each_cell).collect();
        return listing.in_full(&all, usize::MAX);
    }
    let warnings = shown.iter().enumerate().filter_map(|(index, diagnostic)| {
        let (message, hint) = (&diagnostic.message, diagnostic.hint.as_deref());
        Some(WarningText { index, message, hint, details: diagnostic.as_warning()? })
    });
    let groups = WarningGroup::all(warnings);
    if groups.len() > FEW_GROUPS {
        // Errors come last, where they are seen first.
        let errors = shown.iter().copied().filter(|diagnostic| diagnostic.is_error());
        let errors: Vec<Diagnostic> = errors.cloned().collect();
        return listing.in_brief(&groups) + &listing.in_full(&errors, MOST_SHOWN);
    }
    let in_place = |(index, diagnostic): (usize, &&Diagnostic)| match diagnostic.as_warning() {
        None => Some((*diagnostic).clone()),
        Some(_) => Some(listing.joined(groups.iter().find(|group| group.first().index == index)?)),
    };
    let joined: Vec<Diagnostic> = shown.iter().enumerate().filter_map(in_place).collect();
    listing.in_full(&joined, MOST_SHOWN)
}

/// The diagnostic with a note for each cell that it lists, which has that cell's own figures.
fn with_each_cell(diagnostic: &Diagnostic) -> Diagnostic {
    let Some(details) = diagnostic.as_warning().filter(|details| details.count > 1) else {
        return diagnostic.clone();
    };
    let cells = details.cells.iter().zip(&details.cell_messages);
    let mut notes: Vec<String> =
        cells.map(|(cell, message)| format!("in the cell [{cell}]: {message}")).collect();
    let unlisted = details.count - details.cells.len();
    notes.extend((unlisted > 0).then(|| format!("and in {}", counted(unlisted, "more cell"))));
    Diagnostic { notes, ..diagnostic.clone() }
}

/// The messages to show, and how to show them.
struct Listing<'a> {
    /// The messages that are not accepted. The `index` of a [`WarningText`] points into this list.
    shown: &'a [&'a Diagnostic],
    sources: &'a [ScriptSource],
    colour: bool,
}

impl Listing<'_> {
    /// Renders up to `limit` diagnostics, each with its lines of the script.
    fn in_full(&self, diagnostics: &[Diagnostic], limit: usize) -> String {
        let render = |diagnostic: &Diagnostic| diagnostic.render(self.sources, self.colour) + "\n";
        let mut text: String = diagnostics.iter().take(limit).map(render).collect();
        if diagnostics.len() > limit {
            text += &format!("{} more messages are not shown\n\n", diagnostics.len() - limit);
        }
        text
    }

    /// One diagnostic that stands for a whole group, and points at each of the group's calls.
    fn joined(&self, group: &WarningGroup) -> Diagnostic {
        let mut joined = self.shown[group.first().index].clone();
        if group.0.len() == 1 {
            return joined;
        }
        for span in group.0.iter().filter_map(|warning| self.shown[warning.index].span) {
            if joined.span != Some(span) && joined.related.iter().all(|(known, _)| *known != span) {
                joined = joined.related(span, "and here");
            }
        }
        if let Some(cells) = group.describe_cells(CELLS_WIDTH) {
            joined.notes = vec![cells];
        }
        let part =
            if group.has_other_advice() { "message and the advice are" } else { "message is" };
        joined.note(format!("the {part} for the first of these; `--all-warnings` shows each"))
    }

    /// Renders the notes and the groups of warnings without lines of the script.
    fn in_brief(&self, groups: &[WarningGroup]) -> String {
        let notes = self.brief_notes();
        let with_layout = |by_advice: bool, shares_lines: bool| {
            let topics = topics(groups, by_advice);
            let topics = topics.iter().map(|topic| self.topic(topic, shares_lines));
            notes.clone() + &topics.collect::<Vec<_>>().join(if shares_lines { "" } else { "\n" })
        };
        let layouts = [with_layout(true, false), with_layout(true, true)];
        let fitting = layouts.into_iter().find(|text| text.lines().count() <= MOST_BRIEF_LINES);
        let text = fitting.unwrap_or_else(|| with_layout(false, true));
        let closing = "each message and its advice are those of the first place named; \
                       `--all-warnings` shows them all, and `fracpipe help NAME` explains the \
                       warning in brackets, and how to accept it";
        format!("{text}\n{}\n", self.headline(Level::NOTE, None, closing))
    }

    /// One line for each different message that is neither an error nor a warning about a result.
    fn brief_notes(&self) -> String {
        let notes =
            self.shown.iter().filter(|note| !note.is_error() && note.as_warning().is_none());
        let line = |alike: &Vec<&&Diagnostic>| {
            let places = alike.iter().map(|note| {
                let parts = self.location(note.span).into_iter().chain(note.notes.iter().cloned());
                parts.collect::<Vec<_>>().join(", ")
            });
            let places = crate::suggest::listing(places, "and");
            self.headline(alike[0].level(), None, &format!("{} ({places})", alike[0].message))
        };
        partition(notes, |a, b| a.message == b.message).iter().map(line).collect()
    }

    /// The lines of one topic: a message, the place of each group, and the advice.
    fn topic(&self, groups: &[&WarningGroup], shares_lines: bool) -> String {
        let first = groups[0].first();
        let mut lines: Vec<String> = Vec::new();
        for group in groups {
            let place = self.place(group);
            match lines.last_mut() {
                Some(line) if shares_lines && line.len() + place.len() <= SHARED_LINE_WIDTH => {
                    *line += &format!("; {place}");
                }
                _ => lines.push(format!("  --> {place}")),
            }
        }
        lines.extend(first.hint.map(|hint| format!("  = help: {hint}")));
        let remark = if is_worded_alike(groups) { "" } else { " (in the first case)" };
        let message = format!("{}{remark}", first.message);
        let headline = self.headline(Level::WARNING, Some(first.details.caution.name()), &message);
        headline + &printable(&lines.join("\n")) + "\n"
    }

    /// Where a group arose, as in "s.pipe:3:9, `tests`, in the cell [k: 0]".
    fn place(&self, group: &WarningGroup) -> String {
        let (first, diagnostic) = (group.first(), self.shown[group.first().index]);
        let mut parts = Vec::from_iter(self.location(diagnostic.span));
        parts.push(format!("`{}`", first.details.binding));
        let spans = group.0.iter().map(|warning| self.shown[warning.index].span);
        let calls = partition(spans, |a, b| a == b).len();
        parts.extend((calls > 1).then(|| format!("at {calls} calls")));
        match group.describe_cells(CELLS_WIDTH) {
            Some(cells) => parts.push(cells),
            None => parts.extend(diagnostic.notes.iter().cloned()),
        }
        let remark = if group.has_other_advice() { " (some have other advice)" } else { "" };
        parts.join(", ") + remark
    }

    /// The file, line and column at which a span starts, as in "s.pipe:3:9".
    fn location(&self, span: Option<Span>) -> Option<String> {
        let source = self.sources.get(span?.source)?;
        let before = source.text.get(..span?.start)?;
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        Some(format!("{}:{line}:{column}", source.path.display()))
    }

    /// The first line of a message, as in "warning[many_lags]: 30 lags are too many".
    fn headline(&self, level: Level, name: Option<&str>, message: &str) -> String {
        let title =
            name.into_iter().fold(level.primary_title(message), |title, name| title.id(name));
        renderer(self.colour).render(&[Group::with_title(title)]) + "\n"
    }
}
