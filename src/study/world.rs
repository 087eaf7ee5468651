//! [`World`], the one way by which a study takes anything in from outside the program.
//!
//! A *study* is a script together with its imports, settings, templates and data files. Opening,
//! checking, running and rendering one reads files, environment variables and the clock only
//! through this trait. `disk.rs` implements it for the real machine, and the tests in
//! `in_memory.rs` for a map of paths. The bibliography, the sample data and the built-in templates
//! are compiled in.
//!
//! The checker (which finds a script's mistakes before it runs) and the interpreter may not depend
//! on this module, so each declares the little that it needs as a trait of its own. [`WorldFiles`]
//! implements the checker's trait, `ScriptFiles`, from a `World`, and `environment.rs` does so for
//! the interpreter. A `World` cannot write: output goes to the disk by other modules.

use std::cell::RefCell;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::check::ScriptFiles;
use crate::{data, limits};

/// At most this many files of a folder are searched for a name that resembles a missing file's.
const MOST_SIBLINGS: usize = 1000;

/// The files, the environment variables and the clock, as a study sees them.
pub(crate) trait World: Send + Sync {
    /// Reads a regular file of at most `limit` bytes. An error is a clause that does not name the
    /// file, such as "there is no such file".
    fn read(&self, path: &Path, limit: u64) -> Result<Vec<u8>, String>;

    /// The names of at most `limit` entries of a folder, in any order.
    fn list(&self, folder: &Path, limit: usize) -> io::Result<Vec<OsString>>;

    /// Whether the path leads to anything, once symbolic links are followed.
    fn exists(&self, path: &Path) -> bool;

    /// Whether the path leads to a regular file, once symbolic links are followed.
    fn is_file(&self, path: &Path) -> bool;

    /// Whether the last part of the path is a symbolic link.
    fn is_symlink(&self, path: &Path) -> bool;

    /// The absolute path of something that exists, with `.`, `..` and symbolic links resolved.
    fn canonical(&self, path: &Path) -> io::Result<PathBuf>;

    /// The path joined to the working folder, if it is relative. It need not exist.
    fn absolute(&self, path: &Path) -> io::Result<PathBuf>;

    /// The value of an environment variable, if it is set.
    fn variable(&self, name: &str) -> Option<OsString>;

    /// The time since some fixed moment, which never decreases. It decides only how work is divided
    /// among threads and which slow results are kept for later runs, so no result depends on it.
    fn now(&self) -> Duration;

    /// Reads and decodes a script, a settings file or a template. An error does not name the file.
    fn read_script(&self, path: &Path) -> Result<String, String> {
        data::decode_script(&self.read(path, limits::SCRIPT_BYTES)?)
    }

    /// Reads a file that may be as large as a data file. An error names the file.
    fn read_data(&self, path: &Path) -> Result<Vec<u8>, String> {
        self.read(path, limits::DATA_BYTES)
            .map_err(|cause| format!("cannot read `{}`: {cause}", path.display()))
    }
}

/// Answers the checker's questions about files from a [`World`], and records the paths that it
/// asked about, so that `run --watch` can run the study again when one of them changes.
pub(crate) struct WorldFiles<'a> {
    world: &'a dyn World,
    requested: RefCell<Vec<PathBuf>>,
}

impl<'a> WorldFiles<'a> {
    pub(crate) fn new(world: &'a dyn World) -> Self {
        Self { world, requested: RefCell::default() }
    }

    /// Every path that the checker read or looked for, whether or not the file exists.
    pub(super) fn into_requested_paths(self) -> Vec<PathBuf> {
        self.requested.into_inner()
    }
}

impl ScriptFiles for WorldFiles<'_> {
    fn read_script(&self, path: &Path) -> Result<String, String> {
        self.requested.borrow_mut().push(path.to_owned());
        self.world.read_script(path)
    }

    fn canonical_path(&self, path: &Path) -> PathBuf {
        self.world.canonical(path).unwrap_or_else(|_| path.to_owned())
    }

    /// Gives `None` if the file exists, and otherwise the sorted names in its folder, from which an
    /// error can suggest the one that was meant.
    fn siblings_if_missing(&self, path: &Path) -> Option<Vec<String>> {
        self.requested.borrow_mut().push(path.to_owned());
        if self.world.exists(path) {
            return None;
        }
        let siblings =
            self.world.list(&path.with_file_name("."), MOST_SIBLINGS).unwrap_or_default();
        let mut names: Vec<String> =
            siblings.iter().map(|name| name.to_string_lossy().into_owned()).collect();
        names.sort();
        Some(names)
    }
}
