//! What one thread of the interpreter keeps while it works: its log of warnings and other messages,
//! and the calls that it has prepared.
//!
//! Many built-in functions are first *prepared* for their *options* (all arguments but the data)
//! and for the length of their data, and then applied to the data. A simulation makes the same call
//! in every *replication* (draw), so each thread keeps the prepared calls.
//!
//! A simulation may loop over parameters, and a *row* is one combination of the values of those
//! loop variables. A *slot* is the numbered place that holds one variable or intermediate value of
//! the simulation, for all rows in which it is the same.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::log::Log;
use crate::data::Series;
use crate::steps::Prepared;
use crate::value::Value;

/// The prepared calls that a thread keeps are for at most this many observations in all.
const MOST_OBSERVATIONS: usize = 1 << 20;
/// A prepared call counts as at least this many observations, which limits the number of calls.
const FEWEST_OBSERVATIONS: usize = 1 << 8;

/// The state of one thread.
#[derive(Default)]
pub(super) struct Worker {
    /// The log for messages that belong to no slot.
    log: RefCell<Log>,
    /// A separate log for each slot of a simulation, so that a later run can reuse some of the
    /// saved results with just their own messages. This is empty outside a simulation.
    by_slot: Vec<RefCell<Log>>,
    /// The slot that is being computed, whose log takes the messages.
    slot: Cell<Option<usize>>,
    pub(super) calls: RefCell<PreparedCalls>,
}

impl Worker {
    /// Makes a worker that has a separate log for each of this many slots.
    pub(super) fn by_slot(slots: usize) -> Self {
        Self { by_slot: vec![RefCell::default(); slots], ..Self::default() }
    }

    /// Where messages go at present.
    pub(super) fn log(&self) -> &RefCell<Log> {
        self.slot.get().and_then(|slot| self.by_slot.get(slot)).unwrap_or(&self.log)
    }

    /// Calls `work`, and sends the messages that arise meanwhile to the log of `slot`, if any.
    #[inline]
    pub(super) fn in_slot<T>(&self, slot: Option<usize>, work: impl FnOnce() -> T) -> T {
        let outer_slot = self.slot.replace(slot.or(self.slot.get()));
        let result = work();
        self.slot.set(outer_slot);
        result
    }

    pub(super) fn into_log(self) -> Log {
        self.log.into_inner()
    }

    pub(super) fn take_logs_by_slot(&self) -> impl Iterator<Item = Log> {
        self.by_slot.iter().map(RefCell::take)
    }
}

/// The key under which a thread keeps a prepared call.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct CallSite {
    /// The address of the call in the program.
    pub(super) address: usize,
    /// The number of observations that the call is prepared for.
    pub(super) length: usize,
    /// A hash of the values of the loop variables that the call's options vary with.
    pub(super) axes_key: u64,
}

/// A prepared call that a worker keeps.
struct KeptCall {
    /// The values of the options that are not constants. They are compared at each use, since
    /// random options differ within one call site.
    options: Vec<Value>,
    call: Arc<Prepared>,
}

/// The calls that one thread has prepared.
#[derive(Default)]
pub(super) struct PreparedCalls {
    calls: FxHashMap<CallSite, KeptCall>,
    /// The sum of the lengths that the calls were prepared for, including calls that have been
    /// replaced.
    observations: usize,
}

impl PreparedCalls {
    /// The call that was prepared at this site, if it had the same options and suits `sample`, the
    /// series that it is to be applied to. A preparation that used dates suits only a series with
    /// those dates.
    pub(super) fn find<'a>(
        &self,
        site: &CallSite,
        options: impl Iterator<Item = &'a Value>,
        sample: Option<&Series>,
    ) -> Option<Arc<Prepared>> {
        let kept = self.calls.get(site).filter(|kept| kept.call.suits(sample))?;
        kept.options
            .iter()
            .zip(options)
            .all(|(kept, current)| kept.same(current))
            .then(|| kept.call.clone())
    }

    /// Keeps a call in place of any at the same site. If that would pass the limit, all others are
    /// dropped first.
    pub(super) fn keep(&mut self, site: CallSite, options: Vec<Value>, call: Arc<Prepared>) {
        let size = call.n.max(FEWEST_OBSERVATIONS);
        if self.observations + size > MOST_OBSERVATIONS {
            *self = Self::default();
        }
        self.observations += size;
        self.calls.insert(site, KeptCall { options, call });
    }
}
