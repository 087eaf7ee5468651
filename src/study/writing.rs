//! Writes a file so that it is never seen half written, and clears up after a writer that was
//! killed.
//!
//! The contents go to a temporary file in the same file system, which is then renamed into place.
//! fracpipe writes its output, its stored intermediate results and reformatted scripts this way.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::folder_of;

/// The start of the name of every temporary file.
const TEMPORARY: &str = ".fracpipe-tmp";

/// Calls `make` with an unused temporary path in `folder`. The file there is deleted when the
/// result is dropped.
pub(super) fn temporary<T>(
    folder: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(TEMPORARY).make_in(folder, make)
}

/// Writes `bytes` to a new temporary file in `folder`. The file is locked while it is open, which
/// tells [`remove_stale_temporaries`] to leave it.
pub(super) fn write_temporary(folder: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder)?;
    let mut file = temporary(folder, |path| File::create_new(path))?;
    let _ = file.as_file().try_lock();
    file.write_all(bytes)?;
    Ok(file)
}

/// Replaces a file in one step, and only once its new bytes are on the disk. The file keeps its
/// permissions.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = folder_of(path);
    let file = write_temporary(folder, bytes)?;
    if let Ok(old) = fs::metadata(path) {
        fs::set_permissions(&file, old.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(path)?;
    sync_folder(folder);
    Ok(())
}

/// Puts a folder's renames on the disk, on the systems that can be asked to.
pub(super) fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// Deletes the temporary files in `folder` that no running program is writing.
pub(crate) fn remove_stale_temporaries(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let is_in_use = || {
            File::open(entry.path())
                .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
        };
        if entry.file_name().to_string_lossy().starts_with(TEMPORARY)
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && !is_in_use()
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Makes a folder with a `.gitignore` that keeps all of it out of git. A symbolic link is refused.
pub(super) fn make_git_ignored_folder(folder: &Path) -> io::Result<()> {
    if folder.is_symlink() {
        return Err(io::Error::other("it is a link"));
    }
    let rules = folder.join(".gitignore");
    if !rules.exists() {
        write_temporary(folder, b"*\n")?.persist(rules)?;
    }
    Ok(())
}
