//! A small cache for what a simulation would otherwise recompute at every replication.

use std::cell::RefCell;
use std::rc::Rc;

const MAX_ENTRIES: usize = 48;
/// The lengths of the cached entries add up to no more than this, unless there is only one.
const MAX_TOTAL_LEN: usize = 1 << 20;

struct Entry<K, V> {
    key: K,
    len: usize,
    value: Rc<V>,
}

/// Keeps the values used last. Meant to live in a `thread_local!`.
pub(crate) struct Memo<K, V>(RefCell<Vec<Entry<K, V>>>);

impl<K: PartialEq, V> Memo<K, V> {
    pub(crate) const fn new() -> Self {
        Self(RefCell::new(Vec::new()))
    }

    /// The value for `key`, made if need be. `len` is about how many numbers it holds.
    pub(crate) fn get(&self, key: K, len: usize, make: impl FnOnce() -> V) -> Rc<V> {
        {
            let mut entries = self.0.borrow_mut();
            if let Some(found) = entries.iter().rposition(|entry| entry.key == key) {
                let value = Rc::clone(&entries[found].value);
                entries[found..].rotate_left(1);
                return value;
            }
            let mut total = len + entries.iter().map(|entry| entry.len).sum::<usize>();
            while entries.len() >= MAX_ENTRIES || (total > MAX_TOTAL_LEN && !entries.is_empty()) {
                total -= entries.remove(0).len;
            }
        }
        let value = Rc::new(make());
        self.0.borrow_mut().push(Entry { key, len, value: Rc::clone(&value) });
        value
    }
}
