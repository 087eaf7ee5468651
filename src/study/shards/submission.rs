//! Remembers the latest submission of a script to the cluster scheduler Slurm, in the file
//! `shards/submission.json` of the output folder (`output`).
//!
//! A *shard* is one machine's part of the replications of the script's simulations, and the command
//! `merge` adds the shards up. A merge must use the options `--set` (values for the script's
//! parameters) and `--seed` that the shards were run with. A `StudyRequest` holds those options. If
//! the user does not repeat them, they are taken from the latest submission, or else from a shard
//! file.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::file::{present, read};
use super::{MOST_SHARDS, folder};
use crate::study::{Hashes, StudyRequest, read_data, write_atomically};

/// The number of shards, the `--set` and the `--seed` of a submission.
#[derive(Serialize, Deserialize)]
struct Submission {
    count: u64,
    /// The value of each parameter, by name. `Hashes` serves here only as a map of strings.
    set: Hashes,
    seed: Option<u64>,
}

fn path(output: &Path) -> PathBuf {
    folder(output).join("submission.json")
}

/// Records the submission of `count` shards that is about to be made, and removes old log files
/// that would be in its way.
pub(crate) fn begin_submission(
    request: &StudyRequest,
    output: &Path,
    count: u64,
) -> Result<(), String> {
    for entry in fs::read_dir(folder(output)).into_iter().flatten().flatten() {
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().to_lowercase());
        // Slurm would write a log through a link, and so overwrite the link's target. An old log of
        // the merge could be mistaken for that of this submission.
        if name == "merge.log" || (name.ends_with(".log") && path.is_symlink()) {
            fs::remove_file(&path)
                .map_err(|error| format!("cannot remove `{}`: {error}", path.display()))?;
        }
    }
    let set = request.set.iter().cloned().collect();
    let record = serde_json::json!(Submission { count, set, seed: request.seed });
    let path = path(output);
    write_atomically(&path, format!("{record}\n").as_bytes())
        .map_err(|error| format!("cannot write `{}`: {error}", path.display()))
}

/// Forgets the latest submission when a shard with another count, seed or `--set` is computed by
/// hand, so that a merge then goes by the shard files. Nothing is deleted through a link.
pub(crate) fn supersede_submission(request: &StudyRequest, output: &Path, count: u64) {
    let is_same_run = |latest: &Submission| {
        (latest.count, latest.seed) == (count, request.seed)
            && latest.set == request.set.iter().cloned().collect()
    };
    if !folder(output).is_symlink() && latest(output).is_some_and(|latest| !is_same_run(&latest)) {
        let _ = fs::remove_file(path(output));
    }
}

/// The recorded submission, unless there is none or its file is damaged.
fn latest(output: &Path) -> Option<Submission> {
    let latest: Submission = serde_json::from_slice(&read_data(&path(output)).ok()?).ok()?;
    (1..=MOST_SHARDS).contains(&latest.count).then_some(latest)
}

/// Fills in the `--set` and `--seed` of a merge that gives neither, from the latest submission or
/// else from a shard file. A submission also gives the number of shards. If `count` is given, only
/// a run with that many shards is considered.
pub(crate) fn complete_request(request: &mut StudyRequest, count: &mut Option<u64>, output: &Path) {
    let is_meant = |candidate: u64| count.is_none_or(|count| count == candidate);
    let latest = latest(output).filter(|latest| is_meant(latest.count));
    if !request.set.is_empty() || request.seed.is_some() {
        return;
    } else if let Some(latest) = latest {
        (request.set, request.seed) = (latest.set.into_iter().collect(), latest.seed);
        return *count = Some(latest.count);
    }
    // `present` lists the shards that have files, and a file's `origin` has its run's options.
    let mut shards = present(output).into_iter().filter(|part| is_meant(part.count));
    if let Some(shard) = shards.find_map(|part| read(output, part).ok()) {
        (request.set, request.seed) =
            (shard.origin.set.into_iter().collect(), shard.origin.seed_override);
    }
}
