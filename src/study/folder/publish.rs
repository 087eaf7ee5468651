//! Puts a run's files in the place of the last run's.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::Files;
use super::list::{LIST, List, hash_on_disk, stays_within};
use super::replacement::{Change, replace};
use crate::study::disk::{read_data, text_hash};
use crate::study::writing::{folder_of, make_ignored, sweep};
use crate::study::{cache, shards};

/// Makes the folder hold these files in place of the last run's, and gives warnings.
///
/// If another run is writing there, it waits for that one. After an error the folder is as it was.
/// After a kill its list says that it is unfinished, and still names every file that fracpipe wrote.
pub(crate) fn publish(folder: &Path, files: &Files) -> Result<Vec<String>, String> {
    let failed = |error: io::Error| format!("cannot write to `{}`: {error}", folder.display());
    let (work, _lock) = lock(folder);
    for place in [folder, &work, &shards::folder(folder)] {
        if place == folder || !place.is_symlink() {
            sweep(place);
        }
    }

    let (old, new) = (List::read(folder), List::of(files));
    let stale: Vec<&String> =
        old.names().filter(|name| !new.has(name) && folder.join(name).is_file()).collect();
    let mut changed: Vec<Change> = Vec::new();
    for (name, bytes) in files {
        let path = folder.join(name);
        let is_renamed = stale.iter().any(|stale| is_one_file(folder, stale, name));
        if is_renamed || !hash_on_disk(folder, name).is_some_and(|own| new.vouches_for(name, &own))
        {
            require_room(folder, name, is_renamed || old.has(name))?;
            changed.push((path, Some(bytes.as_slice())));
        }
    }
    let edited = edited_files(folder, &old, &new);
    let (meanwhile, at_last) = (old.on_the_way_to(&new).text(), new.text());
    let list = |text| vec![(folder.join(LIST), Some(String::as_bytes(text)))];
    let mut stages = Vec::new();
    if !changed.is_empty() || !stale.is_empty() {
        let kept = edited.iter().map(|own| (own.kept.clone(), Some(own.bytes.as_slice())));
        // Old files go first, in case the file system takes one's name for a new one's.
        let gone = stale.iter().map(|name| (folder.join(name), None));
        stages.extend([list(&meanwhile), kept.chain(gone).chain(changed).collect()]);
    }
    if !stages.is_empty() || old != new {
        stages.push(list(&at_last));
    }
    replace(&stages, &work).map_err(failed)?;
    for name in stale {
        // Fails, as it should, unless the folder is now empty.
        let _ = fs::remove_dir(folder_of(&folder.join(name)));
    }
    let warning = |Edited { path, kept, .. }: &Edited| {
        let (path, kept) = (path.display(), kept.display());
        format!("`{path}` was edited by hand; that version is kept as `{kept}`")
    };
    Ok(edited.iter().map(warning).collect())
}

/// Waits for the folder, and gives the place for temporary files with the lock.
fn lock(folder: &Path) -> (PathBuf, Option<File>) {
    let within = |work: PathBuf| {
        make_ignored(&work).ok()?;
        let path = work.join("lock");
        if path.is_symlink() {
            fs::remove_file(&path).ok()?;
        }
        // The file may be another user's.
        let writable = File::options().create(true).append(true).open(&path);
        let file = writable.or_else(|_| File::open(&path)).ok()?;
        // Some network file systems have no locks. There, `verify` still rejects a mixture.
        let _ = file.lock();
        Some((work, Some(file)))
    };
    let locked = within(cache::folder(folder)).or_else(|| within(folder.join(".fracpipe-work")));
    // A folder that cannot be written is an error only if something must be.
    locked.unwrap_or((folder.to_owned(), None))
}

fn is_same_but_for_case(one: &str, other: &str) -> bool {
    one.chars().flat_map(char::to_lowercase).eq(other.chars().flat_map(char::to_lowercase))
}

/// Whether two names differ only in a letter case that the file system ignores.
fn is_one_file(folder: &Path, one: &str, other: &str) -> bool {
    let is_listed = |name: &&str| {
        let path = folder.join(name);
        let mut entries = fs::read_dir(folder_of(&path)).into_iter().flatten().flatten();
        entries.any(|entry| Some(&*entry.file_name()) == path.file_name())
    };
    is_same_but_for_case(one, other)
        && folder.join(other).is_file()
        && ![one, other].iter().all(is_listed)
}

fn require_room(folder: &Path, name: &str, is_ours: bool) -> Result<(), String> {
    let path = folder.join(name);
    let is_taken = path.exists() && !(path.is_file() && is_ours);
    if !is_taken && stays_within(folder, name) && !path.ancestors().skip(1).any(Path::is_file) {
        return Ok(());
    }
    let obstacle = path.ancestors().find(|part| part.symlink_metadata().is_ok()).unwrap_or(&path);
    Err(format!(
        "`{}` is in the way, and fracpipe did not write it; move it, or choose another folder with `--out`",
        obstacle.display()
    ))
}

/// A generated file that someone has changed since.
struct Edited {
    path: PathBuf,
    bytes: Vec<u8>,
    /// A free name beside it.
    kept: PathBuf,
}

fn edited_files(folder: &Path, old: &List, new: &List) -> Vec<Edited> {
    let edited = |name: &String| {
        let path = folder.join(name);
        let bytes = read_data(&path).ok()?;
        let hash = text_hash(&bytes);
        // An unfinished run may have listed the file under a name in other letter case too.
        let is_twin = |own: &String| is_same_but_for_case(own, name) && old.vouches_for(own, &hash);
        if old.vouches_for(name, &hash) || new.vouches_for(name, &hash) || old.names().any(is_twin)
        {
            return None;
        }
        let endings =
            std::iter::once("edited".to_owned()).chain((2..).map(|n| format!("edited{n}")));
        let mut names = endings.map(|ending| path.with_added_extension(ending));
        let kept = names.find(|kept| kept.symlink_metadata().is_err())?;
        Some(Edited { path, bytes, kept })
    };
    old.names().filter_map(edited).collect()
}
