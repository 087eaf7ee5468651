//! Submits jobs to a Slurm cluster by running its `sbatch` program.
//!
//! `fracpipe run --slurm` (in `slurm.rs`) decides on the jobs for a *study*, which is a script with
//! its data. They are job arrays, each of whose tasks computes a *shard* (one part of the draws of
//! the study's simulations), and one job that merges the shards. This file adds the user's Slurm
//! settings to each job, keeps a copy of its shell script, and reads the job number that Slurm
//! answers.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::study::{self, Slurm};

/// The jobs that one `run --slurm` has submitted so far, and the settings that they share.
pub(super) struct SlurmQueue<'a> {
    /// The section `[slurm]` of `fracpipe.toml`.
    settings: &'a Slurm,
    /// The number of processors for each task.
    cpus: usize,
    /// The name of the study's script without its extension, which goes into the names of the jobs.
    study: String,
    /// The folder in which the jobs run, and in which the copies of their shell scripts are kept.
    folder: &'a Path,
    /// The cluster that took the first job. A job can only wait for another on its own cluster.
    cluster: Option<String>,
    /// The numbers that Slurm gave the jobs so far.
    queued: Vec<u64>,
}

impl<'a> SlurmQueue<'a> {
    pub(super) fn new(settings: &'a Slurm, cpus: usize, script: &Path, folder: &'a Path) -> Self {
        let study = script.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Self { settings, cpus, study, folder, cluster: None, queued: Vec::new() }
    }

    /// Submits the shell script `script` with further `options` for `sbatch`, and returns the job's
    /// number. An error says how to cancel the jobs that were queued before it.
    pub(super) fn submit(
        &mut self,
        job_name: &str,
        script: &str,
        options: &[String],
    ) -> Result<u64, String> {
        let number = self.run_sbatch(job_name, script, options).map_err(|mut message| {
            if !self.queued.is_empty() {
                let cluster = self.cluster.iter().map(|name| format!(" --clusters={name}"));
                let numbers = self.queued.iter().map(|number| format!(" {number}"));
                let arguments: String = cluster.chain(numbers).collect();
                message += &format!("\nshards are queued already; `scancel{arguments}` stops them");
            }
            message
        })?;
        self.queued.push(number);
        Ok(number)
    }

    /// Runs `sbatch` with the script on its standard input. Settings go to `sbatch` as arguments
    /// and never into the script, so that no shell reads them.
    fn run_sbatch(
        &mut self,
        job_name: &str,
        script: &str,
        options: &[String],
    ) -> Result<u64, String> {
        let copy = self.folder.join(format!("{job_name}.sh"));
        study::write_atomically(&copy, script.as_bytes())
            .map_err(|error| format!("cannot write `{}`: {error}", copy.display()))?;
        let Slurm { partition, account, qos, time, memory, .. } = self.settings;
        let settings = [
            ("partition", partition),
            ("account", account),
            ("qos", qos),
            ("time", time),
            ("mem", memory),
            ("clusters", &self.cluster),
        ];
        let settings = settings.map(|(flag, value)| Some(format!("--{flag}={}", value.as_ref()?)));
        let mut sbatch = Command::new("sbatch")
            .args(["--parsable", "--ntasks=1"])
            .arg(format!("--job-name=fracpipe-{job_name}-{}", self.study))
            .arg(format!("--cpus-per-task={}", self.cpus))
            .args(settings.into_iter().flatten())
            .args(options)
            .current_dir(self.folder)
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
        // sbatch prints the job's number, as `101`, or `101;name` where there are several clusters.
        let printed = String::from_utf8_lossy(&output.stdout);
        let mut answer = printed.lines().last().unwrap_or_default().trim().split(';');
        if let Some(Ok(number)) = answer.next().filter(|_| output.status.success()).map(str::parse)
        {
            self.cluster = self.cluster.take().or(answer.next().map(str::to_owned));
            return Ok(number);
        }
        let cause = String::from_utf8_lossy(&output.stderr);
        let advice = if cause.contains("array specification") {
            "\nthe cluster's MaxArraySize may be low; `scontrol show config` shows it, \
             and `max_array_size` under `[slurm]` in fracpipe.toml states it"
        } else {
            ""
        };
        Err(format!("Slurm refused the {job_name} job: {}{advice}", cause.trim()))
    }
}
