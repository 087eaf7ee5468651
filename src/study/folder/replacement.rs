//! Replaces several files as a transaction: either all of the changes are made, or none.
//!
//! `publish.rs` changes the folder of a run's output files this way. New contents are first written
//! to temporary files, and then renamed into place. The old contents are kept until the end, so
//! that a failure can put them back.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use tempfile::TempPath;

use crate::study::folder_of;
use crate::study::writing::{sync_folder, temporary, write_temporary};

/// A file to write or to delete.
pub(super) struct FileChange<'a> {
    pub(super) path: PathBuf,
    /// The new contents, or `None` to delete the file.
    pub(super) contents: Option<&'a [u8]>,
}

/// A change that needs only a rename or a deletion to take effect.
struct PendingChange<'a> {
    path: &'a Path,
    /// The temporary file with the new contents, or `None` to delete the file.
    new: Option<TempPath>,
}

/// What is needed to undo a change.
struct Backup<'a> {
    path: &'a Path,
    /// A temporary file with the old contents, or `None` if there was no file.
    old: Option<TempPath>,
}

/// Makes the changes, one stage (group of changes) after another, and undoes all of them if one
/// fails.
///
/// Every new file is written to `work_folder` and synced before the first is moved, and a stage is
/// on the disk before the next begins.
pub(super) fn replace(stages: &[Vec<FileChange>], work_folder: &Path) -> io::Result<()> {
    let prepare = |stage| prepare(stage, work_folder);
    let stages = stages.iter().map(Vec::as_slice).map(prepare).collect::<io::Result<Vec<_>>>()?;
    let mut done = Vec::new();
    let outcome = stages.into_iter().try_for_each(|stage| {
        let mut folders: Vec<&Path> = stage.iter().map(|change| folder_of(change.path)).collect();
        for change in stage {
            let path = change.path;
            done.push(change.apply(work_folder).map_err(|error| with_path(path, &error))?);
        }
        folders.sort_unstable();
        folders.dedup();
        folders.into_iter().for_each(sync_folder);
        Ok(())
    });
    if outcome.is_err() {
        // Undo the changes, the latest first, and stop if that fails too. The caller's first stage
        // writes a mark that the folder is unfinished, so a half-undone folder keeps that mark.
        let _ = done.into_iter().rev().try_for_each(|Backup { path, old }| put(old, path));
    }
    outcome
}

/// Adds the path to the message of an error.
fn with_path(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("`{}`: {error}", path.display()))
}

/// Writes the new contents of a stage to temporary files in `work_folder`, and syncs them.
fn prepare<'a>(stage: &'a [FileChange], work_folder: &Path) -> io::Result<Vec<PendingChange<'a>>> {
    let written = |bytes| {
        let file = write_temporary(work_folder, bytes)?;
        file.as_file().sync_all()?;
        io::Result::Ok(file.into_temp_path())
    };
    stage
        .par_iter()
        .map(|FileChange { path, contents }| {
            Ok(PendingChange { path, new: contents.map(written).transpose()? })
        })
        .collect()
}

/// Renames the temporary file `contents` to `path`, or deletes `path` if there is none.
fn put(contents: Option<TempPath>, path: &Path) -> io::Result<()> {
    match contents {
        Some(file) => Ok(file.persist(path)?),
        None => fs::remove_file(path),
    }
}

impl<'a> PendingChange<'a> {
    /// Makes the change, after keeping the old file as a hard link or a copy in `work_folder`.
    fn apply(self, work_folder: &Path) -> io::Result<Backup<'a>> {
        let Self { path, new } = self;
        // `temporary` calls this with an unused path, and deletes that file when it is dropped.
        let keep = |to: &Path| {
            fs::hard_link(path, to)
                .or_else(|_| io::copy(&mut File::open(path)?, &mut File::create_new(to)?).map(drop))
        };
        let old = (path.is_file() && !path.is_symlink()).then(|| temporary(work_folder, keep));
        let old = old.transpose()?.map(|kept| kept.into_temp_path());
        fs::create_dir_all(folder_of(path))?;
        put(new, path)?;
        Ok(Backup { path, old })
    }
}
