//! The command `fracpipe run --slurm N`, which spreads a study's simulations over a Slurm cluster.
//!
//! A *study* is a script with its data, and the type `Job` is one that has been read and checked,
//! not a Slurm job. A *shard* is one of N parts of the draws of every simulation. Where one
//! simulation uses the result of another, the shards run in rounds, called *stages*. Each stage is
//! submitted as a job array with one task for each shard that has no valid file yet, and waits for
//! the stages before it. A last job runs `fracpipe merge`, which finishes the study from those
//! files. Slurm does all the scheduling, and this command returns at once.

use std::path::Path;

use super::arguments::RunArguments;
use super::sbatch::SlurmQueue;
use super::{CommandResult, Status, terminal};
use crate::study::{self, Job, shards};
use crate::suggest::counted;

/// What Slurm's `MaxArraySize` is unless a cluster changes it. Every index must be below it.
const USUAL_ARRAY_SIZE: u64 = 1001;

/// A job array that Slurm has accepted.
struct SubmittedArray {
    job_number: u64,
    /// Which shards the array computes, in words for the user.
    description: String,
}

/// Submits the `count` shards of each stage and the merge, and prints the numbers of the jobs.
/// `folder` is the study's output folder.
pub(super) fn submit(
    job: &Job,
    folder: &Path,
    count: u64,
    arguments: &RunArguments,
) -> CommandResult {
    let (run, merge) = (script_start("run", job, folder)?, script_start("merge", job, folder)?);
    let settings = &job.settings.slurm;
    let shard_folder = shards::make_folder(folder)?;
    // Slurm reads `%` in the path of a log as a pattern, and drops backslashes.
    let logs = path_on_nodes(&shard_folder)?.replace('%', "%%");
    if logs.contains('\\') {
        return Err(
            "Slurm cannot write logs to a path with a backslash; choose another with `--out`"
                .to_owned(),
        );
    }
    let mut queue = SlurmQueue::new(
        settings,
        arguments.threads.threads.or(settings.cpus.map(Into::into)).unwrap_or(1),
        &job.request.script,
        &shard_folder,
    );
    // Records the count, parameters and seed, for a `merge` that is run by hand.
    shards::begin_submission(&job.request, folder, count)?;

    // Slurm limits the index of a task, so many shards take several arrays. Task i of an array
    // computes the shard `offset + i`, and both count from 1.
    let max_tasks =
        settings.max_array_size.map_or(USUAL_ARRAY_SIZE, |max_tasks| max_tasks.get().max(2)) - 1;
    let offset = |index: &u64| (index - 1) / max_tasks * max_tasks;
    let cache = if arguments.no_cache { " --no-cache" } else { "" };
    let (stages, mut arrays) = (job.stages(), Vec::new());
    for (number, &stage) in (1..).zip(&stages) {
        // `stem` starts the names of the stage's files: `shard`, or `stage-1-shard` and so on.
        let (stem, after) = (shards::stem(stage), dependency_on(&arrays));
        let [flag, of_stage] = match stages.len() {
            1 => Default::default(),
            stage_count => {
                [format!(" --stage {number}"), format!(" of stage {number} of {stage_count}")]
            }
        };
        for indices in
            job.shards_to_run(folder, stage, count).chunk_by(|a, b| offset(a) == offset(b))
        {
            // The array's name, the shard's number as the shell computes it, and that number in the
            // name of the log, where Slurm replaces `%a` by the index of the task.
            let (name, task, log) = match offset(&indices[0]) {
                0 => (stem.clone(), "${SLURM_ARRAY_TASK_ID}".to_owned(), "%a".to_owned()),
                offset => (
                    format!("{stem}-after-{offset}"),
                    format!("$(({offset} + SLURM_ARRAY_TASK_ID))"),
                    format!("{offset}+%a"),
                ),
            };
            let tasks: Vec<u64> = indices.iter().map(|index| index - offset(index)).collect();
            let mut options = vec![
                format!("--array={}", ranges(&tasks)),
                format!("--output={logs}/{stem}-{log}.log"),
            ];
            options.extend(after.clone());
            let script = format!("{run}{cache}{flag} --shard \"{task}/{count}\"\n");
            let job_number = queue.submit(&name, &script, &options)?;
            let (submitted, total) = (indices.len(), counted(count, "shard"));
            let listed = ranges(indices);
            let description =
                format!("job array {job_number}: {submitted} of {total} ({listed}){of_stage}");
            arrays.push(SubmittedArray { job_number, description });
        }
    }
    let mut options = vec![format!("--output={logs}/merge.log")];
    options.extend(dependency_on(&arrays));
    let strict = if arguments.strict { " --strict" } else { "" };
    let merge = queue.submit("merge", &format!("{merge} --shards {count}{strict}\n"), &options)?;

    let mut report: String =
        arrays.iter().map(|array| format!("Submitted {}.\n", array.description)).collect();
    if arrays.is_empty() {
        report = format!("All {} are there already.\n", counted(count, "shard"));
    }
    let log = shard_folder.join("merge.log");
    terminal::print(&format!(
        "{report}Submitted merge job {merge}. Its messages go to {}.\n",
        log.display()
    ))?;
    Ok(Status::Success)
}

/// The `sbatch` option that makes a job wait for these arrays, if there are any. The job runs even
/// if they fail, so that it can name the missing shard and does not wait for ever.
fn dependency_on(arrays: &[SubmittedArray]) -> Option<String> {
    let numbers: String = arrays.iter().map(|array| format!(":{}", array.job_number)).collect();
    (!arrays.is_empty()).then(|| format!("--dependency=afterany{numbers}"))
}

/// The start of a shell script that runs this program's command `name` on the study, with the same
/// `--set` and `--seed`, and with as many threads as Slurm grants. `--submitted` says that those
/// flags are complete, so that none is taken from the output folder. The caller appends further
/// flags and the newline.
fn script_start(name: &str, job: &Job, folder: &Path) -> Result<String, String> {
    let program = std::env::current_exe()
        .map_err(|error| format!("cannot find the fracpipe program: {error}"))?;
    let mut words =
        vec![path_on_nodes(&program)?, name.to_owned(), path_on_nodes(&job.request.script)?];
    words.extend([format!("--out={}", path_on_nodes(folder)?), "--submitted".to_owned()]);
    words.extend(job.request.set.iter().map(|(name, value)| format!("--set={name}={value}")));
    words.extend(job.request.seed.map(|seed| format!("--seed={seed}")));
    let words = shlex::try_join(words.iter().map(String::as_str))
        .map_err(|error| format!("cannot write the job script: {error}"))?;
    Ok(format!("#!/bin/sh\nexec {words} --threads \"${{SLURM_CPUS_PER_TASK:-1}}\""))
}

/// The absolute path by which the cluster's nodes will find a file. It starts with `$PWD` or
/// `$HOME` if it can, since those hold on every node, while the folders behind any symbolic links
/// in them may be mounted differently.
fn path_on_nodes(path: &Path) -> Result<String, String> {
    let whole = study::absolute_by_user_folders(path)
        .map_err(|error| format!("cannot find `{}`: {error}", path.display()))?;
    let text = whole.into_os_string().into_string();
    text.map_err(|path| format!("the path `{}` is not UTF-8", path.display()))
}

/// Writes increasing numbers as Slurm does, with runs as ranges: `1-3,7`.
fn ranges(numbers: &[u64]) -> String {
    let range = |run: &[u64]| {
        if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() }
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}
