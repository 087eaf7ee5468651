//! `run --watch`.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use notify::{RecursiveMode, Watcher};

use super::{Ended, terminal};
use crate::study::{self, Job, Request};

/// An editor saves a file in several steps; they are over once nothing happens for this long.
const QUIET: Duration = Duration::from_millis(60);

fn fingerprint(path: &Path) -> u64 {
    let mut hasher = DefaultHasher::new();
    study::read_data(path).ok().hash(&mut hasher);
    hasher.finish()
}

/// Runs the study each time that the contents of one of its inputs change, until interrupted.
pub(super) fn watch(request: &Request, run: impl Fn(&mut Job) -> Ended) -> Ended {
    let (sender, events) = mpsc::channel();
    let handler = move |event: notify::Result<notify::Event>| {
        if !event.is_ok_and(|event| event.kind.is_access()) {
            let _ = sender.send(());
        }
    };
    let mut watcher = notify::recommended_watcher(handler)
        .map_err(|error| format!("cannot watch files: {error}"))?;
    loop {
        let mut job = Job::open(request);
        // Taken before the run, so that an edit during it is not missed.
        let mut seen: BTreeMap<PathBuf, u64> =
            job.inputs.iter().map(|path| (path.clone(), fingerprint(path))).collect();
        if let Err(message) = run(&mut job) {
            terminal::fail(&message);
        }
        for path in job.inputs {
            // Editors replace a file and do not write into it, so it is the folder that is watched.
            let folder = path
                .ancestors()
                .skip(1)
                .map(|folder| Path::new(".").join(folder))
                .find(|folder| folder.is_dir());
            if let Some(Err(error)) =
                folder.map(|folder| watcher.watch(&folder, RecursiveMode::NonRecursive))
            {
                terminal::warn(&format!("cannot watch `{}`: {error}", path.display()));
            }
            seen.entry(path).or_insert_with_key(|path| fingerprint(path));
        }
        terminal::say("watching for changes; Ctrl-C stops");
        while seen.iter().all(|(path, before)| fingerprint(path) == *before) {
            events.recv().map_err(|_| "the file watcher stopped")?;
            (0..50).take_while(|_| events.recv_timeout(QUIET).is_ok()).for_each(drop);
        }
    }
}
