//! `.fracpipe-files`: each generated file with its hash.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path};

use super::Files;
use crate::study::disk::{read_data, text_hash};

pub(super) const LIST: &str = ".fracpipe-files";
const HEADER: &str =
    "# The files here that fracpipe wrote, and may replace. Commit this list with them.\n";
const UNFINISHED: &str = "# A run is replacing them, or was stopped while it did.\n";

#[derive(Clone, Default, PartialEq)]
pub(super) struct List {
    /// For each path, the hashes that it may have: several, while files are being replaced.
    hashes: BTreeMap<String, BTreeSet<String>>,
    pub(super) is_unfinished: bool,
}

/// Whether a path stays within the folder, and passes no link.
pub(super) fn stays_within(folder: &Path, name: &str) -> bool {
    let path = Path::new(name);
    path.components().all(|part| matches!(part, Component::Normal(_)))
        && !path.ancestors().any(|part| part != Path::new("") && folder.join(part).is_symlink())
}

pub(super) fn hash_on_disk(folder: &Path, name: &str) -> Option<String> {
    read_data(&folder.join(name)).ok().map(|bytes| text_hash(&bytes))
}

impl List {
    pub(super) fn of(files: &Files) -> Self {
        let entry = |(name, bytes): (&String, &Vec<u8>)| (name.clone(), [text_hash(bytes)].into());
        Self { hashes: files.iter().map(entry).collect(), is_unfinished: false }
    }

    /// The folder's list, which is empty if it has none.
    pub(super) fn read(folder: &Path) -> Self {
        let bytes = read_data(&folder.join(LIST)).unwrap_or_default();
        let (text, mut list) = (String::from_utf8_lossy(&bytes), Self::default());
        for (hash, name) in text.lines().filter_map(|line| line.split_once("  ")) {
            if hash.len() == 64 && stays_within(folder, name) {
                list.hashes.entry(name.to_owned()).or_default().insert(hash.to_owned());
            }
        }
        list.is_unfinished = text.contains(UNFINISHED.trim_end())
            || list.hashes.values().any(|hashes| hashes.len() > 1);
        list
    }

    pub(super) fn text(&self) -> String {
        let mut text = [HEADER, if self.is_unfinished { UNFINISHED } else { "" }].concat();
        for (name, hashes) in &self.hashes {
            text.extend(hashes.iter().map(|hash| format!("{hash}  {name}\n")));
        }
        text
    }

    /// The list that holds while these files give way to the `next`.
    pub(super) fn on_the_way_to(&self, next: &Self) -> Self {
        let mut hashes = self.hashes.clone();
        for (name, own) in &next.hashes {
            hashes.entry(name.clone()).or_default().extend(own.iter().cloned());
        }
        Self { hashes, is_unfinished: true }
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &String> {
        self.hashes.keys()
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.hashes.contains_key(name)
    }

    pub(super) fn vouches_for(&self, name: &str, hash: &str) -> bool {
        self.hashes.get(name).is_some_and(|hashes| hashes.contains(hash))
    }
}
