//! The shard file, which is a released format.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Value as Json, json};

use super::{MOST, folder, make_folder};
use crate::check::program::Stage;
use crate::eval::{Tallies, Tally};
use crate::study::disk::{hash, read_data};
use crate::study::{Hashes, write_whole};

/// Format 1 differs only in the names of simulations, which two cells could share.
const FORMAT: u64 = 2;

/// All that must be the same in every shard of a run.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Origin {
    pub(super) seed: u64,
    pub(super) seed_override: Option<u64>,
    pub(super) set: BTreeMap<String, String>,
    pub(super) scripts: Hashes,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Shard {
    pub(super) index: u64,
    pub(super) count: u64,
    /// That of a shard of an early stage.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) stage: Option<usize>,
    pub(super) version: String,
    /// The hash of the source of the program that ran it. Shards of version 0.1.0 lack it.
    #[serde(default)]
    pub(super) build: Option<String>,
    pub(super) origin: Origin,
    pub(super) data: Hashes,
    #[serde(deserialize_with = "without_duplicates")]
    pub(super) simulations: Tallies,
    #[serde(skip)]
    pub(super) is_format_1: bool,
}

/// What an error about a repeated name starts with.
pub(super) const DUPLICATE: &str = "holds a second result for the simulation";

/// Reads the simulations, and refuses two of one name, of which a map would keep the last.
fn without_duplicates<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Tallies, D::Error> {
    struct UniqueNames;

    impl<'de> Visitor<'de> for UniqueNames {
        type Value = Tallies;

        fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
            formatter.write_str("simulations by their names")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Tallies, A::Error> {
            let mut tallies = Tallies::new();
            while let Some((name, tally)) = entries.next_entry::<String, Tally>()? {
                if tallies.insert(name.clone(), tally).is_some() {
                    return Err(A::Error::custom(format!("{DUPLICATE} `{name}`")));
                }
            }
            Ok(tallies)
        }
    }

    deserializer.deserialize_map(UniqueNames)
}

/// Which shard a file holds.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub(crate) stage: Stage,
    pub(crate) index: u64,
    pub(crate) count: u64,
}

/// What the names of a stage's files start with.
pub(crate) fn stem(stage: Stage) -> String {
    match stage {
        Stage::Early(number) => format!("stage-{number}-shard"),
        Stage::Last => "shard".to_owned(),
    }
}

impl Part {
    pub(super) fn path(self, output: &Path) -> PathBuf {
        folder(output).join(format!("{}-{}-of-{}.json", stem(self.stage), self.index, self.count))
    }
}

impl Shard {
    fn part(&self) -> Part {
        Part {
            stage: self.stage.map_or(Stage::Last, Stage::Early),
            index: self.index,
            count: self.count,
        }
    }
}

/// The index and count of each shard file of the last stage in the output folder, by its name.
pub(super) fn present(output: &Path) -> Vec<(u64, u64)> {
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
pub(super) fn read(output: &Path, part: Part) -> Result<Shard, String> {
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
    // The hash is of the text as it was written, since a later release may spell a number otherwise.
    let written =
        text.split_once("\"shard\":").and_then(|(_, rest)| rest.trim_end().strip_suffix('}'));
    let written = written.filter(|written| file["sha256"] == hash(written.as_bytes()));
    let mut shard: Shard = serde_json::from_str(written.ok_or_else(damaged)?).map_err(|error| {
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

pub(super) fn write(output: &Path, shard: &Shard) -> Result<PathBuf, String> {
    let (path, shard) = (shard.part().path(output), json!(shard));
    let sum = hash(shard.to_string().as_bytes());
    let file = json!({ "format": FORMAT, "sha256": sum, "shard": shard });
    make_folder(output)?;
    write_whole(&path, format!("{file}\n").as_bytes())
        .map_err(|error| format!("cannot write `{}`: {error}", path.display()))?;
    Ok(path)
}
