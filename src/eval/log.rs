//! What steps had to say, and which works they used.
//!
//! Like messages from one place are counted and not repeated. Logs merge to the same log in any order.

use std::borrow::Cow;
use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::streams::StreamUses;
use crate::bibliography::Reference;
use crate::caution::Caution;
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::steps::{self, Step};
use crate::suggest::counted;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Sort {
    /// A replication was lost.
    Failure,
    Warning,
    Note,
}

#[derive(Clone, Serialize, Deserialize)]
struct Entry {
    sort: Sort,
    span: Span,
    count: u64,
    /// The rest describes the first occurrence.
    replication: Option<u64>,
    row: usize,
    cell: String,
    message: String,
    hint: Option<String>,
    /// The entries of shard format 1 may lack the rest.
    #[serde(default)]
    caution: Option<Caution>,
    #[serde(default)]
    is_accepted: bool,
    /// For a warning that is not about a draw, the first cells that have it, each after its row.
    #[serde(default)]
    cells: BTreeSet<(usize, String)>,
    /// The calls of the functions that it first arose in.
    #[serde(default)]
    calls: Vec<Span>,
}

const MOST_CELLS: usize = 100;
/// In the log of a slot, this stands for its row, which differs from grid to grid.
pub(super) const OWN_ROW: usize = usize::MAX;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Log {
    entries: Vec<Entry>,
    /// Each step that ran, with a bit for each of its references that it used.
    cited: Vec<(Cow<'static, str>, u64)>,
    /// The random streams that two cells could share. Shards of format 1 lack them.
    #[serde(default)]
    pub(super) streams: StreamUses,
}

/// Whether two messages differ at most in their numbers.
fn alike(a: &str, b: &str) -> bool {
    let is_word = |byte: &u8| !matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'e');
    a == b || a.bytes().filter(is_word).eq(b.bytes().filter(is_word))
}

impl Log {
    fn find(&mut self, sort: Sort, span: Span, message: &str) -> Option<&mut Entry> {
        self.entries.iter_mut().find(|entry| {
            entry.sort == sort && entry.span == span && alike(&entry.message, message)
        })
    }

    pub(super) fn record(
        &mut self,
        sort: Sort,
        said: Diagnostic,
        replication: Option<u64>,
        row: usize,
        cell: impl FnOnce() -> String,
    ) {
        let span = said.span.unwrap_or_default();
        let lists_cells = sort == Sort::Warning && replication.is_none();
        if let Some(known) = self.find(sort, span, &said.message)
            && !lists_cells
            && (known.replication, known.row) <= (replication, row)
        {
            return known.count += 1;
        }
        let cell = cell();
        self.add(Entry {
            sort,
            span,
            count: 1,
            replication,
            row,
            cells: (lists_cells && !cell.is_empty())
                .then(|| (row, cell.clone()))
                .into_iter()
                .collect(),
            cell,
            caution: said.doubt.as_ref().map(|doubt| doubt.caution),
            is_accepted: said.is_accepted(),
            calls: said.related.iter().map(|(call, _)| *call).collect(),
            message: said.message,
            hint: said.hint,
        });
    }

    fn add(&mut self, mut entry: Entry) {
        let Some(known) = self.find(entry.sort, entry.span, &entry.message) else {
            return self.entries.push(entry);
        };
        if (entry.replication, entry.row) < (known.replication, known.row) {
            std::mem::swap(known, &mut entry);
        }
        known.count += entry.count;
        known.cells.append(&mut entry.cells);
        while known.cells.len() > MOST_CELLS {
            known.cells.pop_last();
        }
    }

    /// Whether no step had anything to say.
    pub(super) fn is_silent(&self) -> bool {
        self.entries.is_empty()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.cited.is_empty() && self.streams.is_empty()
    }

    /// The log of a slot, with its row in place of [`OWN_ROW`].
    pub(super) fn in_row(mut self, row: usize) -> Self {
        let placed = |own: usize| if own == OWN_ROW { row } else { own };
        for entry in &mut self.entries {
            entry.row = placed(entry.row);
            let cells = std::mem::take(&mut entry.cells).into_iter();
            entry.cells = cells.map(|(own, cell)| (placed(own), cell)).collect();
        }
        self
    }

    pub(super) fn cite(&mut self, step: &'static Step, used: u64) {
        self.add_citation(Cow::Borrowed(step.name), used);
    }

    fn add_citation(&mut self, step: Cow<'static, str>, used: u64) {
        match self.cited.iter_mut().find(|known| known.0 == step) {
            Some(known) => known.1 |= used,
            None => self.cited.push((step, used)),
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        other.entries.into_iter().for_each(|entry| self.add(entry));
        other.cited.into_iter().for_each(|(step, used)| self.add_citation(step, used));
        self.streams.merge(other.streams);
    }

    /// Puts the log in an order that does not depend on which thread said what first.
    pub(super) fn settle(&mut self) {
        self.entries
            .sort_by(|a, b| (a.span, a.sort, &a.message).cmp(&(b.span, b.sort, &b.message)));
        self.cited.sort();
    }

    pub(super) fn with_spans(&self, change: impl Fn(Span) -> Span) -> Self {
        let entries = self.entries.iter().map(|entry| Entry {
            span: change(entry.span),
            calls: entry.calls.iter().copied().map(&change).collect(),
            ..entry.clone()
        });
        let streams = self.streams.with_spans(&change);
        Self { entries: entries.collect(), cited: self.cited.clone(), streams }
    }

    pub(super) fn references(&self) -> Vec<&'static Reference> {
        let of_step = |&(ref name, used): &(Cow<str>, u64)| {
            let works = steps::find(name).into_iter().flat_map(Step::works).zip(0..);
            works.filter(move |(_, bit)| used >> bit & 1 == 1).map(|(work, _)| work)
        };
        let mut references: Vec<_> = self.cited.iter().flat_map(of_step).collect();
        references.sort_by_key(|work| (&work.authors, work.year, &work.key));
        references.dedup_by_key(|work| &work.key);
        references
    }

    /// Takes the messages out, and leaves the citations.
    pub(super) fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        self.settle();
        let shared_draws = std::mem::take(&mut self.streams).into_warnings();
        self.entries.drain(..).map(Entry::diagnostic).chain(shared_draws).collect()
    }
}

impl Entry {
    fn diagnostic(self) -> Diagnostic {
        // A step's doubts about some of its draws are part of what a simulation measures.
        let severity = match (self.sort, self.replication) {
            (Sort::Failure, _) | (Sort::Warning, None) => Severity::Warning,
            _ => Severity::Note,
        };
        let message = match self.sort {
            Sort::Failure => {
                format!("{} failed: {}", counted(self.count, "replication"), self.message)
            }
            _ => self.message,
        };
        let caution =
            self.caution.or((self.sort == Sort::Failure).then_some(Caution::FailedReplications));
        let said = match caution {
            Some(caution) => Diagnostic::warning(caution, self.span, message),
            None => Diagnostic::error(self.span, message),
        };
        let mut diagnostic =
            Diagnostic { severity, ..said }.maybe_hint(self.hint).within(&self.calls);
        if let Some(doubt) = &mut diagnostic.doubt {
            doubt.is_accepted = self.is_accepted;
            doubt.cells = self.cells.into_iter().map(|(_, cell)| cell).collect();
            doubt.count = if doubt.cells.len() < MOST_CELLS {
                doubt.cells.len()
            } else {
                self.count as usize
            };
            if let Some(cells) = doubt.some_cells() {
                return diagnostic.note(cells);
            }
        }
        let cell = if self.cell.is_empty() {
            String::new()
        } else {
            format!(" of the cell [{}]", self.cell)
        };
        diagnostic.notes.extend(match (self.replication, self.count) {
            (Some(first), _) if self.sort == Sort::Failure => {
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
