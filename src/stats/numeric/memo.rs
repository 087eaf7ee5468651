//! A small cache for what a simulation would otherwise recompute at every replication.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// Enough for a power curve that filters the same shocks once for each of its points.
const MAX_ENTRIES: usize = 512;
/// The lengths of the cached entries add up to no more than this, unless there is only one.
const MAX_TOTAL_LEN: usize = 1 << 20;

struct Entry<K, V> {
    key: K,
    len: usize,
    last_use: u64,
    value: Rc<V>,
}

/// Keeps the values used last. Meant to live in a `thread_local!`.
pub(crate) struct Memo<K, V> {
    entries: RefCell<Vec<Entry<K, V>>>,
    uses: Cell<u64>,
}

impl<K: PartialEq, V> Memo<K, V> {
    pub(crate) const fn new() -> Self {
        Self { entries: RefCell::new(Vec::new()), uses: Cell::new(0) }
    }

    /// The value for `key`, made if need be. `len` is about how many numbers it holds.
    pub(crate) fn get(&self, key: K, len: usize, make: impl FnOnce() -> V) -> Rc<V> {
        let last_use = self.uses.replace(self.uses.get() + 1);
        if let Some(entry) = self.entries.borrow_mut().iter_mut().rfind(|entry| entry.key == key) {
            entry.last_use = last_use;
            return Rc::clone(&entry.value);
        }
        self.make_room(len);
        let value = Rc::new(make());
        self.entries.borrow_mut().push(Entry { key, len, last_use, value: Rc::clone(&value) });
        value
    }

    fn make_room(&self, len: usize) {
        let mut entries = self.entries.borrow_mut();
        let mut total = len + entries.iter().map(|entry| entry.len).sum::<usize>();
        while (entries.len() >= MAX_ENTRIES || total > MAX_TOTAL_LEN)
            && let Some(stalest) = (0..entries.len()).min_by_key(|&i| entries[i].last_use)
        {
            total -= entries.remove(stalest).len;
        }
    }
}
