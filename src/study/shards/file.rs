//! Writes and reads shard files, such as `shards/shard-2-of-8.json` in the output folder.
//!
//! A *shard* is one machine's part of the replications of a script's simulations. Its file holds
//! the totals of those replications (counts and exact sums of the draws), the hashes and options
//! that show which script and data they came from, and a checksum. Shards run in *stages*: a
//! simulation whose result another one uses is run in an early stage, and the rest in the last.
//! Every later release must be able to read these files, so the names of the serialised fields are
//! fixed. Throughout, `output` is the output folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Value as Json, json};

use super::{MOST_SHARDS, folder, make_folder};
use crate::check::program::ShardStage;
use crate::eval::{SimulationTally, Tallies};
use crate::study::disk::read_data;
use crate::study::hashing::hash;
use crate::study::{Hashes, write_atomically};

/// The version of the format that this program writes. Format 1 differs only in how it names
/// simulations: one that runs within a loop could get the same name for two values of the loop's
/// variables.
const FORMAT: u64 = 2;

/// The inputs that must be the same in every shard of a run.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct ShardInputs {
    /// The seed that the run used.
    pub(super) seed: u64,
    /// The value of `--seed`, if it was given.
    pub(super) seed_override: Option<u64>,
    /// The values that the option `--set` gave to the script's parameters, by name.
    pub(super) set: BTreeMap<String, String>,
    /// The hash of the script and of each of its imports, by path.
    pub(super) scripts: Hashes,
}

/// The contents of one shard file.
#[derive(Serialize, Deserialize)]
pub(super) struct ShardFile {
    /// The number of this shard, from 1 to `count`.
    pub(super) index: u64,
    pub(super) count: u64,
    /// The number of the early stage that the shard belongs to, or `None` for the last stage.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) stage: Option<usize>,
    /// The version of fracpipe that ran the shard.
    pub(super) version: String,
    /// The hash of the source code of the program that ran the shard. Shards of version 0.1.0 lack
    /// it.
    #[serde(default)]
    pub(super) build: Option<String>,
    pub(super) origin: ShardInputs,
    /// The hashes of the data files that the shard read.
    pub(super) data: Hashes,
    /// The totals of this shard's replications, by the name of the simulation.
    #[serde(deserialize_with = "without_duplicates")]
    pub(super) simulations: Tallies,
    /// Whether the file that was read has format 1, so that its names may be ambiguous.
    #[serde(skip)]
    pub(super) is_format_1: bool,
}

/// The start of the error message about a simulation that occurs twice.
pub(super) const DUPLICATE: &str = "holds a second result for the simulation";

/// Deserialises the simulations, and refuses two of the same name, of which a plain map would
/// silently keep the last.
fn without_duplicates<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Tallies, D::Error> {
    struct UniqueNames;

    impl<'de> Visitor<'de> for UniqueNames {
        type Value = Tallies;

        fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
            formatter.write_str("simulations by their names")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Tallies, A::Error> {
            let mut tallies = Tallies::new();
            while let Some((name, tally)) = entries.next_entry::<String, SimulationTally>()? {
                if tallies.insert(name.clone(), tally).is_some() {
                    return Err(A::Error::custom(format!("{DUPLICATE} `{name}`")));
                }
            }
            Ok(tallies)
        }
    }

    deserializer.deserialize_map(UniqueNames)
}

/// Identifies a shard: number `index`, from 1, of the `count` shards of a stage.
#[derive(Clone, Copy)]
pub(crate) struct ShardId {
    pub(crate) stage: ShardStage,
    pub(crate) index: u64,
    pub(crate) count: u64,
}

/// The start of the file names of a stage's shards.
pub(crate) fn stem(stage: ShardStage) -> String {
    match stage {
        ShardStage::Early(number) => format!("stage-{number}-shard"),
        ShardStage::Last => "shard".to_owned(),
    }
}

impl ShardId {
    pub(super) fn path(self, output: &Path) -> PathBuf {
        folder(output).join(format!("{}-{}-of-{}.json", stem(self.stage), self.index, self.count))
    }

    /// Whether the output folder has a file for this shard, whatever that holds.
    pub(super) fn has_file(self, output: &Path) -> bool {
        self.path(output).exists()
    }
}

impl ShardFile {
    fn part(&self) -> ShardId {
        ShardId {
            stage: self.stage.map_or(ShardStage::Last, ShardStage::Early),
            index: self.index,
            count: self.count,
        }
    }
}

/// The shards of the last stage that the output folder has files for, judged by the file names
/// alone, in order of index and then of count.
pub(super) fn present(output: &Path) -> Vec<ShardId> {
    let parse = |name: &str| {
        let (index, count) =
            name.strip_prefix("shard-")?.strip_suffix(".json")?.split_once("-of-")?;
        Some((
            index.parse().ok()?,
            count.parse().ok().filter(|count| (1..=MOST_SHARDS).contains(count))?,
        ))
    };
    let entries = fs::read_dir(folder(output)).into_iter().flatten().flatten();
    let mut found: Vec<_> =
        entries.filter_map(|entry| parse(entry.file_name().to_str()?)).collect();
    found.sort_unstable();
    found
        .into_iter()
        .map(|(index, count)| ShardId { stage: ShardStage::Last, index, count })
        .collect()
}

/// Reads a shard file, and checks its format and checksum. An error completes a sentence that
/// starts with the file's name, as "is missing" does.
pub(super) fn read(output: &Path, part: ShardId) -> Result<ShardFile, String> {
    let path = part.path(output);
    if !path.exists() {
        return Err("is missing".to_owned());
    }
    let damaged = || "is truncated or damaged".to_owned();
    let text = String::from_utf8(read_data(&path)?).map_err(|_| damaged())?;
    let file: Json = serde_json::from_str(&text).map_err(|_| damaged())?;
    match file["format"].as_u64() {
        Some(1 | FORMAT) => {}
        Some(format) if format > FORMAT => {
            return Err(format!("has format {format}, which needs a newer fracpipe"));
        }
        _ => return Err("is not a shard file".to_owned()),
    }
    // The file is `{"format":…,"sha256":…,"shard":…}`, and the checksum is that of the last value.
    // Its text is cut from the file, and not serialised again, since a later release may spell a
    // number otherwise.
    let written =
        text.split_once("\"shard\":").and_then(|(_, rest)| rest.trim_end().strip_suffix('}'));
    let written = written.filter(|written| file["sha256"] == hash(written.as_bytes()));
    let mut shard: ShardFile =
        serde_json::from_str(written.ok_or_else(damaged)?).map_err(|error| {
            Some(error.to_string())
                .filter(|message| message.starts_with(DUPLICATE))
                .unwrap_or_else(damaged)
        })?;
    shard.is_format_1 = file["format"] == 1;
    if shard.part().stage != part.stage {
        return Err("is of another stage".to_owned());
    }
    if (shard.index, shard.count) != (part.index, part.count) {
        return Err(format!("holds shard {} of {}", shard.index, shard.count));
    }
    Ok(shard)
}

/// Writes a shard's file with its checksum, and gives the path.
pub(super) fn write(output: &Path, shard: &ShardFile) -> Result<PathBuf, String> {
    let (path, shard) = (shard.part().path(output), json!(shard));
    let checksum = hash(shard.to_string().as_bytes());
    let file = json!({ "format": FORMAT, "sha256": checksum, "shard": shard });
    make_folder(output)?;
    write_atomically(&path, format!("{file}\n").as_bytes())
        .map_err(|error| format!("cannot write `{}`: {error}", path.display()))?;
    Ok(path)
}
