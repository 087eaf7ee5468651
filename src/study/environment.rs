//! Gives the interpreter what it needs from outside while it runs a *study* (a script with its
//! imports, settings and data). Data files and the clock come from a [`World`], which is the real
//! machine or a stand-in for it. The *cache* keeps slow results on disk between runs, and the
//! progress line shows on the terminal how far the run is.
//!
//! Each data file is hashed as it is read, so that `results.json`, the record of the run, can say
//! exactly which data it used.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use super::Hashes;
use super::cache::Cache;
use super::hashing::hash;
use super::paths::relative_to_script;
use super::progress::Progress;
use super::world::World;
use crate::data::{self, Memo};
use crate::diagnostic::{Diagnostic, ScriptSource, Severity};
use crate::eval::{CacheKey, RunEnvironment};
use crate::steps::ProgressCounter;

/// A file of at least this size is hashed on a thread of its own while it is parsed, since hashing
/// takes as long as parsing.
const LARGE_BYTES: usize = 1 << 20;

/// The environment variable by which tests compare compiled code with the interpreter.
const EVALUATOR: &str = "FRACPIPE_EVALUATOR";

/// The hash of the bytes that one read of a file gave, which another thread may still be computing.
type PendingHash = Arc<OnceLock<String>>;

/// The interpreter's environment for one run of a study.
pub(super) struct StudyEnvironment<'a> {
    world: &'a dyn World,
    /// The scripts, the main one first. The path of a data file is relative to the script that
    /// names it.
    sources: &'a [ScriptSource],
    cache: Option<Cache>,
    shows_progress: bool,
    progress: Progress,
    /// Each data file that was asked for, with a hash for each time that it was read. A file that
    /// could not be read has none.
    data: Mutex<BTreeMap<PathBuf, Vec<PendingHash>>>,
    /// The files that were read most recently, with what has been parsed of them. A file that has
    /// been dropped from here is read and hashed again if the script needs it.
    recent: Memo<PathBuf, Result<Arc<data::DataSource>, String>>,
    /// False if the variable [`EVALUATOR`] is `interpret`.
    allows_compiling: bool,
    /// If that variable is `count`, the runs of compiled code so far, and their general
    /// instructions.
    compiled: Option<[AtomicU64; 2]>,
}

impl<'a> StudyEnvironment<'a> {
    pub(super) fn new(
        world: &'a dyn World,
        sources: &'a [ScriptSource],
        cache: Option<Cache>,
        shows_progress: bool,
    ) -> Self {
        let progress = Progress::begin("starting", shows_progress);
        let evaluator = world.variable(EVALUATOR).unwrap_or_default();
        Self {
            allows_compiling: evaluator != "interpret",
            compiled: (evaluator == "count").then(Default::default),
            world,
            sources,
            cache,
            shows_progress,
            progress,
            data: Mutex::default(),
            recent: Memo::default(),
        }
    }

    /// Ends the run: tidies the cache, and adds the paths of the data files to `inputs`, the list
    /// of files on which the run depends. Gives the hash of each by its path from the main script's
    /// folder. If a file changed between two reads, adds an error to `messages` and gives `None`.
    pub(super) fn finish(
        self,
        inputs: &mut Vec<PathBuf>,
        messages: &mut Vec<Diagnostic>,
    ) -> Option<Hashes> {
        let write_error = self.cache.and_then(Cache::finish);
        messages
            .extend(write_error.map(|message| Diagnostic::new(Severity::Warning, None, message)));
        if let Some([runs, general]) = self.compiled.map(|counts| counts.map(AtomicU64::into_inner))
        {
            let message =
                format!("compiled code did {runs} runs and {general} general instructions");
            messages.push(Diagnostic::new(Severity::Note, None, message));
        }
        let data = self.data.into_inner().unwrap_or_else(PoisonError::into_inner);
        inputs.extend(data.keys().cloned());
        let mut hashes = Hashes::new();
        for (path, pending_hashes) in data {
            let name = relative_to_script(self.world, &self.sources[0].path, &path);
            for hash in pending_hashes.iter().map(|pending| pending.wait()) {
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

/// Hashes the bytes of a file: at once if they are few, or else on a new thread.
fn start_hashing(bytes: &Arc<Vec<u8>>) -> PendingHash {
    let pending = PendingHash::default();
    let (result, shared) = (pending.clone(), bytes.clone());
    let work = move || drop(result.set(hash(&shared)));
    if bytes.len() < LARGE_BYTES || std::thread::Builder::new().spawn(work.clone()).is_err() {
        work();
    }
    pending
}

impl RunEnvironment for StudyEnvironment<'_> {
    fn now(&self) -> Duration {
        self.world.now()
    }

    /// The data file that the script with the index `source` calls `name`. The closure runs only if
    /// the file is not among the `recent` ones, which are then cut back to their limit on memory.
    fn read(&self, source: usize, name: &str) -> Result<Arc<data::DataSource>, String> {
        let path = self.sources[source].resolve(name);
        let file = self.recent.get(path.clone(), || {
            let bytes = self.world.read_data(&path).map(Arc::new);
            let pending = bytes.as_ref().ok().map(start_hashing);
            let mut data = self.data.lock().unwrap_or_else(PoisonError::into_inner);
            data.entry(path).or_default().extend(pending);
            Ok(Arc::new(data::DataSource::new(bytes?)))
        });
        data::DataSource::evict_old_files(&self.recent);
        file
    }

    /// Frees the files in memory, once the script will read no more.
    fn forget_files(&self) {
        self.recent.clear();
    }

    fn allows_compiling(&self) -> bool {
        self.allows_compiling
    }

    fn count_compiled(&self, runs: u32, general_instructions: u32) {
        for (total, count) in self.compiled.iter().flatten().zip([runs, general_instructions]) {
            total.fetch_add(count.into(), Ordering::Relaxed);
        }
    }

    fn has_cache(&self) -> bool {
        self.cache.is_some()
    }

    fn is_worth_keeping(&self, time: Duration) -> bool {
        self.cache.as_ref().is_some_and(|cache| cache.is_worth_keeping(time))
    }

    /// The result that the cache holds under `key`, a hash of all that the result depends on.
    fn recall(&self, key: &CacheKey) -> Option<Vec<u8>> {
        self.cache.as_ref()?.recall(key)
    }

    fn remember(&self, key: &CacheKey, bytes: &[u8]) {
        self.cache.iter().for_each(|cache| cache.remember(key, bytes));
    }

    /// Says how much of the simulation `name` need not be run again. A *cell* is one simulated
    /// variable at one combination of the values of the loop variables.
    fn report_reuse(&self, name: &str, cached: usize, cells: usize) {
        if self.shows_progress {
            self.progress.say(&format!("{name}: the cache has {cached} of {cells} cells"));
        }
    }

    /// Shows which part of the script is being computed.
    fn working_on(&self, name: &str) {
        self.progress.rename(name);
    }

    /// Shows the progress of `total` pieces of work, which `unit` names. The caller reports
    /// finished pieces to the counter.
    fn count_progress(&self, unit: &'static str, total: u64) -> ProgressCounter {
        self.progress.count(unit, 0, total)
    }

    /// Shows the progress of the simulation `name` through its `total` replications (runs on one
    /// random sample each). If `done` of them were computed earlier, it says so and counts on from
    /// there. The caller reports finished replications to the counter.
    fn count_replications(&self, name: &str, done: u64, total: u64) -> ProgressCounter {
        if self.shows_progress && done > 0 {
            self.progress.say(&format!("{name}: resuming after {done} of {total} replications"));
        }
        self.progress.count("replications", done, total)
    }
}
