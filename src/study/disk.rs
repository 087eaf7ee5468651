//! [`Disk`], the [`World`] of the real machine: its file system, environment variables and clock.
//!
//! `World` is the trait through which a study (a script with its settings and data) reads whatever
//! lies outside the program, so that a stand-in can replace the machine. The commands and the
//! language server (which checks scripts for an editor) always work on the real machine, so the
//! second half of this file gives them shorthands that take no `World`.

use std::ffi::OsString;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::world::World;
use super::{Job, Settings, StudyRequest, paths, results};

/// The real file system, environment variables and clock.
pub(crate) struct Disk {
    /// The moment from which [`World::now`] counts.
    created: Instant,
}

impl Default for Disk {
    fn default() -> Self {
        Self { created: Instant::now() }
    }
}

impl World for Disk {
    /// Reads a regular file of at most `limit` bytes. An error gives the cause, and not the path.
    fn read(&self, path: &Path, limit: u64) -> Result<Vec<u8>, String> {
        let cause = |error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => "there is no such file".to_owned(),
            kind => kind.to_string(),
        };
        let metadata = fs::metadata(path).map_err(cause)?;
        // A device or a pipe might never end.
        if !metadata.is_file() {
            let kind = if metadata.is_dir() { "a folder" } else { "not a regular file" };
            return Err(format!("it is {kind}"));
        }
        if metadata.len() > limit {
            return Err(format!("it is larger than the limit of {} MiB", limit >> 20));
        }
        let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
        fs::File::open(path)
            .and_then(|file| file.take(metadata.len()).read_to_end(&mut bytes))
            .map_err(cause)?;
        Ok(bytes)
    }

    fn list(&self, folder: &Path, limit: usize) -> io::Result<Vec<OsString>> {
        Ok(fs::read_dir(folder)?.flatten().take(limit).map(|entry| entry.file_name()).collect())
    }

    fn exists(&self, path: &Path) -> bool {
        path.exists()
    }

    fn is_file(&self, path: &Path) -> bool {
        path.is_file()
    }

    fn is_symlink(&self, path: &Path) -> bool {
        path.is_symlink()
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        fs::canonicalize(path)
    }

    fn absolute(&self, path: &Path) -> io::Result<PathBuf> {
        std::path::absolute(path)
    }

    fn variable(&self, name: &str) -> Option<OsString> {
        std::env::var_os(name)
    }

    fn now(&self) -> Duration {
        self.created.elapsed()
    }
}

impl Job {
    /// Reads the requested script and its settings from the disk, and checks the script for
    /// mistakes. The `Job` is that script, ready to run, or with the messages that say why it
    /// cannot.
    pub(crate) fn open(request: &StudyRequest) -> Self {
        Self::open_in(Arc::new(Disk::default()), request)
    }
}

impl Settings {
    /// Reads the settings file `fracpipe.toml` on the disk that applies to a script. It adds every
    /// path that it tries to `inputs`, the list of files on which a run depends.
    pub(crate) fn find(script: &Path, inputs: &mut Vec<PathBuf>) -> Result<Self, String> {
        Self::find_in(&Disk::default(), script, inputs)
    }
}

/// Reads and decodes a script on the disk. An error does not name the file.
pub(crate) fn read_script(path: &Path) -> Result<String, String> {
    Disk::default().read_script(path)
}

/// Reads any file on the disk, up to the size limit for data files. An error names the file.
pub(crate) fn read_data(path: &Path) -> Result<Vec<u8>, String> {
    Disk::default().read_data(path)
}

/// The scripts and data files on the disk whose hashes differ from those in `stored`, which is the
/// `results.json` that recorded an earlier run of `script`.
pub(crate) fn changed_since(script: &Path, stored: &serde_json::Value) -> Vec<String> {
    results::changed_inputs(&Disk::default(), script, stored)
}

/// The first symbolic link along `path` that lies within `folder` and leads out of it, or nowhere.
pub(crate) fn link_out_of<'a>(folder: &Path, path: &'a Path) -> Option<&'a Path> {
    paths::escaping_link(&Disk::default(), folder, path)
}

/// The absolute form of `path`, starting with `$PWD` or `$HOME` if it lies within one of them.
/// `$PWD` and `$HOME` are valid on every node of a cluster, while the folders that they link to may
/// not be.
pub(crate) fn absolute_by_user_folders(path: &Path) -> io::Result<PathBuf> {
    paths::absolute_through_user_links(&Disk::default(), path)
}
