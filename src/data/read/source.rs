//! Keeps the bytes of a data file together with its parsed *sheets*, which are tables of cells as
//! text. A user's script that calls `load` for many series of one file thus pays for one parse. Old
//! parses are forgotten when they take too much memory.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::Loaded;
use super::format::{self, OpenedFile, Unpacked};
use super::problem::Result;
use super::request::{LoadRequest, ParseOptions};

/// A cache of the latest few results of some work. Each is computed once, however many threads ask
/// at a time. The entries are pairs of a key and its result, the most recently used first.
pub(crate) struct Memo<K, V>(Mutex<Vec<(K, Arc<OnceLock<V>>)>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: PartialEq, V: Clone> Memo<K, V> {
    const MOST_ENTRIES: usize = 16;

    /// Returns the result for `key`, after computing it if it is not cached. Other keys need not
    /// wait meanwhile.
    pub(crate) fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = entries.iter().position(|(cached_key, _)| *cached_key == key);
        let (key, result) =
            known.map_or_else(|| (key, Arc::default()), |index| entries.remove(index));
        entries.truncate(Self::MOST_ENTRIES - 1);
        entries.insert(0, (key, result.clone()));
        drop(entries);
        result.get_or_init(compute).clone()
    }

    pub(crate) fn clear(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }

    /// The sum of the sizes of the results that have been computed.
    fn total(&self, size: impl Fn(&V) -> usize) -> usize {
        let entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        entries.iter().filter_map(|(_, result)| result.get()).map(size).sum()
    }

    /// Forgets the oldest results, but never the latest, until their sizes add up to at most
    /// `most_bytes`.
    fn shrink_to(&self, most_bytes: usize, size: impl Fn(&V) -> usize) {
        let (mut total, mut is_latest) = (0, true);
        self.0.lock().unwrap_or_else(PoisonError::into_inner).retain(|(_, result)| {
            total += result.get().map_or(0, &size);
            std::mem::take(&mut is_latest) || total <= most_bytes
        });
    }
}

self_cell::self_cell!(
    /// A parsed file. The owner is its bytes, unpacked from any archive, and the dependent is its
    /// sheets of cells, which point into those bytes.
    pub(super) struct Opened {
        owner: Unpacked,
        #[covariant]
        dependent: OpenedFile,
    }
);

impl Opened {
    /// The series that the arguments of `load` pick, if a script's `export` wrote the file with a
    /// marker column, which lets it be read back exactly and without guessing. Otherwise `None`.
    pub(super) fn marked_export(&self, request: &LoadRequest) -> Option<Loaded> {
        self.borrow_dependent().marked_export.as_ref()?.pick(request)
    }
}

/// The bytes of text in all the sheets (`tabs`) of a parsed file, or 0 if parsing failed.
fn text_size(opened: &Result<Arc<Opened>>) -> usize {
    let tabs = opened.iter().flat_map(|opened| &opened.borrow_dependent().tabs);
    tabs.map(|tab| tab.sheet.text_len()).sum()
}

/// The bytes of a data file, and its latest parses.
pub(crate) struct DataSource {
    bytes: Arc<Vec<u8>>,
    /// The parses, by the name of the file and by the arguments that affect parsing, such as the
    /// separator.
    opened: Memo<(String, ParseOptions), Result<Arc<Opened>>>,
}

/// The most bytes that are kept for later loads. The latest file is kept whatever its size.
const KEPT_BYTES: usize = 256 << 20;

impl DataSource {
    pub(crate) fn new(bytes: impl Into<Arc<Vec<u8>>>) -> Self {
        Self { bytes: bytes.into(), opened: Memo::default() }
    }

    /// Drops the least recently used files from the cache `sources`, until it holds at most
    /// [`KEPT_BYTES`]. A file counts as the larger of its bytes and its parsed text, since the text
    /// of its cells may just point into the bytes.
    pub(crate) fn evict_old_files<K: PartialEq, E: Clone>(
        sources: &Memo<K, std::result::Result<Arc<Self>, E>>,
    ) {
        sources.shrink_to(KEPT_BYTES, |source| {
            source
                .as_ref()
                .map_or(0, |source| source.bytes.len().max(source.opened.total(text_size)))
        });
    }

    /// Unpacks the file and parses it into sheets, unless that is cached. `path` only names it in
    /// messages. `request.opening` has the arguments of `load` that affect parsing, and its
    /// `member` picks a file within an archive.
    pub(super) fn open(&self, path: &str, request: &LoadRequest) -> Result<Arc<Opened>> {
        let opened = self.opened.get((path.to_owned(), request.opening.clone()), || {
            let unpacked = format::unpack(path, &self.bytes, request.opening.member.as_ref())?;
            Opened::try_new(unpacked, |unpacked| format::open(unpacked, &request.opening))
                .map(Arc::new)
        });
        self.opened.shrink_to(KEPT_BYTES, text_size);
        opened
    }
}
