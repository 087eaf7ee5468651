//! What a running script can reach: its data files, the cache, and a progress bar.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use super::Hashes;
use super::cache::Cache;
use super::disk::{hash, read_data};
use super::paths::name_from;
use super::progress::Progress;
use crate::data::{self, Memo};
use crate::diagnostic::{Diagnostic, Severity, Source};
use crate::eval::{Key, World};
use crate::steps::Counter;

/// Hashing takes as long as parsing, so from this size on it has a thread of its own.
const LARGE_BYTES: usize = 1 << 20;

/// The hash of what one reading of a file gave, once it is known.
type Reading = Arc<OnceLock<String>>;

pub(super) struct Surroundings<'a> {
    sources: &'a [Source],
    cache: Option<Cache>,
    shows_progress: bool,
    progress: Progress,
    /// Also the files that could not be read.
    data: Mutex<BTreeMap<PathBuf, Vec<Reading>>>,
    /// The files that were read last, with what was parsed of them.
    recent: Memo<PathBuf, Result<Arc<data::Source>, String>>,
}

impl<'a> Surroundings<'a> {
    pub(super) fn new(sources: &'a [Source], cache: Option<Cache>, shows_progress: bool) -> Self {
        let progress = Progress::begin("starting", shows_progress);
        Self {
            sources,
            cache,
            shows_progress,
            progress,
            data: Mutex::default(),
            recent: Memo::default(),
        }
    }

    /// The hashes of the data files that were read; `None` if one of them changed between two readings.
    pub(super) fn finish(
        self,
        inputs: &mut Vec<PathBuf>,
        messages: &mut Vec<Diagnostic>,
    ) -> Option<Hashes> {
        let trouble = self.cache.and_then(Cache::finish);
        messages.extend(trouble.map(|message| Diagnostic::new(Severity::Warning, None, message)));
        let data = self.data.into_inner().unwrap_or_else(PoisonError::into_inner);
        inputs.extend(data.keys().cloned());
        let mut hashes = Hashes::new();
        for (path, readings) in data {
            let name = name_from(&self.sources[0].path, &path);
            for hash in readings.iter().map(|reading| reading.wait()) {
                if hashes.entry(name.clone()).or_insert_with(|| hash.clone()) != hash {
                    messages.push(Diagnostic::general(format!(
                        "`{name}` changed while the study was running"
                    )));
                    return None;
                }
            }
        }
        Some(hashes)
    }
}

fn start_hashing(bytes: &Arc<Vec<u8>>) -> Reading {
    let reading = Reading::default();
    let (slot, shared) = (reading.clone(), bytes.clone());
    let work = move || drop(slot.set(hash(&shared)));
    if bytes.len() < LARGE_BYTES || std::thread::Builder::new().spawn(work.clone()).is_err() {
        work();
    }
    reading
}

impl World for Surroundings<'_> {
    fn read(&self, source: usize, name: &str) -> Result<Arc<data::Source>, String> {
        let path = self.sources[source].resolve(name);
        let file = self.recent.get(path.clone(), || {
            let bytes = read_data(&path).map(Arc::new);
            let reading = bytes.as_ref().ok().map(start_hashing);
            let mut data = self.data.lock().unwrap_or_else(PoisonError::into_inner);
            data.entry(path).or_default().extend(reading);
            Ok(Arc::new(data::Source::new(bytes?)))
        });
        data::Source::make_room(&self.recent);
        file
    }

    fn forget_files(&self) {
        self.recent.clear();
    }

    fn has_cache(&self) -> bool {
        self.cache.is_some()
    }

    fn is_worth_keeping(&self, time: Duration) -> bool {
        self.cache.as_ref().is_some_and(|cache| cache.is_worth_keeping(time))
    }

    fn recall(&self, key: &Key) -> Option<Vec<u8>> {
        self.cache.as_ref()?.recall(key)
    }

    fn remember(&self, key: &Key, bytes: &[u8]) {
        self.cache.iter().for_each(|cache| cache.remember(key, bytes));
    }

    fn reuses(&self, name: &str, held: usize, cells: usize) {
        if self.shows_progress {
            self.progress.say(&format!("{name}: the cache has {held} of {cells} cells"));
        }
    }

    fn working_on(&self, name: &str) {
        self.progress.rename(name);
    }

    fn count_progress(&self, unit: &'static str, total: u64) -> Counter {
        self.progress.count(unit, 0, total)
    }

    fn count_replications(&self, name: &str, done: u64, total: u64) -> Counter {
        if self.shows_progress && done > 0 {
            self.progress.say(&format!("{name}: resuming after {done} of {total} replications"));
        }
        self.progress.count("replications", done, total)
    }
}
