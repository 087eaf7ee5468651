//! What one thread keeps while it works: its messages, and the calls that it has prepared.

use std::cell::RefCell;
use std::collections::HashMap;

use super::log::Log;
use crate::data::Calendar;
use crate::steps::Prepared;
use crate::value::Value;

/// The calls that a thread keeps are for at most this many observations in all.
const MOST_OBSERVATIONS: usize = 1 << 20;
/// A call for fewer counts as this many, which limits how many there are.
const FEWEST_OBSERVATIONS: usize = 1 << 8;

#[derive(Default)]
pub(super) struct Worker {
    pub(super) log: RefCell<Log>,
    pub(super) calls: RefCell<PreparedCalls>,
}

/// The address of a call in the program, the length of its data, and the key of the axes that its
/// options vary with.
pub(super) type Site = (usize, usize, u64);

#[derive(Default)]
pub(super) struct PreparedCalls {
    /// Each with those of its options that are not constants. Random ones differ within one site.
    calls: HashMap<Site, (Vec<Value>, Prepared)>,
    observations: usize,
}

impl PreparedCalls {
    /// The call that was prepared at this site, if these options and dates are those it had.
    pub(super) fn find<'a>(
        &self,
        site: &Site,
        options: impl Iterator<Item = &'a Value>,
        dates: Option<&Calendar>,
    ) -> Option<&Prepared> {
        let (then, call) = self.calls.get(site)?;
        let has_dates = call.dates.as_ref().is_none_or(|then| Some(then) == dates);
        (has_dates && then.iter().zip(options).all(|(then, now)| then.same(now))).then_some(call)
    }

    /// Keeps a call, and forgets all others if there is no room.
    pub(super) fn keep(&mut self, site: Site, options: Vec<Value>, call: Prepared) {
        let size = call.n.max(FEWEST_OBSERVATIONS);
        if self.observations + size > MOST_OBSERVATIONS {
            *self = Self::default();
        }
        self.observations += size;
        self.calls.insert(site, (options, call));
    }
}
