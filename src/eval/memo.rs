//! Caches slow results on disk between runs of a script, each under a *key*: the hash of all that
//! it depends on.
//!
//! The interpreter calls [`Evaluator::cached`] for a *node* (an expression of the script) that is a
//! call of a slow built-in function, or a whole `for` loop. The result is stored with its log of
//! warnings, so that a cached run shows the same messages as a fresh one. This file makes the keys
//! and the bytes, and the `environment`, which stands for the disk and the clock, stores them.
//! Simulations are cached in more detail, by `reuse.rs`.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::sync::PoisonError;

use serde::Serialize;
use sha2::{Digest, Sha256};

use super::evaluator::Evaluator;
use super::log::Log;
use super::stored::StoredValue;
use super::worker::Worker;
use super::{CacheKey, EvalResult};
use crate::check::program::{CheckedBlock, Node};
use crate::diagnostic::Span;

/// Feeds whatever is written to it to a SHA-256.
struct HashWriter<'a>(&'a mut Sha256);

impl Write for HashWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The SHA-256 of a value's serialised form, or `None` if it holds a table or a figure, which
/// cannot be serialised.
pub(super) fn digest(value: &impl Serialize) -> Option<CacheKey> {
    let mut hash = Sha256::new();
    postcard::to_io(value, BufWriter::with_capacity(512, HashWriter(&mut hash)))
        .ok()?
        .flush()
        .ok()?;
    Some(hash.finalize().into())
}

/// The places in the script (*spans*) that a node's messages can point at. A stored message holds
/// an index into this table, since an edit of the script can move every place and still leave the
/// result valid.
pub(super) struct SpanTable(Vec<Span>);

impl SpanTable {
    /// The table of the places of `node` itself, and of the nodes `parts` with all their
    /// subexpressions.
    pub(super) fn within<'a>(node: &Node, parts: impl Iterator<Item = &'a Node>) -> Self {
        Self(node.spans().chain(Node::spans_within(parts)).collect())
    }

    /// For each place, the index of the first that equals it. Places repeat where a function is
    /// called twice. Messages from one place are merged, so this pattern is part of the cache key.
    fn pattern(&self) -> Vec<usize> {
        let mut first = BTreeMap::new();
        (0..).zip(&self.0).map(|(index, span)| *first.entry(span).or_insert(index)).collect()
    }

    /// A copy of `log` in which each place is replaced by its index in this table. The index is
    /// carried in the `source` field of an otherwise empty span.
    pub(super) fn stored(&self, log: &Log) -> Log {
        log.with_spans(|span| {
            Span::new(self.0.iter().position(|&known| known == span).unwrap_or(0), 0..0)
        })
    }

    /// A copy of a stored `log` in which each index is replaced by its place in the present script.
    pub(super) fn restored(&self, log: &Log) -> Log {
        log.with_spans(|stored| *self.0.get(stored.source).unwrap_or(&self.0[0]))
    }
}

impl Evaluator<'_> {
    /// The cache key of a node with these inputs, at the current values of the loop variables
    /// (*axes*) that the node `varies` with. Gives `None` if the inputs cannot be hashed.
    ///
    /// The key also covers the interpreter's own source code, the script's seed, and whether the
    /// script counts warnings within a simulation, which changes the checks that are run.
    pub(super) fn cache_key(
        &self,
        node: &Node,
        spans: &SpanTable,
        inputs: &impl Serialize,
    ) -> Option<CacheKey> {
        let program = self.scope.interpreter.program;
        // `axes_key` hashes only a summary of each axis's value, such as the label and dates of a
        // series. Where two values could have one summary, the hash of the whole values
        // (`cell_fingerprint`) is added, since the stored log tells such values apart.
        let may_collide = self.colliding_axes(node.varies).next().is_some();
        digest(&(
            env!("FRACPIPE_SOURCE_HASH"),
            program.seed,
            program.counts_warnings,
            // The stored log names the cells of all these axes.
            self.axes_key(self.with_sources(node.varies)),
            may_collide.then(|| self.cell_fingerprint(node.varies)),
            spans.pattern(),
            inputs,
        ))
    }

    /// Gives the cached result for these inputs and logs its warnings again, or else calls
    /// `compute` and stores the result if that was slow. `block` is the body of the loop, or the
    /// function passed to the built-in, if the node has one.
    pub(super) fn cached(
        &self,
        node: &Node,
        inputs: &impl Serialize,
        block: Option<&CheckedBlock>,
        compute: impl FnOnce(&Evaluator) -> EvalResult,
    ) -> EvalResult {
        let environment = self.scope.interpreter.environment;
        if !environment.has_cache() {
            return compute(self);
        }
        // Hashing takes time in proportion to the inputs, which would slow a quick loop over large
        // data many times. So a node that was quicker to compute than to look up skips the cache
        // next time, and from then on until it is slow enough to be worth storing.
        let quick_nodes =
            || self.scope.interpreter.quick_nodes.lock().unwrap_or_else(PoisonError::into_inner);
        let (address, began) = (node.address(), environment.now());
        if quick_nodes().contains(&address) {
            let outcome = compute(self);
            if environment.is_worth_keeping(environment.time_since(began)) {
                quick_nodes().remove(&address);
            }
            return outcome;
        }
        let spans = SpanTable::within(node, block.into_iter().flat_map(CheckedBlock::nodes));
        let Some(key) = self.cache_key(node, &spans, inputs) else { return compute(self) };
        if let Some(bytes) = environment.recall(&key)
            && let Ok((stored, log)) = postcard::from_bytes::<(StoredValue, Log)>(&bytes)
            && let Some(value) = stored.restore()
        {
            self.worker.log().borrow_mut().merge(spans.restored(&log));
            return Ok(value);
        }
        // A worker holds a thread's log. A fresh one collects just this computation's messages.
        let (worker, start) = (Worker::default(), environment.now());
        let outcome = compute(&Evaluator { worker: &worker, ..*self });
        let (log, time) = (worker.into_log(), environment.time_since(start));
        if !environment.is_worth_keeping(time) {
            let lookup_time = start.saturating_sub(began);
            quick_nodes().extend((time < lookup_time).then_some(address));
        } else if let Ok(value) = &outcome
            && let Ok(bytes) = postcard::to_stdvec(&(StoredValue::new(value), spans.stored(&log)))
        {
            environment.remember(&key, &bytes);
        }
        self.worker.log().borrow_mut().merge(log);
        outcome
    }
}
