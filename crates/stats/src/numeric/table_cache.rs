//! A process-wide cache of *tables*, meaning any values that are slow to make: the constants of
//! Fourier transforms and filters, and simulated null distributions. [`cached_table`] looks a table
//! up by its key and type, and makes it if need be.
//!
//! A table depends on its key alone, never on data, and never changes. Its users hold it by `Arc`,
//! so all threads share one copy. A table that nobody holds stays for a while, so that a program
//! can call a statistical test in a loop without making the test's tables again.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, PoisonError, RwLock};

/// Unused tables are evicted each time that about this many numbers have been added.
const TURNOVER: usize = 1 << 21;
/// A smaller table counts as this large, which limits how many there are.
const SMALLEST: usize = 1 << 9;

static CACHE: RwLock<TableCache> = RwLock::new(TableCache { entries: BTreeMap::new(), added: 0 });

struct TableCache {
    /// The tables, by the hash of their key and type.
    entries: BTreeMap<u64, CachedTable>,
    /// About how many numbers have been added since the last eviction.
    added: usize,
}

struct CachedTable {
    key: Box<dyn Any + Send + Sync>,
    table: Arc<dyn Any + Send + Sync>,
    /// True if the table was made or looked up since the last eviction, and so survives the next
    /// even if nobody holds it. A table of `TURNOVER` numbers or more is never spared in this way.
    is_spared: AtomicBool,
}

/// Returns the table of type `T` for `key`, and calls `make` if it is not in the cache. `size` is
/// about how many numbers the table holds.
pub(crate) fn cached_table<K, T>(key: K, size: usize, make: impl FnOnce() -> T) -> Arc<T>
where
    K: Hash + Eq + Send + Sync + 'static,
    T: Send + Sync + 'static,
{
    let mut hasher = DefaultHasher::new();
    (TypeId::of::<(K, T)>(), &key).hash(&mut hasher);
    let (hash, is_spared) = (hasher.finish(), size < TURNOVER);
    let find = |cache: &TableCache| {
        let entry =
            cache.entries.get(&hash).filter(|entry| entry.key.downcast_ref() == Some(&key))?;
        if is_spared && !entry.is_spared.load(Relaxed) {
            entry.is_spared.store(true, Relaxed);
        }
        Arc::clone(&entry.table).downcast().ok()
    };
    if let Some(table) = find(&CACHE.read().unwrap_or_else(PoisonError::into_inner)) {
        return table;
    }
    let write = || CACHE.write().unwrap_or_else(PoisonError::into_inner);
    write().evict_for(size.max(SMALLEST));
    // A table may be slow to make, and may need other tables, so no lock is held meanwhile. If
    // another thread finishes the same table first, its copy is used.
    let table = Arc::new(make());
    let mut cache = write();
    find(&cache).unwrap_or_else(|| {
        let entry =
            CachedTable { key: Box::new(key), table: table.clone(), is_spared: is_spared.into() };
        cache.entries.insert(hash, entry);
        table
    })
}

impl TableCache {
    /// Counts a new table of `size` numbers, after evicting unused tables if an eviction is due.
    fn evict_for(&mut self, size: usize) {
        if self.added + size > TURNOVER {
            self.added = 0;
            self.entries.retain(|_, entry| {
                std::mem::take(entry.is_spared.get_mut()) || Arc::strong_count(&entry.table) > 1
            });
        }
        self.added += size;
    }
}
