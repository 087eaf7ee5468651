//! Shards: one machine's part of every simulation in a study, and the merging of them.

mod file;
mod submission;

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use file::{Origin, Shard, path, present, read};
pub(crate) use submission::{begin_submission, complete_request, supersede_submission};

use super::disk::{hash, read_data};
use super::writing::make_ignored;
use super::{Hashes, Job, Resources};
use crate::diagnostic::{Diagnostic, Severity};
use crate::eval::{Share, Tally};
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

    /// Computes one shard, and writes its file.
    pub(crate) fn run_shard(
        &mut self,
        index: u64,
        count: u64,
        output: &Path,
        resources: Resources,
    ) -> Option<PathBuf> {
        let share = Share::Shard { index, count, tallies: Mutex::default() };
        let (_, data) = self.evaluate(&share, resources)?;
        let Share::Shard { tallies, .. } = share else { return None };
        let simulations = tallies.into_inner().unwrap_or_else(PoisonError::into_inner);
        let (version, build) = (VERSION.to_owned(), Some(BUILD.to_owned()));
        let shard =
            Shard { index, count, version, build, origin: self.origin(), data, simulations };
        let written = file::write(output, &shard);
        written.map_err(|message| self.messages.push(Diagnostic::general(message))).ok()
    }

    /// Reads a shard, and makes sure that it belongs to this study as it now stands.
    /// `data` remembers the hashes of the files on disk.
    fn own_shard(
        &self,
        output: &Path,
        index: u64,
        count: u64,
        data: &mut Hashes,
    ) -> Result<Shard, String> {
        let (shard, own) = (read(output, index, count)?, self.origin());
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

    /// The shards, of `count`, that have yet to be run with this build.
    pub(crate) fn shards_to_run(&self, output: &Path, count: u64) -> Vec<u64> {
        let mut data = Hashes::new();
        let is_done = |shard: Shard| shard.build.as_deref() == Some(BUILD);
        (1..=count)
            .filter(|&index| !self.own_shard(output, index, count, &mut data).is_ok_and(is_done))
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
        let (mut totals, mut data) = (BTreeMap::<String, Tally>::new(), Hashes::new());
        let (mut maker, mut problems) = (None, Vec::new());
        for index in 1..=count {
            let added = self.own_shard(output, index, count, &mut data).and_then(|shard| {
                let own = (shard.version, shard.build);
                require_one_build(&own, &mut maker)?;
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
                Diagnostic::general(format!("`{}` {cause}", path(output, index, count).display()))
                    .hint(format!("run it with `--shard {index}/{count}`; `--slurm {count}` submits all that are needed"))
            }));
        }
        if let Some((version, _)) = maker.filter(|maker| maker.1.as_deref() != Some(BUILD)) {
            let message = format!(
                "these shards hold the simulations as fracpipe {version} computed them; `verify` computes them with this build"
            );
            self.messages.push(Diagnostic::new(Severity::Warning, None, message));
        }
        let is_whole = problems.is_empty();
        self.messages.append(&mut problems);
        is_whole.then_some(Share::Merged(totals))
    }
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
