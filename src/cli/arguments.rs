//! The commands and their flags.

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand, ValueHint};

use crate::study::{Request, folder_of, link_out_of, shards};

/// Time-series studies of structural breaks and long memory, from a script to a paper's tables.
#[derive(Parser)]
#[command(name = "fracpipe", version, disable_help_subcommand = true)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Run a script, and write its report, tables and figures
    Run(Run),
    /// Find every mistake that can be found without running
    Check {
        /// The .pipe file
        #[arg(value_hint = ValueHint::FilePath)]
        script: PathBuf,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Run a script, and print its values whole and unrounded, as JSON
    Values(Values),
    /// Recompute without the cache, and say which stored results and files no longer hold
    Verify(Verify),
    /// Say which results changed between git revisions, and which inputs changed with them
    Diff {
        #[command(flatten)]
        study: Location,
        /// With none, HEAD is compared with the files on disk; with one, that revision is
        #[arg(value_name = "REV", num_args = 0..=2)]
        revisions: Vec<String>,
    },
    /// Combine the shards of a study, and write its output
    Merge {
        #[command(flatten)]
        study: Study,
        /// Merge the split into N shards, where the folder holds several splits
        #[arg(long, value_name = "N", value_parser = shard_count)]
        shards: Option<u64>,
        /// Fail on any warning that the script does not accept
        #[arg(long)]
        strict: bool,
        #[command(flatten)]
        threads: Threads,
    },
    /// Start a study that runs, in a new folder
    New {
        /// The folder to create
        #[arg(value_hint = ValueHint::DirPath)]
        folder: PathBuf,
    },
    /// Show what is in a data file, and the line that loads it
    Inspect {
        /// A text file, a workbook or a Stata file, which may be packed as .gz or .zip
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
    },
    /// Format scripts
    Fmt {
        /// Scripts, or folders to search for them
        #[arg(default_value = ".", value_hint = ValueHint::AnyPath)]
        paths: Vec<PathBuf>,
        /// Change nothing, and fail if a script is not formatted
        #[arg(long)]
        check: bool,
    },
    /// List the steps, or explain a step, a command or a warning
    Help {
        /// A step, a command, the name of a warning, or `warnings`
        topic: Option<String>,
        /// Write Markdown; without a topic, the whole step reference
        #[arg(long)]
        markdown: bool,
    },
    /// Serve an editor over the Language Server Protocol
    Lsp {
        /// Accepted because some editors pass it; the server always uses standard input and output
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(super) struct Run {
    #[command(flatten)]
    pub(super) study: Study,
    #[command(flatten)]
    pub(super) threads: Threads,
    /// Neither use nor fill the cache
    #[arg(long)]
    pub(super) no_cache: bool,
    /// Fail on any warning that the script does not accept
    #[arg(long, conflicts_with = "shard")]
    pub(super) strict: bool,
    /// Run again whenever the script, its data or its settings change
    #[arg(long, group = "mode")]
    pub(super) watch: bool,
    /// Compute part I of N of every simulation, for `merge`; I counts from 1
    #[arg(long, value_name = "I/N", value_parser = shard, group = "mode")]
    pub(super) shard: Option<(u64, u64)>,
    /// With --shard: only stage K, from 1; a simulation that feeds another has an earlier stage
    #[arg(long, value_name = "K", requires = "shard")]
    pub(super) stage: Option<usize>,
    /// Submit N shards of each stage as a Slurm job array, and a job that merges them
    #[arg(long, value_name = "N", value_parser = shard_count, group = "mode")]
    pub(super) slurm: Option<u64>,
}

#[derive(Args)]
pub(super) struct Values {
    /// The .pipe file
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) script: PathBuf,
    /// List the data files that gave each series its dates
    #[arg(long)]
    pub(super) sources: bool,
    /// Write the output to this folder too, and use its cache
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub(super) out: Option<PathBuf>,
    #[command(flatten)]
    pub(super) overrides: Overrides,
    /// Fail on any warning that the script does not accept
    #[arg(long)]
    pub(super) strict: bool,
    #[command(flatten)]
    threads: Threads,
}

#[derive(Args)]
pub(super) struct Verify {
    /// One or more .pipe files
    #[arg(required = true, value_name = "SCRIPT", value_hint = ValueHint::FilePath)]
    pub(super) scripts: Vec<PathBuf>,
    /// The output folder of a single script [default: results/NAME beside the script]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub(super) out: Option<PathBuf>,
    #[command(flatten)]
    pub(super) overrides: Overrides,
    #[command(flatten)]
    threads: Threads,
}

#[derive(Args)]
pub(super) struct Location {
    /// The .pipe file
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) script: PathBuf,
    /// The output folder [default: results/NAME beside the script]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct Overrides {
    /// Give a `param` another value
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Replace the script's seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

#[derive(Args)]
pub(super) struct Study {
    #[command(flatten)]
    pub(super) location: Location,
    #[command(flatten)]
    overrides: Overrides,
    /// The call comes from `--slurm`, and so states every `--set` and `--seed`
    #[arg(long, hide = true)]
    pub(super) submitted: bool,
}

#[derive(Args)]
pub(super) struct Threads {
    /// Use N threads; no result depends on it [default: one for each core]
    #[arg(long, value_name = "N", value_parser = thread_count)]
    pub(super) threads: Option<usize>,
}

impl Command {
    /// 0 for one on each core.
    pub(super) fn threads(&self) -> usize {
        match self {
            Self::Run(Run { threads, .. })
            | Self::Values(Values { threads, .. })
            | Self::Verify(Verify { threads, .. })
            | Self::Merge { threads, .. } => threads.threads.unwrap_or(0),
            Self::Inspect { .. } => 0,
            _ => 1,
        }
    }
}

impl Overrides {
    pub(super) fn request(&self, script: &Path) -> Request {
        Request { script: script.to_owned(), set: self.set.clone(), seed: self.seed }
    }
}

/// By default, `results/NAME/` beside the script.
pub(super) fn output_folder(script: &Path, out: Option<&Path>) -> PathBuf {
    let default = || script.with_file_name("results").join(script.file_stem().unwrap_or_default());
    out.map_or_else(default, Path::to_owned)
}

impl Location {
    pub(super) fn folder(&self) -> PathBuf {
        output_folder(&self.script, self.out.as_deref())
    }

    /// The folder, to write to. Only the user's own `--out` may lead out of the study.
    pub(super) fn writable_folder(&self) -> Result<PathBuf, String> {
        let folder = self.folder();
        let refusal = |cause| format!("the output cannot go to `{}`: {cause}", folder.display());
        if let Some(file) = folder.ancestors().find(|part| part.is_file()) {
            return Err(refusal(format!("`{}` is a file", file.display())));
        }
        // Named from the study's real folder, so that only the links of `results` are looked at.
        let study = std::fs::canonicalize(folder_of(&self.script)).unwrap_or_default();
        let within = output_folder(&study.join(self.script.file_name().unwrap_or_default()), None);
        match link_out_of(&study, &within).filter(|_| self.out.is_none()) {
            Some(link) => Err(refusal(format!(
                "`{}` is a link out of the study's folder; remove it, or name the folder with `--out`",
                link.strip_prefix(&study).unwrap_or(link).display()
            ))),
            None => Ok(folder),
        }
    }
}

impl Study {
    pub(super) fn request(&self) -> Request {
        self.overrides.request(&self.location.script)
    }
}

fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

fn thread_count(text: &str) -> Result<usize, String> {
    let count = text.parse::<NonZeroU16>().ok().map(|count| usize::from(count.get()));
    count
        .filter(|&count| count <= 1024)
        .ok_or_else(|| "it must be a whole number from 1 to 1024".to_owned())
}

fn shard_count(text: &str) -> Result<u64, String> {
    let count = text.parse().ok().filter(|count| (1..=shards::MOST).contains(count));
    count.ok_or_else(|| {
        format!("the number of shards must be a whole number from 1 to {}", shards::MOST)
    })
}

fn shard(text: &str) -> Result<(u64, u64), String> {
    let (index, count) = text.split_once('/').ok_or("write it as I/N, such as 2/8")?;
    let count = shard_count(count)?;
    let index = index.parse().ok().filter(|index| (1..=count).contains(index));
    Ok((index.ok_or_else(|| format!("I must be a whole number from 1 to {count}"))?, count))
}
