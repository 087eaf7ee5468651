//! The commands and flags of the `fracpipe` program, declared for the `clap` parser.
//!
//! clap turns the doc comments on these types into the text of `--help`, so remarks for programmers
//! are ordinary comments. A *study* is a `.pipe` script with its data and its output folder. A
//! *step* is a built-in function of the script language, and a `param` is a value of the script
//! that the command line may replace. A script *accepts* a kind of warning by declaring it
//! harmless. The *cache*, in the output folder, keeps slow results between runs.
//!
//! A *shard* is one of N parts of the draws of a study's simulations. Shards can run on different
//! machines, and `merge` combines them. Where one simulation uses the result of another, the shards
//! run in rounds, called *stages*.

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand, ValueHint};

use crate::diagnostic::WarningDetail;
use crate::study::{StudyRequest, folder_of, link_out_of, shards};

/// The most threads that `--threads` accepts.
const MAX_THREADS: usize = 1024;

/// Time-series studies of structural breaks and long memory, from a script to a paper's tables.
#[derive(Parser)]
#[command(name = "fracpipe", version, disable_help_subcommand = true)]
pub(super) struct CommandLine {
    #[command(subcommand)]
    pub(super) command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Run a script, and write its report, tables and figures
    Run(RunArguments),
    /// Find every mistake that can be found without running
    Check {
        /// The .pipe file
        #[arg(value_hint = ValueHint::FilePath)]
        script: PathBuf,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Run a script, and print its values whole and unrounded, as JSON
    Values(ValuesArguments),
    /// Recompute without the cache, and say which stored results and files no longer hold
    Verify(VerifyArguments),
    /// Say which results changed between git revisions, and which inputs changed with them
    Diff {
        #[command(flatten)]
        study: StudyLocation,
        /// With none, HEAD is compared with the files on disk; with one, that revision is
        #[arg(value_name = "REV", num_args = 0..=2)]
        revisions: Vec<String>,
    },
    /// Combine the shards of a study, and write its output
    Merge {
        #[command(flatten)]
        study: StudyArguments,
        /// Merge the split into N shards, where the folder holds several splits
        #[arg(long, value_name = "N", value_parser = parse_shard_count)]
        shards: Option<u64>,
        /// Fail on any warning that the script does not accept
        #[arg(long)]
        strict: bool,
        #[command(flatten)]
        threads: ThreadsFlag,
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
pub(super) struct RunArguments {
    #[command(flatten)]
    pub(super) study: StudyArguments,
    #[command(flatten)]
    pub(super) threads: ThreadsFlag,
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
    #[arg(long, value_name = "I/N", value_parser = parse_shard, group = "mode")]
    pub(super) shard: Option<ShardChoice>,
    /// With --shard: only stage K, from 1; a simulation that feeds another has an earlier stage
    #[arg(long, value_name = "K", requires = "shard")]
    pub(super) stage: Option<usize>,
    /// Submit N shards of each stage as a Slurm job array, and a job that merges them
    #[arg(long, value_name = "N", value_parser = parse_shard_count, group = "mode")]
    pub(super) slurm: Option<u64>,
}

/// The value of `--shard I/N`.
#[derive(Clone, Copy)]
pub(super) struct ShardChoice {
    /// Which shard to compute, counted from 1.
    pub(super) index: u64,
    /// How many shards the work is split into.
    pub(super) count: u64,
}

#[derive(Args)]
pub(super) struct ValuesArguments {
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
    threads: ThreadsFlag,
}

#[derive(Args)]
pub(super) struct VerifyArguments {
    /// One or more .pipe files
    #[arg(required = true, value_name = "SCRIPT", value_hint = ValueHint::FilePath)]
    pub(super) scripts: Vec<PathBuf>,
    /// The output folder of a single script [default: results/NAME beside the script]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub(super) out: Option<PathBuf>,
    #[command(flatten)]
    pub(super) overrides: Overrides,
    #[command(flatten)]
    threads: ThreadsFlag,
}

// Where a study's script and output folder are.
#[derive(Args)]
pub(super) struct StudyLocation {
    /// The .pipe file
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) script: PathBuf,
    /// The output folder [default: results/NAME beside the script]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: Option<PathBuf>,
}

// The flags of every command that reads a script: they replace its parameters and its seed, and the
// brief form of its warnings.
#[derive(Args)]
pub(super) struct Overrides {
    /// Give a `param` another value
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_assignment)]
    set: Vec<(String, String)>,
    /// Replace the script's seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Show every warning in full, with the figures of each cell
    #[arg(long)]
    all_warnings: bool,
}

// The arguments that `run` and `merge` share.
#[derive(Args)]
pub(super) struct StudyArguments {
    #[command(flatten)]
    pub(super) location: StudyLocation,
    #[command(flatten)]
    overrides: Overrides,
    // Without this flag, `merge` takes a missing `--set` and `--seed` from the output folder.
    /// The call comes from `--slurm`, and so states every `--set` and `--seed`
    #[arg(long, hide = true)]
    pub(super) submitted: bool,
}

#[derive(Args)]
pub(super) struct ThreadsFlag {
    /// Use N threads; no result depends on it [default: one for each core]
    #[arg(long, value_name = "N", value_parser = parse_thread_count)]
    pub(super) threads: Option<usize>,
}

impl Command {
    /// The number of threads to run the command on, where 0 means one for each core.
    pub(super) fn threads(&self) -> usize {
        match self {
            Self::Run(RunArguments { threads, .. })
            | Self::Values(ValuesArguments { threads, .. })
            | Self::Verify(VerifyArguments { threads, .. })
            | Self::Merge { threads, .. } => threads.threads.unwrap_or(0),
            Self::Inspect { .. } => 0,
            _ => 1,
        }
    }
}

impl Overrides {
    /// The request to run `script` with these parameters and this seed.
    pub(super) fn request(&self, script: &Path) -> StudyRequest {
        StudyRequest {
            script: script.to_owned(),
            set: self.set.clone(),
            seed: self.seed,
            warning_detail: match self.all_warnings {
                true => WarningDetail::All,
                false => WarningDetail::Grouped,
            },
        }
    }
}

/// The output folder of a script: `out` if it is given, or else `results/NAME/` beside the script.
pub(super) fn output_folder(script: &Path, out: Option<&Path>) -> PathBuf {
    let default = || script.with_file_name("results").join(script.file_stem().unwrap_or_default());
    out.map_or_else(default, Path::to_owned)
}

impl StudyLocation {
    /// The output folder, for reading.
    pub(super) fn folder(&self) -> PathBuf {
        output_folder(&self.script, self.out.as_deref())
    }

    /// The output folder, for writing. It is an error if a file is in the way, or if a symbolic
    /// link leads the default folder out of the script's folder, since such a link may have come
    /// with someone else's repository. Only `--out` may name a place outside.
    pub(super) fn writable_folder(&self) -> Result<PathBuf, String> {
        let folder = self.folder();
        let refusal = |cause| format!("the output cannot go to `{}`: {cause}", folder.display());
        if let Some(file) = folder.ancestors().find(|part| part.is_file()) {
            return Err(refusal(format!("`{}` is a file", file.display())));
        }
        // The default folder is rebuilt on the canonical path of the script's folder, so that the
        // only links left in it are `results` and `results/NAME`.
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

impl StudyArguments {
    /// The request to run the script with the given parameters and seed.
    pub(super) fn request(&self) -> StudyRequest {
        self.overrides.request(&self.location.script)
    }
}

/// Parses the `NAME=VALUE` of `--set`.
fn parse_assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

fn parse_thread_count(text: &str) -> Result<usize, String> {
    let count = text.parse::<NonZeroU16>().ok().map(|count| usize::from(count.get()));
    count
        .filter(|&count| count <= MAX_THREADS)
        .ok_or_else(|| format!("it must be a whole number from 1 to {MAX_THREADS}"))
}

fn parse_shard_count(text: &str) -> Result<u64, String> {
    let count = text.parse().ok().filter(|count| (1..=shards::MOST_SHARDS).contains(count));
    count.ok_or_else(|| {
        format!("the number of shards must be a whole number from 1 to {}", shards::MOST_SHARDS)
    })
}

fn parse_shard(text: &str) -> Result<ShardChoice, String> {
    let (index, count) = text.split_once('/').ok_or("write it as I/N, such as 2/8")?;
    let count = parse_shard_count(count)?;
    let index = index.parse().ok().filter(|index| (1..=count).contains(index));
    let index = index.ok_or_else(|| format!("I must be a whole number from 1 to {count}"))?;
    Ok(ShardChoice { index, count })
}
