//! Writes the output folder, and touches only what fracpipe wrote.
//!
//! `.fracpipe-files` there lists each generated file with its hash. Every new file is written in
//! full before the first one is moved into place, so a run that fails leaves the old output whole.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io;
use std::path::{Component, Path};

use super::cache::make_ignored;
use super::disk::{read_data, staged, text_hash, write_whole};

const LIST: &str = ".fracpipe-files";
const HEADER: &str =
    "# The files here that fracpipe wrote, and may replace. Commit this list with them.\n";

/// For each path, the hashes that it may have. It has two while files are being moved.
type Listed = BTreeMap<String, BTreeSet<String>>;

/// Whether a path stays within the folder, also where links are followed.
fn stays_within(folder: &Path, name: &str) -> bool {
    let path = Path::new(name);
    path.components().all(|part| matches!(part, Component::Normal(_)))
        && !path.ancestors().any(|part| part != Path::new("") && folder.join(part).is_symlink())
}

fn read_list(folder: &Path) -> Listed {
    let text =
        String::from_utf8_lossy(&read_data(&folder.join(LIST)).unwrap_or_default()).into_owned();
    let mut listed = Listed::new();
    for (hash, name) in text.lines().filter_map(|line| line.split_once("  ")) {
        if hash.len() == 64 && stays_within(folder, name) {
            listed.entry(name.to_owned()).or_default().insert(hash.to_owned());
        }
    }
    listed
}

fn write_list(folder: &Path, listed: &Listed) -> io::Result<()> {
    let lines = listed
        .iter()
        .flat_map(|(name, hashes)| hashes.iter().map(move |hash| format!("{hash}  {name}\n")));
    let text: String = std::iter::once(HEADER.to_owned()).chain(lines).collect();
    let path = folder.join(LIST);
    if read_data(&path).is_ok_and(|old| old == text.as_bytes()) {
        Ok(())
    } else {
        write_whole(&path, text.as_bytes())
    }
}

fn hash_on_disk(folder: &Path, name: &str) -> Option<String> {
    read_data(&folder.join(name)).ok().map(|bytes| text_hash(&bytes))
}

/// The generated files that someone has changed since.
pub(crate) fn edited_files(folder: &Path) -> Vec<String> {
    let is_edited = |name: &String, hashes: &BTreeSet<String>| {
        hash_on_disk(folder, name).is_some_and(|hash| !hashes.contains(&hash))
    };
    read_list(folder)
        .into_iter()
        .filter(|(name, hashes)| is_edited(name, hashes))
        .map(|(name, _)| name)
        .collect()
}

/// Makes the folder hold these files in place of the last run's. Gives warnings.
pub(crate) fn publish(
    folder: &Path,
    files: &BTreeMap<String, String>,
) -> Result<Vec<String>, String> {
    let old = read_list(folder);
    let new: Listed = files
        .iter()
        .map(|(name, text)| (name.clone(), [text_hash(text.as_bytes())].into()))
        .collect();
    let is_current = |name: &String| {
        hash_on_disk(folder, name)
            .is_some_and(|hash| new.get(name).is_some_and(|own| own.contains(&hash)))
    };
    let changed: Vec<&String> = files.keys().filter(|name| !is_current(name)).collect();
    for name in &changed {
        let path = folder.join(name);
        let is_taken = path.exists() && !(path.is_file() && old.contains_key(*name));
        if is_taken || !stays_within(folder, name) || path.ancestors().skip(1).any(Path::is_file) {
            return Err(format!(
                "`{}` is in the way, and fracpipe did not write it; move it, or choose another folder with `--out`",
                path.ancestors()
                    .find(|part| part.symlink_metadata().is_ok())
                    .unwrap_or(&path)
                    .display()
            ));
        }
    }

    let replace = || -> io::Result<Vec<String>> {
        let staging = folder.join(".cache");
        let staging = if make_ignored(&staging).is_ok() { staging.as_path() } else { folder };
        let mut ready = Vec::new();
        for name in &changed {
            let path = folder.join(name);
            fs::create_dir_all(path.parent().unwrap_or(folder))?;
            ready.push((staged(staging, files[*name].as_bytes())?, path));
        }
        let mut warnings = Vec::new();
        for name in edited_files(folder).into_iter().filter(|name| !is_current(name)) {
            let path = folder.join(&name);
            let endings = (1..).map(|number| {
                if number == 1 { "edited".to_owned() } else { format!("edited{number}") }
            });
            let kept = endings
                .map(|ending| path.with_added_extension(ending))
                .find(|kept| kept.symlink_metadata().is_err());
            let kept = kept.unwrap_or_default();
            fs::copy(&path, &kept)?;
            warnings.push(format!(
                "`{}` was edited by hand; that version is kept as `{}`",
                path.display(),
                kept.display()
            ));
        }

        let mut both = old.clone();
        new.iter().for_each(|(name, hashes)| {
            both.entry(name.clone()).or_default().extend(hashes.iter().cloned())
        });
        write_list(folder, &both)?;
        for (file, path) in ready {
            file.persist(path)?;
        }
        for path in old
            .keys()
            .filter(|name| !new.contains_key(*name))
            .map(|name| folder.join(name))
            .filter(|path| path.is_file())
        {
            fs::remove_file(&path)?;
            // Fails, as it should, unless the folder is now empty.
            let _ = path.parent().map(fs::remove_dir);
        }
        write_list(folder, &new)?;
        Ok(warnings)
    };
    replace().map_err(|error| format!("cannot write to `{}`: {error}", folder.display()))
}
