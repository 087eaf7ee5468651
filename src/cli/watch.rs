//! The command `fracpipe run --watch`, which runs a script again whenever one of its inputs
//! changes.
//!
//! The inputs are the files and folders that the last run read: scripts, data and settings. They
//! are polled, which follows links and works on network file systems too. A poll looks at an
//! input's time and size, and hashes its contents only if those suggest a change. So saving a file
//! without changing it starts no run.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, SystemTime};

use super::{CommandResult, terminal};
use crate::study::{self, Job, StudyRequest};

/// The time between two polls. An editor saves in several steps, which are over within it.
const POLL_INTERVAL: Duration = Duration::from_millis(80);
/// The coarsest resolution of file times. Two edits this close together may leave the same time.
const TIMESTAMP_RESOLUTION: Duration = Duration::from_secs(2);
/// After a change, the most polls to wait for the inputs to stop changing.
const MAX_SETTLING_POLLS: usize = 50;

/// When a file or folder last changed, and its size.
#[derive(Clone, Copy, PartialEq)]
struct FileStamp {
    changed_at: SystemTime,
    size: u64,
}

/// The stamp of a file or folder, or `None` if it does not exist or cannot be read.
fn stamp(path: &Path) -> Option<FileStamp> {
    let metadata = fs::metadata(path).ok()?;
    #[cfg(unix)]
    let time = {
        use std::os::unix::fs::MetadataExt;
        // Unlike the time of modification, a program that copies a file cannot set this one back.
        let since = Duration::new(metadata.ctime().try_into().ok()?, metadata.ctime_nsec() as u32);
        SystemTime::UNIX_EPOCH + since
    };
    #[cfg(not(unix))]
    let time = metadata.modified().ok()?;
    Some(FileStamp { changed_at: time, size: metadata.len() })
}

/// The hash of a file's bytes, or of the names in a folder other than hidden and backup files.
fn content_hash(path: &Path) -> u64 {
    let mut hasher = DefaultHasher::new();
    study::read_data(path).ok().hash(&mut hasher);
    let names = fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.file_name());
    names
        .filter(|name| !study::is_hidden_or_backup(name))
        .collect::<BTreeSet<_>>()
        .hash(&mut hasher);
    hasher.finish()
}

/// The state of an input when a run read it.
struct InputSnapshot {
    /// The stamp at the latest poll.
    stamp: Option<FileStamp>,
    content_hash: u64,
}

impl InputSnapshot {
    fn of(path: &Path) -> Self {
        Self { stamp: stamp(path), content_hash: content_hash(path) }
    }

    /// True if the contents differ from the snapshot's. They are read only if the stamp has changed
    /// since the last poll, or is so recent that a further edit could have left it the same.
    fn has_changed(&mut self, path: &Path) -> bool {
        let now = stamp(path);
        let is_recent = now.is_some_and(|now| {
            now.changed_at.elapsed().is_ok_and(|age| age < TIMESTAMP_RESOLUTION)
        });
        (std::mem::replace(&mut self.stamp, now) != now || is_recent)
            && content_hash(path) != self.content_hash
    }
}

/// Calls `run` each time that the contents of one of the inputs change, until interrupted.
/// `request` names the script, which is read and checked anew each time as a `Job`. The job records
/// what it reads in `inputs`.
pub(super) fn watch(
    request: &StudyRequest,
    run: impl Fn(&mut Job) -> CommandResult,
) -> CommandResult {
    let mut inputs: BTreeSet<PathBuf> = BTreeSet::new();
    loop {
        // The snapshots are taken before the run, so that an edit during it is not missed.
        let start = SystemTime::now();
        let mut before: BTreeMap<_, _> =
            inputs.iter().map(|path| (path.clone(), InputSnapshot::of(path))).collect();
        let mut job = Job::open(request);
        if let Err(message) = run(&mut job) {
            terminal::fail(&message);
        }
        inputs = job.inputs.into_iter().collect();
        // An input that is new to this run has no earlier snapshot. If it changed after the run
        // began, the run may have read the old contents, and is repeated.
        let mut is_stale = false;
        let mut snapshot_of = |path| {
            before.remove(path).unwrap_or_else(|| {
                let snapshot = InputSnapshot::of(path);
                is_stale |= snapshot.stamp.is_some_and(|stamp| stamp.changed_at > start);
                snapshot
            })
        };
        let mut snapshots: Vec<_> = inputs.iter().map(|path| (path, snapshot_of(path))).collect();
        if is_stale {
            continue;
        }
        terminal::say("watching for changes; Ctrl-C stops");
        while !snapshots.iter_mut().any(|(path, snapshot)| snapshot.has_changed(path)) {
            sleep(POLL_INTERVAL);
        }
        // Waits until two polls agree, so that the next run does not read a half-written file.
        let stamps = || inputs.iter().map(|path| stamp(path)).collect::<Vec<_>>();
        for _ in 0..MAX_SETTLING_POLLS {
            let earlier = stamps();
            sleep(POLL_INTERVAL);
            if stamps() == earlier {
                break;
            }
        }
    }
}
