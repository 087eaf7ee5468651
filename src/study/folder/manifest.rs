//! The *manifest* of the folder that a script's output goes to: the file `.fracpipe-files`, which
//! lists each file that fracpipe generated there, with its SHA-256.
//!
//! A run replaces or deletes only the files in the manifest, and the hashes show which of them were
//! edited by hand. Each line is a hash, two spaces and a path. While a run replaces the files, the
//! manifest has both the old and the new hashes, and a line that says that it is unfinished.
//!
//! `text_hash` turns Windows line ends into `\n` before it hashes a text, since git may convert
//! them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path};

use super::OutputFiles;
use crate::study::disk::read_data;
use crate::study::hashing::text_hash;

/// The name of the manifest within an output folder.
pub(super) const MANIFEST: &str = ".fracpipe-files";
const HEADER: &str =
    "# The files here that fracpipe wrote, and may replace. Commit this list with them.\n";
const UNFINISHED: &str = "# A run is replacing them, or was stopped while it did.\n";
/// The number of hexadecimal digits in a SHA-256.
const HASH_LENGTH: usize = 64;

/// The generated files of an output folder, with their hashes.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Manifest {
    /// For each path, the hashes that its file may have. There are several while files are being
    /// replaced.
    hashes: BTreeMap<String, BTreeSet<String>>,
    /// Whether a run is replacing the files, or was stopped while it did.
    pub(super) is_unfinished: bool,
}

/// Whether the relative path `name` stays within `folder`, and passes through no symbolic link.
pub(super) fn stays_within(folder: &Path, name: &str) -> bool {
    let path = Path::new(name);
    path.components().all(|part| matches!(part, Component::Normal(_)))
        && !path.ancestors().any(|part| part != Path::new("") && folder.join(part).is_symlink())
}

/// The hash of the file `name` in `folder`, or `None` if it cannot be read.
pub(super) fn hash_on_disk(folder: &Path, name: &str) -> Option<String> {
    read_data(&folder.join(name)).ok().map(|bytes| text_hash(&bytes))
}

impl Manifest {
    /// The manifest of a folder that holds exactly these files, each given by its path and bytes.
    pub(super) fn of(files: &OutputFiles) -> Self {
        let entry = |(name, bytes): (&String, &Vec<u8>)| (name.clone(), [text_hash(bytes)].into());
        Self { hashes: files.iter().map(entry).collect(), is_unfinished: false }
    }

    /// Reads the manifest of `folder`, or gives an empty one if the folder has none. Paths that
    /// leave the folder are ignored, so that a run never deletes a file elsewhere.
    pub(super) fn read(folder: &Path) -> Self {
        let bytes = read_data(&folder.join(MANIFEST)).unwrap_or_default();
        let (text, mut manifest) = (String::from_utf8_lossy(&bytes), Self::default());
        for (hash, name) in text.lines().filter_map(|line| line.split_once("  ")) {
            if hash.len() == HASH_LENGTH && stays_within(folder, name) {
                manifest.hashes.entry(name.to_owned()).or_default().insert(hash.to_owned());
            }
        }
        manifest.is_unfinished = text.contains(UNFINISHED.trim_end())
            || manifest.hashes.values().any(|hashes| hashes.len() > 1);
        manifest
    }

    /// The contents of the manifest's file.
    pub(super) fn text(&self) -> String {
        let mut text = [HEADER, if self.is_unfinished { UNFINISHED } else { "" }].concat();
        for (name, hashes) in &self.hashes {
            text.extend(hashes.iter().map(|hash| format!("{hash}  {name}\n")));
        }
        text
    }

    /// The manifest for the time in which these files are being replaced by those of `next`. It
    /// accepts both versions of each file, and is marked as unfinished.
    pub(super) fn on_the_way_to(&self, next: &Self) -> Self {
        let mut hashes = self.hashes.clone();
        for (name, next_hashes) in &next.hashes {
            hashes.entry(name.clone()).or_default().extend(next_hashes.iter().cloned());
        }
        Self { hashes, is_unfinished: true }
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &String> {
        self.hashes.keys()
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.hashes.contains_key(name)
    }

    /// Whether fracpipe wrote a file of this name with this hash.
    pub(super) fn vouches_for(&self, name: &str, hash: &str) -> bool {
        self.hashes.get(name).is_some_and(|hashes| hashes.contains(hash))
    }
}
