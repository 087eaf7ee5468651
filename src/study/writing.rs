//! Writes a file so that it is never seen half written, and clears up after a writer that was killed.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::Path;

use tempfile::NamedTempFile;

const TEMPORARY: &str = ".fracpipe-tmp";

/// Makes something under a temporary name in `folder`. It is deleted when dropped.
pub(super) fn temporary<T>(
    folder: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(TEMPORARY).make_in(folder, make)
}

/// A file in `folder` that holds `bytes`. It is locked while open, which tells [`sweep`] to leave it.
pub(super) fn staged(folder: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder)?;
    let mut file = temporary(folder, |path| File::create_new(path))?;
    let _ = file.as_file().try_lock();
    file.write_all(bytes)?;
    Ok(file)
}

/// Replaces a file in one step, and only once its bytes are on the disk.
pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = folder_of(path);
    let staged = staged(folder, bytes)?;
    if let Ok(old) = fs::metadata(path) {
        fs::set_permissions(&staged, old.permissions())?;
    }
    staged.as_file().sync_all()?;
    staged.persist(path)?;
    sync_names(folder);
    Ok(())
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// Puts a folder's renames on the disk, on the systems that can be asked to.
pub(super) fn sync_names(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// Deletes the temporary files in `folder` that no running program is writing.
pub(crate) fn sweep(folder: &Path) {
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

/// Makes a folder, within the output folder, that git ignores.
pub(super) fn make_ignored(folder: &Path) -> io::Result<()> {
    if folder.is_symlink() {
        return Err(io::Error::other("it is a link"));
    }
    let rules = folder.join(".gitignore");
    if !rules.exists() {
        staged(folder, b"*\n")?.persist(rules)?;
    }
    Ok(())
}
