//! What one thread keeps while it works: its messages, and the calls that it has prepared.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::log::Log;
use crate::data::Series;
use crate::steps::Prepared;
use crate::value::Value;

/// The calls that a thread keeps are for at most this many observations in all.
const MOST_OBSERVATIONS: usize = 1 << 20;
/// A call for fewer counts as this many, which limits how many there are.
const FEWEST_OBSERVATIONS: usize = 1 << 8;

#[derive(Default)]
pub(super) struct Worker {
    log: RefCell<Log>,
    /// What each slot has said, in a simulation that the cache may keep by cell.
    by_slot: Vec<RefCell<Log>>,
    /// The one of those that is being computed.
    slot: Cell<Option<usize>>,
    pub(super) calls: RefCell<PreparedCalls>,
}

impl Worker {
    /// One that keeps what each of so many slots says apart.
    pub(super) fn by_slot(slots: usize) -> Self {
        Self { by_slot: vec![RefCell::default(); slots], ..Self::default() }
    }

    /// Where messages go at present.
    pub(super) fn log(&self) -> &RefCell<Log> {
        self.slot.get().and_then(|slot| self.by_slot.get(slot)).unwrap_or(&self.log)
    }

    /// What is said during `work` goes to the log of `slot`.
    #[inline]
    pub(super) fn in_slot<T>(&self, slot: usize, work: impl FnOnce() -> T) -> T {
        let outside = self.slot.replace(Some(slot));
        let result = work();
        self.slot.set(outside);
        result
    }

    pub(super) fn into_log(self) -> Log {
        self.log.into_inner()
    }

    pub(super) fn into_logs_by_slot(self) -> impl Iterator<Item = Log> {
        self.by_slot.into_iter().map(RefCell::into_inner)
    }
}

/// The address of a call in the program, the length of its data, and the key of the axes that its
/// options vary with.
pub(super) type Site = (usize, usize, u64);

/// One of a worker's prepared calls, for as long as the worker keeps it.
#[derive(Clone, Copy)]
pub(super) struct Ticket {
    place: usize,
    number: u64,
}

struct Kept {
    /// Those that are not constants. Random ones differ within one site.
    options: Vec<Value>,
    call: Prepared,
    number: u64,
}

#[derive(Default)]
pub(super) struct PreparedCalls {
    calls: Vec<Kept>,
    places: FxHashMap<Site, usize>,
    observations: usize,
    /// How many have ever been kept.
    count: u64,
}

impl PreparedCalls {
    /// The call that was prepared at this site, if these options and dates are those it had.
    pub(super) fn find<'a>(
        &self,
        site: &Site,
        options: impl Iterator<Item = &'a Value>,
        sample: Option<&Series>,
    ) -> Option<(Ticket, &Prepared)> {
        let place = *self.places.get(site)?;
        let Kept { options: then, call, number } = &self.calls[place];
        (call.suits(sample) && then.iter().zip(options).all(|(then, now)| then.same(now)))
            .then_some((Ticket { place, number: *number }, call))
    }

    pub(super) fn get(&self, ticket: Ticket) -> Option<&Prepared> {
        self.calls.get(ticket.place).filter(|own| own.number == ticket.number).map(|own| &own.call)
    }

    /// Keeps a call, and forgets all others if there is no room.
    pub(super) fn keep(&mut self, site: Site, options: Vec<Value>, call: Prepared) {
        let size = call.n.max(FEWEST_OBSERVATIONS);
        if self.observations + size > MOST_OBSERVATIONS {
            *self = Self { count: self.count, ..Self::default() };
        }
        (self.observations, self.count) = (self.observations + size, self.count + 1);
        let kept = Kept { options, call, number: self.count };
        match *self.places.entry(site).or_insert(self.calls.len()) {
            place if place < self.calls.len() => self.calls[place] = kept,
            _ => self.calls.push(kept),
        }
    }
}

/// What stays the same of a call in one cell of a simulation, if its options are not random.
#[derive(Clone, Copy)]
pub(super) struct Settled {
    pub(super) ticket: Ticket,
    /// The length of its data.
    pub(super) n: usize,
    /// The key of its random streams.
    pub(super) stream: Option<u64>,
}

/// By the address of the call, and the row.
pub(super) type SettledCalls = RefCell<FxHashMap<(usize, usize), Settled>>;
