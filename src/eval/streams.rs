//! Warns when different iterations of a script's loop get the same random numbers.
//!
//! A *cell* is one combination of the values of the loop variables (*axes*). Each call of a random
//! function draws from its own *stream* in each cell. The stream is identified and seeded by a
//! *key*, which hashes only a summary of the axes' values. So two cells can have the same key, as
//! when an axis runs over two series with the same label and dates. Keys must be the same in every
//! release, so such cells keep their draws and get a warning.
//!
//! Each draw whose key could collide notes its stream in the thread's log of messages, with the
//! *fingerprint* of its cell: a hash of the whole values. Two fingerprints for one stream show a
//! collision. The log is saved with any results that are reused later or computed on another
//! machine, so the warning does not depend on how the study was run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::evaluator::Evaluator;
use super::identity::{fingerprint, has_unique_key};
use crate::caution::Caution;
use crate::check::program::{Node, StepCall};
use crate::diagnostic::{Diagnostic, Span};
use crate::stream_key::join;
use crate::suggest::listing;
use crate::value::Value;

/// The streams that one call of a random function has used.
#[derive(Clone, Serialize, Deserialize)]
struct DrawSite {
    /// The place of the call in the script.
    span: Span,
    /// The calls of the script's functions within which this call stands.
    calls: Vec<Span>,
    /// Whether the script declares the warning `shared_draws` harmless for this call.
    is_accepted: bool,
    /// The names of the axes whose keys could collide, each with whether another axis has the same
    /// name. Two such axes collide because a key does not record which of them had which value.
    axes: BTreeMap<String, bool>,
    /// For each stream, the least and the greatest fingerprint of the cells that used it.
    cells: BTreeMap<u64, (u64, u64)>,
}

/// The streams that the calls have used. Each call is identified by a hash of its function's name
/// and of the names of the script's definitions that it stands within.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct StreamUses(BTreeMap<u64, DrawSite>);

impl StreamUses {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn merge(&mut self, other: Self) {
        for (call, site) in other.0 {
            let Some(known) = self.0.get_mut(&call) else {
                self.0.insert(call, site);
                continue;
            };
            for (name, is_repeated) in site.axes {
                *known.axes.entry(name).or_default() |= is_repeated;
            }
            for (stream, (least, greatest)) in site.cells {
                let (low, high) = known.cells.entry(stream).or_insert((least, greatest));
                (*low, *high) = (least.min(*low), greatest.max(*high));
            }
        }
    }

    /// A copy in which `change` has been applied to every place in the script.
    pub(super) fn with_spans(&self, change: impl Fn(Span) -> Span) -> Self {
        let mut changed = self.clone();
        for site in changed.0.values_mut() {
            site.span = change(site.span);
            site.calls.iter_mut().for_each(|call| *call = change(*call));
        }
        changed
    }

    /// A warning for each place in the script at which different cells shared a stream.
    pub(super) fn into_warnings(self) -> Vec<Diagnostic> {
        let is_shared =
            |site: &DrawSite| site.cells.values().any(|(least, greatest)| least != greatest);
        let mut sites: Vec<DrawSite> = self.0.into_values().filter(is_shared).collect();
        sites.sort_by(|a, b| (a.span, &a.calls).cmp(&(b.span, &b.calls)));
        sites.dedup_by_key(|site| site.span);
        sites.into_iter().map(DrawSite::warning).collect()
    }
}

impl DrawSite {
    fn warning(self) -> Diagnostic {
        let names = listing(self.axes.keys().map(|name| format!("`{name}`")), "or");
        let message = format!(
            "cells with different values of {names} get the same draws, so they are not independent"
        );
        let hint = match self.axes.iter().find(|(_, is_repeated)| **is_repeated) {
            Some((name, _)) => format!("two axes are called `{name}`; rename one of them"),
            None => "a random stream knows a series only by its label and dates, and a fit by its \
                     length; loop over positions, as in `for i in 1..3`, and pick each value by `i`"
                .to_owned(),
        };
        let mut warning = Diagnostic::warning(Caution::SharedDraws, self.span, message);
        warning.warning_details.iter_mut().for_each(|doubt| doubt.is_accepted = self.is_accepted);
        warning.hint(hint).within_calls(&self.calls)
    }
}

impl Evaluator<'_> {
    /// Logs that a call draws from `stream` in this cell, if another cell could have the same
    /// stream. In a simulation only the first replication (draw) is logged, since a cell has the
    /// same key in each.
    pub(super) fn note_stream(&self, call: &StepCall, node: &Node, args: &[&Value], stream: u64) {
        if !self.scope.position.is_first(node.varies) {
            return;
        }
        // The key covers the axes that the arguments vary with (`stream_axes`). It also covers the
        // optional argument `per`, by which a script asks for new draws for each value of that
        // argument, so `per` is treated as one more axis. A value has a unique key if its summary
        // identifies it, as that of a text does.
        let per = call.per.map(|per| args[per]);
        let mut axes = BTreeMap::new();
        for axis in self.colliding_axes(call.stream_axes) {
            let same_name =
                self.varying_axes(call.stream_axes).filter(|other| other.name == axis.name);
            axes.insert(axis.name.to_owned(), same_name.count() > 1);
        }
        axes.extend(per.filter(|per| !has_unique_key(per)).map(|_| ("per".to_owned(), false)));
        if axes.is_empty() {
            return;
        }
        // `join` combines two hashes.
        let cell = join(self.cell_fingerprint(call.stream_axes), per.map_or(0, fingerprint));
        let site = DrawSite {
            span: node.span,
            // The first of the node's spans is its own.
            calls: node.spans().skip(1).collect(),
            is_accepted: call.accepted.contains(Caution::SharedDraws),
            axes,
            cells: BTreeMap::from([(stream, (cell, cell))]),
        };
        let uses = StreamUses(BTreeMap::from([(call.stream, site)]));
        self.worker.log().borrow_mut().streams.merge(uses);
    }
}
