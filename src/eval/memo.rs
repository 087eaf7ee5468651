//! Keeps slow results, under the hash of all that they depend on.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::sync::PoisonError;
use std::time::Instant;

use serde::Serialize;
use sha2::{Digest, Sha256};

use super::cursor::Cursor;
use super::log::Log;
use super::stored::Stored;
use super::worker::Worker;
use super::{Key, Outcome};
use crate::check::program::{Block, Node};
use crate::diagnostic::Span;

struct Hasher<'a>(&'a mut Sha256);

impl Write for Hasher<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// `None` if there is a table or a figure in it.
pub(super) fn digest(what: &impl Serialize) -> Option<Key> {
    let mut hash = Sha256::new();
    postcard::to_io(what, BufWriter::with_capacity(512, Hasher(&mut hash))).ok()?.flush().ok()?;
    Some(hash.finalize().into())
}

/// The places that a node's messages can point at. A stored message holds an index into these,
/// since editing the script moves every place but leaves the result good.
pub(super) struct Places(Vec<Span>);

impl Places {
    pub(super) fn within<'a>(node: &Node, parts: impl Iterator<Item = &'a Node>) -> Self {
        Self(node.spans().chain(Node::spans_within(parts)).collect())
    }

    /// Which places are one, as where a function is called twice. Messages from one place merge.
    fn pattern(&self) -> Vec<usize> {
        let mut first = BTreeMap::new();
        (0..).zip(&self.0).map(|(index, span)| *first.entry(span).or_insert(index)).collect()
    }

    pub(super) fn stored(&self, log: &Log) -> Log {
        log.with_spans(|span| {
            Span::new(self.0.iter().position(|&known| known == span).unwrap_or(0), 0..0)
        })
    }

    pub(super) fn restored(&self, log: &Log) -> Log {
        log.with_spans(|stored| *self.0.get(stored.source).unwrap_or(&self.0[0]))
    }
}

impl Cursor<'_> {
    /// The key of a node with these inputs; `None` if they cannot be hashed.
    pub(super) fn key(&self, node: &Node, places: &Places, inputs: &impl Serialize) -> Option<Key> {
        let program = self.scope.machine.program;
        // A stored log tells cells with one key apart, so each of them needs an entry of its own.
        let may_collide = self.colliding_axes(node.varies).next().is_some();
        digest(&(
            env!("FRACPIPE_SOURCE_HASH"),
            program.seed,
            program.counts_warnings,
            self.axes_key(node.varies),
            may_collide.then(|| self.cell_fingerprint(node.varies)),
            places.pattern(),
            inputs,
        ))
    }

    /// The stored result for these inputs, with its warnings, or else that of `compute`.
    pub(super) fn cached(
        &self,
        node: &Node,
        inputs: &impl Serialize,
        block: Option<&Block>,
        compute: impl FnOnce(&Cursor) -> Outcome,
    ) -> Outcome {
        let world = self.scope.machine.world;
        if !world.has_cache() {
            return compute(self);
        }
        // A key takes time in the size of the inputs, so a small loop over large data would be slowed many times.
        let quick_nodes =
            || self.scope.machine.quick_nodes.lock().unwrap_or_else(PoisonError::into_inner);
        let (address, began) = (std::ptr::from_ref(node).addr(), Instant::now());
        if quick_nodes().contains(&address) {
            let outcome = compute(self);
            if world.is_worth_keeping(began.elapsed()) {
                quick_nodes().remove(&address);
            }
            return outcome;
        }
        let places = Places::within(node, block.into_iter().flat_map(Block::nodes));
        let Some(key) = self.key(node, &places, inputs) else { return compute(self) };
        if let Some(bytes) = world.recall(&key)
            && let Ok((stored, log)) = postcard::from_bytes::<(Stored, Log)>(&bytes)
            && let Some(value) = stored.restore()
        {
            self.worker.log().borrow_mut().merge(places.restored(&log));
            return Ok(value);
        }
        let (worker, start) = (Worker::default(), Instant::now());
        let outcome = compute(&Cursor { worker: &worker, ..*self });
        let (log, time) = (worker.into_log(), start.elapsed());
        if !world.is_worth_keeping(time) {
            quick_nodes().extend((time < start - began).then_some(address));
        } else if let Ok(value) = &outcome
            && let Ok(bytes) = postcard::to_stdvec(&(Stored::new(value), places.stored(&log)))
        {
            world.remember(&key, &bytes);
        }
        self.worker.log().borrow_mut().merge(log);
        outcome
    }
}
