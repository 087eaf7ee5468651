//! Where the locals of a block are kept once computed, within the limits on memory.

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::layout::Layout;
use super::worker::SettledCalls;
use super::{Outcome, fatal};
use crate::diagnostic::{Diagnostic, Span};
use crate::value::{Holding, Value};

/// A scratch is counted exactly whenever this many items and observations have been put there.
const BETWEEN_COUNTS: usize = 1 << 23;

#[derive(Clone, Copy)]
pub(super) enum Store<'a> {
    /// For a single row: one cell for each local.
    Single(&'a Scratch),
    /// One cell for each local and each combination of its axes, shared by all threads.
    /// In a simulation, random locals go to the thread's own scratch instead.
    Rows { layout: &'a Layout, row: usize, shared: &'a Shared, scratch: Option<&'a Scratch> },
}

/// The values of one replication's random locals.
pub(super) struct Scratch {
    cells: Vec<OnceCell<Outcome>>,
    filled: RefCell<Vec<usize>>,
    uncounted: Cell<usize>,
    /// These outlast the replication.
    pub(super) settled: SettledCalls,
    /// Whether its slots are those that the worker has logs for.
    pub(super) logs_by_slot: bool,
}

impl Scratch {
    pub(super) fn new(slots: usize) -> Self {
        let cells = (0..slots).map(|_| OnceCell::new()).collect();
        Self {
            cells,
            filled: RefCell::default(),
            uncounted: Cell::new(0),
            settled: RefCell::default(),
            logs_by_slot: false,
        }
    }

    pub(super) fn clear(&mut self) {
        self.uncounted.set(0);
        for slot in self.filled.get_mut().drain(..) {
            self.cells[slot].take();
        }
    }

    /// Forgets only the slots that `is_stale` picks.
    pub(super) fn forget(&mut self, is_stale: impl Fn(usize) -> bool) {
        self.filled.get_mut().retain(|&slot| {
            if is_stale(slot) {
                self.cells[slot].take();
            }
            !is_stale(slot)
        });
    }

    /// What the slot holds, if it has been filled.
    pub(super) fn peek(&self, slot: usize) -> Option<&Outcome> {
        self.cells[slot].get()
    }

    /// What the slot holds, which `compute` gives the first time.
    #[inline]
    pub(super) fn get(
        &self,
        slot: usize,
        span: Span,
        compute: impl FnOnce() -> Outcome,
    ) -> &Outcome {
        self.cells[slot].get_or_init(|| {
            self.filled.borrow_mut().push(slot);
            let value = compute()?;
            self.uncounted.update(|sum| sum + value.bulk());
            if self.uncounted.get() > BETWEEN_COUNTS {
                self.count().map_err(|message| fatal(Diagnostic::error(span, message)))?;
            }
            Ok(value)
        })
    }

    #[cold]
    fn count(&self) -> Result<(), String> {
        let (mut holding, filled) = (Holding::default(), self.filled.borrow());
        let mut values = filled.iter().filter_map(|&slot| self.cells[slot].get()?.as_ref().ok());
        values.try_for_each(|value| holding.add(value)).inspect(|()| self.uncounted.set(0))
    }
}

/// The values of the locals that are not random.
pub(super) struct Shared {
    cells: Vec<OnceLock<Outcome>>,
    holding: Mutex<Holding>,
}

impl Shared {
    pub(super) fn new(slots: usize) -> Self {
        Self { cells: (0..slots).map(|_| OnceLock::new()).collect(), holding: Mutex::default() }
    }

    /// What the slot holds, if it has been filled.
    pub(super) fn peek(&self, slot: usize) -> Option<&Outcome> {
        self.cells[slot].get()
    }

    #[inline]
    pub(super) fn get(
        &self,
        slot: usize,
        span: Span,
        compute: impl FnOnce() -> Outcome,
    ) -> &Outcome {
        self.cells[slot].get().unwrap_or_else(|| self.fill(slot, span, compute))
    }

    /// Computes outside the cell's lock: a step may wait on the pool, whose threads may want this cell.
    /// So two threads may both compute a local behind an `if`, which is not filled beforehand.
    #[cold]
    fn fill(&self, slot: usize, span: Span, compute: impl FnOnce() -> Outcome) -> &Outcome {
        let outcome = compute();
        self.cells[slot].get_or_init(|| {
            let value = outcome?;
            if !matches!(value, Value::Number(_) | Value::Bool(_)) {
                let added = self.holding.lock().unwrap_or_else(PoisonError::into_inner).add(&value);
                added.map_err(|message| fatal(Diagnostic::error(span, message)))?;
            }
            Ok(value)
        })
    }
}
