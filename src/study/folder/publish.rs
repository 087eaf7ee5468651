//! Writes the files of a run to the output folder, in place of those of the last run.
//!
//! `fracpipe run` calls [`publish`] once everything is rendered. The folder's *manifest*
//! (`.fracpipe-files`) lists the files that fracpipe wrote, with their hashes. Only those are
//! replaced or deleted, and one that was edited by hand is first copied to a name that ends in
//! `.edited`.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::OutputFiles;
use super::manifest::{MANIFEST, Manifest, hash_on_disk, stays_within};
use super::replacement::{FileChange, replace};
use crate::study::disk::read_data;
use crate::study::hashing::text_hash;
use crate::study::writing::{make_git_ignored_folder, remove_stale_temporaries};
use crate::study::{cache, folder_of, shards};

/// Makes `folder` hold `files` (the bytes of each, by its relative path) in place of the last
/// run's, and gives a warning for each file that had been edited by hand.
///
/// If another run is writing there, this waits for it. After an error the folder is as it was. If
/// the process is killed, the manifest says that it is unfinished, and still names every file that
/// fracpipe wrote.
pub(crate) fn publish(folder: &Path, files: &OutputFiles) -> Result<Vec<String>, String> {
    let failed = |error: io::Error| format!("cannot write to `{}`: {error}", folder.display());
    let (work_folder, _lock) = lock(folder);
    // Clear away the temporary files of killed runs. The third place is the subfolder for the
    // partial results of a run that is split over several machines.
    for place in [folder, &work_folder, &shards::folder(folder)] {
        if place == folder || !place.is_symlink() {
            remove_stale_temporaries(place);
        }
    }

    let (old, new) = (Manifest::read(folder), Manifest::of(files));
    // The files of the last run that this run does not produce, which are to be deleted.
    let stale: Vec<&String> =
        old.names().filter(|name| !new.has(name) && folder.join(name).is_file()).collect();
    // A file is written unless it is already there, under exactly its name and with its new
    // contents. `vouches_for` says whether a manifest lists this name with this hash.
    let mut changed: Vec<FileChange> = Vec::new();
    for (name, bytes) in files {
        let path = folder.join(name);
        let is_renamed = stale.iter().any(|stale| are_same_file(folder, stale, name));
        if is_renamed
            || !hash_on_disk(folder, name).is_some_and(|hash| new.vouches_for(name, &hash))
        {
            require_free_path(folder, name, is_renamed || old.has(name))?;
            changed.push(FileChange { path, contents: Some(bytes.as_slice()) });
        }
    }
    let edited = edited_files(folder, &old, &new);
    // The three stages: mark the manifest as unfinished, change the files, write the new manifest.
    // The unfinished manifest, from `on_the_way_to`, lists both the old and the new hashes.
    let (meanwhile, at_last) = (old.on_the_way_to(&new).text(), new.text());
    let manifest = |text| {
        vec![FileChange { path: folder.join(MANIFEST), contents: Some(String::as_bytes(text)) }]
    };
    let mut stages = Vec::new();
    if !changed.is_empty() || !stale.is_empty() {
        let kept = edited.iter().map(|file| FileChange {
            path: file.backup.clone(),
            contents: Some(file.bytes.as_slice()),
        });
        // Deletions precede the new files, in case the file system ignores the letter case in which
        // an old name differs from a new one.
        let gone = stale.iter().map(|name| FileChange { path: folder.join(name), contents: None });
        stages.extend([manifest(&meanwhile), kept.chain(gone).chain(changed).collect()]);
    }
    if !stages.is_empty() || old != new {
        stages.push(manifest(&at_last));
    }
    replace(&stages, &work_folder).map_err(failed)?;
    for name in stale {
        // Remove the subfolder that held the file. That fails, as it should, unless it is empty.
        let _ = fs::remove_dir(folder_of(&folder.join(name)));
    }
    let warning = |EditedFile { path, backup, .. }: &EditedFile| {
        let (path, backup) = (path.display(), backup.display());
        format!("`{path}` was edited by hand; that version is kept as `{backup}`")
    };
    Ok(edited.iter().map(warning).collect())
}

/// Waits until no other run is writing to `folder`. Gives the folder for temporary files, and the
/// lock file, which holds the lock until it is dropped. If no lock file can be opened, it gives
/// `folder` itself and `None`.
fn lock(folder: &Path) -> (PathBuf, Option<File>) {
    let within = |work_folder: PathBuf| {
        make_git_ignored_folder(&work_folder).ok()?;
        let path = work_folder.join("lock");
        if path.is_symlink() {
            fs::remove_file(&path).ok()?;
        }
        // Another user's lock file may be read-only, but can still be locked.
        let writable = File::options().create(true).append(true).open(&path);
        let file = writable.or_else(|_| File::open(&path)).ok()?;
        // Some network file systems have no locks. If two runs mix their files there, the command
        // `verify`, which recomputes the output and compares it, still notices.
        let _ = file.lock();
        Some((work_folder, Some(file)))
    };
    // The first choice is the subfolder `.cache`, in which slow results are kept between runs.
    let locked = within(cache::folder(folder)).or_else(|| within(folder.join(".fracpipe-work")));
    // A read-only folder is no error yet, since its files may all be up to date.
    locked.unwrap_or((folder.to_owned(), None))
}

fn is_same_but_for_case(first: &str, second: &str) -> bool {
    first.chars().flat_map(char::to_lowercase).eq(second.chars().flat_map(char::to_lowercase))
}

/// Whether two names differ only in a letter case that the file system ignores. `first` is known to
/// lead to a file. If `second` does too, but the folder does not list both, they are one file.
fn are_same_file(folder: &Path, first: &str, second: &str) -> bool {
    let is_listed = |name: &&str| {
        let path = folder.join(name);
        let mut entries = fs::read_dir(folder_of(&path)).into_iter().flatten().flatten();
        entries.any(|entry| Some(&*entry.file_name()) == path.file_name())
    };
    is_same_but_for_case(first, second)
        && folder.join(second).is_file()
        && ![first, second].iter().all(is_listed)
}

/// Fails if writing the file `name` would overwrite something that fracpipe did not write, or would
/// pass through a link. `is_ours` says that the manifest lists the file.
fn require_free_path(folder: &Path, name: &str, is_ours: bool) -> Result<(), String> {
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

/// A generated file that someone has changed since fracpipe wrote it.
struct EditedFile {
    path: PathBuf,
    bytes: Vec<u8>,
    /// An unused name beside the file, under which the edited version is kept.
    backup: PathBuf,
}

/// The files of the `old` manifest whose contents match neither it nor the `new` one.
fn edited_files(folder: &Path, old: &Manifest, new: &Manifest) -> Vec<EditedFile> {
    let edited = |name: &String| {
        let path = folder.join(name);
        let bytes = read_data(&path).ok()?;
        let hash = text_hash(&bytes);
        // After an unfinished rename that changed only letter case, the manifest may have the
        // file's hash under the other spelling.
        let is_twin =
            |listed: &String| is_same_but_for_case(listed, name) && old.vouches_for(listed, &hash);
        if old.vouches_for(name, &hash) || new.vouches_for(name, &hash) || old.names().any(is_twin)
        {
            return None;
        }
        let endings =
            std::iter::once("edited".to_owned()).chain((2..).map(|n| format!("edited{n}")));
        let mut names = endings.map(|ending| path.with_added_extension(ending));
        let backup = names.find(|backup| backup.symlink_metadata().is_err())?;
        Some(EditedFile { path, bytes, backup })
    };
    old.names().filter_map(edited).collect()
}
