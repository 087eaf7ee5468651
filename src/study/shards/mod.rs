//! Shards: one machine's part of every simulation in a study, and the merging of them.

mod file;
mod submission;

use std::collections::BTreeSet;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use file::{DUPLICATE, Origin, Shard, present, read};
pub(crate) use file::{Part, stem};
pub(crate) use submission::{begin_submission, complete_request, supersede_submission};

use super::disk::{hash, read_data};
use super::writing::make_ignored;
use super::{Hashes, Job, Resources};
use crate::check::program::Stage;
use crate::diagnostic::{Diagnostic, Severity};
use crate::eval::{Format1Tallies, Share, Tallies};
use crate::suggest::listing;

pub(crate) const MOST: u64 = 10_000;
const VERSION: &str = env!("CARGO_PKG_VERSION");
const BUILD: &str = env!("FRACPIPE_SOURCE_HASH");

pub(crate) fn folder(output: &Path) -> PathBuf {
    output.join("shards")
}

pub(crate) fn make_folder(output: &Path) -> Result<PathBuf, String> {
    let folder = folder(output);
    make_ignored(&folder)
        .map_err(|error| format!("cannot write to `{}`: {error}", folder.display()))?;
    Ok(folder)
}

impl Job {
    fn origin(&self) -> Origin {
        Origin {
            seed: self.program.as_ref().map_or(0, |program| program.seed),
            seed_override: self.request.seed,
            set: self.request.set.iter().cloned().collect(),
            scripts: self.script_hashes(),
        }
    }

    /// Computes one shard, and writes its file. Unless it `waits` for the earlier stages, it runs
    /// the simulations of those that are not all there.
    pub(crate) fn run_shard(
        &mut self,
        part: Part,
        waits: bool,
        output: &Path,
        resources: Resources,
    ) -> Option<PathBuf> {
        let Part { stage, index, count } = part;
        let mut gathered = Gathered { maker: Some(this_build()), ..Gathered::default() };
        let problems = self.add_stages_before(stage, output, count, &mut gathered);
        if waits && !problems.is_empty() {
            self.messages.extend(problems);
            return None;
        }
        let earlier = gathered.totals;
        let share = Share::Shard { index, count, stage, earlier, tallies: Mutex::default() };
        let (_, data) = self.evaluate(&share, resources)?;
        let Share::Shard { tallies, .. } = share else { return None };
        let simulations = tallies.into_inner().unwrap_or_else(PoisonError::into_inner);
        let (version, build) = this_build();
        let stage = if let Stage::Early(number) = stage { Some(number) } else { None };
        let (origin, is_format_1) = (self.origin(), false);
        let shard =
            Shard { index, count, stage, version, build, origin, data, simulations, is_format_1 };
        let written = file::write(output, &shard);
        written.map_err(|message| self.messages.push(Diagnostic::general(message))).ok()
    }

    /// Reads a shard, and makes sure that it belongs to this study as it now stands.
    /// `data` remembers the hashes of the files on disk.
    fn own_shard(&self, output: &Path, part: Part, data: &mut Hashes) -> Result<Shard, String> {
        let (shard, own) = (read(output, part)?, self.origin());
        // Version 0.1.0 names scripts behind a link otherwise, so in its shards only their texts count.
        let texts = |origin: &Origin| BTreeSet::from_iter(origin.scripts.values().cloned());
        let is_renamed = shard.build.is_none() && texts(&shard.origin) == texts(&own);
        if shard.origin.scripts != own.scripts && !is_renamed {
            return Err("is from another script, or from before the script was edited".to_owned());
        }
        if shard.origin.seed != own.seed {
            return Err(format!("was run with seed {}, not {}", shard.origin.seed, own.seed));
        }
        if shard.origin.set != own.set {
            let set =
                shard.origin.set.iter().map(|(name, value)| format!("`--set {name}={value}`"));
            return Err(format!(
                "was run with other parameters: {}",
                if set.len() == 0 { "no `--set`".to_owned() } else { listing(set, "and") }
            ));
        }
        for (name, then) in &shard.data {
            let on_disk = || {
                read_data(&self.sources[0].resolve(name))
                    .map(|bytes| hash(&bytes))
                    .unwrap_or_default()
            };
            if data.entry(name.clone()).or_insert_with(on_disk) != then {
                return Err(format!("was run on other data: `{name}` has changed"));
            }
        }
        Ok(shard)
    }

    /// The shards of a stage, of `count`, that have yet to be run with this build.
    pub(crate) fn shards_to_run(&self, output: &Path, stage: Stage, count: u64) -> Vec<u64> {
        let mut data = Hashes::new();
        let is_done = |shard: Shard| shard.build.as_deref() == Some(BUILD);
        (1..=count)
            .filter(|&index| {
                !self.own_shard(output, Part { stage, index, count }, &mut data).is_ok_and(is_done)
            })
            .collect()
    }

    /// Adds up the shards in the output folder; of `count` shards, if that is known.
    pub(crate) fn gather_shards(&mut self, output: &Path, count: Option<u64>) -> Option<Share> {
        let mut counts: Vec<u64> = count.map_or_else(
            || present(output).iter().map(|shard| shard.1).collect(),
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
                        .find(|shard| shard.1 == *count)
                        .map(|shard| format!("`shard-{}-of-{count}.json`", shard.0))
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

    fn add_up(&mut self, output: &Path, count: u64) -> Option<Share> {
        let mut gathered = Gathered::default();
        let problems = self.add_stage(Stage::Last, output, count, &mut gathered);
        if let Some((version, _)) =
            gathered.maker.as_ref().filter(|own| own.1.as_deref() != Some(BUILD))
        {
            let message = format!(
                "these shards hold the simulations as fracpipe {version} computed them; `verify` computes them with this build"
            );
            self.messages.push(Diagnostic::new(Severity::Warning, None, message));
        }
        let early = self.add_stages_before(Stage::Last, output, count, &mut gathered);
        if problems.is_empty() {
            return Some(match gathered.is_format_1 {
                true => Share::MergedFormat1(Format1Tallies::new(gathered.totals)),
                false => Share::Merged(gathered.totals),
            });
        }
        // Shards may be run without the early stages. If those were begun, their gaps are the likely cause.
        let exists = |index| Part { stage: Stage::Early(1), index, count }.path(output).exists();
        let were_begun = (1..=count).any(exists);
        self.messages.extend(early.into_iter().filter(|_| were_begun).chain(problems));
        None
    }

    /// Adds the stages before `stage`, as far as they are whole, and gives the problems of the first that is not.
    fn add_stages_before(
        &self,
        stage: Stage,
        output: &Path,
        count: u64,
        gathered: &mut Gathered,
    ) -> Vec<Diagnostic> {
        let earlier = self.stages().into_iter().filter(|own| *own < stage);
        let mut problems = earlier.map(|own| self.add_stage(own, output, count, gathered));
        problems.find(|own| !own.is_empty()).unwrap_or_default()
    }

    /// Adds up the shards of a stage, unless some have problems.
    fn add_stage(
        &self,
        stage: Stage,
        output: &Path,
        count: u64,
        gathered: &mut Gathered,
    ) -> Vec<Diagnostic> {
        let (mut totals, mut problems) = (Tallies::new(), Vec::new());
        let flag = if let Stage::Early(number) = stage {
            format!(" --stage {number}")
        } else {
            String::new()
        };
        for index in 1..=count {
            let part = Part { stage, index, count };
            let added = self.own_shard(output, part, &mut gathered.data).and_then(|shard| {
                require_one_build(&(shard.version, shard.build), &mut gathered.maker)?;
                gathered.is_format_1 |= shard.is_format_1;
                let mut names = shard.simulations.keys();
                if let Some(name) = names.find(|name| gathered.totals.contains_key(*name)) {
                    return Err(format!("{DUPLICATE} `{name}`, which another stage has too"));
                }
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

/// What the shards that have been read add up to.
#[derive(Default)]
struct Gathered {
    totals: Tallies,
    is_format_1: bool,
    /// The hashes of the data files on disk.
    data: Hashes,
    maker: Option<Maker>,
}

fn this_build() -> Maker {
    (VERSION.to_owned(), Some(BUILD.to_owned()))
}

/// The version and the build that ran a shard.
type Maker = (String, Option<String>);

/// Two builds may compute differently. Shards of another release still merge, if all are of one.
fn require_one_build(own: &Maker, first: &mut Option<Maker>) -> Result<(), String> {
    let (version, build) = own;
    if version == VERSION && build.as_ref().is_some_and(|build| build != BUILD) {
        return Err(format!("was run by another build of fracpipe {version} than this one"));
    }
    match first.get_or_insert_with(|| own.clone()) {
        first if first == own => Ok(()),
        first if first.0 == *version => {
            Err(format!("was run by another build of fracpipe {version} than an earlier shard"))
        }
        first => Err(format!("was run by fracpipe {version}, and an earlier shard by {}", first.0)),
    }
}
