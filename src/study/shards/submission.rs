//! Which run a merge by hand belongs to: the latest submission to Slurm, or else that of the shards.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::file::{Part, present, read};
use super::{MOST, folder};
use crate::check::program::Stage;
use crate::study::{Hashes, Request, read_data, write_whole};

#[derive(Serialize, Deserialize)]
struct Submission {
    count: u64,
    set: Hashes,
    seed: Option<u64>,
}

fn path(output: &Path) -> PathBuf {
    folder(output).join("submission.json")
}

/// Records what is about to be submitted, and clears the way for its logs.
pub(crate) fn begin_submission(request: &Request, output: &Path, count: u64) -> Result<(), String> {
    for entry in fs::read_dir(folder(output)).into_iter().flatten().flatten() {
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().to_lowercase());
        // Slurm would write through a link, and an old merge log would pass for this one's.
        if name == "merge.log" || (name.ends_with(".log") && path.is_symlink()) {
            fs::remove_file(&path)
                .map_err(|error| format!("cannot remove `{}`: {error}", path.display()))?;
        }
    }
    let set = request.set.iter().cloned().collect();
    let record = serde_json::json!(Submission { count, set, seed: request.seed });
    let path = path(output);
    write_whole(&path, format!("{record}\n").as_bytes())
        .map_err(|error| format!("cannot write `{}`: {error}", path.display()))
}

/// A shard that is run by hand supersedes the latest submission, unless it is one of its shards.
pub(crate) fn supersede_submission(request: &Request, output: &Path, count: u64) {
    let is_own = |latest: &Submission| {
        (latest.count, latest.seed) == (count, request.seed)
            && latest.set == request.set.iter().cloned().collect()
    };
    if !folder(output).is_symlink() && latest(output).is_some_and(|latest| !is_own(&latest)) {
        let _ = fs::remove_file(path(output));
    }
}

fn latest(output: &Path) -> Option<Submission> {
    let latest: Submission = serde_json::from_slice(&read_data(&path(output)).ok()?).ok()?;
    (1..=MOST).contains(&latest.count).then_some(latest)
}

/// Completes a merge that leaves its `--set` and `--seed`, or the number of shards, unsaid.
pub(crate) fn complete_request(request: &mut Request, count: &mut Option<u64>, output: &Path) {
    let is_meant = |own: u64| count.is_none_or(|count| count == own);
    let latest = latest(output).filter(|latest| is_meant(latest.count));
    if !request.set.is_empty() || request.seed.is_some() {
        return;
    } else if let Some(latest) = latest {
        (request.set, request.seed) = (latest.set.into_iter().collect(), latest.seed);
        return *count = Some(latest.count);
    }
    let mut shards = present(output).into_iter().filter(|shard| is_meant(shard.1));
    if let Some(shard) = shards
        .find_map(|(index, count)| read(output, Part { stage: Stage::Last, index, count }).ok())
    {
        (request.set, request.seed) =
            (shard.origin.set.into_iter().collect(), shard.origin.seed_override);
    }
}
