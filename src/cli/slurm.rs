//! `run --slurm N`: job arrays of shards, stage after stage, and a job that merges them. Slurm does all the scheduling.

use std::path::Path;

use super::arguments::Run;
use super::sbatch::Queue;
use super::{Ended, Status, terminal};
use crate::study::{self, Job, shards};
use crate::suggest::counted;

/// What Slurm's `MaxArraySize` is unless a cluster changes it. Every index must be below it.
const USUAL_ARRAY_SIZE: u64 = 1001;

pub(super) fn submit(job: &Job, folder: &Path, count: u64, arguments: &Run) -> Ended {
    let (run, merge) = (command("run", job, folder)?, command("merge", job, folder)?);
    let settings = &job.settings.slurm;
    let work = shards::make_folder(folder)?;
    // Slurm reads `%` in the path of a log as a pattern, and drops backslashes.
    let logs = place(&work)?.replace('%', "%%");
    if logs.contains('\\') {
        return Err(
            "Slurm cannot write logs to a path with a backslash; choose another with `--out`"
                .to_owned(),
        );
    }
    let mut queue = Queue::new(
        settings,
        arguments.threads.threads.or(settings.cpus.map(Into::into)).unwrap_or(1),
        &job.request.script,
        &work,
    );
    shards::begin_submission(&job.request, folder, count)?;

    let size = settings.max_array_size.map_or(USUAL_ARRAY_SIZE, |size| size.get().max(2)) - 1;
    let offset = |index: &u64| (index - 1) / size * size;
    let cache = if arguments.no_cache { " --no-cache" } else { "" };
    let (stages, mut arrays) = (job.stages(), Vec::new());
    for (number, &stage) in (1..).zip(&stages) {
        let (stem, after) = (shards::stem(stage), after_all(&arrays));
        let [flag, of_stage] = match stages.len() {
            1 => Default::default(),
            all => [format!(" --stage {number}"), format!(" of stage {number} of {all}")],
        };
        for part in job.shards_to_run(folder, stage, count).chunk_by(|a, b| offset(a) == offset(b))
        {
            let (name, task, log) = match offset(&part[0]) {
                0 => (stem.clone(), "${SLURM_ARRAY_TASK_ID}".to_owned(), "%a".to_owned()),
                offset => (
                    format!("{stem}-after-{offset}"),
                    format!("$(({offset} + SLURM_ARRAY_TASK_ID))"),
                    format!("{offset}+%a"),
                ),
            };
            let tasks: Vec<u64> = part.iter().map(|index| index - offset(index)).collect();
            let mut options = vec![
                format!("--array={}", ranges(&tasks)),
                format!("--output={logs}/{stem}-{log}.log"),
            ];
            options.extend(after.clone());
            let script = format!("{run}{cache}{flag} --shard \"{task}/{count}\"\n");
            let array = queue.submit(&name, &script, &options)?;
            let (share, shards, tasks) = (part.len(), counted(count, "shard"), ranges(part));
            arrays.push((
                format!("job array {array}: {share} of {shards} ({tasks}){of_stage}"),
                array,
            ));
        }
    }
    let mut options = vec![format!("--output={logs}/merge.log")];
    options.extend(after_all(&arrays));
    let strict = if arguments.strict { " --strict" } else { "" };
    let merge = queue.submit("merge", &format!("{merge} --shards {count}{strict}\n"), &options)?;

    let mut said: String = arrays.iter().map(|array| format!("Submitted {}.\n", array.0)).collect();
    if arrays.is_empty() {
        said = format!("All {} are there already.\n", counted(count, "shard"));
    }
    let log = work.join("merge.log");
    terminal::print(&format!(
        "{said}Submitted merge job {merge}. Its messages go to {}.\n",
        log.display()
    ))?;
    Ok(Status::Success)
}

/// The option that has a job wait for these arrays, if there are any. It runs after any ending, not
/// only success: a job that names the missing shard beats one that waits for ever.
fn after_all(arrays: &[(String, u64)]) -> Option<String> {
    let numbers: String = arrays.iter().map(|array| format!(":{}", array.1)).collect();
    (!arrays.is_empty()).then(|| format!("--dependency=afterany{numbers}"))
}

/// The start of a job script that calls this program on the study, with its `--set` and `--seed`.
fn command(name: &str, job: &Job, folder: &Path) -> Result<String, String> {
    let program = std::env::current_exe()
        .map_err(|error| format!("cannot find the fracpipe program: {error}"))?;
    let mut words = vec![place(&program)?, name.to_owned(), place(&job.request.script)?];
    words.extend([format!("--out={}", place(folder)?), "--submitted".to_owned()]);
    words.extend(job.request.set.iter().map(|(name, value)| format!("--set={name}={value}")));
    words.extend(job.request.seed.map(|seed| format!("--seed={seed}")));
    let words = shlex::try_join(words.iter().map(String::as_str))
        .map_err(|error| format!("cannot write the job script: {error}"))?;
    Ok(format!("#!/bin/sh\nexec {words} --threads \"${{SLURM_CPUS_PER_TASK:-1}}\""))
}

/// The path as the nodes will know it.
fn place(path: &Path) -> Result<String, String> {
    let whole = study::as_the_user_knows_it(path)
        .map_err(|error| format!("cannot find `{}`: {error}", path.display()))?;
    let text = whole.into_os_string().into_string();
    text.map_err(|path| format!("the path `{}` is not UTF-8", path.display()))
}

/// Rising numbers as Slurm writes them: `1-3,7`.
fn ranges(numbers: &[u64]) -> String {
    let range = |run: &[u64]| {
        if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() }
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}
