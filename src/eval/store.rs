//! Keeps the values that the interpreter has computed within a block of a script, and enforces the
//! limits on memory.
//!
//! A *block* is a `for` or `simulate` loop, a function or a top-level expression, and a *local* is
//! one of its named or intermediate values. A loop's *grid* has a *row* for each combination of the
//! values of its loop variables. A local is computed when it is first asked for, and is kept in a
//! numbered *slot*, which serves all rows that agree on the loop variables that the local depends
//! on. A slot holds the error if the computation failed.
//!
//! In a grid, values that are new in each *replication* (draw) of a simulation go to the thread's
//! [`ScratchSlots`], and all others to the [`SharedSlots`]. An expression that is evaluated on its
//! own, without a grid, keeps all its locals in scratch slots.

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::layout::GridLayout;
use super::{EvalResult, fatal};
use crate::diagnostic::{Diagnostic, Span};
use crate::value::{MemoryCount, Value};

/// The memory of the scratch slots is counted exactly each time that this many more *items*
/// (entries of lists, observations of series and the like) have been put there. Counting at every
/// value would be slow.
pub(super) const ITEMS_BETWEEN_COUNTS: usize = 1 << 23;

/// Identifies a slot of a grid by what it holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct SlotId {
    /// The index of the local in its block.
    pub(super) local: usize,
    /// The first of the rows that share this value of the local.
    pub(super) first_row: usize,
}

/// The slots that an evaluator reads and fills.
#[derive(Clone, Copy)]
pub(super) enum SlotStore<'a> {
    /// For an evaluation without a grid. Each local has one slot, whose number is that of the
    /// local.
    Single(&'a ScratchSlots),
    /// For one `row` of a grid, whose `layout` gives the slot of each local. `scratch` is present
    /// within a replication, and holds the random locals.
    Rows {
        layout: &'a GridLayout,
        row: usize,
        shared: &'a SharedSlots,
        scratch: Option<&'a ScratchSlots>,
    },
}

impl SlotStore<'_> {
    /// True if each slot has a log of its own.
    pub(super) fn logs_by_slot(self) -> bool {
        matches!(self, Self::Rows { scratch: Some(scratch), .. } if scratch.logs_by_slot)
    }
}

/// Slots that belong to one thread, for the values of one replication or of one evaluation without
/// a grid.
pub(super) struct ScratchSlots {
    values: Vec<OnceCell<EvalResult>>,
    /// The numbers of the slots that are filled, so that clearing need not visit the others.
    filled: RefCell<Vec<usize>>,
    /// The number of items that have been stored since the memory was last counted.
    uncounted: Cell<usize>,
    /// Whether the warnings that arise in computing a slot go to a separate log for that slot. A
    /// part of a simulation can then be cached on disk with just its own warnings.
    pub(super) logs_by_slot: bool,
}

impl ScratchSlots {
    pub(super) fn new(slots: usize) -> Self {
        let values = (0..slots).map(|_| OnceCell::new()).collect();
        Self { values, filled: RefCell::default(), uncounted: Cell::new(0), logs_by_slot: false }
    }

    /// Empties every slot, for the next replication.
    pub(super) fn clear(&mut self) {
        self.uncounted.set(0);
        for slot in self.filled.get_mut().drain(..) {
            self.values[slot].take();
        }
    }

    /// Empties only the slots for which `is_stale` is true.
    pub(super) fn forget(&mut self, is_stale: impl Fn(usize) -> bool) {
        self.filled.get_mut().retain(|&slot| {
            if is_stale(slot) {
                self.values[slot].take();
            }
            !is_stale(slot)
        });
    }

    /// What the slot holds, if it has been filled.
    pub(super) fn peek(&self, slot: usize) -> Option<&EvalResult> {
        self.values[slot].get()
    }

    /// What the slot holds, after calling `compute` to fill it if it is empty. An error about
    /// memory points at `span`.
    #[inline]
    pub(super) fn get(
        &self,
        slot: usize,
        span: Span,
        compute: impl FnOnce() -> EvalResult,
    ) -> &EvalResult {
        self.values[slot].get_or_init(|| {
            self.filled.borrow_mut().push(slot);
            let value = compute()?;
            self.uncounted.update(|sum| sum + value.item_count());
            if self.uncounted.get() > ITEMS_BETWEEN_COUNTS {
                self.count().map_err(|message| fatal(Diagnostic::error(span, message)))?;
            }
            Ok(value)
        })
    }

    /// Counts the memory of all stored values exactly, and fails if it is beyond the limits.
    #[cold]
    fn count(&self) -> Result<(), String> {
        let (mut memory, filled) = (MemoryCount::default(), self.filled.borrow());
        let mut values = filled.iter().filter_map(|&slot| self.values[slot].get()?.as_ref().ok());
        values.try_for_each(|value| memory.add(value)).inspect(|()| self.uncounted.set(0))
    }
}

/// Slots that all threads share, for the locals that are the same in every replication.
pub(super) struct SharedSlots {
    values: Vec<OnceLock<EvalResult>>,
    /// The count of the memory that the stored values take.
    holding: Mutex<MemoryCount>,
}

impl SharedSlots {
    pub(super) fn new(slots: usize) -> Self {
        Self { values: (0..slots).map(|_| OnceLock::new()).collect(), holding: Mutex::default() }
    }

    /// What the slot holds, if it has been filled.
    pub(super) fn peek(&self, slot: usize) -> Option<&EvalResult> {
        self.values[slot].get()
    }

    /// What the slot holds, after calling `compute` to fill it if it is empty. An error about
    /// memory points at `span`.
    #[inline]
    pub(super) fn get(
        &self,
        slot: usize,
        span: Span,
        compute: impl FnOnce() -> EvalResult,
    ) -> &EvalResult {
        self.values[slot].get().unwrap_or_else(|| self.fill(slot, span, compute))
    }

    /// Computes a value and stores it, unless another thread did so first.
    ///
    /// The slot is not locked during the computation, because a built-in function may wait for the
    /// thread pool, whose threads may want this slot. So two threads may both compute a value. That
    /// happens only to a local that is needed on just one branch of a condition: the code that runs
    /// a grid asks for every other local beforehand, once for each slot.
    #[cold]
    fn fill(&self, slot: usize, span: Span, compute: impl FnOnce() -> EvalResult) -> &EvalResult {
        let outcome = compute();
        self.values[slot].get_or_init(|| {
            let value = outcome?;
            if !matches!(value, Value::Number(_) | Value::Bool(_)) {
                let added = self.holding.lock().unwrap_or_else(PoisonError::into_inner).add(&value);
                added.map_err(|message| fatal(Diagnostic::error(span, message)))?;
            }
            Ok(value)
        })
    }
}
