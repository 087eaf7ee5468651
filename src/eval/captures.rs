//! The values that a block takes from around it, each computed only if the block needs it.
//!
//! A block may run on other threads, which cannot compute the locals around it. So a block that
//! reaches a value that has not been computed stops and asks for it, and is then run again.

use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;

use super::cursor::Cursor;
use super::{Outcome, Share, fatal};
use crate::check::program::{Need, Nested, Node, Op};
use crate::value::Value;

/// One value that a block takes from around it.
#[derive(Default, Serialize)]
pub(super) struct Capture {
    value: Option<Value>,
    /// Whether the block has asked for the value while it was not there.
    #[serde(skip)]
    is_requested: AtomicBool,
}

impl Capture {
    pub(super) fn of(value: Value) -> Self {
        Self { value: Some(value), ..Self::default() }
    }

    /// The value, for the `node` that names it. The fault stops the block, and no user sees it.
    #[inline]
    pub(super) fn get(&self, node: &Node) -> Outcome<&Value> {
        self.value.as_ref().ok_or_else(|| {
            self.is_requested.store(true, Ordering::Relaxed);
            fatal(node.error("this has not been computed yet"))
        })
    }
}

/// The indices of the captures to compute before a block is run again; none if it asked for none.
pub(super) fn requested(nested: &Nested, captures: &[Capture]) -> Vec<usize> {
    let is_requested = |index: usize| captures[index].is_requested.load(Ordering::Relaxed);
    let needs_rows = |index: usize| nested.needs[index] == Need::IfRows;
    let missing = || (0..captures.len()).filter(|&index| captures[index].value.is_none());
    let has_rows = missing().any(|index| needs_rows(index) && is_requested(index));
    missing().filter(|&index| is_requested(index) || has_rows && needs_rows(index)).collect()
}

impl<'a> Cursor<'a> {
    /// Calls `run` with the captures of a block, and again whenever it asks for one more. Only the
    /// messages of the last call are kept.
    pub(super) fn with_captures(
        &self,
        nested: &'a Nested,
        run: impl Fn(&[Capture]) -> Outcome,
    ) -> Outcome {
        // The releases that wrote shards of format 1 computed every capture. A merge of such shards
        // does so too, in order to meet each cell that may have overwritten another.
        let is_eager = self.scope.block.simulates
            && matches!(self.scope.machine.share, Share::MergedFormat1(_));
        let mut captures = Vec::with_capacity(nested.captures.len());
        for (node, &need) in nested.captures.iter().zip(&nested.needs) {
            captures.push(match need == Need::Always || is_eager {
                true => Capture::of(self.owned(node)?),
                false => self.at_hand(node).cloned().map(Capture::of).unwrap_or_default(),
            });
        }
        while captures.iter().any(|capture| capture.value.is_none()) {
            let outside = self.worker.log().take();
            let outcome = run(&captures);
            let inside = self.worker.log().replace(outside);
            let indices = requested(nested, &captures);
            if indices.is_empty() {
                self.worker.log().borrow_mut().merge(inside);
                return outcome;
            }
            for index in indices {
                captures[index] = Capture::of(self.owned(&nested.captures[index])?);
            }
        }
        run(&captures)
    }

    /// The value of a name, if getting it takes no computing.
    fn at_hand(&self, node: &'a Node) -> Option<&'a Value> {
        match node.op {
            Op::Global(place) => self.scope.machine.globals[place].get(),
            Op::Axis(axis) => Some(self.axis_value(axis)),
            Op::Captured(index) => self.scope.captures[index].value.as_ref(),
            Op::Local(local) => match self.stored_local(local) {
                Some(outcome) => outcome.as_ref().ok(),
                None => self.at_hand(&self.scope.block.locals[local]),
            },
            _ => None,
        }
    }
}
