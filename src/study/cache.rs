//! Keeps slow results on disk between runs of a script, in the `.cache` folder within the folder
//! that the script's output goes to.
//!
//! The interpreter stores each slow result here as bytes, under a key that is the hash of all that
//! the result depends on, so that a later run need not compute it again. Each result is one file,
//! named by its key. The file starts with the SHA-256 of the key and the bytes, so a damaged file
//! is noticed and its result is computed again. Failing to write the cache is only a warning.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use sha2::{Digest, Sha256};

use super::disk::read_data;
use super::hashing::hex;
use super::world::World;
use super::writing::{make_git_ignored_folder, write_temporary};
use crate::eval::CacheKey;

/// A result that is computed faster than this is not stored.
const SLOW: Duration = Duration::from_millis(100);
/// The stored results that a run did not use are deleted, oldest first, until those that remain of
/// them take at most this many bytes (256 MiB).
const UNUSED_BYTES: u64 = 256 << 20;

/// The cache, as one run uses it.
pub(super) struct Cache {
    folder: PathBuf,
    /// Whether quick results are stored too. Tests ask for that by the environment variable
    /// `FRACPIPE_CACHE_ALL`.
    keeps_everything: bool,
    /// The files that this run has read or written, which are never deleted.
    used: Mutex<HashSet<PathBuf>>,
    /// The message about the first write that failed, if one did.
    write_error: OnceLock<String>,
}

/// The cache's folder within an output folder.
pub(super) fn folder(output: &Path) -> PathBuf {
    output.join(".cache")
}

/// The SHA-256 of the key and the bytes. It has the type `CacheKey` since a key is 32 bytes too.
fn checksum(key: &CacheKey, bytes: &[u8]) -> CacheKey {
    Sha256::new().chain_update(key).chain_update(bytes).finalize().into()
}

impl Cache {
    /// Opens the cache of the output folder `output`. Its folder is made at the first write.
    /// `world` gives the environment variables.
    pub(super) fn within(output: &Path, world: &dyn World) -> Self {
        Self {
            folder: folder(output),
            keeps_everything: world.variable("FRACPIPE_CACHE_ALL").is_some(),
            used: Mutex::default(),
            write_error: OnceLock::new(),
        }
    }

    /// Whether a result that took this long to compute should be stored.
    pub(super) fn is_worth_keeping(&self, time: Duration) -> bool {
        time >= SLOW || self.keeps_everything
    }

    fn mark_as_used(&self, path: PathBuf) {
        self.used.lock().unwrap_or_else(PoisonError::into_inner).insert(path);
    }

    /// The bytes that are stored under `key`, unless there are none or they are damaged.
    pub(super) fn recall(&self, key: &CacheKey) -> Option<Vec<u8>> {
        let path = self.folder.join(hex(key));
        let stored = read_data(&path).ok()?;
        let (stored_checksum, bytes) = stored.split_first_chunk()?;
        self.mark_as_used(path);
        (*stored_checksum == checksum(key, bytes)).then(|| bytes.to_vec())
    }

    /// Stores `bytes` under `key`. A failure is reported later, by [`Self::finish`].
    pub(super) fn remember(&self, key: &CacheKey, bytes: &[u8]) {
        let path = self.folder.join(hex(key));
        // The file is written under a temporary name and then renamed. It is not synced to the
        // disk, since the checksum detects a file that a power cut has damaged.
        let write = |()| {
            write_temporary(&self.folder, &[&checksum(key, bytes), bytes].concat())?
                .persist(&path)?;
            Ok(())
        };
        if let Err(error) = make_git_ignored_folder(&self.folder).and_then(write) {
            self.write_error.get_or_init(|| {
                format!(
                    "slow results will not be kept: cannot write to `{}`: {error}",
                    self.folder.display()
                )
            });
        }
        self.mark_as_used(path);
    }

    /// Deletes the unused results beyond `UNUSED_BYTES`, and gives a warning if a write failed
    /// during the run.
    pub(super) fn finish(self) -> Option<String> {
        let used = self.used.into_inner().unwrap_or_else(PoisonError::into_inner);
        let is_result =
            // A result's name is a SHA-256 in hexadecimal.
            |name: &str| name.len() == 64 && name.bytes().all(|byte| byte.is_ascii_hexdigit());
        // Nothing is deleted through a symbolic link, which could lead to any folder.
        let entries = fs::read_dir(&self.folder)
            .into_iter()
            .flatten()
            .flatten()
            .filter(|_| !self.folder.is_symlink());
        let mut unused: Vec<_> = entries
            .filter(|entry| {
                entry.file_name().to_str().is_some_and(is_result) && !used.contains(&entry.path())
            })
            .filter_map(|entry| {
                entry
                    .metadata()
                    .ok()
                    .map(|metadata| (metadata.modified().ok(), metadata.len(), entry.path()))
            })
            .collect();
        // Newest first.
        unused.sort_unstable_by(|a, b| b.cmp(a));
        let mut total = 0;
        for (_, bytes, path) in unused {
            total += bytes;
            if total > UNUSED_BYTES {
                let _ = fs::remove_file(path);
            }
        }
        self.write_error.into_inner()
    }
}
