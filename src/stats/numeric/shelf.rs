//! The tables that plans have in common: transforms, filters and null distributions.
//!
//! A table depends on its key alone, never on data, and never changes. A plan takes the ones that it
//! needs and holds them, so the cells of a simulation share one copy. A table that no plan holds
//! stays for a while, which is what lets a program call [`lm_test`](crate::stats::lm_test) and the
//! like in a loop without making their tables again.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, PoisonError, RwLock};

/// Idle tables are cleared away each time that about this many numbers have been added.
const TURNOVER: usize = 1 << 21;
/// A smaller table counts as this large, which limits how many there are.
const SMALLEST: usize = 1 << 9;

static SHELF: RwLock<Shelf> = RwLock::new(Shelf { entries: BTreeMap::new(), added: 0 });

struct Shelf {
    entries: BTreeMap<u64, Entry>,
    added: usize,
}

struct Entry {
    key: Box<dyn Any + Send + Sync>,
    table: Arc<dyn Any + Send + Sync>,
    /// Whether it is spared at the next clearing, having been used since the last.
    is_spared: AtomicBool,
}

/// The table of this type for `key`, made if need be. `size` is about how many numbers it holds.
pub(crate) fn shared<K, T>(key: K, size: usize, make: impl FnOnce() -> T) -> Arc<T>
where
    K: Hash + Eq + Send + Sync + 'static,
    T: Send + Sync + 'static,
{
    let mut hasher = DefaultHasher::new();
    (TypeId::of::<(K, T)>(), &key).hash(&mut hasher);
    let (place, is_spared) = (hasher.finish(), size < TURNOVER);
    let find = |shelf: &Shelf| {
        let entry = shelf.entries.get(&place).filter(|own| own.key.downcast_ref() == Some(&key))?;
        if is_spared && !entry.is_spared.load(Relaxed) {
            entry.is_spared.store(true, Relaxed);
        }
        Arc::clone(&entry.table).downcast().ok()
    };
    if let Some(table) = find(&SHELF.read().unwrap_or_else(PoisonError::into_inner)) {
        return table;
    }
    let write = || SHELF.write().unwrap_or_else(PoisonError::into_inner);
    write().make_room(size.max(SMALLEST));
    // A table may be slow to make, and need others, so no lock is held. Another thread may finish first.
    let table = Arc::new(make());
    let mut shelf = write();
    find(&shelf).unwrap_or_else(|| {
        let entry = Entry { key: Box::new(key), table: table.clone(), is_spared: is_spared.into() };
        shelf.entries.insert(place, entry);
        table
    })
}

impl Shelf {
    fn make_room(&mut self, size: usize) {
        if self.added + size > TURNOVER {
            self.added = 0;
            self.entries.retain(|_, entry| {
                std::mem::take(entry.is_spared.get_mut()) || Arc::strong_count(&entry.table) > 1
            });
        }
        self.added += size;
    }
}
