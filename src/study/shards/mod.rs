//! Splits the simulations of a study (a script with its data) over several machines, and merges
//! their results.
//!
//! A *shard* is one machine's part of the replications of every simulation: `run --shard 2/8`
//! computes the second eighth, and writes its *totals* (counts and sums of the draws) to a file.
//! `Tallies` maps the name of each simulation to its totals. `merge` checks that all the files
//! belong to the study as it stands, and adds them up. The totals are exact, so the merged result
//! has the same bits as a run on one machine.
//!
//! Shards run in *stages*. A simulation whose result another one uses, such as a critical value, is
//! split in an early stage. All others are split in the last stage.
//!
//! A `Job` is a script that has been read and checked. A method that fails adds its errors to the
//! job's `messages`, and gives `None`. Throughout, `output` is the study's output folder.

mod file;
mod submission;

use std::collections::BTreeSet;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use file::{DUPLICATE, ShardFile, ShardInputs, present, read};
pub(crate) use file::{ShardId, stem};
pub(crate) use submission::{begin_submission, complete_request, supersede_submission};

use super::hashing::hash;
use super::writing::make_git_ignored_folder;
use super::{Hashes, Job, RunOptions};
use crate::check::program::ShardStage;
use crate::diagnostic::{Diagnostic, Severity};
use crate::eval::{Format1Tallies, ShardMode, Tallies};
use crate::suggest::listing;

/// The largest number of shards that a run may be split into.
pub(crate) const MOST_SHARDS: u64 = 10_000;
const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The hash of this program's source code, which `build.rs` computes. It tells apart two *builds*
/// of the same version.
const BUILD: &str = env!("FRACPIPE_SOURCE_HASH");

/// The folder of the shard files within an output folder.
pub(crate) fn folder(output: &Path) -> PathBuf {
    output.join("shards")
}

/// Makes the folder of the shard files, which git is told to ignore, and gives its path.
pub(crate) fn make_folder(output: &Path) -> Result<PathBuf, String> {
    let folder = folder(output);
    make_git_ignored_folder(&folder)
        .map_err(|error| format!("cannot write to `{}`: {error}", folder.display()))?;
    Ok(folder)
}

impl Job {
    /// The seed, the parameters given with `--set`, and the script hashes of this job, as a shard
    /// file records them.
    fn origin(&self) -> ShardInputs {
        ShardInputs {
            seed: self.program.as_ref().map_or(0, |program| program.seed),
            seed_override: self.request.seed,
            set: self.request.set.iter().cloned().collect(),
            scripts: self.script_hashes(),
        }
    }

    /// Computes one shard, writes its file, and gives the path.
    ///
    /// If the shards of an earlier stage are not all there, that is an error when
    /// `needs_earlier_stages` is true. Otherwise this shard runs the simulations of that stage in
    /// full. `resources` says whether to use cached results and to show progress.
    pub(crate) fn run_shard(
        &mut self,
        part: ShardId,
        needs_earlier_stages: bool,
        output: &Path,
        resources: RunOptions,
    ) -> Option<PathBuf> {
        let ShardId { stage, index, count } = part;
        let mut gathered = ShardSum { maker: Some(this_build()), ..ShardSum::default() };
        let problems = self.add_stages_before(stage, output, count, &mut gathered);
        if needs_earlier_stages && !problems.is_empty() {
            self.messages.extend(problems);
            return None;
        }
        let earlier = gathered.totals;
        // In this mode the interpreter runs only this shard's replications, and leaves their totals
        // in `tallies`. `evaluate` gives the hashes of the data files that it read.
        let share = ShardMode::Shard { index, count, stage, earlier, tallies: Mutex::default() };
        let (_, data) = self.evaluate(&share, resources)?;
        let ShardMode::Shard { tallies, .. } = share else { return None };
        let simulations = tallies.into_inner().unwrap_or_else(PoisonError::into_inner);
        let ProgramBuild { version, build } = this_build();
        let stage = if let ShardStage::Early(number) = stage { Some(number) } else { None };
        let (origin, is_format_1) = (self.origin(), false);
        let shard = ShardFile {
            index,
            count,
            stage,
            version,
            build,
            origin,
            data,
            simulations,
            is_format_1,
        };
        let written = file::write(output, &shard);
        written.map_err(|message| self.messages.push(Diagnostic::general(message))).ok()
    }

    /// Reads a shard, and checks that it was run with this job's scripts, seed, parameters and
    /// data. `data` caches the present hashes of the data files between calls.
    fn read_matching_shard(
        &self,
        output: &Path,
        part: ShardId,
        data: &mut Hashes,
    ) -> Result<ShardFile, String> {
        let (shard, expected) = (read(output, part)?, self.origin());
        // Version 0.1.0, whose shards record no build, gave other names to scripts behind a
        // symbolic link. So its shards are matched by the scripts' hashes alone.
        let texts = |origin: &ShardInputs| BTreeSet::from_iter(origin.scripts.values().cloned());
        let is_renamed = shard.build.is_none() && texts(&shard.origin) == texts(&expected);
        if shard.origin.scripts != expected.scripts && !is_renamed {
            return Err("is from another script, or from before the script was edited".to_owned());
        }
        if shard.origin.seed != expected.seed {
            return Err(format!("was run with seed {}, not {}", shard.origin.seed, expected.seed));
        }
        if shard.origin.set != expected.set {
            let set =
                shard.origin.set.iter().map(|(name, value)| format!("`--set {name}={value}`"));
            return Err(format!(
                "was run with other parameters: {}",
                if set.len() == 0 { "no `--set`".to_owned() } else { listing(set, "and") }
            ));
        }
        // The names of data files are relative to the main script, which is `sources[0]`.
        for (name, stored_hash) in &shard.data {
            let current_hash = || {
                self.world
                    .read_data(&self.sources[0].resolve(name))
                    .map(|bytes| hash(&bytes))
                    .unwrap_or_default()
            };
            if data.entry(name.clone()).or_insert_with(current_hash) != stored_hash {
                return Err(format!("was run on other data: `{name}` has changed"));
            }
        }
        Ok(shard)
    }

    /// The numbers of those of a stage's `count` shards that have no valid file from this build of
    /// the program.
    pub(crate) fn shards_to_run(&self, output: &Path, stage: ShardStage, count: u64) -> Vec<u64> {
        let mut data = Hashes::new();
        let is_done = |shard: ShardFile| shard.build.as_deref() == Some(BUILD);
        (1..=count)
            .filter(|&index| {
                !self
                    .read_matching_shard(output, ShardId { stage, index, count }, &mut data)
                    .is_ok_and(is_done)
            })
            .collect()
    }

    /// Adds up the shard files in the output folder, and gives the mode in which the interpreter
    /// uses those totals in place of simulating. `count` is the number of shards; if it is `None`,
    /// the file names must agree on one.
    pub(crate) fn gather_shards(&mut self, output: &Path, count: Option<u64>) -> Option<ShardMode> {
        let mut counts: Vec<u64> = count.map_or_else(
            || present(output).iter().map(|shard| shard.count).collect(),
            |count| vec![count],
        );
        counts.sort_unstable();
        counts.dedup();
        let folder = folder(output);
        let refusal = match *counts {
            [count] => return self.add_up(output, count),
            [] => {
                Diagnostic::general(format!("there are no shard files in `{}`", folder.display()))
                    .hint("make them with `fracpipe run --shard I/N`, with the same `--out`")
            }
            _ => {
                let all = present(output);
                let first_of = |count: &u64| {
                    all.iter()
                        .find(|shard| shard.count == *count)
                        .map(|shard| format!("`shard-{}-of-{count}.json`", shard.index))
                };
                let examples = listing(counts.iter().filter_map(first_of), "and");
                Diagnostic::general(format!(
                    "`{}` holds shards of different splits, such as {examples}",
                    folder.display()
                ))
                .hint("say which to merge with `--shards N`, or delete the others")
            }
        };
        self.messages.push(refusal);
        None
    }

    /// Adds up all stages of a split into `count` shards. Only the last stage must be complete,
    /// since the merge can run the simulations of the others itself.
    fn add_up(&mut self, output: &Path, count: u64) -> Option<ShardMode> {
        let mut gathered = ShardSum::default();
        let problems = self.add_stage(ShardStage::Last, output, count, &mut gathered);
        if let Some(ProgramBuild { version, .. }) =
            gathered.maker.as_ref().filter(|maker| maker.build.as_deref() != Some(BUILD))
        {
            let message = format!(
                "these shards hold the simulations as fracpipe {version} computed them; `verify` computes them with this build"
            );
            self.messages.push(Diagnostic::new(Severity::Warning, None, message));
        }
        let early = self.add_stages_before(ShardStage::Last, output, count, &mut gathered);
        if problems.is_empty() {
            // With the first file format, the interpreter runs again any simulation whose stored
            // name proves ambiguous.
            return Some(match gathered.is_format_1 {
                true => ShardMode::MergedFormat1(Format1Tallies::new(gathered.totals)),
                false => ShardMode::Merged(gathered.totals),
            });
        }
        // The last stage is incomplete. The early stages are optional, so their problems are
        // reported only if some shard of the first was run, in which case they are the likely
        // cause.
        let exists = |index| ShardId { stage: ShardStage::Early(1), index, count }.has_file(output);
        let were_begun = (1..=count).any(exists);
        self.messages.extend(early.into_iter().filter(|_| were_begun).chain(problems));
        None
    }

    /// Adds the stages before `stage` to `gathered`, in order. Stops at the first that has a
    /// missing or invalid shard, and gives its problems.
    fn add_stages_before(
        &self,
        stage: ShardStage,
        output: &Path,
        count: u64,
        gathered: &mut ShardSum,
    ) -> Vec<Diagnostic> {
        let earlier = self.stages().into_iter().filter(|earlier_stage| *earlier_stage < stage);
        let mut problems =
            earlier.map(|earlier_stage| self.add_stage(earlier_stage, output, count, gathered));
        problems.find(|of_stage| !of_stage.is_empty()).unwrap_or_default()
    }

    /// Adds the shards of one stage to `gathered`. If any is missing or invalid, adds no totals,
    /// and gives an error for each such shard.
    fn add_stage(
        &self,
        stage: ShardStage,
        output: &Path,
        count: u64,
        gathered: &mut ShardSum,
    ) -> Vec<Diagnostic> {
        let (mut totals, mut problems) = (Tallies::new(), Vec::new());
        let flag = if let ShardStage::Early(number) = stage {
            format!(" --stage {number}")
        } else {
            String::new()
        };
        for index in 1..=count {
            let part = ShardId { stage, index, count };
            let added =
                self.read_matching_shard(output, part, &mut gathered.data).and_then(|shard| {
                    let maker = ProgramBuild { version: shard.version, build: shard.build };
                    require_one_build(&maker, &mut gathered.maker)?;
                    gathered.is_format_1 |= shard.is_format_1;
                    let mut names = shard.simulations.keys();
                    if let Some(name) = names.find(|name| gathered.totals.contains_key(*name)) {
                        return Err(format!("{DUPLICATE} `{name}`, which another stage has too"));
                    }
                    // `merge` gives false if the two totals are of different numbers of quantities.
                    let mut add = |(name, tally)| match totals.entry(name) {
                        Entry::Occupied(mut total) => total.get_mut().merge(tally),
                        Entry::Vacant(free) => {
                            free.insert(tally);
                            true
                        }
                    };
                    if shard.simulations.into_iter().all(&mut add) {
                        Ok(())
                    } else {
                        Err("holds other simulations than the rest".to_owned())
                    }
                });
            problems.extend(added.err().map(|cause| {
                Diagnostic::general(format!("`{}` {cause}", part.path(output).display()))
                    .hint(format!("run it with `--shard {index}/{count}{flag}`; `--slurm {count}` submits all that are needed"))
            }));
        }
        if problems.is_empty() {
            gathered.totals.append(&mut totals);
        }
        problems
    }
}

/// The sum of the shards that have been read so far.
#[derive(Default)]
struct ShardSum {
    totals: Tallies,
    /// Whether any of the shards has the first file format, whose names of simulations can be
    /// ambiguous.
    is_format_1: bool,
    /// The present hashes of the data files that the shards name.
    data: Hashes,
    /// The build of fracpipe that every further shard must come from, once that is known.
    maker: Option<ProgramBuild>,
}

fn this_build() -> ProgramBuild {
    ProgramBuild { version: VERSION.to_owned(), build: Some(BUILD.to_owned()) }
}

/// Identifies the program that ran a shard.
#[derive(Clone, PartialEq)]
struct ProgramBuild {
    version: String,
    /// The hash of its source code, which version 0.1.0 did not record.
    build: Option<String>,
}

/// Checks that a shard's `maker` is the same as `first`, the maker of the first shard that was
/// read. If `first` is `None`, it is set to `maker`.
///
/// Two builds may compute differently, so their shards do not mix. A shard of this version must
/// come from this very build. Shards of another version still merge, if all come from one build.
fn require_one_build(maker: &ProgramBuild, first: &mut Option<ProgramBuild>) -> Result<(), String> {
    let ProgramBuild { version, build } = maker;
    if version == VERSION && build.as_ref().is_some_and(|build| build != BUILD) {
        return Err(format!("was run by another build of fracpipe {version} than this one"));
    }
    match first.get_or_insert_with(|| maker.clone()) {
        first if first == maker => Ok(()),
        first if first.version == *version => {
            Err(format!("was run by another build of fracpipe {version} than an earlier shard"))
        }
        first => {
            Err(format!("was run by fracpipe {version}, and an earlier shard by {}", first.version))
        }
    }
}
