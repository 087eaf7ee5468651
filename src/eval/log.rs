//! Collects the warnings, notes and failures that arise while a script runs, and the published
//! works that its *steps* (built-in functions) used.
//!
//! One call may run in many *replications* (draws of a simulation) and many *cells*. A cell is one
//! combination of the values of a loop's variables, and its *row* is its index in that loop. So
//! messages from one place in the script (a `Span`) that differ only in their numbers become one
//! entry, with a count and a description of the first occurrence.
//!
//! Each thread keeps its own log, and logs merge to the same result in any order. Logs are stored
//! in the *cache* of results on disk, and in the *shard files* that hold one machine's part of a
//! simulation. So the names of the serialised fields are fixed, and a field that older shard files
//! lack has a default.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::streams::StreamUses;
use crate::bibliography::Reference;
use crate::caution::Caution;
use crate::diagnostic::{Diagnostic, Severity, Span, differ_only_in_numbers};
use crate::steps::{self, Step};
use crate::suggest::counted;

/// The kind of a logged message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum MessageKind {
    /// An error that cost a simulation one replication.
    Failure,
    Warning,
    Note,
}

/// All occurrences of one message at one place in the script. The fields from `replication` to
/// `hint` describe the first occurrence: the one in the lowest replication and, within that, in the
/// lowest row.
#[derive(Clone, Serialize, Deserialize)]
struct LogEntry {
    /// The kind of the message.
    sort: MessageKind,
    span: Span,
    /// The number of occurrences.
    count: u64,
    /// The replication, from 0, or `None` if the message is not about a random value.
    replication: Option<u64>,
    /// The row of the cell, or 0 outside a loop.
    row: usize,
    /// The cell as text, such as `k: 3, m: 30`, which is empty outside a loop.
    cell: String,
    message: String,
    hint: Option<String>,
    /// For a warning, the named category by which a script can refer to it.
    #[serde(default)]
    caution: Option<Caution>,
    /// Whether the script declares this warning harmless with `accept`, so that it is not shown.
    #[serde(default)]
    is_accepted: bool,
    /// For a warning that is not about a random value, the row and the text of the first cells that
    /// have it, up to [`MOST_CELLS`].
    #[serde(default)]
    cells: BTreeSet<(usize, String)>,
    /// The message of each of the `cells`, with that cell's figures, by the text of the cell.
    #[serde(default)]
    cell_messages: BTreeMap<String, String>,
    /// The calls of the script's functions within which the message first arose.
    #[serde(default)]
    calls: Vec<Span>,
}

/// A warning lists at most this many cells.
const MOST_CELLS: usize = 100;
/// Stands in for the row in a log that is cached with the single value that it is about. A later
/// run may reuse that value in a loop whose rows are numbered differently, so [`Log::in_row`] fills
/// the row in at the end.
pub(super) const ROW_PLACEHOLDER: usize = usize::MAX;

/// The messages and citations of some part of a run.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Log {
    entries: Vec<LogEntry>,
    /// The name of each step that ran, with a bit mask of the works that it used. A step declares a
    /// list of works that it may cite, and bit i stands for the i-th.
    cited: Vec<(Cow<'static, str>, u64)>,
    /// Which cells drew from which streams of random numbers, where two cells might get the same
    /// stream. Cells that did are reported in a warning.
    #[serde(default)]
    pub(super) streams: StreamUses,
}

impl Log {
    /// The entry of this kind and place whose message differs from `message` at most in its
    /// numbers.
    fn find(&mut self, sort: MessageKind, span: Span, message: &str) -> Option<&mut LogEntry> {
        self.entries.iter_mut().find(|entry| {
            entry.sort == sort
                && entry.span == span
                && differ_only_in_numbers(&entry.message, message)
        })
    }

    /// Adds one occurrence of a message. `cell` describes the cell, and is called only if the
    /// description will be kept.
    pub(super) fn record(
        &mut self,
        sort: MessageKind,
        diagnostic: Diagnostic,
        replication: Option<u64>,
        row: usize,
        cell: impl FnOnce() -> String,
    ) {
        let span = diagnostic.span.unwrap_or_default();
        let lists_cells = sort == MessageKind::Warning && replication.is_none();
        if let Some(known) = self.find(sort, span, &diagnostic.message)
            && !lists_cells
            && (known.replication, known.row) <= (replication, row)
        {
            return known.count += 1;
        }
        let cell = cell();
        let listed = (lists_cells && !cell.is_empty()).then(|| cell.clone());
        self.add(LogEntry {
            sort,
            span,
            count: 1,
            replication,
            row,
            cells: listed.iter().map(|cell| (row, cell.clone())).collect(),
            cell_messages: listed
                .map(|cell| (cell, diagnostic.message.clone()))
                .into_iter()
                .collect(),
            cell,
            caution: diagnostic.warning_details.as_ref().map(|details| details.caution),
            is_accepted: diagnostic.is_accepted(),
            // A message's `related` places are the calls that led to it.
            calls: diagnostic.related.iter().map(|(call, _)| *call).collect(),
            message: diagnostic.message,
            hint: diagnostic.hint,
        });
    }

    /// Adds an entry, or combines it with a like one, keeping the description of the earlier
    /// occurrence.
    fn add(&mut self, mut entry: LogEntry) {
        let Some(known) = self.find(entry.sort, entry.span, &entry.message) else {
            return self.entries.push(entry);
        };
        // Cells of nested loops can share a row, so the first listed cell settles a tie.
        if (entry.replication, entry.row, entry.cells.first())
            < (known.replication, known.row, known.cells.first())
        {
            std::mem::swap(known, &mut entry);
        }
        known.count += entry.count;
        known.cells.append(&mut entry.cells);
        for (cell, message) in entry.cell_messages {
            known.cell_messages.entry(cell).or_insert(message);
        }
        while known.cells.len() > MOST_CELLS
            && let Some((_, cell)) = known.cells.pop_last()
        {
            known.cell_messages.remove(&cell);
        }
    }

    /// Whether the log has no messages. It may still have citations.
    pub(super) fn is_silent(&self) -> bool {
        self.entries.is_empty()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.cited.is_empty() && self.streams.is_empty()
    }

    /// This log with `row` in place of every [`ROW_PLACEHOLDER`].
    pub(super) fn in_row(mut self, row: usize) -> Self {
        let placed =
            |logged_row: usize| if logged_row == ROW_PLACEHOLDER { row } else { logged_row };
        for entry in &mut self.entries {
            entry.row = placed(entry.row);
            let cells = std::mem::take(&mut entry.cells).into_iter();
            entry.cells = cells.map(|(logged_row, cell)| (placed(logged_row), cell)).collect();
        }
        self
    }

    /// Records that a step ran, with the bit mask of the works that it `used`.
    pub(super) fn cite(&mut self, step: &'static Step, used: u64) {
        self.add_citation(Cow::Borrowed(step.name), used);
    }

    fn add_citation(&mut self, step: Cow<'static, str>, used: u64) {
        match self.cited.iter_mut().find(|(name, _)| *name == step) {
            Some((_, known)) => *known |= used,
            None => self.cited.push((step, used)),
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        other.entries.into_iter().for_each(|entry| self.add(entry));
        other.cited.into_iter().for_each(|(step, used)| self.add_citation(step, used));
        self.streams.merge(other.streams);
    }

    /// Sorts the log into an order that does not depend on which thread logged what first.
    pub(super) fn normalise(&mut self) {
        self.entries
            .sort_by(|a, b| (a.span, a.sort, &a.message).cmp(&(b.span, b.sort, &b.message)));
        self.cited.sort();
    }

    /// A copy of the log in which `change` has been applied to every place in the script.
    pub(super) fn with_spans(&self, change: impl Fn(Span) -> Span) -> Self {
        let entries = self.entries.iter().map(|entry| LogEntry {
            span: change(entry.span),
            calls: entry.calls.iter().copied().map(&change).collect(),
            ..entry.clone()
        });
        let streams = self.streams.with_spans(&change);
        Self { entries: entries.collect(), cited: self.cited.clone(), streams }
    }

    /// The works that were cited, each once, in the order of a list of references.
    pub(super) fn references(&self) -> Vec<&'static Reference> {
        let of_step = |&(ref name, used): &(Cow<str>, u64)| {
            let works = steps::find(name).into_iter().flat_map(Step::references).zip(0..);
            works.filter(move |(_, bit)| used >> bit & 1 == 1).map(|(work, _)| work)
        };
        let mut references: Vec<_> = self.cited.iter().flat_map(of_step).collect();
        references.sort_by_key(|work| (&work.authors, work.year, &work.key));
        references.dedup_by_key(|work| &work.key);
        references
    }

    /// Takes the messages out in the form that the user sees, followed by the warnings about cells
    /// with the same random draws. The citations stay.
    pub(super) fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        self.normalise();
        let shared_draws = std::mem::take(&mut self.streams).into_warnings();
        self.entries.drain(..).map(LogEntry::diagnostic).chain(shared_draws).collect()
    }
}

impl LogEntry {
    /// The message for the user, with a note of how often and where it arose.
    fn diagnostic(self) -> Diagnostic {
        // A warning about some of the draws is only a note: it is part of what a simulation
        // measures.
        let severity = match (self.sort, self.replication) {
            (MessageKind::Failure, _) | (MessageKind::Warning, None) => Severity::Warning,
            _ => Severity::Note,
        };
        let message = match self.sort {
            MessageKind::Failure => {
                format!("{} failed: {}", counted(self.count, "replication"), self.message)
            }
            _ => self.message,
        };
        // Failed replications have a category of warning of their own. A note has no category, and
        // is built like an error before its severity is replaced.
        let caution = self
            .caution
            .or((self.sort == MessageKind::Failure).then_some(Caution::FailedReplications));
        let diagnostic = match caution {
            Some(caution) => Diagnostic::warning(caution, self.span, message),
            None => Diagnostic::error(self.span, message),
        };
        let mut diagnostic =
            Diagnostic { severity, ..diagnostic }.maybe_hint(self.hint).within_calls(&self.calls);
        // A warning that lists its cells names them in its note. If the list is full, it may have
        // been cut, so the number of occurrences stands in for the number of cells.
        if let Some(details) = &mut diagnostic.warning_details {
            details.is_accepted = self.is_accepted;
            details.cells = self.cells.into_iter().map(|(_, cell)| cell).collect();
            // A shard file of an earlier release has only the message of the first cell.
            let message_of = |cell| self.cell_messages.get(cell).unwrap_or(&diagnostic.message);
            details.cell_messages = details.cells.iter().map(message_of).cloned().collect();
            details.count = if details.cells.len() < MOST_CELLS {
                details.cells.len()
            } else {
                self.count as usize
            };
            if let Some(cells) = details.describe_cells() {
                return diagnostic.note(cells);
            }
        }
        let cell = if self.cell.is_empty() {
            String::new()
        } else {
            format!(" of the cell [{}]", self.cell)
        };
        diagnostic.notes.extend(match (self.replication, self.count) {
            (Some(first), _) if self.sort == MessageKind::Failure => {
                Some(format!("first in replication {}{cell}; summaries leave these out, and count them in `.failed`", first + 1))
            }
            (Some(first), count) => Some(format!("{} in the simulation, first in replication {}{cell}", counted(count, "time"), first + 1)),
            (None, _) if self.cell.is_empty() => None,
            (None, 1) => Some(format!("in the cell [{}]", self.cell)),
            (None, count) => Some(format!("in the cell [{}], and {} more", self.cell, count - 1)),
        });
        diagnostic
    }
}
