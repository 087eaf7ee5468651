//! Computes the *captures* of a block: the values that it takes from the code around it.
//!
//! This is part of the interpreter. A *block* is a `for` loop, a `simulate` loop, or a function
//! that a script passes to a built-in function. Its *rows* are the combinations of the values of
//! its loop variables, of which there may be none.
//!
//! A capture that the block always needs is computed before the block runs. Any other, such as one
//! behind an `if`, is computed only on demand. The block may run on other threads, which cannot
//! compute the values around it. So when it reaches a capture that is missing, it stops and
//! requests it, and is then run again.

use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;

use super::evaluator::Evaluator;
use super::{EvalResult, ShardMode, fatal};
use crate::check::program::{CaptureNeed, NestedBlock, Node, Op};
use crate::value::Value;

/// One value that a block takes from around it. It is serialised as part of the key under which the
/// block's result is cached.
#[derive(Default, Serialize)]
pub(super) struct Capture {
    /// The value, or `None` if it has not been computed.
    pub(super) value: Option<Value>,
    /// Whether the block has asked for the value while it was not there.
    #[serde(skip)]
    is_requested: AtomicBool,
}

impl Capture {
    pub(super) fn of(value: Value) -> Self {
        Self { value: Some(value), ..Self::default() }
    }

    /// Gives the value, for the `node` that names it. If it has not been computed, this requests
    /// it, and gives an error that only stops the block: no user sees it.
    #[inline]
    pub(super) fn get(&self, node: &Node) -> EvalResult<&Value> {
        self.value.as_ref().ok_or_else(|| {
            self.is_requested.store(true, Ordering::Relaxed);
            fatal(node.error("this has not been computed yet"))
        })
    }
}

/// The indices of the captures to compute before a block is run again, which is empty if it
/// requested none. A capture marked `IfRows` is needed whenever the block has a row. A request for
/// one of those shows that it has, so all of them are computed at once.
pub(super) fn requested(nested: &NestedBlock, captures: &[Capture]) -> Vec<usize> {
    let is_requested = |index: usize| captures[index].is_requested.load(Ordering::Relaxed);
    let needs_rows = |index: usize| nested.needs[index] == CaptureNeed::IfRows;
    let missing = || (0..captures.len()).filter(|&index| captures[index].value.is_none());
    let has_rows = missing().any(|index| needs_rows(index) && is_requested(index));
    missing().filter(|&index| is_requested(index) || has_rows && needs_rows(index)).collect()
}

impl<'a> Evaluator<'a> {
    /// Calls `run` with the captures of a block, and again whenever it asks for one more. Only the
    /// warnings and notes of the last call stay in the log of this thread (`worker`).
    pub(super) fn with_captures(
        &self,
        nested: &'a NestedBlock,
        run: impl Fn(&[Capture]) -> EvalResult,
    ) -> EvalResult {
        // A simulation can be split over machines, whose result files a later run merges. In the
        // old format 1 of those files, a simulation that runs once in each row of a loop could
        // store two rows' totals under one name. To notice that, a merge of such files must reach
        // every simulation that the writer reached, so like the writer it computes every capture.
        let is_eager = self.scope.block.simulates
            && matches!(self.scope.interpreter.share, ShardMode::MergedFormat1(_));
        let mut captures = Vec::with_capacity(nested.captures.len());
        for (node, &need) in nested.captures.iter().zip(&nested.needs) {
            // `owned` evaluates the node in the code around the block.
            captures.push(match need == CaptureNeed::Always || is_eager {
                true => Capture::of(self.owned(node)?),
                false => self.if_computed(node).cloned().map(Capture::of).unwrap_or_default(),
            });
        }
        while captures.iter().any(|capture| capture.value.is_none()) {
            let outer_log = self.worker.log().take();
            let outcome = run(&captures);
            let block_log = self.worker.log().replace(outer_log);
            let indices = requested(nested, &captures);
            if indices.is_empty() {
                self.worker.log().borrow_mut().merge(block_log);
                return outcome;
            }
            for index in indices {
                captures[index] = Capture::of(self.owned(&nested.captures[index])?);
            }
        }
        run(&captures)
    }

    /// The value that `node` names, if it has been computed already. The node may name a top-level
    /// value, or a loop variable, a capture or a stored value (local) of the current block.
    fn if_computed(&self, node: &'a Node) -> Option<&'a Value> {
        match node.op {
            Op::Global(index) => self.scope.interpreter.globals[index].get(),
            Op::Axis(axis) => Some(self.axis_value(axis)),
            Op::Captured(index) => self.scope.captures[index].value.as_ref(),
            Op::Local(local) => self.local_if_computed(local),
            _ => None,
        }
    }

    /// The value of a local, if it has been computed already, or is another name for such a value.
    pub(super) fn local_if_computed(&self, local: usize) -> Option<&'a Value> {
        match self.stored_local(local) {
            Some(outcome) => outcome.as_ref().ok(),
            None => self.if_computed(&self.scope.block.locals[local]),
        }
    }
}
