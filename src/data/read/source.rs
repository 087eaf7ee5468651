//! A data file, with what has been worked out from it, so that many series cost one parse.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::Loaded;
use super::format::{self, File, Unpacked};
use super::problem::Result;
use super::request::{Opening, Request};

/// The latest few results of some work, each computed once however many threads ask at a time.
pub(crate) struct Memo<K, V>(Mutex<Vec<(K, Arc<OnceLock<V>>)>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: PartialEq, V: Clone> Memo<K, V> {
    const MOST: usize = 16;

    pub(crate) fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = entries.iter().position(|entry| entry.0 == key);
        let cell = known.map_or_else(Arc::default, |index| entries.remove(index).1);
        entries.truncate(Self::MOST - 1);
        entries.insert(0, (key, cell.clone()));
        drop(entries);
        cell.get_or_init(compute).clone()
    }

    pub(crate) fn clear(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }

    fn total(&self, size: impl Fn(&V) -> usize) -> usize {
        let entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        entries.iter().filter_map(|entry| entry.1.get()).map(size).sum()
    }

    /// Forgets the oldest results, but never the latest, until their sizes add up to at most `room`.
    fn shrink_to(&self, room: usize, size: impl Fn(&V) -> usize) {
        let (mut total, mut is_latest) = (0, true);
        self.0.lock().unwrap_or_else(PoisonError::into_inner).retain(|entry| {
            total += entry.1.get().map_or(0, &size);
            std::mem::take(&mut is_latest) || total <= room
        });
    }
}

self_cell::self_cell!(
    /// The sheets of a file, which point into its bytes.
    pub(super) struct Opened {
        owner: Unpacked,
        #[covariant]
        dependent: File,
    }
);

impl Opened {
    /// What the request picks from a file that `export` has marked, if the file is one.
    pub(super) fn marked_export(&self, request: &Request) -> Option<Loaded> {
        self.borrow_dependent().marked_export.as_ref()?.pick(request)
    }
}

fn text_size(opened: &Result<Arc<Opened>>) -> usize {
    let tabs = opened.iter().flat_map(|opened| &opened.borrow_dependent().tabs);
    tabs.map(|tab| tab.sheet.text_len()).sum()
}

/// The bytes of a data file.
pub(crate) struct Source {
    bytes: Arc<Vec<u8>>,
    opened: Memo<(String, Opening), Result<Arc<Opened>>>,
}

/// The bytes of files that are kept for another `load`, besides the latest one.
const KEPT_BYTES: usize = 256 << 20;

impl Source {
    pub(crate) fn new(bytes: impl Into<Arc<Vec<u8>>>) -> Self {
        Self { bytes: bytes.into(), opened: Memo::default() }
    }

    /// Forgets files that have not been used for long, if they are large.
    pub(crate) fn make_room<K: PartialEq, E: Clone>(
        sources: &Memo<K, std::result::Result<Arc<Self>, E>>,
    ) {
        sources.shrink_to(KEPT_BYTES, |own| {
            own.as_ref().map_or(0, |own| own.bytes.len().max(own.opened.total(text_size)))
        });
    }

    /// `path` only names the file in messages.
    pub(super) fn open(&self, path: &str, request: &Request) -> Result<Arc<Opened>> {
        let opened = self.opened.get((path.to_owned(), request.opening.clone()), || {
            let unpacked = format::unpack(path, &self.bytes, request.opening.member.as_ref())?;
            Opened::try_new(unpacked, |own| format::open(own, &request.opening)).map(Arc::new)
        });
        self.opened.shrink_to(KEPT_BYTES, text_size);
        opened
    }
}
