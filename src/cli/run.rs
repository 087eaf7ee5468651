//! The commands `fracpipe run` and `fracpipe merge`, which compute a study and write its output.
//!
//! A *study* is a script with its data, and a `Job` is one that has been read and checked. A long
//! study can be split: a *shard* computes one of N parts of the draws of every simulation and saves
//! it in a file, and `merge` finishes the study from those files. Where one simulation uses the
//! result of another, the shards run in rounds, called *stages*. `run --slurm` submits all the
//! shards to a cluster that Slurm schedules. It records their number, parameters and seed in the
//! output folder, as the *submission*, so that a later `merge` need not be told them. The jobs that
//! it starts carry the hidden flag `--submitted`.

use std::path::Path;

use super::arguments::{RunArguments, ShardChoice, StudyArguments};
use super::{CommandResult, Status, slurm, terminal, watch};
use crate::eval::ShardMode;
use crate::study::{self, Job, Progress, RunOptions, shards};
use crate::suggest::counted;

/// The command `run`. It computes the whole study (`ShardMode::All`), once or at each change of its
/// inputs, or computes one shard, or submits the shards to Slurm.
pub(super) fn run(arguments: &RunArguments) -> CommandResult {
    let request = arguments.study.request();
    let folder = arguments.study.location.writable_folder()?;
    // The cache, which keeps slow results between runs, lies in the output folder.
    let resources =
        RunOptions { cache_in: (!arguments.no_cache).then_some(&folder), shows_progress: true };
    if arguments.watch {
        return watch::watch(&request, |job| {
            // The folder is checked at each run, since a git checkout may have made it a link.
            arguments.study.location.writable_folder()?;
            run_and_publish(job, &ShardMode::All, &folder, resources, arguments.strict)
        });
    }
    let mut job = Job::open(&request);
    terminal::show_messages(&mut job);
    if !job.can_run() {
        return Ok(Status::Error);
    }
    if (arguments.shard.is_some() || arguments.slurm.is_some()) && !job.simulates() {
        return Err(
            "this script has no `simulate` block, so there is nothing to split; run it as it is"
                .to_owned(),
        );
    }
    if let Some(count) = arguments.slurm {
        return slurm::submit(&job, &folder, count, arguments);
    }
    let Some(ShardChoice { index, count }) = arguments.shard else {
        return run_and_publish(&mut job, &ShardMode::All, &folder, resources, arguments.strict);
    };
    let stages = job.stages();
    let stage_number = arguments.stage.unwrap_or(stages.len());
    let &stage =
        stage_number.checked_sub(1).and_then(|place| stages.get(place)).ok_or_else(|| {
            format!(
                "there is no stage {stage_number}: this script has {}",
                counted(stages.len(), "stage")
            )
        })?;
    // A shard that is run by hand with another count, parameters or seed starts a different run, so
    // the record of the submission is removed, lest it mislead `merge`.
    if !arguments.study.submitted {
        shards::supersede_submission(&request, &folder, count);
    }
    let part = shards::ShardId { stage, index, count };
    // With `--stage`, the files of the earlier stages must all be there. Without it, this shard
    // runs in full the simulations of any earlier stage that is incomplete.
    let written = job.run_shard(part, arguments.stage.is_some(), &folder, resources);
    terminal::show_messages(&mut job);
    Ok(written.map_or(Status::Error, |path| {
        let place =
            arguments.stage.map(|_| format!(", of stage {stage_number} of {}", stages.len()));
        terminal::say(&format!("wrote {}{}", path.display(), place.unwrap_or_default()));
        Status::Success
    }))
}

/// The command `merge`, which finishes a study from its `count` shards. If the user runs it by
/// hand, the count, the parameters and the seed may be left out, and are then found in the output
/// folder.
pub(super) fn merge(study: &StudyArguments, mut count: Option<u64>, strict: bool) -> CommandResult {
    let (mut request, folder) = (study.request(), study.location.writable_folder()?);
    if !study.submitted {
        shards::complete_request(&mut request, &mut count, &folder);
    }
    let mut job = Job::open(&request);
    // `gather_shards` adds up the shards' files, or leaves a message in the job if it cannot.
    match job.can_run().then(|| job.gather_shards(&folder, count)).flatten() {
        Some(share) => run_and_publish(
            &mut job,
            &share,
            &folder,
            RunOptions { cache_in: Some(&folder), shows_progress: true },
            strict,
        ),
        None => {
            terminal::show_messages(&mut job);
            Ok(Status::Error)
        }
    }
}

/// Runs the study, prints its report and replaces its output folder. The folder is left alone if
/// the run fails or its results are rejected. `share` says whether the simulations are computed
/// here or come from shards.
fn run_and_publish(
    job: &mut Job,
    share: &ShardMode,
    folder: &Path,
    resources: RunOptions,
    strict: bool,
) -> CommandResult {
    let run = job.run(share, resources);
    terminal::show_messages(job);
    let Some(run) = run else { return Ok(Status::Error) };
    terminal::print(&run.rendered.terminal)?;
    if let Some(reason) = rejection_reason(job, &run, strict) {
        terminal::say(&format!("{reason}, so `{}` is left as it was", folder.display()));
        return Ok(Status::Unmet);
    }
    publish(folder, &run)?;
    terminal::say(&format!(
        "wrote {} to {}",
        counted(run.rendered.files.len(), "file"),
        folder.display()
    ));
    Ok(Status::Success)
}

/// Says why the results must not be given out, if so: an assertion (`expect`) failed, or `strict`
/// is set and there is a warning that the script has not accepted as harmless. It also shows each
/// failed assertion; `run.unmet` has their messages.
pub(super) fn rejection_reason(
    job: &Job,
    run: &study::FinishedRun,
    strict: bool,
) -> Option<String> {
    if !run.unmet.is_empty() {
        terminal::diagnostics(&run.unmet, &job.sources);
        return Some(format!("{} failed", counted(run.unmet.len(), "expectation")));
    }
    let warnings = job.unaccepted_caveats().count();
    (strict && warnings > 0).then(|| format!("{} under `--strict`", counted(warnings, "warning")))
}

/// Writes the files of a run to the output folder, and shows any warnings about doing so.
pub(super) fn publish(folder: &Path, run: &study::FinishedRun) -> Result<(), String> {
    // This shows a progress line on a terminal, until it is dropped.
    let progress = Progress::begin("writing the output", true);
    let warnings = study::publish(folder, &run.rendered.files)?;
    drop(progress);
    warnings.iter().for_each(|warning| terminal::warn(warning));
    Ok(())
}
