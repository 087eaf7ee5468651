//! Replaces several files, or none of them.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use tempfile::TempPath;

use crate::study::writing::{folder_of, staged, sync_names, temporary};

/// A path with its new contents, or with none if the file is to go.
pub(super) type Change<'a> = (PathBuf, Option<&'a [u8]>);

struct Move<'a> {
    path: &'a Path,
    new: Option<TempPath>,
}

/// What a path held before a move.
type Before<'a> = (&'a Path, Option<TempPath>);

/// Makes the changes, one stage after another, and takes all back if one fails.
///
/// Every new file is written to `work` and synced before the first is moved, and a stage is on the
/// disk before the next begins.
pub(super) fn replace(stages: &[Vec<Change>], work: &Path) -> io::Result<()> {
    let ready = |stage| ready(stage, work);
    let stages = stages.iter().map(Vec::as_slice).map(ready).collect::<io::Result<Vec<_>>>()?;
    let mut done = Vec::new();
    let outcome = stages.into_iter().try_for_each(|stage| {
        let mut folders: Vec<&Path> = stage.iter().map(|own| folder_of(own.path)).collect();
        for own in stage {
            let path = own.path;
            done.push(own.make(work).map_err(|error| at(path, &error))?);
        }
        folders.sort_unstable();
        folders.dedup();
        folders.into_iter().for_each(sync_names);
        Ok(())
    });
    if outcome.is_err() {
        // Stopping at a failure keeps the earlier stages, which say that the folder is unfinished.
        let _ = done.into_iter().rev().try_for_each(|(path, old): Before| put(old, path));
    }
    outcome
}

fn at(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("`{}`: {error}", path.display()))
}

fn ready<'a>(stage: &'a [Change], work: &Path) -> io::Result<Vec<Move<'a>>> {
    let written = |bytes| {
        let file = staged(work, bytes)?;
        file.as_file().sync_all()?;
        io::Result::Ok(file.into_temp_path())
    };
    stage
        .par_iter()
        .map(|(path, new)| Ok(Move { path, new: new.map(written).transpose()? }))
        .collect()
}

fn put(contents: Option<TempPath>, path: &Path) -> io::Result<()> {
    match contents {
        Some(file) => Ok(file.persist(path)?),
        None => fs::remove_file(path),
    }
}

impl<'a> Move<'a> {
    fn make(self, work: &Path) -> io::Result<Before<'a>> {
        let Self { path, new } = self;
        let keep = |to: &Path| {
            fs::hard_link(path, to)
                .or_else(|_| io::copy(&mut File::open(path)?, &mut File::create_new(to)?).map(drop))
        };
        let old = (path.is_file() && !path.is_symlink()).then(|| temporary(work, keep));
        let old = old.transpose()?.map(|kept| kept.into_temp_path());
        fs::create_dir_all(folder_of(path))?;
        put(new, path)?;
        Ok((path, old))
    }
}
