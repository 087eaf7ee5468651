//! Shard files: one machine's part of every simulation in a study.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::cache::make_ignored;
use super::disk::{hash, read_data, write_whole};
use super::{Hashes, Job, Request, Resources};
use crate::diagnostic::{Diagnostic, Severity};
use crate::eval::{Share, Tally};
use crate::suggest::listing;

const FORMAT: u64 = 1;
pub(crate) const MOST: u64 = 10_000;

/// All that must be the same in every shard of a run.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Origin {
    seed: u64,
    seed_override: Option<u64>,
    set: BTreeMap<String, String>,
    scripts: Hashes,
}

#[derive(Serialize, Deserialize)]
struct Shard {
    index: u64,
    count: u64,
    version: String,
    origin: Origin,
    data: Hashes,
    simulations: BTreeMap<String, Tally>,
}

pub(crate) fn folder(output: &Path) -> PathBuf {
    output.join("shards")
}

pub(crate) fn make_folder(output: &Path) -> Result<PathBuf, String> {
    let folder = folder(output);
    make_ignored(&folder)
        .map_err(|error| format!("cannot write to `{}`: {error}", folder.display()))?;
    Ok(folder)
}

pub(crate) fn path(output: &Path, index: u64, count: u64) -> PathBuf {
    folder(output).join(format!("shard-{index}-of-{count}.json"))
}

/// The index and count of each shard file in the output folder, by its name.
fn present(output: &Path) -> Vec<(u64, u64)> {
    let parse = |name: &str| {
        let (index, count) =
            name.strip_prefix("shard-")?.strip_suffix(".json")?.split_once("-of-")?;
        Some((index.parse().ok()?, count.parse().ok().filter(|count| (1..=MOST).contains(count))?))
    };
    let entries = fs::read_dir(folder(output)).into_iter().flatten().flatten();
    let mut found: Vec<_> =
        entries.filter_map(|entry| parse(entry.file_name().to_str()?)).collect();
    found.sort_unstable();
    found
}

/// An error completes a sentence that starts with the file's name.
fn read(output: &Path, index: u64, count: u64) -> Result<Shard, String> {
    let path = path(output, index, count);
    if !path.exists() {
        return Err("is missing".to_owned());
    }
    let damaged = || "is truncated or damaged".to_owned();
    let text = String::from_utf8(read_data(&path)?).map_err(|_| damaged())?;
    let mut file: Json = serde_json::from_str(&text).map_err(|_| damaged())?;
    match file["format"].as_u64() {
        Some(FORMAT) => {}
        Some(format) if format > FORMAT => {
            return Err(format!("has format {format}, which needs a newer fracpipe"));
        }
        _ => return Err("is not a shard file".to_owned()),
    }
    // The hash is of the text as it was written, since a later release may spell a number otherwise.
    let written =
        text.split_once("\"shard\":").and_then(|(_, rest)| rest.trim_end().strip_suffix('}'));
    if written.is_none_or(|written| file["sha256"] != hash(written.as_bytes())) {
        return Err(damaged());
    }
    let shard: Shard = serde_json::from_value(file["shard"].take()).map_err(|_| damaged())?;
    if (shard.index, shard.count) != (index, count) {
        return Err(format!("holds shard {} of {}", shard.index, shard.count));
    }
    Ok(shard)
}

/// Gives a request without `--set` or `--seed` those that the shards were run with.
pub(crate) fn adopt_overrides(request: &mut Request, output: &Path) {
    if request.set.is_empty()
        && request.seed.is_none()
        && let Some(shard) =
            present(output).into_iter().find_map(|(index, count)| read(output, index, count).ok())
    {
        (request.set, request.seed) =
            (shard.origin.set.into_iter().collect(), shard.origin.seed_override);
    }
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
        let version = env!("CARGO_PKG_VERSION").to_owned();
        let shard =
            json!(Shard { index, count, version, origin: self.origin(), data, simulations });
        let file = json!({ "format": FORMAT, "sha256": hash(shard.to_string().as_bytes()), "shard": shard });
        let path = path(output, index, count);
        let written = make_folder(output).and_then(|_| {
            write_whole(&path, format!("{file}\n").as_bytes())
                .map_err(|error| format!("cannot write `{}`: {error}", path.display()))
        });
        written
            .map(|()| path)
            .map_err(|message| self.messages.push(Diagnostic::general(message)))
            .ok()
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
        if shard.origin.scripts != own.scripts {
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

    /// The shards, of `count`, that have yet to be run with this version.
    pub(crate) fn shards_to_run(&self, output: &Path, count: u64) -> Vec<u64> {
        let mut data = Hashes::new();
        let is_done = |shard: Shard| shard.version == env!("CARGO_PKG_VERSION");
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
        let (mut version, mut problems) = (None, Vec::new());
        for index in 1..=count {
            let added = self.own_shard(output, index, count, &mut data).and_then(|shard| {
                let first = version.get_or_insert_with(|| shard.version.clone());
                if *first != shard.version {
                    return Err(format!(
                        "was run by fracpipe {}, and an earlier shard by {first}",
                        shard.version
                    ));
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
                Diagnostic::general(format!("`{}` {cause}", path(output, index, count).display()))
                    .hint(format!("run it with `--shard {index}/{count}`; `--slurm {count}` submits all that are needed"))
            }));
        }
        if let Some(version) = version.filter(|version| version != env!("CARGO_PKG_VERSION")) {
            let message =
                format!("these shards hold the simulations as fracpipe {version} computed them");
            self.messages.push(Diagnostic::new(Severity::Warning, None, message));
        }
        let is_whole = problems.is_empty();
        self.messages.append(&mut problems);
        is_whole.then_some(Share::Merged(totals))
    }
}
