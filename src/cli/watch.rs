//! `run --watch`. It polls, which follows links and works on network file systems too.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, SystemTime};

use super::{Ended, terminal};
use crate::study::{self, Job, Request};

/// The time between two looks. An editor saves in several steps, which are over within it.
const PAUSE: Duration = Duration::from_millis(80);
/// The coarsest times that file systems keep. Two edits this close may leave the same one.
const GRAIN: Duration = Duration::from_secs(2);

/// When a file or folder last changed, and its size.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let about = fs::metadata(path).ok()?;
    #[cfg(unix)]
    let time = {
        use std::os::unix::fs::MetadataExt;
        // Unlike the time of modification, a program that copies a file cannot set this one back.
        let since = Duration::new(about.ctime().try_into().ok()?, about.ctime_nsec() as u32);
        SystemTime::UNIX_EPOCH + since
    };
    #[cfg(not(unix))]
    let time = about.modified().ok()?;
    Some((time, about.len()))
}

/// The hash of a file's bytes, or of the names in a folder.
fn contents(path: &Path) -> u64 {
    let mut hasher = DefaultHasher::new();
    study::read_data(path).ok().hash(&mut hasher);
    let names = fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.file_name());
    names.filter(|name| !study::is_litter(name)).collect::<BTreeSet<_>>().hash(&mut hasher);
    hasher.finish()
}

struct Seen {
    stamp: Stamp,
    contents: u64,
}

impl Seen {
    fn of(path: &Path) -> Self {
        Self { stamp: stamp(path), contents: contents(path) }
    }

    fn has_changed(&mut self, path: &Path) -> bool {
        let now = stamp(path);
        let is_recent = now.is_some_and(|now| now.0.elapsed().is_ok_and(|age| age < GRAIN));
        (std::mem::replace(&mut self.stamp, now) != now || is_recent)
            && contents(path) != self.contents
    }
}

/// Runs the study each time that the contents of one of its inputs change, until interrupted.
pub(super) fn watch(request: &Request, run: impl Fn(&mut Job) -> Ended) -> Ended {
    let mut inputs: BTreeSet<PathBuf> = BTreeSet::new();
    loop {
        // Taken before the run, so that an edit during it is not missed.
        let start = SystemTime::now();
        let mut before: BTreeMap<_, _> =
            inputs.iter().map(|path| (path.clone(), Seen::of(path))).collect();
        let mut job = Job::open(request);
        if let Err(message) = run(&mut job) {
            terminal::fail(&message);
        }
        inputs = job.inputs.into_iter().collect();
        let mut is_stale = false;
        let mut see = |path| {
            before.remove(path).unwrap_or_else(|| {
                let seen = Seen::of(path);
                is_stale |= seen.stamp.is_some_and(|stamp| stamp.0 > start);
                seen
            })
        };
        let mut seen: Vec<_> = inputs.iter().map(|path| (path, see(path))).collect();
        if is_stale {
            continue;
        }
        terminal::say("watching for changes; Ctrl-C stops");
        while !seen.iter_mut().any(|(path, seen)| seen.has_changed(path)) {
            sleep(PAUSE);
        }
        let stamps = || inputs.iter().map(|path| stamp(path)).collect::<Vec<_>>();
        for _ in 0..50 {
            let then = stamps();
            sleep(PAUSE);
            if stamps() == then {
                break;
            }
        }
    }
}
