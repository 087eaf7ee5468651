//! `run` and `merge`.

use std::path::Path;

use super::arguments::{Run, Study};
use super::{Ended, Status, slurm, terminal, watch};
use crate::eval::Share;
use crate::study::{self, Job, Progress, Resources, shards};
use crate::suggest::counted;

pub(super) fn run(arguments: &Run) -> Ended {
    let request = arguments.study.request();
    let folder = arguments.study.location.writable_folder()?;
    let resources =
        Resources { cache_in: (!arguments.no_cache).then_some(&folder), shows_progress: true };
    if arguments.watch {
        return watch::watch(&request, |job| {
            // A checkout may have brought a link since.
            arguments.study.location.writable_folder()?;
            complete(job, &Share::All, &folder, resources, arguments.strict)
        });
    }
    let mut job = Job::open(&request);
    terminal::show(&mut job);
    if !job.is_sound() {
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
    let Some((index, count)) = arguments.shard else {
        return complete(&mut job, &Share::All, &folder, resources, arguments.strict);
    };
    let stages = job.stages();
    let number = arguments.stage.unwrap_or(stages.len());
    let &stage = number.checked_sub(1).and_then(|place| stages.get(place)).ok_or_else(|| {
        format!("there is no stage {number}: this script has {}", counted(stages.len(), "stage"))
    })?;
    if !arguments.study.submitted {
        shards::supersede_submission(&request, &folder, count);
    }
    let part = shards::Part { stage, index, count };
    let written = job.run_shard(part, arguments.stage.is_some(), &folder, resources);
    terminal::show(&mut job);
    Ok(written.map_or(Status::Error, |path| {
        let place = arguments.stage.map(|_| format!(", of stage {number} of {}", stages.len()));
        terminal::say(&format!("wrote {}{}", path.display(), place.unwrap_or_default()));
        Status::Success
    }))
}

pub(super) fn merge(study: &Study, mut count: Option<u64>, strict: bool) -> Ended {
    let (mut request, folder) = (study.request(), study.location.writable_folder()?);
    if !study.submitted {
        shards::complete_request(&mut request, &mut count, &folder);
    }
    let mut job = Job::open(&request);
    match job.is_sound().then(|| job.gather_shards(&folder, count)).flatten() {
        Some(share) => complete(
            &mut job,
            &share,
            &folder,
            Resources { cache_in: Some(&folder), shows_progress: true },
            strict,
        ),
        None => {
            terminal::show(&mut job);
            Ok(Status::Error)
        }
    }
}

/// Runs the study, and replaces its output unless it fails or an expectation does not hold.
fn complete(
    job: &mut Job,
    share: &Share,
    folder: &Path,
    resources: Resources,
    strict: bool,
) -> Ended {
    let run = job.run(share, resources);
    terminal::show(job);
    let Some(run) = run else { return Ok(Status::Error) };
    terminal::print(&run.rendered.terminal)?;
    if let Some(fault) = fault(job, &run, strict) {
        terminal::say(&format!("{fault}, so `{}` is left as it was", folder.display()));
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

/// Shows the expectations that failed, and says why the results are not to be given out.
pub(super) fn fault(job: &Job, run: &study::Run, strict: bool) -> Option<String> {
    if !run.unmet.is_empty() {
        terminal::diagnostics(&run.unmet, &job.sources);
        return Some(format!("{} failed", counted(run.unmet.len(), "expectation")));
    }
    let doubts = job.open_caveats().count();
    (strict && doubts > 0).then(|| format!("{} under `--strict`", counted(doubts, "warning")))
}

pub(super) fn publish(folder: &Path, run: &study::Run) -> Result<(), String> {
    let progress = Progress::begin("writing the output", true);
    let warnings = study::publish(folder, &run.rendered.files)?;
    drop(progress);
    warnings.iter().for_each(|warning| terminal::warn(warning));
    Ok(())
}
