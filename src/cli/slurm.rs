//! `run --slurm N`: a job array of shards, and a job that merges them. Slurm does all the scheduling.

use std::io::Write;
use std::path::{Path, PathBuf, absolute};
use std::process::{Command, Stdio};

use super::arguments::Run;
use super::{Ended, Status, terminal};
use crate::study::{self, Job, Slurm, shards};
use crate::suggest::counted;

pub(super) fn submit(job: &Job, folder: &Path, count: u64, arguments: &Run) -> Ended {
    let place = |path: &Path| {
        absolute(path).map_err(|error| format!("cannot find `{}`: {error}", path.display()))
    };
    let program = std::env::current_exe()
        .map_err(|error| format!("cannot find the fracpipe program: {error}"))?;
    let mut common =
        vec![text(place(&job.request.script)?)?, format!("--out={}", text(place(folder)?)?)];
    common.extend(job.request.set.iter().map(|(name, value)| format!("--set={name}={value}")));
    common.extend(job.request.seed.map(|seed| format!("--seed={seed}")));
    let command = |name: &str| {
        let words = [text(program.clone())?, name.to_owned()]
            .into_iter()
            .chain(common.iter().cloned())
            .collect::<Vec<_>>();
        let words = shlex::try_join(words.iter().map(String::as_str))
            .map_err(|error| format!("cannot write the job script: {error}"))?;
        Ok::<_, String>(format!(
            "#!/bin/sh\nexec {words} --threads \"${{SLURM_CPUS_PER_TASK:-1}}\""
        ))
    };

    let to_run = job.shards_to_run(folder, count);
    let submission = Submission {
        settings: &job.settings.slurm,
        cpus: arguments.threads.threads.or(job.settings.slurm.cpus.map(Into::into)).unwrap_or(1),
        name: job.request.script.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        folder: place(&shards::make_folder(folder)?)?,
    };
    // Slurm reads `%` in the path of a log as a pattern, and drops backslashes.
    let logs = text(submission.folder.clone())?.replace('%', "%%");
    if logs.contains('\\') {
        return Err(
            "Slurm cannot write logs to a path with a backslash; choose another with `--out`"
                .to_owned(),
        );
    }
    let mut merge_options = vec![format!("--output={logs}/merge.log")];
    if to_run.is_empty() {
        terminal::print(&format!("All {} are there already.\n", counted(count, "shard")));
    } else {
        let cache = if arguments.no_cache { " --no-cache" } else { "" };
        let script =
            format!("{}{cache} --shard \"${{SLURM_ARRAY_TASK_ID}}/{count}\"\n", command("run")?);
        let array = submission.submit(
            "shard",
            &script,
            &[format!("--array={}", ranges(&to_run)), format!("--output={logs}/shard-%a.log")],
        )?;
        terminal::print(&format!(
            "Submitted job array {array}: {} of {} ({}).\n",
            to_run.len(),
            counted(count, "shard"),
            ranges(&to_run)
        ));
        // After any ending, not only success: a merge that names the missing shard beats one that waits for ever.
        merge_options.push(format!("--dependency=afterany:{array}"));
    }
    let merge = submission.submit(
        "merge",
        &format!(
            "{} --shards {count}{}\n",
            command("merge")?,
            if arguments.strict { " --strict" } else { "" }
        ),
        &merge_options,
    )?;
    terminal::print(&format!(
        "Submitted merge job {merge}. Its messages go to {}.\n",
        shards::folder(folder).join("merge.log").display()
    ));
    Ok(Status::Success)
}

fn text(path: PathBuf) -> Result<String, String> {
    path.into_os_string()
        .into_string()
        .map_err(|path| format!("the path `{}` is not UTF-8", path.display()))
}

/// Rising numbers as Slurm writes them: `1-3,7`.
fn ranges(numbers: &[u64]) -> String {
    let range = |run: &[u64]| {
        if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() }
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

struct Submission<'a> {
    settings: &'a Slurm,
    cpus: usize,
    name: String,
    /// Where the job runs, and its script and logs go.
    folder: PathBuf,
}

impl Submission<'_> {
    /// Gives the job's number. Settings go to `sbatch` as arguments and never into the script, so no shell reads them.
    fn submit(&self, role: &str, script: &str, options: &[String]) -> Result<String, String> {
        let copy = self.folder.join(format!("{role}.sh"));
        study::write_whole(&copy, script.as_bytes())
            .map_err(|error| format!("cannot write `{}`: {error}", copy.display()))?;
        let Slurm { partition, account, qos, time, memory, .. } = self.settings;
        let settings = [
            ("partition", partition),
            ("account", account),
            ("qos", qos),
            ("time", time),
            ("mem", memory),
        ];
        let mut sbatch = Command::new("sbatch")
            .args(["--parsable", "--ntasks=1"])
            .args([
                format!("--job-name=fracpipe-{role}-{}", self.name),
                format!("--cpus-per-task={}", self.cpus),
            ])
            .args(
                settings
                    .into_iter()
                    .filter_map(|(flag, value)| Some(format!("--{flag}={}", value.as_ref()?))),
            )
            .args(options)
            .current_dir(&self.folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .map_err(|error| {
                format!(
                    "cannot start `sbatch`: {}; `--slurm` works on a cluster's login node",
                    error.kind()
                )
            })?;
        // If sbatch has stopped already, its own message says why.
        let _ = sbatch.stdin.take().map(|mut input| input.write_all(script.as_bytes()));
        let output =
            sbatch.wait_with_output().map_err(|error| format!("`sbatch` failed: {error}"))?;
        let printed = String::from_utf8_lossy(&output.stdout);
        let number = printed.lines().last().and_then(|line| line.trim().split(';').next());
        match number.filter(|number| output.status.success() && number.parse::<u64>().is_ok()) {
            Some(number) => Ok(number.to_owned()),
            None => Err(format!(
                "Slurm refused the {role} job: {}",
                String::from_utf8_lossy(&output.stderr).trim()
            )),
        }
    }
}
