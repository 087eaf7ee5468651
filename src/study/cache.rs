//! The cache: one file for each slow result, named by the hash of all that it depends on.
//!
//! A file starts with the SHA-256 of its name and contents, so damage is found and the result computed again.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use sha2::{Digest, Sha256};

use super::disk::{hex, read_data};
use super::writing::{make_ignored, staged};
use crate::eval::Key;

const SLOW: Duration = Duration::from_millis(100);
/// Results that this run did not use are dropped, oldest first, beyond this many bytes.
const UNUSED_BYTES: u64 = 256 << 20;

pub(super) struct Cache {
    folder: PathBuf,
    used: Mutex<HashSet<PathBuf>>,
    trouble: OnceLock<String>,
}

pub(super) fn folder(output: &Path) -> PathBuf {
    output.join(".cache")
}

fn checksum(key: &Key, bytes: &[u8]) -> Key {
    Sha256::new().chain_update(key).chain_update(bytes).finalize().into()
}

impl Cache {
    pub(super) fn within(output: &Path) -> Self {
        Self { folder: folder(output), used: Mutex::default(), trouble: OnceLock::new() }
    }

    /// Whether a result that took this long is worth a file. Tests of the cache have it keep them all.
    pub(super) fn is_worth_keeping(&self, time: Duration) -> bool {
        time >= SLOW || std::env::var_os("FRACPIPE_CACHE_ALL").is_some()
    }

    fn use_file(&self, path: PathBuf) {
        self.used.lock().unwrap_or_else(PoisonError::into_inner).insert(path);
    }

    pub(super) fn recall(&self, key: &Key) -> Option<Vec<u8>> {
        let path = self.folder.join(hex(key));
        let stored = read_data(&path).ok()?;
        let (sum, bytes) = stored.split_first_chunk()?;
        self.use_file(path);
        (*sum == checksum(key, bytes)).then(|| bytes.to_vec())
    }

    pub(super) fn remember(&self, key: &Key, bytes: &[u8]) {
        let path = self.folder.join(hex(key));
        // Not synced, since the checksum finds what a power cut leaves.
        let write = |()| {
            staged(&self.folder, &[&checksum(key, bytes), bytes].concat())?.persist(&path)?;
            Ok(())
        };
        if let Err(error) = make_ignored(&self.folder).and_then(write) {
            self.trouble.get_or_init(|| {
                format!(
                    "slow results will not be kept: cannot write to `{}`: {error}",
                    self.folder.display()
                )
            });
        }
        self.use_file(path);
    }

    /// Drops old results, and says what went wrong if anything did.
    pub(super) fn finish(self) -> Option<String> {
        let used = self.used.into_inner().unwrap_or_else(PoisonError::into_inner);
        let is_result =
            |name: &str| name.len() == 64 && name.bytes().all(|byte| byte.is_ascii_hexdigit());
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
                    .map(|about| (about.modified().ok(), about.len(), entry.path()))
            })
            .collect();
        unused.sort_unstable_by(|a, b| b.cmp(a));
        let mut total = 0;
        for (_, bytes, path) in unused {
            total += bytes;
            if total > UNUSED_BYTES {
                let _ = fs::remove_file(path);
            }
        }
        self.trouble.into_inner()
    }
}
